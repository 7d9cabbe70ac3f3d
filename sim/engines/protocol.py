"""The interface that the golden model and the gateware simulators share."""

from typing import Protocol, runtime_checkable

from lc758xx.parts import Part
from lc758xx.sim.signals import Change, Edges, Outputs


class Engine(Protocol):
    """A simulated chip, seen at its pins. It is powered on at time 0.

    Every engine's constructor takes the part, then the keywords `font` and `trace_ports`.
    """

    part: Part
    #: How far the simulation has come, in nanoseconds.
    time: int

    @property
    def outputs(self) -> Outputs:
        """The outputs at `time`."""

    def play(self, edges: Edges, until: int) -> list[Change]:
        """Apply `edges`, which lie between `time` and `until`, and run on to `until`.

        Returns the changes of the outputs, in order. A clock output changes with every tick, so
        a change of port levels alone is listed only if the engine was made with `trace_ports`.
        """

    def set_keys(self, joined: int) -> None:
        """From now on, join KS(r + 1) to KI(c + 1) wherever bit 5r + c of `joined` is set.

        Only a pin that serves as a KS line at the moment reaches the KI pins.
        """

    def set_external_clock(self, period: int) -> None:
        """Feed OSC a square wave of `period` ns, or stop it with 0.

        The pin goes low now, and rises after half a period (rounded down).
        """


@runtime_checkable
class Skipping(Protocol):
    """An `Engine` that can skip time while the chip's state is periodic."""

    def skip(self, until: int) -> None:
        """Move `time` on by whole periods, to `until` at the latest. No changes are listed.

        Call it after some frames without input, and `play` some more before looking at the glass.
        The result is exactly as if that time had been played. An engine that has not yet found the
        period does not move, but may have found it by the next call.
        """
