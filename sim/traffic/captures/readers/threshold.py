"""Converts voltages to logic levels, through a threshold with hysteresis.

Each channel is read twice: once to find its low and high voltages, and once to slice it.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

#: NaN stands where a sample is missing, and an infinity where it was off the screen.
Volts = NDArray[np.float32]

# A swing of this many volts is logic, even beside larger ones: the chips run from 2.7 V.
_LOGIC_SWING = 1.2
# A smaller swing is noise, even from a 10x probe on an input set to 1x. But with `_BUS_LINES`
# channels or more, some must be active, so the widest swing is logic however small.
_MIN_SWING = 0.15
_BUS_LINES = 3
# Fewer samples at a level may be spikes.
_MIN_SAMPLES_AT_LEVEL = 20
# For a constant channel, if no other channel shows the supply voltage.
_DEFAULT_THRESHOLD = 1.4


class Threshold(NamedTuple):
    """A line turns high above ``middle + margin``, and low below ``middle - margin``."""

    middle: float
    margin: float


#: For a channel that holds only 0 and 1, and so is digital already.
DIGITAL = Threshold(0.5, 0.0)


class Histogram:
    """Has a bin for each half-precision number, so the range need not be known beforehand."""

    def __init__(self) -> None:
        self._counts = np.zeros(1 << 16, np.int64)

    def add(self, volts: Volts) -> None:
        with np.errstate(all="ignore"):
            self._counts += np.bincount(volts.astype(np.float16).view(np.uint16), minlength=1 << 16)

    def _bins(self) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        filled = np.flatnonzero(self._counts)
        volts = filled.astype(np.uint16).view(np.float16)
        order = np.argsort(volts)[: np.count_nonzero(~np.isnan(volts))]
        order = order[np.isfinite(volts[order])]
        return volts[order].astype(float), self._counts[filled[order]]

    def is_digital(self) -> bool:
        return bool(np.isin(self._bins()[0], (0, 1)).all())

    def is_clean_logic(self, low: float, high: float) -> bool:
        """Whether most samples are near ground or `high`, unlike those of noise or crosstalk."""
        volts, counts = self._bins()
        swing = high - low
        # Noise may flicker between two neighbouring steps of the oscilloscope's converter.
        if swing < _MIN_SWING or abs(low) > swing / 4 or swing < 4 * np.diff(volts).min():
            return False
        thirds = np.digitize(volts, [low + swing / 3, high - swing / 3])
        lows, between, highs = np.bincount(thirds, counts, minlength=3)
        return bool(min(lows, highs) > max(4 * between, _MIN_SAMPLES_AT_LEVEL))

    def plateaus(self) -> tuple[float, float]:
        """The low and the high voltage. They are equal unless it is an active logic line."""
        volts, counts = self._bins()
        if not len(volts):
            return 0.0, 0.0
        below, sums = np.cumsum(counts), np.cumsum(counts * volts)

        def median(first: int, last: int) -> float:
            rank = (below[first] - counts[first] + below[last]) / 2
            return float(volts[np.searchsorted(below, rank)])

        if len(volts) > 1:
            # Otsu's split ignores overshoot. The middle of the range finds a rare pulse.
            lows, highs = below[:-1], below[-1] - below[:-1]
            apart = (sums[-1] - sums[:-1]) / highs - sums[:-1] / lows
            otsu = int(np.argmax(apart**2 * lows * highs))
            extremes = volts[np.searchsorted(below, [2, below[-1] - 1])]  # Ignores one spike.
            halfway = max(int(np.searchsorted(volts, extremes.mean())) - 1, 0)
            found = [(median(0, n), median(n + 1, len(volts) - 1)) for n in (otsu, halfway)]
            # A logic line's low is near ground.
            found = [(low, high) for low, high in found if low < 0.4 * high and high > 0]
            if found:
                sure = (pair for pair in found if pair[1] - pair[0] >= _LOGIC_SWING)
                return next(sure, max(found, key=lambda pair: pair[1] - pair[0]))
        return (median(0, len(volts) - 1),) * 2


def choose_thresholds(histograms: Sequence[Histogram], given: float | None) -> list[Threshold]:
    """Halfway between each channel's plateaus, with the middle third as hysteresis."""
    plateaus = [histogram.plateaus() for histogram in histograms]
    widest = max(high - low for low, high in plateaus)
    floor = _MIN_SWING if len(plateaus) < _BUS_LINES else 1e-3
    min_swing = max(floor, min(_LOGIC_SWING, widest / 2), widest / 20)
    middles = [(low + high) / 2 for low, high in plateaus if high - low >= min_swing]
    # A constant channel's noise must not be sliced, so it uses the other channels' threshold.
    fallback = min((middle for middle in middles if middle > 0), default=_DEFAULT_THRESHOLD)

    def choose(histogram: Histogram, low: float, high: float) -> Threshold:
        # One probe alone may be set to 10x, and show a tenth of the others' swing.
        if high - low < min_swing and not histogram.is_clean_logic(low, high):
            middle = fallback if given is None else given
            return Threshold(middle, abs(middle) / 3)
        middle = (low + high) / 2 if given is None else given
        return Threshold(middle, max(0.0, min(middle - low, high - middle) / 3))

    return [
        DIGITAL if histogram.is_digital() else choose(histogram, *pair)
        for histogram, pair in zip(histograms, plateaus, strict=True)
    ]


def threshold_notes(channels: Iterable[tuple[str, Threshold]]) -> list[str]:
    items = [
        f"channel {name[:40].removeprefix('Channel ')} at {middle:.3g} V +/- {margin:.2g} V"
        for name, (middle, margin) in channels
        if (middle, margin) != DIGITAL
    ]
    note = f"voltages were read through a threshold with hysteresis: {', '.join(items)}"
    return [f"{note}; --threshold moves it"] if items else []


class Slicer:
    """A Schmitt trigger, fed a channel's samples in any number of runs."""

    def __init__(self, threshold: Threshold) -> None:
        self._middle, self._margin = threshold
        self._level: bool | None = None

    def levels(self, volts: Volts) -> NDArray[np.bool_]:
        if self._level is None:
            self._level = bool((volts[~np.isnan(volts)][:1] > self._middle).any())
        high = volts > self._middle + self._margin
        decided = high | (volts < self._middle - self._margin)
        levels = np.concatenate([[self._level], high[decided]])[np.cumsum(decided)]
        self._level = bool(levels[-1])
        return levels
