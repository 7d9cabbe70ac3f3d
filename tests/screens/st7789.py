"""The ST7789VW (datasheet version 1.0), on IPS glass that needs inversion on.

Reads, scrolling, partial and idle modes and 12-bit colour are not modelled, and are refused.
Voltages and gamma are accepted, and do not change the picture.
"""

import numpy as np

from tests.screens.module import ANY, Module, command_table
from tests.screens.port import MS, US, Timing

SWRESET, SLPIN, SLPOUT, CASET, RASET, RAMWR = 0x01, 0x10, 0x11, 0x2A, 0x2B, 0x2C
MADCTL, COLMOD = 0x36, 0x3A
MY, MX, MV, BGR = 0x80, 0x40, 0x20, 0x08


class ST7789(Module):
    """`left` and `top` are the first column and row of the glass when MADCTL is 60H."""

    RAM = 320 * 240, 3
    TIMING = Timing(
        16, 7, (7, 7), (10, 10), (15, 15), reset_pulse=10 * US, cs_high=40, reset_to_command=5 * MS
    )
    COMMANDS = command_table(
        *("00", "01", "10", "11", "13", "20", "21", "28", "29", "2C", "34", "35 0000000x", "38"),
        *(f"{code} 0000000x {ANY} 0000000x {ANY}" for code in ("2A", "2B")),
        *(f"36 {ANY}", "3A 0xxx01xx", "B0 00 F0", f"B2 0xxxxxxx 0xxxxxxx 0000000x {ANY} {ANY}"),
        *("B7 0xxx0xxx", "C0 2C", "C2 0000000x FF", f"C6 {ANY}", "D0 A4 xxxx00xx"),
        *(f"{code} 00xxxxxx" for code in ("BB", "C3", "C4", "C5")),
        *(code + f" {ANY}" * 14 for code in ("E0", "E1")),
    )

    def __init__(self, width: int, height: int, left: int, top: int):
        super().__init__(width, height)
        landscape = np.arange(320 * 240).reshape(320, 240)[:, ::-1].T
        self._glass = landscape[top : top + height, left : left + width]

    def _defaults(self):
        self._awake = self._on = self._inverse = self._writing = False
        self._madctl, self._pixel_bytes = 0, 3
        self._columns, self._rows = (0, 239), (0, 319)

    def _reset_ended(self):
        super()._reset_ended()
        self._wait(120 * MS, "reset", SLPOUT)

    def _in_range(self, code, arguments):
        if code in (CASET, RASET):
            return arguments[:2] <= arguments[2:]
        return code != COLMOD or arguments[0] & 7 in (5, 6)

    def _execute(self, code, arguments):
        self._writing = False
        if code == SWRESET:
            self._wait(5 * MS, "software reset")
            if not self._awake:
                self._wait(120 * MS, "software reset", SLPOUT)
            kept = self._madctl, self._pixel_bytes
            self._defaults()
            self._madctl, self._pixel_bytes = kept
            if self._madctl & MV:
                self._columns, self._rows = self._rows, self._columns
        elif code in (SLPIN, SLPOUT):
            self._wait(5 * MS, "sleep out" if code == SLPOUT else "sleep in")
            if code == SLPOUT and not self._awake:
                self._wait(120 * MS, "sleep out", SLPIN)
            self._awake = code == SLPOUT
        elif code in (0x20, 0x21):
            self._inverse = code == 0x21
        elif code in (0x28, 0x29):
            self._on = code == 0x29
        elif code == CASET:
            self._columns = np.frombuffer(bytes(arguments), ">u2").tolist()
        elif code == RASET:
            self._rows = np.frombuffer(bytes(arguments), ">u2").tolist()
        elif code == RAMWR:
            rows, columns = (240, 320) if self._madctl & MV else (320, 240)
            inside = self._columns[1] < columns and self._rows[1] < rows
            self._writing = self._require(inside, "the window is outside the RAM")
            self._column, self._row = self._columns[0], self._rows[0]
        elif code == MADCTL:
            self._madctl = arguments[0]
        elif code == COLMOD:
            self._pixel_bytes = 2 if arguments[0] & 7 == 5 else 3

    def _pixels(self, data, times):
        if not self._require(self._writing, "data without command 2C, or D/C high for a command"):
            return
        pixels, times = self._group(self._pixel_bytes, data, times)
        if self._pixel_bytes == 2:
            high, low = pixels.T
            red, green, blue = high & 0xF8, high << 5 | low >> 5 << 2, low << 3
            colours = np.stack((red | red >> 5, green | green >> 6, blue | blue >> 5), axis=-1)
        else:
            colours = pixels & 0xFC | pixels >> 6
        self._store(self._step(len(colours), self._columns, self._rows), colours, times)

    def _addresses(self):
        places = np.arange(320 * 240).reshape(320, 240)
        places = places[:: -1 if self._madctl & MY else 1, :: -1 if self._madctl & MX else 1]
        return places.T if self._madctl & MV else places

    def _visible(self):
        return self._glass

    def _lit(self):
        return self._awake and self._on

    def _render(self):
        colours = self._ram[self._glass][..., :: -1 if self._madctl & BGR else 1]
        return colours if self._inverse else ~colours
