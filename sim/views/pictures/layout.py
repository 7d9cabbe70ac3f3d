"""The position of each dot on the generic glass, which is drawn when there is no panel."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from math import ceil
from typing import NamedTuple

from lc758xx.parts import Part
from lc758xx.parts.dot_matrix import GLYPH_WIDTH
from lc758xx.parts.segment import SegmentPart
from lc758xx.sim.text.dots import digit_spans

_MARGIN = 22
_PITCH, _DOT = 10, 9
_ACCESSORY_HEIGHT, _ACCESSORY_GAP = 5, 7
_CELL_WIDTH, _CELL_HEIGHT, _CELL_GAP = 34, 22, 3
_ROW_LABEL_WIDTH, _HEADING_HEIGHT, _BAND_GAP = 46, 18, 12
_MAX_COLUMNS = 26


class Dot(NamedTuple):
    """The rectangle that shows ``pixels[row][column]``."""

    row: int
    column: int
    x: int
    y: int
    width: int
    height: int
    #: The display bit's name on a segment driver.
    name: str = ""


class Label(NamedTuple):
    """Text, by its centre."""

    x: int
    y: int
    text: str


@dataclass(frozen=True, eq=False)
class GlassLayout:
    width: int
    height: int
    dots: tuple[Dot, ...]
    labels: tuple[Label, ...] = ()


def digit_columns(part: Part, duty: int, digit_width: int) -> list[list[int]]:
    """The columns of a picture that make up each stretch of a dot-matrix glass.

    Five-dot digits stand apart. The LC75810's six-dot digits bring their own blank column, so
    their glass is one unbroken matrix.
    """
    digits = [list(range(at, at + width)) for at, width in digit_spans(part, duty, digit_width)]
    return digits if digit_width == GLYPH_WIDTH else [list(chain(*digits))]


@lru_cache(maxsize=32)
def lay_out(part: Part, duty: int, digit_width: int = GLYPH_WIDTH) -> GlassLayout:
    """Digits for a dot-matrix part, and a labelled grid for a segment driver."""
    if isinstance(part, SegmentPart):
        return _grid(part, duty)
    return _digits(digit_columns(part, duty, digit_width), duty)


def _digits(digits: list[list[int]], duty: int) -> GlassLayout:
    top = _MARGIN + _ACCESSORY_HEIGHT + _ACCESSORY_GAP
    dots, x = [], _MARGIN
    for columns in digits:
        for column in columns:
            dots.append(Dot(0, column, x, _MARGIN, _DOT, _ACCESSORY_HEIGHT))
            dots += [
                Dot(row, column, x, top + (row - 1) * _PITCH, _DOT, _DOT) for row in range(1, duty)
            ]
            x += _PITCH
        x += _PITCH
    return GlassLayout(dots[-1].x + _DOT + _MARGIN, dots[-1].y + _DOT + _MARGIN, tuple(dots))


def _grid(part: SegmentPart, duty: int) -> GlassLayout:
    bands = ceil(part.segment_count / _MAX_COLUMNS)
    per_band = ceil(part.segment_count / bands)
    step_x, step_y = _CELL_WIDTH + _CELL_GAP, _CELL_HEIGHT + _CELL_GAP
    band_height = _HEADING_HEIGHT + duty * step_y + _BAND_GAP

    def corner(row: int, column: int) -> tuple[int, int]:
        band, place = divmod(column, per_band)
        x = _MARGIN + _ROW_LABEL_WIDTH + place * step_x
        return x, _MARGIN + band * band_height + _HEADING_HEIGHT + row * step_y

    dots = [
        Dot(*place, *corner(*place), _CELL_WIDTH, _CELL_HEIGHT, f"D{bit}")
        for bit, place in part.display_bits(duty).items()
    ]
    labels = []
    for column in range(part.segment_count):
        x, y = corner(0, column)
        labels.append(Label(x + _CELL_WIDTH // 2, y - _HEADING_HEIGHT // 2, f"S{column + 1}"))
        if column % per_band == 0:
            middle = _MARGIN + _ROW_LABEL_WIDTH // 2 - _CELL_GAP, y + _CELL_HEIGHT // 2
            labels += [Label(middle[0], middle[1] + n * step_y, f"COM{n + 1}") for n in range(duty)]
    width = 2 * _MARGIN + _ROW_LABEL_WIDTH + per_band * step_x
    return GlassLayout(
        width, 2 * _MARGIN + bands * band_height - _BAND_GAP, tuple(dots), tuple(labels)
    )
