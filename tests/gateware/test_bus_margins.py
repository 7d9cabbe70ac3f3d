# amaranth: UnusedElaboratable=no
"""The bus at the datasheets' limits, at every phase of the system clock and with skew."""

import random
from itertools import pairwise, product

import numpy as np
import pytest

from lc758xx.boards.fpga.catalogue import BOARD_NAMES, OTHER_BOARD_NAMES, catalogue_board
from lc758xx.gateware.chip import Chip
from lc758xx.parts import InputError, get_part
from lc758xx.sim import instructions as build
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.engines.compiled import CompiledEngine
from lc758xx.sim.signals import CE, CL, DI, NO_EDGES, RESET_N, Edges
from tests.support import require

# From the datasheets: every pulse, set-up and hold, and DO's delay.
LIMIT_NS = 160
DO_DELAY_NS = 1500

SLOWEST_HZ = 8_000_000
# An RC oscillator may run 10% slow.
BOARD_CLOCKS = {
    round(board.clock_hz * factor)
    for board in map(catalogue_board, (*BOARD_NAMES, *OTHER_BOARD_NAMES))
    for factor in ((1,) if board.clock_pin else (1, 0.9))
}
CLOCKS = sorted({SLOWEST_HZ, *BOARD_CLOCKS})
PHASES = 16


def margin(clock_hz):
    """The skew that a clock leaves room for, in nanoseconds."""
    return LIMIT_NS + -(10**9) // clock_hz


def skews(most):
    """Delays for CE, CL and DI: each pin on time, or late."""
    return [delays for delays in product((0, most), repeat=3) if not all(delays)]


def tightest(address, data, *, idle_high, half=LIMIT_NS):
    """One transfer as (time, pin, level). Every interval that has a limit is at that limit."""
    events, now = [], 0
    for enabled, field in ((False, [address]), (True, data)):
        if enabled:
            now += 0 if idle_high else half
            events.append((now, CE, 1))
            now += half if idle_high else 0
        for bit in (byte >> n & 1 for byte in field for n in range(8)):
            events += [(now, CL, 0), (now, DI, bit), (now + half, CL, 1)]
            now += 2 * half
            events += [] if idle_high else [(now, CL, 0)]
    # CE's hold time is counted from CL's last rise, which is stricter than from its fall.
    return [*events, (now, CE, 0)]


class Rig(Bench):
    def __init__(self, part, clock_hz, *, idle_high):
        require("c++")
        engine = CompiledEngine(get_part(part), clock_hz=clock_hz) if clock_hz else "model"
        super().__init__(part, engine, cl_idle="high" if idle_high else "low")
        self.clock_hz, self.idle_high = clock_hz or SLOWEST_HZ, idle_high

    def rush(self, data, *, phase, delays=(0, 0, 0), address=None, half=LIMIT_NS):
        """Send a transfer that starts `phase` sixteenths of a period after a clock edge."""
        edge = self.engine.time * self.clock_hz // 10**9 + 1
        start = -(-(edge * PHASES + phase) * 10**9 // (PHASES * self.clock_hz))
        late = dict(zip((CE, CL, DI), delays, strict=True))
        address = address or self.part.write_address
        events = tightest(address, data, idle_high=self.idle_high, half=half)
        state, states = self.bus | RESET_N, {}
        for time, pin, level in sorted(events, key=lambda event: event[0] + late[event[1]]):
            state = state | pin if level else state & ~pin
            states[start + time + late[pin]] = state
        edges = Edges(np.array(list(states)), np.array(list(states.values()), np.uint8))
        return edges, self.play(edges, max(states) + LIMIT_NS)


def random_glyphs(part, choose):
    """Sixteen transfers, each of which fills a digit with random dots."""
    return [build.write_cgram(part, address=n, pattern=choose.getrandbits(45)) for n in range(16)]


def random_texts(part, choose):
    """The longest burst, with no time to spare before the next transfer."""
    codes = [choose.randrange(0x21, 0x7F) for _ in range(16 * 16)]
    return [
        build.write_dcram(part, codes=codes[16 * n :][:16], address=15 - n)[0] for n in range(16)
    ]


def random_segments(part, choose):
    return build.segment_transfers(part, duty=4, lit=choose.sample(range(1, 300), 150))


TRAFFIC = {"lc75818": random_glyphs, "lc75810": random_texts, "lc75806": random_segments}


def pictures(part, clock_hz, idle_high, all_delays):
    """The picture after each round of traffic. Each skew meets each phase."""
    rig, choose = Rig(part, clock_hz, idle_high=idle_high), random.Random(1)
    if part != "lc75806":
        rig.write(
            build.set_display_technique(part, duty=10, fast_frame=True),
            build.write_dcram(part, codes=range(16)),
            build.display_on_off(part),
        )
    shots = []
    for delays in all_delays:
        phases = list(range(PHASES))
        while phases:
            for data in TRAFFIC[part](part, choose):
                rig.rush(data, phase=phases.pop(), delays=delays)
            shots.append(rig.shot().pixels)
    return shots


def expected(part, idle_high, count):
    """The golden model's pictures of the same traffic with no skew."""
    shots = pictures(part, None, idle_high, [(0, 0, 0)] * count)
    assert len(set(shots)) == len(shots)
    return shots


@pytest.mark.parametrize("idle_high", [False, True], ids=["cl-low", "cl-high"])
@pytest.mark.parametrize("part", TRAFFIC)
def test_writes_arrive_at_every_phase_and_skew(part, idle_high):
    wanted = expected(part, idle_high, len(skews(1)))
    for clock_hz in CLOCKS:
        assert pictures(part, clock_hz, idle_high, skews(margin(clock_hz))) == wanted, clock_hz


@pytest.mark.parametrize(
    ("clock_hz", "skew"), [(6_000_000, 0), (SLOWEST_HZ, 50), (12_000_000, 95)], ids=str
)
def test_the_margin_is_no_wider_than_stated(clock_hz, skew):
    wanted = expected("lc75818", False, len(skews(1)))
    all_delays = skews(skew) if skew else [(0, 0, 0)] * len(wanted)
    assert pictures("lc75818", clock_hz, False, all_delays) != wanted


@pytest.mark.parametrize("idle_high", [False, True], ids=["cl-low", "cl-high"])
@pytest.mark.parametrize("clock_hz", CLOCKS)
def test_do_follows_the_bus_within_four_periods(clock_hz, idle_high):
    rig = Rig("lc75818", clock_hz, idle_high=idle_high)
    rig.write(build.set_display_technique("lc75818"), build.set_ports("lc75818"))
    rig.press(*range(1, 31, 2))
    delays = []
    for phase in range(PHASES):
        rig.wait(0.017)
        edges, changes = rig.rush(bytes(4), phase=phase, address=0x43, half=DO_DELAY_NS)
        changes += rig.play(NO_EDGES, rig.engine.time + 2000)
        moves = [b.time for a, b in pairwise(changes) if a.outputs.do_low != b.outputs.do_low]
        assert len(moves) >= 30
        delays += [time - edges.times[edges.times < time][-1] for time in moves]
    assert max(delays) <= min(DO_DELAY_NS, 4e9 / clock_hz + 1)


def test_a_slower_clock_is_refused():
    with pytest.raises(InputError, match="at least 8 MHz"):
        Chip("lc75818", clock_hz=SLOWEST_HZ - 1)


def test_a_clock_too_slow_for_100_ns_pulses_is_refused():
    with pytest.raises(InputError, match="above 10 MHz to follow the LC75823's 100 ns pulses"):
        Chip("lc75823", clock_hz=9e6)
