"""An engine that was powered on, and set up, before time 0."""

from lc758xx.sim.engines.protocol import Engine, Skipping
from lc758xx.sim.signals import Change, Edges, Outputs


class LateStart:
    """Wraps an `Engine`, so that its present time becomes time 0."""

    def __init__(self, engine: Engine) -> None:
        self.part, self.time = engine.part, 0
        self._engine, self._zero = engine, engine.time

    @property
    def outputs(self) -> Outputs:
        return self._engine.outputs

    def play(self, edges: Edges, until: int) -> list[Change]:
        zero, self.time = self._zero, until
        changes = self._engine.play(Edges(edges.times + zero, edges.states), until + zero)
        return [Change(time - zero, outputs) for time, outputs in changes]

    def skip(self, until: int) -> None:
        if isinstance(self._engine, Skipping):
            self._engine.skip(until + self._zero)
            self.time = self._engine.time - self._zero

    def set_keys(self, joined: int) -> None:
        self._engine.set_keys(joined)

    def set_external_clock(self, period: int) -> None:
        self._engine.set_external_clock(period)
