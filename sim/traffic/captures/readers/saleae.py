"""Logic 2's .sal: a zip of meta.json and a digital-N.bin for each channel.

Saleae does not document it. The layout was worked out from public files, so every length that a
file states twice is checked, and any other version is refused. All is little-endian.

header     "<SALEAE>", u32 version, u32 type (100), a byte, f64 sample rate, 16 bytes of date;
           the first and the last valid sample, each a u64 behind a presence byte; u64 chunks
version 1  u64 start, end, length, rate, 1, byte count; the runs; u64 index entries, each of
           u64 sample, u64 offset and u32 level, of which the first gives the starting level
version 2  u64 start, end; u16 starting level; u64 byte count; the runs
run        Its length less 1, high bits first. The first byte holds 6 bits and continues on 40H;
           later ones hold 7 and continue on 80H. Levels alternate.
"""

import json
import re
import struct
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lc758xx.sim.traffic.captures.readers.archive import Archive, Member
from lc758xx.sim.traffic.captures.readers.merging import merged
from lc758xx.sim.traffic.captures.source import TOO_LONG, Hints, Samples, Source
from lc758xx.support.errors import InputError
from lc758xx.support.units import LONGEST_NS, NS_PER_SECOND

_ADVICE = (
    "in Logic 2, choose File > Export Raw Data, select the digital channels and CSV, "
    "and use that file"
)
_LARGEST_CHUNK = 4_000_000
_LONGEST_RUN = 8  # In bytes, which hold 55 bits.
# Chunks are mostly tiny, so those of this many bytes are decoded together.
_BATCH = 1 << 14
_INDEX_ENTRY = 20


class _Chunk(NamedTuple):
    start: int
    end: int
    level: int
    runs: bytes


class SaleaeSource(Source):
    def __init__(self, archive: Archive, hints: Hints) -> None:
        super().__init__(archive.path, hints)
        self._archive = archive
        matches = (re.fullmatch(r"digital-([0-9]{1,2})\.bin", name) for name in archive.members)
        files = dict(sorted((int(match[1]), match[0]) for match in matches if match))
        if not files:
            raise self.error(
                "this Saleae .sal has no digital channels; in Logic 2, export the analogue "
                "ones as CSV with File > Export Raw Data"
            )
        archive.check_size()
        self._members = [archive.members[name] for name in files.values()]
        channels = [_Channel(archive, member) for member in self._members]
        if len({channel.rate for channel in channels}) > 1:
            raise channels[0].error("has channels of different sample rates")
        self._period = hints.time_unit or NS_PER_SECOND / Fraction(channels[0].rate)
        self.sample_period = self._period
        # A capture that was trimmed, or whose buffer wrapped around, starts late.
        self._first = max(channel.first for channel in channels)

        names, zero = _read_settings(archive)
        self.names = [names.get(number, f"Channel {number}") for number in files]
        self.origin = round(self._first * self._period - zero * NS_PER_SECOND)

    def read(self, channels: Sequence[int], *, resting_high: int = 0) -> Iterator[Samples]:
        return merged(self._changes(self._members[n], place) for place, n in enumerate(channels))

    def _changes(self, member: Member, place: int) -> Iterator[Samples]:
        channel, level = _Channel(self._archive, member), 0
        for starts, levels in channel.runs():
            if (channel.end - self._first) * self._period > LONGEST_NS:
                raise self.error(TOO_LONG)
            valid = starts <= channel.end
            if valid.any():
                samples = np.maximum(starts[valid] - self._first, 0)
                times = np.rint(samples * float(self._period)).astype(np.int64)
                yield Samples(times, levels[valid].astype(np.uint64) << np.uint64(place))
                level = int(levels[valid][-1]) << place
        yield Samples.of([round(max(channel.end - self._first, 0) * self._period)], [level])


def _read_settings(archive: Archive) -> tuple[dict[int, str], float]:
    """The channels' names, and the second that Logic 2 shows as 0. The edges need neither."""
    text, names, zero = archive.text("meta.json"), {}, 0.0
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        data: Any = json.loads(text)["data"]
        for row in data["rowsSettings"]:
            channel = row.get("channel", {})
            if channel.get("type") == "Digital" and row.get("name"):
                names[channel.get("deviceChannel", channel.get("index"))] = str(row["name"])
        if data["timeManager"]["t0"]["type"] == "trigger" and 0 < data["digitalTriggerTime"] < 1e9:
            zero = data["digitalTriggerTime"]
    return names, zero


class _Channel:
    """Reads one digital-N.bin from its start."""

    def __init__(self, archive: Archive, member: Member) -> None:
        self._path, self._name = archive.path, member.filename
        self._blocks, self._buffer, self._at = archive.blocks([member]), b"", 0
        mark, self._version, kind = self._fields("<8sII")
        if mark != b"<SALEAE>" or self._version not in (1, 2) or kind != 100:
            raise self.error(f"has version {self._version}, type {kind}, which cannot be read")
        (self.rate,) = self._fields("<xd16x")
        if not 1 <= self.rate <= 1e12:
            raise self.error("has no usable sample rate")
        first, self._last = (self._fields("<Q")[0] if self._take(1)[0] else None for _ in range(2))
        (self._count,) = self._fields("<Q")
        if not self._count:
            raise self.error("has no samples")
        self._opening = self._chunk()
        self.first: int = max(first or 0, self._opening.start)
        if self.first >= 1 << 55:
            raise self._damage()
        #: The end of the valid samples among those that have been read.
        self.end = self._opening.start

    def error(self, reason: str) -> InputError:
        return InputError(f"this Saleae .sal {reason}; {_ADVICE}", file=self._path)

    def _damage(self) -> InputError:
        return self.error(f"is damaged, or its {self._name} is of an unknown version")

    def _take(self, size: int) -> bytes:
        if size > _LARGEST_CHUNK:
            raise self._damage()
        while len(self._buffer) - self._at < size:
            if (block := next(self._blocks, None)) is None:
                raise self._damage()
            self._buffer, self._at = self._buffer[self._at :] + block, 0
        self._at += size
        return self._buffer[self._at - size : self._at]

    def _fields(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, self._take(struct.calcsize(layout)))

    def _chunk(self) -> _Chunk:
        if self._version == 1:
            start, end, size = self._fields("<QQ24xQ")
            runs = self._take(size)
            entries, level = self._fields("<Q16xI")
            self._take(_INDEX_ENTRY * max(entries - 1, 0))
        else:
            start, end, level, size = self._fields("<QQHQ")
            runs = self._take(size)
        if not (start < end < 1 << 55 and level in (0, 1) and runs):
            raise self._damage()
        return _Chunk(start, end, level, runs)

    def runs(self) -> Iterator[tuple[NDArray[np.int64], NDArray[np.int64]]]:
        """The first sample and the level of each run."""
        chunk = self._opening
        batch, size = [chunk], len(chunk.runs)
        for _ in range(self._count - 1):
            if size >= _BATCH:
                yield self._decode(batch)
                batch, size = [], 0
            end, chunk = chunk.end, self._chunk()
            if chunk.start != end:
                raise self.error("has a gap in its samples")
            batch.append(chunk)
            size += len(chunk.runs)
        yield self._decode(batch)
        # Reading to the end also makes the archive verify the member's checksum.
        if self._at < len(self._buffer) or next(self._blocks, None):
            raise self._damage()

    def _decode(self, chunks: list[_Chunk]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        data = np.frombuffer(b"".join(chunk.runs for chunk in chunks), np.uint8)
        bounds = _run_bounds(data)
        sizes = np.diff(bounds)
        chunk_bounds = np.cumsum([0, *(len(chunk.runs) for chunk in chunks)])
        if not np.isin(chunk_bounds, bounds).all() or sizes.max() > _LONGEST_RUN:
            raise self._damage()
        digits = (data & 0x7F).astype(np.int64)
        digits[bounds[:-1]] &= 0x3F
        places = np.repeat(bounds[1:] - 1, sizes) - np.arange(len(data))
        lengths = np.add.reduceat(digits << 7 * places, bounds[:-1]) + 1
        ends = chunks[0].start + np.cumsum(lengths)

        firsts = np.searchsorted(bounds, chunk_bounds)
        stated = [chunk.end for chunk in chunks]
        if ends[firsts[1:] - 1].tolist() != stated or ends.min() < 0:
            raise self._damage()
        self.end = stated[-1] if self._last is None else min(stated[-1], self._last)
        offsets = np.array([chunk.level for chunk in chunks]) - firsts[:-1]
        return ends - lengths, (np.repeat(offsets, np.diff(firsts)) + np.arange(len(lengths))) & 1


def _run_bounds(data: NDArray[np.uint8]) -> NDArray[np.intp]:
    """0, then where each run's bytes end."""
    # A byte below 40H ends a run, and one from 80H on does not. Those between open a run or
    # close an open one, so they alternate from the last byte of the other two kinds.
    places = np.arange(len(data))
    anchors = np.maximum.accumulate(np.where(data >> 6 == 1, -1, places))
    open_at_anchor = (anchors >= 0) & (data[anchors] >= 0x80)
    still_open = open_at_anchor ^ ((places - anchors) & 1).astype(bool)
    return np.concatenate([[0], np.flatnonzero(~still_open) + 1])
