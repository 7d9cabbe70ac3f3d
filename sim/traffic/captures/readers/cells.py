"""Parses the cells of a CSV, as analysers write them and as spreadsheets save them."""

import re
from functools import lru_cache

ISO_STAMP = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(?:[.,](\d+))?\s*(Z|[-+][\d:]+)?", re.I)
NUMBER = r"[-+−]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+−]?\d+)?"

# A spreadsheet's "#DIV/0!" or "#N/A" is a damaged cell, not a comment.
_COMMENT = re.compile(r";|//|```|#(?![A-Z/0]+[!?]|N/A)")
_LEVEL = re.compile(r"\+?([01])(?:[.,]0*)?(?:e[-+]?0+)?", re.IGNORECASE)
_LEVEL_WORDS = {
    word: level
    for level, words in {"0": "false low l", "1": "true high h", "x": "x z"}.items()
    for word in words.split()
}
_MEASURE = re.compile(rf"({NUMBER})\s*([^\W\d_]*)")


def unquote(text: str, delimiter: str) -> str:
    """Drop the quotes from any number of lines, so that `delimiter` alone separates cells."""
    if '"' in text:
        text = re.sub(r'"([^",\n]*\d),(\d[^",\n]*)"', r"\1.\2", text).replace('"', "")
    return re.sub(r"(?m)^ +| +(?= )", "", text) if delimiter == " " else text


def split_cells(line: str, delimiter: str) -> list[str]:
    cells = [cell.strip() for cell in unquote(line, delimiter).split(delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_comment(cells: list[str]) -> bool:
    return bool(_COMMENT.match(cells[0]))


def is_filler(line: str, delimiter: str) -> bool:
    cells = split_cells(line, delimiter)
    return not cells or is_comment(cells)


@lru_cache(maxsize=256)
def level_of(cell: str) -> str | None:
    """What a cell of a digital channel holds: "0", "1" or "x" for unknown. Otherwise None."""
    match = _LEVEL.fullmatch(cell)
    return match[1] if match else _LEVEL_WORDS.get(cell.lower())


def measure_of(cell: str) -> tuple[str, str] | None:
    """A cell such as "2,5 us" as a number that Python reads, and the unit if it has one."""
    match = _MEASURE.fullmatch(cell) if len(cell) < 100 else None
    return (match[1].replace(",", ".").replace("−", "-"), match[2]) if match else None


def is_number(cell: str) -> bool:
    return bool(measure_of(cell) or ISO_STAMP.fullmatch(cell))
