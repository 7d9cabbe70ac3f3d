"""The OLED controllers: SSD1306 rev 1.1, SSD1309 rev 1.1, SH1106 v2.2 and SSD1322 rev 1.2.

Scrolling, partial display, command lock and read-modify-write are not modelled, and are refused.
The SSD1306 remaps segments as data is written; the SH1106 and SSD1322 are assumed to do the same.
"""

from itertools import pairwise

import numpy as np

from tests.screens.module import ANY, Module, command_table
from tests.screens.port import MS, US, Timing


class Oled(Module):
    COMS: int

    def _defaults(self):
        self.contrast = 0x7F
        self._on = self._inverse = self._mirror = self._upward = False
        self._supplied = True
        self._start = self._offset = self._row = self._column = 0
        self._mux = self.COMS

    def _lit(self):
        return self._on and self._supplied

    def _interleave(self, pins):
        """The COM signal on each pin, when even and odd signals leave by opposite sides."""
        return pins * 2 % self.COMS + pins * 2 // self.COMS

    def _scan(self, coms):
        """Each COM signal's line of RAM, and whether it is driven (SSD1306 tables 10-1, 10-2)."""
        rows = ((self._mux - 1 - coms if self._upward else coms) + self._offset) % self.COMS
        return (rows + self._start) % self.COMS, rows < self._mux


class Monochrome(Oled):
    """A byte is a column of 8 pixels, and arguments are sent with D/C low."""

    ARGUMENT_DC = False
    COMS = 64
    SEGMENTS = 128
    RAM = 8 * 128, 1
    HORIZONTAL, VERTICAL, PAGE = range(3)
    SHARED = (
        *("000xxxxx", "01xxxxxx", "1010000x", "101001xx", "1010111x", "10110xxx", "1100x000", "E3"),
        *(f"{code} {ANY}" for code in ("81", "A8", "D3", "D5", "D9")),
    )

    def __init__(self, height=64):
        super().__init__(128, height)
        # The glass is upright with A1 and C8. 64 rows need DA 12, and 32 rows need DA 02.
        rows = np.arange(height)[::-1]
        self._pins = rows // 2 + rows % 2 * 32 if height == 64 else rows
        self._segments = np.arange(128)[::-1] + (self.SEGMENTS - 128) // 2

    def _defaults(self):
        super()._defaults()
        self._mode, self._com_pins, self._all_on = self.PAGE, 0x12, False
        self._columns, self._pages, self._page_column = (0, 127), (0, 7), 0

    def _in_range(self, code, arguments):
        match code, *arguments:
            case 0x20, mode:
                return mode & 3 != 3
            case 0x21, first, last:
                return first & 127 <= last & 127
            case 0x22, first, last:
                return first & 7 <= last & 7
            case 0xA8, ratio:
                return ratio & 63 >= 15
            case 0xD9, phases:
                return phases & 15 > 0 and phases >> 4 > 0
        return True

    def _execute(self, code, arguments):
        paged = code < 0x20 or 0xB0 <= code <= 0xB7
        if paged or code in (0x21, 0x22):
            rule = f"command {code:02X} is not for this addressing mode"
            if not self._require(paged == (self._mode == self.PAGE), rule):
                return
        match code, *arguments:
            case _ if code < 0x10:
                self._column = self._page_column = self._page_column & 0xF0 | code
            case _ if code < 0x20:
                self._column = self._page_column = self._page_column & 15 | (code & 15) << 4
            case _ if paged:
                self._row = code & 7
            case _ if 0x40 <= code < 0x80:
                self._start = code & 63
            case _ if 0xC0 <= code < 0xD0:
                self._upward = bool(code & 8)
            case 0x20, mode:
                self._mode = mode & 3
            case 0x21, first, last:
                self._columns, self._column = (first & 127, last & 127), first & 127
            case 0x22, first, last:
                self._pages, self._row = (first & 7, last & 7), first & 7
            case 0x81, contrast:
                self.contrast = contrast
            case 0x8D, pump:
                self._supplied = bool(pump & 4)
            case 0xAD, pump:
                self._require(not self._on, "the display must be off for command AD")
                self._supplied = bool(pump & 1)
            case [0xA0 | 0xA1]:
                self._mirror = code == 0xA1
            case [0xA4 | 0xA5]:
                self._all_on = code == 0xA5
            case [0xA6 | 0xA7]:
                self._inverse = code == 0xA7
            case [0xAE | 0xAF]:
                self._on = code == 0xAF
                self._require(self._supplied or not self._on, "display on before the charge pump")
            case 0xA8, ratio:
                self._mux = (ratio & 63) + 1
            case 0xD3, offset:
                self._offset = offset & 63
            case 0xDA, pins:
                self._com_pins = pins

    def _pixels(self, data, times):
        columns, pages = self._columns, self._pages
        if self._mode == self.PAGE:
            columns, pages = (self._page_column, self.SEGMENTS - 1), (self._row, self._row)
        if self._require(self._fits(len(data)), "data beyond the last column"):
            where = self._step(len(data), columns, pages, self._mode == self.VERTICAL)
            self._store(where, data[:, None], times)

    def _fits(self, count):
        return max(self._column, self._page_column) < self.SEGMENTS

    def _addresses(self):
        return np.arange(len(self._ram)).reshape(8, -1)[:, :: -1 if self._mirror else 1]

    def _lines(self):
        pins = self._pins ^ (self._com_pins & 0x20)
        return self._scan(self._interleave(pins) if self._com_pins & 0x10 else pins)

    def _visible(self):
        lines, driven = self._lines()
        return lines[driven, None] // 8 * self.SEGMENTS + self._segments

    def _render(self):
        lines, driven = self._lines()
        bits = np.unpackbits(self._ram.reshape(8, -1), axis=0, bitorder="little")
        lit = (bits[lines][:, self._segments] ^ self._inverse | self._all_on) & driven[:, None]
        return lit[..., None] * 255


SOLOMON = (*Monochrome.SHARED, f"20 {ANY}", f"22 {ANY} {ANY}", "2E", "DA 00xx0010")


class SSD1306(Monochrome):
    """The panel's supply is the charge pump, which is off after reset."""

    TIMING = Timing(100, 20, data=(15, 15), dc=(15, 15), cs=(20, 10), reset_pulse=3 * US)
    COMMANDS = command_table(*SOLOMON, f"21 {ANY} {ANY}", "8D xx010x00", "DB 0xxx0000")

    def _defaults(self):
        super()._defaults()
        self._supplied = False


class SSD1309(Monochrome):
    """It has no charge pump. The module supplies the panel."""

    TIMING = Timing(
        100, 50, data=(15, 15), dc=(15, 15), cs=(20, 50), reset_pulse=3 * US, data_width=55
    )
    COMMANDS = command_table(
        *SOLOMON, "21 0xxxxxxx 0xxxxxxx", "DB 00xxxx00", "DC 000000xx", "FD 12"
    )


class SH1106(Monochrome):
    """The serial timing is that above 2.4 V. Reset's is that of the power-on flow chart."""

    SEGMENTS = 132
    RAM = 8 * 132, 1
    TIMING = Timing(
        250, 100, (100, 100), (150, 150), (120, 60), reset_pulse=10 * US, reset_to_command=2 * US
    )
    COMMANDS = command_table(
        *Monochrome.SHARED, "001100xx", "1100xxxx", "AD 1000101x", "DA 000x0010", f"DB {ANY}"
    )

    def _defaults(self):
        super()._defaults()
        self.contrast = 0x80

    def _in_range(self, code, arguments):
        return code == 0xA8 or super()._in_range(code, arguments)

    def _fits(self, count):
        return self._column + count <= self.SEGMENTS

    def _step(self, count, columns, rows, vertical=False):
        self._column += count  # It does not wrap.
        return self._row, np.arange(self._column - count, self._column)


class SSD1322(Oled):
    """An address holds 4 pixels. The glass is upright with A0 14 11, on segments 112 to 367.

    Each row is wired to two COM pins (figure 10-7), and is assumed to show the mean of the two.
    """

    COMS = 128
    RAM = 128 * 120, 2
    TIMING = Timing(
        *(100, 20, (15, 15), (15, 15), (20, 10)),
        reset_pulse=100 * US,
        power_to_reset=1 * MS,
        power_to_command=300 * MS,
    )
    COMMANDS = command_table(
        *("00", "5C", "101001xx", "A9", "1010111x", "B9", "AB 0000000x", "BE xxxx0xxx", "FD 12"),
        *("A0 00xx0xxx xx0x0001", "B4 101000x0 xxxxx101", "D1 A2 20", "B8" + f" {ANY}" * 15),
        *(f"{code} {ANY} {ANY}" for code in ("15", "75")),
        *(f"{code} {ANY}" for code in ("A1", "A2", "B1", "B3", "B5", "B6", "BB", "C1", "C7", "CA")),
    )

    def __init__(self):
        super().__init__(256, 64)

    def _defaults(self):
        super()._defaults()
        self._columns, self._rows, self._display_mode = (0, 119), (0, 127), 0xA6
        self._vertical = self._nibble_remap = self._split = self._dual = self._writing = False

    def _in_range(self, code, arguments):
        match code, *arguments:
            case 0x15 | 0x75, first, last:
                return first & 127 <= last & 127 <= (119 if code == 0x15 else 127)
            case 0xA0, remap, dual:
                return not (remap & 0x20 and dual & 0x10)
            case 0xB1, phases:
                return phases & 15 >= 2 and phases >> 4 >= 3
            case 0xB3, clock:
                return clock & 15 <= 10
            case 0xB8, *widths:
                return all(a < b for a, b in pairwise([*widths, 181]))
            case 0xCA, ratio:
                return ratio & 127 >= 15
        return True

    def _execute(self, code, arguments):
        self._writing = code == 0x5C
        match code, *arguments:
            case 0x15, first, last:
                self._columns, self._column = (first & 127, last & 127), first & 127
            case 0x75, first, last:
                self._rows, self._row = (first & 127, last & 127), first & 127
            case 0xA0, remap, dual:
                self._vertical, self._mirror, self._nibble_remap = remap & 1, remap & 2, remap & 4
                self._upward, self._split, self._dual = remap & 0x10, remap & 0x20, dual & 0x10
            case 0xA1, start:
                self._start = start & 127
            case 0xA2, offset:
                self._offset = offset & 127
            case [0xA4 | 0xA5 | 0xA6 | 0xA7]:
                self._display_mode = code
            case 0xAB, regulator:
                self._supplied = bool(regulator)
            case [0xAE | 0xAF]:
                self._on = code == 0xAF
                self._require(self._supplied or not self._on, "display on with the regulator off")
            case 0xC1, contrast:
                self.contrast = contrast
            case 0xCA, ratio:
                self._mux = (ratio & 127) + 1
        too_many = self._on and self._dual and self._mux > 64
        self._require(not too_many, "dual COM mode with more than 64 rows")

    def _pixels(self, data, times):
        if self._require(self._writing, "data without command 5C, or D/C high for a command"):
            pairs, times = self._group(2, data, times)
            # Figure 10-5: with neither remap, or both, the first nibble is on the last segment.
            if bool(self._mirror) == bool(self._nibble_remap):
                pairs = (pairs << 4 | pairs >> 4)[:, ::-1]
            where = self._step(len(pairs), self._columns, self._rows, self._vertical)
            self._store(where, pairs, times)

    def _addresses(self):
        return np.arange(len(self._ram)).reshape(128, 120)[:, :: -1 if self._mirror else 1]

    def _lines(self):
        pins = np.arange(64)[::-1] + np.array([[0], [64]])
        if self._dual:
            return self._scan(pins % 64)
        return self._scan(self._interleave(pins) if self._split else pins)

    def _visible(self):
        lines, driven = self._lines()
        return lines[driven][:, None] * 120 + np.arange(28, 92)

    def _render(self):
        lines, driven = self._lines()
        levels = np.stack((self._ram >> 4, self._ram & 15), axis=-1).reshape(128, 480)
        levels = levels[lines][..., 112:368]
        levels = {0xA4: levels & 0, 0xA5: levels | 15, 0xA6: levels, 0xA7: levels ^ 15}
        return ((levels[self._display_mode] * driven[..., None]).sum(axis=0) // 2 * 17)[..., None]
