"""Finds the rises of CL that share a sample with a change of CE or DI, and lists their orders."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lc758xx.sim.signals import CE, CL, DI, DO
from lc758xx.sim.traffic.bits import ADDRESS_BITS, digits_of
from lc758xx.sim.traffic.sampling.batch import Batch
from lc758xx.sim.traffic.sampling.host_timing import HostTiming


class EdgeOrder(NamedTuple):
    """In one transfer's ties, whether CL rose before CE rose, CE fell, and DI changed."""

    before_start: bool
    before_end: bool
    before_di: bool

    @property
    def at_ce(self) -> tuple[bool, bool]:
        return self.before_start, self.before_end


class Ties:
    """The ties of one batch.

    Attributes
    ----------
    at_start, at_end:
        For each transfer, whether CL rises in the sample in which CE rises, or falls.
    falls_at_start:
        The edges at which CE rises and CL falls.
    di_counts:
        For each transfer, how many clocks tie with DI alone.
    transfers:
        The indices of the transfers that a tie affects.
    addresses:
        Each transfer's address, if CL comes last in every tie.
    """

    def __init__(self, batch: Batch, timing: HostTiming) -> None:
        self._batch, self._timing = batch, timing
        changed, states, clocks = batch.changed, batch.states, batch.clocks
        rises = changed & states & CL != 0
        self.at_start, self.at_end = rises[batch.starts], rises[batch.ends]
        self.falls_at_start = batch.starts[(changed & ~states)[batch.starts] & CL != 0]

        tied = changed[clocks] & (CE | DI)
        self._di_ties = clocks[tied == DI]
        self._di_from = np.searchsorted(self._di_ties, np.concatenate([[0], batch.ends]))
        self.di_counts = np.diff(self._di_from)
        #: DI in each clock's sample, and just before it.
        self._new_di, self._old_di = (digits_of(states[at], DI) for at in (clocks, clocks - 1))
        self._di_changes = batch.changes_of(DI)

        affected = self.at_start | self.at_end | (self.di_counts > 0)
        affected[1:] |= self.at_end[:-1]
        self.transfers: list[int] = np.flatnonzero(affected).tolist()
        bits = np.concatenate([np.zeros(ADDRESS_BITS, bool), states[clocks] & DI != 0])
        address_bits = bits[batch.data_from[:, None] + np.arange(ADDRESS_BITS)]
        self.addresses = np.packbits(address_bits, axis=1, bitorder="little")[:, 0]

    def orders(self, transfer: int) -> Iterator[EdgeOrder]:
        """Every order that the transfer's ties allow."""
        either = (False, True)
        options = product(
            either if self.at_start[transfer] else (False,),
            either if self.at_end[transfer] else (False,),
            either if self.di_counts[transfer] else (bool(self._timing.cl_before_di),),
        )
        return map(EdgeOrder._make, options)

    def digits(self, transfer: int, order: EdgeOrder) -> bytes:
        """DI at each clock of the transfer, including a clock that ties with CE's fall."""
        batch = self._batch
        first = int(batch.address_from[transfer])
        last = int(batch.data_to[transfer] + self.at_end[transfer])
        if order.before_di:
            return self._old_di[first:last]
        digits = bytearray(self._new_di[first:last])
        for clock in self._clocks_before_ce(transfer, order):
            if not self._di_changes_first(clock):
                digits[clock - first] = self._old_di[clock]
        return bytes(digits)

    def _clocks_before_ce(self, transfer: int, order: EdgeOrder) -> list[int]:
        """The clocks that tie with CE, and come first in this order."""
        clocks = [int(self._batch.data_from[transfer])] if order.before_start else []
        if order.before_end:
            clocks.append(int(self._batch.data_to[transfer]))
        return clocks

    def _di_changes_first(self, clock: int) -> bool:
        """Whether DI, CL and CE all change in this clock's sample, and in that order."""
        batch = self._batch
        return bool(batch.changed[batch.clocks[clock]] & DI) and self._may_set_di_late(clock)

    def _may_set_di_late(self, clock: int) -> bool:
        """Whether the host changes DI close to CL's rise, and has not yet for this clock."""
        clocks = self._batch.clocks
        if not self._timing.di_ties_repeat:
            return False
        previous = clocks[clock - 1] if clock else 0
        first, last = np.searchsorted(self._di_changes, [previous + 1, clocks[clock]])
        return bool(first == last)

    def may_miss_last_bit(self, transfer: int) -> bool:
        """Whether DI may have gone to the last bit and back to idle within the final sample."""
        timing, last = self._timing, int(self._batch.data_to[transfer])
        return timing.di_returns_to_idle and not timing.cl_before_di and self._may_set_di_late(last)

    def has_same_idle_level(self, transfer: int, order: EdgeOrder) -> bool:
        """Whether, in this order, CL has the same level at both edges of CE."""
        batch, levels = self._batch, set()
        ce_edges = batch.starts[transfer], batch.ends[transfer]
        for edge, cl_first in zip(ce_edges, order.at_ce, strict=True):
            old, new = batch.states[edge - 1] & CL, batch.states[edge] & CL
            # If CL falls in that sample, the order is unknown, so assume its usual idle level.
            levels.add(not self._timing.cl_idles_low if old > new else bool(old or cl_first))
        return len(levels) == 1

    def check_next_address(self, transfer: int, order: EdgeOrder) -> tuple[bool, bool]:
        """Whether this order leaves the next address its 8 clocks, and whether none is spare."""
        batch = self._batch
        used = int(batch.data_to[transfer]) + order.before_end
        if transfer + 1 == len(batch):
            return False, batch.final and used == len(batch.clocks)
        left = int(batch.data_from[transfer + 1]) - used
        if self.at_start[transfer + 1]:
            return left + 1 >= ADDRESS_BITS, False
        return left >= ADDRESS_BITS, left == ADDRESS_BITS

    def mark_early(self, transfer: int, order: EdgeOrder, early: NDArray[np.uint8]) -> None:
        """For each tied edge, set in `early` the lines that change first in this order."""
        batch = self._batch
        if order.before_di:
            early[self._di_ties[self._di_from[transfer] : self._di_from[transfer + 1]]] = CL | DO
            for edge in batch.starts[transfer], batch.ends[transfer]:
                if batch.changed[edge] & batch.states[edge] & CL:
                    early[edge] = CL | CE | DO
        for clock in self._clocks_before_ce(transfer, order):
            with_di = not order.before_di and self._di_changes_first(clock)
            early[batch.clocks[clock]] = CL | DI if with_di else CL
