"""Builds that take too long for every run of the slow tests."""

import pytest

from lc758xx.boards.fpga.board_file import get_board
from lc758xx.parts import PART_NAMES, get_part
from lc758xx.sim.traffic.walk import name_lone_segment
from lc758xx.sim.views.mirror import MirrorDecoder
from tests.boards.builds import lc758xx
from tests.boards.package_pins import play_at_pins
from tests.gateware.bringup.serial_line import receive

pytestmark = pytest.mark.sweep


@pytest.mark.parametrize("part", PART_NAMES)
def test_every_part_fits_the_icestick(built, part):
    report = built(part, "icestick")
    assert report["left_out"] == [] and report["fmax_mhz"] >= report["clock_mhz"]
    assert report["logic_cells"] <= 1280 and report["block_rams"] <= 16


def test_a_walk_that_does_not_fit_is_refused_with_its_shortfall(tmp_path):
    result = lc758xx("build", "--part", "lc75847", "--board", "icestick", "--walk", cwd=tmp_path)
    assert result.returncode == 2 and not list(tmp_path.iterdir())
    assert "needs 17 block RAMs and the iCE40HX1K has 16: 1 short" in result.stderr


def test_the_walk_comes_out_of_the_mirror(built, tmp_path):
    part, board = get_part("lc75823"), get_board("icestick")
    report = built(part.name, board.name, "--walk", "--step", "50ms")
    trace = play_at_pins(report, part, board, [(90_000_000, 0, 0)], tmp_path)
    frames = MirrorDecoder([part]).feed(receive(trace.times, trace.levels["TX"], bit_time=1000))
    names = dict.fromkeys(name_lone_segment(part, frame.pixels) for frame in frames)
    assert [name for name in names if name] == ["D1: S1 on COM3", "D2: S1 on COM2"]
