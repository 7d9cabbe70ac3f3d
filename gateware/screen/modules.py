"""The screens: each one's size, set-up commands, waits and fastest clock.

The figures are from the controllers' data sheets. The analogue settings of the SSD1309, the SSD1322
and the ST7789, and the ST7789's offsets, are the ones that widely used drivers give such modules.
"""

from dataclasses import dataclass, replace

from lc758xx.support.errors import InputError
from lc758xx.support.text import quote

#: The rows of pixels in one byte of a monochrome OLED.
PAGE = 8


@dataclass(frozen=True, kw_only=True)
class Screen:
    """A module, seen in landscape.

    Its sequences are hexadecimal bytes, sent with D/C low unless they stand in brackets. `LEVEL` is
    the brightness, `PIXELS` a burst of pixels, and `5ms` a wait.
    """

    controller: str
    width: int
    height: int
    #: 1 for monochrome, 4 for grey levels and 16 for colour.
    depth: int
    #: The shortest time for which the clock may be high or low, with every set-up and hold met.
    half_clock_ns: float
    #: The wait after the reset pulse, which also covers the one after power-on.
    start_ms: int
    #: Safe to send again at any time, even while the display is on.
    setup: str
    frame: str
    display_on: str
    #: The wait after the display is first switched on.
    on_ms: int = 0

    @property
    def is_paged(self) -> bool:
        """Whether its bytes are columns of `PAGE` pixels. Otherwise pixels go row by row."""
        return self.depth == 1

    @property
    def has_colour(self) -> bool:
        return self.depth == 16


def _ssd1306(height: int) -> Screen:
    com_pins = "12" if height == 64 else "02"
    return Screen(
        controller="SSD1306",
        width=128,
        height=height,
        depth=1,
        half_clock_ns=50,
        start_ms=1,
        setup=f"D5 80 A8 {height - 1:02X} D3 00 40 8D 14 20 00 A1 C8 DA {com_pins} "
        "D9 F1 DB 30 A4 A6",
        frame=f"81 LEVEL 21 00 7F 22 00 {height // PAGE - 1:02X} (PIXELS)",
        display_on="AF",
    )


def _st7789(width: int, height: int, left: int, top: int) -> Screen:
    def span(first: int, count: int) -> str:
        return (first.to_bytes(2) + (first + count - 1).to_bytes(2)).hex(" ")

    return Screen(
        controller="ST7789",
        width=width,
        height=height,
        depth=16,
        half_clock_ns=33,  # Four times the data sheet's, for the sake of loose wires.
        start_ms=120,
        setup="11 5ms 3A (55) 36 (60) B2 (0C 0C 00 33 33) B7 (35) BB (19) C0 (2C) C2 (01 FF) "
        "C3 (12) C4 (20) C6 (0F) D0 (A4 A1) 21 13",
        frame=f"2A ({span(left, width)}) 2B ({span(top, height)}) 2C (PIXELS)",
        display_on="29",
    )


SCREENS = {
    "ssd1306": _ssd1306(64),
    "ssd1306-128x32": _ssd1306(32),
    "ssd1309": replace(
        _ssd1306(64),
        controller="SSD1309",
        setup="FD 12 D5 A0 A8 3F D3 00 40 20 00 A1 C8 DA 12 D9 D3 DB 34 A4 A6",
    ),
    # It has page addressing only, and its glass starts at column 2. Its pump is on after reset.
    "sh1106": replace(
        _ssd1306(64),
        controller="SH1106",
        half_clock_ns=125,
        setup="D5 50 A8 3F D3 00 40 A1 C8 DA 12 D9 22 DB 35 A4 A6",
        frame="81 LEVEL " + " ".join(f"B{page} 02 10 (PIXELS)" for page in range(8)),
        on_ms=100,
    ),
    "ssd1322": Screen(
        controller="SSD1322",
        width=256,
        height=64,
        depth=4,
        half_clock_ns=50,
        start_ms=300,
        setup="FD (12) B3 (91) CA (3F) A2 (00) A1 (00) A0 (14 11) AB (01) B4 (A0 FD) C7 (0F) B9 "
        "B1 (E2) D1 (A2 20) BB (1F) B6 (08) BE (07) A6 A9",
        frame="C1 (LEVEL) 15 (1C 5B) 75 (00 3F) 5C (PIXELS)",
        display_on="AF",
    ),
    "st7789": _st7789(320, 170, 0, 35),
    "st7789-284x76": _st7789(284, 76, 18, 82),
    "st7789-240x135": _st7789(240, 135, 40, 53),
    "st7789-240x240": _st7789(240, 240, 0, 0),
    "st7789-280x240": _st7789(280, 240, 20, 0),
    "st7789-320x240": _st7789(320, 240, 0, 0),
}


def get_screen(name: str) -> Screen:
    """By its name in `SCREENS`, or by its controller and its size either way round."""
    for key, screen in SCREENS.items():
        sides = screen.width, screen.height
        sizes = ("{}-{}x{}".format(screen.controller.lower(), *s) for s in (sides, sides[::-1]))
        if name.lower() in (key, *sizes):
            return screen
    raise InputError(f"unknown screen {quote(name)}; choose from {', '.join(SCREENS)}")
