"""A run: any traffic (a script, a capture, firmware) drives a bench, and is recorded."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from lc758xx.parts import DotMatrixPart, Part
from lc758xx.parts.dot_matrix import Opcode
from lc758xx.sim.bench.bench import Bench, Shot
from lc758xx.sim.bench.film import Film, FilmFrame
from lc758xx.sim.bench.playback import play_step
from lc758xx.sim.bench.record import FirmwareRead, Record
from lc758xx.sim.bench.tracks import TrackRecorder
from lc758xx.sim.signals import CE, NO_EDGES, Change, Edges, KeyRead
from lc758xx.sim.traffic.captures.capture import Capture
from lc758xx.sim.traffic.decoding.decoder import Decoded
from lc758xx.sim.traffic.diagnosis.blank import NO_WRITE, Reason
from lc758xx.sim.traffic.diagnosis.log import Log, Problem
from lc758xx.sim.traffic.script import Clock, Show, Step, Write
from lc758xx.support.text import abridged
from lc758xx.support.units import NS_PER_SECOND


class Run:
    """Watches a fresh bench while anything drives it. `finish` then gives the record.

    Parameters
    ----------
    engine:
        The name of the bench's engine, for the record.
    keep_transfers:
        Whether the record gets every transfer, at a few kilobytes each.
    keep_frames:
        Whether it gets every picture that the glass shows.
    keep_tracks:
        Whether it gets the lines over time.

    Attributes
    ----------
    supplies_clock:
        While true, traffic that sets OC = 1 gets the part's typical clock.
    """

    needs_every_frame = False

    def __init__(
        self,
        bench: Bench,
        engine: str,
        *,
        keep_transfers: bool = True,
        keep_frames: bool = False,
        keep_tracks: bool = False,
    ) -> None:
        self.bench, self._analyser = bench, bench.analyser
        self.supplies_clock = bench.part.has_external_clock and not bench.external_hz
        self._notes: list[str] = []
        self._log = Log()
        self._engine, self._keep_transfers = engine, keep_transfers
        self._shots: list[tuple[Shot, Step | None]] = []
        self._reads: list[KeyRead] = []
        self._firmware_reads: dict[float, FirmwareRead] = {}
        self._transfers: list[Decoded] = []
        self._steps: list[tuple[float, Step]] = []
        self._origin = self._last_show = 0
        self._silence = NO_WRITE
        self._selected = False
        self._step: Step | None = None
        self._analyser.listen(self._take)
        bench.watch(self)
        self._film = Film(bench) if keep_frames else None
        self._tracks = TrackRecorder(bench).tracks if keep_tracks else None
        self._supply_clock(0)

    def note(self, text: str) -> None:
        """Add a note of something that was assumed on the user's behalf."""
        self._notes.append(text)

    def add_firmware_read(self, time: int, read: FirmwareRead) -> None:
        """Record what the firmware sampled in the key read that ends at `time` ns."""
        self._firmware_reads[time / NS_PER_SECOND] = read

    def warn(self, time: int, problem: Problem) -> None:
        """Add a warning that the bus cannot show, such as when firmware reads DO."""
        self._log.add(time, problem)

    def warn_of_silence(self, problem: Problem) -> bool:
        """If there was no write, warn with `problem`, and give it as the reason for blank glass."""
        if silent := self._analyser.heard_nothing:
            self.warn(self.bench.now, problem)
            self._silence = NO_WRITE._replace(message=problem.message)
        return silent

    def feed_clock(self, hz: float) -> None:
        """Drive the OSC pin at `hz`. The run then no longer supplies a clock by itself."""
        self.supplies_clock = False
        self.bench.set_external_clock(hz)

    def play(self, traffic: Capture | Iterable[Step]) -> None:
        if isinstance(traffic, Capture):
            self._play_capture(traffic)
            return
        for step in traffic:
            self._steps.append((self.bench.time, step))
            self._step = step
            if isinstance(step, Clock):
                self.supplies_clock = False
            if isinstance(step, Show):
                self.show(step)
            else:
                play_step(self.bench, step)
            self._step = None

    def show(self, step: Step | None = None, *, settle: bool = True) -> None:
        """Take a shot. Without `settle`, no time passes, and it shows the last whole frame."""
        self._shots.append((self.bench.shot() if settle else self.bench.look(), step))

    def show_at(self, time: int, step: Step | None = None) -> None:
        """Take a shot at `time` ns, whatever is going on then. The run lasts at least that long."""
        self.bench.at(time, partial(self.show, step, settle=False))
        self._last_show = max(self._last_show, time)

    def finish(self) -> Record:
        self.bench.advance(NO_EDGES, max(self._last_show, self.bench.now))
        self.show()
        analyser, film = self._analyser, self._film
        settling = round(self.bench.settling_time * NS_PER_SECOND)
        blanks = analyser.blank_history(settling=settling) if film else []
        frames = film.frames if film else []
        return Record(
            part=self.bench.part,
            engine=self._engine,
            shots=[
                replace(shot, blank=shot.blank and self._reworded(shot.blank))
                for shot, _ in self._shots
            ],
            reads=self._reads,
            warnings=sorted(analyser.warnings + self._log.entries, key=lambda entry: entry.time),
            firmware_reads=self._firmware_reads,
            transfers=self._transfers,
            steps=self._steps,
            shot_steps=[step for _, step in self._shots],
            notes=self._notes + analyser.notes + self._unplaced_bits(frames),
            origin=self._origin,
            reader=self.bench.reader,
            end=self.bench.now,
            settling_time=self.bench.settling_time,
            frames=frames,
            digit_widths=[analyser.digit_width_at(round(f.time * NS_PER_SECOND)) for f in frames],
            frames_thinned=bool(film and film.thinned),
            tracks=self._tracks,
            blanks=[(time, self._reworded(reason)) for time, reason in blanks],
        )

    def observe(self, edges: Edges, changes: list[Change], until: int) -> None:
        """Supply the clock at the end of the step in which a transfer set OC = 1."""
        if not self.supplies_clock or not len(edges.states):
            return
        selected, self._selected = self._selected, bool(edges.states[-1] & CE)
        # Firmware changes one pin at a time, and only a fall of CE can set OC.
        if len(edges.states) == 1 and (self._selected or not selected):
            return
        if _may_set_oc(self.bench.part, self._step):
            self._supply_clock(until)

    def _supply_clock(self, now: int) -> None:
        since = self._analyser.external_clock_since
        if self.supplies_clock and since is not None and since <= now:
            hz = self.bench.part.oscillator_hz
            self.feed_clock(hz)
            self.note(
                f"the traffic sets OC = 1 and no clock was given, so OSC gets {hz / 1000:g} kHz"
            )

    def _unplaced_bits(self, frames: list[FilmFrame]) -> list[str]:
        """A note of the lit bits that a panel file leaves out of the text and the pictures."""
        pictures = {*(shot.pixels for shot, _ in self._shots), *(f.pixels for f in frames)}
        names = [f"D{bit}" for bit in self.bench.reader.unplaced_bits(pictures)]
        return [f"lit, but not in the panel file: {abridged(names, 12)}"] if names else []

    def _reworded(self, reason: Reason) -> Reason:
        return self._silence if reason == NO_WRITE else reason

    def _take(self, decoded: Decoded) -> None:
        if self._keep_transfers:
            self._transfers.append(decoded)
        if decoded.read:
            self._reads.append(decoded.read)

    def _play_capture(self, capture: Capture) -> None:
        bench = self.bench
        if bench.now:
            raise ValueError("a capture starts at power-on, so it needs a fresh bench")
        self._origin = capture.origin
        self._analyser.listen_to_capture(
            has_do=capture.has_do, sample_period=capture.sample_period, evidence=capture.evidence
        )
        for edges in capture.chunks():
            # Decode first, so that the chunk can be split where the external clock must start.
            self._analyser.look_ahead(edges)
            pause = self._analyser.external_clock_since
            if pause is not None and self.supplies_clock:
                earlier, edges = edges.split(pause)
                bench.advance(earlier, pause)
            if len(edges.times):
                bench.advance(edges, int(edges.times[-1]))
        bench.advance(NO_EDGES, capture.duration)


def _may_set_oc(part: Part, step: Step | None) -> bool:
    """Whether a step can set OC. Decoding after every step would double a script's run time."""
    if isinstance(part, DotMatrixPart) and isinstance(step, Write):
        return step.data << 4 >> step.bits == Opcode.SET_DISPLAY_TECHNIQUE
    return True
