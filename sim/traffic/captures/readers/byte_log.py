"""A sniffer's log: a line of hex bytes for each transfer, with the address first."""

import re
from collections import Counter
from pathlib import Path

from lc758xx.parts import Part
from lc758xx.sim.traffic.captures.readers.byte_source import (
    ByteSource,
    Packet,
    Packets,
    known_addresses,
)
from lc758xx.sim.traffic.captures.source import Hints
from lc758xx.support.errors import InputError
from lc758xx.support.files import read_text
from lc758xx.support.text import abridged, quote

_BYTE = re.compile(r"(?:0x|\$)?([0-9a-f]{1,2})(?:h|\.0+)?")
_RUN_OF_BYTES = re.compile(r"(?:[0-9a-f]{2}){2,}")
_STAMP = re.compile(
    r"""^\W*(?:\d{4}-\d\d-\d\d[t ])?(?:
        \d\d?:\d\d:\d\d(?:[.,]\d+\W|\s(?!.*\w\w:\w\w)|\])  # 12:34:56.789, but not 42:48:00:A0
        | (?:\d+[.,]\d+|\d{3,})\s*[mu]?s?\s*(?:[]:]|->)     # [12.5] or 1250 ms:
    )""",
    re.VERBOSE,
)
# A word such as "Addr:" or "spi-1:", which is not a byte.
_LABEL = re.compile(r"\b(?![0-9a-f]{2}h?\b)[a-z][\w-]*\s*[:=]")
# A spreadsheet's "#DIV/0!" or "#N/A" is a damaged cell, not a comment.
_COMMENT = re.compile(r"(#(?![a-z/0]+[!?]|n/a)|//).*")
# The format is recognised from this many lines.
_MAX_INSPECTED = 200


def open_log(path: Path, lines: list[str], hints: Hints, part: Part | None) -> ByteSource | None:
    """None unless the file's first `lines` are those of a log."""
    return ByteSource(path, hints, part, _read(path)) if _is_log(lines) else None


def _is_log(lines: list[str]) -> bool:
    """Whether many lines are bytes, and start with an address and not a time or a level."""
    rows = [words for line in lines[:_MAX_INSPECTED] if (words := _words(line))]
    numeric = [words for words in rows if any(map(_BYTE.fullmatch, words[:2]))]
    firsts = Counter(data[0] for words in numeric if (data := _bytes(words))[1:] and data[0] > 15)
    if 2 * firsts.total() <= len(numeric):
        return False
    known = known_addresses()
    addressed = sum(count for first, count in firsts.items() if count > 1 or first in known)
    return 2 * addressed > len(numeric) or len(numeric) == 1


def _read(path: Path) -> Packets:
    packets, skipped = [], []
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        words = _words(line)
        if data := _bytes(words):
            packets.append(Packet(None, data))
        elif _is_damaged(words, may_be_title=not packets and not re.search("[,;\t]", line)):
            odd = next(word for word in words if not _BYTE.fullmatch(word))
            reason = f"{quote(odd)} is not a byte in hex, such as 4E; only # starts a comment"
            raise InputError(reason, file=path, line=number)
        elif words:
            skipped.append(str(number))
    notes = [
        "the file holds only bytes, so each line is taken for a transfer, address first; CE and "
        "the timing are assumed, and are not checked"
    ]
    if skipped:
        notes.append(f"lines that are not bytes are left out: {abridged(skipped)}")
    return Packets(packets, notes)


def _words(line: str) -> list[str]:
    text = _LABEL.sub(" ", _STAMP.sub("", _COMMENT.sub("", line.lower())))
    words = re.findall(r"""[^\s,;:|"'\[\]{}()<>\x1a\ufeff-]+""", text)
    if len(words) == 1 and _RUN_OF_BYTES.fullmatch(words[0]):
        return re.findall("..", words[0])
    return words


def _bytes(words: list[str]) -> bytes:
    """Empty unless every word is a byte."""
    digits = [match[1] for word in words if (match := _BYTE.fullmatch(word))]
    return bytes(int(each, 16) for each in digits) if len(digits) == len(words) else b""


def _is_damaged(words: list[str], *, may_be_title: bool) -> bool:
    """Whether a line was meant as bytes, unlike a title or one of the sniffer's own messages."""
    count = sum(bool(_BYTE.fullmatch(word)) for word in words)
    if 2 * count > len(words) or (2 * count == len(words) > 0 and not may_be_title):
        return True
    return any(first in known_addresses() for first in _bytes(words[:1]))
