"""Chooses texts whose readings would settle the strokes that are undecided."""

from collections import Counter
from collections.abc import Sequence
from string import ascii_uppercase, digits

import numpy as np
from numpy.typing import NDArray

from lc758xx.sim.text.learning.readings import variants
from lc758xx.sim.text.learning.solver import Solution
from lc758xx.sim.text.strokes import MARKS

Levels = NDArray[np.float64]

_ALPHABETS = {7: digits, 14: digits + ascii_uppercase, 16: digits + ascii_uppercase + "[]"}
# Two strokes must differ in two readings, because either reading may be the wrong one.
_ENOUGH = 2
_MAX_TEXTS = 12


def texts_to_show(solution: Solution, kind: int) -> list[str]:
    """Texts in which each undecided stroke differs from the strokes that it has been like so far.

    Whether they suffice depends on the host's shapes, and on what its legends do meanwhile.
    """
    strokes = sorted({*solution.found, *solution.undecided})
    is_open = [s in solution.undecided and s[0] not in solution.misfits for s in strokes]
    if not any(is_open):
        return []
    count = solution.digit_count

    def levels(digit: int, cell: str) -> list[float]:
        """How likely each stroke of the digit is to be lit."""
        shapes = solution.shapes.get((digit, cell[0])) or variants(kind, cell[0])
        return [
            MARKS[name] in cell if name in MARKS else sum(name in s for s in shapes) / len(shapes)
            for at, name in strokes
            if at == digit
        ]

    def whole(cells: Sequence[str]) -> Levels:
        # The last two stand for a legend that is always lit, and for a bit that never is.
        return np.array([*(x for d, cell in enumerate(cells) for x in levels(d, cell)), 1, 0])

    distances = np.zeros((len(strokes) + 2,) * 2)
    for ways in filter(None, solution.placements):
        level = np.mean([whole(way) for way in ways], axis=0)
        distances += np.floor(_differences(level, level))  # Only what is certain counts.
    either_open = np.logical_or.outer(*[[*is_open, False, False]] * 2)
    np.fill_diagonal(either_open, False)
    options = [_cells(solution, kind, d) for d in range(count)]
    tables = [np.array([levels(d, cell) for cell in options[d]], float) for d in range(count)]
    rows = [[n for n, stroke in enumerate(strokes) if stroke[0] == d] for d in range(count)]
    # A character that has been read often and settled nothing lacks the shape that was hoped for.
    shown = Counter((d, c) for ways in solution.placements if ways for d, c in enumerate(ways[0]))
    wear = [np.array([max(1, shown[d, c] - _ENOUGH) for c in options[d]]) for d in range(count)]

    texts: list[str] = []
    while len(texts) < _MAX_TEXTS:
        weights, cells = either_open * 4.0**-distances, [" "] * count
        level = whole(cells)
        for digit in [*range(count)] * 2:  # The second pass knows the digits to the right.
            gains = []
            for option in tables[digit]:
                level[rows[digit]] = option
                # Squared, so that a certain difference is worth more than two likely ones.
                gains.append((weights[rows[digit]] * _differences(option, level) ** 2).sum())
            best = int(np.argmax(gains / wear[digit]))
            cells[digit], level[rows[digit]] = options[digit][best], tables[digit][best]
        differences = _differences(level, level)
        helps = (differences * either_open)[distances < _ENOUGH].any()
        if texts and (not helps or texts.count("".join(cells)) == _ENOUGH):
            break
        texts.append("".join(cells))
        distances += differences
    return texts


def _cells(solution: Solution, kind: int, digit: int) -> list[str]:
    """What the digit can show. It may lack a point or a colon that no reading puts there."""
    marks = [
        mark
        for mark in ("", *MARKS.values())
        if any(ways and all(mark in way[digit] for way in ways) for ways in solution.placements)
    ] or [""]
    return [character + mark for character in _ALPHABETS[kind] for mark in marks]


def _differences(some: Levels, others: Levels) -> Levels:
    """For each pair of strokes, how likely it is that only one of them is lit."""
    return np.outer(some, 1 - others) + np.outer(1 - some, others)
