"""The example glass in fourteen-segment.svg: as a panel, and drawn in a terminal."""

from importlib.resources import as_file, files

from rich.console import RenderableType

from lc758xx.parts.segment import SegmentPart
from lc758xx.sim.signals import Pixels
from lc758xx.sim.traffic.demos.alphabet import DIGITS, segment_bit
from lc758xx.sim.views.pictures.panel import Panel
from lc758xx.sim.views.terminal import Bitmap

#: A digit in dots, each with the segments that light it.
_SKETCH = [
    row.split()
    for row in """
    afi  a   a   aj        a   a   abk  -  -
    f    i   -   j         -   k   b    -  -
    f    -   i   j         k   -   b    -  -
    efg  g   g   ghijklmn  h   h   bch  -  -
    e    -   l   m         n   -   c    -  -
    e    l   -   m         -   n   c    -  -
    del  d   d   dm        d   d   cdn  -  -
    -    -   -   -         -   -   -    p  -
    """.strip().splitlines()
]


def example_panel(part: SegmentPart) -> Panel:
    """The glass on any part. Segments beyond the part's last display bit stay dark."""
    with as_file(files("lc758xx.sim.views.pictures") / "fourteen-segment.svg") as path:
        return Panel(path, part)


def render_digits(part: SegmentPart, pixels: Pixels) -> RenderableType:
    places = part.display_bits(len(pixels)).items()
    lit = {bit for bit, (row, column) in places if pixels[row][column] == "1"}

    def dot(digit: int, segments: str) -> str:
        return "01"[any(segment_bit(digit, segment) in lit for segment in segments.strip("-"))]

    rows = ["".join(dot(n, cell) for n in range(DIGITS) for cell in row) for row in _SKETCH]
    return Bitmap(["0" * len(rows[0]), *rows], pitch=len(_SKETCH[0]))
