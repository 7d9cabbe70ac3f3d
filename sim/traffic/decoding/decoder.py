"""Decodes edges into transfers and their meanings. It needs no engine, only the model."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lc758xx.parts import Part
from lc758xx.sim.model.controller import Controller, Outcome, create_controller
from lc758xx.sim.signals import RESET_N, Edges, KeyRead, Transfer
from lc758xx.sim.traffic.bits import hex_bytes
from lc758xx.sim.traffic.decoding.meaning import meaning
from lc758xx.sim.traffic.windows import Window, WindowReader
from lc758xx.support.units import NS_PER_SECOND


@dataclass(frozen=True, slots=True)
class Decoded:
    """One CE-high window, and its effect on the chip."""

    window: Window
    outcome: Outcome
    #: Only for a key read. If DO is not known, it has no keys.
    read: KeyRead | None
    #: False if a fault of the recording means that the chip may have seen other bits.
    is_reliable: bool = True

    @property
    def transfer(self) -> Transfer:
        return self.window.transfer

    @property
    def meaning(self) -> str:
        return meaning(self.outcome) + ("" if self.is_reliable else " (unreliable)")

    def to_json(self, origin: int = 0) -> dict[str, Any]:
        transfer = self.transfer
        entry = {
            "time": (transfer.start + origin) / NS_PER_SECOND,
            "address": transfer.address,
            "bits": transfer.bits,
            "data": hex_bytes(transfer.data, transfer.bits),
            "meaning": self.meaning,
        }
        if self.read and transfer.do is not None:
            entry |= {"keys": list(self.read.keys), "sleep": self.read.sleep}
        return entry


class ResetChange(NamedTuple):
    """INH or RES went to `level` at `time` ns."""

    time: int
    level: int


class Decoder:
    """Executes each transfer on a model controller. `has_do` says whether the edges carry DO.

    Attributes
    ----------
    external_clock_since:
        The end of the first transfer that set OC = 1, if any has.
    """

    def __init__(self, part: Part, *, has_do: bool, controller: Controller | None = None) -> None:
        self.part, self.has_do = part, has_do
        self.controller = controller or create_controller(part)
        self.external_clock_since = 0 if self.controller.external_clock else None
        self._windows = WindowReader(
            has_do=has_do, reset_stops_bus=part.reset_stops_bus, address=part.power_on_address
        )

    @property
    def digit_width(self) -> int:
        """The dots across each digit, as the traffic so far has set them."""
        return self.controller.digit_width

    def afresh(self, *, has_do: bool) -> "Decoder":
        """A new decoder for edges that start at time 0. It keeps the registers and RAMs."""
        self.controller.dd_set = None
        return Decoder(self.part, has_do=has_do, controller=self.controller)

    def unfinished(self) -> Window | None:
        """The window that is still open, as it would be if CE fell now."""
        return self._windows.unfinished()

    def feed(self, edges: Edges) -> Iterator[Decoded | ResetChange]:
        """The events in `edges`. As each is yielded, `controller` has the state just after it."""
        resets = self._reset_changes(edges)[::-1]
        for window in self._windows.feed(edges):
            while resets and resets[-1].time <= window.transfer.end:
                yield self._apply(resets.pop())
            yield self._decode(window)
        while resets:
            yield self._apply(resets.pop())

    def _reset_changes(self, edges: Edges) -> list[ResetChange]:
        if not self.part.reset_pin:
            return []
        levels = edges.states & RESET_N != 0
        changed = np.flatnonzero(np.diff(levels, prepend=bool(self.controller.reset_level)))
        return [ResetChange(int(edges.times[at]), int(levels[at])) for at in changed]

    def _apply(self, change: ResetChange) -> ResetChange:
        self.controller.reset_level = change.level
        return change

    def _decode(self, window: Window) -> Decoded:
        transfer, keys = window.transfer, self.part.keys
        read = None
        if keys and transfer.address == keys.read_address:
            time = transfer.end / NS_PER_SECOND
            if transfer.do is None:
                read = KeyRead(time, (), self.controller.asleep, 0)
            else:
                read = KeyRead.from_do(time, transfer.do, cl_idle_high=transfer.cl_idle_high)
        outcome = self.controller.execute(transfer)
        if self.external_clock_since is None and self.controller.external_clock:
            self.external_clock_since = transfer.end
        return Decoded(window, outcome, read)
