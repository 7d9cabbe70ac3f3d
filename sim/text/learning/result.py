"""What was learned, as a panel file and in words."""

from collections.abc import Iterator, Sequence

from lc758xx.sim.text.learning.readings import KINDS, Seen
from lc758xx.sim.text.learning.solver import Solution
from lc758xx.sim.text.panel_file import FORMAT
from lc758xx.support.text import abridged, listed


def panel_file(solution: Solution) -> str:
    lines = [
        "# Learned from readings. Each stroke under `segments` has only one possible bit.",
        "# A stroke under `undecided` may be any of the bits in its list.",
        f"format = {FORMAT}",
    ]
    for digit in range(solution.digit_count):
        found = [f"{name} = {bit}" for (at, name), bit in solution.found.items() if at == digit]
        lines += ["", "[[digit]]", f"segments = {{ {', '.join(found)} }}".replace("{  }", "{}")]
        lines += [
            f"undecided.{name} = {sorted(bits)}"
            for (at, name), bits in solution.undecided.items()
            if at == digit and bits
        ]
    return "\n".join([*lines, ""])


def describe(solution: Solution, readings: Sequence[Seen], kind: int) -> Iterator[str]:
    """A line for each thing that the owner should know."""
    total = len(solution.found) + len(solution.undecided)
    yield f"found {len(solution.found)} of {total} strokes"
    if suspects := [readings[index].name for index in solution.suspects]:
        which = f"one of {listed(suspects)}" if suspects[1:] else suspects[0]
        yield f"wrong reading: {which} does not fit the others"
    for digit in range(solution.digit_count):
        if digit in solution.misfits:
            yield (
                f"digit {digit + 1}: undecided, because no {kind}-segment digit fits its readings; "
                "it may lack strokes or have unusual shapes, or several readings may be wrong"
            )
        elif names := [name for at, name in solution.undecided if at == digit]:
            every = set(names) >= set(KINDS[kind])
            yield f"digit {digit + 1}: undecided: {'every stroke' if every else ' '.join(names)}"
    placed = {*solution.found.values()}.union(*solution.undecided.values())
    if others := sorted(set().union(*(seen.lit for seen in readings)) - placed):
        names = [f"D{bit}" for bit in others]
        yield f"lit, but no stroke of these digits: {abridged(names, 24)}; add them as legends"
