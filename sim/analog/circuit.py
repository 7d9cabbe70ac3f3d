"""The circuit between a drive stage and the glass, and its values at each tolerance corner."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from lc758xx.parts import Part, SegmentPart
from lc758xx.sim.analog.modes import panel_pins
from lc758xx.sim.analog.outputs import Outputs, at_supply
from lc758xx.sim.analog.waveform import Bits, Floats

#: Assumed: the capacitance of a line's wiring.
STRAY_FARADS = 10e-12
#: The liquid crystal's molecules stand up in a lit dot, which about doubles its capacitance.
DARK_DOT_SHARE = 0.5


def typical_dot_farads(part: Part) -> float:
    """Assumed: 6 um of liquid crystal with a permittivity of 10, over 0.35 or 3.5 square mm."""
    return 50e-12 if isinstance(part, SegmentPart) else 5e-12


class Tracks(NamedTuple):
    """The resistance of the glass's own tracks, from a line's contact to its dots."""

    segment: float = 0
    common: float = 0


NO_TRACKS = Tracks()


def typical_tracks(part: Part) -> Tracks:
    """Assumed. A segment has ten times a dot's area, so its glass's tracks are thrice as wide."""
    return Tracks(10e3, 3.3e3) if isinstance(part, SegmentPart) else Tracks(30e3, 10e3)


class Network(NamedTuple):
    """The resistors and the capacitor between one output and its line. Absent parts are 0."""

    #: From the output to the line.
    ohms: float
    #: From the line to ground.
    farads: float = 0
    #: From the line to the common wire `wire`.
    shunt_ohms: float = 0
    wire: str = ""
    #: The resistors' tolerance, as a share of their values.
    tolerance: float = 0.01


class Driver(NamedTuple):
    """An output's resistance while it is high, and while it is low."""

    high: float = 0
    low: float = 0

    @property
    def mean(self) -> float:
        return (self.high + self.low) / 2


IDEAL_DRIVER = Driver()


class Corner(NamedTuple):
    """One combination of tolerances. A weak output is at its data sheet's limit."""

    name: str
    weak_high: bool
    weak_low: bool
    #: 1 puts series resistors and capacitors at the top of their tolerance, and the ladder's
    #: second resistors at the bottom. -1 does the opposite.
    deviation: int
    #: 1 if outputs fall later than they rise, -1 if sooner.
    late_fall: int

    def driver(self, outputs: Outputs, volts: float) -> Driver:
        high = (outputs.weakest if self.weak_high else outputs.typical).high
        low = (outputs.weakest if self.weak_low else outputs.typical).low
        return Driver(at_supply(high, volts), at_supply(low, volts))

    def network(self, nominal: Network, capacitor_tolerance: float) -> Network:
        off = self.deviation * nominal.tolerance
        return nominal._replace(
            ohms=nominal.ohms * (1 + off),
            farads=nominal.farads * (1 + self.deviation * capacitor_tolerance),
            shunt_ohms=nominal.shunt_ohms * (1 - off),
        )


#: The first two spread the levels and the time constants most. In the other two, every error
#: shifts a line's mean voltage the same way, which gives the most DC.
CORNERS = (
    Corner("weak outputs and high values", True, True, 1, 1),
    Corner("typical outputs and low values", False, False, -1, 1),
    Corner("weak highs, late rises and low values", True, False, -1, -1),
    Corner("weak lows, late falls and low values", False, True, -1, 1),
)
TYPICAL = Corner("typical outputs and exact values", False, False, 0, 1)


@dataclass(frozen=True, kw_only=True)
class CornerCircuit:
    """A `Circuit` at one corner and duty, with the actual values of every line."""

    volts: float
    commons: tuple[Network, ...]
    segments: tuple[Network, ...]
    dot_farads: float
    tracks: Tracks = NO_TRACKS
    skew: float = 0
    #: Of each line, and of the ladder's common wires.
    line_driver: Driver = IDEAL_DRIVER
    wire_driver: Driver = IDEAL_DRIVER

    def dot_values(self, dots: Bits) -> Floats:
        return self.dot_farads * np.where(dots, 1, DARK_DOT_SHARE)


@dataclass(frozen=True, kw_only=True)
class Circuit:
    """The nominal circuit, from the drive stage's outputs to the liquid crystal."""

    #: The LCD rail.
    volts: float
    segment: Network
    common: Network
    #: The capacitance of one lit dot.
    dot_farads: float
    #: The lowest and the highest that are checked in its place, if it is not known exactly.
    dot_range: tuple[float, float] | None = None
    tracks: Tracks = NO_TRACKS
    #: How much later the outputs fall than they rise, in seconds. If None, their data sheet's
    #: figure is tried both ways.
    skew: float | None = None
    #: The network of each line that is fitted, by its position in ``part.outputs``. If None, every
    #: pin has `segment` or `common`, whichever suits the duty.
    lines: Mapping[int, Network] | None = field(default=None, hash=False)
    #: The outputs that drive the lines, and those that drive a ladder's common wires.
    line_outputs: Outputs
    wire_outputs: Outputs
    #: As a share of each capacitor's value.
    capacitor_tolerance: float
    #: The charge that the chips take from the rail for each word, and their quiescent current.
    word_coulombs: float = 0
    quiescent_amps: float = 0

    def with_dots(self, farads: float) -> "Circuit":
        return replace(self, dot_farads=farads, dot_range=None)

    def edge_skew(self, corner: Corner = TYPICAL) -> float:
        if self.skew is not None:
            return self.skew
        return corner.late_fall * at_supply(self.line_outputs.skew, self.volts)

    def at_corner(self, part: Part, duty: int, corner: Corner = TYPICAL) -> CornerCircuit:
        commons, segments = panel_pins(part, duty)
        lines = dict.fromkeys(segments, self.segment) if self.lines is None else self.lines
        actual = {
            network: corner.network(network, self.capacitor_tolerance)
            for network in {self.common, *lines.values()}
        }
        return CornerCircuit(
            volts=self.volts,
            commons=tuple(actual[lines.get(n, self.common)] for n in commons),
            segments=tuple(actual[lines[n]] for n in segments if n in lines),
            dot_farads=self.dot_farads,
            tracks=self.tracks,
            skew=self.edge_skew(corner),
            line_driver=corner.driver(self.line_outputs, self.volts),
            wire_driver=corner.driver(self.wire_outputs, self.volts),
        )
