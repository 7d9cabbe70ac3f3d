"""Measures the on/off ratio, DC and contrast error of a circuit, and checks their limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lc758xx.sim.analog.circuit import CORNERS, TYPICAL, Circuit, Corner
from lc758xx.sim.analog.modes import DriveMode
from lc758xx.sim.analog.original import original_ratio
from lc758xx.sim.analog.patterns import worst_case_pictures
from lc758xx.sim.analog.source import Clock, Source
from lc758xx.sim.analog.steady_state import SteadyState
from lc758xx.sim.analog.waveform import Floats
from lc758xx.sim.bench.glass import ideal_rms

#: The minimum on/off ratio that passes, as a share of the original chip's on the same glass.
MIN_RATIO_SHARE = 0.97
#: Well under the 50 mV that damages glass.
MAX_DC_VOLTS = 0.020
#: How far a contrast step may scale the RMS from the datasheet's factor, as a share of it.
MAX_CONTRAST_ERROR = 0.02


class Worst(NamedTuple):
    """A figure, and where it was found."""

    value: float
    clock: Clock
    corner: Corner

    def __str__(self) -> str:
        return f"{self.clock}, {self.corner.name}"


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The worst figures of one mode, over all dots, pictures and corners. Units are SI."""

    mode: DriveMode
    frame_hz: float
    dot_farads: float
    #: The on/off ratio that the original chip would give. Without tracks it is the ideal one.
    original_ratio: float
    #: The RMS of the weakest lit dot, and of the strongest dark one. They have one clock, but each
    #: has its own corner, since two lines of one panel can be off in opposite ways.
    lit: Worst
    dark: Worst
    dc: Worst
    #: See `MAX_CONTRAST_ERROR`.
    contrast_error: Worst
    #: The power that the resistors dissipate.
    power: float
    #: The current that the whole circuit draws from the rail.
    amps: float

    @property
    def ratio(self) -> float:
        return self.lit.value / self.dark.value

    @property
    def ideal_ratio(self) -> float:
        lit, dark = ideal_rms(self.mode.duty, self.mode.bias)
        return lit / dark

    @property
    def share(self) -> float:
        return self.ratio / self.ideal_ratio

    @property
    def share_of_original(self) -> float:
        return self.ratio / self.original_ratio

    @property
    def corner(self) -> str:
        """Where the ratio was found."""
        lit, dark = self.lit.corner.name, self.dark.corner.name
        if lit == dark:
            return str(self.lit)
        return f"{self.lit.clock}; {lit} on the lit dot; {dark} on the dark one"


def states(
    source: Source,
    circuit: Circuit,
    mode: DriveMode,
    corner: Corner = TYPICAL,
    clock: Clock | None = None,
) -> list[SteadyState]:
    """The glass, showing each of the worst-case pictures."""
    actual = circuit.at_corner(source.part, mode.duty, corner)
    pictures = worst_case_pictures(mode.duty, len(actual.segments))
    return [SteadyState(actual, source.slot(mode, clock), picture) for picture in pictures]


class _Solved(NamedTuple):
    lit: Floats
    dark: Floats
    dc: float
    power: float


def measure(
    source: Source,
    circuit: Circuit,
    modes: Sequence[DriveMode],
    *,
    corners: Sequence[Corner] = CORNERS,
) -> list[Reading]:
    """A reading for each of `modes`, at each end of the circuit's `dot_range` if it has one."""
    if circuit.dot_range:
        ends = (circuit.with_dots(farads) for farads in dict.fromkeys(circuit.dot_range))
        return [each for end in ends for each in measure(source, end, modes, corners=corners)]
    solved: dict[tuple[DriveMode, Clock, Corner], _Solved] = {}
    full_contrast = max(source.part.contrasts)

    def solve(mode: DriveMode, clock: Clock, corner: Corner) -> _Solved:
        key = source.paced(mode), clock, corner
        if key not in solved:
            found = states(source, circuit, mode, corner, clock)
            solved[key] = _Solved(
                np.concatenate([state.rms[state.dots] for state in found]),
                np.concatenate([state.rms[~state.dots] for state in found]),
                max(float(abs(state.dc).max()) for state in found),
                max(state.power for state in found) + _idle_power(source, circuit, mode),
            )
        return solved[key]

    def contrast_error(mode: DriveMode, clock: Clock, corner: Corner) -> float:
        result = solve(mode, clock, corner)
        full = solve(mode._replace(contrast=full_contrast), clock, corner)
        scale = np.r_[result.lit, result.dark] / np.r_[full.lit, full.dark]
        return float(abs(scale * full_contrast / mode.contrast - 1).max())

    def original(mode: DriveMode, clock: Clock) -> float:
        if not any(circuit.tracks):
            lit, dark = ideal_rms(mode.duty, mode.bias)
            return lit / dark
        segments = len(circuit.at_corner(source.part, mode.duty).segments)
        slot = round(source.slot(mode, clock).period, 9)
        return original_ratio(
            mode.duty, mode.bias, segments, slot, circuit.dot_farads, circuit.tracks
        )

    def reading(mode: DriveMode) -> Reading:
        cases = {(c, k): solve(mode, c, k) for c in source.clocks for k in corners}
        extremes = [
            (
                min(Worst(float(cases[clock, k].lit.min()), clock, k) for k in corners),
                max(Worst(float(cases[clock, k].dark.max()), clock, k) for k in corners),
            )
            for clock in source.clocks
        ]
        lit, dark = min(extremes, key=lambda pair: pair[0].value / pair[1].value)
        errors = (Worst(contrast_error(mode, *case), *case) for case in cases)
        return Reading(
            mode=mode,
            frame_hz=1 / (mode.duty * source.slot(mode).period),
            dot_farads=circuit.dot_farads,
            original_ratio=original(mode, lit.clock),
            lit=lit,
            dark=dark,
            dc=max((Worst(result.dc, *case) for case, result in cases.items()), key=_value),
            contrast_error=max(errors, key=_value),
            power=max(result.power for result in cases.values()),
            amps=max(
                result.power / circuit.volts + chip_amps(source, circuit, mode, clock)
                for (clock, _), result in cases.items()
            ),
        )

    return [reading(mode) for mode in modes]


def chip_amps(source: Source, circuit: Circuit, mode: DriveMode, clock: Clock) -> float:
    """The current that the chips draw from the rail while the display is on."""
    return circuit.word_coulombs * source.words_hz(mode, clock) + circuit.quiescent_amps


def _value(worst: Worst) -> float:
    return worst.value


def _idle_power(source: Source, circuit: Circuit, mode: DriveMode) -> float:
    """A ladder drives the COM pins that the duty leaves out as well."""
    common = circuit.common
    idle = sum(not pin.segment and (pin.common or 0) > mode.duty for pin in source.part.outputs)
    if not common.shunt_ohms:
        return 0
    return idle * (circuit.volts * mode.contrast / 100) ** 2 / (common.ohms + common.shunt_ohms)


def failures(readings: Sequence[Reading]) -> list[str]:
    """A sentence for each limit that is broken, about the mode that breaks it most."""
    found = []
    worst = min(readings, key=lambda r: r.share_of_original)
    if worst.share_of_original < MIN_RATIO_SHARE:
        whose = "ideal" if worst.original_ratio == worst.ideal_ratio else "original's"
        found.append(
            f"the on/off ratio is {worst.ratio:.3f}, {worst.share_of_original:.2%} of the {whose} "
            f"{worst.original_ratio:.3f} and under {MIN_RATIO_SHARE:.0%}, at {worst.mode}"
        )
    if (worst := max(readings, key=lambda r: r.dc.value)).dc.value > MAX_DC_VOLTS:
        found.append(
            f"a dot has {worst.dc.value * 1e3:.1f} mV of DC, over {MAX_DC_VOLTS * 1e3:g} mV, "
            f"at {worst.mode}"
        )
    worst = max(readings, key=lambda r: r.contrast_error.value)
    if worst.contrast_error.value > MAX_CONTRAST_ERROR:
        found.append(
            f"the RMS is {worst.contrast_error.value:.2%} off the datasheet's contrast factor, "
            f"over {MAX_CONTRAST_ERROR:.0%}, at {worst.mode}"
        )
    return found
