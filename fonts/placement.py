"""Fitting another font's glyphs into the chip's cell."""

from collections.abc import Iterable, Mapping

from lc758xx.fonts.font import BASE_ROWS
from lc758xx.parts.dot_matrix import GLYPH_HEIGHT, GLYPH_WIDTH

#: Lit dots as (x, y): x from the glyph's origin, y up from the row that stands on the baseline.
Dots = list[tuple[int, int]]
#: A glyph's first and last column, or its first and last row.
_Span = tuple[int, int]


def size(dots: Dots) -> tuple[int, int]:
    width, height = (max(values) - min(values) + 1 for values in zip(*dots, strict=True))
    return width, height


def place(glyphs: Mapping[int, Dots]) -> dict[int, int]:
    """The bits of each glyph that fits, by its code.

    The origin is in the first column and the baseline under the seventh row, unless moving the
    whole font makes more of it fit.
    """
    cells = {code: [(BASE_ROWS - 1 - y, x) for x, y in dots] for code, dots in glyphs.items()}
    rows = {code: _span(row for row, _ in dots) for code, dots in cells.items() if dots}
    columns = {code: _span(column for _, column in dots) for code, dots in cells.items() if dots}
    down, right = _shift(rows, GLYPH_HEIGHT), _shift(columns, GLYPH_WIDTH)

    fitted = {code: 0 for code, dots in cells.items() if not dots}
    for code, (first, last) in columns.items():
        # A font for a six-column cell places some glyphs further right. So each glyph may move
        # sideways by itself, but all keep the same baseline.
        across = max(min(right, GLYPH_WIDTH - 1 - last), -first)
        if _fits(rows[code], down, GLYPH_HEIGHT) and _fits((first, last), across, GLYPH_WIDTH):
            bits = (GLYPH_WIDTH * (row + down) + column + across for row, column in cells[code])
            fitted[code] = sum(1 << bit for bit in bits)
    return fitted


def _span(values: Iterable[int]) -> _Span:
    ordered = sorted(values)
    return ordered[0], ordered[-1]


def _fits(span: _Span, shift: int, room: int) -> bool:
    return span[0] + shift >= 0 and span[1] + shift < room


def _shift(spans: Mapping[int, _Span], room: int) -> int:
    """The smallest shift that makes all the glyphs fit, or else the most letters and digits."""
    moves = {0, *(move for first, last in spans.values() for move in (-first, room - 1 - last))}
    # Moving down for a few accents would cut off the bottom of every capital at 1/8 duty.
    alphanumeric = [span for code, span in spans.items() if code < 0x80 and chr(code).isalnum()]

    def score(move: int) -> tuple[bool, int, int]:
        all_fit = all(_fits(span, move, room) for span in spans.values())
        fitting = sum(_fits(span, move, room) for span in alphanumeric or spans.values())
        return all_fit, fitting, -abs(move)

    return max(sorted(moves), key=score)
