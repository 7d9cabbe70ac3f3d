"""Forwarding headers for obsolete names, and for names with the wrong case or backslashes."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

_OTHER_NAMES = {
    "Arduino.h": "WProgram.h WConstants.h Wiring.h wiring_private.h WCharacter.h Stream.h",
    "avr/io.h": "avr/sfr_defs.h avr/cpufunc.h avr/builtins.h avr/common.h",
    "avr/interrupt.h": "avr/signal.h",
    "avr/pgmspace.h": "pgmspace.h",
    "util/delay.h": "avr/delay.h util/delay_basic.h",
}
_STANDARD = (
    "assert ctype float inttypes limits math stdarg stdbool stddef stdint stdio stdlib string"
)


def write_aliases(names: Iterable[str], searched: Sequence[Path], folder: Path) -> None:
    """Write a forwarding header for each name that needs one. `folder` must be searched last."""
    known = {f"{name}.h": f"{name}.h" for name in _STANDARD.split()}
    known |= {old.lower(): new for new, olds in _OTHER_NAMES.items() for old in olds.split()}
    for name in names:
        parts = name.replace("\\", "/").lower().split("/")
        if {"", ".."} & set(parts):  # It would lie outside the folder.
            continue
        found = next(filter(None, (_find(place, parts) for place in searched)), None)
        if found and found.as_posix().endswith(f"/{name}"):
            continue
        target = found.as_posix() if found else known.get("/".join(parts), name)
        if target != name:
            with suppress(OSError):  # The compiler will then say that it is missing.
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_text(f"#include <{target}>\n", encoding="utf-8")


def _find(place: Path, parts: list[str]) -> Path | None:
    if not parts:
        return place if place.is_file() else None
    matches = (entry for entry in sorted(place.glob("*")) if entry.name.lower() == parts[0])
    return next(filter(None, (_find(entry, parts[1:]) for entry in matches)), None)
