"""Reads the pictures of one part, whichever family it belongs to."""

from collections.abc import Iterable
from dataclasses import dataclass

from lc758xx.fonts import Font, default_font
from lc758xx.parts import Part, SegmentPart
from lc758xx.sim.signals import Pixels
from lc758xx.sim.text.dots import read_dots
from lc758xx.sim.text.panel import Panel, lit_bits
from lc758xx.sim.text.reading import Reading

NEEDS_PANEL = "a segment driver's glass has text and legends only with a panel file"


@dataclass(frozen=True)
class Reader:
    part: Part
    font: Font | None = None
    panel: Panel | None = None

    @property
    def has_text(self) -> bool:
        """False for a segment driver with no panel file."""
        return not isinstance(self.part, SegmentPart) or bool(self.panel and self.panel.has_text)

    def read(self, pixels: Pixels, digit_width: int) -> Reading | None:
        if not isinstance(self.part, SegmentPart):
            return read_dots(self.part, self.font or default_font(), pixels, digit_width)
        if self.panel and self.has_text:
            return self.panel.read(lit_bits(self.part, pixels))
        return None

    def unplaced_bits(self, pictures: Iterable[Pixels]) -> list[int]:
        """The bits that these pictures light, and to which the panel file gives no place."""
        if not (isinstance(self.part, SegmentPart) and self.panel and self.panel.has_text):
            return []
        lit = {bit for pixels in pictures for bit in lit_bits(self.part, pixels)}
        return sorted(lit - self.panel.bits)
