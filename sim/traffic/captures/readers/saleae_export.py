"""Logic 2's binary export: a digital_N.bin for each channel, with the time of each change.

Saleae documents versions 0 and 1. The second has chunks, between which samples are missing.
"""

import struct
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from lc758xx.sim.traffic.captures.source import BLOCK, TOO_LONG, UNKNOWN, Hints, Samples, Source
from lc758xx.support.files import open_binary
from lc758xx.support.units import LONGEST_NS, NS_PER_SECOND

_HEADER = "<8xii"
_DIGITAL = 0


class SaleaeExportSource(Source):
    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__(path, hints)
        self.names = [f"Channel {path.stem.rpartition('_')[2]}"]
        with open_binary(path) as file:
            self._version, kind = self._fields(file, _HEADER)
        if self._version not in (0, 1) or kind != _DIGITAL:
            raise self.error(
                f"cannot read Saleae's binary export of version {self._version}, type {kind}; "
                "export the channels as CSV instead"
            )

    def read(self, channels: Sequence[int], *, resting_high: int = 0) -> Iterator[Samples]:
        unit, zero, now = float(self.hints.time_unit or NS_PER_SECOND), None, 0.0
        with open_binary(self.path) as file:
            self._fields(file, _HEADER)
            for _ in range(self._fields(file, "<Q")[0] if self._version else 1):
                level, begin, end, count = self._chunk_header(file)
                if zero is None:
                    zero = now = begin
                    self.origin = round(begin * unit)
                if (end - zero) * unit > LONGEST_NS:
                    raise self.error(TOO_LONG)
                if (begin - now) * unit > (self.sample_period or 0):
                    yield Samples.of([round((now - zero) * unit)], [1 << UNKNOWN])
                for times in self._times(file, begin, count):
                    if not (np.append(times, end) >= np.append(now, times)).all():
                        raise self.error("the file is damaged: its times are out of order")
                    levels = ((np.arange(len(times)) + level) & 1).astype(np.uint64)
                    yield Samples(np.rint((times - zero) * unit).astype(np.int64), levels)
                    now, level = times[-1], (level + len(times)) & 1
                now = end
                yield Samples.of([round((end - zero) * unit)], [1 - level])

    def _chunk_header(self, file: BinaryIO) -> tuple[int, float, float, int]:
        (level,) = self._fields(file, "<I")
        if self._version:
            (rate,) = self._fields(file, "<d")
            if not 1 <= rate <= 1e12:
                raise self.error(f"cannot use the sample rate '{rate}'")
            self.sample_period = NS_PER_SECOND / Fraction(rate)
        begin, end, count = self._fields(file, "<ddQ")
        if level > 1 or not -1e9 < begin <= end < 1e9:
            raise self.error("the file is damaged: its header is not valid")
        return level, begin, end, count

    def _times(self, file: BinaryIO, begin: float, count: int) -> Iterator[Any]:
        """When each level starts, the first included."""
        yield np.array([begin])
        for done in range(0, count, BLOCK):
            yield np.frombuffer(self._take(file, 8 * min(BLOCK, count - done)), "<f8")

    def _fields(self, file: BinaryIO, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, self._take(file, struct.calcsize(layout)))

    def _take(self, file: BinaryIO, size: int) -> bytes:
        if len(data := file.read(size)) < size:
            raise self.error("the file was cut short")
        return data
