"""Which dot of the chip's picture each pixel of a screen shows."""

from math import ceil

import numpy as np
from numpy.typing import NDArray

from lc758xx.parts import InputError, Part, SegmentPart
from lc758xx.parts.dot_matrix import GLYPH_WIDTH

#: For each pixel, row by row: a dot's `address`, `DARK` or `PRINT`.
Artwork = NDArray[np.int32]
DARK = -1
#: Lit whenever the glass is driven.
PRINT = -2
#: A dot's address is its row above this many bits of its column.
COLUMN_BITS = 12


def address(row: int, column: int) -> int:
    return row << COLUMN_BITS | column


def blank(width: int, height: int) -> Artwork:
    return np.full((height, width), DARK, np.int32)


def centred(artwork: Artwork, width: int, height: int) -> Artwork:
    whole, (rows, columns) = blank(width, height), artwork.shape
    top, left = (height - rows) // 2, (width - columns) // 2
    whole[top : top + rows, left : left + columns] = artwork
    return whole


def plain_artwork(part: Part, width: int, height: int, digit_width: int = GLYPH_WIDTH) -> Artwork:
    """A dot-matrix part's digits, or a segment driver's grid of bits, as large as they fit."""
    if isinstance(part, SegmentPart):
        return _grid(part, width, height)
    digits, rows = part.segment_count // digit_width, max(part.duties)
    # Six-dot digits have their own blank column.
    gaps = digits - 1 if digit_width == GLYPH_WIDTH else 0
    scale = min((width - gaps) // (digits * digit_width), (height - 1) // rows)
    if not scale:
        raise _too_small(part, width, height)
    gap = min(scale, (width - scale * digits * digit_width) // gaps) if gaps else 0
    across = _line(digits * digit_width, scale, gap, every=digit_width)
    down = _line(rows, scale, 0, every=rows)
    # The accessory row stands apart from the characters.
    down[scale:scale] = [DARK] * min(scale, height - scale * rows)
    return centred(_crossed(down, across), width, height)


def _grid(part: SegmentPart, width: int, height: int) -> Artwork:
    """A row for each COM line, in as many bands as give the largest cells."""
    rows, count = max(part.duties), part.segment_count

    def pitch(bands: int) -> int:
        return min(width // ceil(count / bands), height // (bands * (rows + 1) - 1))

    bands = max(range(1, count + 1), key=pitch)
    if not (size := pitch(bands)):
        raise _too_small(part, width, height)
    gap, per_band = int(size > 1), ceil(count / bands)
    down, across = _line(rows, size - gap, gap, every=1), _line(per_band, size - gap, gap, every=1)
    pieces = []
    for first in range(0, count, per_band):
        columns = [first + n if n != DARK and first + n < count else DARK for n in across]
        pieces += [blank(len(across), size + gap), _crossed(down, columns)]
    return centred(np.vstack(pieces[1:]), width, height)


def _line(count: int, scale: int, gap: int, *, every: int) -> list[int]:
    """Each of `count` dots `scale` times, with `gap` dark pixels between groups of `every`."""
    line = []
    for n in range(count):
        line += [DARK] * gap * (n > 0 and n % every == 0) + [n] * scale
    return line


def _crossed(rows: list[int], columns: list[int]) -> Artwork:
    return np.array(
        [
            [DARK if DARK in (row, column) else address(row, column) for column in columns]
            for row in rows
        ],
        np.int32,
    )


def _too_small(part: Part, width: int, height: int) -> InputError:
    return InputError(
        f"the {part.name.upper()}'s dots do not fit in {width} x {height} pixels; "
        "choose a larger screen, or do not turn it on its side"
    )
