"""Finds a CSV's layout from its first lines: where the data starts, and what each column holds."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest

from lc758xx.sim.traffic.captures.readers.cells import (
    is_comment,
    is_filler,
    is_number,
    level_of,
    measure_of,
    split_cells,
)
from lc758xx.sim.traffic.captures.readers.headings import Heading, Pod, Preamble, Unit
from lc758xx.sim.traffic.captures.source import MAX_CHANNELS

# The comma comes late: it is also a decimal point.
_DELIMITERS = "\t;|, "
_MAX_ROWS_INSPECTED = 2000


@dataclass(frozen=True, kw_only=True)
class TableLayout:
    delimiter: str
    #: How many lines are above the first row of data.
    header_lines: int
    preamble: Preamble
    #: None if there is a row for every sample instead.
    time_column: int | None
    time_heading: Heading
    #: The first cells of the time column.
    stamps: tuple[str, ...]
    #: The name of each column that holds a channel or a pod.
    channels: dict[int, str]
    #: If the channels hold voltages: the volts in one unit of each, by its column.
    volts: dict[int, float] = field(default_factory=dict)
    #: The columns that hold several channels as the bits of a number.
    pods: dict[int, Pod] = field(default_factory=dict)
    #: Columns that show only "X" at first. They may turn out to be a protocol decoder's.
    undecided: frozenset[int] = frozenset()
    #: Whether most rows repeat the levels above them, as when every sample has a row.
    repeats: bool = False


class _Column:
    def __init__(self, heading: Heading, cells: tuple[str, ...]) -> None:
        self.heading, self.cells = heading, cells
        self.levels: Counter[str | None] = Counter(map(level_of, cells))
        self._others = [cell for cell in cells if cell and level_of(cell) is None]

    def holds_levels(self) -> bool:
        """Decided by majority, so a damaged cell gives an error and does not hide a channel."""
        return 2 * self.levels[None] < len(self.cells) and len(set(self._others)) < 3

    def toggles(self) -> bool:
        return bool(self.levels["0"] and self.levels["1"])

    def holds_numbers(self) -> bool:
        return 2 * sum(map(is_number, self.cells[:40])) > sum(map(bool, self.cells[:40]))

    def holds_voltages(self) -> bool:
        if not self.holds_numbers():
            return False
        return self.heading.volts() is not None or sum(map(is_number, self._others[:40])) > 1

    def is_increasing(self) -> bool:
        numbers = [float(measure[0]) for cell in self.cells[:40] if (measure := measure_of(cell))]
        return numbers == sorted(numbers) and 2 * len(set(numbers)) > len(numbers) > 2


def find_layout(lines: list[str], *, analog: bool = False) -> TableLayout | None:
    """None if no line is a row of data. With `analog`, any column of numbers holds voltages."""
    doubtful: tuple[int, str] | None = None
    for index, line in enumerate(lines):
        for delimiter in (candidate for candidate in _DELIMITERS if candidate in line):
            cells = split_cells(line, delimiter)
            if _is_beside_settings(cells):
                return _layout_beside_settings(lines, index, delimiter)
            if _is_data(cells, delimiter) or _starts_numeric_rows(lines, index, delimiter):
                if not is_number(next(filter(None, cells))) and not all(map(level_of, cells)):
                    # A damaged first row, or an oscilloscope's "Vertical Offset,0,0,0".
                    doubtful = doubtful or (index, delimiter)
                    break
                start = doubtful[0] if doubtful and doubtful[1] == delimiter else index
                start = _include_damaged_rows(lines, start, delimiter)
                return _layout(lines, start, delimiter, analog=analog)
        else:
            if doubtful and not is_filler(line, doubtful[1]):
                doubtful = None
    return _layout(lines, *doubtful, analog=analog) if doubtful else None


def _include_damaged_rows(lines: list[str], start: int, delimiter: str) -> int:
    """Move the start up to include data rows with a damaged cell, so that they give an error."""
    above = [(n, split_cells(line, delimiter)) for n, line in enumerate(lines[:start])]
    above = [(n, cells) for n, cells in above if cells and not is_comment(cells)]
    # Look only below a heading, since rows above it may be part of a title.
    heading = next((k for k in reversed(range(len(above))) if _is_heading(above[k][1])), len(above))
    for number, cells in above[heading + 1 :]:
        if is_number(cells[0]) or (cells[1:] and all(map(is_number, cells[1:]))):
            return number
    return start


def _is_heading(cells: list[str]) -> bool:
    return len(cells) > 1 and Heading(cells[0]).says_time() and not is_number(cells[1])


def _numbers_the_channels(cells: list[str]) -> bool:
    whole = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 4]
    return len(whole) >= 3 and whole == sorted(set(whole))


def _is_data(cells: list[str], delimiter: str) -> bool:
    """A row with one odd cell is data too: skipping it as a heading would silently lose edges."""
    cells = [cell for cell in cells if cell]
    levels = sum(level_of(cell) is not None for cell in cells)
    if levels < 2 or _numbers_the_channels(cells) or is_comment(cells):
        return False
    odd = sum(level_of(cell) is None and not is_number(cell) for cell in cells)
    # Prose has spaces too, and so has a row with a space after each comma.
    return not odd or (delimiter != " " and len(cells) - odd >= max(3, odd))


def _starts_numeric_rows(lines: list[str], index: int, delimiter: str) -> bool:
    """Whether this row and the next are mostly numbers: voltages, or channels packed as bits."""

    def is_numeric(line: str) -> bool:
        cells = [cell for cell in split_cells(line, delimiter) if cell]
        odd = sum(not is_number(cell) and not re.fullmatch(r"\w+", cell) for cell in cells)
        numbers = sum(map(is_number, cells))
        few = numbers < len(cells) if delimiter == " " else 2 * numbers < len(cells) or odd > 1
        return len(cells) > 1 and is_number(cells[0]) and not few

    if not is_numeric(lines[index]) or _numbers_the_channels(split_cells(lines[index], delimiter)):
        return False
    following = (line for line in lines[index + 1 : index + 9] if not is_filler(line, delimiter))
    return is_numeric(next(following, lines[index]))


def _rows(lines: list[str], start: int, delimiter: str) -> list[list[str]]:
    rows = (split_cells(line, delimiter) for line in lines[start : start + _MAX_ROWS_INSPECTED])
    return [cells for cells in rows if cells and not is_comment(cells)]


def _time_column(columns: dict[int, _Column], preamble: Preamble) -> int | None:
    headed = [n for n, column in columns.items() if column.heading.says_time()]
    counted = [n for n, column in columns.items() if column.heading.time_unit() is Unit.SAMPLES]
    if headed or counted:  # Where there are both, prefer the one with a unit.
        return (headed or counted)[0]
    # Under another heading or none, the first column of numbers holds times unless it holds levels.
    for number, column in columns.items():
        if column.holds_levels():
            break
        if column.holds_numbers():
            timed_otherwise = preamble.rate or preamble.timebase()[1]
            return number if column.is_increasing() or not timed_otherwise else None
    return None


def _layout(lines: list[str], start: int, delimiter: str, *, analog: bool) -> TableLayout:
    rows = _rows(lines, start, delimiter)
    # The first rows set the width, so that a remark beside a later one does not.
    width = max(map(len, rows[:20]), default=0)
    cells = list(zip_longest(*(row[:width] for row in rows), fillvalue=""))
    preamble = Preamble(lines[:start], delimiter)
    pairs = enumerate(zip(preamble.headings(width) if width else [], cells, strict=True))
    columns = {n: _Column(*pair) for n, pair in pairs if any(pair[1])}
    time_column = _time_column(columns, preamble)
    times = _Column(Heading(), ()) if time_column is None else columns.pop(time_column)

    pods = {n: pod for n, column in columns.items() if (pod := column.heading.pod())}
    digital = [n for n, column in columns.items() if column.holds_levels() and n not in pods]
    # Other time columns and row numbers are not channels.
    numeric = [
        n
        for n, column in columns.items()
        if column.holds_numbers()
        and n not in pods
        and not ((n < (time_column or 0) or column.heading.says_time()) and column.is_increasing())
    ]
    surely_digital = len(digital) >= 3 and any(columns[n].toggles() for n in digital)
    volts = {}
    if analog or (not surely_digital and any(columns[n].holds_voltages() for n in numeric)):
        volts = {n: columns[n].heading.volts() or 1.0 for n in numeric[:MAX_CHANNELS]}

    listed = dict(zip(columns, preamble.listed, strict=False))
    listed = listed if len(preamble.listed) == len(columns) else {}
    names = {
        n: column.heading.channel_name() or listed.get(n) or (f"CH{k + 1}" if volts else f"D{k}")
        for k, (n, column) in enumerate(columns.items())
    }
    chosen = sorted([*pods, *(volts or digital)])
    history = list(zip(*(columns[n].cells for n in chosen), strict=True))
    changes = sum(row != above for row, above in zip(history[1:], history, strict=False))
    return TableLayout(
        delimiter=delimiter,
        header_lines=start,
        preamble=preamble,
        time_column=time_column,
        time_heading=times.heading,
        stamps=times.cells,
        channels={n: names[n] for n in chosen},
        volts=volts,
        pods=pods,
        undecided=frozenset(n for n in digital if not columns[n].levels.keys() & {"0", "1"})
        | {n for n in digital if columns[n].levels["x"] and columns[n].levels[None] > 1},
        repeats=4 * changes < 3 * len(history),
    )


def _is_beside_settings(cells: list[str]) -> bool:
    """Tektronix's TDS and TBS put three columns of settings left of each channel's samples."""
    return (
        len(cells) >= 5
        and cells[0].lower() == "record length"
        and not is_number(cells[2])
        and all(map(is_number, cells[3:5]))
    )


def _layout_beside_settings(lines: list[str], start: int, delimiter: str) -> TableLayout:
    rows = [cells for cells in _rows(lines, start, delimiter) if len(cells) > 4]
    sources = next((cells for cells in rows if cells[0].lower() == "source"), [])
    columns = range(4, len(rows[0]), 6)
    return TableLayout(
        delimiter=delimiter,
        header_lines=start,
        preamble=Preamble(lines[start : start + 20], delimiter),
        time_column=3,
        time_heading=Heading(),
        stamps=tuple(cells[3] for cells in rows),
        channels={n: "".join(sources[n - 3 : n - 2]) or f"CH{n // 6 + 1}" for n in columns},
        volts=dict.fromkeys(columns, 1.0),
    )
