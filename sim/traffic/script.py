"""Scripts (.ccb): bus traffic, keys and pins as lines of text. See docs/verify/scripts.md."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache
from itertools import takewhile
from pathlib import Path

from lc758xx.parts import InputError, Part
from lc758xx.parts.part import KEY_COUNT
from lc758xx.sim.signals import CE, CL, DI
from lc758xx.support.files import read_text
from lc758xx.support.text import quote
from lc758xx.support.units import (
    LONGEST_HOURS,
    LONGEST_NS,
    RATE_UNITS,
    TIME_UNITS,
    format_quantity,
    parse_quantity,
)

MAX_BITS = 8192
MAX_SHOWS = 10_000
BUS_PINS = {"ce": CE, "cl": CL, "di": DI}
_COMMENT_HINT = "only # starts a comment"
_QUOTED = r'"(?:[^"\\]|\\.)*"'
#: An `expect` line's items, and its comment. It is the one line in which quotes have a meaning.
_EXPECT = re.compile(rf'\s*expect(?=[\s"#]|$)((?:{_QUOTED}|[^#])*)#?(.*)', re.I)
_ITEM = re.compile(rf'({_QUOTED}|[^\s"=]+)(?:\s*=\s*([01]))?(?:\s+|$)')


@dataclass(frozen=True)
class Step:
    """One line of a script. Steps are equal if they do the same."""

    line: int | None = field(default=None, kw_only=True, compare=False)
    comment: str = field(default="", kw_only=True, compare=False)


@dataclass(frozen=True)
class Write(Step):
    """`bits` bits of `data`, least significant first. With `wait`, the execution time follows."""

    address: int
    data: int
    bits: int
    wait: bool = True

    @classmethod
    def of(cls, address: int, data: bytes, *, wait: bool = True) -> "Write":
        return cls(address, int.from_bytes(data, "little"), 8 * len(data), wait)

    def __str__(self) -> str:
        data = bytes([self.address]) + self.data.to_bytes((self.bits + 7) // 8, "little")
        count = f" bits={self.bits}" if self.bits % 8 else ""
        return f"{'write' if self.wait else 'send'} {data.hex(' ').upper()}{count}"


@dataclass(frozen=True)
class Read(Step):
    address: int
    clocks: int = 32

    def __str__(self) -> str:
        return f"read {self.address:02X}" + (f" clocks={self.clocks}" if self.clocks != 32 else "")


@dataclass(frozen=True)
class Press(Step):
    keys: tuple[int, ...]

    def __str__(self) -> str:
        return " ".join(["press", *map(str, self.keys)])


@dataclass(frozen=True)
class Release(Step):
    keys: tuple[int, ...]

    def __str__(self) -> str:
        return " ".join(["release", *map(str, self.keys)])


@dataclass(frozen=True)
class Wait(Step):
    ns: int

    def __str__(self) -> str:
        return f"wait {format_quantity(self.ns, TIME_UNITS)}"


@dataclass(frozen=True)
class Pin(Step):
    """Set "inh" or "res"; or "ce", "cl" or "di", to make malformed traffic."""

    name: str
    level: int

    def __str__(self) -> str:
        return f"pin {self.name} {self.level}"


@dataclass(frozen=True)
class Clock(Step):
    """Feed the OSC pin a clock, or stop it with 0."""

    hz: float

    def __str__(self) -> str:
        return f"clock {format_quantity(self.hz, RATE_UNITS) if self.hz else 'off'}"


@dataclass(frozen=True)
class Show(Step):
    def __str__(self) -> str:
        return "show"


@dataclass(frozen=True)
class Expect(Show):
    """A shot that must show `text`, unless that is None, and these levels of legends and ports."""

    text: str | None = None
    levels: tuple[tuple[str, int], ...] = ()

    def __str__(self) -> str:
        words = [] if self.text is None else [_in_quotes(self.text)]
        for name, level in self.levels:
            words.append(f"{name if name.isalnum() else _in_quotes(name)}={level}")
        return " ".join(["expect", *words])


def _in_quotes(text: str) -> str:
    return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'


def format_script(steps: Iterable[Step]) -> str:
    """The text that `parse_script` turns back into the same steps."""
    lines = (
        f"{step!s:<23} # {' '.join(step.comment.split())}" if step.comment else str(step)
        for step in steps
    )
    return "".join(f"{line}\n" for line in lines)


def load_script(path: Path, part: Part, tell: Callable[[str], None] | None = None) -> list[Step]:
    """With `tell`, titles above the first command are skipped, and it gets a note of each."""
    text = read_text(path)
    lines = text.split("\n")
    head = list(takewhile(lambda line: not _words(line) or _is_title(line), lines))
    if tell and len(head) < len(lines):
        for number, line in enumerate(head, start=1):
            if _words(line):
                tell(f"line {number} is taken for a title: {quote(line)}")
        text = "\n".join([""] * len(head) + lines[len(head) :])
    steps = parse_script(text, part, file=path)
    if tell and ";" in text:
        commented = [
            step.line
            for step in steps
            if step.line and _has_semicolon_comment(lines[step.line - 1])
        ]
        if commented:
            others = f" and {len(commented) - 1} more" if commented[1:] else ""
            tell(f"line {commented[0]}{others}: the words after ';' count too; {_COMMENT_HINT}")
    return steps


def _has_semicolon_comment(line: str) -> bool:
    """Whether a semicolon seems meant to start a comment. A spreadsheet's only separate words."""
    text = line.partition("#")[0].rstrip('; \t,"')
    first = next((cell for cell in text.split(";") if cell.strip()), "")
    if _EXPECT.fullmatch(line):
        return False
    return ";" in text and (len(_words(first)) > 1 or bool(re.search(r"\s;", text)))


def _is_title(line: str) -> bool:
    """Whether a line is a title: its first word resembles no command, and no number follows."""
    words = _words(line.lower())
    return words == ["sep="] or (
        len(words) > 1
        and not re.match(r'\s*expect\s*("|\S+\s*(=|#|$))', line, re.I)
        and not get_close_matches(words[0], _PARSERS)
        and not re.fullmatch(r"[0-9].*|[a-f][0-9a-f]", words[1])
    )


def _words(line: str) -> list[str]:
    # A spreadsheet adds quotes and empty cells, and DOS an end-of-file mark.
    return re.sub(r'[";\x1a\ufeff]|(?<!\d),|,(?!\d)', " ", line.partition("#")[0]).split()


def parse_script(text: str, part: Part, *, file: Path | str = "script") -> list[Step]:
    """Read a whole script and check it against `part`, so that no step fails when it is played."""
    steps, waited, shows = [], 0, 0

    @cache  # Long scripts repeat their lines.
    def parse(line: str) -> Step | None:
        if expect := _EXPECT.fullmatch(line):
            return replace(_expect(expect[1].strip()), comment=expect[2].strip())
        if not (words := _words(line)):
            return None
        step = _parse_step(words[0].lower(), words[1:], part)
        return replace(step, comment=line.partition("#")[2].strip())

    for number, line in enumerate(re.split(r"\r\n?|\n", text), start=1):
        try:
            if (step := parse(line)) is None:
                continue
            waited += step.ns if isinstance(step, Wait) else 0
            if waited > LONGEST_NS:
                raise InputError(f"the waits add up to over the limit of {LONGEST_HOURS} hours")
            shows += isinstance(step, Show)
            if shows > MAX_SHOWS:
                raise InputError(f"more than the limit of {MAX_SHOWS:,} shows")
        except InputError as error:
            hint = f"; {_COMMENT_HINT}" if _has_semicolon_comment(line) or "//" in line else ""
            raise InputError(error.reason + hint, file=file, line=number) from None
        steps.append(replace(step, line=number))
    return steps


def _parse_step(verb: str, words: list[str], part: Part) -> Step:
    if verb == "expect":
        raise InputError("only spaces may separate the words of an expect line")
    if verb not in _PARSERS:
        known = ", ".join([*_PARSERS, "expect"])
        raise InputError(f"unknown command {quote(verb)}; a script has {known}")
    if verb not in ("wait", "clock"):  # Only there can a comma be a decimal point.
        words = re.sub(r" ?= ?", "=", " ".join(words)).replace(",", " ").split()
    return _PARSERS[verb](words, part)


def _byte(word: str) -> int:
    match = re.fullmatch(r"(?:0x)?([0-9a-f]{1,2})h?", word.lower())
    if not match:
        raise InputError(f"{quote(word)} is not a byte in hex, such as 4E")
    return int(match[1], 16)


def _take_count(words: list[str], name: str) -> int | None:
    """Remove a closing ``name=N`` from `words` and return N."""
    if not words or not words[-1].lower().startswith(f"{name}="):
        return None
    count = words.pop()[len(name) + 1 :]
    if not re.fullmatch(r"[0-9]{1,5}", count) or int(count) > MAX_BITS:
        raise InputError(f"{name} must be a number from 0 to {MAX_BITS}, not {quote(count)}")
    return int(count)


def _write(words: list[str], part: Part) -> Write:
    bits = _take_count(words, "bits")
    if not words:
        raise InputError(f"expected an address, such as {part.write_address:02X}, then data bytes")
    address, *data = map(_byte, words)
    step = Write.of(address, bytes(data))
    if step.bits > MAX_BITS:
        raise InputError(f"a transfer may have at most {MAX_BITS // 8} bytes")
    if bits is None:
        return step
    if (bits + 7) // 8 != len(data):
        raise InputError(f"bits={bits} takes {(bits + 7) // 8} data bytes, not {len(data)}")
    return replace(step, data=step.data & (1 << bits) - 1, bits=bits)


def _read(words: list[str], part: Part) -> Read:
    if part.keys is None:
        raise InputError(f"the {part.name.upper()} has no keys to read")
    clocks = _take_count(words, "clocks")
    if len(words) != 1:
        raise InputError(f"expected one address, as in 'read {part.keys.read_address:02X}'")
    return Read(_byte(words[0]), 32 if clocks is None else clocks)


def _keys(words: list[str], part: Part) -> tuple[int, ...]:
    if part.keys is None:
        raise InputError(f"the {part.name.upper()} has no keys")
    keys = []
    for word in words or [""]:
        match = re.fullmatch(r"(?:kd)?([0-9]{1,2})", word.lower())
        if not match or not 1 <= int(match[1]) <= KEY_COUNT:
            raise InputError(f"expected a key from 1 to {KEY_COUNT}, not {quote(word)}")
        keys.append(int(match[1]))
    return tuple(keys)


def _wait(words: list[str], part: Part) -> Wait:
    return Wait(round(parse_quantity(" ".join(words), TIME_UNITS)))


def _pin(words: list[str], part: Part) -> Pin:
    names = [*([part.reset_pin.lower()] if part.reset_pin else []), *BUS_PINS]
    if len(words) != 2 or words[1] not in ("0", "1"):
        raise InputError(f"expected a pin and 0 or 1, as in 'pin {names[0]} 0'")
    if words[0].lower() not in names:
        raise InputError(
            f"the {part.name.upper()} has no input {quote(words[0])}; it has {', '.join(names)}"
        )
    return Pin(words[0].lower(), int(words[1]))


def _clock(words: list[str], part: Part) -> Clock:
    if not part.has_external_clock:
        raise InputError(f"the {part.name.upper()} takes no external clock")
    text = " ".join(words)
    if text.lower() == "off":
        return Clock(0)
    hz = parse_quantity(text, RATE_UNITS)
    if not 1e3 <= hz <= 2e6:
        raise InputError(f"a clock of {quote(text)} is outside 1 kHz to 2 MHz")
    return Clock(float(hz))


def _show(words: list[str], part: Part) -> Show:
    if words:
        raise InputError(f"show takes nothing after it, but {quote(words[0])} follows")
    return Show()


def _expect(items: str) -> Expect:
    texts, levels = [], []
    while match := _ITEM.match(items):
        word, items = match[1], items[match.end() :]
        word = re.sub(r'\\(["\\])', r"\1", word[1:-1]) if word.startswith('"') else word
        if match[2]:
            levels.append((word, int(match[2])))
        else:
            texts.append(word)
    if items or texts[1:] or not (texts or levels):
        raise InputError(
            'expected one text in quotes, legends or ports, as in: expect "87.9" FM=1 P1=0'
        )
    return Expect(texts[0] if texts else None, tuple(levels))


_PARSERS: dict[str, Callable[[list[str], Part], Step]] = {
    "write": _write,
    "send": lambda words, part: replace(_write(words, part), wait=False),
    "read": _read,
    "press": lambda words, part: Press(_keys(words, part)),
    "release": lambda words, part: Release(_keys(words, part)),
    "wait": _wait,
    "pin": _pin,
    "clock": _clock,
    "show": _show,
}
