"""One pass over a recording, which repairs what it can and reports the rest."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from lc758xx.sim.signals import CE, CL, DO, POWER_ON, Edges
from lc758xx.sim.traffic.diagnosis.evidence import Evidence
from lc758xx.sim.traffic.diagnosis.log import Diagnosis, Place, Problem, Tally
from lc758xx.sim.traffic.sampling import ends, messages
from lc758xx.sim.traffic.sampling.batch import LINES, Batch, Flags, batches
from lc758xx.sim.traffic.sampling.expectations import Expectations, among
from lc758xx.sim.traffic.sampling.noise import Noise, find_noise
from lc758xx.sim.traffic.sampling.order import EdgeOrderer, OrderedBatch
from lc758xx.sim.traffic.sampling.undersampling import lost_clocks

_NAMES = {mask: name for name, mask in LINES.items()}

# Below this many samples a clock, the file probably has ideal times, so DI really does change on
# CL's rise: a warning. With more, a legal host may look the same: a note. Tuned.
_MIN_SAMPLES_PER_CLOCK = 3
# A probe that rings does so on many edges. Fewer bursts than this are reported as glitches. Tuned.
_MIN_RINGING_BURSTS = 3
# If over this share of the transfers lose clocks, the others are not trusted either. Tuned.
_MAX_UNDERSAMPLED_SHARE = 0.25
# The median clock period is taken over this many clocks, to bound the time that it takes.
_CLOCKS_FOR_MEDIAN = 1000


class _Artefact(Enum):
    GLITCH = auto()
    RINGING = auto()
    HARMLESS_NOISE = auto()
    LOST_CLOCKS = auto()
    AMBIGUOUS_ORDER = auto()


@dataclass
class _Tally(Tally):
    #: The longest pulse of the artefact.
    widest: int = 0


class Inspector:
    """Run `repair` to its end, then read `evidence` and `notes`.

    Parameters
    ----------
    period:
        The sample period in nanoseconds. If it is 0, the times are exact and have no artefacts.
    duration:
        The length of the recording, in nanoseconds.
    """

    def __init__(self, expectations: Expectations, *, period: int, duration: int) -> None:
        self._expectations, self._period, self._duration = expectations, period, duration
        #: With faster sampling a tie is a timing violation, which the timing check reports.
        self._ties_are_legal = period > expectations.minimum_ns
        self._orderer = EdgeOrderer(expectations, period)
        #: By the artefact and its line.
        self._tallies: dict[tuple[_Artefact, int], _Tally] = {}
        self._corrupted: list[tuple[int, int]] = []
        #: The notes for a start and for an end inside a transfer.
        self._cut_start = self._cut_end = ""
        self._dropped_first_transfer = False
        self._clocks = self._transfers = 0
        self._clock_period = 0.0
        self._read_order_unknown = False
        #: False if the transfers were inspected, and none had an expected address.
        self.found_address = not period

    def repair(self, chunks: Iterable[Edges]) -> Iterator[Edges]:
        """The repaired edges. The first input edge must be at time 0, with the initial state."""
        for number, batch in enumerate(batches(chunks)):
            if number == 0:
                batch = self._trim_start(batch)
            self._clocks += len(batch.clocks)
            self._transfers += int(np.count_nonzero(batch.data_to > batch.data_from))
            if batch.final:
                self._check_end(batch)
            times, states = self._inspect(batch) if self._period else batch.edges
            # Skip the first edge if it repeats the last batch's state, or the power-on state.
            skipped = int(number > 0 or states[0] == POWER_ON | DO)
            if len(times) > skipped:
                yield Edges(times[skipped:], states[skipped:])

    @property
    def evidence(self) -> Evidence:
        warnings = [
            tally.warning(self._problem(artefact, line, tally))
            for (artefact, line), tally in self._tallies.items()
            if artefact is not _Artefact.HARMLESS_NOISE
        ]
        if self._may_be_wrong_spi_mode and self._has_few_samples_per_clock:
            warnings.append(Diagnosis.of(0, messages.di_always_ties(self._period)))
        problem = messages.no_transfers(self._clocks, cut=self._is_cut_transfer)
        no_transfers = None if self._transfers else Diagnosis.of(0, problem)
        return Evidence(
            warnings, self._corrupted, bool(self._cut_start), bool(self._cut_end), no_transfers
        )

    @property
    def notes(self) -> list[str]:
        harmful = _Artefact.RINGING, _Artefact.GLITCH
        warned = {line for artefact, line in self._tallies if artefact in harmful}
        notes = [*filter(None, (self._cut_start, self._cut_end))]
        notes += [
            messages.harmless_noise(_NAMES[line], tally.widest, tally.count)
            for (artefact, line), tally in self._tallies.items()
            if artefact is _Artefact.HARMLESS_NOISE and line not in (*warned, DO)
        ]
        if self._may_be_wrong_spi_mode and not self._has_few_samples_per_clock:
            notes.append(messages.di_always_ties(self._period).message)
        if self._read_order_unknown and not self._orderer.timing.saw_idle_level:
            notes.append(messages.READ_ORDER_UNKNOWN)
        return notes

    @property
    def _is_cut_transfer(self) -> bool:
        """False if CE is high from the first sample to the last: that suggests a bad probe."""
        if self._cut_start and self._cut_end:
            return self._dropped_first_transfer
        return bool(self._cut_start or self._cut_end)

    @property
    def _may_be_wrong_spi_mode(self) -> bool:
        return self._ties_are_legal and self._orderer.timing.di_always_ties

    @property
    def _has_few_samples_per_clock(self) -> bool:
        return self._clock_period < _MIN_SAMPLES_PER_CLOCK * self._period

    def _problem(self, artefact: _Artefact, line: int, tally: _Tally) -> Problem:
        if artefact is _Artefact.LOST_CLOCKS:
            return messages.undersampled(self._period)
        if artefact is _Artefact.AMBIGUOUS_ORDER:
            return messages.edge_order(_NAMES[line], self._period)
        rings = artefact is _Artefact.RINGING and tally.count >= _MIN_RINGING_BURSTS
        return messages.noise(_NAMES[line], tally.widest, rings=rings)

    def _trim_start(self, batch: Batch) -> Batch:
        end = ends.cut_first_transfer(batch)
        if batch.states[0] & CE:
            self._cut_start = messages.STARTS_WITH_CE_HIGH
        elif end:
            self._cut_start = messages.STARTS_IN_ADDRESS
        self._dropped_first_transfer = bool(end)
        return ends.without_start(batch, end) if end else batch

    def _check_end(self, batch: Batch) -> None:
        if batch.states[-1] & CE:
            self._cut_end = messages.ENDS_WITH_CE_HIGH
        elif ends.ends_in_address(batch, self._duration):
            self._cut_end = messages.ENDS_IN_ADDRESS

    def _inspect(self, batch: Batch) -> Edges:
        """Record the batch's artefacts, and return its edges with the ties resolved."""
        ordered = self._orderer.order(batch)
        if len(batch.clocks) > 1 and not self._clock_period:
            rises = batch.times[batch.clocks[:_CLOCKS_FOR_MEDIAN]]
            self._clock_period = float(np.median(np.diff(rises)))
        self._check_reads(batch, ordered)
        corrupted = self._check_pulses(batch, ordered)
        starts = batch.times[batch.starts]
        if self._ties_are_legal:
            for transfer, line in ordered.ambiguous.items():
                if not corrupted[transfer]:
                    self._tally(_Artefact.AMBIGUOUS_ORDER, line, starts[transfer : transfer + 1])
                    corrupted[transfer] = True
        bounds = np.flatnonzero(np.diff(corrupted, prepend=False, append=False))
        firsts, lasts = starts[bounds[::2]].tolist(), starts[bounds[1::2] - 1].tolist()
        self._corrupted += zip(firsts, lasts, strict=True)
        return ordered.edges

    def _check_reads(self, batch: Batch, ordered: OrderedBatch) -> None:
        """Look for CL falling as a key read's CE rises. If CE came first, DO shifts by one key."""
        timing = self._orderer.timing
        if not timing.saw_idle_level and timing.cl_idles_low and not (batch.states & DO).all():
            reads = batch.starts[among(ordered.addresses, self._expectations.reads)]
            self._read_order_unknown |= bool(((batch.changed & ~batch.states)[reads] & CL).any())

    def _check_pulses(self, batch: Batch, ordered: OrderedBatch) -> Flags:
        """Which transfers are corrupted by noise or by a slow sample rate."""
        known = among(ordered.addresses, self._expectations.addresses)
        self.found_address |= bool(known.any())
        found = list(find_noise(batch, ordered, self._period, known))
        noisy = np.zeros(len(batch), bool)
        for noise in found:
            if noise.line == CL or noise.bursts.illegal.any():
                noisy |= noise.affected_transfers(batch)
        lost = lost_clocks(batch, ordered, self._period, self._expectations, noisy)
        if lost.any():
            self._tally(_Artefact.LOST_CLOCKS, CL, batch.times[batch.starts[lost]])
            # The slow rate then explains the pulses of one sample, so they are not noise.
            found = [noise for noise in found if noise.bursts.illegal.any()]
        corrupted = lost | (np.count_nonzero(lost) > _MAX_UNDERSAMPLED_SHARE * len(lost))
        for noise in found:
            self._tally_noise(batch, noise)
            corrupted |= noise.affected_transfers(batch)
        return corrupted

    def _tally_noise(self, batch: Batch, noise: Noise) -> None:
        bursts, harmful = noise.bursts, noise.harmful
        kinds = {
            _Artefact.HARMLESS_NOISE: ~harmful,
            _Artefact.RINGING: harmful & bursts.rings,
            _Artefact.GLITCH: harmful & ~bursts.rings,
        }
        for artefact, wanted in kinds.items():
            if wanted.any():
                times, widths = batch.times[bursts.first[wanted]], bursts.widest[wanted]
                starts = np.append(batch.times[batch.starts], -1)
                owners = starts[batch.transfer_of(bursts.first[wanted])]
                tally = self._tallies.setdefault((artefact, noise.line), _Tally())
                tally.widest = max(tally.widest, int(widths.max()))
                for time, width, owner in np.column_stack([times, widths, owners]).tolist():
                    tally.add(Place(time if owner < 0 else owner, gap=(time, time + width)), time)

    def _tally(self, artefact: _Artefact, line: int, starts: NDArray[np.int64]) -> None:
        tally = self._tallies.setdefault((artefact, line), _Tally())
        for start in starts.tolist():
            tally.add(Place(start))
