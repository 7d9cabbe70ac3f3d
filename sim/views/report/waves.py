"""The waveforms of every dot that a run shows: ideal, as PWM, and filtered.

A segment line's waveform depends only on its column of dots, and a run has far fewer distinct
columns than dots. So the page gets one trace for each COM line and each distinct column, in
thousandths of the LCD supply.
"""

from collections import Counter, defaultdict
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from lc758xx.parts import InputError, Part
from lc758xx.parts.waveform import LEVELS
from lc758xx.sim.analog.modes import DriveMode
from lc758xx.sim.analog.waveform import Bits, Floats
from lc758xx.sim.bench.record import Record
from lc758xx.sim.bench.tracks import Drive, Track
from lc758xx.sim.signals import Pixels
from lc758xx.sim.views.report.pwm import CircuitFor, add_pwm
from lc758xx.sim.views.report.traces import pattern_of, rms_across, rounded_times, thousandths
from lc758xx.support.units import NS_PER_SECOND

# Each mode adds its traces to the page.
_MAX_PWM_MODES = 32
_LONGEST_PWM_HALF_SLOT = 5e-3


def describe_drives(
    record: Record, drives: Track[Drive | None], circuit_for: CircuitFor
) -> dict[Drive, dict[str, Any]]:
    part, limit = record.part, _MAX_PWM_MODES
    columns, lasted = _survey(record, drives)
    with_pwm = [
        mode
        for mode, _ in lasted.most_common()
        if mode.half_slot_ticks / part.oscillator_hz <= _LONGEST_PWM_HALF_SLOT
    ][:limit]

    waves = {}
    for mode, patterns in columns.items():
        dots = np.array([[dot == "1" for dot in pattern] for pattern in sorted(patterns)]).T
        waves[mode] = _ideal(part, mode, dots)
        if mode in with_pwm:
            try:
                add_pwm(waves[mode], *circuit_for(part), mode, dots)
            except InputError as error:  # A part file can describe what no drive stage can serve.
                waves[mode]["circuit"] = f"PWM is not calculated: {error}."
        else:
            waves[mode]["circuit"] = (
                f"PWM is calculated only for a run's {limit} longest-lasting modes, and for slots"
                f" of up to {2000 * _LONGEST_PWM_HALF_SLOT:g} ms."
            )
    return {
        drive: waves.get(_mode(drive), {"columns": {}})
        | {
            "duty": drive.duty,
            "label": _label(part, drive),
            "segments": "".join(str(drive.segments >> n & 1) for n in part.positions("segment")),
        }
        for drive in drives.values
        if drive
    }


def _mode(drive: Drive) -> DriveMode:
    return DriveMode(drive.duty, drive.bias, 2 * drive.duty * drive.half_slot_ticks, drive.contrast)


def _label(part: Part, drive: Drive) -> str:
    words = [f"1/{drive.duty} duty", f"1/{drive.bias} bias"]
    if ticks := _mode(drive).frame_ticks:
        words.append(f"{part.oscillator_hz / ticks:.1f} frames a second")
    if drive.contrast < 100:
        words.append(f"contrast {drive.contrast}%")
    return ", ".join(words)


def _survey(
    record: Record, drives: Track[Drive | None]
) -> tuple[dict[DriveMode, set[str]], Counter[DriveMode]]:
    """The columns that the glass showed in each mode, and how long each mode lasted."""
    pictures = {round(time * NS_PER_SECOND): pixels for time, pixels in record.frames}
    moments = sorted({*pictures, *drives.times})
    columns: dict[DriveMode, set[str]] = defaultdict(set)
    lasted = Counter[DriveMode]()

    @cache
    def columns_of(pixels: Pixels) -> frozenset[str]:
        return frozenset(map("".join, zip(*pixels, strict=True)))

    pixels = pictures[0]
    for time, until in pairwise([*moments, record.end]):
        pixels, drive = pictures.get(time, pixels), drives.at(time)
        if drive and drive.half_slot_ticks and drive.duty == len(pixels):
            columns[_mode(drive)] |= columns_of(pixels)
            lasted[_mode(drive)] += until - time
    return columns, lasted


def _ideal(part: Part, mode: DriveMode, dots: Bits) -> dict[str, Any]:
    levels = np.array(LEVELS[mode.bias]).T * mode.contrast / 100 / mode.bias
    selected, unselected, lit, dark = levels
    period = mode.frame_ticks / part.oscillator_hz

    def line(active: Bits, on: Floats, off: Floats) -> Floats:
        return np.where(active[:, None], on, off).ravel()

    commons = np.array([line(row, selected, unselected) for row in np.eye(mode.duty, dtype=bool)])
    segments = {pattern_of(column): line(column, lit, dark) for column in dots.T}
    return {
        "period": period,
        "times": {"ideal": rounded_times(np.linspace(0, period, 2 * mode.duty, endpoint=False))},
        "commons": [{"ideal": thousandths(common)} for common in commons],
        "columns": {
            pattern: {"ideal": thousandths(segment), "rms": {"ideal": rms_across(commons, segment)}}
            for pattern, segment in segments.items()
        },
    }
