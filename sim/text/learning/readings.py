"""What the owner read on the glass, and the shapes that each character may have had."""

from functools import cache
from typing import NamedTuple

from lc758xx.sim.text.panel import split_digits
from lc758xx.sim.text.strokes import MARKS, STROKES, Shape, characters_by_shape, shape
from lc758xx.support.errors import InputError
from lc758xx.support.text import quote

#: The strokes of each kind of digit, as a panel file names them.
KINDS = {
    7: tuple("abcdefg"),
    14: (*"abcdef", "g1", "g2", *"hijklm"),
    16: STROKES,
}


class Seen(NamedTuple):
    text: str
    #: The display bits that were lit.
    lit: frozenset[int]
    #: What messages call this reading.
    name: str = ""


@cache
def variants(kind: int, character: str) -> tuple[Shape, ...]:
    """The shapes that a host may give a character, in the strokes of that kind of digit."""
    table = characters_by_shape(frozenset(map(shape, KINDS[kind])))
    return tuple(
        Shape(name for name in KINDS[kind] if shape(name) <= lit)
        for lit, characters in table.items()
        if character in characters or not character
    )


def any_character(kind: int) -> tuple[Shape, ...]:
    """Every shape that is a character on that kind of digit."""
    return variants(kind, "")


def check_text(text: str, kind: int) -> None:
    for character in text:
        if character not in MARKS.values() and not variants(kind, character):
            raise InputError(
                f"{quote(character)} in {quote(text)} has no known shape on {kind} segments"
            )


def placements(text: str, count: int) -> list[list[str]]:
    """The ways to put a text on `count` digits: against the right end, or against the left."""
    cells = split_digits(text)
    blanks = [" "] * (count - len(cells))
    return (
        [blanks + cells, cells + blanks] if blanks + cells != cells + blanks else [blanks + cells]
    )
