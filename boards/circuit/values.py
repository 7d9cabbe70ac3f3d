"""Chooses the resistors and capacitors, by trying values that are in stock.

In a filter, a short time constant leaves ripple, which adds to the RMS of dark dots, and a long one
rounds off the slots, which takes from lit ones. A small resistor turns the difference between an
output's high and low resistance into DC. In a ladder, large resistors round off the slots, and
small ones draw current and make the common wires sag.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from math import log
from typing import ClassVar, NamedTuple

from lc758xx.boards.circuit.passives import (
    E12,
    E24,
    E96,
    MAX_C0G_FARADS,
    MAX_PRECISE_OHMS,
    PRECISE_TOLERANCE,
    nearest,
    stocked_ohms,
)
from lc758xx.gateware.drive.ladder import M_COM, M_SEG, ladder_weights
from lc758xx.gateware.pacing import shown_ticks
from lc758xx.sim.analog.assessment import (
    MAX_CONTRAST_ERROR,
    MAX_DC_VOLTS,
    MIN_RATIO_SHARE,
    Reading,
    measure,
)
from lc758xx.sim.analog.circuit import CORNERS, STRAY_FARADS, Circuit, Network
from lc758xx.sim.analog.modes import DriveMode
from lc758xx.sim.analog.source import Source
from lc758xx.support.errors import InputError

# With a capacitor of this many times its line's dots, the picture hardly changes the time constant.
# More would only cost power, since the resistor shrinks as the capacitor grows.
_CAPACITOR_TO_LOAD = 5
_MIN_FARADS = 100e-12
# Keeps a pin's current under 8 mA at 8 V.
_MIN_OHMS = 1000.0
# A ladder's search starts from this many time constants in a half slot.
_LADDER_TAUS = 100
_TRIM_STEP = 0.003
_MAX_TRIM_STEPS = 10
_SHUNTS_TRIED = 6

# A circuit's cost is the percent by which its on/off ratio is below the ideal, plus penalties.
# Above this share of any limit, keeping a margin matters more than the ratio.
_SAFE_BUDGET = 0.9
_MARGIN_PENALTY = 20
# If no values pass, pale glass is better than DC, which damages it.
_DC_PENALTY = 200
# The glass looks no better above this share of the ideal ratio, so a ladder gains nothing there.
_GOOD_SHARE = 0.99
# Below that, a ladder may draw this much more for each percent that it gains.
_AMPS_PER_PERCENT = 2.5e-3


class FixedValues(NamedTuple):
    """A line's series resistor and capacitor, where the user has fixed them."""

    ohms: float | None = None
    farads: float | None = None


UNSET = FixedValues()
#: Steps along a series, for the segments and the COM lines; then the trims of a ladder.
_Steps = tuple[int, ...]


class ValueSearch(ABC):
    """Finds the values with the lowest cost in the worst of `modes`, by descent from a guess."""

    #: The guesses. Each is tried only if those before it leave no margin.
    _STARTS: ClassVar[tuple[_Steps, ...]]
    #: The first two steps are those of this series.
    _SERIES: ClassVar[tuple[float, ...]] = E12
    _STRIDES: ClassVar[tuple[int, ...]] = (2, 1)

    def __init__(
        self,
        source: Source,
        circuit: Circuit,
        modes: Sequence[DriveMode],
        segment: FixedValues,
        common: FixedValues,
    ) -> None:
        self._source, self._circuit, self._fixed = source, circuit, (segment, common)
        self._all_modes, self._modes = modes, self._deciding_modes(modes)
        part, dot = source.part, max(circuit.dot_range or (circuit.dot_farads,))
        #: The capacitance of the dots on a segment line, and on a COM line.
        self._loads = dot * max(part.duties), dot * part.segment_count
        periods = (source.slot(mode, c).period for mode in self._modes for c in source.clocks)
        self._half_slot = min(periods) / 2
        self._drivers = [corner.driver(circuit.line_outputs, circuit.volts) for corner in CORNERS]

    def best(self) -> Circuit:
        @cache
        def circuit(steps: _Steps) -> Circuit:
            scales = [10 ** (step / len(self._SERIES)) for step in steps[:2]]
            trims = [max(-_MAX_TRIM_STEPS, min(trim, _MAX_TRIM_STEPS)) for trim in steps[2:]]
            segment, common = self._networks(scales, trims)
            return replace(self._circuit, segment=segment, common=common)

        @cache
        def readings(candidate: Circuit) -> list[Reading]:
            return measure(self._source, self._hardest(candidate), self._modes)

        def cost(steps: _Steps) -> float:
            return self._cost(readings(circuit(steps)))

        found = []
        for start in self._STARTS:
            found.append(_descend(cost, start, self._STRIDES))
            if budget_used(readings(circuit(found[-1]))) <= _SAFE_BUDGET:
                break
        return circuit(min(found, key=cost))

    @abstractmethod
    def _networks(self, scales: Sequence[float], trims: Sequence[int]) -> list[Network]:
        """Those of a segment line and a COM line, at one point of the search."""

    def _deciding_modes(self, modes: Sequence[DriveMode]) -> list[DriveMode]:
        return _worst_modes(self._source, modes)

    def _hardest(self, circuit: Circuit) -> Circuit:
        """`circuit` with only the glass that can decide the search."""
        return circuit

    def _cost(self, readings: Sequence[Reading]) -> float:
        share, dc = min(r.share_of_original for r in readings), max(r.dc.value for r in readings)
        margin = _MARGIN_PENALTY * max(budget_used(readings) - _SAFE_BUDGET, 0)
        return 100 * (1 - share) + margin + _DC_PENALTY * max(dc / MAX_DC_VOLTS - 1, 0)


class FilterSearch(ValueSearch):
    """Varies the filters' time constant and their minimum resistance."""

    _STARTS = ((0, 0),)

    def _networks(self, scales: Sequence[float], trims: Sequence[int]) -> list[Network]:
        # The ripple costs about (step / tau)^2 and the rounding tau / half_slot.
        tau = scales[0] * (self._source.step**2 * self._half_slot) ** (1 / 3)
        # A line at half the rail is off by a quarter of it, times the imbalance over its resistor.
        imbalance = max(abs(driver.high - driver.low) for driver in self._drivers)
        ohms = max(scales[1] * self._circuit.volts / 4 * imbalance / MAX_DC_VOLTS, _MIN_OHMS)
        return [_filter(*line, tau, ohms) for line in zip(self._fixed, self._loads, strict=True)]


class LadderSearch(ValueSearch):
    """Varies the resistance of each kind of line, and trims its ratio. The modes have one bias."""

    # Few pairs of stocked values have a good ratio, so the cost has many local minima.
    _STARTS = (0, 0, 0, 0), (-10, 2, 0, 0), (-6, -2, 3, 3)
    _SERIES = E24
    _STRIDES = (4, 2, 1, 3, 1)

    def best(self) -> Circuit:
        """If the values fail in a mode that the search left out, it is repeated with that one."""
        circuit = super().best()
        readings = measure(self._source, self._hardest(circuit), self._all_modes)
        worst = max(readings, key=lambda reading: budget_used([reading]))
        if budget_used([worst]) <= 1 or worst.mode in self._modes:
            return circuit
        self._modes.append(worst.mode)
        return self.best()

    def _networks(self, scales: Sequence[float], trims: Sequence[int]) -> list[Network]:
        if any(fixed.farads is not None for fixed in self._fixed):
            raise InputError("a ladder has no capacitors; leave out --c, --com-c and --unfiltered")
        tau = self._half_slot / _LADDER_TAUS
        driver = (self._drivers[0].mean + self._drivers[1].mean) / 2
        weights = [float(weight) for weight in ladder_weights(self._modes[0].bias)]
        loads = zip(scales, self._loads, strict=True)
        ohms = [scale * tau / (load + STRAY_FARADS) for scale, load in loads]
        # M_SEG carries every segment's current, so its driver adds to each second resistor.
        wires = [
            corner.driver(self._circuit.wire_outputs, self._circuit.volts) for corner in CORNERS
        ]
        wire_ohms = (wires[0].mean + wires[1].mean) / 2 * self._source.part.segment_count
        sags = wire_ohms * (1 - weights[0]) / ohms[0], 0
        lower = [sag + _TRIM_STEP * trim for sag, trim in zip(sags, trims, strict=True)]
        lines = zip(self._fixed, weights, ohms, lower, (M_SEG, M_COM), strict=True)
        return [_ladder(*line, driver) for line in lines]

    def _deciding_modes(self, modes: Sequence[DriveMode]) -> list[DriveMode]:
        """Also the contrast steps that are rounded most, since slow lines add to their error."""

        def rounding(mode: DriveMode) -> float:
            half = self._source.paced(mode).half_slot_ticks
            return shown_ticks(half, mode.contrast) / half / mode.contrast**2

        extremes = min(modes, key=rounding), max(modes, key=rounding)
        return list(dict.fromkeys([*super()._deciding_modes(modes), *extremes]))

    def _hardest(self, circuit: Circuit) -> Circuit:
        return circuit.with_dots(circuit.dot_range[1]) if circuit.dot_range else circuit

    def _cost(self, readings: Sequence[Reading]) -> float:
        share, amps = min(r.share_of_original for r in readings), max(r.amps for r in readings)
        surplus = 100 * max(share - _GOOD_SHARE, 0)
        return super()._cost(readings) + surplus + amps / _AMPS_PER_PERCENT


def _filter(fixed: FixedValues, load: float, tau: float, min_ohms: float) -> Network:
    """The filter that brings a line with `load` farads of dots nearest the time constant."""
    ohms, farads = fixed
    if ohms is None:
        wanted = nearest(E12, min(max(_CAPACITOR_TO_LOAD * load, _MIN_FARADS), MAX_C0G_FARADS))
        ohms = tau / ((wanted if farads is None else farads) + load + STRAY_FARADS)
        if farads is None and ohms >= min_ohms:
            farads = wanted
        ohms = nearest(E12, max(ohms, min_ohms))
    if farads is None:
        # Without a resistor, a capacitor would only short the pin.
        missing = max(tau / ohms - load - STRAY_FARADS, _MIN_FARADS) if ohms else 0
        farads = missing and nearest(E12, min(missing, MAX_C0G_FARADS))
    return Network(ohms, farads)


def _ladder(
    fixed: FixedValues, weight: float, ohms: float, trim: float, wire: str, driver: float
) -> Network:
    """A pair of about `ohms` in parallel that gives the output a share of `weight` in the level.

    The output's own resistance is part of the first. `trim` lowers the second by that share, to
    make up for the sag of its wire.
    """
    if weight == 1:
        return Network(nearest(E12, max(ohms, _MIN_OHMS)) if fixed.ohms is None else fixed.ohms)
    ratio, fine = weight / (1 - weight) / (1 + trim), (*E24, *E96)
    if fixed.ohms is not None:
        pairs = [(fixed.ohms, nearest(fine, (fixed.ohms + driver) * ratio))]
    else:
        wanted = min(max(ohms, _MIN_OHMS) / (1 - weight), MAX_PRECISE_OHMS)
        stocked = stocked_ohms(PRECISE_TOLERANCE)
        shunts = sorted(stocked, key=lambda shunt: abs(log(shunt / wanted)))[:_SHUNTS_TRIED]
        pairs = [
            (min(stocked, key=lambda series: abs(series + driver - shunt / ratio)), shunt)
            for shunt in shunts
        ]
    series, shunt = min(pairs, key=lambda pair: abs(log(pair[1] / (pair[0] + driver) / ratio)))
    return Network(series, 0, shunt, wire, PRECISE_TOLERANCE)


def _worst_modes(source: Source, modes: Sequence[DriveMode]) -> list[DriveMode]:
    """For each bias, the shortest slots at the ends of the contrast range."""
    worst = []
    for bias in sorted({mode.bias for mode in modes}):
        of_bias = [mode for mode in modes if mode.bias == bias]
        short = min(of_bias, key=lambda mode: (source.paced(mode).half_slot_ticks, -mode.duty))
        # The first step that blanks draws the most current.
        contrasts = sorted({mode.contrast for mode in of_bias})
        worst += [short._replace(contrast=n) for n in sorted({contrasts[0], *contrasts[-2:]})]
    return worst


def budget_used(readings: Sequence[Reading]) -> float:
    """The largest share of any limit that is used. Above 1, the circuit fails."""
    return max(
        max(
            (1 - reading.share_of_original) / (1 - MIN_RATIO_SHARE),
            reading.contrast_error.value / MAX_CONTRAST_ERROR,
            reading.dc.value / MAX_DC_VOLTS,
        )
        for reading in readings
    )


def _descend(cost: Callable[[_Steps], float], best: _Steps, strides: Sequence[int]) -> _Steps:
    """From `best`, find steps at which no step of one, or of the first two together, costs less."""
    count = len(best)
    moves = [tuple(int(n in axes) for n in range(count)) for axes in (*zip(range(count)), (0, 1))]
    for size in strides:
        start = None
        while best != start:
            start = best
            for move, sign in product(moves, (size, -size)):
                while True:
                    trial = tuple(at + sign * step for at, step in zip(best, move, strict=True))
                    if cost(trial) >= cost(best):
                        break
                    best = trial
    return best
