"""Finds the bus among unnamed channels, from their traffic."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from lc758xx.parts import PART_NAMES, Part, get_part
from lc758xx.parts.part import BUS_MINIMUM_NS
from lc758xx.sim.traffic.bits import ADDRESS_BITS
from lc758xx.sim.traffic.captures.likeness import (
    NO_MATCH,
    Assignment,
    Levels,
    Score,
    assignments,
    byte_at,
    changes,
    high,
)
from lc758xx.sim.traffic.captures.source import MAX_CHANNELS, Samples, Source, gathered
from lc758xx.sim.traffic.sampling.deglitch import without_pulses
from lc758xx.sim.traffic.sampling.expectations import READ_CLOCKS, Expectations, among

_BUS = ("ce", "cl", "di")
# The search reads sections of this many changes, and gives up after this many sections.
_SECTION_CHANGES, _MAX_SECTIONS = 200_000, 100
# Ringing can hide the bus, so a second attempt ignores pulses well below the legal minimum.
_NOISE_NS = BUS_MINIMUM_NS * 2 // 3

# The data lengths allowed for an unknown chip. They are stricter for unnamed channels, where the
# lines of a binary counter look like transfers of 8 bits.
_UNNAMED_LENGTHS, _NAMED_LENGTHS = range(9, 513), range(8, 1025)
# DO is released during a write, so it is high for at least this share of the clocks. Tuned.
_MIN_DO_HIGH_SHARE = 0.9

Scorer = Callable[[Assignment], Score]


class Inference:
    """Looks for traffic for `part` or for one of the catalogue's. With no part, for any chip.

    `deglitch` is the longest pulse to ignore, in nanoseconds.
    """

    def __init__(self, source: Source, part: Part | None, *, deglitch: int = 0) -> None:
        self._source, self._part, self._deglitch = source, part, deglitch

    @cached_property
    def _catalogue(self) -> Expectations:
        return Expectations(map(get_part, PART_NAMES))

    def bus(self, known: Mapping[str, int]) -> dict[str, int]:
        """The channels of CE, CL and DI, given those that are `known`. Empty if there is no bus."""
        channels = self._candidates(known)
        free = [place for place, channel in enumerate(channels) if channel not in known.values()]
        choices = {pin: [channels.index(known[pin])] if pin in known else free for pin in _BUS}
        winners = self._search(channels, choices, None if self._part else _UNNAMED_LENGTHS)
        wirings = [{p: channels[n] for p, n in zip(_BUS, w, strict=True)} for w in winners]
        if len(wirings) > 1:
            names = self._source.names
            options = (",".join(f"{p}={names[n]}" for p, n in w.items()) for w in wirings[:2])
            raise self._source.error(
                f"the traffic fits both {' and '.join(map(repr, options))}; choose with --map"
            )
        return wirings[0] if wirings else {}

    def confirms(self, wiring: Mapping[str, int]) -> bool:
        """Whether channels that were chosen by name carry CCB traffic, to any address."""
        choices = {pin: [place] for place, pin in enumerate(_BUS)}
        return bool(self._search([wiring[pin] for pin in _BUS], choices, _NAMED_LENGTHS))

    def do(self, known: Mapping[str, int]) -> dict[str, int]:
        """DO is the one channel that is high through writes, and both low and high in key reads."""
        channels = self._candidates(known)
        ce, cl, di = (channels.index(known[pin]) for pin in _BUS)
        possible = {at for at, channel in enumerate(channels) if channel not in known.values()}
        for samples in self._sections(channels) if possible else ():
            levels = _filtered(samples, len(channels), self._deglitch).levels
            written, read = self._clocked(levels, ce, cl, di)
            minimum = _MIN_DO_HIGH_SHARE * len(written)
            possible = {p for p in possible if high(written, p).sum() >= minimum}
            found = [p for p in possible if high(read, p).any() and not high(read, p).all()]
            if found:
                return {"do": channels[found[0]]} if len(found) == 1 else {}
        return {}

    def _search(
        self, channels: list[int], choices: Mapping[str, list[int]], any_chip: range | None
    ) -> list[tuple[int, int, int]]:
        """The best places for CE, CL and DI: none, one, or several with equal scores.

        Data for any chip counts too, if `any_chip` gives its lengths.
        """
        scorers: list[Scorer] = [lambda assignment: assignment.score(self._catalogue)]
        if self._part:  # It comes first, so that the catalogue is seldom loaded.
            given = Expectations([self._part])
            scorers.insert(0, lambda assignment: assignment.score(given))
        if any_chip:
            scorers.append(lambda assignment: assignment.score_for_any_chip(any_chip))

        for number, raw in enumerate(self._sections(channels)):
            widths = [self._deglitch] if self._deglitch or number else [0, _NOISE_NS]
            for width in widths:
                samples = _filtered(raw, len(channels), width)
                if width != widths[0] and samples.levels is raw.levels:
                    continue
                found = list(assignments(samples, choices))
                for scorer in scorers:
                    scores = [scorer(assignment) for assignment in found]
                    if (best := max(scores, default=NO_MATCH)) != NO_MATCH:
                        self._deglitch = width
                        pairs = zip(found, scores, strict=True)
                        return sorted({each.places for each, score in pairs if score == best})
        return []

    def _clocked(self, levels: Levels, ce: int, cl: int, di: int) -> tuple[Levels, Levels]:
        """The levels at the data's clocks: those of the writes, and those of the key reads."""
        rises, ce_edges = changes(levels, cl), changes(levels, ce)[int(high(levels[:1], ce)[0]) :]
        rises = rises[high(levels[rises], cl)]
        ends = np.searchsorted(rises, ce_edges[1::2])
        firsts = np.searchsorted(rises, ce_edges[::2], "right")[: len(ends)]
        whole = (firsts >= ADDRESS_BITS) & (ends > firsts)
        firsts, ends = firsts[whole], ends[whole]

        expected = Expectations([self._part]) if self._part else self._catalogue
        reads = writes = np.zeros(len(firsts), bool)
        # Edges may share a sample, so the address is read in each of their orders.
        tied = high(levels[rises[firsts - 1]], ce)
        for clocked in levels[rises], levels[rises - 1]:
            for last in firsts, firsts - tied:
                addresses = byte_at(clocked, np.maximum(last - ADDRESS_BITS, 0), di)
                reads = reads | among(addresses, expected.reads)
                writes = writes | among(addresses, expected.writes)
        if self._part is None and not writes.any():
            # An unknown chip's key reads have the usual length, with DI idle throughout.
            ones = np.concatenate([[0], np.cumsum(high(levels[rises], di))])
            idle = (ones[ends] - ones[firsts]) % (ends - firsts) == 0
            reads = idle & (abs(ends - firsts - READ_CLOCKS[0]) <= 2)
            writes = ~reads

        def of(transfers: NDArray[np.bool_]) -> Levels:
            marks = np.zeros(len(rises) + 1, int)
            marks[firsts[transfers]] += 1
            marks[ends[transfers]] -= 1
            return levels[rises[np.cumsum(marks)[:-1] > 0]]

        return of(writes & ~reads), of(reads & (ends - firsts > 2 * ADDRESS_BITS))

    def _candidates(self, known: Mapping[str, int]) -> list[int]:
        channels = list(dict.fromkeys(known.values()))
        for channel in range(len(self._source.names)):
            if len(channels) == MAX_CHANNELS:
                break
            if not any(self._source.same_wire(channel, other) for other in channels):
                channels.append(channel)
        return channels

    def _sections(self, channels: list[int]) -> Iterator[Samples]:
        return islice(gathered(self._source.read(channels), _SECTION_CHANGES), _MAX_SECTIONS)


def _filtered(samples: Samples, channels: int, longest: int) -> Samples:
    times, levels = samples
    for place in range(channels if longest else 0):
        levels, _ = without_pulses(times, levels, 1 << place, longest)
    return Samples(times, levels)
