"""Detects a recording that starts or ends inside a transfer."""

import numpy as np

from lc758xx.sim.signals import CE, CL, DI, Edges
from lc758xx.sim.traffic.bits import ADDRESS_BITS
from lc758xx.sim.traffic.sampling.batch import Batch, only_changes

# The bus was idle if a pause is this many times longer than any gap within the transfer. Tuned.
_IDLE_RATIO = 4
# A single clock is no sign of a transfer: CL may rise once as the equipment is switched on.
_MIN_CLOCKS = 2


def cut_first_transfer(batch: Batch) -> int:
    """If the recording missed the start of its first transfer, the edge that ends it; else 0."""
    if batch.states[0] & CE:
        return int(batch.changes_of(CE)[:1].sum())
    if not len(batch):
        return 0
    start, end = batch.starts[0], int(batch.ends[0])
    # A clock in the same sample as CE's rise may belong to the address.
    tied = (batch.changed & batch.states & CL != 0)[batch.starts]
    address_clocks = batch.data_from - batch.address_from + tied
    if address_clocks[0] >= ADDRESS_BITS or batch.data_to[0] - batch.data_from[0] < _MIN_CLOCKS:
        return 0
    # If a later address is as short, or the only transfer has none, the cause is something else.
    if address_clocks[1:].min(initial=ADDRESS_BITS) <= address_clocks[0]:
        return 0
    if not address_clocks[0] and len(batch) == 1:
        return 0
    first_edge = min(start, batch.clocks[0])
    longest_gap = np.diff(batch.times[first_edge : end + 1]).max()
    return end if batch.times[first_edge] <= _IDLE_RATIO * longest_gap else 0


def without_start(batch: Batch, end: int) -> Batch:
    """The same batch, with the bus idle until edge `end`."""
    times, states = batch.times, batch.states.copy()
    bus = np.uint8(CE | CL | DI)
    states[:end] = states[:end] & ~bus | states[end] & bus
    rest = only_changes(Edges(times, states))
    edges = Edges(np.insert(rest.times, 0, times[0]), np.insert(rest.states, 0, states[0]))
    return Batch(edges, final=batch.final)


def ends_in_address(batch: Batch, duration: int) -> bool:
    """Whether the last batch has whole transfers, and then stops in the middle of an address."""
    if not len(batch) or batch.states[-1] & CE:
        return False
    rises = batch.times[batch.clocks[batch.clocks > batch.ends[-1]]]
    if not _MIN_CLOCKS <= len(rises) <= ADDRESS_BITS:
        return False
    return bool(duration - rises[-1] <= _IDLE_RATIO * np.diff(rises).max())
