"""How a controller interpreted a transfer. `traffic/decoding/` turns these into text."""

from typing import NamedTuple

from lc758xx.parts.dot_matrix import Format
from lc758xx.parts.segment import TransferLayout

#: The value of each field of an instruction, by its name.
Values = dict[str, int]


class ForAnotherChip(NamedTuple):
    """Any other address. That is not a fault: tuners and volume chips share the bus."""


class ReadKeys(NamedTuple):
    #: How many clocks come before KD1.
    offset: int


# The dot-matrix parts.


class Instruction(NamedTuple):
    opcode: int
    form: Format
    #: None if the transfer was too short for `form`.
    values: Values | None
    #: Whether it took its address from increment mode.
    continued: bool = False


class NoInstruction(NamedTuple):
    """Fewer bits than any instruction has."""


class UnknownInstruction(NamedTuple):
    """No instruction has this opcode."""


class NoDatum(NamedTuple):
    """In increment mode, anything but the next datum."""


class WriteInReset(NamedTuple):
    """The LC75810 does not decode while RES is low."""


def characters(values: Values) -> list[int]:
    """The codes of a DCRAM write: one, or several in super-increment mode."""
    return [code for name, code in values.items() if name.startswith("AC")]


# The segment drivers.


class LoadLatch(NamedTuple):
    layout: TransferLayout
    data: int
    #: A mask of the display bits in `data` that this transfer sent.
    display: int


class ShortWrite(NamedTuple):
    """Too few bits to fill a latch."""


class WriteToNoLatch(NamedTuple):
    #: In wire order, such as "011".
    dd: str


class Command(NamedTuple):
    """The 3-line bus's start or stop command."""

    starts: bool


Action = (
    ForAnotherChip
    | ReadKeys
    | Instruction
    | NoInstruction
    | UnknownInstruction
    | NoDatum
    | WriteInReset
    | LoadLatch
    | ShortWrite
    | WriteToNoLatch
    | Command
)
