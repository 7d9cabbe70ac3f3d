"""Checks one transfer against the datasheet's minimum pulse widths, set-up and hold times.

A sampled edge came up to one sample period before it was seen. So a time counts as too short only
if it would still be so with a whole period added.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lc758xx.parts.part import DO_DELAY_NS, Part
from lc758xx.sim.signals import CE, CL, DI
from lc758xx.sim.traffic.diagnosis import problems
from lc758xx.sim.traffic.diagnosis.log import Problem
from lc758xx.sim.traffic.windows import Window

Times = NDArray[np.int64]

# Over a run of this many pulses the sampling error counts only once, so the check is finer.
_RUN = 8


def check_bus(window: Window, part: Part, sample_period: int, *, reading: bool) -> Problem | None:
    minimum = part.bus_minimum_ns
    if window.shortest_gap >= minimum:
        return None
    times, states = window.edges.times[1:], window.edges.states
    changed, states = states[1:] ^ states[:-1], states[1:]
    rising = changed & states & CL != 0

    start, end = window.transfer.start, window.transfer.end
    clock, rises, data = times[changed & CL != 0], times[rising], times[changed & DI != 0]
    falls = np.setdiff1d(clock, rises)
    rises = rises[max(0, int(np.searchsorted(rises, start)) - 8) :]  # From the address on.
    # In a key read the chip ignores DI once it has the address.
    sampled = rises[rises < start] if reading else rises
    # The datasheet figures that define the CE times are not available. Measuring to CL's rise is
    # the lenient choice.
    before, after = rises[rises < start], rises[rises >= start]
    held_from, held_to = _until(sampled + 1, data)
    spans = {
        "CL high": _until(rises, falls),
        "CL low": _until(falls, rises),
        "DI set-up": _until(data, sampled),
        "DI hold": (held_from - 1, held_to),
        "CE wait": (before, np.full_like(before, start)),
        "CE set-up": (np.full_like(after, start), after),
        "CE hold": (rises, np.full_like(rises, end)),
    }
    slack = max(sample_period, 1)
    found = {name: _shortest(*span) for name, span in spans.items()}
    found = {name: span for name, span in found.items() if span.length + slack <= minimum}
    shortest = {name: span.length for name, span in found.items()}
    run = _shortest(clock[:-_RUN], clock[_RUN:])
    if not shortest and run.length + slack <= _RUN * minimum:
        shortest["mean CL pulse"] = run.length // _RUN
    if not shortest:
        return None
    worst = min(found.values(), default=run)
    return problems.bus_timing(shortest, minimum, sample_period)._replace(gap=worst.gap)


def check_read(window: Window, sample_period: int) -> Problem | None:
    """A host may sample DO anywhere in a clock, so only too short a whole period is a fault."""
    times, states = window.edges
    falls = times[1:][(states[:-1] & ~states[1:] & CL != 0) & (states[1:] & states[:-1] & CE != 0)]
    period = _shortest(falls[:-1], falls[1:])
    if period.length + max(sample_period, 1) > DO_DELAY_NS:
        return None
    return problems.fast_read(period.length)._replace(gap=period.gap)


class _Span(NamedTuple):
    length: int
    start: int

    @property
    def gap(self) -> tuple[int, int]:
        return self.start, self.start + self.length


def _shortest(starts: Times, ends: Times) -> _Span:
    if not len(starts):
        return _Span(2**62, 0)
    at = (ends - starts).argmin()
    return _Span(int(ends[at] - starts[at]), int(starts[at]))


def _until(events: Times, following: Times) -> tuple[Times, Times]:
    """Pairs each of `events` with the first of `following` that is no earlier, if there is one."""
    index = np.searchsorted(following, events)
    found = index < len(following)
    return events[found], following[index[found]]
