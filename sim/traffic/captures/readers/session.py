"""The session files (.sr) of sigrok and PulseView: a zip of metadata and raw samples."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from lc758xx.sim.traffic.captures.readers.archive import Archive, Member
from lc758xx.sim.traffic.captures.readers.merging import merged
from lc758xx.sim.traffic.captures.readers.threshold import (
    Histogram,
    Slicer,
    Threshold,
    Volts,
    choose_thresholds,
    threshold_notes,
)
from lc758xx.sim.traffic.captures.source import MAX_CHANNELS, TOO_LONG, Hints, Samples, Source
from lc758xx.support.text import quote
from lc758xx.support.units import LONGEST_NS

_WIDEST_SAMPLE = 64
_VOLTS = np.dtype("<f4")

#: A block's count of samples, the places in it where the levels may change, and the levels there.
_Changes = tuple[int, NDArray[np.intp], NDArray[np.uint64]]


class SessionSource(Source):
    """The logic channels come first in `names`, then the analogue ones."""

    def __init__(self, archive: Archive, hints: Hints) -> None:
        super().__init__(archive.path, hints)
        self._archive = archive
        device = archive.section("metadata", "device 1")
        version = archive.text("version").strip() if "version" in archive.members else "2"
        if version not in ("1", "2"):
            raise self.error(f"cannot read a session of version {quote(version)}; export a VCD")

        width = device.get("unitsize", "1")
        stem = re.escape(device.get("capturefile", "logic-1"))
        self._logic = self._chunks(stem)
        if not self._logic:
            width = "1"
        elif not re.fullmatch(r"[0-9]{1,3}", width) or not 1 <= int(width) <= _WIDEST_SAMPLE:
            raise self.error(f"cannot use the session's unitsize of {quote(width)}")
        self._width = int(width)
        bits = range(8 * self._width if self._logic else 0)
        self._bits = [bit for bit in bits if f"probe{bit + 1}" in device]
        self.names = [device[f"probe{bit + 1}"] for bit in self._bits]

        self._analog: list[list[Member]] = []
        keys = [key for key in device if re.fullmatch(r"analog[0-9]{1,4}", key)]
        for key in keys[:MAX_CHANNELS]:
            if members := self._chunks(f"analog-1-{key.removeprefix('analog')}"):
                self._analog.append(members)
                self.names.append(device[key])
        if not self._logic and not self._analog:
            raise self.error("the session has no logic data, and no analogue data")

        if not hints.time_unit and "samplerate" not in device:
            raise self.error(
                "the session has no sample rate, so its samples have no times; give the time "
                "from one to the next, as in --time-unit 500ns"
            )
        self.sample_period = self._period = hints.time_unit or self.period_of(device["samplerate"])
        archive.check_size()
        counts = [_size(members) // _VOLTS.itemsize for members in self._analog]
        if max([_size(self._logic) // self._width, *counts]) * self._period > LONGEST_NS:
            raise self.error(TOO_LONG)

    def _chunks(self, stem: str) -> list[Member]:
        return self._archive.chunks(rf"{stem}(?:-([0-9]{{1,9}}))?", first=1)

    def read(self, channels: Sequence[int], *, resting_high: int = 0) -> Iterator[Samples]:
        first_analog = len(self._bits)
        bits = {place: self._bits[n] for place, n in enumerate(channels) if n < first_analog}
        analog = {place: n - first_analog for place, n in enumerate(channels) if n >= first_analog}
        self.notes = threshold_notes(
            (self.names[first_analog + n], self._thresholds[n]) for n in analog.values()
        )
        streams = [self._timed(self._logic_changes(bits))] if bits else []
        streams += [self._timed(self._analog_changes(n, place)) for place, n in analog.items()]
        return streams[0] if len(streams) == 1 else merged(streams)

    def _timed(self, blocks: Iterable[_Changes]) -> Iterator[Samples]:
        count = 0
        for length, indices, levels in blocks:
            yield Samples(np.rint((indices + count) * float(self._period)).astype(np.int64), levels)
            count += length
        if count:
            yield Samples.of([round(count * self._period)], [int(levels[-1])])

    def _logic_changes(self, bits: dict[int, int]) -> Iterator[_Changes]:
        masks: dict[int, int] = {}
        # For each byte of a sample that is wanted: the levels that each of its values stands for.
        tables = {bit // 8: np.zeros(256, np.uint64) for bit in bits.values()}
        for place, bit in bits.items():
            masks[bit // 8] = masks.get(bit // 8, 0) | 1 << bit % 8
            tables[bit // 8][np.arange(256) >> bit % 8 & 1 != 0] |= np.uint64(1 << place)

        for block in self._archive.blocks(self._logic, self._width):
            samples = np.frombuffer(block, np.uint8).reshape(-1, self._width)
            # Nearly every sample repeats the last, so first find the few that do not.
            columns = (samples[:, byte] & mask for byte, mask in masks.items())
            changed = reduce(or_, (column[1:] != column[:-1] for column in columns))
            indices = np.concatenate([[0], np.flatnonzero(changed) + 1])
            levels = reduce(or_, (tables[byte][samples[indices, byte]] for byte in masks))
            yield len(samples), indices, levels

    def _analog_changes(self, channel: int, place: int) -> Iterator[_Changes]:
        slicer = Slicer(self._thresholds[channel])
        for volts in self._volts(self._analog[channel]):
            levels = slicer.levels(volts)
            indices = np.flatnonzero(np.diff(levels, prepend=~levels[0]))
            yield len(volts), indices, levels[indices].astype(np.uint64) << np.uint64(place)

    def _volts(self, members: list[Member]) -> Iterator[Volts]:
        for block in self._archive.blocks(members, _VOLTS.itemsize):
            yield np.frombuffer(block, _VOLTS)

    @cached_property
    def _thresholds(self) -> list[Threshold]:
        histograms = [Histogram() for _ in self._analog]
        for histogram, members in zip(histograms, self._analog, strict=True):
            for volts in self._volts(members):
                histogram.add(volts)
        return choose_thresholds(histograms, self.hints.threshold)


def _size(members: list[Member]) -> int:
    return sum(member.file_size for member in members)
