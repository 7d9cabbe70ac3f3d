"""Detects glitches and ringing: pulses far shorter than the others on their line.

If all of a host's pulses are short, it is simply too fast, and the timing check reports that.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lc758xx.parts.part import BUS_MINIMUM_NS
from lc758xx.sim.signals import CE, CL, DI, DO, RESET_N
from lc758xx.sim.traffic.bits import ADDRESS_BITS
from lc758xx.sim.traffic.sampling.batch import Batch, Flags, Indices, one_sample_limit
from lc758xx.sim.traffic.sampling.expectations import READ_CLOCKS
from lc758xx.sim.traffic.sampling.order import OrderedBatch

# The 8 clocks of a byte make 15 pulses, so a run that long may be a fast host.
_MAX_PULSES_IN_BURST = 14
# A normal pulse is at least this many times as long as noise. Tuned.
_WIDTH_RATIO = 3
# The ratio is stricter for a pulse of legal width, with a sample period added to it. Tuned.
_LEGAL_WIDTH_RATIO = 4
# A pulse this long is never noise, however slow the host. An estimate, not a measurement.
_MAX_NOISE_NS = 1000
# Ringing can outnumber the real pulses of CL several times. The median of the legal pulses is used
# if, at each level, they are over one in this many of all pulses. Tuned.
_MAX_PULSES_PER_LEGAL_PULSE = 16
# If fewer than one pulse of CL in this many is long, the short ones are the clock itself. Tuned.
_MAX_PULSES_PER_LONG_PULSE = 6
# The same at one level of CL: the long pulses must number over this share of the glitches. Tuned.
_MIN_LONG_PULSES_PER_GLITCH = 0.6


class Bursts(NamedTuple):
    """Runs of short pulses on one line. Each array has an entry for each run."""

    #: The indices of its first and last edges.
    first: Indices
    last: Indices
    #: Its longest pulse and its shortest, in nanoseconds.
    widest: NDArray[np.int64]
    narrowest: NDArray[np.int64]
    #: How many rises it adds to the line.
    clocks: Indices
    #: Whether it ends at the other level, and so is a real edge followed by ringing.
    rings: Flags
    #: Whether a pulse is too short for the bus, even with a sample period added.
    illegal: Flags

    def only(self, wanted: Flags) -> "Bursts":
        return Bursts._make(np.asarray(column)[wanted] for column in self)


class Noise(NamedTuple):
    line: int
    bursts: Bursts
    #: Whether each burst may have changed a transfer.
    harmful: Flags

    def affected_transfers(self, batch: Batch) -> Flags:
        """Which transfers a harmful burst overlaps."""
        bursts, size = self.bursts.only(self.harmful), len(batch) + 2
        opened = np.bincount(batch.transfer_of(bursts.first), minlength=size)
        closed = np.bincount(batch.transfer_of(bursts.last) + 1, minlength=size)
        return np.cumsum(opened - closed)[: len(batch)] > 0


def find_noise(batch: Batch, ordered: OrderedBatch, period: int, known: Flags) -> Iterator[Noise]:
    """The noise on each line. `known` marks the transfers whose address the part expects."""
    for line in CL, CE, DI, DO, RESET_N:
        bursts = _find_bursts(batch, line, period)
        if bursts is None:
            continue
        if line == CL:
            bursts = bursts.only(_differs_from_clock(batch, bursts, period))
            harmful = _adds_clock(batch, ordered, bursts, known, period)
        elif line == CE:
            harmful = _is_after_first_clock(batch, bursts)  # No real transfer is this short.
        else:
            brief = _WIDTH_RATIO * bursts.widest <= _usual_clock_pulse(batch)
            bursts = bursts.only(bursts.illegal if line == RESET_N else brief)
            harmful = _affects_input(batch, bursts, line, period)
        # A pulse that may be of legal width is reported only if it does harm.
        wanted = bursts.illegal | harmful
        yield Noise(line, bursts.only(wanted), harmful[wanted])


def _is_short(batch: Batch, line: int, widths: NDArray[np.int64], period: int) -> Flags:
    short = widths < max(BUS_MINIMUM_NS, one_sample_limit(period))
    if line in (CE, CL) and (brief := widths < _MAX_NOISE_NS).any():
        short |= brief & _is_far_shorter_than_clock(batch, widths, period)
    return short


def _is_far_shorter_than_clock(batch: Batch, widths: NDArray[np.int64], period: int) -> Flags:
    return _LEGAL_WIDTH_RATIO * (widths + period) <= _usual_clock_pulse(batch)


def _find_bursts(batch: Batch, line: int, period: int) -> Bursts | None:
    edges = batch.changes_of(line)
    widths = np.diff(batch.times[edges])
    short = _is_short(batch, line, widths, period)
    if not short.any():
        return None
    bounds = np.flatnonzero(np.diff(short, prepend=False, append=False))
    begins, ends = bounds[::2], bounds[1::2]
    narrowest = np.minimum.reduceat(widths, begins)
    bursts = Bursts(
        first=edges[begins],
        last=edges[ends],
        widest=np.maximum.reduceat(widths * short, begins),
        narrowest=narrowest,
        clocks=(ends - begins + 1) // 2,
        rings=(ends - begins) % 2 == 0,
        illegal=narrowest + period <= BUS_MINIMUM_NS,
    )
    return bursts.only(ends - begins <= _MAX_PULSES_IN_BURST)


def _usual_clock_pulse(batch: Batch) -> float:
    """The shorter of CL's median high and low times, without noise. 0 if too few are legal."""
    widths = np.diff(batch.times[batch.changes_of(CL)])
    legal = (half[half >= BUS_MINIMUM_NS] for half in (widths[::2], widths[1::2]))
    return min(
        float(np.median(half)) if _MAX_PULSES_PER_LEGAL_PULSE * len(half) > len(widths) else 0
        for half in legal
    )


def _differs_from_clock(batch: Batch, bursts: Bursts, period: int) -> Flags:
    """Which bursts on CL are much shorter than its normal pulses at the same level."""
    edges = batch.changes_of(CL)
    widths, levels = np.diff(batch.times[edges]), batch.states[edges[:-1]] & CL
    long = ~_is_short(batch, CL, widths, period)
    differs = bursts.illegal | (_MAX_PULSES_PER_LONG_PULSE * np.count_nonzero(long) >= len(long))
    # A glitch close to an edge cuts a short piece off a normal pulse, so use the narrower of them.
    width = np.where(bursts.illegal & (bursts.clocks == 1), bursts.narrowest, bursts.widest)
    for level in 0, CL:
        normal = widths[long & (levels == level)]
        glitches = ~bursts.rings & (batch.states[bursts.first] & CL == level)
        enough = len(normal) > _MIN_LONG_PULSES_PER_GLITCH * np.count_nonzero(glitches)
        usual = np.median(normal) if enough else 0
        differs &= ~(glitches | bursts.rings) | (_WIDTH_RATIO * width <= usual)
    return differs


def _adds_clock(
    batch: Batch, ordered: OrderedBatch, bursts: Bursts, known: Flags, period: int
) -> Flags:
    """Which bursts on CL add a clock to an address or to its data."""
    if not len(batch):
        return np.zeros(len(bursts.first), bool)
    transfer = batch.transfer_of(bursts.first)
    inside, transfer = transfer < len(batch), np.minimum(transfer, len(batch) - 1)
    in_data = bursts.last >= batch.starts[transfer]
    clocks_to_data = batch.data_from[transfer] - np.searchsorted(batch.clocks, bursts.last, "right")
    # A pulse that may be legal is noise only if the count is wrong with it and right without it.
    section = 2 * transfer + in_data
    added = np.bincount(section, bursts.clocks * inside).astype(np.intp)[section]
    counts = np.where(in_data, ordered.bits[transfer], ordered.address_clocks[transfer])
    extra = (counts % 8 != 0) & ((counts - added) % 8 == 0) & (known[transfer] == in_data)
    # Another chip's data may have any length, but a single very short pulse is still noise.
    if (single := (added == 1) & (bursts.clocks == 1) & (counts % 8 != 0)).any():
        extra |= single & _is_far_shorter_than_clock(batch, bursts.widest, period)
    # Some hosts give every key read a 33rd clock.
    extra &= (counts != READ_CLOCKS[1]) | (np.count_nonzero(ordered.bits == READ_CLOCKS[1]) < 2)
    # Noise only adds clocks, so it cannot explain a short address.
    extra &= ordered.address_clocks[transfer] >= ADDRESS_BITS
    # Many hosts make a short pulse of CL around an edge of CE.
    for edge in batch.starts[transfer], batch.ends[transfer]:
        extra &= (edge < bursts.first) | (edge > bursts.last)
    return inside & (in_data | (clocks_to_data < ADDRESS_BITS)) & (bursts.illegal | extra)


def _is_after_first_clock(batch: Batch, bursts: Bursts) -> Flags:
    """Pulses before the recording's first clock come from switching the equipment on."""
    is_first_batch = batch.times[0] == 0
    return np.searchsorted(batch.clocks, bursts.last) >= int(is_first_batch)


def _affects_input(batch: Batch, bursts: Bursts, line: int, period: int) -> Flags:
    """DI and DO matter only around a rise of CL, and DO only while CE is high."""
    if line == RESET_N:
        return _is_after_first_clock(batch, bursts)
    clocks = batch.clocks
    if line == DO:
        clocks = clocks[batch.states[clocks] & CE != 0]
    margin = max(BUS_MINIMUM_NS - period, 0) if line == DI else 0  # The set-up and hold times.
    since, until = batch.times[bursts.first] - margin, batch.times[bursts.last] + margin
    rises = batch.times[clocks]
    return np.searchsorted(rises, since) < np.searchsorted(rises, until + (margin > 0))
