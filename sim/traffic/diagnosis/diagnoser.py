"""Checks the traffic for mistakes as it is decoded."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from lc758xx.parts import DotMatrixPart
from lc758xx.parts.dot_matrix import Opcode
from lc758xx.sim.model.actions import Instruction
from lc758xx.sim.model.controller import Outcome
from lc758xx.sim.signals import Edges
from lc758xx.sim.traffic.decoding.decoder import Decoded, Decoder, ResetChange
from lc758xx.sim.traffic.diagnosis import problems, spi_settings, timing
from lc758xx.sim.traffic.diagnosis.clocks import EXECUTION_TIME_CODES, ClockWatch
from lc758xx.sim.traffic.diagnosis.evidence import Evidence
from lc758xx.sim.traffic.diagnosis.log import Diagnosis, Log, Problem
from lc758xx.sim.traffic.diagnosis.root_causes import BUS_FAULTS, RootCauses
from lc758xx.sim.traffic.diagnosis.rules import (
    ignored_in_reset,
    problems_of,
    transfers_in_one_window,
)
from lc758xx.sim.traffic.diagnosis.sets import SetTimer
from lc758xx.support.units import NS_PER_SECOND

if TYPE_CHECKING:
    from lc758xx.sim.traffic.captures.capture import Capture

# Warnings that are only consequences of a lost write, or of INH or RES being low.
_AFTER_A_LOST_WRITE = {"incomplete-setup"}
_WHILE_HELD_LOW = {"ignored-in-reset", "read-without-request"}
# Warnings that do not depend on the data, and so are kept beside a root cause.
_ELECTRICAL = {"bus-timing", "pin-left-low"}
# Warnings that the chip's mode made it ignore a transfer.
_IGNORED_IN_A_MODE = {
    "ignored-before-setup",
    "ignored-in-increment-mode",
    "ignored-in-reset",
    "ignored-in-sleep",
}
# Warnings that depend on the chip's state, which is unknown after an unreadable transfer.
_STATEFUL = _IGNORED_IN_A_MODE | {
    "assumed-behaviour",
    "incomplete-setup",
    "incomplete-transfer-set",
    "read-without-request",
    "slow-transfer-set",
    "undefined-ram",
}
#: Warnings that suggest that the recording is of another part.
SUGGEST_ANOTHER_PART = {
    "fixed-zero-set",
    "incomplete-transfer-set",
    "short-transfer",
    "unknown-dd",
    "unknown-opcode",
    "wrong-address",
    "wrong-length",
    "wrong-part",
}
# With a larger share of unreadable transfers, the rest are too few to show a root cause. Tuned.
_MAX_UNREADABLE_SHARE = 0.25

OnEvent = Callable[[int, Outcome | None], None]


def _ignore(time: int, outcome: Outcome | None) -> None:
    pass


class Diagnoser:
    """Feed it edges in chunks of any size, and ask for `warnings` at any time.

    Parameters
    ----------
    decoder:
        A new decoder, which the diagnoser feeds. Without DO, key requests are not checked.
    sample_period:
        In nanoseconds; 0 if times are exact.
    evidence:
        For a recording: its sampling artefacts, which are not reported as the host's mistakes.
    set_up:
        Whether the chip was reset and set up before the edges begin.
    on_event:
        Called with the time and the outcome of each transfer, or with None for a change of INH or
        RES, while the decoder's controller has the state just after that event.
    """

    def __init__(
        self,
        decoder: Decoder,
        *,
        sample_period: int = 0,
        evidence: Evidence | None = None,
        set_up: bool = False,
        on_event: OnEvent = _ignore,
    ) -> None:
        self._decoder, self._controller = decoder, decoder.controller
        self._part, self._has_do, self._sample_period = decoder.part, decoder.has_do, sample_period
        self._windows = self._reads = 0
        self._log = Log()
        self._root_causes = RootCauses(self._part)
        self._sets = SetTimer()
        self._clocks = ClockWatch(self._controller, sample_period=sample_period)
        self._on_event = on_event
        self._written, self._was_reset = False, set_up
        self._requested = False
        self._low_since: int | None = None
        self._undefined: tuple[str, ...] = ()
        #: Unwritten cells that were shifted in. Only a note, as the datasheet's sample does it too.
        self._shifted_in: dict[str, None] = {}
        self._is_recording, self._evidence = evidence is not None, evidence or Evidence()
        self._lost_a_write = self._in_lost_increment = self._evidence.starts_inside
        #: The start of the first unreadable transfer, and how many there are.
        self._unreadable_since: int | None = None
        self._unreadable = 0
        self._gaps_passed = 0
        self._wrong_spi_mode: Problem | None = None
        #: The start of the transfer that began a mode, by the code for what that mode ignores.
        self._mode_began: dict[str, int] = {}

    @classmethod
    def of(cls, capture: "Capture", decoder: Decoder, on_event: OnEvent = _ignore) -> "Diagnoser":
        """One for the edges of a recording."""
        period, evidence = capture.sample_period, capture.evidence
        return cls(decoder, sample_period=period, evidence=evidence, on_event=on_event)

    def set_external_clock(self, time: int, hz: float) -> None:
        """Execution times follow the clock. It may be set before the edges are fed."""
        self._clocks.set_external_clock(time, hz)

    def feed(self, edges: Edges) -> list[Decoded]:
        """The transfers that end within `edges`."""
        transfers = []
        for event in self._decoder.feed(edges):
            if isinstance(event, ResetChange):
                self._low_since = None if event.level else event.time
                self._was_reset = True
                self._check_ram(event.time)
                self._clocks.follow_registers(event.time)
                self._on_event(event.time, None)
            else:
                self._windows += 1
                if self._evidence.gaps:
                    self._pass_gaps(event.transfer.start)
                if not self._is_unreadable(event):
                    self._check(event)
                    self._clocks.watch(event)
                elif self._evidence.is_corrupted(event.transfer):
                    event = replace(event, is_reliable=False)
                self._on_event(event.transfer.end, event.outcome)
                transfers.append(event)
        return transfers

    @property
    def warnings(self) -> list[Diagnosis]:
        """The warnings in order of time, as if the traffic ended here."""
        log, dd_set = self._log.copy(), self._controller.dd_set
        self._sets.flush(log)
        evidence = self._evidence
        if dd_set and not (self._lost_a_write or evidence.ends_inside or evidence.gaps):
            if self._controller.in_power_on_reset:
                log.add(dd_set.started, problems.incomplete_set(self._sets.never_sent(dd_set)))
            elif empty := self._controller.undefined_on_display():
                log.add(dd_set.started, problems.undefined_ram(self._part, empty))
        found = log.entries + self._clocks.warnings
        if evidence.timing_assumed:
            found = [w for w in found if w.code not in EXECUTION_TIME_CODES]
        if self._low_since is not None and self._part.reset_pin:
            since = self._low_since / NS_PER_SECOND
            found = [w for w in found if w.code not in _WHILE_HELD_LOW or w.time < since]
            found.append(Diagnosis.of(self._low_since, problems.left_low(self._part)))
        has_warnings = bool(found)
        if self._unreadable_since is not None:
            since = self._unreadable_since / NS_PER_SECOND
            found = [w for w in found if w.code not in _STATEFUL or w.time < since]
        if self._unreadable <= _MAX_UNREADABLE_SHARE * self._windows:
            unfinished = self._decoder.unfinished()
            if cause := self._root_causes.diagnose(unfinished, has_warnings=has_warnings):
                found = [cause, *(warning for warning in found if warning.code in _ELECTRICAL)]
        found += evidence.warnings
        if not found and evidence.no_transfers:
            found = [evidence.no_transfers]
        return sorted(found, key=lambda warning: warning.time)

    @property
    def spoilt_by(self) -> list[str]:
        """The codes of the warnings which mean that transfers were lost or misread."""
        codes = [warning.code for warning in self._evidence.warnings]
        codes += [warning.code for warning in self.warnings if warning.code in BUS_FAULTS]
        return list(dict.fromkeys(codes + ([mode.code] if (mode := self._wrong_spi_mode) else [])))

    @property
    def notes(self) -> list[str]:
        """Facts that are not mistakes, but that the user needs in order to read the result."""
        notes = []
        if self._shifted_in:
            notes.append(
                f"the display is shifted on to {problems.listing(list(self._shifted_in))}, "
                "not written since reset, where a real chip shows random data"
            )
        if self._written and not self._was_reset and (note := problems.never_reset(self._part)):
            notes.append(note)
        if self._reads and not self._has_do:
            notes.append("the capture has no DO, so its key reads show no keys")
        codes = {warning.code for warning in self.warnings}
        if not self._windows and not codes:
            notes.append("there are no transfers: CE never rises and falls")
        if self._is_recording and codes & SUGGEST_ANOTHER_PART:
            notes.append(
                f"if the chip may not be the {self._part.name.upper()}, `lc758xx identify` on this "
                "capture ranks the parts that fit, or drafts a part file"
            )
        return notes

    def _is_unreadable(self, decoded: Decoded) -> bool:
        """Whether sampling or a wrong SPI mode corrupts the transfer. If so, record that."""
        window, transfer = decoded.window, decoded.transfer
        if not self._evidence.is_corrupted(transfer):
            problem = spi_settings.wrong_spi_mode(window, self._part, self._sample_period)
            if not problem:
                return False
            self._log.add(transfer.start, problem, "SPI mode")
            self._wrong_spi_mode = problem
        self._unreadable += 1
        self._lose_state(transfer.start)
        return True

    def _pass_gaps(self, time: int) -> None:
        passed = bisect_left(self._evidence.gaps, time)
        if passed > self._gaps_passed:
            self._gaps_passed = passed
            self._lose_state(self._evidence.gaps[0])

    def _lose_state(self, time: int) -> None:
        """From `time` on, the real chip's state may differ from the model's."""
        if self._unreadable_since is None:
            self._unreadable_since = time
        self._lost_a_write = self._in_lost_increment = True

    def _check(self, decoded: Decoded) -> None:
        window, transfer, outcome = decoded.window, decoded.transfer, decoded.outcome
        self._root_causes.watch(window)
        # On the 3-line bus the start command hides the request, so remember an earlier one.
        self._requested |= window.requested
        writing = transfer.address == self._part.write_address
        self._report(outcome)
        if not writing and not decoded.read:
            # The LC75810's RES clears the address, so the write looks like another chip's.
            if window.address_clocks == 8 and window.first_byte == self._part.write_address:
                self._log.add(transfer.start, ignored_in_reset("write"))
                self._lost_a_write = True
            if problem := spi_settings.reversed_read(transfer, self._part):
                self._log.add(transfer.start, problem)
            return
        self._reads += not writing
        if problem := timing.check_bus(
            window, self._part, self._sample_period, reading=not writing
        ):
            self._log.add(transfer.start, problem)
        if writing:
            self._check_write(outcome)
            return
        if not problem and (problem := timing.check_read(window, self._sample_period)):
            self._log.add(transfer.start, problem)
        if self._has_do and not self._requested and not outcome.ignored:
            self._log.add(transfer.start, problems.read_without_request())
        self._requested = False

    def _report(self, outcome: Outcome) -> None:
        """Log the model's problems, except those that only follow from an earlier one."""
        transfer = outcome.transfer
        if transfer.address == self._part.write_address:
            # If the write that starts increment mode is lost, its data arrive as instructions.
            stray = self._in_lost_increment and transfer.bits in (8, 16)
            self._in_lost_increment = stray and transfer.bits == 8
            if stray:
                return
            increments = isinstance(self._part, DotMatrixPart) and any(
                field.name in ("IM", "IM1") and transfer.data >> field.offset & 1
                for field in outcome.fields
            )
            self._in_lost_increment = outcome.ignored and increments
            if increments and not outcome.ignored:
                self._mode_began["ignored-in-increment-mode"] = transfer.start
            if outcome.sets_mode:
                self._mode_began["ignored-in-sleep"] = transfer.start
        for problem in problems_of(outcome):
            if not (self._lost_a_write and problem.code in _AFTER_A_LOST_WRITE):
                # Every instruction that a mode ignores has the same cause.
                topic = "" if problem.code in _IGNORED_IN_A_MODE else problem.message
                earlier = self._mode_began.get(problem.code)
                self._log.add(transfer.start, problem._replace(earlier=earlier), topic)

    def _check_write(self, outcome: Outcome) -> None:
        transfer = outcome.transfer
        self._written = True
        if outcome.ignored or (outcome.faults and transfers_in_one_window(outcome)):
            self._lost_a_write = True
            return
        if dd_set := self._controller.dd_set:
            self._sets.watch(transfer, dd_set, self._log)
        if outcome.changes:
            action = outcome.action
            shifted = isinstance(action, Instruction) and action.opcode == Opcode.DISPLAY_SHIFT
            self._check_ram(transfer.start, shifted=shifted)

    def _check_ram(self, time: int, *, shifted: bool = False) -> None:
        # A segment driver that changes duty has empty latches for a moment: check it at the end.
        if self._lost_a_write or self._controller.dd_set:
            return
        before, self._undefined = self._undefined, self._controller.undefined_on_display()
        new = [c for c in self._undefined if c not in before and c not in self._shifted_in]
        if shifted:
            self._shifted_in |= dict.fromkeys(new)
        elif new:
            self._log.add(time, problems.undefined_ram(self._part, new))
