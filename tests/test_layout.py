"""The rules that keep the layers apart."""

import ast
import re
import subprocess
import sys
import tomllib

import pytest

from tests.support import ROOT

LAYERS = {"support": 0, "parts": 1, "fonts": 2, "gateware": 3, "sim": 4, "boards": 5, "cli": 6}

#: What each entry of `sim/` may import of the others. Each names only entries above it.
ROOMS = {
    "signals": set(),
    "instructions": set(),
    "text": {"signals"},
    "model": {"signals"},
    "engines": {"signals", "model"},
    "traffic": {"signals", "text", "instructions", "model"},
    "bench": {"signals", "text", "model", "engines", "traffic"},
    "firmware": {"signals", "engines", "traffic", "bench"},
    "hdl": {"bench", "traffic"},
    "sigrok": set(),
    "analog": {"signals", "engines", "bench"},
    "views": {"signals", "text", "instructions", "model", "engines", "traffic", "bench", "analog"},
    "pytest_plugin": {"views"},
    "script": {"traffic", "bench"},  # Only for an example of the first release.
}
#: The entries of `boards/`. Each may import only those before it.
BOARDS = ("fpga", "circuit", "requirements", "design", "documents", "build", "adapter")
#: The working parts of a run, which only their owners may handle.
INSTRUMENTS = {"analyser", "diagnoser", "decoder", "controller", "engine", "bench", "film"}


def nodes(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def imports(path):
    for node in nodes(path):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    for path in (ROOT / layer).rglob("*.py"):
        for other in {name.split(".")[1] for name in imports(path) if name.startswith("lc758xx.")}:
            assert LAYERS[other] <= LAYERS[layer], f"{path} imports {other}"


def test_sim_has_only_its_rooms_and_they_form_no_cycle():
    entries = {path.stem for path in (ROOT / "sim").iterdir() if path.is_file()}
    entries |= {path.relative_to(ROOT / "sim").parts[0] for path in ROOT.glob("sim/*/**/*.py")}
    assert entries - {"__init__", "py"} == set(ROOMS)
    assert all(ROOMS[room] <= set(list(ROOMS)[:place]) for place, room in enumerate(ROOMS))


@pytest.mark.parametrize("room", ROOMS)
def test_imports_run_one_way_within_sim(room):
    for path in (*ROOT.glob(f"sim/{room}/**/*.py"), *ROOT.glob(f"sim/{room}.py")):
        used = {name.split(".")[2] for name in imports(path) if name.startswith("lc758xx.sim.")}
        assert used - {room} <= ROOMS[room], path


@pytest.mark.parametrize("entry", BOARDS)
def test_imports_run_one_way_within_boards(entry):
    paths = [*ROOT.glob(f"boards/{entry}/**/*.py"), *ROOT.glob(f"boards/{entry}.py")]
    names = (name for path in paths for name in imports(path) if name.startswith("lc758xx.boards."))
    assert paths and {name.split(".")[2] for name in names} <= set(
        BOARDS[: BOARDS.index(entry) + 1]
    )


def test_the_gateware_names_no_option():
    for path in (ROOT / "gateware").rglob("*.py"):
        assert not re.search(r"--[a-z]", path.read_text(encoding="utf-8")), path


def test_no_module_reaches_through_an_object_into_its_instruments():
    """As in ``bench.analyser.warnings``. An object's own, ``self.bench.time``, are its to use."""
    found = [
        f"{path.name}: {ast.unparse(node)}"
        for path in (*ROOT.glob("sim/**/*.py"), *ROOT.glob("cli/*.py"))
        for node in nodes(path)
        if isinstance(node, ast.Attribute)
        and isinstance(node.value, ast.Attribute)
        and node.value.attr.lstrip("_") in INSTRUMENTS
        and ast.unparse(node.value.value) != "self"
    ]
    assert found == []


def test_the_model_runs_without_amaranth():
    program = (
        "import sys; from lc758xx.sim import Bench;"
        "[Bench(part).shot() for part in ('lc75818', 'lc75810', 'lc75806')];"
        "print([name for name in sys.modules if 'amaranth' in name or 'gateware' in name])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {path.parent for layer in LAYERS for path in (ROOT / layer).rglob("*.py")}
    folders.add(ROOT / "examples")
    assert set(listed) == {".".join(["lc758xx", *f.relative_to(ROOT).parts]) for f in folders}
