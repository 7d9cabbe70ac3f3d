"""Summarises a recording's transfers by address, in bounded memory."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lc758xx.parts.part import KEY_COUNT
from lc758xx.parts.part_file.transfers import MAX_DD_BITS
from lc758xx.sim.signals import Transfer
from lc758xx.sim.traffic.captures.capture import Capture
from lc758xx.sim.traffic.windows import WindowReader

_MAX_KEPT_TRANSFERS = 2000


@dataclass
class BitLevels:
    """Masks of the bits that were 1 in any of `count` transfers, and in all of them."""

    ever: int
    always: int
    count: int = 1

    def __or__(self, other: "BitLevels") -> "BitLevels":
        return BitLevels(
            self.ever | other.ever, self.always & other.always, self.count + other.count
        )


@dataclass
class AddressTraffic:
    """The transfers to one address."""

    address: int
    lengths: Counter[int] = field(default_factory=Counter)
    #: The first `_MAX_KEPT_TRANSFERS` of them.
    transfers: list[Transfer] = field(default_factory=list)
    #: All of them, by their length and their last `MAX_DD_BITS` bits.
    levels: dict[tuple[int, int], BitLevels] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return self.lengths.total()

    @property
    def usual_length(self) -> int:
        return self.lengths.most_common(1)[0][0]

    @property
    def looks_like_key_reads(self) -> bool:
        """Whether the transfers have about 32 clocks, with DI idle throughout."""
        di_idle = all(each.data in (0, (1 << each.bits) - 1) for each in self.transfers)
        return di_idle and KEY_COUNT <= self.usual_length <= KEY_COUNT + 4

    def add(self, transfer: Transfer) -> None:
        self.lengths[transfer.bits] += 1
        if len(self.transfers) < _MAX_KEPT_TRANSFERS:
            self.transfers.append(transfer)
        key = transfer.bits, transfer.data << MAX_DD_BITS >> transfer.bits
        levels = BitLevels(transfer.data, transfer.data)
        self.levels[key] = self.levels[key] | levels if key in self.levels else levels

    def to_json(self) -> dict[str, Any]:
        return {"address": self.address, "bits": sorted(self.lengths), "count": self.count}


Census = Mapping[int, AddressTraffic]


def take_census(capture: Capture) -> Census:
    """The traffic to each address, the busiest first, without empty or corrupted transfers."""
    reader, census = WindowReader(has_do=capture.has_do), dict[int, AddressTraffic]()
    for edges in capture.chunks():
        for window in reader.feed(edges):
            transfer = window.transfer
            if transfer.bits and not capture.evidence.is_corrupted(transfer):
                if transfer.address not in census:
                    census[transfer.address] = AddressTraffic(transfer.address)
                census[transfer.address].add(transfer)
    return dict(sorted(census.items(), key=lambda pair: -pair[1].count))
