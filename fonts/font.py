"""The contents of a character ROM, and the project's own."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

from lc758xx.parts import DotMatrixPart, InputError, Part
from lc758xx.parts.dot_matrix import CGRAM_SIZE, GLYPH_HEIGHT, GLYPH_WIDTH

CODE_COUNT = 256
#: The rows that show at every duty. Capital letters stand on the last of them.
BASE_ROWS = 7


@dataclass(frozen=True)
class Font:
    """A glyph for each of the 256 codes.

    A glyph has 45 bits, like the CGRAM's CD1 to CD45: bit ``5 * row + column``, counted from the
    top left. The first 16 are 0, because their codes select the CGRAM.
    """

    glyphs: tuple[int, ...] = field(repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "glyphs", tuple(self.glyphs))
        if len(self.glyphs) != CODE_COUNT:
            raise ValueError(f"a font has {CODE_COUNT} glyphs, not {len(self.glyphs)}")
        for code, glyph in enumerate(self.glyphs):
            if not 0 <= glyph < 1 << GLYPH_WIDTH * GLYPH_HEIGHT:
                raise ValueError(f"glyph {code:02X}H does not fit in 45 bits: {glyph:#x}")
            if glyph and code < CGRAM_SIZE:
                raise ValueError(f"glyph {code:02X}H must be 0: that code selects the CGRAM")

    def rows(self, code: int) -> tuple[str, ...]:
        """The nine rows of a glyph, top first, each five of "0" and "1" from the left."""
        dots = f"{self.glyphs[code]:0{GLYPH_WIDTH * GLYPH_HEIGHT}b}"[::-1]
        return tuple(dots[at : at + GLYPH_WIDTH] for at in range(0, len(dots), GLYPH_WIDTH))


def check_has_rom(part: Part) -> None:
    """Raise `InputError` unless `part` can take a font."""
    if not isinstance(part, DotMatrixPart):
        raise InputError(f"the {part.name.upper()} has no character ROM to replace")


def _pack(rows: Iterable[str]) -> int:
    return sum(1 << bit for bit, dot in enumerate("".join(rows)) if dot == "#")


@cache
def default_font() -> Font:
    """The project's font, from the drawings in glyphs.txt."""
    source = files("lc758xx.fonts").joinpath("glyphs.txt").read_text(encoding="utf-8")
    glyphs = [0] * CODE_COUNT
    _preamble, *blocks = source.split("\n\n")
    for block in blocks:
        heading, *lines = block.splitlines()
        drawings = zip(*(line.split() for line in lines), strict=True)
        for code, rows in enumerate(drawings, start=int(heading[:2], 16)):
            glyphs[code] = _pack(rows)
    return Font(tuple(glyphs))
