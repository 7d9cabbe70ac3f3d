"""The results of a run. The views draw them without a bench."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import Any, NamedTuple

from lc758xx.parts import Part
from lc758xx.sim.bench.bench import Shot
from lc758xx.sim.bench.film import FilmFrame, without_tearing
from lc758xx.sim.bench.tracks import Tracks
from lc758xx.sim.signals import KeyRead
from lc758xx.sim.text.reader import Reader
from lc758xx.sim.text.reading import Reading
from lc758xx.sim.traffic.decoding.decoder import Decoded
from lc758xx.sim.traffic.diagnosis.blank import Reason
from lc758xx.sim.traffic.diagnosis.log import Diagnosis
from lc758xx.sim.traffic.script import Step
from lc758xx.support.units import seconds


class FirmwareRead(NamedTuple):
    """The bits that the firmware sampled from DO in a key read."""

    #: Bit 0 came first.
    value: int
    bits: int
    #: Where KD1 lies in `value`; None if the firmware missed it.
    kd1_bit: int | None


@dataclass(frozen=True)
class Record:
    """The results of a run. Times count from power-on; `to_json` converts to a capture's times."""

    part: Part
    engine: str
    #: One for each `show` or `expect` line, `--show` and timed `--expect`, and one more at the end.
    shots: list[Shot]
    reads: list[KeyRead]
    warnings: list[Diagnosis]
    #: Keyed by the time of each of `reads`. Empty unless firmware drove the run.
    firmware_reads: dict[float, FirmwareRead]
    #: Empty if the run was told not to keep them.
    transfers: list[Decoded]
    #: The steps of a script, each with the time at which it began.
    steps: list[tuple[float, Step]]
    #: The step that asked for each shot, or None.
    shot_steps: list[Step | None]
    #: What was assumed on the user's behalf.
    notes: list[str]
    #: The time of power-on in the capture, in nanoseconds.
    origin: int
    reader: Reader
    #: When the run ended, in nanoseconds.
    end: int
    #: How long the glass takes to show a write, in seconds.
    settling_time: float
    #: Every picture that the glass showed. Empty unless the run was filmed.
    frames: list[FilmFrame]
    #: The dots across each digit, for each of `frames`.
    digit_widths: list[int]
    #: Whether there were so many frames that the shortest-lived were dropped.
    frames_thinned: bool
    #: The lines over time, if the run was told to keep them.
    tracks: Tracks | None
    #: The reason for blank glass from each time on, in nanoseconds. Empty without `frames`.
    blanks: list[tuple[int, Reason]]

    @property
    def digit_width(self) -> int:
        """At the end of the run."""
        return self.shots[-1].digit_width

    def readings(self) -> list[Reading | None]:
        """The text of each of `frames`."""
        frames = zip(self.frames, self.digit_widths, strict=True)
        return [self.reader.read(frame.pixels, width) for frame, width in frames]

    def text_changes(self) -> list[tuple[float, Reading]]:
        """Each new text or set of legends, and when it appeared."""
        times = (frame.time for frame in self.frames)
        readings = dict(zip(times, self.readings(), strict=True))
        changes: list[tuple[float, Reading]] = []
        for time, _ in without_tearing(self.frames, self.part):
            if (reading := readings[time]) and (not changes or reading != changes[-1][1]):
                changes.append((time, reading))
        return changes

    def step_at(self, time: float) -> Step | None:
        """The step of the script that was running at `time`."""
        index = bisect_right(self.steps, time, key=lambda entry: entry[0])
        return self.steps[index - 1][1] if index else None

    def line_at(self, time: float) -> int | None:
        step = self.step_at(time)
        return step.line if step else None

    def to_json(self) -> dict[str, Any]:
        origin = self.origin
        return {
            "part": self.part.name,
            "engine": self.engine,
            "shots": [
                {
                    "time": seconds(s.time, origin),
                    "pixels": list(s.pixels),
                    "text": s.text,
                    "legends": list(s.legends),
                    "ports": s.ports,
                    "blank": s.blank and s.blank._asdict(),
                }
                for s in self.shots
            ],
            "reads": [
                {"time": seconds(r.time, origin), "keys": list(r.keys), "sleep": r.sleep}
                | ({"firmware": got._asdict()} if (got := self.firmware_reads.get(r.time)) else {})
                for r in self.reads
            ],
            "warnings": [warning.to_json(origin) for warning in self.warnings],
            "notes": self.notes,
        }
