"""Splits a recording into batches of whole transfers.

Here a transfer runs from one fall of CE to the next, so it includes the clocks of its address.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from lc758xx.sim.signals import CE, CL, DI, DO, RESET_N, Edges
from lc758xx.sim.traffic.bits import ADDRESS_BITS

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

LINES = {"CE": CE, "CL": CL, "DI": DI, "DO": DO, "the reset pin": RESET_N}

# Bounds the memory used while CE stays low. Past this many edges, a batch is cut anyway.
_MAX_EDGES_WHILE_LOW = 200_000
# That cut leaves this many edges for the next batch, far more than an address needs.
_EDGES_KEPT_WHILE_LOW = 4096


def joined(one: Edges, other: Edges) -> Edges:
    return Edges(
        np.concatenate([one.times, other.times]), np.concatenate([one.states, other.states])
    )


def only_changes(edges: Edges) -> Edges:
    """Drop the first edge, which only gives the initial state, and any that changes nothing."""
    kept = np.flatnonzero(edges.states[1:] != edges.states[:-1]) + 1
    return Edges(edges.times[kept], edges.states[kept])


def one_sample_limit(period: int) -> int:
    """A time between one sample period and two, which separates them in spite of rounding."""
    return period * 3 // 2


class Batch:
    """Some edges, and where the transfers lie in them. The first edge only gives the initial state.

    Its length is the number of whole transfers.

    Attributes
    ----------
    final:
        Whether this is the recording's last batch.
    clocks:
        The indices of the edges at which CL rises.
    starts, ends:
        For each transfer, the indices of the edges at which CE rises and falls.
    address_from, data_from, data_to:
        For each transfer, the indices into `clocks` where its address begins, and where its data
        begins and ends. A clock in the same sample as an edge of CE counts as coming after it.
    """

    def __init__(self, edges: Edges, *, final: bool) -> None:
        self.edges, self.final = edges, final
        self.times, self.states = edges
        #: The lines that each edge changes.
        self.changed = self.states ^ np.concatenate([self.states[:1], self.states[:-1]])
        self.clocks = np.flatnonzero(self.changed & self.states & CL)
        ce_edges = self.changes_of(CE)[int(self.states[0] & CE) :]
        self.ends = ce_edges[1::2]
        self.starts = ce_edges[::2][: len(self.ends)]
        self.data_from = np.searchsorted(self.clocks, self.starts)
        self.data_to = np.searchsorted(self.clocks, self.ends)
        self.address_from = np.concatenate([[0], self.data_to])[:-1].astype(np.intp)

    def __len__(self) -> int:
        return len(self.ends)

    def changes_of(self, line: int) -> Indices:
        return np.flatnonzero(self.changed & line != 0)

    def transfer_of(self, edges: Indices) -> Indices:
        """The index of the transfer that holds each edge, or `len(self)` after the last one."""
        return np.searchsorted(self.ends, edges)


def batches(chunks: Iterable[Edges]) -> Iterator[Batch]:
    """Each batch but the last ends with CE low, and the next one begins with that same edge."""
    pending: Edges | None = None
    for edges in chunks:
        if pending is not None and (cut := _cut_point(pending)):
            yield Batch(Edges(pending.times[: cut + 1], pending.states[: cut + 1]), final=False)
            pending = Edges(pending.times[cut:], pending.states[cut:])
        pending = edges if pending is None else joined(pending, edges)
    if pending is not None:
        yield Batch(pending, final=True)


def _cut_point(edges: Edges) -> int:
    """The edge at which to end a batch, or 0 to wait for more edges.

    It is the last fall of CE after which CE stays low for an address, and so is not ringing.
    """
    batch = Batch(edges, final=False)
    if len(batch) > 2:
        stable = batch.ends[1:-1][batch.starts[2:] - batch.ends[1:-1] > ADDRESS_BITS]
        if len(stable):
            return int(stable[-1])
    if len(edges.times) < _MAX_EDGES_WHILE_LOW:
        return 0
    return int(np.flatnonzero(edges.states[:-_EDGES_KEPT_WHILE_LOW] & CE == 0).max(initial=0))
