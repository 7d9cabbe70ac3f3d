"""Models of screen modules on 4-wire SPI, written from their controllers' datasheets.

The datasheets do not say how a module's glass is wired. That comes from the drivers: luma.oled for
the OLEDs, and Adafruit's offsets for the ST7789. No model has been compared with hardware.
"""

from functools import partial

from tests.screens.module import Module
from tests.screens.oled import SH1106, SSD1306, SSD1309, SSD1322
from tests.screens.st7789 import ST7789

MODULES = {
    "ssd1306": SSD1306,
    "ssd1306-128x32": partial(SSD1306, height=32),
    "ssd1309": SSD1309,
    "sh1106": SH1106,
    "ssd1322": SSD1322,
    "st7789": partial(ST7789, 320, 170, left=0, top=35),
    "st7789-284x76": partial(ST7789, 284, 76, left=18, top=82),
    "st7789-240x135": partial(ST7789, 240, 135, left=40, top=53),
    "st7789-240x240": partial(ST7789, 240, 240, left=0, top=0),
    "st7789-280x240": partial(ST7789, 280, 240, left=20, top=0),
    "st7789-320x240": partial(ST7789, 320, 240, left=0, top=0),
}


def make_module(name: str) -> Module:
    """A module whose power comes at time 0."""
    if name not in MODULES:
        raise ValueError(f"no module is called {name!r}; choose from {', '.join(MODULES)}")
    return MODULES[name]()
