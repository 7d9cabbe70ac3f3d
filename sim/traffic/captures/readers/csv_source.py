"""What CSVs of levels and of voltages share: their rows, and the unit of their times."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

from lc758xx.sim.traffic.captures.readers.cells import ISO_STAMP, measure_of, unquote
from lc758xx.sim.traffic.captures.readers.headings import Unit, time_unit
from lc758xx.sim.traffic.captures.readers.table_layout import TableLayout
from lc758xx.sim.traffic.captures.source import TOO_LONG, Hints, Source
from lc758xx.support.errors import InputError
from lc758xx.support.files import open_text
from lc758xx.support.text import quote
from lc758xx.support.units import TIME_UNITS

TOO_LONG_OR_WRONG_UNIT = f"{TOO_LONG}; if its unit is wrong, give one as in --time-unit us"
_REMEDY = "give it as in --time-unit us, or head the column 'Time [us]'"
# No host clocks a bit this slowly, in seconds.
_SLOWEST_STEP = 0.01


class CsvSource(Source):
    def __init__(self, path: Path, layout: TableLayout, hints: Hints) -> None:
        super().__init__(path, hints)
        self.layout = layout
        self.names = []
        #: Each channel's column, and its bit if that column is a pod.
        self.wires: list[tuple[int, int]] = []
        for column, name in layout.channels.items():
            pod = layout.pods.get(column)
            names = [f"D{n}" for n in pod.channels] if pod else [name]
            self.names += names
            self.wires += [(column, bit) for bit in range(len(names))]
        #: The time of row or sample 0, in nanoseconds, where they are counted and not timed.
        self.start = Fraction(0)
        #: The nanoseconds in one step of the time column, or from row to row if there is none.
        #: None if each cell has its own unit.
        self.unit = self._find_unit()

    def rows(self) -> Iterator[tuple[int, str]]:
        """Runs of whole lines of data, each with the number of its first."""
        with open_text(self.path) as stream:
            for _ in range(self.layout.header_lines):
                stream.readline()
            for line, block in self.blocks(stream, self.layout.header_lines + 1):
                yield line, unquote(block, self.layout.delimiter)

    def unit_of(self, stamp: str, suffix: str) -> Fraction:
        """The nanoseconds in one unit of a time such as "12" or "12 us"."""
        if unit := time_unit(suffix) if suffix else self.unit:
            return unit
        if not suffix and not stamp.strip("+-0., "):
            return Fraction(1)
        raise InputError(f"cannot tell the unit of the time {quote(stamp)}")

    def _find_unit(self) -> Fraction | None:
        layout, preamble = self.layout, self.layout.preamble
        unit = layout.time_heading.time_unit()
        if layout.time_column is None or unit is Unit.SAMPLES:
            self.sample_period = self._stated_period()
            return self.sample_period
        if preamble.rate and not layout.volts:
            self.sample_period = self.period_of(*preamble.rate)
        if ISO_STAMP.fullmatch(layout.stamps[0]):
            return TIME_UNITS["s"]
        if self.hints.time_unit:
            return self.hints.time_unit
        if unit is Unit.NONE:
            unit = preamble.time_unit()
        if isinstance(unit, Fraction):
            return unit
        measures = list(filter(None, map(measure_of, layout.stamps)))
        if 2 * sum(bool(suffix) for _, suffix in measures) >= len(measures) > 0:
            return None
        if unit is not Unit.NONE:
            heading = quote(str(layout.time_heading))
            raise self.error(f"cannot tell the unit of the times under {heading}; {_REMEDY}")
        return self._unstated_unit([float(number) for number, _ in measures])

    def _stated_period(self) -> Fraction:
        preamble = self.layout.preamble
        self.start, interval = preamble.timebase()
        if period := self.hints.time_unit or interval:
            return period
        if not preamble.rate:
            raise self.error(
                "the CSV has neither times nor a sample rate; export it with a time column, or "
                "give the time from one sample to the next, as in --time-unit 500ns"
            )
        return self.period_of(*preamble.rate)

    def _unstated_unit(self, times: list[float]) -> Fraction:
        preamble, unit = self.layout.preamble, TIME_UNITS["s"]
        if preamble.listed and preamble.rate:
            # Under the bare heading "Time", sigrok uses the largest unit that resolves a sample.
            while unit > self.period_of(*preamble.rate):
                unit /= 1000
            return unit
        steps = [later - time for time, later in pairwise(times) if later > time]
        if steps and min(steps) >= (_SLOWEST_STEP if len(steps) >= 16 else 1):
            raise self.error(
                f"the times have no unit, and are too far apart for seconds; {_REMEDY}"
            )
        self.notes.append("the times have no unit, and are taken for seconds; --time-unit sets it")
        return unit
