"""The dot-matrix controllers: LC75818, LC75816 and LC75810."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from lc758xx.parts.part import KeyScan, OutputPin, Part, Range, Ranges, numbered

GLYPH_WIDTH = 5
GLYPH_HEIGHT = 9
#: Character codes below this select CGRAM.
CGRAM_SIZE = 16
#: The length of one COM slot, by the FC bit.
SLOT_TICKS = (384, 192)
#: The LC75810's super-increment write: how many characters it can hold, and its time for each
#: byte of the transfer after the first.
SUPER_INCREMENT_CHARACTERS = range(2, 17)
SUPER_INCREMENT_US_PER_BYTE = 13.5


class Opcode(IntEnum):
    """The last four bits of an instruction: the high half of its last byte."""

    SET_DISPLAY_TECHNIQUE = 0x8
    DISPLAY_ON_OFF = 0x4
    #: "Display scroll" on the LC75810.
    DISPLAY_SHIFT = 0xC
    #: "Set AC and SC addresses" on the LC75810.
    SET_AC = 0x2
    DCRAM_WRITE = 0xA
    #: "ALATCH data write" on the LC75810.
    ADRAM_WRITE = 0x6
    CGRAM_WRITE = 0xE
    SET_CONTRAST = 0x1
    SET_PORTS = 0x9


class Field(NamedTuple):
    """A run of bits in an instruction, least significant first. Offset 0 is sent first."""

    offset: int
    width: int


@dataclass(frozen=True)
class Format:
    """The layout of one instruction. Bits in no field are "don't care"."""

    title: str
    bits: int
    #: At the typical oscillator rate.
    execution_us: float
    fields: Mapping[str, Field]


def _format(title: str, execution_us: float, layout: str) -> Format:
    """Read a row of the instruction table: ``NAME:width`` in wire order, without the opcode.

    X is "don't care". ZERO is a bit that the datasheet fixes at 0.
    """
    fields, offset = {}, 0
    for item in [*layout.split(), "OPCODE:4"]:
        name, _, width = item.partition(":")
        field = Field(offset, int(width or 1))
        if name != "X":
            fields[name] = field
        offset += field.width
    return Format(title, offset, execution_us, fields)


@dataclass(frozen=True, kw_only=True, eq=False)
class DotMatrixPart(Part):
    """A controller with a character generator."""

    #: Five-dot digits on the glass.
    digits: int
    dcram_size: int
    #: 0 on a part that has an ALATCH in its place.
    adram_size: int
    formats: Mapping[Opcode, Format]
    #: The LC75810's WM = 1 form of the CGRAM write.
    double_cgram_format: Format | None = None
    #: Smooth scrolling by dots, with the 6-dot width and the three display structures.
    scrolls: bool = False
    #: If not 0, nothing runs until the first "set display technique", which takes this long.
    start_up_us: float = 0
    #: The execution time of a "display on/off control" that enters sleep.
    sleep_entry_us: float = 27
    #: The bottom of the oscillator's spread with the recommended resistor and capacitor.
    slowest_oscillator_hz: int = 210_000

    @property
    def reset_stops_bus(self) -> bool:
        return self.reset_pin == "RES"


_TECHNIQUE = "set display technique"
_ON_OFF = "display on/off control"
_PORTS = "set key scan output port/general-purpose output port state"

_LC75818_FORMATS = {
    Opcode.SET_DISPLAY_TECHNIQUE: _format(_TECHNIQUE, 0, "DT:2 FC OC"),
    Opcode.DISPLAY_ON_OFF: _format(_ON_OFF, 0, "DG:16 M A SC SP"),
    Opcode.DISPLAY_SHIFT: _format("display shift", 27, "M A RL X"),
    Opcode.SET_AC: _format("set AC address", 27, "DA:6 X:2 RA:4"),
    Opcode.DCRAM_WRITE: _format("DCRAM data write", 27, "AC:8 DA:6 X:2 IM X:3"),
    Opcode.ADRAM_WRITE: _format("ADRAM data write", 27, "AD:5 X:3 RA:4 X:4 IM X:3"),
    Opcode.CGRAM_WRITE: _format("CGRAM data write", 27, "CD:45 X:3 CA:8 X:4"),
    Opcode.SET_CONTRAST: _format("set display contrast", 0, "CT:4 X:4 CTC X:3"),
    Opcode.SET_PORTS: _format(_PORTS, 0, "KC:6 PC4:2 PC:3 X"),
}

_LC75816_FORMATS = _LC75818_FORMATS | {
    Opcode.SET_DISPLAY_TECHNIQUE: _format(_TECHNIQUE, 0, "DT:2 FC X"),
    Opcode.DISPLAY_ON_OFF: _format(_ON_OFF, 0, "DG:13 X:3 M A SC SP"),
    Opcode.SET_PORTS: _format(_PORTS, 0, "KC:6 X:2 PC:2 KP:2"),
}

# The LC75810's text gives times for its RAM writes only; the others are assumed from the LC75818.
_LC75810_FORMATS = {
    Opcode.SET_DISPLAY_TECHNIQUE: _format(_TECHNIQUE, 0, "OZ:2 DW X:5 DT:2 FC ZERO"),
    Opcode.DISPLAY_ON_OFF: _format(_ON_OFF, 0, "DG:16 M A SC BU"),
    Opcode.DISPLAY_SHIFT: _format("display scroll", 27, "HS:3 X:5 VS:4 X:4 RL DU X ZERO"),
    Opcode.SET_AC: _format("set AC and SC addresses", 27, "HA:3 X:5 VA:4 X:4 DA:6 X:5 ZERO"),
    Opcode.DCRAM_WRITE: _format("DCRAM data write", 27, "AC:8 DA:6 X:2 IM1 IM2 X ZERO"),
    Opcode.ADRAM_WRITE: _format("ALATCH data write", 0, "AD:80 X:3 ZERO"),
    Opcode.CGRAM_WRITE: _format("CGRAM data write", 27, "CD:45 X:3 CA:8 WM X:2 ZERO"),
    Opcode.SET_CONTRAST: _format("set display contrast", 0, "CT:4 X:4 CTC X:2 ZERO"),
}

_KEYS = KeyScan(read_address=0x43, period_ticks=2304, request_ticks=4800)
#: The adjuster off, then CT = 0 to 10.
_CONTRASTS = (100, *range(94, 63, -3))
_RANGES = Ranges(
    vlcd=Range(4.5, 10.0),
    vlcd_with_contrast=Range(7.0, 10.0),
    oscillator_hz=Range(150_000, 600_000),
)


def _segments_sharing_commons(count: int) -> list[OutputPin]:
    """S1 to S`count`, of which the last two double as COM10 and COM9; then COM1 to COM8."""
    return [
        *(OutputPin(segment=n) for n in range(1, count - 1)),
        OutputPin(segment=count - 1, common=10),
        OutputPin(segment=count, common=9),
        *(OutputPin(common=n) for n in range(1, 9)),
    ]


LC75818 = DotMatrixPart(
    name="lc75818",
    summary="16 dot-matrix digits, 30 keys, 4 ports",
    outputs=(
        *(OutputPin(segment=n) for n in range(1, 81)),
        *(OutputPin(common=n) for n in range(1, 11)),
        *(OutputPin(scan=n) for n in range(1, 7)),
        *(OutputPin(port=n) for n in range(1, 5)),
    ),
    package="LC75818PT",
    pin_numbers=numbered("S", 1, 80)
    | numbered("COM", 90, 81)
    | numbered("KS", 91, 96)
    | numbered("KI", 97, 101)
    | numbered("P", 102, 105)
    | {"VDD": 106, "VLCD": 107, "VSS": 113}
    | {"OSC": 115, "INH": 116, "DO": 117, "CE": 118, "CL": 119, "DI": 120},
    ranges=replace(_RANGES, vdd=Range(2.7, 3.6), external_clock_hz=Range(100_000, 600_000)),
    write_address=0x42,
    register_bits=64,
    keys=_KEYS,
    reset_pin="INH",
    oscillator_hz=300_000,
    has_external_clock=True,
    duties=(8, 9, 10),
    biases=(4,),
    contrasts=_CONTRASTS,
    longest_frame_ticks=3840,
    longest_execution_us=108,
    digits=16,
    dcram_size=64,
    adram_size=16,
    formats=_LC75818_FORMATS,
    start_up_us=108,
)

LC75816 = DotMatrixPart(
    name="lc75816",
    summary="13 dot-matrix digits, 30 keys, 2 ports",
    outputs=(
        *_segments_sharing_commons(65),
        *(OutputPin(scan=n, port=n if n <= 2 else None) for n in range(1, 7)),
    ),
    package="LC75816W",
    pin_numbers=numbered("S", 1, 65)
    | numbered("COM", 73, 66)
    | numbered("KS", 74, 79)
    | numbered("KI", 80, 84)
    | {"VDD": 85, "VLCD": 86, "VSS": 92, "INH": 96, "DO": 97, "CE": 98, "CL": 99, "DI": 100},
    other_packages={
        "LC75816E": numbered("S", 3, 67)
        | numbered("COM", 75, 68)
        | numbered("KS", 76, 81)
        | numbered("KI", 82, 86)
        | {"VDD": 87, "VLCD": 88, "VSS": 94, "INH": 98, "DO": 99, "CE": 100, "CL": 1, "DI": 2}
    },
    ranges=replace(_RANGES, vdd=Range(4.5, 6.0)),
    write_address=0x42,
    register_bits=64,
    keys=_KEYS,
    reset_pin="INH",
    oscillator_hz=300_000,
    has_external_clock=False,
    duties=(8, 9, 10),
    biases=(4,),
    contrasts=_CONTRASTS,
    longest_frame_ticks=3840,
    longest_execution_us=27,
    digits=13,
    dcram_size=52,
    adram_size=13,
    formats=_LC75816_FORMATS,
)

LC75810 = DotMatrixPart(
    name="lc75810",
    summary="16 dot-matrix digits, smooth scrolling",
    outputs=tuple(_segments_sharing_commons(80)),
    package="LC75810T",
    pin_numbers=numbered("S", 1, 80)
    | numbered("COM", 88, 81)
    | {"VDD": 89, "VLCD": 90, "VSS": 95, "RES": 97, "CE": 98, "CL": 99, "DI": 100},
    other_packages={
        "LC75810E": numbered("S", 3, 82)
        | numbered("COM", 90, 83)
        | {"VDD": 91, "VLCD": 92, "VSS": 97, "RES": 99, "CE": 100, "CL": 1, "DI": 2}
    },
    ranges=replace(_RANGES, vdd=Range(2.7, 6.0)),
    write_address=0x4E,
    register_bits=144,
    keys=None,
    reset_pin="RES",
    oscillator_hz=300_000,
    has_external_clock=False,
    duties=(8, 9, 10),
    biases=(4,),
    contrasts=_CONTRASTS,
    longest_frame_ticks=3840,
    longest_execution_us=229.5,
    digits=16,
    dcram_size=64,
    adram_size=0,
    formats=_LC75810_FORMATS,
    double_cgram_format=_format(
        "CGRAM data write", 40.5, "CD1:45 X:3 CA1:8 CD2:45 X:3 CA2:8 WM X:2 ZERO"
    ),
    scrolls=True,
)
