"""The addresses and lengths that a set of parts accepts, to judge whether a transfer is legal."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from lc758xx.parts import Part, SegmentPart
from lc758xx.parts.part import KEY_COUNT

#: The clocks of a key read: one for each key, one for SA and one more. Hosts may add a few.
READ_CLOCKS = range(KEY_COUNT + 2, KEY_COUNT + 11)


def among(addresses: NDArray[np.uint8], wanted: Iterable[int]) -> NDArray[np.bool_]:
    """Like `np.isin`, whose first call spends as long on imports as a short `decode` takes."""
    table = np.zeros(256, bool)
    table[list(wanted)] = True
    return table[addresses]


class Expectations:
    def __init__(self, parts: Iterable[Part]) -> None:
        self._parts = list(parts)
        self.writes = {part.write_address for part in self._parts}
        self.reads = {part.keys.read_address for part in self._parts if part.keys}
        self.addresses = self.writes | self.reads
        #: The shortest pulse, set-up time or hold time that any of the parts allows.
        self.minimum_ns = min(part.bus_minimum_ns for part in self._parts)

    def has_length(self, address: int, bits: int) -> bool:
        if address in self.reads and bits in READ_CLOCKS:
            return True
        return any(_has_length(part, bits) for part in self._parts_at(address))

    def is_legal(self, address: int, bits: int, data: int) -> bool:
        """Like `has_length`, but a segment driver's data must also end in one of its DD values."""
        if address in self.reads:
            return self.has_length(address, bits)
        parts = self._parts_at(address)
        return any(_has_length(part, bits) and _has_known_dd(part, bits, data) for part in parts)

    def _parts_at(self, address: int) -> list[Part]:
        return [part for part in self._parts if part.write_address == address]


def _has_length(part: Part, bits: int) -> bool:
    if isinstance(part, SegmentPart):
        return part.shortest_transfer_bits <= bits <= part.register_bits
    return 0 < bits <= part.register_bits and bits % 8 == 0


def _has_known_dd(part: Part, bits: int, data: int) -> bool:
    if not isinstance(part, SegmentPart):
        return True
    return f"{data:0{bits}b}"[::-1].endswith(tuple(part.dds))
