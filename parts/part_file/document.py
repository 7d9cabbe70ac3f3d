"""Loading a TOML file that carries its format's version. Part, board and panel files share this."""

import re
import tomllib
from bisect import bisect_left
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from lc758xx.parts.part_file.fields import Field, FieldError, Keys
from lc758xx.support.errors import InputError
from lc758xx.support.files import read_text

T = TypeVar("T")

_MAX_CHARACTERS = 50_000


def load_document(
    path: Path, read: Callable[[Field], T], *, kind: str, newest: int, limit: int = _MAX_CHARACTERS
) -> T:
    """Parse the file and pass it to `read`. Any `InputError` gets the file's name and line."""
    # Text pasted from a web page or a PDF often has no-break spaces.
    text = read_text(path, limit=limit).replace("\N{NO-BREAK SPACE}", " ")
    try:
        document = _parse(text, kind)
        # The version comes first: a newer file may well have keys that are unknown here.
        version = document.table()["format"]
        if version.integer(1, 1_000_000) > newest:
            raise version.error(
                f"the file has format {version.value}, and this lc758xx reads "
                f"{'only format' if newest == 1 else 'formats up to'} {newest}; upgrade lc758xx"
            )
        return read(document)
    except InputError as error:
        line = _line_of(error.keys, text) if isinstance(error, FieldError) else error.line
        raise InputError(error.reason, file=path, line=line) from None


def _line_of(keys: Keys, text: str) -> int | None:
    """tomllib gives no positions, so find the fewest lines whose document has these keys."""
    lines = text.split("\n")

    def has_keys(count: int) -> bool:
        # The lines may end inside a list or a long string.
        for closing in "", "]", "]]", "]}", '"""', "'''":
            try:
                value: Any = tomllib.loads("\n".join([*lines[:count], closing]))
                for key in keys:
                    value = value[key]
                return True
            except tomllib.TOMLDecodeError:
                continue
            except LookupError:
                break
        return False

    return bisect_left(range(len(lines)), True, key=has_keys) if keys else None


def _parse(text: str, kind: str) -> Field:
    # tomllib's time and memory grow with the square of a dotted key's length.
    for number, line in enumerate(text.split("\n"), start=1):
        if line.count(".") > 200:
            raise InputError(f"not a {kind}: the line has too many dots", line=number)
    try:
        return Field(tomllib.loads(text))
    except RecursionError:
        raise InputError(f"not a {kind}: it is nested too deeply") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        raise InputError(f"not valid TOML: {error}", line=place and int(place[1])) from None
