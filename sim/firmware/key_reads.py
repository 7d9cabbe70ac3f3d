"""The firmware's samples of DO in a key read, and the mistakes that make them wrong."""

from typing import NamedTuple

from lc758xx.parts.part import KEY_COUNT
from lc758xx.sim.bench.record import FirmwareRead
from lc758xx.sim.traffic.diagnosis.log import Problem


class Samples(NamedTuple):
    """One key read. Bit n of each mask refers to DO after n falls of CL; KD1 follows the first."""

    #: Masks: where the firmware sampled DO, the level that it read, and the level the chip sent.
    taken: int
    seen: int
    sent: int
    #: How often CL fell.
    falls: int
    cl_rests_high: bool

    @property
    def places(self) -> list[int]:
        places = [place for place in range(self.taken.bit_length()) if self.taken >> place & 1]
        # With one more sample than clocks, the first one only checked for a read request.
        return places[1:] if len(places) > self.falls and self.cl_rests_high else places

    def as_read(self) -> FirmwareRead:
        places = self.places
        value = sum((self.seen >> place & 1) << bit for bit, place in enumerate(places))
        return FirmwareRead(value, len(places), places.index(1) if 1 in places else None)

    def problem(self) -> Problem | None:
        places = self.places
        if self.seen != self.sent:
            reason = "the firmware drives DO's pin low while it reads it; make that pin an input"
        elif self.cl_rests_high and places[:2] == [0, 1]:
            reason = (
                "the firmware reads DO before CL first falls, but KD1 appears at that fall, so "
                "its first bit is not a key and every key is one place late; "
                "read DO after each fall of CL"
            )
        elif len(places) >= KEY_COUNT - 1 and places[0] > 1:
            reason = (
                f"the firmware first reads DO after {places[0]} falls of CL, but the first fall "
                "puts KD1 on DO, so KD1 is lost and the other keys come early; "
                "read DO after each fall of CL"
            )
        else:
            return None
        return Problem("keys-misread", reason)
