"""A record of every picture that the glass shows."""

import sys
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from lc758xx.parts import Part
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.bench.glass import Glass
from lc758xx.sim.signals import Change, Edges, Outputs, Pixels
from lc758xx.support.units import NS_PER_SECOND

# The polarity flips as a slot begins, in its middle and as it ends.
_FLIPS_PER_ROW = 3


class FilmFrame(NamedTuple):
    #: When the picture appeared, in seconds.
    time: float
    pixels: Pixels


def _settings(outputs: Outputs) -> tuple[int, ...]:
    return outputs.segment, outputs.common, outputs.driving, outputs.bias, outputs.contrast


def without_tearing(frames: Sequence[FilmFrame], part: Part) -> list[FilmFrame]:
    """Drop the brief frames that show only a part of the change from one picture to the next."""
    brief = 1.5 * part.longest_frame_ticks / part.oscillator_hz
    kept = list(frames[:1])
    for frame, following in pairwise(frames[1:]):
        pictures = ("".join(each.pixels) for each in (kept[-1], frame, following))
        is_own = any(a == b != dot for a, dot, b in zip(*pictures, strict=False))
        if is_own or following.time - frame.time > brief:
            kept.append(frame)
    return [*kept, *frames[1:][-1:]]


class Film:
    """Watches a bench from now on, and adds to `frames` whenever the picture changes.

    Calculating a picture is slow, so it is done only after the lines have changed: once a frame,
    and at the end of each step, which is where shots are taken. A picture that was complete earlier
    gets that earlier time.

    At `limit` frames the shorter-lived half of them is dropped, and `thinned` becomes true.
    """

    needs_every_frame = False

    def __init__(self, bench: Bench, *, limit: int = 20_000) -> None:
        if limit < 4:
            raise ValueError(f"limit must be at least 4, not {limit!r}")
        self.frames = [FilmFrame(bench.time, bench.look().pixels)]
        self.thinned = False
        self._limit = limit
        self._glass = Glass(bench.part, bench.outputs)
        self._first_common = 1 << bench.part.positions("common")[0]
        self._last = bench.outputs
        #: The lit segments of each COM line, when it was last selected.
        self._rows: dict[int, int] = {}
        #: Half slots until the glass has seen a whole frame of the present lines.
        self._unsettled = 0
        self._stale = False
        #: Half slots until every changed row has been driven, and the time when that happened.
        self._unseen = 0
        self._whole_since = self._looked = bench.now
        # If the chip is already driving, this new glass needs a whole frame to show its picture.
        self._warming = bench.outputs.driving
        bench.watch(self)

    def observe(self, edges: Edges, changes: list[Change], until: int) -> None:
        watched = 0
        for index, (time, now) in enumerate(changes, start=1):
            last, self._last = self._last, now
            selected, lit = now.active & now.common, now.active & now.segment
            every_row = _settings(now) != _settings(last)
            if every_row or self._rows.get(selected) != lit:
                self._rows[selected] = lit
                self._unsettled = 2 * now.common.bit_count() + _FLIPS_PER_ROW
                self._unseen = self._unsettled if every_row else max(self._unseen, _FLIPS_PER_ROW)
                self._stale = True
            flipped = now.polarity != last.polarity
            if flipped and self._unsettled:
                self._unsettled -= 1
                self._stale = True
            if flipped and self._unseen:
                self._unseen -= 1
                self._whole_since = time
            frame_ended = flipped and not now.polarity and selected == self._first_common
            if self._stale and (frame_ended or not now.driving):
                self._glass.watch(changes[watched:index])
                watched = index
                self._look(time)
        self._glass.watch(changes[watched:])
        if self._stale:
            self._look(until)

    def _look(self, time: int) -> None:
        if self._warming and self._last.driving and not self._glass.last_frame():
            return
        self._warming = False
        looked, self._looked = self._looked, time
        if not self._unseen and self._whole_since > looked:
            time = self._whole_since
        pixels = self._glass.pixels()
        # A new picture is checked once more, in case it was transient.
        self._stale = pixels != self.frames[-1].pixels
        if self._stale:
            self.frames.append(FilmFrame(time / NS_PER_SECOND, tuple(map(sys.intern, pixels))))
            if len(self.frames) >= self._limit:
                self._thin()

    def _thin(self) -> None:
        frames = self.frames
        by_length = sorted(
            range(1, len(frames) - 1), key=lambda n: frames[n + 1].time - frames[n].time
        )
        brief = set(by_length[: len(frames) // 2])
        frames[:] = [frame for n, frame in enumerate(frames) if n not in brief]
        self.thinned = True
