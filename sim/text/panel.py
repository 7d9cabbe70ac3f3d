"""A segment driver's glass: its digits and legends, and the text that they show."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from lc758xx.parts import SegmentPart
from lc758xx.sim.signals import Pixels
from lc758xx.sim.text.reading import UNREADABLE, Reading
from lc758xx.sim.text.strokes import MARKS, Shape, characters_by_shape

#: Figures that share a usual shape with a letter, so that only their neighbours tell them apart.
LETTER_TWINS = {"0": "O", "5": "S", "6": "b"}


class Place(NamedTuple):
    """Where to draw something: its top left corner and its size. None leaves it to the drawing."""

    x: float | None = None
    y: float | None = None
    width: float | None = None
    height: float | None = None


_ANYWHERE = Place()


@dataclass(frozen=True)
class Digit:
    #: The display bit of each of its strokes and marks.
    segments: Mapping[str, int]
    #: For a stroke whose bit is not known, the bits that it may be.
    undecided: Mapping[str, frozenset[int]] = field(default_factory=dict)
    #: Digits that have a field's name are read as a legend, and not as a part of the text.
    field: str = ""
    place: Place = _ANYWHERE

    @cached_property
    def characters(self) -> dict[Shape, str]:
        strokes = {s: bit for s, bit in self.segments.items() if s not in MARKS}
        groups = {Shape(s for s in strokes if strokes[s] == bit) for bit in strokes.values()}
        groups |= {Shape([s]) for s in self.undecided if s not in MARKS}
        return characters_by_shape(frozenset(groups))

    def lit_strokes(self, lit: Set[int]) -> set[str]:
        """The strokes and marks that are certainly lit."""
        found = {stroke for stroke, bit in self.segments.items() if bit in lit}
        return found | {stroke for stroke, bits in self.undecided.items() if bits <= lit}

    def read(self, lit: Set[int]) -> list[str]:
        """The digit's cell of a `Reading`, and one for each lit mark."""
        strokes = self.lit_strokes(lit)
        if any(bits & lit and stroke not in strokes for stroke, bits in self.undecided.items()):
            return [UNREADABLE]
        marks = [character for mark, character in MARKS.items() if mark in strokes]
        return [self.characters.get(Shape(strokes - MARKS.keys()), UNREADABLE), *marks]

    def spell(self, character: str) -> set[int] | None:
        """The bits that show a character or a mark, or None if this digit cannot."""
        shapes = [{mark} for mark, each in MARKS.items() if each == character] or [
            set(shape) for shape, each in self.characters.items() if character in each
        ]
        known = (shape for shape in shapes if shape <= self.segments.keys())
        return next(({self.segments[stroke] for stroke in shape} for shape in known), None)


@dataclass(frozen=True)
class Legend:
    bit: int
    #: What is printed on the glass, and what a shot calls it.
    text: str
    name: str
    boxed: bool = False
    place: Place = _ANYWHERE


@dataclass(frozen=True)
class Panel:
    digits: tuple[Digit, ...] = ()
    legends: tuple[Legend, ...] = ()
    #: An SVG file that gives the looks. Without digits and legends, it gives nothing else.
    drawing: Path | None = None

    @property
    def has_text(self) -> bool:
        return bool(self.digits or self.legends)

    @property
    def bits(self) -> set[int]:
        """Every display bit that has a known place."""
        strokes = (bit for digit in self.digits for bit in digit.segments.values())
        return {*strokes, *(legend.bit for legend in self.legends)}

    @property
    def fields(self) -> list[str]:
        return list(dict.fromkeys(digit.field for digit in self.digits if digit.field))

    def digits_of(self, field: str = "") -> list[Digit]:
        """The digits of a field or, by default, of the text."""
        return [digit for digit in self.digits if digit.field == field]

    def read(self, lit: Set[int]) -> Reading:
        legends = [legend.name for legend in self.legends if legend.bit in lit]
        for name in self.fields:
            if text := Reading(_cells(self.digits_of(name), lit)).text.strip():
                legends.append(f"{name} {text}")
        return Reading(_cells(self.digits_of(), lit), tuple(dict.fromkeys(legends)))

    def spell(self, text: str) -> set[int]:
        """The bits that show `text` from the left. What the glass cannot show is left blank."""
        cells = zip(self.digits_of(), split_digits(text), strict=False)
        return {bit for digit, cell in cells for each in cell for bit in digit.spell(each) or ()}


def split_digits(text: str) -> list[str]:
    """A text digit by digit: each a character, and then any point and colon that follow it."""
    digits: list[str] = []
    for character in text:
        if character not in MARKS.values():
            digits.append(character)
        elif digits and character not in digits[-1]:
            digits[-1] += character
        else:
            digits.append(f" {character}")
    return digits


def lit_bits(part: SegmentPart, pixels: Pixels) -> frozenset[int]:
    """The n of each Dn that is lit in a picture."""
    places = _display_bits(part, len(pixels)).items()
    return frozenset(bit for bit, (row, column) in places if pixels[row][column] == "1")


@lru_cache(maxsize=32)
def _display_bits(part: SegmentPart, duty: int) -> dict[int, tuple[int, int]]:
    return part.display_bits(duty)


def _cells(digits: Iterable[Digit], lit: Set[int]) -> tuple[str, ...]:
    """Read the digits. A shape such as 5 or S is a letter if its nearest sure neighbour is one."""
    cells = [cell for digit in digits for cell in digit.read(lit)]
    twins = [t if (t := LETTER_TWINS.get(cell[0], "")) in cell else "" for cell in cells]
    sure = [cell[0] if not twin else "" for cell, twin in zip(cells, twins, strict=True)]
    for index, twin in enumerate(twins):
        left, right = "".join(sure[:index])[-1:].strip(), "".join(sure[index:])[:1]
        if twin and (left or right).isalpha():
            cells[index] = twin + cells[index].replace(twin, "")
    return tuple(cells)
