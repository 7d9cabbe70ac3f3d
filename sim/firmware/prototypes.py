"""Declaring a sketch's functions before their first use, as the Arduino tools do."""

import re
from collections.abc import Iterator
from typing import NamedTuple

# Line markers and pragmas, raw strings, strings and characters. A ' after a digit separates digits.
_NOT_CODE = re.compile(
    r"""^\#.*|\bR"(\w*)\((?s:.*?)\)\1"|"(?:\\.|[^"\\\n])*"|(?<!\d)'(?:\\.|[^'\\\n])*'""", re.M
)
_ATTRIBUTE = r"__attribute__\s*\(\((?:[^()]|\([^()]*\))*\)\)"
_HEADER = re.compile(r"([^(=]*[\s*&>])([A-Za-z_]\w*)\s*\([^=]*\)\s*(?:noexcept\s*)?")
_TYPE = re.compile(r"(typedef|struct|class|union|enum|using)\b")


class _Statement(NamedTuple):
    start: int
    code: str
    #: The name and the header, if it defines a function that can be declared ahead.
    name: str | None
    header: str


def only_code(source: str) -> str:
    """Preprocessed source, with its literals and line markers replaced by spaces."""
    return _NOT_CODE.sub(lambda match: " " * len(match[0]), source)


def add_prototypes(source: str, *, start: int = 0) -> str:
    """Declare each function of preprocessed `source` that is used before it is defined.

    Only the text from `start` on is looked at. A prototype goes in front of the first statement
    that uses it, and on the same line, so that the compiler's line numbers still hold.
    """
    code = only_code(source[start:])
    first_use: dict[str, int] = {}
    insertions, declared = [], set()
    for statement in _statements(code):
        if statement.code.startswith("extern") and "{" not in statement.code:
            # As ISR() does. A second prototype would lack its "C".
            declared |= set(_names_used(statement)) - set(first_use)
        if statement.name in first_use and statement.name not in declared:
            insertions.append((first_use[statement.name], statement.header))
        for name in _names_used(statement):
            first_use.setdefault(name, statement.start)
    for place, header in sorted(insertions, reverse=True):
        source = f"{source[: start + place]}{header}; {source[start + place :]}"
    return source


def _names_used(statement: _Statement) -> list[str]:
    """The names used in a function's body or an initialiser, except members and its own name."""
    code = statement.code
    if not statement.name and _TYPE.match(code) and "=" not in code.rpartition("}")[2]:
        # Only the bodies of its methods can call a function of the sketch.
        methods = set(re.findall(r"\w+[\s*&]+(\w+)\s*\([^()]*\)\s*(?:const\s*)?[{;]", code))
        return [name for name in re.findall(r"(?<![\w.>:])(\w+)\s*\(", code) if name not in methods]
    body = code.partition("{")[2] if statement.name else code
    used = re.findall(r"(?<![\w.])(?<!->)(?<!::)[A-Za-z_]\w*", body)
    return [name for name in used if name != statement.name]


def _statements(code: str) -> Iterator[_Statement]:
    """The declarations and definitions at the top level."""
    start = depth = 0
    opening = None
    for mark in re.finditer(r"[{}();]", code):
        if mark[0] == "{" and depth == 0 and opening is None:
            opening = mark.start()
        depth += (mark[0] in "{(") - (mark[0] in "})")
        if depth or mark[0] == ")":
            continue
        header = " ".join(code[start : mark.start() if opening is None else opening].split())
        plain = re.sub(_ATTRIBUTE, " ", header).strip()
        is_block = re.search(r"\)( const| noexcept)*$|^(namespace|extern$)", plain)
        if mark[0] == "}" and ("=" in plain.partition("(")[0] or not is_block):
            continue  # A type or an initialiser, which runs on to its semicolon.
        function = _HEADER.fullmatch(plain) if mark[0] == "}" else None
        # Methods are declared by their class, and the blanked "C" of `extern "C"` would be lost.
        skip = not function or re.search(r"::\s*$|\boperator\b|^extern\b", function[1])
        text = code[start : mark.end()].lstrip()
        name = function[2] if function and not skip else None
        yield _Statement(mark.end() - len(text), text, name, header)
        start, opening = mark.end(), None
