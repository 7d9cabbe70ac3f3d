"""A segment driver, as a part file describes it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, Generic, NamedTuple, TypeVar

from lc758xx.parts.part import Part

T = TypeVar("T")

#: A bit of a transfer that may have either level. Lower case, so that it cannot clash with a
#: control bit's name.
DONT_CARE = "x"


def is_display_bit(name: str) -> bool:
    return bool(re.fullmatch(r"D\d+", name))


def is_control_bit(name: str) -> bool:
    return name not in ("0", "1", DONT_CARE, "DD") and not is_display_bit(name)


@dataclass(frozen=True)
class Setting(Generic[T]):
    """One table of the datasheet's "Control Data Functions".

    A part that lacks the setting has no bits and one value.
    """

    #: The control bits that choose the value. The first is bit 0 of the code.
    bits: tuple[str, ...]
    #: The value for every code, reserved ones too.
    values: tuple[T, ...]
    #: The codes that the datasheet does not list.
    reserved: frozenset[int] = frozenset()

    def levels(self, code: int) -> dict[str, int]:
        """The level of each control bit in a code."""
        return {name: code >> place & 1 for place, name in enumerate(self.bits)}

    def code(self, levels: Mapping[str, int]) -> int:
        """The code that these control bits form. A bit that is not given counts as 0."""
        return sum(levels.get(name, 0) << place for place, name in enumerate(self.bits))

    def lowest(self, rank: Callable[[T], Any]) -> dict[str, int]:
        """The control bits that select the value of lowest `rank`, avoiding reserved codes."""
        ranked = ((code in self.reserved, rank(v), code) for code, v in enumerate(self.values))
        return self.levels(min(ranked)[-1])


class Mode(NamedTuple):
    #: Sleep, or on a part without keys "power saving". The ports work in both.
    asleep: bool
    #: The KS lines that are high in standby; bit 0 is KS1.
    scan_lines: int


class ClockPin(Enum):
    """What the last port (P9/S77, P5/S57) does."""

    LOW = "low"
    HIGH = "high"
    CLOCK = "clock"
    SEGMENT = "segment"


@dataclass(frozen=True)
class TransferLayout:
    """One of the transfers that together fill the display."""

    duty: int
    #: The direction data in wire order, such as "001". It ends the transfer. Empty on a part
    #: that has only one transfer.
    dd: str
    #: A name for every bit in wire order: "D17", a control bit such as "SC", a fixed "0" or "1",
    #: `DONT_CARE` or "DD".
    bits: tuple[str, ...]
    #: Whether a host with a small glass may leave it out.
    optional: bool = False


class ThreeLineBus(NamedTuple):
    """The commands of the 3-line bus, as bytes that are sent least significant bit first."""

    address: int
    start: int
    stop: int


@dataclass(frozen=True, kw_only=True, eq=False)
class SegmentPart(Part):
    """A driver that shows its display data directly.

    `duties` is in the order of `transfers`, unless control bits choose the duty. Then, like
    `biases` and `contrasts`, it holds its setting's distinct values in the order of their codes.
    """

    #: Where control bits choose the duty, a DD has a layout at each duty that uses it.
    transfers: tuple[TransferLayout, ...]
    #: Less than `register_bits` on a part that lets the host leave out a transfer's first bits.
    shortest_transfer_bits: int
    #: Whether a pin's first display bit is on its last COM line, rather than on COM1.
    commons_reversed: bool
    #: The n of each Dn that has a place on the glass but is in no transfer.
    unused_bits: frozenset[int]
    #: Without a power-on reset, the chip drives the glass from power-on, with undefined data.
    has_power_on_reset: bool
    three_line_bus: ThreeLineBus | None
    #: The KS lines that are high during reset; bit 0 is KS1.
    reset_scan_lines: int
    #: The number of the port that `clock_pin` controls, if there is one.
    clock_port: int | None

    #: OC: whether the OSC pin supplies the clock.
    external_clock: Setting[bool]
    #: S0, S1 or BU.
    mode: Setting[Mode]
    #: K0, K1: how many KS pins, from KS1 up, are segments.
    scan_segments: Setting[int]
    #: P0 to P3: how many ports, from P1 up, replace segments. Each follows its pin's COM1 bit.
    port_count: Setting[int]
    #: PC50, PC51 or PC90, PC91.
    clock_pin: Setting[ClockPin]
    #: SC: whether every segment gets the off waveform.
    blank: Setting[bool]
    #: KSC.
    scan_disabled: Setting[bool]
    #: FC0 to FC2.
    frame_ticks: Setting[int]
    #: CT0 to CT2, in percent.
    contrast: Setting[int]
    #: DR: the bias's denominator.
    bias: Setting[int]
    #: DT: the number of COM lines. If it has no bits, each transfer's DD sets the duty.
    duty: Setting[int]
    #: CU: a weaker LCD drive, with no effect on the logic.
    low_current: Setting[bool]

    @property
    def settings(self) -> tuple[Setting[Any], ...]:
        return tuple(value for value in vars(self).values() if isinstance(value, Setting))

    @property
    def power_on_address(self) -> int:
        # Not the 3-line address, or the end of a transfer that was under way at power-on would be
        # taken for a start command.
        return self.three_line_bus.address ^ 0xFF if self.three_line_bus else 0x00

    @property
    def takes_short_transfers(self) -> bool:
        return self.shortest_transfer_bits < self.register_bits

    @property
    def dds(self) -> tuple[str, ...]:
        """Each value of DD once, in the order of `transfers`."""
        return tuple(dict.fromkeys(layout.dd for layout in self.transfers))

    def transfers_at(self, duty: int) -> tuple[TransferLayout, ...]:
        return tuple(layout for layout in self.transfers if layout.duty == duty)

    def display_bit(self, *, duty: int, segment: int, common: int) -> int | None:
        """The n of the display bit Dn where S`segment` crosses COM`common`.

        None if that bit is unused, or if the pin is a COM at this duty; the pins after it then
        move up.
        """
        pins = [p.segment for p in self.outputs if p.is_segment_at(duty)]
        if segment not in pins:
            return None
        bit = pins.index(segment) * duty + (duty + 1 - common if self.commons_reversed else common)
        return None if bit in self.unused_bits else bit

    def display_bits(self, duty: int) -> dict[int, tuple[int, int]]:
        """The row and column in a picture of each display bit Dn, by n."""
        places = {
            self.display_bit(duty=duty, segment=column + 1, common=row + 1): (row, column)
            for column in range(self.segment_count)
            for row in range(duty)
        }
        return {bit: place for bit, place in places.items() if bit}
