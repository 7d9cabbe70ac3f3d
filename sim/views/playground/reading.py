"""The tables from which reading.js reads the glass as text."""

from collections.abc import Iterable
from typing import Any

from lc758xx.fonts import default_font
from lc758xx.parts import SegmentPart
from lc758xx.parts.dot_matrix import GLYPH_WIDTH
from lc758xx.sim.text.dots import characters_by_dots, digit_spans
from lc758xx.sim.text.panel import LETTER_TWINS, Digit
from lc758xx.sim.text.reader import Reader
from lc758xx.sim.text.strokes import MARKS


def reading_tables(reader: Reader, digit_widths: Iterable[int]) -> dict[str, Any] | None:
    part, panel = reader.part, reader.panel
    if not isinstance(part, SegmentPart):
        spans = {w: {n: digit_spans(part, n, w) for n in part.duties} for w in digit_widths}
        sizes = {
            (duty - 1, min(width, GLYPH_WIDTH))
            for by_duty in spans.values()
            for duty, digits in by_duty.items()
            for _, width in digits
        }
        font = reader.font or default_font()
        glyphs = {f"{h}x{w}": characters_by_dots(font, h, w) for h, w in sorted(sizes)}
        return {"spans": spans, "glyphs": glyphs}
    if not (panel and panel.has_text):
        return None
    return {
        "fields": [(name, [*map(_digit, panel.digits_of(name))]) for name in ("", *panel.fields)],
        "legends": [(legend.name, legend.bit) for legend in panel.legends],
        "marks": MARKS,
        "twins": LETTER_TWINS,
    }


def _digit(digit: Digit) -> dict[str, Any]:
    """Each stroke with the bits that it may be, and the characters by their sorted strokes."""
    bits = {stroke: [bit] for stroke, bit in digit.segments.items()}
    bits |= {stroke: sorted(candidates) for stroke, candidates in digit.undecided.items()}
    return {
        "strokes": sorted(bits.items()),
        "characters": {",".join(sorted(lit)): each for lit, each in digit.characters.items()},
    }
