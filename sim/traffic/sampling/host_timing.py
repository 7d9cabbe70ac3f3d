"""Learns the host's usual timing from the edges whose order is known, to resolve the ties."""

from collections import Counter

import numpy as np

from lc758xx.sim.signals import CE, CL, DI
from lc758xx.sim.traffic.sampling.batch import Batch, one_sample_limit

# A pattern must be seen this many times, since one or two may be chance. Tuned.
_MIN_COUNT = 3
# An order of DI and CL is the usual one only if it is this many times as common as the opposite.
# A wrong choice would shift every bit, so the ratio is high. Tuned.
_USUAL_DI_ORDER_RATIO = 40
# A low sample of CL at CE's fall is reliable, so it weighs more than a high one: a short low pulse
# before CL returns to idle can fall between two samples. Tuned.
_LOW_SAMPLE_WEIGHT = 8
# If this share of DI's changes are ties, DI probably changes on CL's rise. Tuned.
_ALWAYS_TIED_SHARE = 0.8
# A clock period over this many times the median is a pause between bursts of clocks. Tuned.
_PAUSE_RATIO = 1.5


class HostTiming:
    """Call `observe` on a batch before reading the properties. `period` is the sample period."""

    def __init__(self, period: int) -> None:
        self._one_sample = one_sample_limit(period)
        #: Counts of DI's changes: all of them, and those in the same sample as a rise of CL.
        self._di_changes = self._di_ties = 0
        #: Votes for DI changing before CL's rise, and for CL rising first.
        self._di_first = self._cl_first = 0
        #: Whether DI ever changes right after a transfer's last clock.
        self._di_changes_after_last_clock = False
        #: How often DI has each level as CE falls.
        self._di_end_levels: Counter[int] = Counter()
        #: Votes for CL idling low, minus those for high: at CE's rises, at CE's falls, and by
        #: the nanoseconds between transfers.
        self._low_at_starts = self._low_at_ends = self._low_time = 0
        #: Whether CE has ever risen in a sample in which CL was steady.
        self.saw_idle_level = False

    @property
    def cl_before_di(self) -> bool | None:
        """True if DI changes after CL rises, False if before, and None if that is unknown."""
        if self._di_first >= max(_MIN_COUNT, _USUAL_DI_ORDER_RATIO * self._cl_first):
            return False
        if self._cl_first >= max(_MIN_COUNT, _USUAL_DI_ORDER_RATIO * self._di_first):
            return True
        return None

    @property
    def di_ties_repeat(self) -> bool:
        """Whether DI has changed in the same sample as CL's rise more than once."""
        return self._di_ties > 1

    @property
    def di_always_ties(self) -> bool:
        return self._di_ties >= max(_MIN_COUNT, _ALWAYS_TIED_SHARE * self._di_changes)

    @property
    def di_returns_to_idle(self) -> bool:
        """Whether DI may go back to an idle level right after the last bit."""
        levels = +self._di_end_levels
        always_same = len(levels) == 1 and levels.total() >= _MIN_COUNT
        return self._di_changes_after_last_clock or always_same

    @property
    def cl_idles_low(self) -> bool:
        """Whether CL is low as CE rises, which decides the position of a key read's first bit."""
        return (self._low_at_starts or self._low_at_ends or self._low_time) > 0

    def add_proven_di_order(self, *, cl_first: bool) -> None:
        """Record an address that is legal in only one order of DI and CL. One such is enough."""
        if cl_first:
            self._cl_first += _MIN_COUNT
        else:
            self._di_first += _MIN_COUNT

    def add_proven_end_level(self, *, low: bool) -> None:
        """Record a length that is legal only if CL has this level as CE falls."""
        self._low_at_ends += _LOW_SAMPLE_WEIGHT if low else -1

    def observe(self, batch: Batch) -> None:
        times, states, changed = batch.times, batch.states, batch.changed
        steady = batch.starts[changed[batch.starts] & CL == 0]
        self.saw_idle_level |= bool(len(steady))
        self._low_at_starts += len(steady) - 2 * int(np.count_nonzero(states[steady] & CL))
        at_ends = states[batch.ends]
        stays_high = at_ends & ~changed[batch.ends] & CL
        self._low_at_ends += _LOW_SAMPLE_WEIGHT * int(np.count_nonzero(~at_ends & CL))
        self._low_at_ends -= int(np.count_nonzero(stays_high))
        self._di_end_levels.update((at_ends & DI).tolist())
        lengths, levels = np.diff(times), states[:-1] & (CE | CL)
        self._low_time += int(lengths[levels == 0].sum() - lengths[levels == CL].sum())
        if len(batch.clocks) > 1:
            self._observe_di(batch)

    def _observe_di(self, batch: Batch) -> None:
        times, states, changed, clocks = batch.times, batch.states, batch.changed, batch.clocks
        changes = batch.changes_of(DI)
        self._di_changes += len(changes)
        self._di_ties += int(np.count_nonzero(changed[clocks] & (CE | DI) == DI))

        changes = changes[(changes > clocks[0]) & (changed[changes] & states[changes] & CL == 0)]
        previous = np.searchsorted(clocks, changes) - 1
        is_last = np.bincount(batch.data_to, minlength=len(clocks) + 1)[1:] > 0
        after_last = is_last[previous] & (states[clocks[previous]] & CE != 0)
        soon = times[changes] - times[clocks[previous]] <= self._one_sample
        self._di_changes_after_last_clock |= bool((after_last & soon).any())

        # Every host sets up the first bit of a burst early, so count only the later bits.
        has_next = previous + 1 < len(clocks)
        changes, previous = changes[has_next], previous[has_next]
        before, after = clocks[previous], clocks[previous + 1]
        median_period = np.median(np.diff(times[clocks]))
        ce_edges = batch.changes_of(CE)
        in_burst = (times[after] - times[before] <= _PAUSE_RATIO * median_period) & (
            np.searchsorted(ce_edges, before) == np.searchsorted(ce_edges, after, "right")
        )
        changes, after = changes[in_burst], after[in_burst]
        cl_high = states[changes] & CL != 0
        with_fall = changed[changes] & CL != 0
        just_before_rise = times[after] - times[changes] <= self._one_sample
        self._cl_first += int(np.count_nonzero(cl_high))
        self._di_first += int(np.count_nonzero(~cl_high & (~with_fall | just_before_rise)))
