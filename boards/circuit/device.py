"""The data sheet facts of a component that can be bought."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lc758xx.boards.circuit.stock import STOCK, Stocked
from lc758xx.parts.part import Range
from lc758xx.sim.analog.outputs import BySupply, Outputs


@dataclass(frozen=True, kw_only=True, eq=False)
class Device:
    """One line of a parts list.

    Every figure was read in `datasheet`, except those that `unchecked` names.
    """

    #: Its value on a schematic, which no other device has.
    value: str
    #: The letter that starts its references.
    prefix: str
    maker: str
    #: The maker's part number.
    number: str
    package: str
    #: Names in KiCad's libraries.
    symbol: str
    footprint: str
    #: The name of each pin that has a use, by its number.
    pins: Mapping[str, str]
    #: A chip's recommended supply, or the voltage rating of any other device.
    volts: Range
    datasheet: str
    unchecked: tuple[str, ...] = ()
    #: Of a resistor or a capacitor. The tolerance is a share of the value.
    ohms: float | None = None
    farads: float | None = None
    tolerance: float = 0
    #: Its key in `STOCK`, if it is a piece of a longer part.
    cut_from: str = ""

    @property
    def stock(self) -> Stocked | None:
        return STOCK.get(self.cut_from or self.value)

    def pin(self, name: str) -> str:
        return next(number for number, each in self.pins.items() if each == name)


@dataclass(frozen=True, kw_only=True, eq=False)
class Register(Device):
    """An 8-bit shift register with an output latch and three-state outputs.

    Its pins are always named D, SHIFT, LATCH, ENABLE, Q0 to Q7 and SERIAL here, whatever its
    maker calls them.
    """

    #: The LCD rails that it is used on here, which are within `volts`.
    rails: Range
    outputs: Outputs
    #: The shortest period where one feeds another: the serial output's delay and the set-up time.
    cascade_period: BySupply
    enable_active_low: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class LevelShifter(Device):
    """Raises the FPGA's 3.3 V on pin An to the LCD rail on pin Yn."""

    outputs: Outputs
    channels: int


def numbered_pins(names: str) -> dict[str, str]:
    """From the names of pin 1, pin 2 and so on. A dash is a pin with no use."""
    return {str(n): name for n, name in enumerate(names.split(), start=1) if name != "-"}


def describe_unchecked(devices: Iterable[Device]) -> list[str]:
    """For each device that has any, the figures that were not read in its data sheet."""
    distinct = dict.fromkeys(device for device in devices if device.unchecked)
    return [f"{device.value} ({'; '.join(device.unchecked)})" for device in distinct]
