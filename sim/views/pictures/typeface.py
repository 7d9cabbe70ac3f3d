"""The typeface for a panel's text. It comes with matplotlib, so every machine has it."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PIL import ImageFont

FAMILY = "DejaVu Sans"
#: The height of its capitals, as a share of the font's size.
CAPITAL_HEIGHT = 0.73


def _folder() -> Path:
    spec = find_spec("matplotlib")  # Importing it would take half a second.
    assert spec and spec.origin
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"


FONT_FILES = _folder() / "DejaVuSans.ttf", _folder() / "DejaVuSans-Bold.ttf"


def bold_width(text: str, height: float) -> float:
    """The width of bold text whose capitals are `height` high."""
    return _bold().getlength(text) / _bold().size * height / CAPITAL_HEIGHT


@cache
def _bold() -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(FONT_FILES[1], 100)
