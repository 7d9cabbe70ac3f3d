"""The rules that depend on the chip's clock: execution times, and the external clock's."""

from collections import deque
from copy import copy
from math import ceil
from typing import NamedTuple

from lc758xx.parts import DotMatrixPart, Part, SegmentPart
from lc758xx.parts.part import CLOCK_LOSS_TICKS, Range
from lc758xx.sim.model.controller import Controller
from lc758xx.sim.traffic.decoding.decoder import Decoded
from lc758xx.sim.traffic.decoding.meaning import title
from lc758xx.sim.traffic.diagnosis import problems
from lc758xx.sim.traffic.diagnosis.log import Diagnosis, Log, Problem
from lc758xx.support.units import NS_PER_SECOND, format_duration


def at_slowest_oscillator(part: Part, typical_us: float) -> float:
    """An execution time in microseconds, rounded up as in the datasheets' examples."""
    if not isinstance(part, DotMatrixPart):
        return typical_us
    return ceil(typical_us * part.oscillator_hz / part.slowest_oscillator_hz)


class _Execution(NamedTuple):
    title: str
    #: When CE rose for it, and when it could begin to run.
    sent: int
    began: int
    typical_us: float
    waited_for_clock: bool = False


class ClockWatch:
    """Follows the transfers and the OSC pin. Until a clock rate is set, it assumes a good clock."""

    def __init__(self, controller: Controller, *, sample_period: int) -> None:
        self._controller, self._part = controller, controller.part
        self._slack = max(sample_period, 1)
        #: A clock may start this many nanoseconds after it is needed, with no warning.
        self._grace = CLOCK_LOSS_TICKS * NS_PER_SECOND // self._part.oscillator_hz
        self._log = Log()
        #: Changes of the external clock that the traffic has yet to reach, and the rate before.
        self._changes: deque[tuple[int, float]] = deque()
        self._hz: float | None = None
        self._has_run = False
        # Copies of the controller's state, which has moved on when those changes are checked.
        self._external = self._driving = self._asleep = self._requested = False
        self._first_selected: int | None = None
        self._frozen_since: int | None = None
        self._checked_hz: float | None = None
        self._last: _Execution | None = None
        self.follow_registers(0)

    def set_external_clock(self, time: int, hz: float) -> None:
        """Queue a change of the clock. It may be later than the transfers seen so far."""
        self._changes.append((time, hz))

    def watch(self, decoded: Decoded) -> None:
        """Record a transfer that the controller has just executed."""
        transfer, outcome = decoded.transfer, decoded.outcome
        self._follow_clock(transfer.start)
        if transfer.address == self._part.write_address:
            self._check_gap(transfer.start)
            self._follow_clock(transfer.end)
            if not outcome.ignored:
                # A chip that is asleep already has nothing to execute.
                idle = self._stopped and self._asleep and self._controller.asleep
                us = 0 if idle else outcome.execution_us
                name = title(outcome.action) if us else ""
                self._last = _Execution(name, transfer.start, transfer.end, us) if us else None
        elif decoded.read and decoded.read.keys and self._stopped and not self._requested:
            self._log.add(transfer.start, _keys_without_clock(), "keys")
        self._requested = decoded.window.requested and not decoded.read
        self.follow_registers(transfer.end)

    def follow_registers(self, time: int) -> None:
        """Read the controller's registers. Call it after any event that may have changed them."""
        if not self._part.has_external_clock:
            return
        self._follow_clock(time)
        controller = self._controller
        self._external, self._asleep = controller.external_clock, controller.asleep
        self._driving = self._external and controller.controls.display_on
        if self._external and self._first_selected is None:
            self._first_selected = time
        self._check_clock(time)

    @property
    def warnings(self) -> list[Diagnosis]:
        """The warnings as if the traffic ended here."""
        end = copy(self)
        end._log, end._changes = self._log.copy(), self._changes.copy()
        return end._final_warnings()

    @property
    def _stopped(self) -> bool:
        return self._external and self._hz == 0

    def _final_warnings(self) -> list[Diagnosis]:
        if self._changes:
            self._follow_clock(self._changes[-1][0])
        if self._frozen_since is not None:
            self._log.add(self._frozen_since, _no_clock(self._part))
        if self._stopped and self._last:
            self._log.add(self._last.sent, _write_without_clock(self._last.title))
        found = self._log.entries
        timing = [warning for warning in found if warning.code in EXECUTION_TIME_CODES]
        missed = self._stopped or len(timing) < len(found)
        if missed and not self._has_run and self._first_selected is not None:
            # The clock never ran, which explains the other warnings about it.
            return [*timing, Diagnosis.of(self._first_selected, _no_clock(self._part))]
        return found

    def _follow_clock(self, until: int) -> None:
        while self._changes and self._changes[0][0] <= until:
            time, hz = self._changes.popleft()
            if last := self._last:
                if self._stopped and hz and time > last.began + self._grace:
                    self._last = last._replace(began=time, waited_for_clock=True)
                elif self._external and self._hz and not hz:
                    if time < last.began + (needed := self._needed(last)):
                        early = _stopped_early(last.title, needed)
                        self._log.add(
                            time, early._replace(gap=(last.began, time), earlier=last.sent)
                        )
                    self._last = None
            self._hz = hz
            self._has_run |= hz > 0
            self._check_clock(time)

    def _check_clock(self, time: int) -> None:
        hz, allowed = self._hz if self._external else None, self._part.ranges.external_clock_hz
        if hz and hz != self._checked_hz and allowed and hz not in allowed:
            self._log.add(time, _out_of_range(self._part, hz, allowed))
        self._checked_hz = hz
        since = self._frozen_since
        if self._stopped and self._driving:
            self._frozen_since = time if since is None else since
        elif since is not None:
            self._frozen_since = None
            if time > since + self._grace:
                self._log.add(since, _no_clock(self._part))

    def _needed(self, execution: _Execution) -> int:
        slowdown = self._part.oscillator_hz / self._hz if self._external and self._hz else 1
        return round(1000 * execution.typical_us * slowdown)

    def _check_gap(self, time: int) -> None:
        if (last := self._last) is None:
            return
        gap, needed = time - last.began, self._needed(last)
        too_soon = gap + self._slack <= needed

        def log(problem: Problem) -> None:
            self._log.add(time, problem._replace(gap=(last.began, time), earlier=last.sent))

        if self._stopped or (too_soon and last.waited_for_clock):
            self._log.add(last.sent, _write_without_clock(last.title))
            self._last = None
        elif too_soon:
            log(problems.execution_time(last.title, gap, needed))
        elif not self._external and isinstance(self._part, DotMatrixPart):
            needed = round(1000 * at_slowest_oscillator(self._part, last.typical_us))
            if gap + self._slack <= needed:
                log(_slow_oscillator(self._part, last.title, gap, needed))


EXECUTION_TIME_CODES = {"execution-time", "slow-oscillator"}


def _khz(hz: float) -> str:
    return f"{hz / 1000:g} kHz"


def _slow_oscillator(part: DotMatrixPart, name: str, gap: int, needed: int) -> Problem:
    return Problem(
        "slow-oscillator",
        f'this instruction starts {format_duration(gap)} after "{name}", which suits the typical '
        f"oscillator, but one at the bottom of its range, {_khz(part.slowest_oscillator_hz)}, "
        f"needs {format_duration(needed)}; wait longer than that, so that every chip keeps up",
    )


def _out_of_range(part: Part, hz: float, allowed: Range) -> Problem:
    too_slow = hz * CLOCK_LOSS_TICKS < part.oscillator_hz
    effect = ", and so slow that the internal oscillator takes over here" if too_slow else ""
    return Problem(
        "clock-out-of-range",
        f"the external clock of {_khz(hz)} is outside the datasheet's {_khz(allowed.minimum)} to "
        f"{_khz(allowed.maximum)}{effect}; feed OSC a rate in that range, or send OC = 0",
    )


def _no_clock(part: Part) -> Problem:
    hint = ""
    if isinstance(part, SegmentPart):
        hint = "; if a real chip runs on this traffic with no clock, the part file misplaces OC"
    return Problem(
        "no-external-clock",
        "OC = 1 selects the external clock, but OSC has none, so the internal oscillator takes "
        "over here, where a real chip would stop, with no picture and no key scan; "
        f"keep the clock running while the display is on, or send OC = 0{hint}",
    )


def _keys_without_clock() -> Problem:
    return Problem(
        "no-external-clock",
        "these keys were scanned while OC = 1 and OSC had no clock, so the internal oscillator "
        "took over here, where a real chip would find no keys; a scan needs the clock in sleep too",
    )


def _write_without_clock(name: str) -> Problem:
    return Problem(
        "write-without-clock",
        f'"{name}" needs the external clock to execute, but that is stopped; it is executed here, '
        "where a real chip may lose it; start the clock before sending instructions",
    )


def _stopped_early(name: str, needed: int) -> Problem:
    return Problem(
        "clock-stopped-early",
        f'the external clock stops while "{name}" is being executed; '
        f"let it run for {format_duration(needed)} after CE falls",
    )
