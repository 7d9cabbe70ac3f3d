"""Plots the voltages on the glass."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lc758xx.sim.analog.assessment import MIN_RATIO_SHARE, Reading
from lc758xx.sim.analog.modes import DriveMode
from lc758xx.sim.analog.steady_state import SteadyState
from lc758xx.support.files import replacing

_BLUE, _ORANGE, _GREY, _RED = "#0072b2", "#e69f00", "#555555", "#d55e00"
_FRAME_SAMPLES = 6000


def save_plot(path: Path, title: str, state: SteadyState, readings: Sequence[Reading]) -> None:
    """The waveforms of `state`, and the ratio in every mode."""
    figure = Figure(figsize=(11, 8), dpi=100, layout="constrained")
    figure.suptitle(title, parse_math=False)
    axes = figure.subplot_mosaic([["lines"] * 2, ["dots"] * 2, ["pulses", "ratios"]])
    _draw_frame(axes["lines"], axes["dots"], state)
    _draw_pulses(axes["pulses"], state)
    _draw_ratios(axes["ratios"], readings)
    for panel in axes.values():
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.2)
    with replacing(path) as draft:
        figure.savefig(draft, format="png", metadata={"Software": None})


def _legend(axes: Axes) -> None:
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)


def _draw_frame(lines: Axes, dots: Axes, state: SteadyState) -> None:
    duty = len(state.dots)
    # Uneven samples show the ripple as a band. Even ones would beat with it.
    places = np.arange(_FRAME_SAMPLES) + np.random.default_rng(0).random(_FRAME_SAMPLES)
    times = places * state.period / _FRAME_SAMPLES
    for name, label, colour in (("lit", "weakest lit", _BLUE), ("dark", "strongest dark", _ORANGE)):
        row, column = state.worst_dots[name]
        com, segment = state.line_volts(row, times), state.line_volts(duty + column, times)
        label = f"{label}: {state.rms[row, column]:.3f} V RMS"
        dots.plot(times * 1e3, com - segment, color=colour, linewidth=0.8, label=label)
        if name == "lit":
            lines.plot(times * 1e3, com, color=_BLUE, linewidth=0.8, label=f"COM{row + 1}")
            lines.plot(times * 1e3, segment, color=_GREY, linewidth=0.8, label="segment")
    for axes, title in ((lines, "The lines of a lit dot"), (dots, "Across the dots")):
        axes.set_title(title, loc="left")
        axes.set(xlabel="ms", ylabel="V", xlim=(0, state.period * 1e3))
        _legend(axes)


def _draw_pulses(axes: Axes, state: SteadyState) -> None:
    """COM2 as the polarity turns, while COM1 is selected."""
    middle = state.period / (2 * len(state.dots))
    times = np.linspace(-2, 5, 3000) * min(state.slowest_tau, middle / 5)
    pin, line = state.pin_volts(1, middle + times), state.line_volts(1, middle + times)
    axes.plot(times * 1e6, pin, color=_GREY, alpha=0.4, linewidth=0.8, label="pin")
    axes.plot(times * 1e6, line, color=_BLUE, label="line")
    axes.set_title("COM2 as the polarity turns", loc="left")
    axes.set(xlabel="µs", ylabel="V")
    _legend(axes)


def _draw_ratios(axes: Axes, readings: Sequence[Reading]) -> None:
    curves: dict[DriveMode, list[Reading]] = {}
    for reading in readings:
        curves.setdefault(reading.mode._replace(contrast=0), []).append(reading)
    for curve in curves.values():
        points = ((r.mode.contrast, 100 * r.share_of_original) for r in curve)
        contrasts, shares = zip(*points, strict=True)
        axes.plot(contrasts, shares, ".-", color=_BLUE, linewidth=0.6)
    axes.axhline(100 * MIN_RATIO_SHARE, color=_RED, linestyle="--", label="limit")
    axes.set_title("On/off ratio, by duty and frame rate", loc="left")
    is_ideal = readings[0].original_ratio == readings[0].ideal_ratio
    axes.set(xlabel="contrast setting, %", ylabel="% of ideal" if is_ideal else "% of original")
    axes.set_ylim(top=100)
    _legend(axes)
