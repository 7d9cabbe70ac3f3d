import shutil
from dataclasses import replace

import pytest

from lc758xx.fonts import default_font
from lc758xx.fonts.bdf import save_bdf
from tests.cli.command import lc758xx
from tests.support import ROOT


@pytest.fixture
def font(tmp_path):
    """The built-in font, with a block of 35 dots for "A"."""
    glyphs = list(default_font().glyphs)
    glyphs[0x41] = 2**35 - 1
    save_bdf(tmp_path / "block.bdf", replace(default_font(), glyphs=tuple(glyphs)))
    return tmp_path / "block.bdf"


def test_the_options_reach_the_verilog(font, tmp_path):
    options = "--font", font, "--clock", "24MHz", "--chains", 3, "--register", "HEF4094B"
    options += ("--steady-frame",)
    done = lc758xx("export", "--part", "LC75818PT", "-o", tmp_path / "chip.v", *options)
    assert (done.status, done.out) == (0, "")
    verilog = (tmp_path / "chip.v").read_text()
    assert "[65] = 48'h7ffffffff;" in verilog
    assert "output [2:0] chain_data;" in verilog and "first HEF4094B output on: S1 S2" in verilog
    assert "The frame rate is fixed" in verilog and "\n`timescale 1ns / 1ps\n" in verilog
    core = (tmp_path / "chip.core").read_text()
    assert core.startswith("CAPI=2:\n") and '"files": ["chip.v"]' in core
    # 24 MHz / 300 kHz
    assert "oscillator.count  == 7'h4f" in verilog


def test_a_part_file_is_exported_but_never_overwritten(tmp_path):
    part = tmp_path / "tiny.toml"
    shutil.copy(ROOT / "examples" / "parts" / "tiny.toml", part)
    assert lc758xx("export", "--part", part, "-o", part).status == 2
    (tmp_path / "tiny.core").write_text("mine")
    assert lc758xx("export", "--part", part, "-o", tmp_path / "tiny.v").status == 0
    assert (tmp_path / "tiny.core").read_text() == "mine"
    assert "\nmodule tiny(clk, rst, ce, cl, di" in (tmp_path / "tiny.v").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--part lc7", "lc75818"),
        ("--sigrok decoders", "either --part and -o"),
        ("--clock 12", "at least 8 MHz"),
        ("--clock 1e12", "at most 500 MHz"),
        ("--clock fast", "expected a number"),
        ("--chains 0", "at least one chain"),
        ("--font missing.bdf", "missing.bdf: cannot read it"),
        ("--part lc75854 --font block.bdf", "no character ROM"),
        ("-o nowhere/chip.v", "cannot write it"),
    ],
)
@pytest.mark.filterwarnings(
    "ignore::amaranth.hdl.UnusedElaboratable"
)  # A refused design is unused.
def test_bad_input_keeps_the_old_file(options, message, font, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "chip.v").write_text("old")
    done = lc758xx("export", "--part", "lc75818", "-o", "chip.v", *options.split())
    assert done.status == 2 and message in done.err
    assert sorted(tmp_path.iterdir()) == [font, tmp_path / "chip.v"]
    assert (tmp_path / "chip.v").read_text() == "old"
