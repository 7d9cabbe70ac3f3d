"""The result of executing one transfer."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from lc758xx.parts import Part
from lc758xx.parts.dot_matrix import Field
from lc758xx.sim.model.actions import Action, ForAnotherChip
from lc758xx.sim.model.faults import Fault

if TYPE_CHECKING:
    from lc758xx.sim.signals import Transfer


class BitField(NamedTuple):
    """A run of bits in a transfer, under its datasheet name. Offset 0 was sent first."""

    name: str
    offset: int
    width: int


class Update(NamedTuple):
    """A RAM cell ("DCRAM[0A]"), a display bit ("D17") or a register ("FC") that changed."""

    name: str
    #: None for a RAM cell that was undefined.
    old: int | None
    new: int


class Outcome:
    """The result of `Controller.execute`, as plain data.

    Attributes
    ----------
    action:
        How the chip interpreted the transfer.
    ignored:
        Whether the chip refused a transfer that was meant for it. `faults` says why.
    changed_cells:
        The address and the new value of each RAM cell in `changes`, by its name there.
    execution_us:
        How long the host must now wait, at the typical oscillator rate.
    sets_mode:
        Whether it set sleep or normal mode, even if the chip was already in that mode.
    """

    def __init__(self, part: Part, transfer: "Transfer") -> None:
        self.part, self.transfer = part, transfer
        self.action: Action = ForAnotherChip()
        self.ignored = self.sets_mode = False
        self.execution_us = 0.0
        self.faults: list[Fault] = []
        self.changes: list[Update] = []
        self.changed_cells: dict[str, tuple[int, int]] = {}
        self._layout: Mapping[str, Field] = {}
        self._offset = 0

    @property
    def fields(self) -> tuple[BitField, ...]:
        """In wire order. Bits in no field are "don't care". A key read's fields lie in DO."""
        return tuple(
            BitField(name, self._offset + offset, width)
            for name, (offset, width) in self._layout.items()
            if self._offset + offset + width <= self.transfer.bits
        )

    def __repr__(self) -> str:
        return f"<Outcome {self.action} {self.faults}>"

    # The rest is for controllers, which fill an outcome in as they decode.

    def lay_out(self, layout: Mapping[str, Field], offset: int) -> None:
        self._layout, self._offset = layout, offset

    def warn(self, fault: Fault) -> None:
        self.faults.append(fault)

    def refuse(self, fault: Fault) -> None:
        self.faults.append(fault)
        self.ignored = True
        self.execution_us = 0
