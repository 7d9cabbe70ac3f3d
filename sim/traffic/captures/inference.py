"""Finds the bus among unnamed channels, from their traffic."""

from collections.abc import Callable, Iterable, Iterator, Mapping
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
# Few keys are pressed at once, so it is high for less than this share of the reads' clocks. Tuned.
_MAX_DO_READ_SHARE = 0.6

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
        lengths = None if self._part else _UNNAMED_LENGTHS
        winners = self._search(self._sections(channels), len(channels), choices, lengths)
        wirings = [{p: channels[n] for p, n in zip(_BUS, w, strict=True)} for w in winners]
        # With no part, a second CE on the same CL and DI is reported as another bus.
        if len(wirings) > 1 and (self._part or len({winner[1:] for winner in winners}) > 1):
            names = self._source.names
            options = (",".join(f"{p}={names[n]}" for p, n in w.items()) for w in wirings[:2])
            raise self._source.error(
                f"the traffic fits both {' and '.join(map(repr, options))}; choose with --map"
            )
        return wirings[0] if wirings else {}

    def other_buses(self, wiring: Mapping[str, int]) -> list[dict[str, int]]:
        """The buses with another CE than `wiring`'s, near the start. They may share CL and DI."""
        channels = self._candidates(wiring)
        places, taken, buses = range(len(channels)), set(wiring.values()), []
        if len(channels) == len(taken):
            return []
        section = list(islice(self._sections(channels), 1))
        levels = section[0].levels
        selected = levels[high(levels, channels.index(wiring["ce"]))]
        # A second probe on the same CE is no other bus.
        free = [at for at in places if 2 * high(selected, at).sum() < len(selected)]
        while free := [at for at in free if channels[at] not in taken]:
            choices = {"ce": free, "cl": list(places), "di": list(places)}
            if not (winners := self._search(section, len(channels), choices, _UNNAMED_LENGTHS)):
                break
            buses.append({pin: channels[at] for pin, at in zip(_BUS, winners[0], strict=True)})
            taken |= set(buses[-1].values())
        return buses

    def confirms(self, wiring: Mapping[str, int]) -> bool:
        """Whether channels that were chosen by name carry CCB traffic, to any address."""
        choices = {pin: [place] for place, pin in enumerate(_BUS)}
        sections = self._sections([wiring[pin] for pin in _BUS])
        return bool(self._search(sections, len(_BUS), choices, _NAMED_LENGTHS))

    def do(self, known: Mapping[str, int]) -> dict[str, int]:
        """DO is the one channel that is high in writes, mostly low in key reads, and else quiet."""
        channels = self._candidates(known)
        ce, cl, di = (channels.index(known[pin]) for pin in _BUS)
        possible = {at for at, channel in enumerate(channels) if channel not in known.values()}
        for samples in self._sections(channels) if possible else ():
            levels = _filtered(samples, len(channels), self._deglitch).levels
            written, read = self._clocked(levels, ce, cl, di)
            minimum = _MIN_DO_HIGH_SHARE * len(written)
            possible = {p for p in possible if high(written, p).sum() >= minimum}
            found = [
                p for p in possible if 0 < high(read, p).sum() < _MAX_DO_READ_SHARE * len(read)
            ]
            if found := [p for p in found if _is_quiet(samples, p, ce)]:
                return {"do": channels[found[0]]} if len(found) == 1 else {}
        return {}

    def _search(
        self,
        sections: Iterable[Samples],
        channels: int,
        choices: Mapping[str, list[int]],
        any_chip: range | None,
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
        scorers.append(Assignment.score_without_address)

        for number, raw in enumerate(sections):
            widths = [self._deglitch] if self._deglitch or number else [0, _NOISE_NS]
            for width in widths:
                samples = _filtered(raw, channels, width)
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

        # Where the address could be either, the length decides.
        bits = ends - firsts
        usual = (bits >= READ_CLOCKS[0] - 2) & (bits <= READ_CLOCKS[-1])
        return of(writes & ~reads), of(reads & np.where(writes, usual, bits > 2 * ADDRESS_BITS))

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


def _is_quiet(samples: Samples, place: int, ce: int) -> bool:
    """Whether a line seldom falls twice while CE is low. DO falls once, to ask for a read."""
    levels, _ = without_pulses(*samples, 1 << place, _NOISE_NS)
    edges = changes(levels, place)
    falls = edges[~high(levels[edges], place) & ~high(levels[edges], ce)]
    repeats = np.diff(np.searchsorted(changes(levels, ce), falls, "right")) == 0
    return 2 * int(repeats.sum()) <= len(repeats)


def _filtered(samples: Samples, channels: int, longest: int) -> Samples:
    times, levels = samples
    for place in range(channels if longest else 0):
        levels, _ = without_pulses(times, levels, 1 << place, longest)
    return Samples(times, levels)
