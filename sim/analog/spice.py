"""The circuit and the glass as an ngspice netlist, with every line and every dot."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil

import numpy as np

from lc758xx.sim.analog.circuit import NO_TRACKS, STRAY_FARADS, CornerCircuit, Driver
from lc758xx.sim.analog.steady_state import TRACK_FARADS, WIRE_KINDS, SteadyState
from lc758xx.sim.analog.waveform import KINDS, Bits, Waveform

# An edge lasts one time step, which must be short beside a PWM step and every time constant.
_STEPS_PER_PULSE = 16
_STEPS_PER_TAU = 64
# Unfiltered lines would otherwise take hours.
_MAX_STEPS_PER_PULSE = 128
# A ladder's pulses are half a slot long, and need more than that.
_MIN_STEPS_PER_SLOT = 2048
# The lines start from 0 V, and are given this many time constants to settle.
_SETTLING_TAUS = 12
_POINTS_PER_ROW = 4


def netlist(title: str, circuit: CornerCircuit, slot: Waveform, dots: Bits) -> str:
    """Run it with ``ngspice -b``. It measures the worst dots, and the power."""
    state = SteadyState(circuit, slot, dots)
    duty, width = dots.shape
    commons = [f"com{row + 1}" for row in range(duty)]
    segments = [f"seg{column + 1}" for column in range(width)]
    networks = [*circuit.commons, *circuit.segments]
    # The tracks add time constants that are too short to matter.
    bare = SteadyState(replace(circuit, tracks=NO_TRACKS), slot, dots)
    step = _time_step(slot, bare.fastest_tau)
    sources, pins = _pins(slot.period, dots, step)
    lines = [
        f"* {title}",
        "",
        "* One COM slot of each kind of output, as the gateware makes it.",
        *_sources(KINDS, slot.skewed(circuit.skew), circuit.volts, step),
        "",
        "* Which slot it is, and so which kind each output carries.",
        *sources,
        "",
        "* Each line's parts, with the output's own resistance and the stray capacitance.",
    ]
    loads: dict[str, float] = defaultdict(float)
    wire_loads: dict[str, float] = defaultdict(float)
    for name, pin, network in zip(commons + segments, pins, networks, strict=True):
        lines += [
            _output(name, pin, network.ohms, circuit.line_driver, circuit.volts),
            f"C{name} {name} 0 {network.farads + STRAY_FARADS:.6g}",
        ]
        loads[pin] += 1 / (network.ohms + circuit.line_driver.mean)
        if network.wire:
            lines.append(f"Rwire_{name} {name} {network.wire} {network.shunt_ohms:.6g}")
            wire_loads[network.wire] += 1 / network.shunt_ohms
    for wire, siemens in wire_loads.items():
        pin = f"pin_{wire}"
        lines += [
            f"B{pin} {pin} 0 V = v({KINDS[WIRE_KINDS[wire]]})",
            _output(wire, pin, 0, circuit.wire_driver, circuit.volts),
        ]
        loads[pin] = siemens
    if any(circuit.tracks):
        lines += ["", "* The tracks on the glass."]
        for names, ohms in (commons, circuit.tracks.common), (segments, circuit.tracks.segment):
            for n, name in enumerate(names):
                names[n] = far = f"{name}_dots"
                lines += [
                    f"Rtrack_{name} {name} {far} {ohms or 1:g}",
                    f"C{far} {far} 0 {TRACK_FARADS}",
                ]
    lines += ["", "* The dots."]
    for (row, column), c in np.ndenumerate(circuit.dot_values(dots)):
        lines.append(f"Cdot{row + 1}_{column + 1} {commons[row]} {segments[column]} {c:.6g}")

    start = ceil(_SETTLING_TAUS * state.slowest_tau / slot.period) * slot.period
    window = f"from={start:.9g} to={start + state.period:.9g}"
    lines += ["", "* The worst dots. Each comment gives what lc758xx found."]
    for name, (row, column) in state.worst_dots.items():
        function, value = ("avg", state.dc) if name == "dc" else ("rms", state.rms)
        lines += [
            f"E{name} across_{name} 0 {commons[row]} {segments[column]} 1",
            f".meas tran {name} {function} v(across_{name}) {window} ; {value[row, column]:.6g} V",
        ]
    # The second term gives back what the slow edges save over real ones.
    supplied = (
        f"v({pin}) * (-i(B{pin}) + ({circuit.volts:g} - v({pin})) * {siemens:.6g})"
        for pin, siemens in loads.items()
    )
    lines += [
        "Bpower supplied 0 V = " + " +\n+ ".join(supplied),
        f".meas tran power avg v(supplied) {window} ; {state.power:.6g} W",
        "",
        ".save v(across_lit) v(across_dark) v(across_dc) v(supplied)",
        f".tran {step:.3g} {start + state.period:.9g} 0 {step:.3g} uic",
        ".end",
    ]
    return "\n".join(lines) + "\n"


def _output(line: str, pin: str, ohms: float, driver: Driver, volts: float) -> str:
    """A resistor of `ohms`, and the output's own, which depends on its level."""
    if driver.high == driver.low:
        return f"R{line} {pin} {line} {ohms + driver.low:.6g}"
    if not ohms:
        # Such a node follows a slow edge at once, so the edge must keep its own shape.
        resistance = f"{driver.low:.6g} + v({pin}) * ({(driver.high - driver.low) / volts:.6g})"
        return f"Bout_{line} {pin} {line} I = v({pin}, {line}) / ({resistance})"
    # Both transistors conduct during a slow edge, in shares that keep the charge of a real edge.
    high = f"({volts:g} - v({line})) / {ohms + driver.high:.6g} * v({pin})"
    low = f"v({line}) / {ohms + driver.low:.6g} * ({volts:g} - v({pin}))"
    return f"Bout_{line} {pin} {line} I = ({high} - {low}) / {volts:g}"


def _time_step(slot: Waveform, tau: float) -> float:
    pulse = float(np.median(slot.durations))
    step = np.clip(tau / _STEPS_PER_TAU, pulse / _MAX_STEPS_PER_PULSE, pulse / _STEPS_PER_PULSE)
    step = min(step, slot.period / _MIN_STEPS_PER_SLOT)
    return float(f"{step:.2g}")


def _sources(names: Sequence[str], wave: Waveform, volts: float, edge: float) -> Iterator[str]:
    """A repeating source for each line of `wave`, with edges that take `edge` seconds.

    ngspice steps over the corners of a source once it repeats. A pulse keeps its area all the
    same if its edges are exactly one time step long.
    """
    period = wave.period
    borders = np.r_[wave.starts - period, wave.starts, period]
    for name, levels in zip(names, wave.levels.T, strict=True):
        changes = wave.starts[levels != np.roll(levels, 1)]
        times = np.unique(np.r_[0, changes, (changes + edge) % period, period].round(12))
        area = np.r_[0, np.cumsum(np.tile(levels * wave.durations, 2))]
        means = (np.interp(times, borders, area) - np.interp(times - edge, borders, area)) / edge
        points = [f"{t:.10g} {v:g}" for t, v in zip(times, (means * volts).round(5), strict=True)]
        rows = (points[n : n + _POINTS_PER_ROW] for n in range(0, len(points), _POINTS_PER_ROW))
        yield f"V{name} {name} 0 PWL(" + "\n+ ".join(map(" ".join, rows)) + ") r=0"


def _pins(slot_seconds: float, dots: Bits, edge: float) -> tuple[list[str], list[str]]:
    """The sources, and the node that drives each line. Lines that are alike share one."""
    duty = len(dots)
    columns, column_of = np.unique(dots, axis=1, return_inverse=True)
    # For each source, the slots in which it is the selected COM or a lit segment.
    patterns = np.hstack([np.eye(duty, dtype=bool), columns]).T
    names = [f"active{n}" for n in range(len(patterns))]
    sources = list(_sources(names, Waveform(np.full(duty, slot_seconds), patterns.T), 1, edge))
    for n, active in enumerate(names):
        on, off = KINDS[:2] if n < duty else KINDS[2:]
        sources.append(f"Bpin{n} pin{n} 0 V = v({off}) + v({active}) * v({on}, {off})")
    return sources, [f"pin{n}" for n in (*range(duty), *(duty + column_of.ravel()))]
