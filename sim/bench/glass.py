"""An ideal LCD panel: each dot follows the RMS of its COM line minus its SEG line."""

from collections import deque
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from lc758xx.parts import Part
from lc758xx.sim.signals import Change, Outputs, Pixels


def ideal_rms(duty: int, bias: int) -> tuple[float, float]:
    """The RMS voltage on a lit and on a dark dot, as fractions of the LCD voltage."""
    others = duty - 1
    return sqrt((bias**2 + others) / duty) / bias, sqrt(((bias - 2) ** 2 + others) / duty) / bias


@lru_cache(maxsize=4096)
def _levels(outputs: Outputs, count: int) -> tuple[float, ...]:
    return tuple(outputs.level(position) for position in range(count))


class Glass:
    """Watches the COM and SEG lines, and shows what the last frame's worth of them draws."""

    def __init__(self, part: Part, outputs: Outputs) -> None:
        self._part = part
        # Far more than a frame's half slots: pins that change function add entries too.
        self._history: deque[Change] = deque(maxlen=1024)
        self._seen: tuple[int, ...] = ()
        self.watch([Change(0, outputs)])

    def watch(self, changes: Iterable[Change]) -> None:
        for change in changes:
            segment, common, _, _, active, driving, polarity, bias, contrast, _ = change.outputs
            seen = segment, common, active & (segment | common), driving, polarity, bias, contrast
            if seen != self._seen:
                if not driving:
                    self._history.clear()
                self._history.append(change)
                self._seen = seen

    def restart_time(self, now: int) -> None:
        """Shift the history's times so that `now` becomes 0."""
        moved = [Change(time - now, outputs) for time, outputs in self._history]
        self._history.clear()
        self._history.extend(moved)

    def last_frame(self) -> list[Change]:
        """The changes of the last whole frame's worth of half slots, and the one that ends it.

        Empty if the chip has not been driving for that long.
        """
        history = [change for change in self._history if change.outputs.driving]
        flips = [
            index
            for index, (before, after) in enumerate(pairwise(history), start=1)
            if before.outputs.polarity != after.outputs.polarity
        ]
        halves = 2 * self._history[-1].outputs.common.bit_count()
        return history[flips[-halves - 1] : flips[-1] + 1] if len(flips) > halves else []

    def rms(self) -> NDArray[np.float64]:
        """Each dot's RMS voltage as a fraction of the full LCD supply, laid out as `Pixels`."""
        part, now, frame = self._part, self._history[-1].outputs, self.last_frame()
        commons = [pin for pin in part.positions("common") if now.common >> pin & 1]
        segments = part.positions("segment")
        if not frame:
            return np.zeros((len(commons), len(segments)))
        levels = np.array([_levels(change.outputs, len(part.outputs)) for change in frame[:-1]])
        across = levels[:, commons, None] - levels[:, None, segments]
        mean_square = np.average(across**2, axis=0, weights=np.diff([c.time for c in frame]))
        return np.sqrt(mean_square) * [now.segment >> pin & 1 for pin in segments]

    def pixels(self) -> Pixels:
        """The picture. The glass is taken to switch midway between the ideal RMS voltages."""
        now = self._history[-1].outputs
        threshold = sum(ideal_rms(now.common.bit_count(), now.bias)) / 2 * now.contrast / 100
        return tuple("".join("01"[dot] for dot in row) for row in (self.rms() > threshold).tolist())
