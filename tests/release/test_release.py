"""Today's code keeps what the releases promised. `__init__.py` says how."""

import hashlib
import os
import re
import runpy
import shutil
import subprocess
import sys

import pytest

from lc758xx.parts import get_part
from lc758xx.sim import Bench
from tests.release import adapter, facts, runs
from tests.release.compare import added, breaks, merged, pinned
from tests.support import require


def each(name, slow=lambda key: False):
    cases = [
        pytest.param(key, value, id=key, marks=[pytest.mark.slow] * slow(key))
        for key, value in pinned(name).items()
    ]
    return pytest.mark.parametrize(("name", "promised"), cases)


def keeps(promised, found):
    lost = list(breaks(promised, found))
    assert not lost, "\n".join(["this breaks a release:", *lost])


def test_commands_and_options():
    keeps(pinned("commands"), facts.commands())


@each("json", slow=lambda name: name in runs.SLOW_JSON)
def test_json_fields(name, promised, tmp_path):
    if name == "firmware" or name.startswith("glass"):
        require("c++")
    keeps(promised, runs.json_of(name, tmp_path))


@pytest.mark.parametrize(
    "code",
    [pytest.param(c, marks=[pytest.mark.slow] * (c in runs.FIRMWARE)) for c in pinned("warnings")],
)
def test_each_warning_can_be_raised(code, tmp_path):
    if code in runs.FIRMWARE:
        require("c++")
    assert code in runs.warning_codes(code, tmp_path)


@pytest.mark.parametrize("code", pinned("blank-glass"))
def test_each_reason_for_blank_glass_can_be_given(code, tmp_path):
    assert runs.blank_code(code, tmp_path) == code


@each("ports")
def test_component_ports(name, promised):
    found = facts.component_ports(*name.split())
    keeps(promised["ports"], found | {"clk": "input 1", "rst": "input 1"})


@each("ports", slow=lambda name: name != "lc75853 direct")
def test_verilog_ports(name, promised, tmp_path):
    keeps(promised, facts.verilog_ports(*name.split(), tmp_path))


@each("python")
def test_python_names(name, promised):
    found = {key: facts.python_name(name, key, was.get("members")) for key, was in promised.items()}
    keeps(promised, found)


def test_c_functions():
    keeps(pinned("c-functions"), facts.c_functions())


def test_the_pytest_fixture(lc758xx_bench):
    bench = lc758xx_bench(part="lc75853", cl_idle="high")
    assert isinstance(bench, Bench) and bench.part.name == "lc75853"


def test_the_pytest_option(tmp_path):
    (tmp_path / "test_user.py").write_text("def test_glass(lc758xx_bench): pass\n")
    engines = ("model", "amaranth", "compiled")
    command = [sys.executable, "-m", "pytest", "-p", "lc758xx", "-q", "--collect-only"]
    command += [f"--lc758xx-engine={engine}" for engine in engines]
    alone = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    listing = subprocess.check_output(command, cwd=tmp_path, env=alone, text=True)
    assert all(f"test_glass[{engine}]" in listing for engine in engines)


@each("scripts")
def test_stored_scripts(name, promised):
    keeps(promised, facts.script(name, promised["part"]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_stored_files_as_windows_saves_them(encoding, tmp_path, monkeypatch):
    for name in "scripts/hello.ccb", "parts/tiny.toml":
        (tmp_path / name).parent.mkdir()
        text = (facts.STORED / name).read_text(encoding="utf-8")
        (tmp_path / name).write_text(text, encoding=encoding, newline="\r\n")
    monkeypatch.setattr(facts, "STORED", tmp_path)
    keeps(pinned("scripts")["hello.ccb"], facts.script("hello.ccb", "lc75818"))
    keeps(pinned("part-files")["tiny.toml"], facts.part_file("tiny.toml"))


@each("part-files")
def test_stored_part_files(name, promised):
    keeps(promised, facts.part_file(name))


@each("board-files")
def test_stored_board_files(name, promised):
    keeps(promised, facts.board_file(name))


@each("fonts")
def test_stored_fonts(name, promised):
    keeps(promised, facts.font(name))


@each("pin-plans")
def test_default_pin_plans(name, promised):
    """What the release refused is pinned as null: it must be refused cleanly, or be built."""
    keeps(promised, {part: adapter.pin_plan(part, name) for part in promised})


@each("circuits", slow=lambda name: True)
def test_the_wiring_that_a_rail_voltage_chooses(name, promised):
    keeps(promised, facts.circuit(name))


@each("mirror")
def test_monitor_reads_stored_packets(name, promised, tmp_path):
    """It must draw what `run` draws for the transfers that the board had."""
    address = f"{get_part(name).write_address:02X}"
    script = tmp_path / "a.ccb"
    script.write_text("".join(f"write {address} {data}\n" for data in promised["transfers"]))
    expected = facts.succeed("run", script, "--part", name, "--engine", "model")
    shown, baud = facts.monitor(promised["packets"])
    assert name.upper() in shown and baud == promised["baud"]
    # Only the pictures are drawn in characters beyond ASCII.
    picture, expected = (re.findall(r"(?m)^.*[^\x00-\x7f].*$", text) for text in (shown, expected))
    assert picture and picture == expected


@each("mirror", slow=lambda name: True)
def test_the_mirror_sends_the_same_packets(name, promised):
    found = facts.mirror_packets(name, promised["transfers"])
    assert sorted(found) == sorted(promised["packets"])


@pytest.mark.slow
def test_adapter_replaces_a_stored_folder_with_the_same_names(tmp_path):
    """The stored list of checksums is whole, but only the smallest of its files are stored."""
    require("kicad-cli")
    folder = shutil.copytree(facts.STORED / "adapter", tmp_path / "adapter")
    keeps(pinned("adapter"), runs.make_adapter(folder))


# Each is from `git show RELEASE:examples/captures/hello.csv | sha256sum`.
HELLO_CSV = {
    "c7963c3": "c7df98c178bc95c1cb561e67f138a92a9576325b71fab93d0edbc706917038a9",
    "a1fe2ea": "74a6ff60c39a960a6bc63e86422c83d6e05af4730effe4847b8f36e534ca13a5",
}


@pytest.mark.parametrize("release", HELLO_CSV)
def test_a_released_make_py_writes_its_own_capture(release, tmp_path):
    shutil.copytree(facts.STORED / "scripts", tmp_path / "scripts")
    (tmp_path / "captures").mkdir()
    program = shutil.copy(facts.STORED / "examples" / f"make-{release}.py", tmp_path / "captures")
    runpy.run_path(program, run_name="__main__")
    written = (tmp_path / "captures" / "hello.csv").read_text()
    assert hashlib.sha256(written.encode()).hexdigest() == HELLO_CSV[release]


@pytest.mark.slow
def test_the_released_ladder_example_prints_the_same(capsys):
    """Of the course's examples, only this one used private members."""
    program = facts.STORED / "examples" / "ladder-a1fe2ea.py"
    runpy.run_path(str(program), run_name="__main__")
    assert capsys.readouterr().out == program.with_suffix(".txt").read_text()


def test_a_release_stores_only_what_it_adds():
    earlier = {"same": 1, "grown": {"a": [1], "b": 2}, "refused": None}
    later = {"same": 1, "grown": {"a": [1, 2], "b": 2}, "refused": {"c": 3}, "new": None}
    assert added(earlier, later) == {"grown": {"a": [1, 2]}, "refused": {"c": 3}, "new": None}
    assert merged(earlier, added(earlier, later)) == later


@pytest.mark.parametrize(
    ("was", "grown", "broken"),
    [
        ({"a": 1}, {"a": 1, "b": 2}, {"b": 1}),
        ({"a": {"b": 1}}, {"a": {"b": 1, "c": 1}}, {"a": {"b": 2}}),
        ({"a": {"b": 1}}, {"a": {"b": 1}}, {"a": None}),
        ({"a": None}, {"a": 1}, {}),
        ([1, 2], [2, 3, 1], [1, 3]),
        ({"order": [1, 2]}, {"order": [1, 2, 3]}, {"order": [1, 3, 2]}),
        ({"required": [1]}, {"required": []}, {"required": [1, 2]}),
    ],
)
def test_additions_pass_and_losses_fail(was, grown, broken):
    assert not list(breaks(was, grown))
    assert list(breaks(was, broken))
