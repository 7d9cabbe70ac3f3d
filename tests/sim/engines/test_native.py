import ctypes
from pathlib import Path

import pytest
from amaranth import Module
from amaranth.lib import wiring

from lc758xx.sim.engines.native import building, compile_design, is_intact
from lc758xx.support.errors import ToolError
from lc758xx.support.steps import following_steps
from tests.support import require

HARNESS = """
#include "design.h"
EXPORT int doubled(uint8_t value) {
    cxxrtl_design::p_top top;
    top.p_value.set(value);
    top.step();
    return top.p_result.get<uint16_t>();
}
"""


class Doubler(wiring.Component):
    value: wiring.In(8)
    result: wiring.Out(9)

    def elaborate(self, platform):
        m = Module()
        m.d.comb += self.result.eq(2 * self.value)
        return m


@pytest.fixture
def cache(tmp_path, monkeypatch):
    require("c++")
    monkeypatch.setenv("LC758XX_CACHE", str(tmp_path / "a cache"))
    return tmp_path / "a cache"


def test_a_design_is_compiled_once(cache):
    steps = []
    with following_steps(steps.append):
        library = compile_design(Doubler(), HARNESS)
    assert [step[:11] for step in steps] == ["step 1 of 2", "step 2 of 2"]
    assert ctypes.CDLL(str(library)).doubled(200) == 400
    compiled_at = library.stat().st_mtime_ns
    assert compile_design(Doubler(), HARNESS).stat().st_mtime_ns == compiled_at


def test_a_failed_compilation_leaves_nothing(cache):
    with pytest.raises(ToolError, match="no such thing"):
        compile_design(Doubler(), "#error no such thing")
    assert not any(cache.iterdir())


def test_a_folder_that_another_run_built_first_is_kept(tmp_path):
    target = tmp_path / "runtime"
    with building(target) as draft:
        draft.mkdir()
        (draft / "ours").touch()
        with building(target) as other:
            other.mkdir()
            (other / "theirs").touch()
    assert sorted(tmp_path.rglob("*")) == [target, target / "checksum", target / "theirs"]


@pytest.mark.parametrize("damage", [b"", b"obj", b"\0" * 6, None])
def test_a_damaged_folder_is_built_again(tmp_path, damage):
    def build():
        with building(tmp_path / "runtime") as draft:
            draft.mkdir()
            (draft / "a.o").write_bytes(b"object")

    build()
    file = tmp_path / "runtime" / "a.o"
    file.unlink() if damage is None else file.write_bytes(damage)
    assert not is_intact(file.parent)
    build()
    assert is_intact(file.parent) and file.read_bytes() == b"object"


def test_a_refused_rename_is_an_error_only_if_the_library_is_missing(tmp_path, monkeypatch):
    def refuse(self, target):
        raise PermissionError  # As Windows does for a library that is loaded.

    target, loaded = tmp_path / "engine.dll", tmp_path / "loaded.dll"
    with building(loaded) as draft:
        draft.write_text("theirs")
    before = set(tmp_path.iterdir())
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(PermissionError), building(target) as draft:
        draft.write_text("ours")
    with building(loaded) as draft:
        draft.write_text("ours")
    assert set(tmp_path.iterdir()) == before
    assert loaded.read_text() == "theirs"
