"""What every part has: pins, a bus, an oscillator and a multiplexed display."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

from lc758xx.support.text import listed

#: The usual `Part.bus_minimum_ns`. Traffic that keeps to it suits every shipped part.
BUS_MINIMUM_NS = 160
#: The longest that DO may take to follow CL.
DO_DELAY_NS = 1500

SCAN_LINES = 6
KEY_INPUTS = 5
KEY_COUNT = SCAN_LINES * KEY_INPUTS

#: Internal ticks without an external clock edge after which the internal oscillator takes over.
CLOCK_LOSS_TICKS = 16

PinFunction = Literal["segment", "common", "scan", "port"]
_PREFIXES: dict[PinFunction, str] = {"segment": "S", "common": "COM", "scan": "KS", "port": "P"}
#: By the letters that start a pin's name.
PIN_FUNCTIONS = {prefix: function for function, prefix in _PREFIXES.items()}


@dataclass(frozen=True, kw_only=True)
class OutputPin:
    """One output pin of the package. A shared pin has several functions, each numbered from 1."""

    segment: int | None = None
    common: int | None = None
    scan: int | None = None
    port: int | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """A name for each function, such as ``("S65", "COM9")``."""
        numbers = ((prefix, getattr(self, function)) for function, prefix in _PREFIXES.items())
        return tuple(f"{prefix}{number}" for prefix, number in numbers if number)

    @property
    def name(self) -> str:
        return "/".join(self.names)

    def is_segment_at(self, duty: int) -> bool:
        """Whether it can be a segment while there are `duty` COM lines."""
        return bool(self.segment) and not 0 < (self.common or 0) <= duty


def function_of(name: str) -> PinFunction:
    """The function that one name of a pin stands for: "scan" for KS1."""
    return PIN_FUNCTIONS[name.rstrip("0123456789")]


def describe_roles(roles: Iterable[tuple[OutputPin, str]]) -> str:
    """From pins and their chosen names: "S1/P1 is a segment, S41/KS1 scans keys"."""
    pins: dict[PinFunction, list[str]] = {}
    for pin, name in roles:
        pins.setdefault(function_of(name), []).append(pin.name)
    phrases = {
        "segment": ("is a segment", "are segments"),
        "common": ("is a COM line", "are COM lines"),
        "scan": ("scans keys", "scan keys"),
        "port": ("is a port", "are ports"),
    }
    return ", ".join(
        f"{listed(names)} {phrases[function][len(names) > 1]}" for function, names in pins.items()
    )


@dataclass(frozen=True, kw_only=True)
class KeyScan:
    """The key scanner's bus address and timing."""

    read_address: int
    #: One pass over KS1 to KS6.
    period_ticks: int
    #: From the start of a scan to the read request.
    request_ticks: int


@dataclass(frozen=True)
class Range:
    """A datasheet's minimum and maximum, both included."""

    minimum: float
    maximum: float

    def __contains__(self, value: float) -> bool:
        return self.minimum <= value <= self.maximum


@dataclass(frozen=True, kw_only=True)
class Ranges:
    """The datasheet's "Allowable Operating Ranges", in volts and hertz. None is unknown."""

    vdd: Range | None = None
    #: None also on a part that has no VLCD pin, and drives the glass from VDD.
    vlcd: Range | None = None
    #: Takes the place of `vlcd` while the contrast adjuster is in use.
    vlcd_with_contrast: Range | None = None
    #: The guaranteed range of the RC oscillator.
    oscillator_hz: Range | None = None
    external_clock_hz: Range | None = None
    #: Whether these are a sibling's figures, because the part's own datasheet was not seen.
    assumed: bool = False

    def lcd_supply(self) -> Range | None:
        """The range of whichever supply drives the glass."""
        return self.vlcd or self.vdd


@dataclass(frozen=True, kw_only=True, eq=False)
class Part:
    """The facts about one chip that the gateware and the golden model share."""

    #: Lower case, and a legal Verilog identifier.
    name: str
    summary: str
    #: What users must be told is unconfirmed; empty if nothing is.
    notice: str = ""
    #: S1 to the last S pin in order, then the others. Bit n of any pin mask is ``outputs[n]``.
    outputs: tuple[OutputPin, ...]
    #: Clones and other markings that select this part, as they are printed.
    other_names: tuple[str, ...] = ()
    #: The package that `pin_numbers` is for.
    package: str = ""
    #: Package pin numbers where known, by any one name of the pin ("CE", "KI1", "S65").
    pin_numbers: Mapping[str, int]
    #: The pin numbers of each further package, by its name in capitals ("LC75816E").
    other_packages: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    ranges: Ranges = Ranges()
    write_address: int
    #: The length of the shift register, and so of the longest transfer.
    register_bits: int
    #: The minimum pulse width, set-up time and hold time on CE, CL and DI.
    bus_minimum_ns: int = BUS_MINIMUM_NS
    keys: KeyScan | None
    reset_pin: Literal["INH", "RES"] | None
    #: The typical rate of the RC oscillator. One period is a tick, the datasheets' T.
    oscillator_hz: int
    has_external_clock: bool
    #: The number of COM lines at each duty. The first holds at power-on, as in the next two.
    duties: tuple[int, ...]
    #: The denominator of each bias.
    biases: tuple[int, ...]
    #: Each LCD voltage that the contrast adjuster can give, in percent.
    contrasts: tuple[int, ...]
    longest_frame_ticks: int
    #: The longest execution time of any instruction, at the typical oscillator rate.
    longest_execution_us: float

    @cached_property
    def _positions(self) -> dict[PinFunction, tuple[int, ...]]:
        def in_order(function: PinFunction) -> tuple[int, ...]:
            numbered = ((getattr(pin, function), bit) for bit, pin in enumerate(self.outputs))
            return tuple(bit for _, bit in sorted(pair for pair in numbered if pair[0]))

        return {function: in_order(function) for function in _PREFIXES}

    def positions(self, function: PinFunction) -> tuple[int, ...]:
        """Where the pins that can serve `function` stand in `outputs`, number 1 first."""
        return self._positions[function]

    @property
    def reset_stops_bus(self) -> bool:
        """Whether the reset pin clears every register and stops the bus, not just the outputs."""
        return False

    @property
    def power_on_address(self) -> int:
        """What the bus's address register holds before any bit has come."""
        return 0x00

    @property
    def segment_count(self) -> int:
        return len(self.positions("segment"))

    def pin_number(self, pin: OutputPin) -> int | None:
        return next((self.pin_numbers[n] for n in pin.names if n in self.pin_numbers), None)

    @property
    def packages(self) -> dict[str, Mapping[str, int]]:
        """The pin numbers of every named package, starting with `package`."""
        own = {self.package: self.pin_numbers} if self.package else {}
        return own | dict(self.other_packages)

    def in_package(self, package: str) -> Self:
        """The same chip with the pin numbers of another of its `packages`."""
        others = self.packages
        numbers = others.pop(package)
        return replace(self, package=package, pin_numbers=numbers, other_packages=others)


def tick_divisor(clock_hz: float, tick_hz: float) -> int:
    """The system clocks in one oscillator tick. At least 2, so that the tick is a strobe."""
    return max(2, round(clock_hz / tick_hz))


def numbered(prefix: str, first_pin: int, last_pin: int) -> dict[str, int]:
    """Package numbers for a run of pins, counting up or down: COM1 is `first_pin`."""
    step = 1 if last_pin >= first_pin else -1
    pins = range(first_pin, last_pin + step, step)
    return {f"{prefix}{index}": pin for index, pin in enumerate(pins, start=1)}
