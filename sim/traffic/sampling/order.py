"""Chooses the order of edges that share a sample, so that the traffic is legal.

The chip takes bits in only as CL rises, so three ties matter: with CE's rise, where the clock is
either the address's last or the data's first; with CE's fall; and with a change of DI. Each
possible order is scored, and the best one is used.

The decoder reads a tie as if CL came last. Where CL came first, the repair moves its rise to a new
edge, half a sample earlier.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lc758xx.sim.signals import CE, CL, DI, Edges
from lc758xx.sim.traffic.bits import ADDRESS_BITS, number_of
from lc758xx.sim.traffic.sampling.batch import Batch, Indices
from lc758xx.sim.traffic.sampling.expectations import READ_CLOCKS, Expectations
from lc758xx.sim.traffic.sampling.host_timing import HostTiming
from lc758xx.sim.traffic.sampling.ties import EdgeOrder, Ties

# The weights in an order's score. All are tuned; the comments give the reason for each one's rank.
# At least 8 address clocks, in this transfer or in the next. Every host sends them.
_FULL_ADDRESS_WEIGHT = 8
# The part accepts the address, the length and the DD. Other chips' transfers never earn this.
_LEGAL_WEIGHT = 3
# Exactly 8 address clocks. Hosts seldom send more.
_EXACT_ADDRESS_WEIGHT = 2
# The data is whole bytes, as most chips' is.
_WHOLE_BYTES_WEIGHT = 2
# CL has the same level at both edges of CE, as in the datasheets' timing diagrams.
_SAME_IDLE_LEVEL_WEIGHT = 2
# CL and CE are in the order that the unambiguous transfers show.
_USUAL_CE_ORDER_WEIGHT = 2
# CL and DI are in the host's usual order. One tie may be an exception, so it counts for less than
# a legal transfer. Several exceptions in one transfer are unlikely, so they count for more.
_USUAL_DI_ORDER_WEIGHT, _USUAL_DI_ORDER_REPEATED_WEIGHT = 2, 4
# Weak signs, below `_MIN_MARGIN`: a key read of a usual length that is not whole bytes, and no
# spare clocks after the transfer.
_READ_LENGTH_WEIGHT = _NO_SPARE_CLOCKS_WEIGHT = 1

# The best order must lead by this much, which is more than one weak sign, or it is ambiguous.
_MIN_MARGIN = 2
# An order of CL and CE is the usual one if it was seen over this many times as often. Tuned.
_USUAL_CE_ORDER_RATIO = 10


class _Interpretation(NamedTuple):
    """What a transfer holds if its edges came in one particular order."""

    score: int
    order: EdgeOrder
    legal: bool
    address_clocks: int
    address: int
    bits: int
    data: int

    @property
    def content(self) -> tuple[int, int, int]:
        return self.address, self.bits, self.data


@dataclass
class OrderedBatch:
    """A batch with its ties resolved. The arrays have an entry for each transfer."""

    edges: Edges
    #: The number of clocks while CE was low, and while it was high.
    address_clocks: Indices
    bits: Indices
    addresses: NDArray[np.uint8]
    #: The transfers that another order fits as well, each with the line that ties with CL.
    ambiguous: dict[int, int] = field(default_factory=dict)


class EdgeOrderer:
    """Resolves the ties in a recording's batches, in turn. `period` is the sample period in ns."""

    def __init__(self, expectations: Expectations, period: int) -> None:
        self._expectations, self._period = expectations, period
        self.timing = HostTiming(period)
        #: Counts of unambiguous ties, by the edge of CE and by whether CL came first.
        self._ce_orders: Counter[tuple[str, bool]] = Counter()
        #: The bit, if any, whose clock tied with the last fall of CE but starts the next address.
        self._carried_bit = b""

    def order(self, batch: Batch) -> OrderedBatch:
        self.timing.observe(batch)
        ties = Ties(batch, self.timing)
        result = OrderedBatch(
            batch.edges,
            batch.data_from - batch.address_from,
            batch.data_to - batch.data_from,
            ties.addresses,
        )
        result.address_clocks[:1] += len(self._carried_bit)
        # For each edge, the lines whose changes are moved half a sample earlier.
        early = np.zeros(len(batch.times), np.uint8)

        # Learn the edge order from unambiguous transfers, and apply it to the rest.
        for _, ranked in self._interpret_all(batch, ties):
            self._learn(ranked)
        early[ties.falls_at_start] = CL if self.timing.cl_idles_low else 0
        carried_bit = b""
        for transfer, ranked in self._interpret_all(batch, ties):
            best = ranked[0]
            result.address_clocks[transfer], result.bits[transfer] = best.address_clocks, best.bits
            result.addresses[transfer] = best.address
            if line := self._ambiguous_line(transfer, ranked, ties):
                result.ambiguous[transfer] = line
            ties.mark_early(transfer, best.order, early)
            if ties.at_end[transfer] and transfer + 1 == len(batch) and not best.order.before_end:
                carried_bit = ties.digits(transfer, best.order)[-1:]
        self._carried_bit = carried_bit
        result.edges = self._split_edges(batch, early)
        return result

    def _interpret_all(
        self, batch: Batch, ties: Ties
    ) -> Iterator[tuple[int, list[_Interpretation]]]:
        """Each transfer that has a tie, with its interpretations, the best first."""
        kept_end_clock = -1  # The last transfer whose data includes the clock at CE's fall.
        for transfer in ties.transfers:
            skipped = int(transfer > 0 and kept_end_clock == transfer - 1)
            ranked = [
                self._interpret(batch, ties, transfer, order, skipped)
                for order in ties.orders(transfer)
            ]
            ranked.sort(key=lambda each: -each.score)
            if ranked[0].order.before_end:
                kept_end_clock = transfer
            yield transfer, ranked

    def _interpret(
        self, batch: Batch, ties: Ties, transfer: int, order: EdgeOrder, skipped: int
    ) -> _Interpretation:
        """The first `skipped` clocks belong to the transfer before."""
        digits = ties.digits(transfer, order)
        offset = int(batch.address_from[transfer])
        first = int(batch.data_from[transfer]) - offset + order.before_start
        last = int(batch.data_to[transfer]) - offset + order.before_end
        address_digits = (self._carried_bit if transfer == 0 else b"") + digits[skipped:first]
        address = number_of(address_digits[-ADDRESS_BITS:].rjust(ADDRESS_BITS, b"0"))
        address_clocks, bits = len(address_digits), last - first
        is_read = address in self._expectations.reads
        data = 0 if is_read else number_of(digits[first:last])
        legal = address_clocks >= ADDRESS_BITS and self._expectations.is_legal(address, bits, data)

        next_is_full, no_spare_clocks = ties.check_next_address(transfer, order)
        repeated = ties.di_counts[transfer] > 1
        di_weight = _USUAL_DI_ORDER_REPEATED_WEIGHT if repeated else _USUAL_DI_ORDER_WEIGHT
        signs = (
            (_FULL_ADDRESS_WEIGHT, address_clocks >= ADDRESS_BITS),
            (_FULL_ADDRESS_WEIGHT, next_is_full),
            (_LEGAL_WEIGHT, legal),
            (_EXACT_ADDRESS_WEIGHT, address_clocks == ADDRESS_BITS),
            (_WHOLE_BYTES_WEIGHT, bits % 8 == 0),
            (_SAME_IDLE_LEVEL_WEIGHT, ties.has_same_idle_level(transfer, order)),
            (_USUAL_CE_ORDER_WEIGHT, self._is_usual("start", cl_first=order.before_start)),
            (_USUAL_CE_ORDER_WEIGHT, self._is_usual("end", cl_first=order.before_end)),
            (di_weight, order.before_di == self.timing.cl_before_di),
            (_READ_LENGTH_WEIGHT, is_read and bits % 8 != 0 and bits in READ_CLOCKS),
            (_NO_SPARE_CLOCKS_WEIGHT, no_spare_clocks),
        )
        score = sum(weight for weight, holds in signs if holds)
        return _Interpretation(score, order, legal, address_clocks, address, bits, data)

    def _is_usual(self, ce_edge: str, *, cl_first: bool) -> bool:
        opposite = self._ce_orders[ce_edge, not cl_first]
        return self._ce_orders[ce_edge, cl_first] > _USUAL_CE_ORDER_RATIO * opposite

    def _learn(self, ranked: list[_Interpretation]) -> None:
        """Record each tie of a transfer that is legal in one order only."""
        best = ranked[0]
        if not best.legal:
            return
        for index, ce_edge in enumerate(("start", "end")):
            cl_first = best.order[index]
            opposites = [each for each in ranked if each.order[index] != cl_first]
            if opposites and not any(each.legal for each in opposites):
                self._ce_orders[ce_edge, cl_first] += 1
                if ce_edge == "end":
                    self.timing.add_proven_end_level(low=not cl_first)
        di_swapped = best.order._replace(before_di=not best.order.before_di)
        opposites = [each for each in ranked if each.order == di_swapped]
        if any(each.address != best.address and not each.legal for each in opposites):
            self.timing.add_proven_di_order(cl_first=best.order.before_di)

    def _ambiguous_line(self, transfer: int, ranked: list[_Interpretation], ties: Ties) -> int:
        """CE or DI, if its order against CL is uncertain and changes the transfer; else 0."""
        best = ranked[0]
        for other in ranked[1:]:
            if other.content == best.content:
                continue
            close = best.score - other.score < _MIN_MARGIN
            if other.order.at_ce != best.order.at_ce:
                if close:
                    return CE
            # Legality can resolve one tie with DI, but not each of several.
            elif close or (self.timing.cl_before_di is None and ties.di_counts[transfer] > 1):
                return DI
        return DI if best.order.before_end and ties.may_miss_last_bit(transfer) else 0

    def _split_edges(self, batch: Batch, early: NDArray[np.uint8]) -> Edges:
        """Move the changes that are marked in `early` to new edges, before their samples."""
        times, states = batch.edges
        at = np.flatnonzero(early)
        if not len(at):
            return batch.edges
        # If sampling is fast enough for a tie to prove a timing violation, keep it a violation.
        shift, slack = self._period // 2, self._expectations.minimum_ns - self._period
        shift = min(shift, slack) if slack > 0 else shift
        before = states[at - 1] ^ batch.changed[at] & early[at]
        when = np.maximum(times[at] - shift, times[at - 1] + 1)
        new = (before != states[at]) & (when < times[at])
        return Edges(np.insert(times, at[new], when[new]), np.insert(states, at[new], before[new]))
