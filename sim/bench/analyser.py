"""A logic analyser on a bench's bus: it stores edges, and decodes them on demand."""

from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from lc758xx.parts import DotMatrixPart, Part
from lc758xx.parts.dot_matrix import GLYPH_WIDTH
from lc758xx.sim.model.outcome import Outcome
from lc758xx.sim.signals import DO, Change, Edges
from lc758xx.sim.traffic.decoding.decoder import Decoded, Decoder
from lc758xx.sim.traffic.diagnosis.blank import BlankReasons, Reason
from lc758xx.sim.traffic.diagnosis.diagnoser import Diagnoser
from lc758xx.sim.traffic.diagnosis.evidence import Evidence
from lc758xx.sim.traffic.diagnosis.log import Diagnosis

# The backlog is decoded at about this many edges, so that it never holds more than a few megabytes.
_MAX_BACKLOG = 500_000
_EDGES_PER_STEP = 40


class Analyser:
    """Watches a bench. DO is the engine's, unless `listen_to_capture` says otherwise.

    Every query first decodes the backlog, so its result covers all the traffic so far.
    """

    def __init__(self, part: Part) -> None:
        self._listeners: list[Callable[[Decoded], None]] = []
        self._part = part
        self._do_from_engine = True
        self._backlog: list[Edges] = []
        self._size = 0
        #: The time of the last edge that `look_ahead` has decoded.
        self._seen_until = -1
        #: The engine's DO before the backlog, and when it has changed since.
        self._do_was_low = self._do_low = False
        self._do_changes: list[int] = []
        self._set_up = False
        self._external_hz = 0.0
        self._decoder = Decoder(part, has_do=True)
        self._begin(has_do=True)

    @property
    def warnings(self) -> list[Diagnosis]:
        self._catch_up()
        return self._diagnoser.warnings

    @property
    def notes(self) -> list[str]:
        self._catch_up()
        return self._diagnoser.notes

    def digit_width_at(self, time: int) -> int:
        """The dots across each digit: 6 in the LC75810's 6-dot mode, otherwise 5."""
        if not (isinstance(self._part, DotMatrixPart) and self._part.scrolls):
            return GLYPH_WIDTH
        self._catch_up()
        return self._widths[bisect_right(self._widths, time, key=lambda entry: entry[0]) - 1][1]

    @property
    def external_clock_since(self) -> int | None:
        """The end of the first transfer that set OC = 1, if any has."""
        self._catch_up()
        return self._decoder.external_clock_since

    @property
    def heard_nothing(self) -> bool:
        """Whether there has been no write to any address."""
        self._catch_up()
        return self._blank.heard_nothing

    def why_blank(self, time: int, *, settling: int) -> Reason:
        """See `BlankReasons.at`."""
        self._catch_up()
        return self._blank.at(time, settling=settling)

    def blank_history(self, *, settling: int) -> list[tuple[int, Reason]]:
        self._catch_up()
        return list(self._blank.history(settling=settling))

    def restart_time(self) -> None:
        """Discard the traffic so far, but keep the chip state that it set up."""
        self._catch_up()
        self._set_up = True
        self._begin(has_do=True)

    def listen(self, listener: Callable[[Decoded], None]) -> None:
        """Call `listener` with every transfer, in order, when the backlog is decoded."""
        self._listeners.append(listener)

    def listen_to_capture(self, *, has_do: bool, sample_period: int, evidence: Evidence) -> None:
        """Take DO from a recording, if it has it, and not from the engine. Call before playing."""
        self._do_from_engine = False
        self._begin(has_do=has_do, sample_period=sample_period, evidence=evidence)

    def look_ahead(self, edges: Edges) -> None:
        """Decode a recording's next edges now, and not again when they are played."""
        self._decode(edges)
        self._seen_until = int(edges.times[-1])

    def set_external_clock(self, time: int, hz: float) -> None:
        self._external_hz = hz
        self._diagnoser.set_external_clock(time, hz)

    def observe(self, edges: Edges, changes: list[Change], until: int) -> None:
        if self._do_from_engine:
            for time, outputs in changes:
                if outputs.do_low != self._do_low:
                    self._do_low = outputs.do_low
                    self._do_changes.append(time)
        if len(edges.times) and edges.times[-1] > self._seen_until:
            self._backlog.append(Edges(edges.times.copy(), edges.states.copy()))
            self._size += len(edges.times) + _EDGES_PER_STEP
            if self._size > _MAX_BACKLOG:
                self._catch_up()

    def _begin(
        self, *, has_do: bool, sample_period: int = 0, evidence: Evidence | None = None
    ) -> None:
        self._decoder = self._decoder.afresh(has_do=has_do)
        self._blank = BlankReasons(self._decoder.controller, set_up=self._set_up)
        #: The digit width from each time on.
        self._widths = [(0, self._decoder.digit_width)]
        self._diagnoser = Diagnoser(
            self._decoder,
            sample_period=sample_period,
            evidence=evidence,
            set_up=self._set_up,
            on_event=self._follow,
        )
        # A recording does not include OSC, so the clock is unknown unless the user gave one.
        if self._do_from_engine or self._external_hz:
            self._diagnoser.set_external_clock(0, self._external_hz)

    def _follow(self, time: int, outcome: Outcome | None) -> None:
        self._blank.watch(time, outcome)
        if (width := self._decoder.digit_width) != self._widths[-1][1]:
            self._widths.append((time, width))

    def _catch_up(self) -> None:
        if not self._backlog:
            return
        times, states = (np.concatenate(arrays) for arrays in zip(*self._backlog, strict=True))
        if self._do_from_engine:
            # A host sees DO as it was just before its own edge.
            low = (np.searchsorted(self._do_changes, times) + self._do_was_low) % 2
            states = np.where(low, states & ~np.uint8(DO), states | DO)
        self._backlog, self._size = [], 0
        self._do_was_low, self._do_changes = self._do_low, []
        self._decode(Edges(times, states))

    def _decode(self, edges: Edges) -> None:
        for decoded in self._diagnoser.feed(edges):
            for listener in self._listeners:
                listener(decoded)
