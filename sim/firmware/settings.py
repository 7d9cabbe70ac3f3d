"""How firmware is wired to the chip, and what happens to the chip while it runs."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from lc758xx.parts import InputError, Part
from lc758xx.parts.part import KEY_COUNT
from lc758xx.sim.firmware.avr.chips import Mcu
from lc758xx.support.text import quote
from lc758xx.support.units import (
    LONGEST_HOURS,
    LONGEST_NS,
    NS_PER_SECOND,
    RATE_UNITS,
    TIME_UNITS,
    VOLT_UNITS,
    parse_quantity,
)

#: What one pin operation takes: about an Uno's digitalWrite, and a GPIO write on a small MCU.
ARDUINO_PIN_NS, NATIVE_PIN_NS = 4000, 250
#: An AVR's SBI or CBI.
REGISTER_CYCLES = 2
UNO_HZ = 16_000_000
#: The emulated microcontroller's supply and analogue reference, as in native/emulator/emulator.h.
SUPPLY_MV = 5000
#: Longer than two scans on any shipped part.
DEFAULT_PRESS_NS = 100_000_000


class Wiring(NamedTuple):
    """The microcontroller's pin for each of the chip's. On a 3-line bus, `do` is `di`."""

    ce: int
    cl: int
    di: int
    do: int | None = None
    #: INH or RES.
    reset: int | None = None


class KeyPress(NamedTuple):
    key: int
    start: int
    end: int


class Input(NamedTuple):
    """From `time` on, something outside holds one of the microcontroller's pins."""

    time: int
    pin: int
    millivolts: int


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Times are nanoseconds from power-on."""

    wiring: Wiring
    duration: int = NS_PER_SECOND
    presses: tuple[KeyPress, ...] = ()
    #: When to take a shot of the glass as it is.
    shows: tuple[int, ...] = ()
    #: None picks the default for the kind of firmware.
    pin_time: int | None = None
    #: The clock on the OSC pin. None supplies the typical one if the firmware asks for it.
    external_hz: float | None = None
    serial_input: Path | None = None
    #: The CPU time for which firmware may run while simulated time stands still.
    hang_seconds: float = 2

    def __post_init__(self) -> None:
        if not 0 < self.duration <= LONGEST_NS:
            raise InputError(f"the duration must be above 0 and at most {LONGEST_HOURS} hours")
        if self.pin_time is not None and not 1 <= self.pin_time <= 1_000_000:
            raise InputError("the time of a pin operation must be from 1 ns to 1 ms")
        if any(time > self.duration for time in (*self.shows, *(p.start for p in self.presses))):
            raise InputError("a key press or shot comes after the end; give a longer --duration")


def parse_time(text: str) -> int:
    return round(parse_quantity(text, TIME_UNITS))


def parse_clock(text: str, part: Part) -> float:
    if not part.has_external_clock:
        raise InputError(f"the {part.name.upper()} takes no external clock")
    return float(parse_quantity(text, RATE_UNITS))


def parse_mcu_clock(text: str) -> int:
    if not 1e3 <= (hz := round(parse_quantity(text, RATE_UNITS))) <= 1e8:
        raise InputError(f"expected a clock from 1 kHz to 100 MHz, not {quote(text)}")
    return hz


def parse_input(text: str, mcu: Mcu, settings: Settings) -> Input:
    """Read "2=0", "PD2=1@100ms" or "A0=2.5V"."""
    match = re.fullmatch(r"(\w+)=(?:([01])|([^@]*v[0-9]*))(?:@(.+))?", text.replace(" ", ""), re.I)
    if not match:
        raise InputError(
            f"expected a pin and 0, 1 or volts, as 2=0@100ms or A0=2.5V, not {quote(text)}"
        )
    pin, time = mcu.pin(match[1]), parse_time(match[4] or "0")
    level = SUPPLY_MV * int(match[2]) if match[2] else 1000 * parse_quantity(match[3], VOLT_UNITS)
    if pin in settings.wiring:
        raise InputError(f"pin {mcu.pin_name(pin)} is already wired to the chip")
    if level > SUPPLY_MV:
        raise InputError(f"{match[3]} is above the supply of {SUPPLY_MV / 1000:g} V")
    if time > settings.duration:
        raise InputError(f"{quote(text)} comes after the end; give a longer --duration")
    return Input(time, pin, round(level))


def parse_wiring(text: str, part: Part, mcu: Mcu | None = None) -> Wiring:
    """Read "ce=2,cl=3,di=4,do=5". A pin is one of `mcu`, or a number, or an Uno's D2 or A0."""
    names = {"ce": "ce", "cl": "cl", "di": "di"} | ({"do": "do"} if part.keys else {})
    names |= {part.reset_pin.lower(): "reset"} if part.reset_pin else {}
    pins: dict[str, int] = {}
    for item in filter(None, text.lower().replace(" ", "").split(",")):
        name, _, spelt = item.partition("=")
        pin = mcu.pin(spelt) if mcu else _numbered_pin(item)
        if mcu and pin not in mcu.pins:
            raise InputError(f"pin {spelt.upper()} is only an analogue input")
        if name not in names:
            raise InputError(
                f"the {part.name.upper()} has no pin {quote(name)}; it has {', '.join(names)}"
            )
        if names[name] in pins:
            raise InputError(f"{name} is given twice")
        if any(pin == used and {name, other} != {"di", "do"} for other, used in pins.items()):
            shown = mcu.pin_name(pin) if mcu else pin
            raise InputError(f"pin {shown} is given twice; only di and do can share one")
        pins[names[name]] = pin
    if missing := [name for name in ("ce", "cl", "di") if name not in pins]:
        raise InputError(f"no pin is given for {' and '.join(missing)}")
    return Wiring(**pins)


def _numbered_pin(item: str) -> int:
    match = re.fullmatch(r"\w+=(?:d?([0-9]{1,3})|a([0-7]))", item)
    if not match or int(match[1] or 0) > 255:
        advice = "; a name such as PB3 needs --mcu" if re.search(r"=p[a-l][0-7]$", item) else ""
        raise InputError(
            f"expected a name and a pin from 0 to 255, as ce=2, not {quote(item)}{advice}"
        )
    return int(match[1]) if match[1] else 14 + int(match[2])


def parse_press(text: str, part: Part) -> KeyPress:
    """Read "7@100ms", or "7@100ms+30ms" with the time for which the key is held."""
    if part.keys is None:
        raise InputError(f"the {part.name.upper()} has no keys")
    match = re.fullmatch(r"(?:kd)?([0-9]{1,2})@([^+]+)(?:\+(.+))?", text.strip(), re.I)
    if not match or not 1 <= int(match[1]) <= KEY_COUNT:
        raise InputError(
            f"expected a key from 1 to {KEY_COUNT} and a time, as 7@100ms or 7@100ms+50ms, "
            f"not {quote(text)}"
        )
    start = parse_time(match[2])
    length = parse_time(match[3]) if match[3] else DEFAULT_PRESS_NS
    if not length:
        raise InputError(f"the key must be held for some time, unlike in {quote(text)}")
    return KeyPress(int(match[1]), start, start + length)
