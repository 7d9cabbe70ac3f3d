"""What a drive stage's gateware puts on its outputs, worked out from its settings.

Simulating the gateware would take seconds for each mode. The tests do that, and hold these
waveforms to it clock by clock.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lc758xx.gateware.chip import DEFAULT_CLOCK_HZ, check_clock
from lc758xx.gateware.drive import ChainDrive, Drive
from lc758xx.gateware.drive.modulator import pulse_pattern
from lc758xx.gateware.pacing import shown_ticks
from lc758xx.parts import InputError, Part
from lc758xx.parts.part import tick_divisor
from lc758xx.parts.waveform import LEVELS
from lc758xx.sim.analog.modes import DriveMode, panel_pins
from lc758xx.sim.analog.waveform import DARK, KINDS, SELECTED, Bits, Waveform

#: The length in clocks of each interval of a half slot, and the levels in both halves.
_Runs = tuple[NDArray[np.int_], Bits]


class Clock(NamedTuple):
    """One corner of the clocks."""

    system_hz: float
    #: What the host feeds to OSC, if that paces the frame.
    external_hz: float | None = None

    def __str__(self) -> str:
        on_osc = f" and {self.external_hz / 1e3:g} kHz on OSC" if self.external_hz else ""
        return f"a {self.system_hz / 1e6:g} MHz clock{on_osc}"


@dataclass(frozen=True)
class Source(ABC):
    """The output waveforms of a drive stage. There is a subclass for each kind of stage."""

    part: Part
    drive: Drive
    clock_hz: float = DEFAULT_CLOCK_HZ
    #: How far the clock may be off, as a share of it.
    clock_tolerance: float = 0

    def __post_init__(self) -> None:
        check_clock(self.clock_hz)
        if min(map(len, panel_pins(self.part, max(self.part.duties)))) < 2:
            name = self.part.name.upper()
            raise InputError(f"the {name} has fewer than two COM or segment lines")
        self.drive.check(self.part, self.clock_hz)

    @property
    def step(self) -> float:
        """The length of a PWM step, or of one of the ladder's words, in seconds."""
        return self.drive.step_clocks(self.part, self.clock_hz) / self.clock_hz

    @property
    def clocks(self) -> list[Clock]:
        """The corners to try.

        Only the top of an external clock's range is a corner. Below it the slots are longer, and
        the lines have more time to settle.
        """
        shares = (1 - self.clock_tolerance, 1 + self.clock_tolerance)
        rates = sorted({round(self.clock_hz * share) for share in shares})
        external = self.part.ranges.external_clock_hz
        if self.drive.pacing.steady or not external:
            return [Clock(rate) for rate in rates]
        return [Clock(rate, fed) for rate in rates for fed in (None, external.maximum)]

    def paced(self, mode: DriveMode) -> DriveMode:
        """`mode` with the frame that the glass really gets."""
        half = self.drive.pacing.half_slot(self.part, mode.duty, mode.half_slot_ticks)
        return mode._replace(frame_ticks=2 * mode.duty * half)

    def _half_slot(self, mode: DriveMode, clock: Clock) -> tuple[int, int]:
        """The system clocks in half a slot, and those that pass before it is blanked."""
        tick: float = tick_divisor(self.clock_hz, self.part.oscillator_hz)
        if clock.external_hz:
            tick = clock.system_hz / clock.external_hz
        ticks = self.paced(mode).half_slot_ticks
        return round(ticks * tick), round(shown_ticks(ticks, mode.contrast) * tick)

    def slot(self, mode: DriveMode, clock: Clock | None = None) -> Waveform:
        """One COM slot, with a column for each of `KINDS`."""
        return _slot(self, self.paced(mode), clock or Clock(self.clock_hz))

    def words_hz(self, mode: DriveMode, clock: Clock) -> float:
        """The number of words that are shifted into the registers each second."""
        half, shown = self._half_slot(mode, clock)
        return self._words(half, shown) * clock.system_hz / half

    @abstractmethod
    def _words(self, half: int, shown: int) -> float:
        """The words in a half slot of `half` clocks, which is blanked after `shown`."""

    @abstractmethod
    def _runs(self, bias: int, half: int, shown: int) -> _Runs: ...


class DirectSource(Source):
    def _words(self, half: int, shown: int) -> float:
        return 0

    def _runs(self, bias: int, half: int, shown: int) -> _Runs:
        step = self.drive.step_clocks(self.part, self.clock_hz)
        # The last step of a half slot lasts into the first clock of the next.
        steps = np.roll(np.r_[np.arange(ceil((half - 1) / step)), (half - 1) // step], 1)
        starts = steps * step
        lengths = np.r_[1, np.diff(starts[1:], append=half - 1)]
        return lengths, _pwm_levels(bias, steps, starts < shown)


class ChainSource(Source):
    drive: ChainDrive

    def _words(self, half: int, shown: int) -> float:
        # Shifting stops once a blank word is latched.
        step = self.drive.step_clocks(self.part, self.clock_hz)
        return min(ceil(shown / step) + 1, half / step)

    def _runs(self, bias: int, half: int, shown: int) -> _Runs:
        step = self.drive.step_clocks(self.part, self.clock_hz)
        # A half slot abandons the word under way, so the last whole one stays longer.
        steps = np.arange((half - 1) // step)
        lengths = np.r_[np.full(len(steps) - 1, step), half - steps[-1] * step]
        starts = steps * step + self.drive.shift_clocks(self.part, self.clock_hz)
        return lengths, _pwm_levels(bias, steps, starts < shown)


class LadderSource(Source):
    def _words(self, half: int, shown: int) -> float:
        return 2 if shown < half else 1

    def _runs(self, bias: int, half: int, shown: int) -> _Runs:
        first = np.isin(range(len(KINDS)), (SELECTED, DARK))
        blank = np.zeros_like(first)
        return np.array([shown, half - shown]), np.array([first, blank, ~first, blank])


@lru_cache(maxsize=512)
def _slot(source: Source, mode: DriveMode, clock: Clock) -> Waveform:
    lengths, levels = source._runs(mode.bias, *source._half_slot(mode, clock))
    return Waveform.from_runs(np.tile(lengths, 2), levels, clock.system_hz)


def _pwm_levels(bias: int, steps: NDArray[np.int_], unblanked: Bits) -> Bits:
    """The levels in each of `steps`, for both halves of a slot. Step 0 is never blanked."""
    halves = [_pulses(bias, polarity)[steps % bias] for polarity in (0, 1)]
    return np.vstack(halves) & np.tile(unblanked | (steps == 0), 2)[:, None]


def _pulses(bias: int, polarity: int) -> Bits:
    """A row for each step of a PWM period."""
    masks = np.array([pulse_pattern(bias, polarity, level) for level in LEVELS[bias][polarity]])
    return (masks >> np.arange(bias)[:, None] & 1).astype(bool)
