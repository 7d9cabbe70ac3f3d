"""The datasheets' rules that a transfer can break. Messages are in `traffic/diagnosis/`."""

from enum import Enum, auto
from typing import Any, NamedTuple

from lc758xx.parts.dot_matrix import Opcode
from lc758xx.parts.segment import Setting


class TooShort(NamedTuple):
    needed: int


class TooLong(NamedTuple):
    """Data is right-aligned, so the first bits fall out of the shift register."""

    needed: int


class UnknownCode(NamedTuple):
    """An opcode, a DD or a 3-line command that the part does not have."""

    code: int


class FixedZeroSet(NamedTuple):
    """A 1 where the datasheet fixes a 0."""


class FixedOneCleared(NamedTuple):
    """A 0 where the part file fixes a 1."""


class ReservedValue(NamedTuple):
    """A value that the datasheet's table leaves out, in a field of a dot-matrix instruction."""

    field: str
    value: int
    #: Given where the limit depends on it.
    duty: int | None = None


class ReservedSetting(NamedTuple):
    """The same, in a segment driver's control bits."""

    setting: Setting[Any]
    code: int


class NoSuchAddress(NamedTuple):
    #: A RAM, or the LC75810's HA or VA.
    memory: str
    address: int
    size: int


class Asleep(NamedTuple):
    """The instruction does not run in sleep mode."""

    #: SP or BU.
    bit: str


class InIncrementMode(NamedTuple):
    memory: str


class TooEarly(NamedTuple):
    """The transfer is ignored until another instruction has been executed."""

    awaited: Opcode


class ShownTooEarly(NamedTuple):
    """The display went on before an instruction that the datasheet asks for."""

    awaited: Opcode


class InReset(NamedTuple):
    #: The power-on reset, rather than RES.
    power_on: bool


class ClockOutputInSleep(NamedTuple):
    port: int


class AddressWrapped(NamedTuple):
    """Increment mode ran off the end of a RAM whose size is not a power of two."""

    memory: str
    last: int


class Assumption(Enum):
    """The datasheet is silent, so the behaviour is assumed."""

    LONG_WRITE_RESTARTS_INCREMENT = auto()
    INCREMENT_GOES_ON = auto()
    NEW_DUTY_CLEARS_VA = auto()
    SECOND_PATTERN_STAYS = auto()
    LONE_CHARACTER_IS_STORED = auto()
    LONE_PATTERN_IS_STORED = auto()


Fault = (
    TooShort
    | TooLong
    | UnknownCode
    | FixedZeroSet
    | FixedOneCleared
    | ReservedValue
    | ReservedSetting
    | NoSuchAddress
    | Asleep
    | InIncrementMode
    | TooEarly
    | ShownTooEarly
    | InReset
    | ClockOutputInSleep
    | AddressWrapped
    | Assumption
)
