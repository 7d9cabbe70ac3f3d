"""What every register-level controller does, whatever its family."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

from lc758xx.parts import Part
from lc758xx.parts.dot_matrix import GLYPH_WIDTH, Field
from lc758xx.parts.part import KEY_COUNT
from lc758xx.sim.model import actions, faults
from lc758xx.sim.model.controls import Controls
from lc758xx.sim.model.outcome import Outcome, Update

if TYPE_CHECKING:
    from lc758xx.sim.signals import Transfer

_KEY_DATA = {f"KD{n + 1}": Field(n, 1) for n in range(KEY_COUNT)} | {"SA": Field(KEY_COUNT, 1)}


class DdSet(NamedTuple):
    """A segment driver's progress through the set of transfers that fills its display.

    A new set begins after a complete one, when a DD comes again, and when the duty changes.
    """

    #: When CE rose for the set's first transfer, in ns.
    started: int
    #: Direction data in wire order, such as "001". The set is complete if none is missing.
    arrived: tuple[str, ...]
    missing: tuple[str, ...]


class Controller(ABC):
    """The registers and RAMs of a chip, and the transfers that change them. It has no timing.

    Attributes
    ----------
    registers:
        Every setting, under its datasheet name.
    dd_set:
        The latest set of a segment driver's transfers. None before the first, and on other parts.
    """

    part: Part

    def __init__(self, part: Part, registers: dict[str, int]) -> None:
        self.part = part
        self.registers = registers
        self.dd_set: DdSet | None = None
        self._reset_level = 1
        # Caches: calculated on demand, and cleared when their inputs change.
        self._controls: Controls | None = None
        self._rows: dict[int, int] = {}

    def execute(self, transfer: "Transfer") -> Outcome:
        """Act on one CE-high window, as the chip does when CE falls."""
        outcome = Outcome(self.part, transfer)
        if transfer.address == self.part.write_address:
            self._write(transfer, outcome)
        elif self.part.keys and transfer.address == self.part.keys.read_address:
            self._read_keys(transfer, outcome)
        else:
            self._other_address(transfer, outcome)
        if outcome.changes:
            self._rows.clear()
        return outcome

    @property
    def reset_level(self) -> int:
        """The level of INH or RES, which rest high. A part with neither ignores it."""
        return self._reset_level

    @reset_level.setter
    def reset_level(self, level: int) -> None:
        if self.part.reset_pin and bool(level) != self._reset_level:
            self._reset_level = int(bool(level))
            if not level:
                self._reset_pin_fell()
            self._controls = None
            self._rows.clear()

    @property
    def controls(self) -> Controls:
        """The settings for the other blocks: the same object until one may have changed."""
        if self._controls is None:
            self._controls = self._work_out_controls()
        return self._controls

    def row(self, slot: int) -> int:
        """The dots that are lit on COM(`slot` + 1); bit 0 is S1."""
        if slot not in self._rows:
            self._rows[slot] = self._work_out_row(slot)
        return self._rows[slot]

    @property
    def in_power_on_reset(self) -> bool:
        """Whether a segment driver still waits for its first whole set of transfers."""
        return False

    @property
    def digit_width(self) -> int:
        """The dots across a digit: 6 in the LC75810's 6-dot mode, otherwise 5."""
        return GLYPH_WIDTH

    @property
    @abstractmethod
    def external_clock(self) -> bool:
        """Whether OC is 1."""

    @property
    @abstractmethod
    def asleep(self) -> bool:
        """Whether the chip is in sleep mode, which the LC75810 calls power saving mode."""

    @property
    @abstractmethod
    def state_class(self) -> Hashable:
        """The part of the state that decides how the next transfer is treated, as a named tuple."""

    @abstractmethod
    def undefined_on_display(self) -> tuple[str, ...]:
        """The RAM cells that the glass shows now, though they were never written or were reset."""

    @abstractmethod
    def _write(self, transfer: "Transfer", outcome: Outcome) -> None: ...

    @abstractmethod
    def _work_out_controls(self) -> Controls: ...

    @abstractmethod
    def _work_out_row(self, slot: int) -> int: ...

    @abstractmethod
    def _key_read_fault(self) -> faults.Fault | None:
        """Why DO would stay released through a key read, if it would."""

    def _reset_pin_fell(self) -> None:  # noqa: B027
        """Most parts keep their registers, and only their outputs follow the pin."""

    def _set(self, outcome: Outcome, /, **values: int) -> None:
        for name, new in values.items():
            if (old := self.registers[name]) != new:
                self.registers[name] = new
                self._controls = None
                outcome.changes.append(Update(name, old, new))

    def _read_keys(self, transfer: "Transfer", outcome: Outcome) -> None:
        # DO moves on when CL falls, so a clock that starts low rises once before KD1.
        offset = 0 if transfer.cl_idle_high else 1
        outcome.action = actions.ReadKeys(offset)
        outcome.lay_out(_KEY_DATA, offset)
        if (fault := self._key_read_fault()) is not None:
            outcome.refuse(fault)
        elif transfer.bits < len(_KEY_DATA):
            outcome.warn(faults.TooShort(len(_KEY_DATA)))

    def _other_address(self, transfer: "Transfer", outcome: Outcome) -> None:  # noqa: B027
        """Handle a transfer to any other address. Most parts ignore it."""
