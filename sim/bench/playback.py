"""Playing a script's steps on a bench."""

from collections.abc import Iterable

import numpy as np

from lc758xx.sim.bench.bench import Bench, Shot
from lc758xx.sim.signals import Edges
from lc758xx.sim.traffic.script import (
    BUS_PINS,
    Clock,
    Pin,
    Press,
    Read,
    Release,
    Show,
    Step,
    Wait,
    Write,
)
from lc758xx.support.units import NS_PER_SECOND

# How long a script's `pin` line holds CE, CL or DI before the next line runs.
BUS_PIN_NS = 500


def play_script(bench: Bench, steps: Iterable[Step]) -> list[Shot]:
    """Play the steps in turn, and return a shot for each `show`."""
    return [shot for step in steps if (shot := play_step(bench, step))]


def play_step(bench: Bench, step: Step) -> Shot | None:
    match step:
        case Write():
            bench.write_bits(step.data, step.bits, address=step.address)
            if step.wait:
                bench.wait(bench.execution_time)
        case Wait():
            bench.wait(step.ns / NS_PER_SECOND)
        case Read():
            bench.read_keys(clocks=step.clocks, address=step.address)
        case Press():
            bench.press(*step.keys)
        case Release():
            bench.release(*step.keys)
        case Pin() if step.name in BUS_PINS:
            mask, now = BUS_PINS[step.name], bench.now
            state = bench.bus | mask if step.level else bench.bus & ~mask
            bench.play(Edges(np.array([now]), np.array([state], np.uint8)), now + BUS_PIN_NS)
        case Pin():
            bench.set_pin(step.name, step.level)
        case Clock():
            bench.set_external_clock(step.hz)
        case Show():
            return bench.shot()
        case _:
            raise TypeError(f"a bench cannot play {step!r}")
    return None
