"""Arranging the blocks of a schematic on a sheet of paper."""

from collections.abc import Sequence

from lc758xx.boards.adapter.geometry import Point

MARGIN = 15.24

_PAPERS = {"A4": (297, 210), "A3": (420, 297), "A2": (594, 420), "A0": (1189, 841)}
# Under the sheet's heading and its note.
_TOP = 30.48
_ROW_GAP, _COLUMN_GAP = 5.08, 12.7
# From the paper's bottom right corner.
_TITLE_BLOCK = 124, 46


def choose_paper(sizes: Sequence[Point]) -> tuple[str, list[Point]]:
    """The smallest paper that holds the blocks, and the top left corner of each."""
    for name, paper in _PAPERS.items():
        # Short columns spread a few small blocks across the sheet.
        for depth in (70, 120, paper[1]):
            corners = _columns(sizes, paper, depth)
            spare = (
                paper[0] - MARGIN - max(c[0] + s[0] for c, s in zip(corners, sizes, strict=True))
            )
            for shift in (spare / 2, spare / 4, 0) if spare >= 0 else ():
                moved = [(x + shift, y) for x, y in corners]
                if all(_fits(*pair, paper) for pair in zip(moved, sizes, strict=True)):
                    return name, moved
    return name, corners


def _fits(corner: Point, size: Point, paper: Point) -> bool:
    over_title = corner[0] + size[0] > paper[0] - _TITLE_BLOCK[0]
    return corner[1] + size[1] <= paper[1] - (_TITLE_BLOCK[1] if over_title else MARGIN)


def _columns(sizes: Sequence[Point], paper: Point, depth: float) -> list[Point]:
    depth = max(depth, *(height for _, height in sizes))
    corners, x, y, widest = [], MARGIN, _TOP, 0.0
    for size in sizes:
        if y > _TOP and (y + size[1] > _TOP + depth or not _fits((x, y), size, paper)):
            x, y, widest = x + widest + _COLUMN_GAP, _TOP, 0
        corners.append((x, y))
        y, widest = y + size[1] + _ROW_GAP, max(widest, size[0])
    return corners
