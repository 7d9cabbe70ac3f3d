"""The `--deglitch` filter, which removes pulses up to a given length."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from lc758xx.sim.signals import Edges
from lc758xx.sim.traffic.sampling.batch import LINES, joined, only_changes
from lc758xx.support.text import counted
from lc758xx.support.units import format_duration

Level = TypeVar("Level", np.uint8, np.uint64)

# Bounds the memory used. A burst of pulses with more edges than this is filtered in pieces.
_MAX_PENDING_EDGES = 1_000_000


def without_pulses(
    times: NDArray[np.int64], levels: NDArray[Level], mask: int, longest: int
) -> tuple[NDArray[Level], int]:
    """Remove one line's pulses of up to `longest` ns. Returns the levels and the number removed.

    If a burst ends at the other level, its first edge is kept: ringing follows the real edge.
    """
    bit = levels.dtype.type(mask)
    edges = np.flatnonzero((levels[1:] ^ levels[:-1]) & bit) + 1
    firsts = np.flatnonzero(np.diff(times[edges], prepend=-(2**62)) > longest)
    if len(firsts) == len(edges):
        return levels, 0
    removed = np.zeros(len(levels), levels.dtype)
    removed[edges] = bit
    removed[edges[firsts[np.diff(firsts, append=len(edges)) % 2 == 1]]] = 0
    return levels ^ np.bitwise_xor.accumulate(removed), int(np.count_nonzero(removed)) // 2


class Deglitcher:
    """Removes the pulses of up to `longest` ns from every line, and counts them."""

    def __init__(self, longest: int) -> None:
        self._longest = longest
        self._removed: Counter[str] = Counter()

    def filter(self, chunks: Iterable[Edges]) -> Iterator[Edges]:
        """The filtered edges. The first edge gives the initial state, and is always kept."""
        pending: Edges | None = None
        for edges in chunks:
            if pending is None:
                yield Edges(edges.times[:1], edges.states[:1])
            times, states = edges if pending is None else joined(pending, edges)
            gaps = np.flatnonzero(np.diff(times) > self._longest)
            cut = len(times) - 1 if len(times) > _MAX_PENDING_EDGES else int(gaps.max(initial=0))
            yield self._cleaned(Edges(times[: cut + 1], states[: cut + 1]))
            pending = Edges(times[cut:], states[cut:])
        if pending is not None:
            yield self._cleaned(pending)

    def _cleaned(self, edges: Edges) -> Edges:
        times, states = edges
        for name, mask in LINES.items():
            states, count = without_pulses(times, states, mask, self._longest)
            self._removed[name] += count
        return only_changes(Edges(times, states))

    @property
    def note(self) -> str:
        total = self._removed.total()
        lines = ", ".join(f"{count} on {name}" for name, count in (+self._removed).items())
        longest = format_duration(self._longest)
        note = f"--deglitch removed {counted(total, 'pulse')} of {longest} or less"
        return f"{note}: {lines}" if total else note
