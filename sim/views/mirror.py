"""Turning the mirror's serial stream back into pictures. The format is in the gateware's module."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil

from lc758xx.gateware.bringup.mirror import (
    CRC,
    FINGERPRINT_BITS,
    GROUP_BITS,
    MARKER,
    fingerprint,
    payload,
)
from lc758xx.parts import Part
from lc758xx.sim.signals import Pixels

_FINGERPRINT_GROUPS = FINGERPRINT_BITS // GROUP_BITS


@dataclass(frozen=True)
class MirroredPicture:
    """One whole picture."""

    part: Part
    pixels: Pixels
    #: The level of each pin that is a port, by name ("P1").
    ports: dict[str, int]
    driving: bool


def _join(groups: Iterable[int]) -> int:
    return sum(group << GROUP_BITS * index for index, group in enumerate(groups))


class MirrorDecoder:
    """Finds the packets of any of `parts` in a stream that may start anywhere and lose bytes."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self._payloads = {fingerprint(part): (part, payload(part)) for part in parts}
        self._packet: bytearray | None = None
        self._rows: list[str] = []
        #: Whether a valid packet has come from a part that is not in `parts`.
        self.saw_unknown_part = False

    def feed(self, received: bytes) -> list[MirroredPicture]:
        """The frames that these bytes complete."""
        frames = []
        for byte in received:
            if byte >> GROUP_BITS:
                self._abandon_packet()
                self._packet = bytearray() if byte == MARKER else None
            elif self._packet is not None:
                self._packet.append(byte)
                if frame := self._try_packet(bytes(self._packet)):
                    frames.append(frame)
        return frames

    def _abandon_packet(self) -> None:
        if self._packet and len(self._packet) > _FINGERPRINT_GROUPS:
            unknown = _join(self._packet[:_FINGERPRINT_GROUPS]) not in self._payloads
            self.saw_unknown_part |= unknown and CRC.compute(self._packet[:-1]) == self._packet[-1]

    def _try_packet(self, packet: bytes) -> MirroredPicture | None:
        known = self._payloads.get(_join(packet[:_FINGERPRINT_GROUPS]))
        if known is None:
            if len(packet) > 255:
                self._packet = None
            return None
        part, layout = known
        if len(packet) <= _FINGERPRINT_GROUPS + ceil(len(layout) / GROUP_BITS):
            return None
        self._packet = None
        if CRC.compute(packet[:-1]) != packet[-1]:
            return None
        bits = _join(packet[_FINGERPRINT_GROUPS:-1])
        return self._add_row(part, {key: bits >> index & 1 for index, key in enumerate(layout)})

    def _add_row(self, part: Part, bits: dict[tuple[str, int], int]) -> MirroredPicture | None:
        def serves(function: str, position: int) -> int:
            return bits.get((function, position), 1)

        commons = [bits["active", pin] for pin in part.positions("common") if serves("common", pin)]
        ports = {
            f"P{number}": bits["active", pin]
            for number, pin in enumerate(part.positions("port"), start=1)
            if serves("port", pin)
        }
        if not bits["driving", 0]:
            self._rows = []
            return MirroredPicture(
                part, ("0" * part.segment_count,) * len(commons), ports, driving=False
            )

        # A frame counts only if its rows come in order, so that a lost packet never shows.
        row = commons.index(1) if 1 in commons else None
        if row != len(self._rows):
            self._rows = []
        if row == len(self._rows):
            dots = (
                bits["active", pin] & serves("segment", pin) for pin in part.positions("segment")
            )
            self._rows.append("".join(map(str, dots)))
        if self._rows and len(self._rows) == len(commons):
            return MirroredPicture(part, tuple(self._rows), ports, driving=True)
        return None
