"""The direct drive stage's PWM, before and after the recommended filters.

`lc758xx.sim.analog` calculates both. This module only samples them.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from lc758xx.parts import Part
from lc758xx.sim.analog.circuit import Circuit, Network
from lc758xx.sim.analog.modes import DriveMode
from lc758xx.sim.analog.source import Source
from lc758xx.sim.analog.steady_state import SteadyState
from lc758xx.sim.analog.waveform import Bits, Floats
from lc758xx.sim.views.report.traces import pattern_of, rms_across, rounded_times, thousandths
from lc758xx.support.units import format_si

#: Gives a part's direct drive stage and its filters, which `boards/` chooses.
CircuitFor = Callable[[Part], tuple[Source, Circuit]]

#: Where each half slot is sampled: densely while the filter settles.
_SAMPLE_PLACES = np.linspace(0, 1, 14, endpoint=False) ** 2.5
#: The close-up around the end of a slot, in PWM steps.
_CLOSE_UP_STEPS = -8, 32


def add_pwm(
    waves: dict[str, Any], source: Source, circuit: Circuit, mode: DriveMode, dots: Bits
) -> None:
    """Add the raw and filtered traces to the ideal `waves` of the columns ``dots[com, n]``."""
    typical = circuit.at_corner(source.part, mode.duty)
    slot, width = source.slot(mode), len(typical.segments)
    waves |= {"circuit": _describe(source, circuit), "closeUps": {}}
    for first in range(0, dots.shape[1], width):
        # The columns are repeated to fill the glass, so that the COM lines have their full load.
        batch = dots[:, first : first + width]
        state = SteadyState(typical, slot, batch[:, np.arange(width) % batch.shape[1]])
        probe = _Probe(state, circuit.volts, source.step, mode)
        waves["times"]["filtered"] = rounded_times(probe.frame_times)
        for row, common in enumerate(waves["commons"]):
            common["filtered"] = probe.frame(row)
        for index, column in enumerate(batch.T):
            entry = waves["columns"][pattern_of(column)]
            entry["filtered"] = probe.frame(mode.duty + index)
            entry["rms"] |= probe.rms(index)
        # Where a slot ends, the lines depend only on its dot and the one below.
        for row, index in np.ndindex(batch.shape):
            pair = pattern_of(batch[[row, (row + 1) % mode.duty], index])
            if pair not in waves["closeUps"]:
                waves["closeUps"][pair] = probe.close_up(row, index)


def _quantity(value: float, unit: str) -> str:
    return format_si(value, unit).replace(" u", " µ").replace(" ", "\N{NO-BREAK SPACE}")


def _describe(source: Source, circuit: Circuit) -> str:
    def values(rc: Network) -> str:
        return f"{_quantity(rc.ohms, 'Ω')} and {_quantity(rc.farads, 'F')}"

    return (
        f"The pulses are the direct drive stage's at {source.clock_hz / 1e6:g} MHz. "
        f"The recommended filters have {values(circuit.segment)} on each segment line, and "
        f"{values(circuit.common)} on each COM line. A lit dot is taken as "
        f"{_quantity(circuit.dot_farads, 'F')}. Each RMS is over a whole frame."
    )


class _Probe:
    """Reads a steady state in fractions of the LCD supply. COM lines count first, then segments."""

    def __init__(self, state: SteadyState, volts: float, step: float, mode: DriveMode) -> None:
        self._state, self._volts, self._step, self._mode = state, volts, step, mode
        halves = 2 * mode.duty
        places = np.r_[np.add.outer(np.arange(halves), _SAMPLE_PLACES).ravel(), halves]
        self.frame_times = places * state.period / halves
        self._durations = np.diff(state.edge_times, append=state.period)
        self._middles = state.edge_times + self._durations / 2
        self._commons = np.array([self._raw(row, self._middles) for row in range(mode.duty)])

    def frame(self, line: int) -> list[int]:
        """Samples so far apart would alias the ripple, so each is the mean of a PWM period."""
        last_period = -self._step * self._mode.bias * np.arange(12) / 12
        times = np.add.outer(self.frame_times, last_period)
        return thousandths(self._filtered(line, times.ravel()).reshape(times.shape).mean(axis=1))

    def rms(self, segment: int) -> dict[str, list[float]]:
        pulses = self._raw(self._mode.duty + segment, self._middles)
        return {
            "raw": rms_across(self._commons, pulses, self._durations),
            "filtered": (self._state.rms[:, segment] / self._volts).round(5).tolist(),
        }

    def close_up(self, row: int, segment: int) -> dict[str, Any]:
        """A dot's lines around the end of its own slot, which becomes time 0."""
        state, duty = self._state, self._mode.duty
        moment = (row + 1) * state.period / duty
        start, end = (steps * self._step for steps in _CLOSE_UP_STEPS)
        edges = np.r_[state.edge_times, state.edge_times + state.period] - moment
        edges = np.r_[start, edges[(edges > start) & (edges < end)]]
        middles = edges + np.diff(edges, append=end) / 2
        times = np.union1d(edges, np.linspace(start, end, 120))
        lines = {"com": row, "seg": duty + segment}
        return {
            kind: {"times": rounded_times(shown)}
            | {name: thousandths(read(line, moment + sampled)) for name, line in lines.items()}
            for kind, read, shown, sampled in (
                ("raw", self._raw, edges, middles),
                ("filtered", self._filtered, times, times),
            )
        }

    def _raw(self, line: int, times: Floats) -> Floats:
        return self._state.pin_volts(line, times) / self._volts

    def _filtered(self, line: int, times: Floats) -> Floats:
        return self._state.line_volts(line, times) / self._volts
