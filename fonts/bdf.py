"""Fonts in the Glyph Bitmap Distribution Format. docs/reference/fonts.md gives the rules."""

import io
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from lc758xx.fonts.codes import CHARACTERS, spellings
from lc758xx.fonts.font import BASE_ROWS, Font, default_font
from lc758xx.fonts.placement import Dots, place, size
from lc758xx.parts.dot_matrix import GLYPH_HEIGHT, GLYPH_WIDTH
from lc758xx.support.errors import InputError
from lc758xx.support.files import read_text, replacing

#: The CHARSET_REGISTRY of a font whose ENCODING numbers are the chip's codes.
CHIP_REGISTRY = "LC758XX"
_UNICODE = "ISO10646"
#: Python's codecs for the X11 character sets whose names it does not recognise.
_CODECS = {"JISX02": "shift_jisx0213", "ISO646": "ascii"}
_METRICS = ("CHARS", "SWIDTH", "DWIDTH", "SWIDTH1", "DWIDTH1", "VVECTOR", "ATTRIBUTES")


def load_bdf(path: str | PathLike[str], tell: Callable[[str], None] | None = None) -> Font:
    """Read a font of up to 5 x 9 dots. Codes that it lacks keep the project's glyphs.

    Codes whose glyphs are too large also keep them, unless that is most of the font. A note that
    lists those codes goes to `tell`, or without `tell` becomes a Python warning.
    """
    path = Path(path)
    lines = [line.strip().replace("\t", " ") for line in read_text(path).split("\n")]
    source = _parse(lines, path)
    chosen = _choose_glyphs(source, path)
    if not chosen:
        raise InputError("the font has none of the chip's characters", file=path)
    dots = {code: _lit_dots(glyph) for code, glyph in chosen.items()}
    fitted = place(dots)

    oversize = [code for code in dots if code not in fitted]
    cell = f"{GLYPH_WIDTH} x {GLYPH_HEIGHT} dots"
    if len(oversize) > sum(map(bool, fitted.values())):
        code = next((code for code in oversize if chr(code).isalnum()), oversize[0])
        starts = [n for n, line in enumerate(lines, start=1) if line.split()[:1] == ["STARTCHAR"]]
        width, height = size(dots[code])
        raise InputError(
            f"the font is too large: {len(oversize)} of its {len(dots)} glyphs do not fit in "
            f"{cell} on one baseline, such as that of {width} x {height} for {_named(code)}",
            file=path,
            line=dict(zip(map(id, source.glyphs), starts, strict=False)).get(id(chosen[code])),
        )
    if oversize:
        listed = ", ".join(map(_named, oversize[:8])) + (", ..." if len(oversize) > 8 else "")
        note = (
            f"{path.name}: the built-in glyph stays where the font's does not fit in {cell}, "
            f"for {len(oversize)} of {len(dots)} codes: {listed}"
        )
        if tell:
            tell(note)
        else:
            warnings.warn(note, stacklevel=2)
    built_in = default_font().glyphs
    return Font(tuple(fitted.get(code, glyph) for code, glyph in enumerate(built_in)))


def _named(code: int) -> str:
    return f"{code:02X}H ({CHARACTERS[code]})"


def _parse(lines: list[str], path: Path) -> Any:
    from bdflib import reader

    reached, origins = 1, []

    def feed() -> Iterator[bytes]:
        nonlocal reached
        for number, line in _with_dummy_metrics(lines):
            reached = number if line else reached
            origins.append(number)
            if line.startswith("-"):  # bdflib would take it for a negative row of dots.
                raise reader.ParseError(number, f"Expected hexadecimal digits, not {line!r}")
            yield line.encode()

    def on_warning(line: int, message: str) -> None:
        # The other warnings are about metadata. These two would change a glyph unnoticed.
        if message.startswith(("Font already has", "Bitmap row")):
            raise InputError(message, file=path, line=origins[line - 1])

    try:
        return reader.read_bdf(feed(), on_warning)
    except InputError:
        raise
    except reader.ParseError as error:
        reason = error.message[:120]
    except (ValueError, ArithmeticError):
        reason = f"cannot make sense of {lines[reached - 1][:40]!r}"
    raise InputError(f"not a valid BDF font: {reason}", file=path, line=reached)


def _with_dummy_metrics(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The numbered lines, with the spacing replaced by zeros and the glyphs counted again.

    The chip needs neither, and bdflib refuses the many fonts whose makers left them out.
    """
    keywords = [line.partition(" ")[0] for line in lines]
    first = keywords.index("STARTCHAR") + 1 if "STARTCHAR" in keywords else 0
    for number, (keyword, line) in enumerate(zip(keywords, lines, strict=True), start=1):
        if number == first:
            yield number, f"CHARS {keywords.count('STARTCHAR')}"
        if not first or keyword not in _METRICS:
            yield number, line
        if keyword == "ENCODING":
            yield from ((number, "SWIDTH 0 0"), (number, "DWIDTH 0 0"))


def _choose_glyphs(source: Any, path: Path) -> dict[int, Any]:
    """The font's glyph for each of the chip's codes that it covers."""
    numbered = ((glyph.codepoint, glyph) for glyph in source.glyphs)
    present = {n: glyph for n, glyph in numbered if n is not None and 0 <= n <= sys.maxunicode}
    charset = _charset(source) or (_UNICODE if max(present, default=0) > 0xFF else CHIP_REGISTRY)
    if charset.startswith(CHIP_REGISTRY) or charset.endswith("FONTSPECIFIC"):
        return {code: present[code] for code in CHARACTERS if code in present}

    if charset.startswith((_UNICODE, "UNICODE")):
        by_character = {chr(n): glyph for n, glyph in present.items()}
    elif table := _code_page(charset):
        by_character = {table[n]: glyph for n, glyph in present.items() if n <= 0xFF}
    else:
        raise InputError(
            f"unknown character set {charset[:40]!r}; set CHARSET_REGISTRY to"
            f' "{_UNICODE}" for Unicode or "{CHIP_REGISTRY}" for the chip\'s own codes',
            file=path,
        )
    found = {
        code: [by_character[c] for c in spellings(code) if c in by_character] for code in CHARACTERS
    }
    return {code: glyphs[0] for code, glyphs in found.items() if glyphs}


def _charset(source: Any) -> str:
    """Such as "ISO8859-1", from the properties or else from the end of an X11 font name."""
    keys = [k for k in (b"CHARSET_REGISTRY", b"CHARSET_ENCODING") if k in source.property_names()]
    fields = source.name.split(b"-")
    values = [source[key] for key in keys] or (fields[-2:] if len(fields) > 13 else [])
    words = (value.decode() if isinstance(value, bytes) else str(value) for value in values)
    return "-".join(words).upper().strip("-")


def _code_page(charset: str) -> list[str] | None:
    """The character of each byte in an 8-bit character set."""
    for name in (_CODECS.get(charset[:6], charset), charset.partition("-")[2]):
        with suppress(LookupError, ValueError):
            return [bytes([n]).decode(name, "replace") for n in range(0x100)]
    return None


def _lit_dots(glyph: Any) -> Dots:
    return [
        (glyph.bbX + glyph.bbW - 1 - bit, glyph.bbY + up)
        for up, row in enumerate(glyph.data)
        for bit, dot in enumerate(reversed(f"{row:b}"))
        if dot == "1"
    ]


def save_bdf(path: Path, font: Font) -> None:
    """Write the ROM in the chip's own codes, with room to draw on all nine rows."""
    from bdflib import model, writer

    result = model.Font(b"lc758xx", GLYPH_HEIGHT, 75, 75)
    result[b"CHARSET_REGISTRY"] = CHIP_REGISTRY.encode()
    result[b"CHARSET_ENCODING"] = b"1"
    for code, character in CHARACTERS.items():
        result.new_glyph_from_data(
            f"uni{ord(character):04X}".encode(),
            [int(row, 2) for row in reversed(font.rows(code))],
            bbX=0,
            bbY=BASE_ROWS - GLYPH_HEIGHT,
            bbW=GLYPH_WIDTH,
            bbH=GLYPH_HEIGHT,
            advance=GLYPH_WIDTH + 1,
            codepoint=code,
        )
    stream = io.BytesIO()
    writer.write_bdf(result, stream)
    with replacing(path) as draft:
        draft.write_bytes(stream.getvalue())
