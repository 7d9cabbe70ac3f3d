"""The finished bitstreams, played at their package pins, against the golden model."""

import random

import numpy as np
import pytest

from lc758xx.boards.fpga.board_file import get_board
from lc758xx.fonts import Font, default_font
from lc758xx.fonts.bdf import save_bdf
from lc758xx.parts import get_part
from lc758xx.sim import instructions
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.bench.playback import play_script
from lc758xx.sim.signals import CE, CL, POWER_ON
from lc758xx.sim.traffic.demos import demo_steps
from lc758xx.sim.traffic.script import parse_script
from lc758xx.sim.views.mirror import MirrorDecoder
from tests.boards.package_pins import pixels_of, play_at_pins
from tests.gateware.bringup.serial_line import receive

pytestmark = pytest.mark.slow


class Recording:
    """What a bench did to the model, as a stimulus."""

    def __init__(self, part, **keywords):
        self.bench = Bench(part, half_period=160e-9, **keywords)
        self.bench.watch(self)
        self.rows = [(0, POWER_ON, 0)]
        # The FPGA's own reset, which waits for the block RAMs.
        self.bench.wait(20e-6)

    def observe(self, edges, changes, until):
        keys = self.rows[-1][2]
        self.rows += [(time, bus, keys) for time, bus in zip(*edges, strict=True)]
        self.rows.append((until, *self.rows[-1][1:]))

    def tap(self, *keys):
        """Hold keys for a whole scan, release them, and read."""
        bench, part = self.bench, self.bench.part
        bench.press(*keys)
        self.rows.append((*self.rows[-1][:2], sum(1 << key - 1 for key in keys)))
        bench.wait(1.1 * part.keys.request_ticks / part.oscillator_hz)
        bench.release(*keys)
        self.rows.append((*self.rows[-1][:2], 0))
        self.requested = bench.now
        return bench.read_keys()

    def read_from(self, trace):
        """DO at each rise of CL in the last read."""
        times, bus, _ = np.array(self.rows, np.int64).T
        rises = np.flatnonzero((np.diff(bus & CL) > 0) & (bus[1:] & CE > 0)) + 1
        samples = trace.at("DO", times[rises[times[rises] > self.requested][:32]])
        return sum(int(level) << bit for bit, level in enumerate(samples))


def check(recording, trace, shot, read, *, bias, frame_ns, step_ns):
    part, end = recording.bench.part, round(shot.time * 1e9)
    across = trace.across_dots(part, len(shot.pixels), end - frame_ns, end, step=step_ns)
    # Pins that serve as something else are not on the glass.
    across *= [[recording.bench.outputs.segment >> n & 1] for n in part.positions("segment")]
    assert pixels_of(across, bias=bias) == shot.pixels
    assert abs(across.mean(axis=2)).max() < 0.0025, "more DC than 20 mV in 8 V"
    assert trace.at("DO", recording.requested) == 0
    assert recording.read_from(trace) == read.raw
    assert trace.levels["DO"][-1] == 1
    assert not trace.levels["fight"].any()


def assert_glass_rests(trace, part, until):
    for position in (*part.positions("segment"), *part.positions("common")):
        assert not trace.levels[part.outputs[position].name][trace.times < until].any()


def codes_that_use_every_dot():
    """So that no column of the character ROM can be lost in synthesis unnoticed."""
    glyphs, covered = default_font().glyphs, 0
    while any(glyph & ~covered for glyph in glyphs):
        code = max(range(256), key=lambda code: (glyphs[code] & ~covered).bit_count())
        covered |= glyphs[code]
        yield code


@pytest.mark.parametrize("name", ["ice40_hx8k_b_evn", "icebreaker", "icestick"])
def test_a_whole_lc75818(built, tmp_path, name):
    part, board = get_part("lc75818"), get_board(name)
    report = built(part.name, board.name)
    recording = Recording(part)
    bench = recording.bench
    # Where OSC has no pin, the internal clock must stand in for it.
    external = "OSC" in report["left_out"]
    bench.set_external_clock(300e3 * external)
    bench.write(
        instructions.set_display_technique(part, duty=10, external_clock=external),
        instructions.write_cgram(part, address=3, pattern=0x15A5_A5C3_96F1),
        instructions.write_text(part, "Gate "),
        instructions.write_dcram(part, address=5, codes=codes_that_use_every_dot()),
        instructions.write_dcram(part, address=15, codes=[3]),
        instructions.write_adram(part, address=2, data=[0b10101]),
        # All KS lines high, and P1 high.
        bytes.fromhex("3F 91"),
    )
    switched_on = bench.now
    bench.write(instructions.display_on_off(part, adata=True))
    # Keys 2 and 27 join KS1 to KS6.
    read = recording.tap(2, 15, 27)
    shot = bench.shot()
    assert read.keys == (2, 15, 27) and "1" in shot.pixels[0] and "1" in shot.pixels[9]

    trace = play_at_pins(report, part, board, recording.rows, tmp_path)
    check(recording, trace, shot, read, bias=4, frame_ns=12_800_000, step_ns=32_000)
    assert_glass_rests(trace, part, switched_on)
    assert trace.levels["P1"][-1] == shot.ports["P1"] == 1


def test_an_lc75818_through_a_ladder(built, tmp_path):
    part, board = get_part("lc75818"), get_board("icebreaker")
    report = built(part.name, board.name, "--drive", "ladder")
    recording = Recording(part)
    bench = recording.bench
    bench.write(
        instructions.set_display_technique(part, duty=10),
        instructions.write_text(part, "A ladder at 8 V."),
        instructions.write_adram(part, address=2, data=[0b10101]),
        # All KS lines high, with P1, which is on the chain, and P4, which has an FPGA pin.
        bytes.fromhex("7F 91"),
    )
    switched_on = bench.now
    bench.write(instructions.display_on_off(part, adata=True))
    read = recording.tap(2, 15, 27)
    shot = bench.shot()
    # Then sleep.
    bench.write(bytes.fromhex("FF FF 4B"))
    bench.wait(3e-3)

    trace = play_at_pins(report, part, board, recording.rows, tmp_path)
    # The resistors of 1/4 bias.
    for function, wire, own in ("segment", "M_SEG", 1 / 2), ("common", "M_COM", 3 / 4):
        for name in (part.outputs[n].name for n in part.positions(function)):
            trace.levels[name] = own * trace.levels[name] + (1 - own) * trace.levels[wire]
            assert not trace.levels[name][trace.times > bench.now - 1_500_000].any()
            assert trace.levels[name][-1] == 0
    assert_glass_rests(trace, part, switched_on)
    end = round(shot.time * 1e9)
    across = trace.across_dots(part, 10, end - 12_800_000, end, step=1_000)
    assert pixels_of(across, bias=4) == shot.pixels and "1" in shot.pixels[0]
    assert abs(across.mean(axis=2)).max() < 1e-4
    # With ideal drivers, the ratio is the original's: sqrt((16 + 9) / (4 + 9)).
    rms, lit = np.sqrt(np.mean(across**2, axis=2)), np.array([*map(list, shot.pixels)]) == "1"
    assert rms[lit].min() / rms[~lit].max() == pytest.approx((25 / 13) ** 0.5, rel=0.002)
    assert recording.read_from(trace) == read.raw and not trace.levels["fight"].any()
    assert trace.levels["P1"][-1] == trace.levels["P4"][-1] == 1


SETUP = """
wait 5ms
write 42 82                       # 1/10 duty.
write 42 FF FF FF FF FF 1F 00 E0  # Character 0 is a full block.
write 42 2D 00 A1                 # Dashes, in increment mode.
write 42 2D
write 42 2D A0
write 42 00 20
write 42 0F 00 41                 # Four digits on.
"""


@pytest.mark.parametrize("with_setup", [True, False])
def test_a_host_that_sets_up_during_configuration(built, tmp_path, with_setup):
    part, board = get_part("lc75818"), get_board("icestick")
    (tmp_path / "start.ccb").write_text(SETUP)
    report = built(part.name, board.name, *["--setup", tmp_path / "start.ccb"] * with_setup)
    configured = report["configuration_ms"] * 1_000_000
    recording = Recording(part)
    bench = recording.bench
    play_script(bench, parse_script(SETUP, part))
    assert bench.now < configured
    # The FPGA plays the set-up from 15 to 56 us after configuration. The "O" comes in the middle
    # of that, before the dash that it must replace.
    bench.wait((configured + 16_000 - bench.now) / 1e9)
    bench.write(bytes.fromhex("4F 02 A0"))
    bench.wait(1e-3)
    bench.write(bytes.fromhex("4B 03 A0"), bytes.fromhex("00 00 A0"))
    bench.wait(2e-3)
    shot = bench.shot()
    assert shot.pixels[1].startswith("11111" + "00000" + "01110" + "10001")

    trace = play_at_pins(report, part, board, recording.rows, tmp_path, configured_ns=configured)
    end = round(shot.time * 1e9)
    pixels = pixels_of(trace.across_dots(part, 10, end - 12_800_000, end, step=32_000), bias=4)
    assert pixels == (shot.pixels if with_setup else ("0" * 80,) * 10)
    assert trace.levels["DO"].all()


def test_lc75886_through_4094s(built, tmp_path):
    part, board = get_part("lc75886"), get_board("icestick")
    report = built(part.name, board.name, "--register", "hef4094b")
    recording = Recording(part, cl_idle="high")
    bench = recording.bench
    lit = random.Random(1).sample(range(1, 213), 100)
    *first, last = instructions.segment_transfers(part, duty=4, lit=lit)
    bench.write(first)
    switched_on = bench.now
    bench.write(last)
    read = recording.tap(1, 26, 30)
    shot = bench.shot()
    assert read.keys == (1, 26, 30) and "".join(shot.pixels).count("1") == 100

    trace = play_at_pins(report, part, board, recording.rows, tmp_path)
    # The steady frame is fosc/576, the slowest above 60 Hz. A tick is 316 clocks.
    frame_ns = round(576 * 316 / 12e6 * 1e9)
    check(recording, trace, shot, read, bias=3, frame_ns=frame_ns, step_ns=72_000)
    assert_glass_rests(trace, part, switched_on)


def test_the_self_test_comes_out_of_the_mirror_in_the_users_font(built, tmp_path):
    part, board = get_part("lc75816"), get_board("icebreaker")
    negative = Font([glyph and ~glyph % 2**35 for glyph in default_font().glyphs])
    save_bdf(tmp_path / "negative.bdf", negative)
    options = "--self-test", "--mirror", "--font", tmp_path / "negative.bdf"
    report = built(part.name, board.name, *options)
    trace = play_at_pins(report, part, board, [(100_000_000, 0, 0)], tmp_path)

    frames = MirrorDecoder([part]).feed(receive(trace.times, trace.levels["TX"], bit_time=1000))
    shots = play_script(Bench(part, font=negative), demo_steps(part, paced=False))
    first_text = next(shot.pixels for shot in shots if "1" in "".join(shot.pixels))
    assert not frames[0].driving
    assert frames[-1].pixels == first_text
