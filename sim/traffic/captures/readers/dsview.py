"""DSView's .dsl: a zip of a header and of each channel's samples, at one bit each.

The first sample is a byte's lowest bit, as in DSView's `LogicSnapshot::get_sample_self`.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from lc758xx.sim.traffic.captures.readers.archive import Archive, Member
from lc758xx.sim.traffic.captures.readers.merging import merged
from lc758xx.sim.traffic.captures.source import MAX_CHANNELS, TOO_LONG, Hints, Samples, Source
from lc758xx.support.text import quote
from lc758xx.support.units import LONGEST_NS

_VERSIONS = ("2", "3")
_ADVICE = "use DSView to export a CSV or a VCD"


class DsviewSource(Source):
    def __init__(self, archive: Archive, hints: Hints) -> None:
        super().__init__(archive.path, hints)
        self._archive = archive
        header = archive.section("header", "header")
        version = archive.section("header", "version").get("version", "1")
        if version not in _VERSIONS:
            raise self.error(f"cannot read a DSView .dsl of version {quote(version)}; {_ADVICE}")
        if header.get("device mode", "0") != "0":
            raise self.error(f"this DSView .dsl is not from a logic analyser; {_ADVICE}")

        matches = (re.match(r"L-([0-9]{1,3})/[0-9]", name) for name in archive.members)
        numbers = {int(match[1]) for match in matches if match}
        numbers |= {n for n in range(MAX_CHANNELS) if f"probe{n}" in header}
        chunks = {n: archive.chunks(rf"L-{n}/([0-9]{{1,9}})", first=0) for n in sorted(numbers)}
        self._channels = [members for members in chunks.values() if members]
        self.names = [header.get(f"probe{n}") or str(n) for n in chunks if chunks[n]]
        sizes = {sum(member.file_size for member in members) for members in self._channels}
        if not any(sizes):
            raise self.error("this DSView .dsl has no samples")
        if len(sizes) > 1:
            raise self.error("the file is damaged: its channels differ in length")

        archive.check_size()
        self._period = hints.time_unit or self.period_of(header.get("samplerate", ""))
        self.sample_period = self._period
        # A file that was saved between cursors still states the whole recording's length.
        self._count = 8 * sizes.pop()
        if re.fullmatch(r"[1-9][0-9]{0,18}", stated := header.get("total samples", "")):
            self._count = min(self._count, int(stated))
        if self._count * self._period > LONGEST_NS:
            raise self.error(TOO_LONG)

    def read(self, channels: Sequence[int], *, resting_high: int = 0) -> Iterator[Samples]:
        return merged(self._changes(self._channels[n], place) for place, n in enumerate(channels))

    def _changes(self, members: list[Member], place: int) -> Iterator[Samples]:
        start, level, before = 0, 0, None
        for block in self._archive.blocks(members):
            data = np.frombuffer(block, np.uint8)
            # Each sample's predecessor. The very first gets its opposite, to count as a change.
            earlier = data + data
            earlier[1:] |= data[:-1] >> 7
            earlier[0] |= ~data[0] & 1 if before is None else before
            flips = data ^ earlier
            busy = np.flatnonzero(flips != 0)
            bits = np.flatnonzero(np.unpackbits(flips[busy], bitorder="little"))
            indices = 8 * busy[bits >> 3] + (bits & 7)
            indices = indices[indices + start < self._count]
            if len(indices):
                levels = (data[indices >> 3] >> (indices & 7) & 1).astype(np.uint64) << place
                times = np.rint((indices + start) * float(self._period)).astype(np.int64)
                yield Samples(times, levels)
                level = int(levels[-1])
            start, before = start + 8 * len(data), data[-1] >> 7
        yield Samples.of([round(self._count * self._period)], [level])
