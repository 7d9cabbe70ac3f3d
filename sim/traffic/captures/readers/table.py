"""CSVs of logic levels: the exports of Saleae Logic, sigrok, DSView, Kingst and WaveForms."""

from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, pairwise

from lc758xx.sim.traffic.captures.readers.cells import ISO_STAMP, is_filler, level_of, measure_of
from lc758xx.sim.traffic.captures.readers.csv_source import TOO_LONG_OR_WRONG_UNIT, CsvSource
from lc758xx.sim.traffic.captures.source import TOO_LONG, Samples, unknown_bits
from lc758xx.support.errors import InputError
from lc758xx.support.text import quote
from lc758xx.support.units import LONGEST_NS, NS_PER_SECOND

_Levels = Callable[[str], int]
_Blocks = Iterator[tuple[int, list[str]]]


class TableSource(CsvSource):
    def read(self, channels: Sequence[int], *, resting_high: int = 0) -> Iterator[Samples]:
        layout = self.layout
        columns = list(layout.channels)

        @lru_cache(maxsize=4096)
        def levels_of(row: str) -> int:
            """`row` lacks its time column."""
            cells = [cell.strip() for cell in row.split(layout.delimiter)]
            if layout.time_column is not None:
                cells.insert(layout.time_column, "")
            cells += [""] * (columns[-1] + 1 - len(cells))
            levels = 0
            for place, channel in enumerate(channels):
                column, bit = self.wires[channel]
                cell, mask = cells[column], 1 << place
                if pod := layout.pods.get(column):
                    levels |= (pod.bits(cell) >> bit & 1) << place
                elif (level := self._level(cell, column)) != "x":
                    levels |= int(level) << place
                elif cell in ("z", "Z") and mask & resting_high:
                    levels |= mask
                else:
                    levels |= unknown_bits(mask, len(channels))
            return levels

        blocks = ((line, block.split("\n")) for line, block in self.rows())
        if layout.time_column is None:
            yield from self._every_sample(blocks, levels_of)
        else:
            yield from self._timed_rows(blocks, levels_of, layout.time_column)

    def _level(self, cell: str, column: int) -> str:
        if level := level_of(cell):
            return level
        if cell and column in self.layout.undecided:
            return "x"
        name, found = quote(self.layout.channels[column]), quote(cell) if cell else "nothing"
        hint = "; for voltages, give --threshold" if measure_of(cell) else ""
        raise InputError(f"expected 0 or 1 for channel {name}, but found {found}{hint}")

    def _every_sample(self, blocks: _Blocks, levels_of: _Levels) -> Iterator[Samples]:
        period, count, levels = float(self.sample_period or 0), 0, 0
        for line, rows in blocks:
            times, history = [], []
            for row, run in groupby(rows):
                length = len(list(run))
                try:
                    levels = levels_of(row)
                except InputError as error:
                    if not is_filler(row, self.layout.delimiter):
                        raise self.error(error.reason, line) from None
                else:
                    times.append(round(count * period))
                    history.append(levels)
                    count += length
                line += length
            if count * period > LONGEST_NS:
                raise self.error(TOO_LONG)
            yield Samples.of(times, history)
        self.origin = round(self.start)
        yield Samples.of([round(count * period)], [levels])

    def _timed_rows(self, blocks: _Blocks, levels_of: _Levels, column: int) -> Iterator[Samples]:
        delimiter = self.layout.delimiter
        parser = _TimeParser(self)
        for first_line, rows in blocks:
            while rows and is_filler(rows[-1], delimiter):
                rows.pop()
            times, history, last = [], [], None
            final_line = first_line + len(rows) - 1
            for line, row in enumerate(rows, start=first_line):
                if column:
                    cells = row.split(delimiter)
                    stamp = cells.pop(column) if column < len(cells) else ""
                    rest = delimiter.join(cells)
                else:
                    stamp, _, rest = row.partition(delimiter)
                # Some exports have a row for every sample. Of the repeats, only the last matters.
                if rest == last and line != final_line:
                    continue
                try:
                    levels = levels_of(rest)
                    times.append(parser.read(stamp, levels))
                except InputError as error:
                    if is_filler(row, delimiter):
                        continue
                    raise self.error(error.reason, line) from None
                history.append(levels)
                last = rest
            yield Samples.of(times, history)
        self.origin = parser.origin
        if self.sample_period is None and self.layout.repeats:
            self.sample_period = parser.even_step(self.layout.stamps)


class _TimeParser:
    """Turns the time column into nanoseconds from its first row.

    It counts in decimals: a float has too few digits for a date with nanoseconds.
    """

    def __init__(self, source: CsvSource) -> None:
        self.origin = 0
        self._source = source
        self._first: Decimal | None = None
        self._unit = _decimal(source.unit) if source.unit else None
        self._dated = False
        self._now = Decimal(0)
        #: The last row's levels, and the channels that have changed at its time.
        self._levels = self._moved = 0

    def read(self, stamp: str, levels: int) -> int:
        try:
            if self._first is None:
                self._first, self._levels = self._start(stamp), levels
            now = self._value(stamp) - self._first
            if now < self._now:
                raise InputError(
                    f"time runs backwards at {quote(stamp)}; sort the rows by time, and write "
                    "times without thousands separators"
                )
        except InputError:
            raise
        except (ArithmeticError, ValueError):
            raise InputError(f"{quote(stamp)} is not a time") from None
        if now > LONGEST_NS:
            raise InputError(TOO_LONG_OR_WRONG_UNIT)
        changed, moved = levels ^ self._levels, self._moved if now == self._now else 0
        if changed & moved:
            raise InputError(
                f"both edges of a pulse are at {quote(stamp)}, so the times have too few digits; "
                "a spreadsheet saves only those that it shows, so use the analyser's own export"
            )
        self._now, self._levels, self._moved = now, levels, moved | changed
        return round(now)

    def even_step(self, stamps: Sequence[str]) -> Fraction | None:
        """The time from each of `stamps` to the next, if only rounding makes it vary."""
        try:
            times = [self._value(stamp) for stamp in stamps]
            step = (times[-1] - times[0]) / (len(times) - 1)
            even = all(abs(later - time - step) < step / 4 for time, later in pairwise(times))
        except (ArithmeticError, ValueError):
            return None
        return Fraction(round(step * 1000), 1000) if even and len(times) >= 16 else None

    def _value(self, stamp: str) -> Decimal:
        """In nanoseconds."""
        if self._dated:
            if not (match := ISO_STAMP.fullmatch(stamp.strip())):
                raise ValueError(stamp)
            whole = _whole_seconds(match[1] + (match[3] or ""))
            return (whole + Decimal(f"0.{match[2] or 0}")) * NS_PER_SECOND
        if self._unit and stamp[-1:].isdigit():
            return Decimal(stamp.replace(",", ".").replace("−", "-")) * self._unit
        if not (measure := measure_of(stamp.strip())):
            raise ValueError(stamp)
        number, suffix = measure
        if self._unit and not suffix:
            return Decimal(number) * self._unit
        return Decimal(number) * _decimal(self._source.unit_of(stamp.strip(), suffix))

    def _start(self, stamp: str) -> Decimal:
        source = self._source
        self._dated = bool(ISO_STAMP.fullmatch(stamp.strip()))
        first = self._value(stamp)
        if not abs(first) < 10**29:
            raise ValueError(stamp)
        period, unit = source.sample_period, source.unit
        # sigrok 0.5 counts from 1, in a sample period that it rounds down: 41 ns at 24 MHz.
        if period and unit and source.layout.preamble.listed:
            step = period // unit
            if step and first == step * _decimal(unit):
                self._unit = _decimal(period / step)
                return self._value(stamp)
        self.origin = 0 if self._dated else round(first) + round(source.start)
        return first


def _decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


@lru_cache(maxsize=4)
def _whole_seconds(text: str) -> int:
    moment = datetime.fromisoformat(text.upper())
    return round(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())
