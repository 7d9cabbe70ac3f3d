"""The frame sequencer: which COM is selected, with what polarity, and which dots are lit."""

from collections.abc import Callable

from lc758xx.sim.model.controls import FrameSettings
from lc758xx.sim.model.oscillator import NEVER


class FrameSequencer:
    """Steps from half slot to half slot. `row` gives the dots of a slot.

    Attributes
    ----------
    due:
        The tick that ends this half slot; `NEVER` while the chip is not driving.
    frame:
        The settings of this slot. New ones wait for the next, so that both halves match and the
        glass sees no DC.
    """

    def __init__(self, frame: FrameSettings, row: Callable[[int], int]) -> None:
        self._row = row
        self.driving = False
        self.due = NEVER
        self._restart(frame)

    def _restart(self, frame: FrameSettings) -> None:
        self.frame = self._next_frame = frame
        self.slot = self.polarity = self.dots = self._next_dots = 0
        self._ticks_left = frame.slot_ticks // 2

    def configure(self, tick: int, frame: FrameSettings, *, driving: bool) -> None:
        """Take new settings just after `tick`. While not `driving`, the half slot is paused."""
        if self.driving:
            self._ticks_left = self.due - tick
        if frame.duty != self.frame.duty and not driving:
            self._restart(frame)
        self._next_frame, self.driving = frame, driving
        self.due = tick + self._ticks_left if driving else NEVER

    def step(self) -> None:
        """Act on the tick that is `due`."""
        next_slot = (self.slot + 1) % self.frame.duty
        if self.polarity == 0:
            self._next_dots, self.polarity = self._row(next_slot), 1
        elif self._next_frame.duty != self.frame.duty:
            self._restart(self._next_frame)
        else:
            self.slot, self.dots, self.frame = next_slot, self._next_dots, self._next_frame
            self.polarity = 0
        self.due += self.frame.slot_ticks // 2

    def skip(self, ticks: int) -> int:
        """Skip as many whole frames as fit in `ticks`, and return their length in ticks."""
        frame = self.frame
        skipped = (
            ticks - ticks % (frame.duty * frame.slot_ticks) if frame == self._next_frame else 0
        )
        self.due += skipped
        return skipped
