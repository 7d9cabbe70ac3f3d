"""Explains why the glass is blank. This is not a warning: hosts turn the display off on purpose."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from lc758xx.parts import DotMatrixPart, SegmentPart
from lc758xx.sim.model.actions import ForAnotherChip
from lc758xx.sim.model.controller import Controller, Outcome
from lc758xx.sim.model.dot_matrix import DotMatrixState
from lc758xx.sim.traffic.decoding.segment_words import bit_values
from lc758xx.sim.traffic.diagnosis.problems import MISSED_SET_UP
from lc758xx.sim.traffic.diagnosis.rules import transfers_in_one_window


class Reason(NamedTuple):
    #: Stable, and in kebab case. docs/verify/scripts.md lists them all.
    code: str
    message: str


NO_WRITE = Reason("no-write", "no write has reached the chip since power-on")
_SETTLING = Reason(
    "settling", "the display is on, but has not shown a whole frame since the last change"
)
_ON_OFF = '"display on/off control"'


class BlankReasons:
    """Follows a controller, and can then say why the glass would be blank at any moment.

    The caller must know that the glass is blank: this class does not look at the dots.
    """

    def __init__(self, controller: Controller, *, set_up: bool = False) -> None:
        self._controller, self._part = controller, controller.part
        self._set_up = self._written = set_up
        self._refused = False
        self._other_address: int | None = None
        self._mode_was_set = set_up and not controller.registers.get("SC")
        self._arrived: set[str] = set()
        #: From each time on, why the display is off, or None if it is on. While it is on, each
        #: write that changes anything adds an entry.
        self._times, self._reasons = array("q", [0]), [self._reason()]
        self._nothing_lit = Reason(
            "nothing-lit",
            "the display is on, but every display bit that reaches the glass is 0"
            if isinstance(self._part, SegmentPart)
            else "the display is on, but the digits that are on hold only blank or unwritten "
            "characters; check the AC address, DG and the CGRAM patterns",
        )

    @property
    def heard_nothing(self) -> bool:
        """Whether no write has come, for any address."""
        return not self._written and self._other_address is None

    def watch(self, time: int, outcome: Outcome | None) -> None:
        """Record a transfer's outcome or, with None, a change of INH or RES."""
        part, controller = self._part, self._controller
        if outcome is None:
            self._mode_was_set &= part.reset_pin != "RES"
        elif not outcome.transfer.bits:
            return  # CE alone, as when a host sets its pins up.
        elif (address := outcome.transfer.address) == part.write_address:
            self._written = True
            self._refused |= outcome.ignored or transfers_in_one_window(outcome) > 0
            self._mode_was_set |= outcome.sets_mode
            self._arrived.update(controller.dd_set.arrived if controller.dd_set else ())
        elif self._other_address is None and isinstance(outcome.action, ForAnotherChip):
            self._other_address = address
        reason = self._reason()
        if reason != self._reasons[-1] or (reason is None and outcome and outcome.changes):
            self._times.append(time)
            self._reasons.append(reason)

    def at(self, time: int, *, settling: int) -> Reason:
        """`settling` is how long the glass takes to show a write. Both are in nanoseconds."""
        index = bisect_right(self._times, time) - 1
        recent = index and time < self._times[index] + settling
        return self._reasons[index] or (_SETTLING if recent else self._nothing_lit)

    def history(self, *, settling: int) -> Iterator[tuple[int, Reason]]:
        """Each time at which the reason changes, with the new reason."""
        last = None
        for time in sorted({*self._times, *(time + settling for time in self._times)}):
            if (reason := self.at(time, settling=settling)) != last:
                yield time, (last := reason)

    def _reason(self) -> Reason | None:
        part, controller = self._part, self._controller
        if not controller.reset_level and part.reset_pin == "RES":
            return Reason("reset", "RES is low, which holds the chip in reset")
        if not controller.reset_level:
            return Reason("inhibited", "INH is low, which holds the display off")
        if not self._written and self._other_address is not None:
            return Reason(
                "other-address",
                f"no write is for the chip's address, {part.write_address:02X}H; the first "
                f"transfer goes to another, {self._other_address:02X}H",
            )
        if not self._written:
            return NO_WRITE
        if controller.asleep and not controller.in_power_on_reset:
            mode = "sleep mode" if part.keys else "power saving mode"
            return Reason("sleep", f"the chip is in {mode} ({self._sleep_bits()})")
        if isinstance(part, SegmentPart):
            return self._segment_reason(part)
        return self._dot_matrix_reason()

    def _sleep_bits(self) -> str:
        part, registers = self._part, self._controller.registers
        if isinstance(part, DotMatrixPart):
            return "BU=1" if part.scrolls else "SP=1"
        assert isinstance(part, SegmentPart)
        return " ".join(f"{name}={registers[name]}" for name in part.mode.bits)

    def _segment_reason(self, part: SegmentPart) -> Reason | None:
        controller = self._controller
        if controller.in_power_on_reset:
            duty = controller.controls.frame.duty
            needed = (each.dd for each in part.transfers_at(duty) if not each.optional)
            missing = ", ".join(dd for dd in needed if dd not in self._arrived)
            what = f"DD {missing}" if missing else "its transfer"
            return Reason(
                "incomplete-set",
                f"the chip is still in its power-on reset, and waits for {what}{self._hint}",
            )
        code = part.blank.code(controller.registers)
        if part.blank.values[code]:
            bits = bit_values(part.blank, code)
            return Reason("display-off", f"the display is off: {bits} turns every segment off")
        return None

    def _dot_matrix_reason(self) -> Reason | None:
        state, registers = self._controller.state_class, self._controller.registers
        if isinstance(state, DotMatrixState) and state.mode == "before set-up":
            return Reason(
                "no-setup",
                'the chip has had no set-up: it ignores everything until "set display technique"; '
                + MISSED_SET_UP,
            )
        if not self._mode_was_set:
            return Reason(
                "no-setup", f"the display is off: no {_ON_OFF} has turned it on{self._hint}"
            )
        if registers["SC"]:
            setting = "SC=1, which holds every line at 0 V"
        elif not registers["M"] and not registers["A"]:
            setting = "M=0 and A=0"
        elif not registers["DG"]:
            setting = "no DG bit set, so no digit is on"
        else:
            return None
        return Reason("display-off", f"the display is off: the last {_ON_OFF} has {setting}")

    @property
    def _hint(self) -> str:
        if self._refused:
            return "; some writes were ignored, as the warnings say"
        return "" if self._set_up else f"; {MISSED_SET_UP}"
