"""The stretches in which a recording gives no level for a line: an x, a z, or missing samples.

CE, CL and the reset pin keep their last known level there, so that no edge is invented. If CE is
unknown, whole transfers may be missing. Any other line matters only where a transfer depends on it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from lc758xx.sim.signals import CE, CL, DI, DO, RESET_N, Edges
from lc758xx.sim.traffic.bits import ADDRESS_BITS, digits_of, number_of
from lc758xx.sim.traffic.captures.source import UNKNOWN, Samples
from lc758xx.sim.traffic.diagnosis.evidence import Evidence
from lc758xx.sim.traffic.diagnosis.log import Log
from lc758xx.sim.traffic.sampling import messages
from lc758xx.sim.traffic.sampling.batch import Batch, batches, only_changes
from lc758xx.sim.traffic.sampling.expectations import Expectations
from lc758xx.support.units import NS_PER_SECOND

Times = NDArray[np.int64]


class Unknowns:
    """Pass the samples through `held` and then the edges through `check`, and call `added_to`.

    `lines` has the bit of a bus state for each channel that is read.
    """

    def __init__(self, lines: Sequence[int]) -> None:
        self._lines = lines
        self._levels = sum(1 << at for at, line in enumerate(lines) if line == RESET_N)
        self._unknown = 0
        #: For each line, the times at which it became unknown and known again, in turn.
        self._pieces: dict[int, list[Times]] = {line: [] for line in (CE, CL, DI, DO, RESET_N)}
        self._bounds: dict[int, Times] = {}
        self._log = Log()
        self._gaps: list[int] = []
        self._first_cut = 2**62
        self._corrupted: list[int] = []

    def held(self, samples: Samples) -> NDArray[np.uint64]:
        """The levels, with an unknown DI low, DO high, and any other as it last was."""
        times, levels = samples
        unknown = levels >> np.uint64(UNKNOWN)
        if self._unknown or unknown.any():
            held = np.zeros_like(levels)
            for place, line in enumerate(self._lines):
                bit = np.uint64(1 << place)
                known = unknown & bit == 0
                changes = np.diff(known, prepend=not self._unknown >> place & 1)
                self._pieces[line].append(times[changes])
                if line & (DI | DO):
                    held |= np.where(known, levels & bit, bit if line == DO else np.uint64(0))
                else:
                    held |= (np.insert(levels[known], 0, self._levels) & bit)[np.cumsum(known)]
            levels = held
        self._levels, self._unknown = int(levels[-1]), int(unknown[-1])
        return levels

    def check(
        self, chunks: Iterable[Edges], expected: Expectations, duration: int, origin: int
    ) -> Iterator[Edges]:
        """The same edges, without the transfers that a gap cuts."""
        if not any(self._pieces.values()):
            yield from chunks
            return
        for line, pieces in self._pieces.items():
            bounds = np.concatenate([*pieces, [duration]]).astype(np.int64)
            spans = bounds[: len(bounds) // 2 * 2].reshape(-1, 2)
            self._bounds[line] = spans[spans[:, 1] > spans[:, 0]].ravel()
        for number, batch in enumerate(batches(chunks)):
            edges = Edges(batch.times, self._check_batch(batch, expected))
            if number == 0:
                yield Edges(edges.times[:1], edges.states[:1])
            if len((changes := only_changes(edges)).times):
                yield changes
        for start, end in self._bounds[CE].reshape(-1, 2).tolist():
            # A simulation starts with every line unknown, which matters only if it cuts a transfer.
            if start or self._first_cut <= end:
                problem = messages.gap(*((time + origin) / NS_PER_SECOND for time in (start, end)))
                self._log.add(start, problem._replace(gap=(start, end)))
                self._gaps.append(start)

    def added_to(self, evidence: Evidence) -> Evidence:
        if not self._gaps and not self._corrupted:
            return evidence
        runs = sorted([*evidence.corrupted, *((start, start) for start in self._corrupted)])
        # A run that lies within an earlier one must not hide the rest of it.
        lasts = accumulate((last for _, last in runs), max)
        return replace(
            evidence,
            warnings=[*self._log.entries, *evidence.warnings],
            corrupted=[(first, last) for (first, _), last in zip(runs, lasts, strict=True)],
            gaps=self._gaps,
        )

    def _check_batch(self, batch: Batch, expected: Expectations) -> NDArray[np.uint8]:
        """Log the batch's unknown levels, and return its states with the cut transfers idle."""
        states, bus = batch.states.copy(), np.uint8(CE | CL | DI)
        rises, clocked = batch.times[batch.clocks], batch.states[batch.clocks]
        di, no_di, no_do = digits_of(clocked, DI), self._at(DI, rises), self._at(DO, rises)
        leading = (self._bounds[line][:2].tolist() for line in (CE, CL))
        known_from = 1 + max((span[1] for span in leading if span and not span[0]), default=0)
        for n in range(len(batch)):
            previous = batch.ends[n - 1] if n else 0
            start, end = int(batch.times[batch.starts[n]]), int(batch.times[batch.ends[n]])
            data = slice(batch.data_from[n], batch.data_to[n])
            address = slice(max(data.start - ADDRESS_BITS, batch.address_from[n]), data.start)
            if address.stop - address.start == ADDRESS_BITS:
                opening = int(rises[address.start])
            else:  # The rest of the address may have come at any time since the last transfer.
                opening = min(start, max(int(batch.times[previous]), known_from))

            if self._overlaps(CE, opening, end):
                idle = slice(previous + 1, batch.ends[n])
                states[idle] = states[idle] & ~bus | states[previous] & bus
                self._first_cut = min(self._first_cut, opening)
            elif self._overlaps(CL, opening, end):
                self._warn(start, "CL", b"")
            elif b"1" in no_di[address]:
                self._warn(start, "DI", no_di[data])
            elif number_of(di[address]) in expected.reads:
                if b"1" in no_do[data]:
                    self._warn(start, "DO", no_do[data])
            elif b"1" in no_di[data]:
                self._warn(start, "DI", no_di[data])
        return states

    def _at(self, line: int, times: Times) -> bytes:
        """For each of `times`, the character 1 if the line is unknown then, else 0."""
        passed = np.searchsorted(self._bounds[line], times, "right")
        return digits_of(passed.astype(np.uint8), 1)

    def _overlaps(self, line: int, start: int, end: int) -> bool:
        bounds = self._bounds[line]
        passed = np.searchsorted(bounds, start)
        return bool(passed % 2 or (passed < len(bounds) and bounds[passed] <= end))

    def _warn(self, start: int, line: str, digits: bytes) -> None:
        self._log.add(start, messages.unknown_level(line)._replace(bits=number_of(digits)), line)
        self._corrupted.append(start)
