"""Detects a sample rate so slow that pulses of CL are lost between samples.

The sign is a wrong count of clocks together with pulses that last one sample. Such pulses alone
prove nothing: a generated file with ideal times is full of them.
"""

import numpy as np

from lc758xx.parts.part import BUS_MINIMUM_NS
from lc758xx.sim.signals import CE, CL, DI
from lc758xx.sim.traffic.bits import ADDRESS_BITS
from lc758xx.sim.traffic.sampling.batch import Batch, Flags, one_sample_limit
from lc758xx.sim.traffic.sampling.expectations import READ_CLOCKS, Expectations, among
from lc758xx.sim.traffic.sampling.order import OrderedBatch

# A legal pulse around CE's rise holds a wait time and a set-up time, so faster sampling sees it.
_MIN_PULSE_AT_CE_NS = 2 * BUS_MINIMUM_NS
# A lost pulse doubles one clock period. The limit is halfway to that, to allow for jitter.
_UNEVEN_RATIO = 1.5
# Checking for an uneven clock is slow, so only this many transfers of a batch are checked.
_MAX_TRANSFERS_CHECKED = 100


def lost_clocks(
    batch: Batch, ordered: OrderedBatch, period: int, expectations: Expectations, noisy: Flags
) -> Flags:
    """Which transfers have lost clocks. Noise already explains those that are marked `noisy`."""
    address_clocks, bits, addresses = ordered.address_clocks, ordered.bits, ordered.addresses
    known = among(addresses, expectations.addresses)
    whole_read = (
        among(addresses, expectations.reads)
        & (bits >= READ_CLOCKS.start)
        & (bits < READ_CLOCKS.stop)
    )
    short_address = (address_clocks > 0) & (address_clocks < ADDRESS_BITS)
    miscounted = (short_address | ((bits % 8 != 0) & ~whole_read)) & ~noisy
    lost_at_ce = _lost_pulse_at_ce(batch, ordered, period, known, miscounted) & ~noisy
    if lost_at_ce.any() or not miscounted.any():
        return lost_at_ce | miscounted
    narrow_cl = _has_one_sample_pulses(batch, CL, period)
    suspects = miscounted & narrow_cl
    # Below two samples a clock, CL can alias to a slow, even clock, while DI changes faster.
    if not (known & ~short_address).any():
        narrow_di = _has_one_sample_pulses(batch, DI, period)
        aliased = miscounted & short_address & (narrow_cl | narrow_di)
        if (aliased & (address_clocks < ADDRESS_BITS - 1)).any():
            return suspects | aliased
    # A short address is not enough, since some other Sanyo chips have 4-bit addresses. Its length
    # must also vary between 7 and 8, or the clock must be uneven.
    one_short = address_clocks == ADDRESS_BITS - 1
    varies = (suspects & one_short).any() and (address_clocks == ADDRESS_BITS).any()
    checked = np.flatnonzero(suspects & (known | short_address))[:_MAX_TRANSFERS_CHECKED]
    return suspects & (varies or any(_has_uneven_clock(batch, transfer) for transfer in checked))


def _lost_pulse_at_ce(
    batch: Batch, ordered: OrderedBatch, period: int, known: Flags, miscounted: Flags
) -> Flags:
    """Which transfers have lost the pulse of CL during which CE rises.

    On some hosts only that pulse is short. If it is lost, one clock is missing, and CL is at the
    wrong level as CE rises.
    """
    edges = batch.changes_of(CL)
    if period <= _MIN_PULSE_AT_CE_NS or len(edges) < 2:
        return np.zeros(len(batch), bool)
    high_at_start, high_at_end = (batch.states[at] & CL != 0 for at in (batch.starts, batch.ends))
    lost = (ordered.address_clocks == ADDRESS_BITS - 1) & ~high_at_start & high_at_end
    lost |= known & (ordered.bits % 8 == 7) & high_at_start & ~high_at_end

    # Other transfers may have caught the same pulse in one sample, which shows its polarity.
    pulses = edges[:-1][np.diff(batch.times[edges]) < one_sample_limit(period)]
    pulses = pulses[(batch.changed & batch.states & CE)[np.stack([pulses, pulses + 1])].any(axis=0)]
    if len(pulses):
        is_high = 2 * np.count_nonzero(batch.states[pulses] & CL) > len(pulses)
        steady = batch.changed[batch.starts] & CL == 0
        lost |= steady & (high_at_start != is_high) & (miscounted | (high_at_end == is_high))
    return lost


def _has_one_sample_pulses(batch: Batch, line: int, period: int) -> Flags:
    edges = batch.changes_of(line)
    pulses = edges[1:][np.diff(batch.times[edges]) < one_sample_limit(period)]
    return np.bincount(batch.transfer_of(pulses), minlength=len(batch) + 1)[:-1] > 0


def _has_uneven_clock(batch: Batch, transfer: int) -> bool:
    """Whether the clock period varies within bytes. Hosts may pause between bytes."""
    bounds = batch.address_from[transfer], batch.data_from[transfer], batch.data_to[transfer]
    periods = []
    for first, last in bounds[:2], bounds[1:]:
        steps = np.diff(batch.times[batch.clocks[first:last]])
        periods += steps[np.arange(len(steps)) % 8 != 7].tolist()
    return bool(periods) and max(periods) >= _UNEVEN_RATIO * min(periods)
