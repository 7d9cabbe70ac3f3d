"""Panel files: a segment driver's glass in TOML. docs/verify/panels.md has the format."""

import re
from collections.abc import Iterator
from functools import cache, partial
from os import PathLike
from pathlib import Path

from lc758xx.parts import InputError, Part, SegmentPart
from lc758xx.parts.part_file.document import load_document
from lc758xx.parts.part_file.fields import Field, Table
from lc758xx.sim.text.panel import Digit, Legend, Panel, Place
from lc758xx.sim.text.strokes import MARKS, STROKES, shape
from lc758xx.support.files import open_text
from lc758xx.support.text import listed

FORMAT = 1
_SHIPPED = Path(__file__).parent / "panels"
PANEL_NAMES = tuple(sorted(path.stem for path in _SHIPPED.glob("*.toml")))
_STROKE_NAMES = (*"abcdefghijklm", *(name for name in STROKES if name[1:]), *MARKS)
MAX_DIGITS = 64
_MAX_LEGENDS = _MAX_BIT = 2000
# A learned file lists every bit that an undecided stroke may be.
_MAX_CHARACTERS = 1_000_000
_MAX_SIZE = 100_000


def load_panel(source: str | PathLike[str], part: Part) -> Panel:
    """A shipped panel, a panel file, or an SVG drawing alone, checked against `part`."""
    path = Path(source)
    if not isinstance(part, SegmentPart):
        reason = f"a panel is for segment drivers, and the {part.name.upper()} is not one"
        raise InputError(reason, file=path)
    if not path.is_file() and str(source).lower() in PANEL_NAMES:
        path = _SHIPPED / f"{str(source).lower()}.toml"
    elif not path.exists() and not path.suffix:
        raise InputError(f"no such file; the shipped panels are {listed(PANEL_NAMES)}", file=path)
    if path.suffix.lower() == ".svg" or (path.suffix.lower() != ".toml" and _is_xml(path)):
        return Panel(drawing=path)
    return _load(path, part)


@cache
def example_panel() -> Panel:
    """The demos' glass, for any part. Segments beyond a part's last display bit stay dark."""
    return _load(_SHIPPED / "fourteen-segment.toml", None)


def _is_xml(path: Path) -> bool:
    with open_text(path) as stream:
        return bool(re.match(r"\s*<", stream.read(4096)))


def _load(path: Path, part: SegmentPart | None) -> Panel:
    read = partial(_read, part=part, folder=path.parent)
    return load_document(path, read, kind="panel file", newest=FORMAT, limit=_MAX_CHARACTERS)


def _read(document: Field, part: SegmentPart | None, folder: Path) -> Panel:
    table = document.table("format", "drawing", "digit", "legend")
    if "digit" not in table and "legend" not in table:
        raise InputError("a panel file needs at least one [[digit]] or [[legend]]")
    bits = _Bits(part)
    digits = table["digit"].items(MAX_DIGITS) if "digit" in table else []
    legends = table["legend"].items(_MAX_LEGENDS) if "legend" in table else []
    drawing = folder / table["drawing"].text() if "drawing" in table else None
    if drawing and not drawing.is_file():
        raise table["drawing"].error(f"there is no file {drawing}")
    return Panel(
        tuple(_digit(each, bits) for each in digits),
        tuple(_legend(each, bits) for each in legends),
        drawing,
    )


class _Bits:
    """Reads display bits, and refuses one that the part lacks."""

    def __init__(self, part: SegmentPart | None) -> None:
        self._name = part.name.upper() if part else ""
        duties = part.duties if part else ()
        self._known = {bit for duty in duties if part for bit in part.display_bits(duty)}

    def read(self, field: Field) -> int:
        if type(field.value) is not int:
            raise field.expected("the number of a display bit, such as 17")
        bit = field.integer(-_MAX_SIZE, _MAX_SIZE)
        if self._known and bit not in self._known:
            last = max(self._known)
            raise field.error(f"the {self._name} has no display bit D{bit}; it has D1 to D{last}")
        return bit


def _digit(field: Field, bits: _Bits) -> Digit:
    table = field.table("segments", "undecided", "field", *Place._fields)
    taken: set[str] = set()

    def strokes(field: Field) -> Iterator[tuple[list[str], Field]]:
        for name, value in field.table().items():
            if name not in _STROKE_NAMES:
                raise value.error(f"unknown stroke; a digit has {', '.join(_STROKE_NAMES)}")
            names = [name] if name in MARKS else sorted(shape(name))
            if taken.intersection(names):
                raise value.error("that stroke, or a half of it, is given twice")
            taken.update(names)
            yield names, value

    segments = {s: bits.read(bit) for names, bit in strokes(table["segments"]) for s in names}
    undecided = {
        stroke: frozenset(map(bits.read, value.items(_MAX_BIT)))
        for names, value in (strokes(table["undecided"]) if "undecided" in table else ())
        for stroke in names
    }
    if not taken:
        raise table["segments"].error("a digit needs at least one stroke")
    return Digit(segments, undecided, table.optional_text("field"), _place(table))


def _legend(field: Field, bits: _Bits) -> Legend:
    table = field.table("text", "bit", "name", "boxed", *Place._fields)
    if not (text := table["text"].text()):
        raise table["text"].error("a legend needs some text")
    name = table.optional_text("name") or text
    return Legend(bits.read(table["bit"]), text, name, table.flag("boxed"), _place(table))


def _place(table: Table) -> Place:
    minimums = {"x": -_MAX_SIZE, "y": -_MAX_SIZE, "width": 0.01, "height": 0.01}
    given = (key for key in minimums if key in table)
    return Place(**{key: table[key].number(minimums[key], _MAX_SIZE) for key in given})
