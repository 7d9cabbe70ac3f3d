"""A bench's lines over time, as the report shows them."""

from bisect import bisect_right
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from lc758xx.parts.part import SCAN_LINES
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.signals import CE, DO, RESET_N, Change, Edges, Outputs
from lc758xx.support.units import NS_PER_SECOND

T = TypeVar("T")

# Beyond this, the page would be too large for a browser.
_MAX_ENTRIES = 500_000
_MAX_EDGES = 300_000


class Track(Generic[T]):
    """A value over time: ``values[n]`` holds from ``times[n]`` ns on."""

    def __init__(self, first: T) -> None:
        self.times, self.values = [0], [first]

    @property
    def full(self) -> bool:
        return len(self.times) >= _MAX_ENTRIES

    def set(self, time: int, value: T) -> None:
        if value != self.values[-1] and not self.full:
            self.times.append(time)
            self.values.append(value)

    def at(self, time: int) -> T:
        return self.values[bisect_right(self.times, time) - 1]


class Drive(NamedTuple):
    """The settings that shape the waveforms while the chip is driving."""

    duty: int
    bias: int
    contrast: int
    #: As measured, in periods of the typical oscillator. 0 until there has been a whole slot.
    half_slot_ticks: int
    #: A mask of the output pins that are segment lines.
    segments: int


class Tracks(NamedTuple):
    drive: Track[Drive | None]
    #: Bit n - 1 is key KDn.
    pressed: Track[int]
    #: The levels of KS1 to KS6, and then of DO.
    key_lines: Track[int]
    #: The bus state without CL and DI. Only a capture has DO in it.
    bus: Track[int]
    #: Every edge on the bus, up to a limit.
    traffic: list[Edges]


class TrackRecorder:
    """Watches a bench from power-on, and fills `tracks`."""

    needs_every_frame = False

    def __init__(self, bench: Bench) -> None:
        if bench.time:
            raise ValueError("a recorder must watch its bench from power-on")
        self._bench, self._part = bench, bench.part
        self._scan_pins = self._part.positions("scan")
        key_levels = self._key_levels(bench.outputs)
        self.tracks = Tracks(Track(None), Track(0), Track(key_levels), Track(bench.bus), [])
        self._edges_left = _MAX_EDGES
        self._time, self._last = 0, bench.outputs
        self._flipped_at = self._measured = self._half_slot_ticks = 0
        bench.watch(self)

    def observe(self, edges: Edges, changes: list[Change], until: int) -> None:
        drives, pressed, key_lines, bus, traffic = self.tracks
        pressed.set(self._time, self._bench.pressed)
        self._time = until
        if len(edges.times):
            if self._edges_left > 0:
                kept = slice(self._edges_left)
                traffic.append(Edges(edges.times[kept].copy(), edges.states[kept].copy()))
                self._edges_left -= len(edges.times)
            levels = edges.states & (CE | DO | RESET_N)
            for index in np.flatnonzero(np.diff(levels, prepend=bus.values[-1])):
                bus.set(int(edges.times[index]), int(levels[index]))
        for time, now in changes:
            last, self._last = self._last, now
            if (now.active ^ last.active) & (now.scan | last.scan) or now.do_low != last.do_low:
                key_lines.set(time, self._key_levels(now))
            if now.polarity != last.polarity:
                self._time_half_slot(time)
            duty = now.common.bit_count()
            drive = Drive(duty, now.bias, now.contrast, self._half_slot_ticks, now.segment)
            drives.set(time, drive if now.driving else None)

    def _key_levels(self, outputs: Outputs) -> int:
        high = outputs.active & outputs.scan
        lines = sum((high >> pin & 1) << line for line, pin in enumerate(self._scan_pins))
        return lines | (not outputs.do_low) << SCAN_LINES

    def _time_half_slot(self, time: int) -> None:
        """Accept a new length once it is measured twice: a pause or a restart distorts one."""
        ticks = round((time - self._flipped_at) * self._part.oscillator_hz / NS_PER_SECOND)
        if abs(ticks - self._measured) <= 1 < abs(ticks - self._half_slot_ticks):
            self._half_slot_ticks = ticks
        self._flipped_at, self._measured = time, ticks
