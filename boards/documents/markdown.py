"""Tables and users' text in Markdown."""

import re
from collections.abc import Sequence

from lc758xx.support.text import escaped


def markdown_text(text: str) -> str:
    """Users' text, on one line and with no Markdown or link left in it."""
    marks = r"[\\`*\[\]<>|&~$!#@]|\b_|_\b|:(?=//)|(?<=www)\."
    return re.sub(marks, r"\\\g<0>", " ".join(escaped(text).split()))


def markdown_table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(heads, *rows, strict=True)]
    return [
        "| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) + " |"
        for row in (heads, ["-" * width for width in widths], *rows)
    ]
