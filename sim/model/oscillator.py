"""The chip's clock, as arithmetic: when a tick falls, and how many have fallen by some time.

Ticks are counted from 1, and times are nanoseconds. A tick at time t has fallen by time t.
"""

from fractions import Fraction
from typing import NamedTuple

from lc758xx.parts.part import CLOCK_LOSS_TICKS
from lc758xx.support.units import NS_PER_SECOND

#: Later than any time or tick.
NEVER = 1 << 62


class InternalClock(NamedTuple):
    """The RC oscillator, which makes `ticks` ticks in exactly `span` ns."""

    ticks: int
    span: int

    def count_at(self, time: int) -> int:
        return time * self.ticks // self.span

    def time_of(self, tick: int) -> int:
        return -(-tick * self.span // self.ticks)


class ExternalClock(NamedTuple):
    """The rises of OSC."""

    first_rise: int = NEVER
    period: int = NEVER

    def count_at(self, time: int) -> int:
        return 0 if time < self.first_rise else (time - self.first_rise) // self.period + 1

    def time_of(self, tick: int) -> int:
        return self.first_rise + (tick - 1) * self.period


class TickCount:
    """The ticks since power-on, which run on without a jump when the clock is changed."""

    def __init__(self, clock: InternalClock | ExternalClock) -> None:
        self._clock, self._offset = clock, 0

    def count_at(self, time: int) -> int:
        return self._clock.count_at(time) + self._offset

    def time_of(self, tick: int) -> int:
        return self._clock.time_of(tick - self._offset)

    def select(self, time: int, clock: InternalClock | ExternalClock) -> None:
        self._clock, self._offset = clock, self.count_at(time) - clock.count_at(time)


class Oscillator:
    """Counts the ticks of the clock that OC selects, or the internal ones while it is lost.

    Attributes
    ----------
    ticks:
        For the key scanner and the clock outputs.
    frame_ticks:
        For the frame sequencer. If the external clock stops while the glass is driven, this stays
        on the internal clock until the display is switched off. Changing clocks in step with the
        slots would put DC on the glass.
    lost:
        True once OSC has not risen for `CLOCK_LOSS_TICKS`, until it rises twice within that time.
    due:
        When `lost` may next change.
    """

    def __init__(self, hz: Fraction) -> None:
        self.internal = InternalClock(hz.numerator, hz.denominator * NS_PER_SECOND)
        self.external = ExternalClock()
        self.ticks, self.frame_ticks = TickCount(self.internal), TickCount(self.internal)
        self.lost = self._lost_when_due = True
        self.due = NEVER
        self._oc = self._driving = self._lost_while_driving = False
        #: The last rise of the external clocks before the present one.
        self._earlier_rise = -NEVER

    def configure(self, time: int, *, external: bool, driving: bool) -> None:
        self._oc, self._driving = external, driving
        self._lost_while_driving &= driving
        self._select(time)

    def set_external(self, time: int, period: int) -> None:
        self._earlier_rise = self.last_rise(time)
        self.external = ExternalClock(time + period // 2, period) if period else ExternalClock()
        self._select(time)
        self._watch(time)

    def step(self) -> None:
        """Act at the time that is `due`, after its tick has been counted."""
        time, was_lost, self.lost = self.due, self.lost, self._lost_when_due
        self._lost_while_driving |= self.lost and not was_lost and self._oc and self._driving
        self._select(time)
        self._watch(time)

    def last_rise(self, time: int) -> int:
        """When OSC last rose; long before power-on if it never has."""
        rises = self.external.count_at(time)
        return self.external.time_of(rises) if rises else self._earlier_rise

    def _select(self, time: int) -> None:
        chosen = self.external if self._oc and not self.lost else self.internal
        self.ticks.select(time, chosen)
        self.frame_ticks.select(time, self.internal if self._lost_while_driving else chosen)

    def _watch(self, time: int) -> None:
        internal, external = self.internal, self.external
        deadline = internal.time_of(internal.count_at(self.last_rise(time)) + CLOCK_LOSS_TICKS)
        next_rise = external.time_of(external.count_at(time) + 1)
        self._lost_when_due = deadline <= next_rise
        always_in_time = external.period < internal.time_of(CLOCK_LOSS_TICKS - 1) - 1
        always_late = external.period > internal.time_of(CLOCK_LOSS_TICKS)
        if self._lost_when_due and not self.lost:
            self.due = deadline
        elif self._lost_when_due == self.lost and (always_late if self.lost else always_in_time):
            self.due = NEVER
        else:
            self.due = next_rise
