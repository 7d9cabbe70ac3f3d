"""Sampling adds no warning to the demos, which hold the datasheets' programs, or to a radio."""

import numpy as np
import pytest

from lc758xx.parts import PART_NAMES, get_part
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.bench.playback import play_script
from lc758xx.sim.traffic.captures.capture import open_capture
from lc758xx.sim.traffic.demos import demo_steps
from lc758xx.sim.traffic.script import Show
from tests.sim.traffic.sampling.hosts import PINS, Recording, decoded

pytestmark = pytest.mark.slow


class Probe(list):
    def observe(self, edges, changes, until):
        self.append(edges)


def whole(chunks):
    return [np.concatenate(arrays) for arrays in zip(*chunks, strict=True)]


@pytest.mark.parametrize("cl_idle", ["low", "high"])
@pytest.mark.parametrize("name", PART_NAMES)
def test_a_sampled_demo_is_decoded_as_it_was_sent(name, cl_idle):
    part, probe = get_part(name), Probe()
    bench = Bench(part, "model", cl_idle=cl_idle)
    bench.watch(probe)
    play_script(bench, [s for s in demo_steps(part, paced=False) if not isinstance(s, Show)])
    pins = {pin: mask for pin, mask in PINS.items() if pin != "DO"}
    exact, warnings, _ = decoded(Recording(whole(probe), 1, pins=pins), part)
    assert exact and not warnings
    for period in 250, 137.3, 1000 / 24:
        assert decoded(Recording(whole(probe), period, 0.3, pins=pins), part)[:2] == (exact, [])


@pytest.mark.parametrize("period", [125, 500, 1000])
def test_the_car_radio_at_a_slower_rate_is_the_same(captures, period):
    part = get_part("lc75853")
    edges = whole(open_capture(captures / "lc75853-car-radio.vcd", part).chunks())
    exact = decoded(Recording(edges, 100), part)[0]
    assert len(exact) == 920
    assert decoded(Recording(edges, period, 0.3), part) == (exact, [], [])


def test_the_car_radio_s_key_reads_are_too_quick_for_500_khz(captures):
    part = get_part("lc75853")
    edges = whole(open_capture(captures / "lc75853-car-radio.vcd", part).chunks())
    assert [w.code for w in decoded(Recording(edges, 2000), part)[1]] == ["undersampled"]
