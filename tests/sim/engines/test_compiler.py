"""Which compiler is chosen, on each system."""

import sys

import pytest

from lc758xx.sim.engines import compiler, default_engine

ZIG = ["zig", "c++"]


@pytest.fixture
def gcc(tmp_path, monkeypatch):
    """The only program on the path."""
    program = tmp_path / "my tools" / "g++"
    program.parent.mkdir()
    program.touch(mode=0o755)
    monkeypatch.setenv("PATH", str(program.parent))
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setattr(compiler, "find_zig", lambda: ZIG)
    return program


@pytest.mark.parametrize(("system", "chosen"), [("linux", ["g++"]), ("darwin", ZIG)])
def test_the_system_compiler_is_preferred_to_zig_only_on_linux(gcc, monkeypatch, system, chosen):
    monkeypatch.setattr(sys, "platform", system)
    assert compiler.find_compiler() == chosen
    gcc.unlink()
    assert compiler.find_compiler() == ZIG


def test_cxx_chooses_the_compiler(gcc, monkeypatch):
    for text, chosen in {
        "g++ -m32": ["g++", "-m32"],
        str(gcc): [str(gcc)],
        "no-such-compiler -O0": None,
        "'g++": None,
    }.items():
        monkeypatch.setenv("CXX", text)
        assert compiler.find_compiler() == chosen


def test_a_slow_run_says_how_to_get_a_compiler(gcc, monkeypatch):
    gcc.unlink()
    monkeypatch.setattr(compiler, "find_zig", lambda: None)
    notes = []
    assert default_engine(notes.append) == "amaranth"
    assert 'pip install "lc758xx[zig]"' in notes[0]
