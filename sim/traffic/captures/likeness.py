"""Scores how closely three channels resemble CE, CL and DI.

Sixteen channels can be assigned to the three pins in thousands of ways, and one in fifty of those
shows a known address by chance. So the traffic as a whole must look like CCB: 8 clocks, a rise of
CE, data and a fall of CE; few addresses; and DI synchronous with CL.

A constant marked "tuned" was not derived. It was chosen by trial, so that the tests' simulated
hosts are accepted and recordings of other buses are rejected.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lc758xx.sim.traffic.bits import ADDRESS_BITS, backwards
from lc758xx.sim.traffic.captures.source import Samples
from lc758xx.sim.traffic.diagnosis.problems import ADDRESSLESS_BITS
from lc758xx.sim.traffic.sampling.batch import Indices
from lc758xx.sim.traffic.sampling.expectations import Expectations

Levels = NDArray[np.uint64]
#: A rank and two counts that break ties. Higher is a better match.
Score = tuple[int, int, int]
NO_MATCH: Score = (0, 0, 0)
# A match that assumes a mistake with CE, or an unknown chip, ranks below one that does not.
_WEAK_RANK, _STRONG_RANK = 1, 2

# One bus serves a tuner, a volume chip and a display or two, each with up to three addresses.
_MAX_ADDRESSES = 12
# This share of the transfers must have an 8-clock address, and this share must go to the commonest
# `_MAX_ADDRESSES` addresses. The rest may be noise, or other devices on CL and DI. Tuned.
_MIN_CCB_SHARE = 0.6
# The display may be the quietest chip on the bus, with one transfer in this many. Tuned.
_MAX_TRANSFERS_PER_LEGAL = 50
# If the traffic does not look like CCB, it needs this many legal transfers to rule out chance.
# Tuned.
_MIN_LEGAL_TRANSFERS = 3
# With CE misused the traffic looks like SPI, so this larger share must be legal. Tuned.
_MIN_SHARE_WITH_CE_MISUSED = 0.8
# For an unknown chip, this share of the transfers must have a plausible address and length. Tuned.
_MIN_PLAUSIBLE_SHARE = 0.7

# Fewer clocks than this while CE is high are not counted as data. Tuned.
_MIN_DATA_BITS = 4
# One spare clock is allowed: CL may return to idle, or tie with CE, between transfers.
_SPARE_CLOCKS = 1
# In an address, the second longest clock period is at most this many times the second shortest.
# That allows for jitter and sampling, but rejects a data line. Tuned.
_MAX_PERIOD_RATIO = 2
# The clock is checked on this many addresses, to bound the time that it takes.
_MAX_ADDRESSES_CHECKED = 1000
# Some hosts return DI to idle after each bit: two changes a clock, up to the last rise of CL.
_MAX_DI_CHANGES = 2 * ADDRESS_BITS - 1


class _Framing(NamedTuple):
    """One way to divide the clocks into transfers."""

    #: For each transfer, the index of its first address clock, and its number of data bits.
    addresses_at: Indices
    bits: Indices
    #: The number of transfers, including those without a whole address.
    total: int
    #: The number whose address has 8 clocks, give or take `_SPARE_CLOCKS`, since CE or another
    #: chip's select line last changed.
    exact: int
    #: Whether it assumes a host that inverts CE, or raises it before the address.
    ce_misused: bool
    #: Whether CE is active low.
    inverted: bool


@dataclass(frozen=True)
class Assignment:
    """A choice of channels for CE, CL and DI, and the transfers that it gives."""

    #: The bit positions of CE, CL and DI in the levels.
    places: tuple[int, int, int]
    #: How many transfers have each address and length.
    transfers: Counter[tuple[int, int]]
    framing: _Framing

    def score(self, expected: Expectations) -> Score:
        """The score as traffic for the expected parts, allowing for a host's common mistakes."""
        known = legal = bit_reversed = inverted = 0
        for (address, bits), count in self.transfers.items():
            known += count if address in expected.addresses else 0
            legal += count if expected.has_length(address, bits) else 0
            bit_reversed += count if expected.has_length(backwards(address), bits) else 0
            inverted += count if expected.has_length(address ^ 0xFF, bits) else 0
        total = self.framing.total
        if self.framing.ce_misused:
            enough = min(legal, self.framing.exact) >= _MIN_SHARE_WITH_CE_MISUSED * total
            return (_WEAK_RANK, legal, 0) if total > 1 and enough else NO_MATCH
        addressed = max(known, bit_reversed, inverted)
        shares_bus = _MAX_TRANSFERS_PER_LEGAL * legal >= total
        mostly_addressed = 2 * addressed > total  # Even if the lengths are wrong.
        # This holds even if the host sends spare clocks.
        mostly_legal = legal >= _MIN_LEGAL_TRANSFERS and 2 * legal > total
        if mostly_legal or (self._looks_like_ccb and (shares_bus or mostly_addressed)):
            return _STRONG_RANK, legal, addressed
        return NO_MATCH

    def score_for_any_chip(self, lengths: range) -> Score:
        """The score with no known address: addresses must repeat, and data have these `lengths`."""
        total = self.framing.total
        # An idle line reads as address 00H or FFH.
        transfers = {kind: n for kind, n in self.transfers.items() if kind[0] not in (0, 0xFF)}
        plausible = sum(n for (_, bits), n in transfers.items() if bits in lengths)
        if self.framing.ce_misused or not self._looks_like_ccb:
            return NO_MATCH
        addresses = len({address for address, _ in transfers})
        if plausible < _MIN_PLAUSIBLE_SHARE * total or 2 * addresses > total + 1:
            return NO_MATCH
        return _WEAK_RANK, plausible, -addresses

    def score_without_address(self) -> Score:
        """The score as traffic for the family's oldest chips, which take data alone."""
        framing = self.framing
        if not framing.ce_misused or framing.inverted or framing.total < _MIN_LEGAL_TRANSFERS:
            return NO_MATCH
        count = sum(bits + ADDRESS_BITS in ADDRESSLESS_BITS for bits in framing.bits.tolist())
        return (_WEAK_RANK, count, 0) if count == framing.total else NO_MATCH

    @property
    def _looks_like_ccb(self) -> bool:
        by_address = Counter[int]()
        for (address, _), count in self.transfers.items():
            by_address[address] += count
        covered = sum(count for _, count in by_address.most_common(_MAX_ADDRESSES))
        return min(self.framing.exact, covered) >= _MIN_CCB_SHARE * self.framing.total


def high(levels: Levels, place: int) -> NDArray[np.bool_]:
    return levels & np.uint64(1 << place) != 0


def changes(levels: Levels, place: int) -> Indices:
    return np.flatnonzero(high(levels[1:] ^ levels[:-1], place)) + 1


def byte_at(clocked: Levels, starts: Indices, place: int) -> NDArray[np.uint8]:
    """The byte on one channel in the 8 clocks from each of `starts`."""
    bits = high(clocked[starts[:, None] + np.arange(8)], place)
    return np.packbits(bits, axis=1, bitorder="little")[:, 0]


def assignments(samples: Samples, choices: Mapping[str, list[int]]) -> Iterator[Assignment]:
    """Each choice of channels that passes the quick checks, once for each order of tied edges."""
    times, levels = samples
    edges = {place: changes(levels, place) for place in set().union(*choices.values())}
    for cl in choices["cl"]:
        rises = edges[cl][high(levels[edges[cl]], cl)]
        # Any line that changes less than once a byte may select another chip on this clock.
        selects = {
            place: np.searchsorted(rises, at)
            for place, at in edges.items()
            if 0 < ADDRESS_BITS * len(at) <= len(rises)
        }
        for ce in choices["ce"]:
            # Each edge of CE needs at least two clocks, which quickly rules out most pairs.
            if ce == cl or not 0 < 2 * len(edges[ce]) <= len(rises):
                continue
            starts_high = bool(high(levels[:1], ce)[0])
            for framing in _framings(rises, edges[ce], selects, starts_high=starts_high):
                if not _is_clock(times[rises], framing):
                    continue
                for di in choices["di"]:
                    if di not in (ce, cl) and _is_synchronous(edges[di], rises, framing):
                        for transfers in _count_transfers(levels, rises, framing, di):
                            yield Assignment((ce, cl, di), transfers, framing)


def _framings(
    rises: Indices, ce_edges: Indices, selects: Mapping[int, Indices], *, starts_high: bool
) -> Iterator[_Framing]:
    """Each framing in which most transfers have an address and data.

    `selects` gives the number of clocks before each edge of the possible select lines.
    """
    before, after = np.searchsorted(rises, ce_edges), np.searchsorted(rises, ce_edges, "right")
    for cuts in [before] if np.array_equal(before, after) else [before, after]:
        # The clocks between each two edges of CE, and before the first and after the last.
        bounds = np.concatenate([[0], cuts, [len(rises)]])
        spans = np.diff(bounds)
        for inverted in False, True:
            # The spans in which CE is active, except any that the recording cuts off.
            active = np.arange(1 + (starts_high != inverted), len(spans) - 1, 2)
            address_clocks, bits, starts = spans[active - 1], spans[active], bounds[active]
            total = len(active)

            whole = (address_clocks >= ADDRESS_BITS) & (bits >= _MIN_DATA_BITS)
            if 2 * whole.sum() > total:
                addresses_at = starts[whole] - ADDRESS_BITS
                alone = address_clocks[whole] <= ADDRESS_BITS + _SPARE_CLOCKS
                others = () if inverted or alone.all() else selects.values()
                ends = starts[whole] + bits[whole]
                fresh = [alone, *(alone | _follows(addresses_at, ends, each) for each in others)]
                exact = max(int(each.sum()) for each in fresh)
                yield _Framing(addresses_at, bits[whole], total, exact, inverted, inverted)
            # CE may be active for the address too, as it is for an SPI device.
            whole = (bits >= ADDRESS_BITS + 8) & (address_clocks <= _SPARE_CLOCKS)
            if 2 * (exact := int(whole.sum())) > total:
                yield _Framing(
                    starts[whole], bits[whole] - ADDRESS_BITS, total, exact, True, inverted
                )


def _follows(firsts: Indices, ends: Indices, edges: Indices) -> NDArray[np.bool_]:
    """Which transfers start just after an edge of a select line, which then rests until they end.

    All three count clocks. The lines of a binary counter do not rest.
    """
    passed = np.searchsorted(edges, firsts, "right")
    just_after = np.searchsorted(edges, firsts - _SPARE_CLOCKS) < passed
    return just_after & (np.searchsorted(edges, ends) == passed)


def _is_clock(rises: NDArray[np.int64], framing: _Framing) -> bool:
    """Whether the rises are evenly spaced in most addresses, as those of a data line are not."""
    clocks = framing.addresses_at[:_MAX_ADDRESSES_CHECKED, None] + np.arange(ADDRESS_BITS)
    periods = np.sort(np.diff(rises[clocks]), axis=1)
    even = periods[:, -2] <= _MAX_PERIOD_RATIO * periods[:, 1]
    return 2 * int(np.count_nonzero(even)) > len(periods)


def _is_synchronous(changes: Indices, rises: Indices, framing: _Framing) -> bool:
    """Whether, in at least half of the addresses, a channel changes but no faster than DI can."""
    first = np.searchsorted(changes, rises[framing.addresses_at])
    last = np.searchsorted(changes, rises[framing.addresses_at + ADDRESS_BITS - 1], "right")
    counts = last - first
    return 2 * int(np.count_nonzero((counts > 0) & (counts <= _MAX_DI_CHANGES))) >= len(counts)


def _count_transfers(
    levels: Levels, rises: Indices, framing: _Framing, di: int
) -> Iterator[Counter[tuple[int, int]]]:
    """The transfers by address and length. If DI ties with CL, there is a count for each order."""
    clocks = rises[(framing.addresses_at[:, None] + np.arange(ADDRESS_BITS)).ravel()]
    starts = np.arange(0, len(clocks), ADDRESS_BITS)
    new, old = (byte_at(levels[at], starts, di) for at in (clocks, clocks - 1))
    for addresses in [new] if np.array_equal(new, old) else [new, old]:
        yield Counter(zip(addresses.tolist(), framing.bits.tolist(), strict=True))
