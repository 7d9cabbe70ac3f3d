"""The glass in a terminal, fitted to its width and encoding. It needs no colour."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.text import Text

from lc758xx.parts import Part
from lc758xx.parts.dot_matrix import GLYPH_WIDTH
from lc758xx.parts.segment import SegmentPart
from lc758xx.sim.signals import Pixels
from lc758xx.sim.text.panel import Panel, lit_bits
from lc758xx.sim.views.pictures.layout import digit_columns

_LCD = "#16200f on #b4cb72"
#: By top left + 2 x top right + 4 x bottom left + 8 x bottom right.
_QUADRANTS = " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"
#: The frame and its padding.
_BORDER = 4


#: A segment digit in dots, each with the strokes that light it.
_SKETCH = [
    [set(cell.split(",")) for cell in row.split()]
    for row in """
    a1,f,h  a1  a1  a1,a2,i            a2  a2  a2,b,j  -   -      -
    f       h   -   i                  -   j   b       -   -      -
    f       -   h   i                  j   -   b       -   colon  -
    e,f,g1  g1  g1  g1,g2,h,i,j,k,l,m  g2  g2  b,c,g2  -   -      -
    e       -   k   l                  m   -   c       -   colon  -
    e       k   -   l                  -   m   c       -   -      -
    d1,e,k  d1  d1  d1,d2,l            d2  d2  c,d2,m  -   -      -
    -       -   -   -                  -   -   -       dp  -      -
    """.strip().splitlines()
]


def render(
    part: Part, pixels: Pixels, *, digit_width: int = GLYPH_WIDTH, panel: Panel | None = None
) -> RenderableType:
    """The digits or, for a segment driver with no panel file, a grid of COM and S lines."""
    if isinstance(part, SegmentPart):
        if not (panel and panel.digits_of()):
            return _Grid(pixels)
        lit = lit_bits(part, pixels)
        strokes = [digit.lit_strokes(lit) for digit in panel.digits_of()]
        # Only colons need the last column.
        pitch = len(_SKETCH[0]) - all("colon" not in digit.segments for digit in panel.digits)
        sketch = [
            "".join("01"[bool(cell & each)] for each in strokes for cell in row[:pitch])
            for row in _SKETCH
        ]
        return Bitmap(["0" * len(sketch[0]), *sketch], pitch=pitch)
    digits = digit_columns(part, len(pixels), digit_width)
    accessories, *rows = (
        "0".join("".join(row[column] for column in digit) for digit in digits) for row in pixels
    )
    # A blank row separates the accessories from the characters; without them, it evens the margins.
    top = [accessories] if "1" in accessories else []
    return Bitmap([*top, "0" * len(accessories), *rows], pitch=GLYPH_WIDTH + 1)


@dataclass(frozen=True)
class Bitmap:
    """Framed rows of "0" and "1", which may be cut every `pitch` columns to fit the width."""

    rows: Sequence[str]
    pitch: int

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        room, width = options.max_width - _BORDER, len(self.rows[0])
        blocks = not options.ascii_only
        # Square dots if there is room, and otherwise two to a column.
        across = 2 if blocks and width > room else 1
        cells = ceil(width / self.pitch)
        bands = ceil(cells / max(1, (room * across + 1) // self.pitch))
        span = ceil(cells / bands) * self.pitch

        lines: list[str] = []
        for start in range(0, width, span):
            band = [row[start : start + span] for row in self.rows]
            lines += _blocks(band, across) if blocks else [_hashes(row) for row in band]
        inner = min(room, max(map(len, lines)))
        corners, across_rule, side = ("╭╮╰╯", "─", "│") if blocks else ("++++", "-", "|")
        yield Text(corners[0] + across_rule * (inner + 2) + corners[1], "dim")
        for line in lines:
            yield Text.assemble((side, "dim"), (f" {line[:inner]:{inner}} ", _LCD), (side, "dim"))
        yield Text(corners[2] + across_rule * (inner + 2) + corners[3], "dim")


def _hashes(row: str) -> str:
    return row.replace("0", " ").replace("1", "#")


def _blocks(rows: list[str], across: int) -> Iterator[str]:
    """Two rows to a line, and `across` dots to a column."""
    if across == 1:
        rows = ["".join(dot * 2 for dot in row) for row in rows]
    rows = [row + "0" * (len(row) % 2) for row in rows]
    rows += ["0" * len(rows[0])] * (len(rows) % 2)
    for upper, lower in zip(rows[::2], rows[1::2], strict=True):
        squares = (upper[at : at + 2] + lower[at : at + 2] for at in range(0, len(upper), 2))
        yield "".join(_QUADRANTS[int(square[::-1], 2)] for square in squares)


@dataclass(frozen=True)
class _Grid:
    """A row for each COM line, with the S pins in fives."""

    pixels: Pixels

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        marks = str.maketrans("01", ".#" if options.ascii_only else "·█")
        margin = len(f"COM{len(self.pixels)} ")
        starts = range(0, len(self.pixels[0]), 5)
        bands = ceil(len(starts) / max(1, (options.max_width - margin - 1) // 6))
        per_band = ceil(len(starts) / bands)
        for first in range(0, len(starts), per_band):
            band = starts[first : first + per_band]
            yield Text(" " * margin + "".join(f" S{at + 1:<4}" for at in band).rstrip(), "dim")
            for number, row in enumerate(self.pixels, start=1):
                fives = " ".join(row[at : at + 5] for at in band).translate(marks)
                yield Text.assemble((f"COM{number}".ljust(margin), "dim"), (f" {fives} ", _LCD))
