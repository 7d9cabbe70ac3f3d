"""Makes up the edges for a file that holds only bytes: a sniffer's log or a decoder's table."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lc758xx.parts import PART_NAMES, Part, get_part
from lc758xx.sim.signals import Transfer
from lc758xx.sim.traffic.bits import ADDRESS_BITS, backwards
from lc758xx.sim.traffic.captures.source import TOO_LONG, Hints, Samples, Source
from lc758xx.sim.traffic.diagnosis.fit import fit_of
from lc758xx.sim.traffic.sampling.expectations import Expectations
from lc758xx.support.units import LONGEST_NS

_REVERSED = bytes(map(backwards, range(256)))
# Half a clock period, slow enough for a key read; and the pause where the file has no times.
_STEP_NS, _PAUSE_NS = 1000, 1_000_000
# The bit order is chosen on this many transfers.
_MAX_TRIED = 200


class Packet(NamedTuple):
    """The bytes of one transfer."""

    #: In nanoseconds, if the file says.
    time: int | None
    di: bytes
    #: As many bytes as `di`, or none if the file lacks them.
    do: bytes = b""


class Packets(NamedTuple):
    packets: list[Packet]
    #: What the reader assumed.
    notes: list[str]
    #: Whether a decoder's enable input framed them, which hides the addresses if it was CE.
    framed_by_enable: bool = False


def known_addresses(part: Part | None = None) -> set[int]:
    """The addresses of `part` and of the catalogue, in both bit orders."""
    addresses = Expectations(_parts(part)).addresses
    return addresses | set(map(backwards, addresses))


def _parts(part: Part | None) -> list[Part]:
    return [*filter(None, [part]), *map(get_part, PART_NAMES)]


class ByteSource(Source):
    sample_period = Fraction(0)
    timing_assumed = True

    def __init__(self, path: Path, hints: Hints, part: Part | None, found: Packets) -> None:
        super().__init__(path, hints)
        self.notes = list(found.notes)
        self._packets = self._interpreted(found, part)
        self._reads = Expectations(_parts(part)).reads
        self.names = ["CE", "CL", "DI"]
        # A decoder fills the column of an unconnected input with one value.
        has_do = len({byte for packet in self._packets for byte in packet.do}) > 1
        if has_do and any(packet.di[0] in self._reads for packet in self._packets):
            self.names.append("DO")
            self.notes.append(
                "key reads are assumed to follow a request, with CL resting high; if it rests "
                "low, each key is one lower than is shown"
            )
        if (first := self._packets[0].time) is not None:
            self.origin = first - _PAUSE_NS

    def _interpreted(self, found: Packets, part: Part | None) -> list[Packet]:
        """The packets, each with an address and in wire order. They change only to fit a part."""
        as_given = found.packets
        swapped = [
            Packet(time, di.translate(_REVERSED), do.translate(_REVERSED))
            for time, di, do in as_given
        ]
        lsb_first = "each byte is assumed to be sent least significant bit first"
        msb_first = (
            "the bytes fit only with their bits reversed, so they are assumed to have been "
            "decoded most significant bit first"
        )
        readings = [(as_given, [lsb_first], _parts(part)), (swapped, [msb_first], _parts(part))]
        if part and found.framed_by_enable:
            added = f"the table has no addresses, so the {part.name.upper()}'s are assumed"
            readings += [
                ([_addressed(packet, part) for packet in packets], [*notes, added], [part])
                for packets, notes, _ in readings
            ]
        fitting = (each for each in readings if _fits(each[0], each[2]))
        packets, notes, _ = next(fitting, readings[0])
        self.notes += notes
        return packets

    def read(self, channels: Sequence[int], *, resting_high: int = 0) -> Iterator[Samples]:
        def samples(times: np.ndarray, lines: np.ndarray) -> Samples:
            bits = (lines[channel].astype(np.uint64) << at for at, channel in enumerate(channels))
            return Samples(times.astype(np.int64), sum(bits, np.zeros(len(times), np.uint64)))

        idle, now = np.array([[0], [1], [0], [1]]), 0
        yield samples(np.array([0]), idle)
        lead = (2 * ADDRESS_BITS + 1) * _STEP_NS
        for packet in self._packets:
            stated = now + _PAUSE_NS if packet.time is None else packet.time - self.origin
            start = max(stated - lead, now + _STEP_NS)
            lines = self._lines(packet)
            now = start + lines.shape[1] * _STEP_NS
            if now > LONGEST_NS:
                raise self.error(f"{TOO_LONG}; if its unit is wrong, give one with --time-unit")
            yield samples(np.arange(start, now, _STEP_NS), lines)
        yield samples(np.array([now + _PAUSE_NS]), idle)

    def _lines(self, packet: Packet) -> np.ndarray:
        """CE, CL, DI and DO at each step of one transfer."""
        is_read = packet.di[0] in self._reads
        do = b"\0" + packet.do[1:] if is_read and packet.do else b"\xff" * len(packet.di)
        di_bits, do_bits = (
            np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").repeat(2)
            for data in (packet.di, do)
        )
        steps, address = np.arange(len(di_bits)), 2 * ADDRESS_BITS
        lines = np.array([steps >= address, steps % 2, di_bits, do_bits])
        # CE changes in steps of its own, with CL high.
        lines = np.insert(lines, address, [1, *lines[1:, address - 1]], axis=1)
        return np.column_stack([[0, 1, 0, do_bits[0]], lines, [0, 1, di_bits[-1], 1]])


def _addressed(packet: Packet, part: Part) -> Packet:
    idle = packet.di in (bytes(4), b"\xff" * 4)
    address = part.keys.read_address if part.keys and idle else part.write_address
    return Packet(packet.time, bytes([address]) + packet.di, packet.do and b"\xff" + packet.do)


def _fits(packets: Sequence[Packet], parts: Sequence[Part]) -> bool:
    transfers = [
        Transfer(0, 0, di[0], 8 * len(di) - 8, int.from_bytes(di[1:], "little"))
        for _, di, _ in packets[:_MAX_TRIED]
    ]
    return any(fit_of(part, transfers).is_match for part in parts)
