"""Loading a TOML file that carries its format's version. Board files share this with part files."""

import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from lc758xx.parts.part_file.fields import Field
from lc758xx.support.errors import InputError
from lc758xx.support.files import read_text

T = TypeVar("T")

_MAX_CHARACTERS = 50_000


def load_document(path: Path, read: Callable[[Field], T], *, kind: str, newest: int) -> T:
    """Parse the file and pass it to `read`. Any `InputError` gets the file's name."""
    # Text pasted from a web page or a PDF often has no-break spaces.
    text = read_text(path, limit=_MAX_CHARACTERS).replace("\N{NO-BREAK SPACE}", " ")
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
        raise InputError(error.reason, file=path, line=error.line) from None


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
