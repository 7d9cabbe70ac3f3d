"""Value change dumps, from analysers and from simulators.

pyvcd's tokeniser is not used: it refuses the names with spaces that sigrok writes, and takes
longer than all the rest of a decode.
"""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from lc758xx.sim.traffic.captures.source import TOO_LONG, Hints, Samples, Source, unknown_bits
from lc758xx.support.errors import InputError
from lc758xx.support.files import open_text
from lc758xx.support.text import quote
from lc758xx.support.units import LONGEST_NS, TIME_UNITS, format_duration, parse_quantity

LONGEST_HEADER = 16_000_000
# The bits of a wider vector are not offered as channels.
_WIDEST_VECTOR = 32

_REMEDY = "give the unit as in --time-unit 1ns"

_END_OF_HEADER = re.compile(r"\$enddefinitions\s+\$end", re.IGNORECASE)
_KEYWORD = re.compile(r"\$([a-z]+)(?=\s)", re.IGNORECASE)
_END = re.compile(r"\$end(?!\S)", re.IGNORECASE)
_SIGROK_RATE = re.compile(r"channels at ([\d.,]+ ?[kmg]?hz)", re.IGNORECASE)
_SIMULATORS = re.compile(
    r"amaranth|cxxrtl|ghdl|icarus|lc758xx|modelsim|nvc|questa|simavr|verilat|xsim", re.IGNORECASE
)
# VHDL's weak levels are there too. Any other letter is unknown or floating.
_LOW, _HIGH, _UNKNOWN = "0lL", "1hH", "xXzZuUwW-"


class _TooLongError(InputError):
    """A time is beyond the limit on a capture's length."""


class _Wire(NamedTuple):
    code: str
    #: Its place in a vector, counted from the last digit.
    bit: int


def _timescale(text: str) -> Fraction:
    try:
        return parse_quantity(text, TIME_UNITS)
    except InputError as error:
        raise InputError(f"$timescale: {error.reason}; {_REMEDY}") from None


class VcdSource(Source):
    def __init__(self, path: Path, hints: Hints) -> None:
        super().__init__(path, hints)
        self.names = []
        self._wires: list[_Wire] = []
        self._codes: set[str] = set()
        self._scopes: list[str] = []
        self._unit = hints.time_unit or Fraction(0)

        header = self._read_header()
        self._header_length, self._header_lines = len(header), header.count("\n")
        position = 0
        while (keyword := _KEYWORD.search(header, position)) and (
            end := _END.search(header, keyword.end())
        ):
            position = end.end()
            try:
                self._declare(keyword[1].lower(), header[keyword.end() : end.start()].split())
            except InputError as error:
                raise self.error(error.reason, header.count("\n", 0, keyword.start()) + 1) from None
        if not self._unit:
            raise self.error(f"the VCD has no $timescale, so its times have no unit; {_REMEDY}")
        self._too_long_message = f"{TOO_LONG} at {format_duration(float(self._unit))} a step"
        if not hints.time_unit:
            self._too_long_message += f"; if that $timescale is wrong, {_REMEDY}"
            if self._unit >= TIME_UNITS["s"]:
                self.notes.append(
                    f"the $timescale is {format_duration(float(self._unit))}, which may only be "
                    f"a simulator's default; if so, {_REMEDY}"
                )

    def _read_header(self) -> str:
        with open_text(self.path) as stream:
            text = stream.read(1 << 16)
            if not _END_OF_HEADER.search(text):
                text += stream.read(LONGEST_HEADER)
        if end := _END_OF_HEADER.search(text):
            return text[: end.end()]
        raise self.error(
            f"the VCD's header is longer than the limit of {LONGEST_HEADER:,} characters"
            if len(text) > LONGEST_HEADER
            else "the VCD has no $enddefinitions; it may have been cut short"
        )

    def _declare(self, keyword: str, words: list[str]) -> None:
        text = " ".join(words)
        if keyword == "timescale":
            self._unit = self.hints.time_unit or _timescale(text)
        elif keyword == "scope":
            self._scopes.append(" ".join(words[1:]))
        elif keyword == "upscope":
            del self._scopes[-1:]
        elif keyword == "var":
            self._declare_variable(words)
        elif rate := _SIGROK_RATE.search(text):
            self.sample_period = self.period_of(rate[1])
        elif keyword != "date" and _SIMULATORS.search(text) and self.sample_period is None:
            self.sample_period = Fraction(0)

    def _declare_variable(self, words: list[str]) -> None:
        if len(words) < 4 or not re.fullmatch(r"[0-9]{1,9}", words[1]):
            raise InputError("expected a type, a width, an identifier and a name after $var")
        kind, width, code = words[0].lower(), int(words[1]), words[2]
        self._codes.add(code)
        if kind in ("real", "realtime", "string", "event", "parameter") or width > _WIDEST_VECTOR:
            return
        name = ".".join([*self._scopes[-32:], " ".join(words[3:])]).replace(" [", "[")
        stem, first, last = name, width - 1, 0
        if indices := re.search(r"\[([0-9]{1,9}):([0-9]{1,9})\]$", name):
            stem, first, last = name[: indices.start()], int(indices[1]), int(indices[2])
        for bit in range(width):
            index = last + bit if first >= last else last - bit
            self.names.append(f"{stem}[{index}]" if width > 1 else stem)
            self._wires.append(_Wire(code, bit))

    def same_wire(self, one: int, other: int) -> bool:
        return self._wires[one] == self._wires[other]

    def read(self, channels: Sequence[int], *, resting_high: int = 0) -> Iterator[Samples]:
        reader = _ChangeParser(
            [self._wires[n] for n in channels], self._codes, resting_high, self._unit
        )
        with open_text(self.path) as stream:
            stream.read(self._header_length)
            for line, block in self.blocks(stream, self._header_lines + 1):
                words = block.split()
                unread = iter(words)
                try:
                    yield reader.follow(unread)
                except InputError as error:
                    index = len(words) - len(list(unread)) - 1
                    word = next(islice(re.finditer(r"\S+", block), index, None))
                    line += block.count("\n", 0, word.start())
                    too_long = isinstance(error, _TooLongError)
                    reason = self._too_long_message if too_long else error.reason
                    raise self.error(reason, line) from None
        self.origin = round((reader.first or 0) * self._unit)
        yield Samples.of([reader.now], [reader.levels])


class _ChangeParser:
    """Parses the words after the header, which arrive in any number of runs."""

    def __init__(
        self, wires: list[_Wire], codes: set[str], resting_high: int, unit: Fraction
    ) -> None:
        self.first: int | None = None
        self.now = 0
        self._count = len(wires)
        self.levels = self._all_unknown = unknown_bits((1 << len(wires)) - 1, len(wires))
        self._stamp = 0
        self._unit = unit
        self._resting_high = resting_high
        #: For each identifier, the bits that are wanted: (place in the vector, mask in `levels`).
        self._wanted: dict[str, list[tuple[int, int]]] = {code: [] for code in codes}
        for index, wire in enumerate(wires):
            self._wanted[wire.code].append((wire.bit, 1 << index))
        #: What each word such as "1!" does to `levels`: the bits to keep, and the bits to set.
        self._effects: dict[str, tuple[int, int]] = {}
        self._in_comment = False
        #: A value that still waits for its identifier.
        self._value = ""

    def follow(self, words: Iterator[str]) -> Samples:
        times: list[int] = []
        history: list[int] = []
        # This loop is most of the time that a VCD takes, hence the local names.
        effects, levels, now, stamp = self._effects, self.levels, self.now, self._stamp
        first, numerator, denominator = self.first, self._unit.numerator, self._unit.denominator
        listed, plain = -1, not (self._in_comment or self._value)
        for word in words:
            if plain and (effect := effects.get(word)):
                levels = levels & effect[0] | effect[1]
            elif plain and word[0] == "#":
                try:
                    following = int(word[1:])
                except ValueError:
                    raise InputError(f"{quote(word)} is not a time") from None
                if first is None:
                    first = stamp = following
                    continue
                if following < stamp:
                    raise InputError(f"time runs backwards, from #{stamp} to {quote(word)}")
                if levels != listed:
                    times.append(now)
                    history.append(listed := levels)
                stamp = following
                now = ((stamp - first) * numerator + denominator // 2) // denominator
                if now > LONGEST_NS:
                    raise _TooLongError(TOO_LONG)
            else:
                keep, high = self._rare_word(word)
                levels = levels & keep | high
                plain = not (self._in_comment or self._value)
        self.levels, self.now, self._stamp, self.first = levels, now, stamp, first
        return Samples.of(times, history)

    def _rare_word(self, word: str) -> tuple[int, int]:
        if self._in_comment:
            self._in_comment = word.lower() != "$end"
        elif self._value:
            value, self._value = self._value, ""
            return self._effect(value[1:] if value[0] in "bB" else "x", word)
        elif word[0] == "$":
            self._in_comment = not word.lower().startswith(("$dump", "$end"))
            if word.lower() == "$dumpoff":
                return 0, self._all_unknown
        elif word[0] in "bBrRsS":
            self._value = word
        elif word[0] in _LOW + _HIGH + _UNKNOWN and len(word) > 1:
            self._effects[word] = self._effect(word[0], word[1:])
            return self._effects[word]
        elif word in "01xXzZ":  # Some writers put a space before the identifier.
            self._value = f"b{word}"
        else:
            raise InputError(f"{quote(word)} is neither a time nor a change of value")
        return -1, 0

    def _effect(self, digits: str, code: str) -> tuple[int, int]:
        if code not in self._wanted:
            raise InputError(f"no $var declares the identifier {quote(code)}")
        if not digits or digits.strip(_LOW + _HIGH + _UNKNOWN):
            raise InputError(f"{quote(digits)} is not a binary value")
        keep, high = -1, 0
        for bit, mask in self._wanted[code]:
            # A short vector is filled from the left: with 0, unless it starts unknown.
            digit = digits[-1 - bit] if bit < len(digits) else digits[0].replace("1", "0")
            unknown = unknown_bits(mask, self._count)
            keep &= ~(mask | unknown)
            if digit in _HIGH or (digit in "zZ" and mask & self._resting_high):
                high |= mask
            elif digit not in _LOW:
                high |= unknown
        return keep, high
