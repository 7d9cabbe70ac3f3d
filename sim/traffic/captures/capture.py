"""A recording of the bus, whatever its format."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import ceil
from pathlib import Path

import numpy as np

from lc758xx.parts import PART_NAMES, Part, get_part
from lc758xx.sim.signals import CE, CL, DI, DO, POWER_ON, RESET_N, Edges
from lc758xx.sim.traffic.captures.channels import (
    channel_names,
    find_wiring,
    format_map,
    is_ce_named,
    other_buses,
    other_wiring,
)
from lc758xx.sim.traffic.captures.formats import open_source
from lc758xx.sim.traffic.captures.source import NO_HINTS, Hints, Source, gathered
from lc758xx.sim.traffic.captures.spool import Spool
from lc758xx.sim.traffic.captures.unknowns import Unknowns
from lc758xx.sim.traffic.sampling.deglitch import Deglitcher
from lc758xx.sim.traffic.sampling.expectations import Expectations
from lc758xx.sim.traffic.sampling.grid import sample_period
from lc758xx.sim.traffic.sampling.inspector import Inspector
from lc758xx.sim.traffic.windows import MAX_EDGES_IN_A_WINDOW, STUCK_HIGH

_BITS = {"ce": CE, "cl": CL, "di": DI, "reset": RESET_N, "do": DO}
_RESTING_HIGH = RESET_N | DO
_CHUNK = 50_000
# The sample period is estimated from this many of the shortest distinct gaps between edges.
_GAPS_FOR_PERIOD = 200


class Capture:
    """A repaired recording. The constructor reads the whole file, so that errors appear early.

    Times are nanoseconds from the first sample, which is also the moment of power-on.

    Attributes
    ----------
    origin:
        The file's own time for its first sample.
    sample_period:
        The uncertainty of each edge's time, as the file states it or as the spacing shows it.
    notes:
        What was guessed, filtered or cut off, for the user to check.
    evidence:
        The sampling artefacts that were found, and the transfers that they corrupt.
    may_hide_reset:
        Whether INH or RES may be one of the channels that are not read.
    bus, other_buses:
        The names of the channels of CE, CL and DI; and those of each bus that has another CE.
    """

    def __init__(
        self, source: Source, part: Part | None, channels: Mapping[str, str], *, deglitch: int = 0
    ) -> None:
        self.path = source.path
        self._source, self._deglitch = source, deglitch
        self._wiring, wiring_notes = find_wiring(source, part, channels, deglitch=deglitch)
        self.has_do, self.has_reset = "do" in self._wiring, "reset" in self._wiring
        self.duration = 0
        self._unknowns = Unknowns([_BITS[pin] for pin in self._wiring])
        sampled, self.sample_period = self._read_all()
        self.origin = source.origin

        expectations = Expectations([part] if part else map(get_part, PART_NAMES))
        inspector = Inspector(expectations, period=self.sample_period, duration=self.duration)
        deglitcher = Deglitcher(deglitch)
        self._spool = Spool()
        filtered = deglitcher.filter(sampled) if deglitch else sampled
        known = self._unknowns.check(filtered, expectations, self.duration, self.origin)
        for times, states in inspector.repair(known):
            for at in range(0, len(times), _CHUNK):
                self._spool.append(Edges(times[at : at + _CHUNK], states[at : at + _CHUNK]))
        evidence = self._unknowns.added_to(inspector.evidence)
        self.evidence = replace(evidence, timing_assumed=source.timing_assumed)
        self.notes = [*source.notes, *wiring_notes]
        if deglitch:
            self.notes.append(deglitcher.note)
        self.notes += inspector.notes
        if part and not inspector.found_address:
            self.notes += other_wiring(source, part, self._wiring, deglitch=deglitch)
        unwired = part and part.reset_pin and "reset" not in {*self._wiring, *channels}
        self.may_hide_reset = bool(unwired) and len(source.names) > len(self._wiring)
        self.bus = channel_names(source, self._wiring)
        # The search reads the file again, so a named CE is taken for the part's without it.
        is_chosen = "ce" in channels or (part and is_ce_named(source))
        self.other_buses = [] if is_chosen else other_buses(source, self._wiring, deglitch=deglitch)
        self.notes += [f"there is another bus, for {format_map(bus)}" for bus in self.other_buses]

    def on_bus(self, bus: Mapping[str, str], part: Part | None = None) -> "Capture":
        """The same recording, read from other channels, such as one of `other_buses`."""
        return Capture(self._source, part, bus, deglitch=self._deglitch)

    def chunks(self) -> Iterator[Edges]:
        """The repaired edges in order. No chunk is empty, and no two edges have the same time."""
        return iter(self._spool)

    def _read_all(self) -> tuple[Spool, int]:
        """The edges as sampled, and the sample period, which may depend on all of them."""
        spool, edges_high, gaps = Spool(), 0, np.zeros(0, np.int64)
        for edges in self._read():
            edges_high = self._check_ce(edges, edges_high)
            spool.append(edges)
            if self._source.sample_period is None:
                gaps = np.union1d(gaps, np.diff(edges.times[edges.times > 0]))[:_GAPS_FOR_PERIOD]
        stated = self._source.sample_period
        return spool, sample_period(gaps) if stated is None else ceil(stated)

    def _check_ce(self, edges: Edges, edges_high: int) -> int:
        """Refuse a CE that is stuck high. Returns the count of edges since it was last low."""
        lows = np.flatnonzero(edges.states & CE == 0)
        runs = np.diff(lows, prepend=-1 - edges_high, append=len(edges.states)) - 1
        if runs.max() > MAX_EDGES_IN_A_WINDOW:
            raise self._source.error(STUCK_HIGH)
        return int(runs[-1])

    def _read(self) -> Iterator[Edges]:
        """The first edge is at time 0, whether or not anything changes then."""
        masks = [_BITS[pin] for pin in self._wiring]
        resting_high = sum(1 << place for place, mask in enumerate(masks) if mask & _RESTING_HIGH)
        absent = _RESTING_HIGH & ~sum(masks)
        table = np.array(
            [
                absent | sum(mask for place, mask in enumerate(masks) if levels >> place & 1)
                for levels in range(1 << len(masks))
            ],
            np.uint8,
        )

        # The latest sample is held back, since the next may have the same time and replace it.
        held = Edges(np.zeros(1, np.int64), np.array([POWER_ON | DO], np.uint8))
        state = ~held.states
        stream = self._source.read(list(self._wiring.values()), resting_high=resting_high)
        for samples in gathered(stream, _CHUNK):
            times = np.concatenate([held.times, samples.times])
            states = np.concatenate([held.states, table[self._unknowns.held(samples)]])
            held = Edges(times[-1:], states[-1:])
            lasting = np.flatnonzero(np.diff(times))
            changes = lasting[np.diff(states[lasting], prepend=state) != 0]
            if len(changes):
                state = states[changes[-1:]]
                yield Edges(times[changes], states[changes])
        if held.states[0] != state[0]:
            yield held
        self.duration = int(held.times[0])


def open_capture(
    path: Path,
    part: Part | None,
    channels: Mapping[str, str] | None = None,
    *,
    hints: Hints = NO_HINTS,
    deglitch: int = 0,
) -> Capture | None:
    """Read a capture, or return None if the file is other text, which can only be a script.

    With no `part`, the traffic may be for any chip. Pulses of up to `deglitch` ns are removed.
    """
    source = open_source(path, hints, part)
    return Capture(source, part, channels or {}, deglitch=deglitch) if source else None
