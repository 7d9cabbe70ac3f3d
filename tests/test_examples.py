"""The shipped examples use only what docs/reference/python.md lists."""

import ast
import re

import pytest

from lc758xx.fonts import default_font
from lc758xx.gateware import REGISTERS, ChainDrive, DirectDrive, LadderDrive
from lc758xx.parts import get_part
from lc758xx.sim import Bench
from tests.docs.test_python import TABLES
from tests.support import ROOT

PUBLIC = {
    f"{module}.{name}"
    for (module, _, title), names in TABLES.items()
    if title == "Name"
    for name in names
}
DOCUMENTED = {re.match(r"\w+", entry)[0] for entries in TABLES.values() for entry in entries}


def private_names(source):
    """Private imports, and attributes that are spelt like a private member of a public object."""
    objects = [Bench("lc75818"), get_part("lc75818"), get_part("lc75853"), default_font()]
    objects += [DirectDrive(), ChainDrive(), LadderDrive(), *REGISTERS.values()]
    members = {name for each in objects for name in dir(each)} - DOCUMENTED
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = {prefix + alias.name for alias in node.names}
            found |= {name for name in names if name.split(".")[0] == "lc758xx"} - PUBLIC
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
            found |= {node.attr} & members
    return found


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/**/*.py")), ids=lambda path: path.name)
def test_an_example_uses_only_public_names(path):
    assert private_names(path.read_text(encoding="utf-8")) == set()


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("from lc758xx.sim.bench.bench import Bench", "lc758xx.sim.bench.bench.Bench"),
        ("from lc758xx.sim import Bench, signals", "lc758xx.sim.signals"),
        ("import lc758xx.cli.main", "lc758xx.cli.main"),
        ("bench.watch(bench.part)", "watch"),
    ],
)
def test_a_private_name_is_found(source, name):
    assert private_names(source) == {name}
