"""An SPI decoder's table, with a row for each byte, as Saleae Logic exports it."""

import csv
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from fractions import Fraction
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from lc758xx.parts import PART_NAMES, Part, SegmentPart, get_part
from lc758xx.sim.traffic.captures.readers.byte_source import (
    ByteSource,
    Packet,
    Packets,
    known_addresses,
)
from lc758xx.sim.traffic.captures.readers.cells import (
    ISO_STAMP,
    is_comment,
    level_of,
    measure_of,
)
from lc758xx.sim.traffic.captures.readers.headings import Heading, Unit, time_unit
from lc758xx.sim.traffic.captures.source import Hints
from lc758xx.support.errors import InputError
from lc758xx.support.files import read_text
from lc758xx.support.text import quote
from lc758xx.support.units import NS_PER_SECOND, TIME_UNITS

_HEADINGS = {
    "time": r"^(start[ _])?time(?!r)",
    "di": r"\b(mosi|copi)\b",
    "do": r"\b(miso|cipo)\b",
    "packet": r"^packet\b",
    "kind": r"^type$",
    "clock": r"\b(cl|s?clk|sck|clock)\b",
}
_PREFIXED = re.compile(r"(?:.*\()?(0x[0-9a-f]+|0b[01 ]+)\)?", re.IGNORECASE)
_BARE = re.compile(r"'?([0-9a-f]{1,3})(?:[.,]0+)?h?'?", re.IGNORECASE)
# Without an enable input, a transfer ends at a pause of this many usual byte times if an address
# follows it, and at a long pause whatever follows. Tuned.
_SHORT_PAUSE, _LONG_PAUSE = 1.25, 10
_MAX_INSPECTED = 200
# The csv module refuses much longer cells.
_MAX_ROW = 100_000


class _Columns(NamedTuple):
    delimiter: str
    #: The number of the headings' line, from 1.
    line: int
    #: The place of each of `_HEADINGS` that the table has.
    places: dict[str, int]
    time_heading: Heading


class _Row(NamedTuple):
    time: int | None
    #: Equal in the rows that the decoder's enable input groups together.
    packet: tuple[str, int]
    di: int
    do: int | None


def open_table(path: Path, lines: list[str], hints: Hints, part: Part | None) -> ByteSource | None:
    """None unless the file's first `lines` are those of a decoder's table."""
    columns = _find_columns(lines)
    return ByteSource(path, hints, part, _read(path, columns, hints, part)) if columns else None


def _find_columns(lines: list[str]) -> _Columns | None:
    """None unless there is a MOSI column that holds bytes, and no raw channels beside it."""
    for number, line in enumerate(lines[:_MAX_INSPECTED], start=1):
        if not re.search(_HEADINGS["di"], line.lower()):
            continue
        delimiter = max("\t;|,", key=line.count)
        headings = _cells(line, delimiter)
        places = {
            name: at
            for at, heading in reversed(list(enumerate(headings)))
            for name, pattern in _HEADINGS.items()
            if re.search(pattern, heading.lower())
        }
        if "di" not in places or "clock" in places or not places.keys() & {"time", "packet"}:
            continue
        rows = [_cells(row, delimiter) for row in lines[number : number + _MAX_INSPECTED]]
        cells = [{row[at] for row in rows if row[at:] and row[at]} for at in range(len(headings))]
        toggling = sum(set(map(level_of, column)) == {"0", "1"} for column in cells)
        values = [cell for cell in cells[places["di"]] if not level_of(cell)]
        if toggling < 2 and any(_PREFIXED.fullmatch(v) or _BARE.fullmatch(v) for v in values):
            time = headings[places["time"]] if "time" in places else ""
            return _Columns(delimiter, number, places, Heading(re.sub("(?i)^start.", "", time)))
    return None


def _read(path: Path, columns: _Columns, hints: Hints, part: Part | None) -> Packets:
    addresses = known_addresses(part)
    rows = list(_rows(path, columns, hints, addresses))
    if not rows:
        raise InputError("the table has no rows of bytes", file=path)
    groups = [list(group) for _, group in groupby(rows, lambda row: row.packet)]
    framed = len(groups) > 1 or rows[0].packet[1] > 0
    if not framed:
        groups = [each for run in _at_pauses(rows, addresses) for each in _at_lengths(run, part)]
    packets = [
        Packet(
            group[0].time,
            bytes(row.di for row in group),
            bytes(0xFF if row.do is None else row.do for row in group),
        )
        for group in groups
    ]
    how = "the decoder's enable input" if framed else "the pauses and the addresses"
    note = (
        f"the file is a decoder's table, whose bytes are divided into transfers by {how}; CE and "
        "the timing are assumed, and are not checked"
    )
    return Packets(packets, [note], framed)


def _cells(line: str, delimiter: str) -> list[str]:
    """Empty for a blank row. An analyser's name may hold the delimiter, between quotes."""
    row = next(csv.reader([line[:_MAX_ROW]], delimiter=delimiter, skipinitialspace=True), [])
    cells = [cell.strip(" \t\x1a") for cell in row]
    return cells if any(cells) else []


def _rows(path: Path, columns: _Columns, hints: Hints, addresses: set[int]) -> Iterator[_Row]:
    lines = list(enumerate(read_text(path).split("\n"), start=1))
    headings = _cells(lines[columns.line - 1][1], columns.delimiter)
    table = []
    for number, line in lines[columns.line :]:
        cells = _cells(line, columns.delimiter)
        if cells and not is_comment(cells) and cells != headings:
            row = {name: "".join(cells[at : at + 1]) for name, at in columns.places.items()}
            table.append((number, row))
    base = _base([row["di"] for _, row in table], addresses)
    enables, before = 0, None
    for number, row in table:
        kind = row.get("kind", "result").lower()
        enables += kind == "enable"
        if kind in ("enable", "disable"):
            continue
        try:
            di = _byte(row["di"], base)
            time = _time(row["time"], columns.time_heading, hints) if "time" in row else None
            if time is not None and before is not None and time < before:
                raise InputError(f"time runs backwards at {quote(row['time'])}; sort the rows")
            do = _byte(row["do"], base) if row.get("do") else None
        except InputError as error:
            raise InputError(error.reason, file=path, line=number) from None
        before = time
        yield _Row(time, (row.get("packet", ""), enables), di, do)


def _base(cells: Sequence[str], addresses: set[int]) -> int | None:
    """The base of the numbers that have no prefix, if they show it."""
    bare = [match[1] for cell in cells if (match := _BARE.fullmatch(cell))]
    if any(not digits.isdecimal() or re.fullmatch("0.", digits) for digits in bare):
        return 16
    if any(len(digits) == 3 for digits in bare):
        return 10
    return next((base for base in (16, 10) if bare and int(bare[0], base) in addresses), None)


def _byte(cell: str, base: int | None) -> int:
    value = None
    if match := _PREFIXED.fullmatch(cell):
        value = int(match[1].replace(" ", "").removesuffix("0b") or "0", 0)
    elif base and (match := _BARE.fullmatch(cell)) and (base == 16 or match[1].isdecimal()):
        value = int(match[1], base)
    if value is None or value > 0xFF:
        raise InputError(
            f"expected a byte such as 0x4E, but found {quote(cell) if cell else 'nothing'}; the "
            "decoder must show hex, with 8 bits to a word"
        )
    return value


def _time(stamp: str, heading: Heading, hints: Hints) -> int:
    """In nanoseconds. A date gives the time of day."""
    if match := ISO_STAMP.fullmatch(stamp):
        whole = datetime.strptime(match[1][11:], "%H:%M:%S") - datetime(1900, 1, 1)
        return round((whole.seconds + Fraction(f"0.{match[2] or 0}")) * NS_PER_SECOND)
    number, suffix = measure_of(stamp) or ("nan", "")
    if not abs(float(number)) < 1e20:
        raise InputError(f"{quote(stamp)} is not a time")
    unit = time_unit(suffix) if suffix else hints.time_unit or heading.time_unit()
    if unit is Unit.NONE:  # Logic 2's "start_time".
        unit = TIME_UNITS["s"]
    if not isinstance(unit, Fraction):
        raise InputError(f"cannot tell the unit of the time {quote(stamp)}; give --time-unit")
    return round(Fraction(float(number)) * unit)


def _at_pauses(rows: list[_Row], addresses: set[int]) -> list[list[_Row]]:
    steps = [(after.time or 0) - (row.time or 0) for row, after in pairwise(rows)]
    usual = sorted(steps)[len(steps) // 4] if steps else 0
    runs = [rows[:1]]
    for step, row in zip(steps, rows[1:], strict=True):
        is_address = row.di in addresses or row.di == rows[0].di
        # The host may also pause after the address, to raise CE.
        if runs[-1][1:] and step > usual * (_SHORT_PAUSE if is_address else _LONG_PAUSE):
            runs.append([])
        runs[-1].append(row)
    return runs


def _at_lengths(run: list[_Row], part: Part | None) -> list[list[_Row]]:
    """Divide a segment driver's transfers that came with no pause, where their address repeats."""
    for each in filter(None, [part, *map(get_part, PART_NAMES)]):
        size = each.register_bits // 8 + 1
        repeats = len({row.di for row in run[::size]}) == 1 and len(run) % size == 0
        if isinstance(each, SegmentPart) and repeats:
            return [run[at : at + size] for at in range(0, len(run), size)]
    return [run]
