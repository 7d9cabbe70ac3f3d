"""Finds the sample period from the spacing of the edges, for a file that does not state it."""

from math import ceil, floor

import numpy as np
from numpy.typing import NDArray

# Times are rounded to nanoseconds, so almost any times would fit a shorter period than this.
_MIN_PERIOD_NS = 8
# Bounds the time that the search takes.
_MAX_SAMPLES_IN_SHORTEST_GAP = 500
# A period this close to a whole number of nanoseconds is that number. Any other is rounded up.
_WHOLE_TOLERANCE_NS = 0.01
# Keeps a floating-point error from moving a quotient across a whole number.
_EPSILON = 1e-9


def sample_period(gaps: NDArray[np.int64]) -> int:
    """The longest period that fits `gaps`, the times between edges in ascending order."""
    if not len(gaps):
        return 0
    exact, shortest = int(np.gcd.reduce(gaps)), int(gaps[0])
    # At rates such as 24 MHz the period is not a whole number, and each time has been rounded.
    max_samples = min(shortest // max(exact + 1, _MIN_PERIOD_NS), _MAX_SAMPLES_IN_SHORTEST_GAP)
    lengths = gaps.tolist()
    for samples in range(1, max_samples + 1):
        if period := _period_between((shortest - 1) / samples, (shortest + 1) / samples, lengths):
            is_whole = abs(period - round(period)) < _WHOLE_TOLERANCE_NS
            return round(period) if is_whole else ceil(period)
    return exact


def _period_between(low: float, high: float, gaps: list[int]) -> float | None:
    """A period from `low` to `high` of which each gap is a multiple, to within 1 ns."""
    for gap in gaps:
        min_samples = ceil((gap - 1) / high - _EPSILON)
        max_samples = floor((gap + 1) / low + _EPSILON)
        if min_samples > max_samples:
            return None
        if min_samples == max_samples:
            low, high = max(low, (gap - 1) / max_samples), min(high, (gap + 1) / max_samples)
    return (low + high) / 2
