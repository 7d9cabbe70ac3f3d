"""The result of the glass check: a circuit's figures, and whether they are within the limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lc758xx.boards.circuit.netlist import Netlist
from lc758xx.boards.circuit.stages import GlassStage
from lc758xx.sim.analog.assessment import Reading, failures, measure
from lc758xx.sim.analog.circuit import Circuit, Network


def worst_figures(readings: Sequence[Reading]) -> dict[str, Any]:
    """The mode with the lowest ratio, with the highest DC, error and power of any mode."""
    worst = min(readings, key=lambda reading: reading.share_of_original)
    dc = max((reading.dc for reading in readings), key=lambda found: found.value)
    error = max((reading.contrast_error for reading in readings), key=lambda found: found.value)
    return {
        **worst.mode._asdict(),
        "frame_hz": worst.frame_hz,
        "lit_rms": worst.lit.value,
        "dark_rms": worst.dark.value,
        "ratio": worst.ratio,
        "ideal_ratio": worst.ideal_ratio,
        "share_of_ideal": worst.share,
        "share_of_original": worst.share_of_original,
        "dot_farads": worst.dot_farads,
        "corner": worst.corner,
        "dc": dc.value,
        "dc_corner": str(dc),
        "contrast_error": error.value,
        "contrast_corner": str(error),
        "power": max(reading.power for reading in readings),
        "rail_ma": max(reading.amps for reading in readings) * 1e3,
    }


def _network(network: Network) -> dict[str, Any]:
    return {name: value for name, value in network._asdict().items() if name != "wire"}


@dataclass(frozen=True)
class Findings:
    """A circuit behind a drive stage, and the voltages that they put on the glass."""

    stage: GlassStage
    circuit: Circuit
    readings: Sequence[Reading]
    #: The lowest and the highest capacitance of a lit dot that were tried, and passed.
    passing_range: tuple[float, float] | None = None

    @property
    def failures(self) -> list[str]:
        return failures(self._by_frame())

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def worst(self) -> Reading:
        """The reading with the lowest on/off ratio."""
        return min(self._by_frame(), key=lambda reading: reading.share_of_original)

    def _by_frame(self) -> list[Reading]:
        """A steady frame makes several modes equal. The one that it really runs comes first."""
        return sorted(self.readings, key=lambda r: r.mode != self.stage.source.paced(r.mode))

    @property
    def rail_ma(self) -> float:
        return max(reading.amps for reading in self.readings) * 1e3

    @property
    def unchecked(self) -> list[str]:
        """The figures behind these findings that were not read in their maker's document."""
        return self.stage.unchecked(self.circuit.volts)

    def faults_of(self, built: Netlist) -> list[str]:
        """Repeat the checks on the circuit as it was read back from a board's layout."""
        circuit = built.circuit(self.circuit)
        modes = list(dict.fromkeys(each.mode for each in self.readings))
        readings = measure(self.stage.source, circuit, modes)
        return [*built.overstressed(), *failures(readings)]

    def as_data(self) -> dict[str, Any]:
        """Plain data for JSON, in SI units unless a name says otherwise."""
        stage, circuit = self.stage, self.circuit
        asleep = stage.sleep_current(circuit.volts)
        return {
            "part": stage.part.name,
            "drive": stage.name,
            "chains": stage.chains_data,
            "clock_hz": stage.clock_hz,
            "steady_frame": stage.drive.pacing.steady,
            "pwm_step": stage.source.step,
            "volts": circuit.volts,
            "segment_filter": _network(circuit.segment),
            "common_filter": _network(circuit.common),
            "dot_farads": circuit.dot_farads,
            "dot_range": circuit.dot_range,
            "passing_range": self.passing_range,
            "track_ohms": circuit.tracks._asdict(),
            "skew": circuit.edge_skew(),
            "rail_ma": self.rail_ma,
            "asleep_ma": asleep.typical * 1e3,
            "asleep_most_ma": asleep.maximum * 1e3,
            "unchecked": self.unchecked,
            "passed": self.passed,
            "failures": self.failures,
            "worst": worst_figures(self._by_frame()),
            "modes": [worst_figures([reading]) for reading in self.readings],
        }
