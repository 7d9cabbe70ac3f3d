"""Pieces of messages: users' text made harmless for a terminal, counts and lists."""

import re
from collections.abc import Sequence

# C0 but for the tab and the line feed, DEL and C1; Unicode's line breaks and its overrides of
# the direction of writing; the bytes of a file name that are not UTF-8; and two that XML bans.
_CONTROLS = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]",
)


def escaped(text: str) -> str:
    r"""The text with each control code spelled out, as in "\x1b". Lines stay lines."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def quote(text: str) -> str:
    """A user's text for a message: short, and with no control characters."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def listed(names: Sequence[str]) -> str:
    """The names as "A, B and C"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def abridged(names: Sequence[str], most: int = 4) -> str:
    """The first `most` names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")
