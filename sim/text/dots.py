"""Reads the text of a dot-matrix picture, by looking each digit's dots up in the font."""

from functools import lru_cache

from lc758xx.fonts import Font
from lc758xx.fonts.codes import CHARACTERS, spellings
from lc758xx.parts import Part
from lc758xx.parts.dot_matrix import GLYPH_WIDTH
from lc758xx.sim.signals import Pixels
from lc758xx.sim.text.reading import UNREADABLE, Reading


def digit_spans(part: Part, duty: int, digit_width: int) -> list[tuple[int, int]]:
    """Each digit's first column and width. The last is narrower if its pins are COM lines."""
    end = sum(pin.is_segment_at(duty) for pin in part.outputs)
    starts = range(0, part.segment_count // digit_width * digit_width, digit_width)
    return [(start, min(digit_width, end - start)) for start in starts]


def read_dots(part: Part, font: Font, pixels: Pixels, digit_width: int = GLYPH_WIDTH) -> Reading:
    rows = pixels[1:]  # The first row has the accessory dots.
    return Reading(
        tuple(
            characters_by_dots(font, len(rows), width).get(
                "".join(row[start : start + width] for row in rows), UNREADABLE
            )
            for start, width in digit_spans(part, len(pixels), digit_width)
        )
    )


@lru_cache(maxsize=32)
def characters_by_dots(font: Font, height: int, width: int) -> dict[str, str]:
    """For the dots of a digit, row after row, the characters that have them: ASCII first."""
    table = {"0" * height * width: " "}
    for code in sorted(CHARACTERS, key=lambda code: not CHARACTERS[code].isascii()):
        dots = "".join(row.ljust(width, "0")[:width] for row in font.rows(code)[:height])
        # A character that the font leaves blank must not pass for one that is shown.
        if "1" in dots or CHARACTERS[code].isspace():
            table[dots] = table.get(dots, "") + "".join(spellings(code))
    return table
