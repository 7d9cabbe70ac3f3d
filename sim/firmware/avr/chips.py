"""The AVRs that can be emulated, and the names of their pins.

A pin is a number: 8p + n is bit n of port p, and port 0 is A.
"""

import re
from dataclasses import dataclass, replace

from lc758xx.support.errors import InputError
from lc758xx.support.text import quote

#: Stands for the port of ADC6 and ADC7, where these are not port pins.
_ANALOGUE_ONLY = "Z"


def _pins(text: str) -> tuple[int, ...]:
    """Read "B543 D0" as PB5, PB4, PB3 and PD0. A letter alone is a whole port."""
    return tuple(
        8 * (ord(word[0]) - ord("A")) + int(bit)
        for word in text.split()
        for bit in word[1:] or "01234567"
    )


@dataclass(frozen=True, kw_only=True)
class Mcu:
    #: As avr-gcc spells it.
    name: str = ""
    flash_bytes: int = 0
    eeprom_bytes: int = 0
    #: The last address of the RAM.
    ram_end: int = 0
    pins: tuple[int, ...]
    #: SCK, MOSI and MISO, if it has an SPI port.
    spi: tuple[int, ...] = ()
    #: The pin of each ADC channel.
    channels: tuple[int, ...]
    #: The pins by their Arduino numbers, and those that the Arduino calls A0, A1 and so on.
    digital: tuple[int, ...] = ()
    analogue: tuple[int, ...] = ()
    #: The Arduino core's folder for the board, and the board's macros.
    variant: str = ""
    macros: tuple[str, ...] = ()

    def pin(self, text: str) -> int:
        """Read "PB3", or an Arduino's "11", "D11" or "A0"."""
        spelt = text.upper()
        if re.fullmatch(r"P[A-L][0-7]", spelt) and (pin := _pins(spelt[1:])[0]) in self.pins:
            return pin
        if match := re.fullmatch(r"([AD]?)([0-9]{1,2})", spelt):
            numbered = self.analogue if match[1] == "A" else self.digital
            if int(match[2]) < len(numbered):
                return numbered[int(match[2])]
        numbers = f", or an Arduino's 0 to {len(self.digital) - 1}" if self.digital else ""
        raise InputError(f"the {self.name} has no pin {quote(text)}; name one as PB3{numbers}")

    def pin_name(self, pin: int) -> str:
        """Such as "11/PB3"."""
        if pin not in self.pins:
            return f"A{self.channels.index(pin)}"
        name = f"P{chr(ord('A') + pin // 8)}{pin % 8}"
        return f"{self.digital.index(pin)}/{name}" if pin in self.digital else name


_UNO = Mcu(
    pins=_pins("B C0123456 D"),
    spi=_pins("B534"),
    channels=_pins(f"C012345 {_ANALOGUE_ONLY}67"),
    digital=_pins("D B012345 C012345"),
    analogue=_pins(f"C012345 {_ANALOGUE_ONLY}67"),
    variant="standard",
    macros=("ARDUINO_AVR_UNO",),
)
_MEGA = Mcu(
    pins=_pins("A B C D E F G012345 H J K L"),
    spi=_pins("B123"),
    channels=_pins("F K"),
    digital=_pins("E0145 G5 E3 H3456 B4567 J10 H10 D3210 A C76543210 D7 G210 L76543210 B3210 F K"),
    analogue=_pins("F K"),
    variant="mega",
    macros=("ARDUINO_AVR_MEGA2560",),
)
_LEONARDO = Mcu(
    pins=_pins("B C67 D E26 F014567"),
    spi=_pins("B123"),
    channels=_pins("F D467 B456"),
    digital=_pins("D23104 C6 D7 E6 B4567 D6 C7 B3120 F765410 D47 B456 D65"),
    analogue=_pins("F765410 D47 B456 D6"),
    variant="leonardo",
    macros=("ARDUINO_AVR_LEONARDO", "USB_VID=0x2341", "USB_PID=0x8036"),
)
_FORTY_PINS = Mcu(pins=_pins("A B C D"), spi=_pins("B756"), channels=_pins("A"))
_TINY = Mcu(
    pins=_pins("B012345"),
    channels=_pins("B5243"),
    digital=_pins("B012345"),
    analogue=_pins("B5243"),
    variant="gemma",
    macros=("ARDUINO_AVR_GEMMA",),
)

#: Among chips with the same RAM, the most usual comes first.
MCUS = {
    name: replace(family, name=name, flash_bytes=1024 * flash, eeprom_bytes=eeprom, ram_end=ram_end)
    for names, family, flash, eeprom, ram_end in (
        ("atmega328p atmega328", _UNO, 32, 1024, 0x8FF),
        ("atmega168 atmega168p", _UNO, 16, 512, 0x4FF),
        ("atmega88 atmega88p", _UNO, 8, 512, 0x4FF),
        ("atmega8", _UNO, 8, 512, 0x45F),
        ("atmega2560", _MEGA, 256, 4096, 0x21FF),
        ("atmega1280", _MEGA, 128, 4096, 0x21FF),
        ("atmega32u4", _LEONARDO, 32, 1024, 0xAFF),
        ("atmega32", _FORTY_PINS, 32, 1024, 0x85F),
        ("atmega16", _FORTY_PINS, 16, 512, 0x45F),
        ("attiny85", _TINY, 8, 512, 0x25F),
        ("attiny45", _TINY, 4, 256, 0x15F),
    )
    for name in names.split()
}


def find_mcu(name: str) -> Mcu:
    if name.lower() not in MCUS:
        raise InputError(f"{quote(name)} cannot be emulated; choose from {', '.join(MCUS)}")
    return MCUS[name.lower()]
