"""Finds every wiring that explains the readings, with a SAT solver.

A stroke's bit is found only if all those wirings agree on it. They include the wirings under which
any one reading is wrong, so a single mistake cannot make a wrong bit look certain.

Bits that were lit in just the same readings cannot be told apart, so the solver chooses a
*pattern* for each stroke: a mask with a bit for each reading.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, combinations

from pysat.formula import IDPool
from pysat.solvers import Glucose4

from lc758xx.sim.text.learning.readings import KINDS, Seen, any_character, placements, variants
from lc758xx.sim.text.panel import split_digits
from lc758xx.sim.text.strokes import HALVES, MARKS, Shape
from lc758xx.support.errors import InputError
from lc758xx.support.text import listed

#: A digit, counted from 0 at the left, and the name of one of its strokes or marks.
Stroke = tuple[int, str]

# The solver gives up on a question after this many conflicts, and the answer is then "it may be".
_MAX_CONFLICTS = 20_000
#: The pattern of a stroke that was never lit, or that the glass does not have.
_DARK = 0


@dataclass(frozen=True)
class Solution:
    digit_count: int
    #: The bit of each stroke that is certain.
    found: dict[Stroke, int]
    #: For every other stroke, the bits that it may be.
    undecided: dict[Stroke, set[int]]
    #: If a reading must be wrong, the index of each that could be the one.
    suspects: list[int]
    #: The digits that no wiring explains, even with one reading left out.
    misfits: list[int]
    #: The shapes that the host may give a character that was seen, by digit and character.
    shapes: dict[tuple[int, str], list[Shape]]
    #: For each reading, the ways in which its text may lie on the digits.
    placements: list[list[list[str]]]


def solve(readings: Sequence[Seen], kind: int, bits: Iterable[int]) -> Solution:
    """`bits` are all the display bits of the part. Raises `InputError` if nothing fits."""
    if not any(seen.text.strip() for seen in readings):
        raise InputError("no reading has any text")
    with Glucose4() as solver:
        return _Problem(solver, readings, kind, bits).solution()


class _Problem:
    def __init__(
        self, solver: Glucose4, readings: Sequence[Seen], kind: int, bits: Iterable[int]
    ) -> None:
        self._solver, self._readings, self._kind = solver, readings, kind
        self._pool = IDPool()
        self._count = max(len(split_digits(seen.text)) for seen in readings)
        self._placements = [placements(seen.text, self._count) for seen in readings]
        self._bits: dict[int, list[int]] = {_DARK: []}
        for bit in sorted(bits):
            pattern = sum((bit in seen.lit) << r for r, seen in enumerate(readings))
            self._bits.setdefault(pattern, []).append(bit)

        #: The variable that says that a stroke has a pattern, for the patterns that come near.
        self._choices: dict[Stroke, dict[int, int]] = {}
        #: The variable that says that a character has a shape on a digit.
        self._shapes: dict[tuple[int, str], dict[Shape, int]] = {}
        self._wrong = [self._variable("wrong", r) for r in range(len(readings))]
        self._placed = [
            [self._variable("placed", r, way) for way in range(len(ways))]
            for r, ways in enumerate(self._placements)
        ]
        self._legible = self._variable("a wrong reading still showed characters")
        self._explained = [self._variable("explained", digit) for digit in range(self._count)]

        self._at_most_one(self._wrong)
        for wrong, placed in zip(self._wrong, self._placed, strict=True):
            self._add(wrong, *placed)
        for digit in range(self._count):
            self._add_digit(digit)
        self._share_no_bits()

    def solution(self) -> Solution:
        misfits = [d for d, variable in enumerate(self._explained) if not self._may_be(variable)]
        given = [v for digit, v in enumerate(self._explained) if digit not in misfits]
        if not given or not self._may_be(*given):
            raise self._contradiction()
        if self._may_be(*given, self._legible):
            given.append(self._legible)
        all_right = self._may_be(*given, *(-wrong for wrong in self._wrong))

        unknowns = {variable for each in self._choices.values() for variable in each.values()}
        unknowns |= {variable for each in self._shapes.values() for variable in each.values()}
        possible = self._possible(unknowns.union(self._wrong, *self._placed), given)
        fitting = [
            [way for way, variable in zip(ways, placed, strict=True) if variable in possible]
            for ways, placed in zip(self._placements, self._placed, strict=True)
        ]
        found, undecided = {}, {}
        for stroke, choices in self._choices.items():
            digit, name = stroke
            if name in MARKS and not any(MARKS[name] in way[digit] for way in chain(*fitting)):
                continue
            patterns = [pattern for pattern, variable in choices.items() if variable in possible]
            if digit in misfits:
                patterns = list(self._bits)
            candidates = {bit for pattern in patterns for bit in self._bits[pattern]}
            if len(candidates) == 1 and _DARK not in patterns:
                found[stroke] = candidates.pop()
            else:
                undecided[stroke] = candidates
        return Solution(
            self._count,
            found,
            undecided,
            [] if all_right else [r for r, wrong in enumerate(self._wrong) if wrong in possible],
            misfits,
            {key: [s for s in o if o[s] in possible] for key, o in self._shapes.items()},
            fitting,
        )

    # The rules.

    def _add_digit(self, digit: int) -> None:
        cells = [[way[digit] for way in ways] for ways in self._placements]
        shown = "".join(cell for ways in cells for cell in ways)
        names = [*KINDS[self._kind], *(mark for mark, each in MARKS.items() if each in shown)]
        for name in names:
            self._add_stroke((digit, name), cells)

        for r, ways in enumerate(cells):
            for cell, placed in zip(ways, self._placed[r], strict=True):
                for lit, chosen in self._shapes_of(digit, cell[0]).items():
                    for name in names:
                        level = 1 if name in lit or MARKS.get(name) in tuple(cell) else -1
                        self._add(-placed, -chosen, level * self._variable("lit", digit, name, r))

        # A wrong reading is one of another text, or of another moment.
        others = {lit: self._variable("other", digit, lit) for lit in any_character(self._kind)}
        self._add(-self._legible, *others.values())
        for name in KINDS[self._kind]:
            then = self._variable("lit in the wrong reading", digit, name)
            for lit, chosen in others.items():
                self._add(-chosen, then if name in lit else -then)
            for r, wrong in enumerate(self._wrong):
                self._add(-wrong, -then, self._variable("lit", digit, name, r))
                self._add(-wrong, then, -self._variable("lit", digit, name, r))

    def _add_stroke(self, stroke: Stroke, cells: list[list[str]]) -> None:
        digit, name = stroke
        must_light = must_be_dark = 0
        for r, ways in enumerate(cells):
            levels = {
                name in lit or MARKS.get(name) in tuple(cell)
                for cell in ways
                for lit in variants(self._kind, cell[0])
            }
            must_light |= (levels == {True}) << r
            must_be_dark |= (levels == {False}) << r
        choices = self._choices[stroke] = {
            pattern: self._variable("has", stroke, pattern)
            for pattern in self._bits
            if (must_light & ~pattern | must_be_dark & pattern).bit_count() <= 1
        }
        self._add(-self._explained[digit], *choices.values())
        lit = [self._variable("lit", digit, name, r) for r in range(len(cells))]
        for pattern, chosen in choices.items():
            for r, variable in enumerate(lit):
                self._add(-chosen, variable if pattern >> r & 1 else -variable)

    def _shapes_of(self, digit: int, character: str) -> dict[Shape, int]:
        """A host gives a character the same shape each time, but not always on every digit."""
        if (key := (digit, character)) not in self._shapes:
            shapes = variants(self._kind, character)
            self._shapes[key] = {lit: self._variable("shape", key, lit) for lit in shapes}
            self._add(*self._shapes[key].values())
        return self._shapes[key]

    def _share_no_bits(self) -> None:
        """A bit lights one stroke, or both halves of a line."""
        for pattern, bits in self._bits.items():
            if pattern == _DARK or len(bits) > 1:
                continue
            takers = [stroke for stroke, choices in self._choices.items() if pattern in choices]
            for one, other in combinations(takers, 2):
                if one[0] != other[0] or (one[1], other[1]) not in HALVES:
                    self._add(-self._choices[one][pattern], -self._choices[other][pattern])

    # The solver.

    def _variable(self, *name: object) -> int:
        return self._pool.id(name)

    def _add(self, *clause: int) -> None:
        self._solver.add_clause(clause)

    def _at_most_one(self, variables: list[int]) -> None:
        for one, other in combinations(variables, 2):
            self._add(-one, -other)

    def _ask(self, *assumptions: int) -> bool | None:
        self._solver.conf_budget(_MAX_CONFLICTS)
        return self._solver.solve_limited(assumptions)

    def _may_be(self, *assumptions: int) -> bool:
        return self._ask(*assumptions) is not False

    def _possible(self, variables: set[int], given: list[int]) -> set[int]:
        """Those of the variables that are true in some wiring."""
        possible: set[int] = set()
        for variable in sorted(variables):
            if variable not in possible and (answer := self._ask(*given, variable)) is not False:
                possible.add(variable)
                possible.update(self._solver.get_model() if answer else ())
        return possible & variables

    def _contradiction(self) -> InputError:
        blamed = {
            self._readings[r].name
            for explained in self._explained
            if not self._may_be(explained, *(-wrong for wrong in self._wrong))
            for r, wrong in enumerate(self._wrong)
            if self._may_be(explained, wrong)
        }
        advice = f"check {listed(sorted(blamed))}" if blamed else "check their texts and times"
        return InputError(
            f"no wiring of {self._kind}-segment digits fits the readings, even with one left out; "
            f"{advice}, and give each its blank digits"
        )
