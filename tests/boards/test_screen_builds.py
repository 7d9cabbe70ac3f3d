"""Bitstreams with screens: whether they fit, and what a routed one shows."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from lc758xx.boards.fpga.board_file import get_board
from lc758xx.gateware.screen.drive import SCREEN_WIRES
from lc758xx.gateware.screen.modules import SCREENS
from lc758xx.parts import PART_NAMES, DotMatrixPart, get_part
from lc758xx.sim.signals import RESET_N
from lc758xx.sim.traffic.load import load_traffic
from lc758xx.sim.views.pictures.screen import ScreenChoice, preview
from tests.boards.builds import lc758xx
from tests.boards.package_pins import play_at_pins
from tests.gateware.screen.panels import large_panel
from tests.gateware.screen.rig import frame_at
from tests.screens import make_module

pytestmark = pytest.mark.slow

OLEDS = [name for name, screen in SCREENS.items() if not screen.has_colour]
DOT_MATRIX = [name for name in PART_NAMES if isinstance(get_part(name), DotMatrixPart)]
#: The most logic, and the most block RAM.
TIGHTEST = [("lc75818", "icestick", "sh1106"), ("lc75847", "icebreaker", "st7789-320x240")]
OTHERS = [(part, "icestick", name) for part in DOT_MATRIX for name in OLEDS]
OTHERS += [(part, "icebreaker", name) for part in PART_NAMES for name in SCREENS]


def build(folder, *options):
    done = lc758xx("build", *options, "-o", folder / "out", "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("part", "board", "name"),
    [*TIGHTEST, *(pytest.param(*c, marks=pytest.mark.sweep) for c in OTHERS if c not in TIGHTEST)],
)
def test_it_fits(tmp_path, part, board, name):
    chip, panel = get_part(part), []
    if part not in DOT_MATRIX:
        panel = ["--panel", large_panel(tmp_path, max(chip.display_bits(max(chip.duties))))]
    report = build(tmp_path, "--part", part, "--board", board, "--screen", name, *panel)
    print(part, board, name, report["logic_cells"], report["block_rams"], report["fmax_mhz"])
    assert report["drive"] == "screen" and report["fmax_mhz"] > 13.2


def test_the_car_radio_on_a_routed_upduino(captures, tmp_path):
    radio, part = captures / "lc75853-car-radio.sr", get_part("lc75853")
    screen = "--screen", "ssd1322", "--panel", "car-radio"
    report = build(tmp_path, "--capture", radio, "--board", "upduino_v3", *screen, "--listen")

    # Two stretches of the recording, in which its picture changes, follow the screen's start.
    capture = load_traffic(radio, part, {}, lambda note: None)
    times, states = (np.concatenate(arrays) for arrays in zip(*capture.chunks(), strict=True))
    rows, now, expected = [(0, RESET_N, 0)], 370_000_000, []
    for start, text in (4.185e9, "87.9"), (6.86e9, "BAS 0"):
        # Each begins and ends in a pause between transfers.
        pauses = np.flatnonzero((np.diff(times) > 500_000) & (states[:-1] & 1 == 0))
        before, last = pauses[np.searchsorted(times[pauses + 1], [start, start + 2e7])]
        first = before + 1
        rows.append((now - 1000, states[before] | RESET_N, 0))
        shifted = times[first : last + 1] - times[first] + now
        rows += [(t, state | RESET_N, 0) for t, state in zip(shifted, states[first:], strict=False)]
        now = int(shifted[-1]) + 50_000_000
        expected.append((now - 2000, start + 1e8, text))
    rows.append((now, *rows[-1][1:]))
    trace = play_at_pins(report, part, get_board("upduino_v3"), rows, tmp_path)
    module = make_module("ssd1322")
    module.play(trace.times, sum(trace.levels[wire] << n for n, wire in enumerate(SCREEN_WIRES)))

    drive, _ = ScreenChoice(name="ssd1322", panel="car-radio").make_drive(part)
    for time, recorded, text in expected:
        words = "--part", part.name, "--engine=model", "--json", f"--expect={text}@{recorded}ns"
        done = lc758xx("run", radio, *words, "--panel=car-radio")
        assert done.returncode == 0
        frame = frame_at(module, time / 1e9)
        Image.fromarray(frame).save(tmp_path / f"{text}.png")
        assert np.array_equal(frame, preview(drive, json.loads(done.stdout)["shots"][0]["pixels"]))

    # The bitstream has no output but the screen's five.
    chip = (Path(report["bitstream"]).parent / "simulation" / "chip.v").read_text()
    assert set(re.findall(r"(?:output|inout) (\w+)", chip)) == set(SCREEN_WIRES)
