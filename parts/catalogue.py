"""Finding a part by its name or its part file."""

import os
import re
from functools import cache
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from lc758xx.parts.dot_matrix import LC75810, LC75816, LC75818
from lc758xx.parts.part import Part
from lc758xx.support.errors import InputError

_DOT_MATRIX = {part.name: part for part in (LC75818, LC75816, LC75810)}
_WITH_KEYS = ("lc75806", "lc75886", "lc75853", "lc75854", "lc75883")
_WITHOUT_KEYS = ("lc75823", "lc75824", "lc75847", "lc75874")

#: The part file of each segment driver.
SHIPPED_FILES = {
    name: Path(__file__).with_name("shipped") / f"{name}.toml"
    for name in (*_WITH_KEYS, *_WITHOUT_KEYS)
}

PART_NAMES = (*_DOT_MATRIX, *SHIPPED_FILES)


class Marking(NamedTuple):
    #: One of `PART_NAMES`.
    name: str
    #: The package's letters, in lower case.
    letters: str
    #: The entry of the part's `other_names` that matched, if any.
    other_name: str


def get_part(part: str | PathLike[str] | Part) -> Part:
    """Look up a name in any letter case, or load a part file.

    The name may be a clone's, and a package suffix chooses the pin numbers. A name always gives
    the same object. A file is read afresh each time.
    """
    if isinstance(part, Part):
        return part
    if not isinstance(part, str):
        return _load(Path(part))
    if part.lower() in PART_NAMES:
        return _built_in(part.lower())
    is_file = os.path.isfile(part)  # noqa: PTH113 - Path.is_file() raises on an overlong name.
    if not is_file and (marking := read_marking(part)):
        return _in_package(marking.name, marking.letters)
    if (is_file or re.search(r"[/\\]|\.toml$", part.lower())) and "\0" not in part:
        return _load(Path(part))
    raise InputError(
        f"unknown part {part!r}; choose one of {', '.join(PART_NAMES)}, or give a part file, "
        "which `lc758xx identify` can draft from a capture"
    )


def read_marking(text: str) -> Marking | None:
    """Parse a chip's marking: the name, the package's letters, then the mask and grade."""
    # Try the main names first, because listing the other names loads every part file.
    main = ((name, name) for name in PART_NAMES)
    others = ((other, name) for name in PART_NAMES for other in _built_in(name).other_names)
    for printed, name in chain(main, others):
        if match := re.fullmatch(rf"{re.escape(printed.lower())}([a-z]*)(-\w+)*", text.lower()):
            return Marking(name, match[1], "" if printed == name else printed)
    return None


def is_shipped(part: Part) -> bool:
    """Whether `part` came from the catalogue, in any package, and not from a user's file."""
    return part.name in PART_NAMES and part.outputs is _built_in(part.name).outputs


def _in_package(name: str, letters: str) -> Part:
    """The part in the package that `letters` end with. In LC75874NW, N is a revision."""
    for package in _built_in(name).other_packages:
        if letters.endswith(package.lower().removeprefix(name)):
            return _repackaged(name, package)
    return _built_in(name)


@cache
def _repackaged(name: str, package: str) -> Part:
    return _built_in(name).in_package(package)


def _load(path: Path) -> Part:
    # Imported on demand, so that commands on a dot-matrix part start sooner.
    from lc758xx.parts.part_file.loader import load_part_file

    return load_part_file(path)


@cache
def _built_in(name: str) -> Part:
    return _DOT_MATRIX.get(name) or _load(SHIPPED_FILES[name])
