"""Finds a root cause: one mistake that corrupts every transfer, and explains the other warnings.

Other chips share the bus, so traffic that this chip does not understand proves nothing. A cause is
reported only if the traffic would be correct without it.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from lc758xx.parts import PART_NAMES, DotMatrixPart, Part, SegmentPart, get_part
from lc758xx.sim.signals import Transfer
from lc758xx.sim.traffic.bits import backwards
from lc758xx.sim.traffic.diagnosis import problems
from lc758xx.sim.traffic.diagnosis.direction import ends_in_dd
from lc758xx.sim.traffic.diagnosis.fit import fit_of
from lc758xx.sim.traffic.diagnosis.log import Diagnosis, Place, Tally
from lc758xx.sim.traffic.diagnosis.spi_settings import addresses_of
from lc758xx.sim.traffic.windows import Window

# How many transfers to each address are kept, to try other bit orders and other parts on them.
_MAX_KEPT_TRANSFERS = 200
#: The causes that lie in the wiring or the driver, whichever part the traffic is for.
BUS_FAULTS = {
    "ce-during-address",
    "ce-inverted",
    "di-do-swapped",
    "di-inverted",
    "msb-first",
    "no-address",
}


class RootCauses:
    """Counts the transfers that show each mistake. Call `watch` on each, then `diagnose`.

    `others` are the names of the parts that the traffic may be for instead.
    """

    def __init__(self, part: Part, others: Sequence[str] = PART_NAMES) -> None:
        self._part, self._others = part, others
        self._addresses = addresses_of(part)
        self._all, self._correct = Tally(), Tally()
        self._ce_early, self._ce_inverted = Tally(), Tally()
        self._on_do, self._di_stuck = Tally(), Tally()
        self._by_address: defaultdict[int, Tally] = defaultdict(Tally)
        self._transfers: defaultdict[int, list[Transfer]] = defaultdict(list)
        #: The lengths of the transfers that have no address.
        self._unaddressed = Counter[int]()
        self._first_address = 0
        self._addressed = False

    def watch(self, window: Window) -> None:
        transfer, addresses = window.transfer, self._addresses
        self._addressed |= transfer.address in addresses or self._is_command(transfer)
        # A capture that starts within a transfer lacks its address, through no fault of the host.
        if not transfer.start or (not transfer.bits and not window.address_clocks):
            return
        if not self._all.count:
            self._first_address = transfer.address
        place = Place(transfer.start)
        self._all.add(place)
        # CL may rise once as it returns to its idle level.
        if window.address_clocks <= 1 and transfer.bits >= 16:
            self._unaddressed[transfer.bits] += 1
        if transfer.address in addresses and window.address_clocks >= 8:
            self._correct.add(place)
        elif window.do_address in addresses:
            self._on_do.add(place)
        if self._looks_early(window):
            self._ce_early.add(place)
        if self._looks_inverted(window):
            self._ce_inverted.add(place)
        di_stuck = (transfer.address, transfer.data) in ((0, 0), (0xFF, (1 << transfer.bits) - 1))
        if di_stuck and min(window.address_clocks, transfer.bits) >= 8:
            self._di_stuck.add(place)
        self._by_address[transfer.address].add(place)
        if len(self._transfers[transfer.address]) < _MAX_KEPT_TRANSFERS:
            self._transfers[transfer.address].append(transfer)

    def _is_command(self, transfer: Transfer) -> bool:
        bus = self._part.three_line_bus if isinstance(self._part, SegmentPart) else None
        return bus is not None and transfer.address == bus.address

    def _looks_early(self, window: Window) -> bool:
        transfer = window.transfer
        return window.address_clocks < 8 < transfer.bits and transfer.data & 0xFF in self._addresses

    def _looks_inverted(self, window: Window) -> bool:
        """CE is high for the address alone, or low for both the address and the data."""
        transfer = window.transfer
        if transfer.bits == 8:
            return transfer.data in self._addresses and window.address_clocks != 8
        return (
            transfer.bits == 0
            and window.address_clocks >= 16
            and window.first_byte in self._addresses
        )

    def diagnose(self, unfinished: Window | None, *, has_warnings: bool) -> Diagnosis | None:
        """The root cause, if any. `has_warnings` says whether any transfer had a problem."""
        inverted = self._ce_inverted.copy()
        # An inverted CE rests high, so its last window never ends.
        if unfinished and not unfinished.transfer.bits and self._looks_inverted(unfinished):
            inverted.add(Place(unfinished.transfer.start))
        if inverted.count > self._correct.count:
            return inverted.warning(problems.ce_inverted())
        if self._unaddressed.total() == self._all.count > 2 * self._ce_early.count:
            ((bits, count),) = self._unaddressed.most_common(1)
            if bits in problems.ADDRESSLESS_BITS:
                return self._all.warning(problems.no_address(count, bits))
        if self._ce_early.count:
            return self._ce_early.warning(problems.ce_during_address())
        if unfinished and not self._all.count and self._looks_early(unfinished):  # Tied high.
            return Diagnosis.of(unfinished.transfer.start, problems.ce_during_address())
        if self._on_do.count > self._correct.count:
            return self._on_do.warning(problems.di_do_swapped(seen_on_do=True))
        if self._di_stuck.count == self._all.count > 1:
            return self._di_stuck.warning(problems.di_do_swapped(seen_on_do=False))
        doubtful = has_warnings or not self._correct.count or self._sends_only_short
        if self._transfers and doubtful and (cause := self._wrong_bit_order_or_part()):
            return cause
        if self._all.count and not self._addressed and not has_warnings:
            return self._all.warning(problems.wrong_address(self._part, self._first_address))
        return None

    def _wrong_bit_order_or_part(self) -> Diagnosis | None:
        part, address = self._part, self._part.write_address
        fit = fit_of(part, self._transfers.get(address, ()))
        # Sent backwards, a segment driver's transfers all look like a valid one with DD = 0.
        complete = not fit.missing() and not fit.is_mostly_short
        if fit.writes and complete and fit.malformed < max(2, fit.writes / 4):
            return None
        transfers = self._transfers.get(seen := backwards(address), ())
        reversals: list[Callable[[int, int], int]] = [_reverse_bytes, backwards]
        if seen != address:
            # Some datasheets print the address in wire order, so it alone may be reversed.
            reversals.append(_unchanged)
        for reverse in reversals:
            if fit_of(part, (_reversed(transfer, reverse) for transfer in transfers)).is_match:
                return self._by_address[seen].warning(problems.msb_first(address, seen))
        inverse = self._transfers.get(address ^ 0xFF, ())
        if not fit.writes and fit_of(part, map(_inverted, inverse)).is_match:
            return self._by_address[address ^ 0xFF].warning(problems.di_inverted(address))

        fitting = []
        for other in map(get_part, self._others):
            # The LC75816 takes the LC75818's instructions, so neither can be told from the other.
            alike = isinstance(other, DotMatrixPart) and isinstance(part, DotMatrixPart)
            same_address = other.write_address == address
            if other.name == part.name or (alike and same_address):
                continue
            # If this part gets writes too, a chip at another address just shares the bus.
            transfers = self._transfers.get(other.write_address, ())
            if (same_address or not fit.writes) and fit_of(other, transfers).is_match:
                fitting.append(other)
        if fitting:
            address = fitting[0].write_address
        elif not (fit.is_mostly_short and ends_in_dd(self._transfers[address])):
            return None
        return self._by_address[address].warning(problems.wrong_part(part, fitting))

    @property
    def _sends_only_short(self) -> bool:
        """Short writes are legal on some parts, but may be for another part at the same address."""
        part, transfers = self._part, self._transfers.get(self._part.write_address)
        lenient = isinstance(part, SegmentPart) and part.takes_short_transfers
        return bool(lenient and transfers and all(t.bits < part.register_bits for t in transfers))


def _unchanged(data: int, bits: int) -> int:
    return data


def _reverse_bytes(data: int, bits: int) -> int:
    whole = backwards(data, bits).to_bytes((bits + 7) // 8, "little")
    return int.from_bytes(whole, "big") if bits % 8 == 0 else data


def _inverted(transfer: Transfer) -> Transfer:
    data = transfer.data ^ (1 << transfer.bits) - 1
    return replace(transfer, address=transfer.address ^ 0xFF, data=data)


def _reversed(transfer: Transfer, reverse: Callable[[int, int], int]) -> Transfer:
    address = backwards(transfer.address)
    return replace(transfer, address=address, data=reverse(transfer.data, transfer.bits))
