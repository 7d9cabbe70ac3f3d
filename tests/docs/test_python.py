"""The Python reference against the code: the same names, parameters and ports; examples run."""

import ast
import inspect
import re
import subprocess
import sys
from importlib import import_module

import pytest
from amaranth import Fragment

from lc758xx.boards import Requirements, design
from lc758xx.gateware import LadderDrive, Replacement
from lc758xx.sim import Bench
from tests.support import ROOT

PAGE = (ROOT / "docs" / "reference" / "python.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```python\n(.*?)```", PAGE, re.S)
MODULES = ("parts", "fonts", "sim", "sim.instructions", "gateware", "boards")
PRIVATE_PARAMETERS = {"Bench": {"trace_ports"}}


def read_tables():
    """The code in each table's first column, by its module, its class and the column's title."""
    tables, module, name, title = {}, None, None, None
    for line in PAGE.splitlines():
        if heading := re.fullmatch(r"(##+) `(.+)`", line):
            module, name = (heading[2], None) if heading[1] == "##" else (module, heading[2])
        elif cell := re.match(r"\| (\w+) \|", line):
            title = cell[1]
        elif line.startswith("| `"):
            entries = re.findall(r"`(.+?)`", line.split("|")[1])
            tables.setdefault((module, name, title), []).extend(entries)
    return tables


TABLES = read_tables()


def each(title):
    return [
        pytest.param(getattr(import_module(module), name), entries, id=name)
        for (module, name, its_title), entries in TABLES.items()
        if its_title == title
    ]


@pytest.mark.parametrize("name", MODULES)
def test_the_page_lists_exactly_what_is_exported(name):
    module = import_module(f"lc758xx.{name}")
    assert sorted(TABLES[module.__name__, None, "Name"]) == sorted(module.__all__)
    assert all(hasattr(module, public) and public in dir(module) for public in module.__all__)


def test_the_page_has_no_other_module():
    assert {module for module, _, _ in TABLES} == {f"lc758xx.{name}" for name in MODULES}


@pytest.mark.parametrize(("cls", "entries"), each("Parameter"))
def test_parameters_and_their_defaults(cls, entries):
    # Amaranth's metaclass hides a component's own signature.
    _, *parameters = inspect.signature(cls.__init__).parameters.values()
    hidden = PRIVATE_PARAMETERS.get(cls.__name__, ())
    defaults = {item.name: item.default for item in parameters if item.name not in hidden}
    listed = dict(entry.partition("=")[::2] for entry in entries)
    assert list(listed) == list(defaults)
    for name, default in listed.items():
        assert not default or ast.literal_eval(default) == defaults[name]


@pytest.mark.parametrize(("cls", "entries"), each("Member"))
def test_members_and_their_signatures(cls, entries):
    owner = Bench("lc75818") if cls is Bench else cls
    for entry in entries:
        name, bracket, _ = entry.partition("(")
        assert hasattr(owner, name) or name in cls.__dataclass_fields__
        if bracket:
            _, *parameters = inspect.signature(getattr(cls, name)).parameters.values()
            plain = [item.replace(annotation=item.empty) for item in parameters]
            assert entry == f"{name}{inspect.Signature(plain)}"


def test_ports():
    screen = design("lc75823", None, Requirements(screen="ssd1306")).stage.drive
    chips = [Replacement("lc75818"), Replacement("lc75886", drive=LadderDrive())]
    chips.append(Replacement("lc75823", drive=screen))
    for chip in chips:
        Fragment.get(chip, None)  # Amaranth warns of a component that is never elaborated.
    ports = {port for chip in chips for port in chip.signature.members}
    assert set(TABLES["lc758xx.gateware", "Replacement", "Port"]) == ports


@pytest.mark.parametrize("number", range(len(EXAMPLES)))
def test_each_example_runs(number, lc758xx_bench):
    names = {}
    exec(EXAMPLES[number], names)
    for name in (name for name in names if name.startswith("test_")):
        names[name](lc758xx_bench)


def test_importing_the_package_loads_no_simulator():
    code = "import sys, lc758xx.sim; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [name for name in loaded if name.startswith(("lc758xx.sim.", "numpy"))] == []
