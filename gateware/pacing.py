"""The length of a half slot and of its unblanked part. Both depend on the drive stage."""

from dataclasses import dataclass
from math import inf

from lc758xx.parts import InputError, Part, SegmentPart
from lc758xx.parts.dot_matrix import SLOT_TICKS

#: The slowest frame at which glass does not flicker.
FLICKER_HZ = 60


def half_slot_ticks(part: Part) -> list[list[int]]:
    """The datasheet's length of half a slot, by duty and then by the code of the FC bits."""
    if isinstance(part, SegmentPart):
        # A segment driver fixes the frame's length, a dot-matrix controller the slot's.
        return [[frame // duty // 2 for frame in part.frame_ticks.values] for duty in part.duties]
    return [[slot // 2 for slot in SLOT_TICKS] for _ in part.duties]


def shown_ticks(half_slot: int, percent: int) -> int:
    """The ticks of a half slot that pass before it is blanked, for a contrast of `percent`.

    Glass follows the RMS, so the full voltage for k x k of the time acts like k of the voltage.
    """
    return max(1, (half_slot * percent**2 + 5_000) // 10_000)


@dataclass(frozen=True, kw_only=True)
class Pacing:
    """How the frame differs from the datasheet's. Only the COM and segment lines show this."""

    #: If given, the frame is *steady*: it runs from the internal oscillator, at the slowest of the
    #: part's rates that reaches this many Hz. The FC bits and the external clock do not move it.
    least_frame_hz: float | None = None
    #: If given, the frame is steady too, and takes about this long. It is for stages with no glass.
    frame_seconds: float | None = None
    #: Switch the glass on and off only between slots. Only for a steady frame, which always ends.
    whole_slots: bool = False
    #: Switch the glass off if the external clock stops.
    needs_clock: bool = False

    def __post_init__(self) -> None:
        if self.least_frame_hz is None:
            if self.whole_slots:
                raise InputError("this drive stage needs a steady frame: give a minimum frame rate")
        elif not 0 < self.least_frame_hz < inf:
            raise InputError(
                f"the minimum frame rate must be above 0 Hz, not {self.least_frame_hz!r}"
            )

    @property
    def steady(self) -> bool:
        return self.least_frame_hz is not None or self.frame_seconds is not None

    def half_slot_ticks(self, part: Part) -> list[list[int]]:
        """By duty and then by the code of the FC bits. A steady frame has one code."""
        if self.frame_seconds is not None:
            ticks = part.oscillator_hz * self.frame_seconds
            return [[max(1, round(ticks / duty / 2))] for duty in part.duties]
        table = half_slot_ticks(part)
        if self.least_frame_hz is None:
            return table
        half_frame = part.oscillator_hz / self.least_frame_hz / 2
        return [
            [max((n for n in offered if n * duty <= half_frame), default=min(offered))]
            for duty, offered in zip(part.duties, table, strict=True)
        ]

    def half_slot(self, part: Part, duty: int, asked: int) -> int:
        """The ticks in half a slot with `duty` COM lines, when the host has `asked` for so many."""
        return self.half_slot_ticks(part)[part.duties.index(duty)][0] if self.steady else asked


DATASHEET_PACING = Pacing()
