"""Typed access to the fields of a TOML file, with errors that name the field."""

import re
from collections.abc import Mapping
from typing import TypeVar

from lc758xx.support.errors import InputError

T = TypeVar("T")

_MAX_RUN_LENGTH = 1024
# No control characters: this text reaches terminals and Verilog comments.
_ONE_LINE = r"[^\x00-\x1f\x7f-\x9f\u2028\u2029]{0,200}"


#: The keys and list indices that lead to a value.
Keys = tuple[str | int, ...]


class FieldError(InputError):
    def __init__(self, reason: str, keys: Keys) -> None:
        super().__init__(reason)
        self.keys = keys


class Field:
    """One value of a TOML document and the path that leads to it. Letter case never matters."""

    def __init__(self, value: object, path: str = "", keys: Keys = ()) -> None:
        self.value, self.path, self.keys = value, path, keys

    def error(self, reason: str) -> InputError:
        return FieldError(f"{self.path}: {reason}" if self.path else reason, self.keys)

    def expected(self, what: str) -> InputError:
        return self.error(f"expected {what}, not {quoted(self.value)}")

    def integer(self, minimum: int, maximum: int) -> int:
        if type(self.value) is not int or not minimum <= self.value <= maximum:
            raise self.expected(f"a whole number from {minimum} to {maximum}")
        return self.value

    def number(self, minimum: float, maximum: float) -> float:
        value = self.value
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self.expected("a number")
        if not minimum <= value <= maximum:
            raise self.expected(f"a number from {minimum} to {maximum}")
        return value

    def boolean(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.expected("true or false")
        return self.value

    def text(self) -> str:
        if not isinstance(self.value, str) or not re.fullmatch(_ONE_LINE, self.value):
            raise self.expected("one line of at most 200 characters, in quotes")
        return self.value.strip()

    def matching(self, pattern: str, what: str) -> str:
        """The text in capitals and without spaces, which must match `pattern`."""
        text = self.value.upper().replace(" ", "") if isinstance(self.value, str) else None
        if text is None or not re.fullmatch(pattern, text, re.ASCII):
            raise self.expected(what)
        return text

    def choice(self, choices: Mapping[str, T]) -> T:
        word = self.value.strip().lower() if isinstance(self.value, str) else None
        if word is None or word not in choices:
            raise self.expected(" or ".join(f'"{choice}"' for choice in choices))
        return choices[word]

    def items(self, maximum: int) -> list["Field"]:
        if not isinstance(self.value, list) or not 1 <= len(self.value) <= maximum:
            raise self.expected(f"a list of 1 to {maximum} items")
        items = enumerate(self.value)
        return [Field(item, f"{self.path}[{n + 1}]", (*self.keys, n)) for n, item in items]

    def run(self) -> list[str]:
        """Spell out "D1-D3" or "S1/P1-S2/P2", counting up or down. A lone name is a run of one."""
        name = r"[A-Z]+\d{1,4}(/[A-Z]+\d{1,4})?"
        text = self.matching(
            rf"[A-Z][A-Z0-9/]{{0,15}}|{name}-{name}", 'a name, or a run such as "S5-S53"'
        )
        if "-" not in text:
            return [text]
        first, last = (re.findall(r"([A-Z]+)(\d+)", end) for end in text.split("-"))
        spans = {int(b) - int(a) for (_, a), (_, b) in zip(first, last, strict=False)}
        if [prefix for prefix, _ in first] != [prefix for prefix, _ in last] or len(spans) > 1:
            raise self.error(f"the two ends of {text} do not belong to one run")
        (span,) = spans
        if abs(span) >= _MAX_RUN_LENGTH:
            raise self.error(f"{text} is longer than the limit of {_MAX_RUN_LENGTH}")
        step = 1 if span >= 0 else -1
        return [
            "/".join(f"{prefix}{int(number) + offset}" for prefix, number in first)
            for offset in range(0, span + step, step)
        ]

    def table(self, *known: str) -> "Table":
        """The value as a table. If any keys are named, it may hold no others."""
        if not isinstance(self.value, dict):
            raise self.expected("a table")
        table = Table(self)
        for key, value in self.value.items():
            field = Field(value, table.path_of(key), (*self.keys, key))
            if known and key.lower() not in known:
                raise field.error(f"unknown key; the keys here are {', '.join(known)}")
            if table.setdefault(key.lower(), field) is not field:
                raise field.error("given twice")
        return table


class Table(dict[str, Field]):
    """A table's fields by their keys in lower case. Indexing a missing one is an input error."""

    def __init__(self, field: Field) -> None:
        self.field = field

    def path_of(self, key: str) -> str:
        shown = key if re.fullmatch(r"[\w/-]{1,30}", key) else quoted(key)
        return f"{self.field.path}.{shown}" if self.field.path else shown

    def __missing__(self, key: str) -> Field:
        raise FieldError(f"{self.path_of(key)}: missing", self.field.keys)

    def optional_text(self, key: str) -> str:
        return self[key].text() if key in self else ""

    def flag(self, key: str, *, default: bool = False) -> bool:
        return self[key].boolean() if key in self else default


def quoted(value: object) -> str:
    """A short, printable form of whatever the file held."""
    if isinstance(value, list):
        return f"a list of {len(value)}"
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, int) and value.bit_length() > 64:
        return "a huge number"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 40 else f"{text[:37]}..."
