"""Parses the lines above a CSV's data: the columns' names and units, and the sample rate."""

import re
import unicodedata
from contextlib import suppress
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from lc758xx.sim.traffic.captures.readers.cells import (
    NUMBER,
    is_comment,
    measure_of,
    split_cells,
    unquote,
)
from lc758xx.support.errors import InputError
from lc758xx.support.text import quote
from lc758xx.support.units import TIME_UNITS, fold_case


class Unit(Enum):
    """What a time column's heading says, where it names no unit of time."""

    NONE = auto()
    SAMPLES = auto()
    NOT_UNDERSTOOD = auto()


_PREFIXES = {"milli": "m", "micro": "u", "nano": "n", "pico": "p", "femto": "f"}
_TIME_UNIT = re.compile(
    rf"(\d{{1,6}})? ?([munpf]?|{'|'.join(_PREFIXES)})[ -]?s(?:ec(?:ond)?s?|ek(?:unden?)?)?\.?"
)
_SAMPLES = re.compile(r"samples?(?:[ _]?(?:number|index|no\.?|#))?|sequence|index")
_TIME_WORD = re.compile(r"(?:(?:relative|elapsed)[ _])?(?:time[ _]?stamp|time|x-axis|t(?![a-z]))")
_BRACKETS = re.compile(r"[\[({<]\s*(.*?)\s*[\])}>]")
_VOLTS = re.compile(r"(m?)(?:v|volts?)(?: dc)?|value|ampl|voltage(?: ?\((m?)v\))?")
_VOLTS_AFTER_A_NAME = re.compile(r"(?<=\d)(m?)v$|[ _]?[\[(](m?)(?:v|volts?)[\])]$", re.IGNORECASE)
_PACKED = re.compile(r"(?:data|value) ?[\[(](hex|dec|bin)[a-z]*[\])]|d(\d\d?) ?[-~] ?d(\d\d?)")
# A column such as "Data[Hex]" does not say how many channels it holds.
_PACKED_CHANNELS = 16

# It takes the whole figure and any unit, so that what cannot be read is refused and not cut short.
_RATE = re.compile(r"sample\s?rate\W*?(\d+(?:[.,\s]\d+)*(?:e\+?\d+)?\s?[\w/]*)", re.IGNORECASE)
_CHANNEL_LIST = re.compile(r"channels \(\d+/\d+\):(.*)", re.IGNORECASE)
_UNIT_SETTING = re.compile(r"\b(?:time|horizontal|x) ?units?[ :=,;|\t]+([^,;|\t\n]+)", re.I)
_SETTING = rf"\b(?:{{}})\b[^\w\n]*?(?:ch\d:)?({NUMBER} ?[^\W\d]*)"
_INTERVAL = re.compile(_SETTING.format("tinc|xinc|sampl(?:e|ing) (?:interval|period)"), re.I)
_START = re.compile(_SETTING.format("t0|xorg"), re.IGNORECASE)


def time_unit(text: str) -> Fraction | None:
    """The nanoseconds in "us", "µsec", "Second" or "10 ns"."""
    match = _TIME_UNIT.fullmatch(_folded(text))
    if not match:
        return None
    return int(match[1] or 1) * TIME_UNITS[_PREFIXES.get(match[2], match[2]) + "s"] or None


def _folded(text: str) -> str:
    # UTF-8's two micro signs, as they look once a spreadsheet has opened them as Windows text.
    mended = re.sub("(?i)Âµ|Î¼", "u", text)
    return fold_case(unicodedata.normalize("NFKC", mended)).strip()


def _unit_in(text: str) -> Fraction | Unit:
    """The unit in the part of a heading that can only be a unit."""
    text = match[1] if (match := _BRACKETS.search(text)) else text
    # Other signs are kept: "?s" may be microseconds in a damaged encoding, not seconds.
    text = re.sub(r"^[-_/,:= ]*(in\b)?[_ ]*", "", text)
    if _SAMPLES.fullmatch(text):
        return Unit.SAMPLES
    return time_unit(text) or (Unit.NOT_UNDERSTOOD if text else Unit.NONE)


class Pod(NamedTuple):
    """A column of numbers whose bits are channels."""

    base: int
    #: The n of each channel Dn, from the least significant bit up.
    channels: range

    def bits(self, cell: str) -> int:
        digits = cell.replace(" ", "").replace(",", ".")
        base = 16 if digits.lower().startswith("0x") else self.base
        with suppress(ValueError, OverflowError):
            value = float(digits) if base == 10 else int(re.sub(r"\.0*$", "", digits), base)
            # Bits beyond an upper pod's channels would mean that it counts from D0.
            if value == int(value) >= 0 and not (
                self.channels[0] and value >= 1 << len(self.channels)
            ):
                return int(value)
        found = quote(cell) if cell else "nothing"
        raise InputError(f"expected the channels as a number in base {base}, but found {found}")


class Heading(NamedTuple):
    name: str = ""
    #: Its cell in a row of units below the names.
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.name} {self.unit}".strip()

    def says_time(self) -> bool:
        word = _TIME_WORD.match(name := _folded(self.name))
        unit = _unit_in(name[word.end() :] if word else name) if name else Unit.NONE
        if word:  # "Timer" and "T1" are channels, but "Time [ticks]" is not.
            return unit is not Unit.NOT_UNDERSTOOD or bool(re.match(r"time\w*[ \[(]", name))
        return bool(time_unit(self.unit)) or (len(name) > 5 and bool(time_unit(name)))

    def time_unit(self) -> Fraction | Unit:
        name = _folded(self.name)
        if word := _TIME_WORD.match(name):
            above = _unit_in(name[word.end() :])
        elif _BRACKETS.search(name) or _SAMPLES.fullmatch(name) or time_unit(name):
            above = _unit_in(name)
        else:  # Time in another language, or something else, with any unit after it.
            above = _unit_in("".join(re.split(r"[ _/]", name, maxsplit=1)[1:]))
        below = _unit_in(_folded(self.unit))
        if isinstance(above, Fraction):
            return Unit.NOT_UNDERSTOOD if isinstance(below, Fraction) and below != above else above
        return above if below is Unit.NONE else below

    def volts(self) -> float | None:
        """The volts in one unit of the column, if the heading says that it holds a voltage."""
        unit = _folded(self.unit).strip("[]()")
        match = (
            _VOLTS.fullmatch(unit)
            or _VOLTS.fullmatch(_folded(self.name))
            or _VOLTS_AFTER_A_NAME.search(self.name)
        )
        return (1e-3 if any(match.groups()) else 1.0) if match else None

    def channel_name(self) -> str:
        """The name without any unit. Empty for a generic heading, such as "logic" or "Volts"."""
        if self.name.lower() == "logic" or _VOLTS.fullmatch(_folded(self.name)):
            return ""
        return _VOLTS_AFTER_A_NAME.sub("", self.name)

    def pod(self) -> Pod | None:
        if not (match := _PACKED.fullmatch(_folded(self.name))):
            return None
        if match[1]:
            return Pod({"hex": 16, "bin": 2}.get(match[1], 10), range(_PACKED_CHANNELS))
        first, last = sorted(map(int, match.group(2, 3)))
        return Pod(10, range(first, last + 1))


class Preamble:
    """The lines above the data."""

    def __init__(self, lines: list[str], delimiter: str) -> None:
        plain = [unquote(line, delimiter).strip() for line in lines]
        self._text = "\n".join(plain)
        rates = ((_RATE.search(line), number) for number, line in enumerate(plain, start=1))
        #: The sample rate as a comment gives it, and that comment's line.
        self.rate = next(((match[1], number) for match, number in rates if match), None)
        listed = match[1] if (match := _CHANNEL_LIST.search(self._text)) else ""
        #: sigrok heads every column "logic", and lists the names in a comment.
        self.listed = [name.strip() for name in re.split(r"[,;\t|]", listed) if name.strip()]

        self._rows = []
        for line in lines:
            if not (_CHANNEL_LIST.search(line) or _RATE.search(line)):
                # A delimiter between quotes belongs to the name.
                line = re.sub(r'"[^"]*"', lambda match: match[0].replace(delimiter, "\0"), line)
                cells = [cell.replace("\0", delimiter) for cell in split_cells(line, delimiter)]
                if cells and not cells[0].endswith((":", "=")):
                    self._rows.append(cells)

    def headings(self, count: int) -> list[Heading]:
        """The headings in the nearest row that is as wide as the data, with any row of units."""
        rows = self._rows
        wide = [
            n
            for n, cells in enumerate(rows)
            if len(cells) == count or (len(cells) > count and not is_comment(cells))
        ]
        if not wide:
            return [Heading()] * count
        names = rows[wide[-1]][:count]
        units = next((cells for cells in rows[wide[-1] + 1 :] if not is_comment(cells)), [])
        before = rows[wide[-2]][:count] if wide[-2:-1] == [wide[-1] - 1] else [""] * count
        if all(map(_is_unit, names)) or (
            Heading(before[0]).says_time() and not _TIME_WORD.match(_folded(names[0]))
        ):
            names, units = before, names
        names = [names[0].lstrip(";#/ "), *names[1:]]
        return [Heading(name, *units[n : n + 1]) for n, name in enumerate(names)]

    def time_unit(self) -> Fraction | Unit:
        """The unit of time in a line such as "Horizontal Units,s"."""
        match = _UNIT_SETTING.search(self._text)
        return _unit_in(_folded(match[1])) if match else Unit.NONE

    def timebase(self) -> tuple[Fraction, Fraction | None]:
        """The first sample's time and the interval, in nanoseconds, as oscilloscopes give them."""
        texts = [
            match[1] if (match := key.search(self._text)) else "" for key in (_START, _INTERVAL)
        ]
        for names, values in zip(self._rows, self._rows[1:], strict=False):
            settings = dict(zip(map(str.lower, names), values, strict=False))
            if "increment" in settings:  # Rigol's.
                texts = [settings.get("start", ""), settings["increment"]]
        start, interval = _nanoseconds(texts[0]), _nanoseconds(texts[1])
        return start or Fraction(0), interval if interval and interval > 0 else None


def _is_unit(cell: str) -> bool:
    text = _folded(cell)
    known = text in ("", "-", "sequence") or time_unit(text) or _VOLTS.fullmatch(text)
    return bool(known or _BRACKETS.fullmatch(text))


def _nanoseconds(text: str) -> Fraction | None:
    number, unit = measure_of(text.strip()) or ("nan", "")
    scale = time_unit(unit or "s")
    return Fraction(repr(float(number))) * scale if scale and abs(float(number)) < 1e9 else None
