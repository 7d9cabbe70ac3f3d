"""What the build needs to know about a board."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum
from pathlib import Path
from typing import NamedTuple


class ConfigurationRate(IntEnum):
    """The range of the clock with which an iCE40 reads its flash, by its code in a bitstream."""

    #: At most 17 MHz. It is every iCE40's default, and any flash keeps up.
    LOW = 0
    #: At most 45 MHz.
    MEDIUM = 1
    #: At most 50 MHz on an HX, and 71 MHz on an UltraPlus.
    HIGH = 2


class Device(NamedTuple):
    logic_cells: int
    block_rams: int
    packages: tuple[str, ...]
    #: From power-on until the pins are active, by `ConfigurationRate`.
    configuration_ms: tuple[int, int, int]
    #: Whether it has the 48 MHz RC oscillator.
    has_oscillator: bool = False


# Lattice's LP/HX data sheet (DS1040) gives typical times only.
_1K_MS, _8K_MS = (53, 25, 13), (230, 110, 70)
# The UltraPlus data sheet (FPGA-DS-02008) gives maxima. The smaller iCE5LP4K's were not checked.
_5K_MS = (140, 50, 26)

#: The iCE40s that have room for a part. nextpnr uses the whole 8K die in the 4K devices.
DEVICES = {
    "iCE40HX1K": Device(1280, 16, ("CB132", "TQ144", "VQ100"), _1K_MS),
    "iCE40LP1K": Device(
        1280, 16, ("CB121", "CB81", "CM121", "CM36", "CM49", "CM81", "QN84"), _1K_MS
    ),
    "iCE40HX4K": Device(7680, 32, ("BG121", "CB132", "TQ144"), _8K_MS),
    "iCE40LP4K": Device(7680, 32, ("CM121", "CM225", "CM81"), _8K_MS),
    "iCE40HX8K": Device(7680, 32, ("BG121", "CB132", "CM225", "CT256"), _8K_MS),
    "iCE40LP8K": Device(7680, 32, ("CM121", "CM225", "CM81"), _8K_MS),
    "iCE40UP5K": Device(5280, 30, ("SG48", "UWG30"), _5K_MS, has_oscillator=True),
    "iCE5LP4K": Device(3520, 20, ("SG48",), _5K_MS, has_oscillator=True),
}

#: What the RC oscillator's divider can give.
OSCILLATOR_RATES_HZ = (48_000_000, 24_000_000, 12_000_000, 6_000_000)
OSCILLATOR_TOLERANCE = 0.10

#: The commands that can load a board, by the names that board files use.
PROGRAMMERS = {"iceprog": ("iceprog",), "iceprog-sram": ("iceprog", "-S")}
RAM_NOTE = (
    "--program loads the FPGA's RAM, which does not survive power-off. For a product, load the "
    'flash: run iceprog on the bitstream, or set programmer = "iceprog" in a board file.'
)


class Sharing(Enum):
    """What else the board has on a header pin. The values finish "the pin is ..."."""

    NOTHING = "free"
    BRIDGE_INPUT = "read by the USB bridge"
    LED = "shared with an LED"
    BUTTON = "shared with a button to 3.3 V and its pull-down"
    JUMPER = "free while its solder jumpers are open"
    BRIDGE_OUTPUT = "driven by the USB bridge"
    LED_DRIVER = "an LED driver, which cannot drive high"
    CLOCK = "the board's clock"
    OTHER = "wired to another part on the board"

    @property
    def usable(self) -> bool:
        return self.name in ("NOTHING", "BRIDGE_INPUT", "LED", "BUTTON", "JUMPER")


class HeaderPin(NamedTuple):
    #: The FPGA's package pin, such as "47" or "B12".
    fpga: str
    #: The header and the place on it, such as "J1.3".
    position: str
    sharing: Sharing = Sharing.NOTHING


@dataclass(frozen=True, kw_only=True)
class Board:
    #: Letters, digits, "-" and "_" only, since it names the output folder.
    name: str
    #: A key of `DEVICES`.
    device: str
    package: str
    #: None for the FPGA's own RC oscillator.
    clock_pin: str | None
    clock_hz: float
    #: In the order in which signals get them.
    pins: tuple[HeaderPin, ...]
    #: The FPGA pin that sends to the serial port.
    serial_pin: str | None = None
    #: A key of `PROGRAMMERS`.
    programmer: str | None = None
    #: The fastest rate that the flash is known to allow.
    configuration: ConfigurationRate = ConfigurationRate.LOW
    #: What each supply position of the headers carries, such as ``{"J1.2": "GND"}``.
    supplies: Mapping[str, str] = field(default_factory=dict)
    #: The maker's document that the positions were checked in. None for a user's own board.
    checked_in: str | None = None
    #: Other names that a pin map may use for positions.
    position_aliases: Mapping[str, str] = field(default_factory=dict)
    #: What a section that can be snapped off has on each FPGA pin. `pins` is without that section.
    snap_off: Mapping[str, Sharing] = field(default_factory=dict)
    #: What to do to the board before wiring it.
    notes: tuple[str, ...] = ()
    #: The user's pin map: a signal's name in capitals, and its pin, or None to leave it out.
    pin_map: Mapping[str, HeaderPin | None] = field(default_factory=dict)
    #: Whether the ports that come off a chain have a register of their own, on 3.3 V.
    port_register: bool = False
    #: The board file, if it came from one.
    file: Path | None = None

    def with_snap_off(self) -> "Board":
        """The board with its snap-off section left on."""

        def loaded(pin: HeaderPin) -> HeaderPin:
            free = pin.sharing is Sharing.NOTHING
            return pin._replace(sharing=self.snap_off.get(pin.fpga, pin.sharing)) if free else pin

        pin_map = {name: pin and loaded(pin) for name, pin in self.pin_map.items()}
        return replace(self, pins=tuple(map(loaded, self.pins)), pin_map=pin_map, snap_off={})

    @property
    def loads_ram(self) -> bool:
        return self.programmer == "iceprog-sram"

    @property
    def clock_tolerance(self) -> float:
        return 0 if self.clock_pin else OSCILLATOR_TOLERANCE

    @property
    def fastest_clock_hz(self) -> float:
        return self.clock_hz * (1 + self.clock_tolerance)

    @property
    def slowest_clock_hz(self) -> float:
        return self.clock_hz * (1 - self.clock_tolerance)
