"""Packs an artwork into two tables, small enough for block RAM.

A *strip* is a row of pixels or, on a paged screen, the column of eight that one byte holds. Each is
a list of *runs*: a gap of dark pixels, and then some that show one dot. Equal strips share their
runs. If all of a strip's dots are in one row or one column, the strip holds that number, so that
the rows of a dot matrix can share their runs too.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, product
from math import ceil
from typing import NamedTuple

from amaranth.lib import data

from lc758xx.gateware.screen.artwork import COLUMN_BITS, DARK, PRINT, Artwork
from lc758xx.gateware.screen.modules import PAGE, Screen

_COLUMN = (1 << COLUMN_BITS) - 1
_ROW = _COLUMN << COLUMN_BITS
#: The depths and widths of an iCE40 block RAM.
_BLOCK_RAM_SHAPES = (256, 16), (512, 8), (1024, 4), (2048, 2)
#: The most strips by which the picture is moved to spare the screen.
MAX_TRAVEL = 3


class Strip(NamedTuple):
    #: The index of its first run.
    start: int
    #: Added to those of each of its runs.
    row: int
    column: int


class Run(NamedTuple):
    gap: int
    #: The gap and the pixels after it.
    total: int
    row: int = 0
    column: int = 0
    is_print: int = 0
    #: The rest of the strip is dark.
    is_last: int = 0


def layout_of(table: Sequence[Strip | Run]) -> data.StructLayout:
    """Each field is as wide as its largest value needs, and so may have no bits at all."""
    widths = (max(column).bit_length() for column in zip(*table, strict=True))
    return data.StructLayout(dict(zip(table[0]._fields, widths, strict=True)))


def _block_rams(table: Sequence[Strip | Run]) -> int:
    width = layout_of(table).size
    return min(ceil(len(table) / depth) * ceil(width / bits) for depth, bits in _BLOCK_RAM_SHAPES)


@dataclass(frozen=True)
class Tables:
    #: Padded with dark strips to a power of two.
    strips: list[Strip]
    runs: list[Run]
    strip_pixels: int
    strips_in_burst: int
    #: By how many strips the picture can be moved without losing a pixel: 0, 1 or `MAX_TRAVEL`.
    travel: int

    @property
    def block_rams(self) -> int:
        """At most; synthesis makes small tables from logic."""
        return _block_rams(self.strips) + _block_rams(self.runs)


def pack(artwork: Artwork, screen: Screen) -> Tables:
    """The smallest tables for an artwork of the screen's size."""
    if screen.is_paged:
        # A byte goes out with its top bit first, and that is the lowest pixel.
        pages = artwork.reshape(-1, PAGE, screen.width)[:, ::-1]
        strips, lines = pages.transpose(0, 2, 1).reshape(-1, PAGE), artwork.T
    else:
        strips = lines = artwork
    travel = next(n for n in (MAX_TRAVEL, 1, 0) if (lines[len(lines) - n :] == DARK).all())
    burst = len(strips) // screen.frame.count("PIXELS")
    pixels = [tuple(strip) for strip in strips.tolist()]
    pixels += [(DARK,)] * ((1 << (len(pixels) - 1).bit_length()) - len(pixels))
    longest = range(2, strips.shape[1].bit_length() + 1)
    options = (
        Tables(*_tables(pixels, shared, (1 << bits) - 1), strips.shape[1], burst, travel)
        for shared, bits in product((0, _ROW, _COLUMN), longest)
    )
    return min(options, key=lambda tables: (tables.block_rams, len(tables.runs)))


def _tables(
    pixels: list[tuple[int, ...]], shared: int, longest: int
) -> tuple[list[Strip], list[Run]]:
    """`shared` masks the part of an address that a strip may hold. No run exceeds `longest`."""
    strips: dict[tuple[int, ...], Strip] = {}
    starts: dict[tuple[Run, ...], int] = {}
    runs: list[Run] = []
    for strip in dict.fromkeys(pixels):
        parts = {dot & shared for dot in strip if dot >= 0}
        base = parts.pop() if len(parts) == 1 else 0
        own = _runs([dot - base if dot >= 0 else dot for dot in strip], longest)
        if own not in starts:
            starts[own] = len(runs)
            runs += own
        strips[strip] = Strip(starts[own], *divmod(base, _COLUMN + 1))
    return [strips[strip] for strip in pixels], runs


def _runs(strip: list[int], longest: int) -> tuple[Run, ...]:
    runs, gap = [], 0
    for dot, group in groupby(strip):
        length = len(list(group))
        if dot == DARK:
            gap = length
            continue
        while length:
            skipped = min(gap, longest)
            shown = min(length, longest - skipped)
            row, column = divmod(max(dot, 0), _COLUMN + 1)
            runs.append(Run(skipped, skipped + shown, row, column, int(dot == PRINT)))
            gap, length = gap - skipped, length - shown
    *others, last = runs or [Run(0, 0)]
    return (*others, last._replace(is_last=1))
