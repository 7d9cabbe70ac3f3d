"""The course's figures. Each is drawn from a simulation of the gateware."""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lc758xx.boards.circuit.stages import DirectPwm
from lc758xx.gateware import DirectDrive
from lc758xx.parts import get_part
from lc758xx.sim import Bench
from lc758xx.sim.analog.assessment import measure, states
from lc758xx.sim.analog.circuit import TYPICAL, Circuit, Network
from lc758xx.sim.analog.modes import DriveMode
from lc758xx.sim.bench.record import Record
from lc758xx.sim.bench.run import Run
from lc758xx.sim.instructions import segment_transfers
from lc758xx.sim.signals import CE, CL, DI, Change, Edges
from lc758xx.sim.traffic.script import load_script
from lc758xx.sim.views.pictures.image import draw

SCRIPTS = Path(__file__).resolve().parents[2] / "examples" / "course"
BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#666666"
US, MS = 1e3, 1e6

#: Times in nanoseconds, and the level from each on.
Trace = tuple[np.ndarray, np.ndarray]


def generate(folder: Path) -> None:
    for lesson in (bus, characters, multiplexing, pwm, ladder, keys, verification):
        lesson().savefig(folder / f"course-{lesson.__name__}.png", metadata={"Software": None})


class Probe:
    """Records a bench's pins from power-on."""

    def __init__(self, part: str, engine: str = "compiled") -> None:
        self.bench = Bench(part, engine)
        self._edges = [(0, self.bench.bus)]
        self._changes = [Change(0, self.bench.outputs)]
        self.bench.watch(self)

    def observe(self, edges: Edges, changes: list[Change], until: int) -> None:
        self._edges += zip(edges.times.tolist(), edges.states.tolist(), strict=True)
        self._changes += changes

    def play(self, script: str) -> Record:
        run = Run(self.bench, "compiled")
        run.play(load_script(SCRIPTS / script, self.bench.part))
        return run.finish()

    def __getitem__(self, name: str) -> Trace:
        if mask := {"CE": CE, "CL": CL, "DI": DI}.get(name):
            points = [(time, bool(state & mask)) for time, state in self._edges]
        elif name == "DO":
            points = [(time, not outputs.do_low) for time, outputs in self._changes]
        else:
            pin = next(n for n, pin in enumerate(self.bench.part.outputs) if name in pin.names)
            points = [(time, outputs.level(pin)) for time, outputs in self._changes]
        times, levels = np.array([*points, (self.bench.now, points[-1][1])]).T
        return times, levels


def _edges(trace: Trace, direction: int) -> np.ndarray:
    times, levels = trace
    return times[1:][direction * np.diff(levels) > 0]


def _figure(height: float) -> Figure:
    return Figure(figsize=(8.5, height), dpi=100, layout="constrained")


def _logic(traces: dict[str, Trace], start: float, end: float, unit: float) -> tuple[Figure, Axes]:
    """A timing diagram. The first trace swings from 0 to 1, and the others lie below it."""
    figure = _figure(1 + 0.42 * len(traces))
    axes = figure.subplots()
    for row, (times, levels) in enumerate(traces.values()):
        axes.step((times - start) / unit, levels - 1.5 * row, where="post", color=BLUE, lw=1.3)
    axes.set_yticks(0.5 - 1.5 * np.arange(len(traces)), list(traces))
    axes.set(xlim=(0, (end - start) / unit), xlabel="µs" if unit == US else "ms")
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(left=False)
    return figure, axes


def _span(axes: Axes, start: float, end: float, label: str) -> None:
    axes.annotate("", (start, 1.4), (end, 1.4), arrowprops={"arrowstyle": "<->", "color": GREY})
    axes.text((start + end) / 2, 1.6, label, ha="center", va="bottom")
    axes.set_ylim(top=2.4)


def bus() -> Figure:
    probe = Probe("lc75818")
    transfer = probe.play("bus.ccb").transfers[-1].transfer
    rises = _edges(probe["CL"], +1)[-8 - transfer.bits :]
    start = rises[0] - 1500
    traces = {name: probe[name] for name in ("CE", "CL", "DI")}
    figure, axes = _logic(traces, start, transfer.end + 1000, US)
    sent = transfer.address | transfer.data << 8
    places = (rises - start) / US
    for bit, place in enumerate(places):
        axes.vlines(place, -3.2, -1.5, color=GREY, lw=0.5, linestyle=":")
        axes.text(place, -3.3, str(sent >> bit & 1), ha="center", va="top", color=ORANGE)
    for byte, group in enumerate(places.reshape(-1, 8)):
        label = f"{'data' if byte else 'address'} {sent >> 8 * byte & 0xFF:02X}H"
        _span(axes, group[0] - 0.5, group[-1] + 0.5, label)
    axes.set_ylim(bottom=-4.1)
    return figure


def characters() -> Figure:
    result = Probe("lc75818").play("characters.ccb")
    figure = _figure(3.9)
    for axes, shot, step in zip(figure.subplots(3), result.shots, result.shot_steps, strict=False):
        axes.imshow(draw(result.part, shot.pixels))
        axes.set_title(step.comment if step else "", loc="left", fontsize=10)
        axes.set_axis_off()
    return figure


def multiplexing() -> Figure:
    probe = Probe("lc75853")
    probe.bench.write(segment_transfers("lc75853", lit=[1]))
    probe.bench.wait(0.04)
    (times, com), s1, s2 = probe["COM1"], probe["S1"][1], probe["S2"][1]
    start, end = times[(com == 1) & (s1 == 0)][:2]
    rms = probe.bench.glass.rms()[0]
    panels = {
        "COM1": (com, GREY),
        "S1": (s1, GREY),
        "S2": (s2, GREY),
        f"COM1 - S1\nlit: {rms[0]:.3f} RMS": (com - s1, BLUE),
        f"COM1 - S2\ndark: {rms[1]:.3f} RMS": (com - s2, ORANGE),
    }
    figure = _figure(5.6)
    rows = figure.subplots(5, sharex=True, height_ratios=[1, 1, 1, 1.8, 1.8])
    borders = np.linspace(0, (end - start) / MS, 4)
    for axes, (label, (levels, colour)) in zip(rows, panels.items(), strict=True):
        axes.step((times - start) / MS, levels, where="post", color=colour)
        axes.axvspan(*borders[:2], color=BLUE, alpha=0.07)
        lowest = 0 if colour == GREY else -1
        axes.set_yticks(np.arange(3 * lowest, 4) / 3, minor=True)
        axes.set(ylim=(lowest - 0.12, 1.12), yticks=range(lowest, 2))
        axes.set_ylabel(label, rotation=0, ha="right", va="center")
        axes.grid(axis="y", which="both", alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    for slot, middle in enumerate((borders[:-1] + borders[1:]) / 2, start=1):
        rows[0].text(middle, 1.25, f"COM{slot}'s slot", ha="center")
    rows[-1].set(xlim=borders[[0, -1]], xlabel="ms")
    return figure


def pwm() -> Figure:
    stage = DirectPwm(get_part("lc75818"), DirectDrive())
    source = stage.source
    mode = DriveMode(duty=8, bias=4, frame_ticks=3072, contrast=100)

    def circuit(ohms: float) -> Circuit:
        each = Network(ohms, 470e-12)
        return replace(stage.circuit(8), segment=each, common=each)

    figure = _figure(3.4)
    pulses, ratios = figure.subplots(1, 2)
    state = states(source, circuit(10e3), mode)[0]
    micros = np.linspace(-8, 24, 3000)
    times = state.period / 16 + micros * 1e-6
    pulses.plot(micros, state.pin_volts(2, times), color=GREY, lw=0.7, alpha=0.5)
    pulses.plot(micros, state.line_volts(2, times), color=BLUE)
    pulses.set(xlabel="µs from the middle of the slot", ylabel="V")
    pulses.set_title("An unselected COM, with 10 kΩ and 470 pF", fontsize=10)

    ohms = np.geomspace(100, 1e6, 25)
    readings = [measure(source, circuit(value), [mode], corners=[TYPICAL])[0] for value in ohms]
    ratios.semilogx(ohms, [reading.ratio for reading in readings], color=BLUE)
    ratios.axhline(readings[0].ideal_ratio, color=ORANGE, linestyle="--", label="ideal levels")
    ratios.set(xlabel="R in Ω, with 470 pF", ylabel="on/off ratio")
    ratios.set_title("The worst dots, for each filter", fontsize=10)
    ratios.legend(frameon=False, loc="lower center")
    for axes in pulses, ratios:
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def ladder() -> Figure:
    script = runpy.run_path(str(SCRIPTS / "ladder.py"))
    words, m_seg, m_com = zip(*script["half_slots"](), strict=True)
    figure = _figure(3.4)
    columns = figure.subplots(3, 2, sharex=True, height_ratios=(1, 1, 3)).T
    for column, name, wire, m, bit_quarters in (
        (columns[0], "COM2", "M_COM", m_com, 3),
        (columns[1], "S1", "M_SEG", m_seg, 2),
    ):
        bits = np.array([word >> script[name] & 1 for word in words])
        line = bit_quarters * bits + (4 - bit_quarters) * np.array(m)
        for axes, levels, label in zip(column, (bits, m, line), ("bit", wire, name), strict=True):
            colour = BLUE if label == name else GREY
            axes.stairs(levels, np.arange(7) / 2, baseline=None, color=colour, lw=1.5)
            axes.set(ylabel=label, yticks=[0, 1], xlim=(0, 3))
            axes.margins(y=0.1)
            axes.spines[["top", "right"]].set_visible(False)
        axes.set_yticks(range(5), ["0", "1/4", "2/4", "3/4", "1"])
        axes.set_xticks([0.5, 1.5, 2.5], [f"COM{n}'s slot" for n in (1, 2, 3)])
        title = f"{name} = {bit_quarters}/4 of its bit + {4 - bit_quarters}/4 of {wire}"
        column[0].set_title(title, fontsize=10)
    return figure


def keys() -> Figure:
    probe = Probe("lc75818")
    result = probe.play("keys.ccb")
    names = [*(f"KS{n}" for n in range(1, 7)), "DO", "CE"]
    end = result.reads[0].time * 1e9 + 2 * MS
    figure, axes = _logic({name: probe[name] for name in names}, 0, end, MS)
    moves = [1e3 * time for time, step in result.steps if hasattr(step, "keys")]
    for down, up in zip(moves[::2], moves[1::2], strict=True):
        axes.axvspan(down, up, color=ORANGE, alpha=0.1)
        _span(axes, down, up, "KD7 down")
    axes.text(_edges(probe["DO"], -1)[0] / MS - 0.3, -8.7, "request", ha="right", color=ORANGE)
    axes.text(result.reads[0].time * 1e3 - 0.4, -10.2, "read", ha="right", color=ORANGE)
    return figure


def verification() -> Figure:
    probes = {"model": Probe("lc75818", "model"), "gateware": Probe("lc75818")}
    for probe in probes.values():
        read = probe.play("keys.ccb").transfers[-1].transfer
    traces = {"CE": probe["CE"], "CL": probe["CL"]}
    traces |= {f"DO, {name}": probe["DO"] for name, probe in probes.items()}
    return _logic(traces, read.start - 2 * US, read.start + 28 * US, US)[0]
