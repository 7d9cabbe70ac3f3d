"""The compiler's messages, cut to what a user needs, with a hint where the cause is common."""

import os
import re
from pathlib import Path

from lc758xx.sim.firmware.toolchain import UNWATCHED
from lc758xx.support.text import escaped

#: The prefix that Arduino.h adds to the names that a sketch would share with the C library.
RENAMED = "lc758xx_sketch_"
_MAX_LINES = 30
_NOISE = re.compile(
    r"(In file included)? *from <(command.line|built-in)>|collect2:|compilation terminated"
    r"|.*unrecognized command.line option '-Wno-|.*argument unused during compilation"
)

EXACT_ROUTE = "--mcu atmega328p, or another chip's name, builds it with avr-gcc and runs the binary"
_PORTING_ADVICE = (
    "write the driver's lowest layer against <lc758xx.h>, under #ifdef LC758XX_SIMULATION, "
    "or record the real board and run the capture"
)
_MISSING = r"(?:{0}: No such file|{0}' file not found)"
_VENDORS_HEADER = (
    r"(?i:error: '?(?:xc|htc|pic\w*|p\d\d\w+|built_in|stm32\w*|stm8\w*|gd32\w*|ch32\w*"
    r"|msp430\w*|reg5\w*|regx\w*|at89\w*|805[12]|stc\w*|intrins|lpc\w*|sam\w?|nrf\w*|asf"
    r"|io(?:stm8|m\d)\w*|mega\d\w*|tiny\d\w*|mbed|cmsis\w*|core_cm\w+|esp_\w*|sdkconfig"
    r"|wiringpi|bcm2835|pigpio"
    r"|(?:mcs51|pico|hardware|driver|driverlib|freertos|zephyr|libopencm3)/[\w/]+)\.h)"
)
_UNDEFINED = r"(?:undefined reference to [`']|undefined symbol: _?|Undefined symbols?.*\s+\"_?)"
_UNDECLARED = r"(?:'{0}' (?:undeclared|was not declared)|undeclared identifier '{0}')"
_OTHER_REGISTER = (
    r"(?:(?:PORT|DDR|PIN|TRIS|LAT)[A-L]\w*|TCCR\w+|TIMSK\d?|TIFR\d?|OCR\w+|TCNT\w+|UCSR\w+|UBRR\w+"
    r"|UDR\d?|GICR|GIMSK|USI[CDS]R|GPIO[A-K]|\w+_vect)"
)

_MISSING_CODE = {
    rf"{_UNDEFINED}(main|WinMain|setup|loop)\b": (
        "C and C++ need a main(); a sketch needs setup() and loop()"
    ),
    _UNDEFINED: "name every source file that it needs, or their folder",
}

#: Groups of patterns and their hints. From each group, only the first that matches is shown.
Hints = list[dict[str, str]]
AVR_GCC_HINTS: Hints = [
    {
        _MISSING.format(r"lc758xx\.h"): "<lc758xx.h> is only for this computer; leave out --mcu",
        _MISSING.format(r"avr/io\.h"): "avr-libc is missing; run `sudo apt install avr-libc`",
        _MISSING.format(""): "name the header's folder or library among the files",
    },
    _MISSING_CODE,
    {_UNDECLARED.format(_OTHER_REGISTER): "check that --mcu names the chip that it is for"},
]
PC_HINTS: Hints = [
    {
        _MISSING.format(_VENDORS_HEADER): (
            f"a vendor's headers cannot be used here; {_PORTING_ADVICE}"
        ),
        _MISSING.format(""): (
            "name the header's folder or library among the files; "
            f"if it belongs to a microcontroller, {_PORTING_ADVICE}"
        ),
    },
    {
        UNWATCHED: (
            "registers are watched through a sanitizer's hooks, so firmware that uses them needs "
            "GCC or Clang, and with GCC no -fsanitize=address"
        ),
        **_MISSING_CODE,
    },
    {
        _UNDECLARED.format(_OTHER_REGISTER): (
            "only an ATmega328P's registers and vectors are simulated, through <avr/io.h> and "
            f"<avr/interrupt.h>; for another microcontroller, {_PORTING_ADVICE}"
        ),
    },
    {
        r"(?i)no such instruction|invalid instruction|unknown mnemonic|constraint in .?asm": (
            "a microcontroller's assembly language cannot run here; "
            "put it under #ifndef LC758XX_SIMULATION"
        ),
    },
]


def explain(messages: str, groups: Hints) -> str:
    lines = [line[:300] for line in messages.splitlines() if not _NOISE.match(line)]
    if len(lines) > _MAX_LINES:
        lines[_MAX_LINES:] = [f"... and {len(lines) - _MAX_LINES} more lines"]
    for group in groups:
        hints = [hint for cause, hint in group.items() if re.search(cause, messages)]
        if hints:
            lines.append(f"hint: {hints[0]}")
    text = "\n".join(["the firmware does not compile:", *lines]).replace(RENAMED, "")
    return escaped(text.replace(f"{Path.cwd()}{os.sep}", "") if Path.cwd().name else text)
