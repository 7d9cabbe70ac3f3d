"""CSVs of voltages: those of oscilloscopes, and the analogue exports of logic analysers."""

import weakref
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, lru_cache
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lc758xx.sim.traffic.captures.readers.cells import is_filler, level_of, measure_of
from lc758xx.sim.traffic.captures.readers.csv_source import TOO_LONG_OR_WRONG_UNIT, CsvSource
from lc758xx.sim.traffic.captures.readers.table_layout import TableLayout
from lc758xx.sim.traffic.captures.readers.threshold import (
    Histogram,
    Slicer,
    Threshold,
    choose_thresholds,
    threshold_notes,
)
from lc758xx.sim.traffic.captures.source import Hints, Samples, unknown_bits
from lc758xx.support.errors import InputError
from lc758xx.support.text import quote
from lc758xx.support.units import LONGEST_NS, format_duration

# Beyond this many bytes, the parsed rows are kept in a temporary file for the second pass.
_IN_MEMORY = 16_000_000
_VOLT_UNITS = {"v": 1.0, "mv": 1e-3}
# How Tektronix and PicoScope write a sample that was off the screen.
_OFF_SCREEN = {"inf": np.inf, "+inf": np.inf, "-inf": -np.inf, "nan": np.nan, "": np.nan}
_OFF_SCREEN |= {"∞": np.inf, "-∞": -np.inf, "infinity": np.inf, "-infinity": -np.inf}

_Floats = NDArray[np.float64]


class ScopeSource(CsvSource):
    def __init__(self, path: Path, layout: TableLayout, hints: Hints) -> None:
        super().__init__(path, layout, hints)
        self._file = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115 - Closed by the finalizer.
        weakref.finalize(self, self._file.close)
        self._offsets: list[int] = []
        self._spacing = _Spacing()
        self._file_notes = self.notes

    def read(self, channels: Sequence[int], *, resting_high: int = 0) -> Iterator[Samples]:
        columns, thresholds = list(self.layout.channels), self._thresholds
        wires = [self.wires[channel] for channel in channels]
        slicers = {n: Slicer(thresholds[n]) for n, _ in wires if n in thresholds}
        named = ((self.layout.channels[n], thresholds[n]) for n in slicers)
        self.notes = self._file_notes + threshold_notes(named)
        spacing, count = self._spacing, 0
        for start in self._offsets:
            self._file.seek(start)
            times, table = np.load(self._file), np.load(self._file)
            levels = np.zeros(len(times), np.uint64)
            for place, (column, bit) in enumerate(wires):
                values = table[columns.index(column)]
                if column not in slicers:
                    levels |= (values.astype(np.uint64) >> bit & 1) << place
                    continue
                levels |= slicers[column].levels(values).astype(np.uint64) << place
                # One missing sample is too short to hide a pulse that the others would show.
                missing = np.isnan(values)
                levels[1:][missing[1:] & missing[:-1]] |= unknown_bits(1 << place, len(wires))
            kept = np.concatenate([[True], levels[1:] != levels[:-1]])
            kept[-1] = True
            rows = np.flatnonzero(kept)
            times = (
                (rows + count) * spacing.mean if spacing.rounded else times[rows] - spacing.first
            )
            yield Samples(np.rint(times).astype(np.int64), levels[rows])
            count += len(levels)

    @cached_property
    def _thresholds(self) -> dict[int, Threshold]:
        """By column. It parses the file, and keeps its rows."""
        layout, spacing, blanks = self.layout, self._spacing, 0
        histograms = {column: Histogram() for column in layout.volts}
        scales = np.array([layout.volts.get(column, 1.0) for column in layout.channels])
        for line, block in self.rows():
            times, values = self._parse(block, line)
            if not len(values):
                continue
            spacing.add(times)
            if spacing.last - spacing.first > LONGEST_NS:
                raise self.error(TOO_LONG_OR_WRONG_UNIT)
            with np.errstate(over="ignore"):
                volts = np.ascontiguousarray((values * scales).T, np.float32)
            blanks += int(np.isnan(volts).any(axis=0).sum())
            for column, samples in zip(layout.channels, volts, strict=True):
                if column in histograms:
                    histograms[column].add(samples)
            self._offsets.append(self._file.tell())
            np.save(self._file, times)
            np.save(self._file, volts)

        self.origin = round(spacing.first)
        if self.sample_period is None and (spacing.rounded or spacing.even):
            self.sample_period = Fraction(round(spacing.mean * 1000), 1000)
        if spacing.rounded:
            self._file_notes.append(
                "the times have too few digits to tell the rows apart, so the rows are taken to "
                f"be {format_duration(spacing.mean)} apart"
            )
        if blanks:
            self._file_notes.append(
                f"some rows lack a voltage ({blanks:,}), and keep the previous level"
            )
        chosen = choose_thresholds(list(histograms.values()), self.hints.threshold)
        return dict(zip(histograms, chosen, strict=True))

    def _parse(self, block: str, line: int) -> tuple[_Floats, _Floats]:
        """The rows' times in nanoseconds, and a row of the channels' values for each."""
        delimiter, column = self.layout.delimiter, self.layout.time_column
        columns = [*self.layout.channels, *([] if column is None else [column])]
        rows = (block if delimiter == "," else block.replace(",", ".")).split("\n")
        pods: Any = {n: lru_cache(1024)(pod.bits) for n, pod in self.layout.pods.items()} or None
        if self.unit and block.strip():
            with suppress(ValueError):  # The slow parser accepts more, and locates errors.
                table = np.loadtxt(
                    rows,
                    delimiter=delimiter,
                    usecols=columns,
                    converters=pods,
                    comments=None,
                    ndmin=2,
                )
                if column is None:
                    return self._counted(len(table)), table
                if (abs(table[:, -1]) < 1e20).all():
                    times = table[:, -1] * float(self.unit) + float(self.start)
                    if (np.diff(times, prepend=self._spacing.last) >= 0).all():
                        return times, table[:, :-1]
        return self._parse_slowly(rows, line)

    def _counted(self, rows: int) -> _Floats:
        return (np.arange(rows) + self._spacing.count) * float(self.unit or 0) + float(self.start)

    def _parse_slowly(self, rows: list[str], first_line: int) -> tuple[_Floats, _Floats]:
        layout, times, values = self.layout, [self._spacing.last], []
        for line, row in enumerate(rows, start=first_line):
            if is_filler(row, layout.delimiter):
                continue
            cells = dict(enumerate(map(str.strip, row.split(layout.delimiter))))
            try:
                if layout.time_column is not None:
                    times.append(self._time(cells.get(layout.time_column, ""), times[-1]))
                values.append([self._value(cells.get(n, ""), n) for n in layout.channels])
            except InputError as error:
                raise self.error(error.reason, line) from None
        counted = layout.time_column is None
        return self._counted(len(values)) if counted else np.array(times[1:]), np.array(values)

    def _time(self, stamp: str, before: float) -> float:
        number, suffix = measure_of(stamp) or ("nan", "")
        if not abs(float(number)) < 1e20:
            raise InputError(f"{quote(stamp)} is not a time")
        time = float(number) * float(self.unit_of(stamp, suffix)) + float(self.start)
        if time < before:
            raise InputError(
                f"time runs backwards at {quote(stamp)}; save one segment at a time, with its "
                "rows in order"
            )
        return time

    def _value(self, cell: str, column: int) -> float:
        if pod := self.layout.pods.get(column):
            return pod.bits(cell)
        if measure := measure_of(cell):
            number, unit = float(measure[0]), measure[1].lower()
            if not unit:
                return number
            if unit in _VOLT_UNITS:
                return number * _VOLT_UNITS[unit] / self.layout.volts[column]
        if level := level_of(cell):
            return np.nan if level == "x" else float(level)
        if cell.lower() in _OFF_SCREEN:
            return _OFF_SCREEN[cell.lower()]
        name = quote(self.layout.channels[column])
        raise InputError(f"expected a voltage for channel {name}, but found {quote(cell)}")


class _Spacing:
    """Follows the rows' times, to tell whether they are evenly spaced."""

    def __init__(self) -> None:
        self.first, self.last, self.count = 0.0, -np.inf, 0
        self._repeats, self._longest = 0, 0.0

    def add(self, times: _Floats) -> None:
        steps = np.diff(times, prepend=self.last) if self.count else np.diff(times)
        self._repeats += int(np.count_nonzero(steps == 0))
        self._longest = max(self._longest, float(steps.max(initial=0)))
        self.first = self.first if self.count else float(times[0])
        self.last, self.count = float(times[-1]), self.count + len(times)

    @property
    def mean(self) -> float:
        return (self.last - self.first) / max(self.count - 1, 1)

    @property
    def even(self) -> bool:
        return 0 < self._longest < 2 * self.mean

    @property
    def rounded(self) -> bool:
        """Whether many rows share a time, as when a spreadsheet saved only three digits."""
        return 20 * self._repeats > self.count and self.mean > 0
