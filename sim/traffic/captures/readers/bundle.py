"""A capture that was saved as one file for each channel."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from lc758xx.sim.traffic.captures.readers.merging import merged
from lc758xx.sim.traffic.captures.source import Samples, Source, unknown_bits

# As in digital_3.bin, F0001CH2.CSV, tek0000CH1.csv and C1Trace00000.csv.
_NUMBERED = re.compile(r"(.*(?:digital_|ch ?|(?<![a-z])c))([0-9]{1,2})(?![0-9])(.*)", re.I)


def with_siblings(source: Source, open_one: Callable[[Path], Source | None]) -> Source:
    """Join a file of one channel to those whose names differ only in the channel's number."""
    path = source.path
    if len(source.names) != 1 or not (name := _NUMBERED.fullmatch(path.name)):
        return source
    found = {}
    for other in path.parent.iterdir():
        match = _NUMBERED.fullmatch(other.name)
        if match and (match[1], match[3]) == (name[1], name[3]):
            member = source if other.name == path.name else open_one(other)
            if member and len(member.names) == 1:
                found[int(match[2])] = member
    return _Bundle(source, dict(sorted(found.items()))) if len(found) > 1 else source


class _Bundle(Source):
    def __init__(self, named: Source, members: dict[int, Source]) -> None:
        super().__init__(named.path, named.hints)
        self._members = list(members.values())
        self.names = [member.names[0] for member in self._members]
        if len(set(self.names)) < len(self.names):
            self.names = [f"Channel {number}" for number in members]

    def read(self, channels: Sequence[int], *, resting_high: int = 0) -> Iterator[Samples]:
        def placed(member: Source, place: int) -> Iterator[Samples]:
            for times, levels in member.read([0], resting_high=resting_high >> place & 1):
                kept = np.uint64(1 | unknown_bits(1, len(channels)))
                yield Samples(times, (levels & kept) << np.uint64(place))

        chosen = [self._members[channel] for channel in channels]
        yield from merged(placed(member, place) for place, member in enumerate(chosen))

        first = chosen[0]
        self.origin, self.sample_period = first.origin, first.sample_period
        for other in chosen:
            if abs(other.origin - self.origin) > (self.sample_period or 0):
                raise self.error(
                    f"{first.path.name} and {other.path.name} start at different times, so they "
                    "are not of one recording; save all channels together"
                )
        self.notes = [f"the channels were read from {', '.join(m.path.name for m in chosen)}"]
        self.notes += dict.fromkeys(note for member in chosen for note in member.notes)
