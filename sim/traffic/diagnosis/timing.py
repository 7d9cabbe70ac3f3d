"""Checks one transfer against the datasheet's minimum pulse widths, set-up and hold times.

A sampled edge came up to one sample period before it was seen. So a time counts as too short only
if it would still be so with a whole period added.
"""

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
    gaps = {
        "CL high": _until(rises, falls),
        "CL low": _until(falls, rises),
        "DI set-up": _until(data, sampled),
        "DI hold": _until(sampled + 1, data) + 1,
        "CE wait": start - rises[rises < start],
        "CE set-up": rises[rises >= start] - start,
        "CE hold": end - rises,
    }
    slack = max(sample_period, 1)
    shortest = {n: _shortest(gap) for n, gap in gaps.items() if _shortest(gap) + slack <= minimum}
    run = _shortest(clock[_RUN:] - clock[:-_RUN])
    if not shortest and run + slack <= _RUN * minimum:
        shortest["mean CL pulse"] = run // _RUN
    return problems.bus_timing(shortest, minimum, sample_period) if shortest else None


def check_read(window: Window, sample_period: int) -> Problem | None:
    """A host may sample DO anywhere in a clock, so only too short a whole period is a fault."""
    times, states = window.edges
    falls = times[1:][(states[:-1] & ~states[1:] & CL != 0) & (states[1:] & states[:-1] & CE != 0)]
    period = _shortest(np.diff(falls))
    return problems.fast_read(period) if period + max(sample_period, 1) <= DO_DELAY_NS else None


def _shortest(gaps: Times) -> int:
    return int(gaps.min(initial=2**62))


def _until(events: Times, following: Times) -> Times:
    """From each of `events` to the first of `following` that is no earlier, if there is one."""
    index = np.searchsorted(following, events)
    found = index < len(following)
    return following[index[found]] - events[found]
