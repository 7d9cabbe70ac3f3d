"""KiCad's files: nested lists of words, numbers and quoted text."""

import re
import uuid
from collections.abc import Iterator
from typing import Any

from lc758xx.support.text import escaped

Node = list[Any]

_TOKEN = re.compile(r'[()]|"(?:[^"\\]|\\.)*"|[^\s()"]+', re.DOTALL)
_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, "lc758xx adapter")


class Quoted(str):
    """Text that is written in quotes. A plain `str` is a keyword of the format."""


def parse(text: str) -> Node:
    """The first list in `text`. Numbers stay words, so that they are written back unchanged."""
    stack: list[Node] = [[]]
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "(":
            stack.append([])
        elif token == ")":
            done = stack.pop()
            if len(stack) == 1:
                return done
            stack[-1].append(done)
        elif token[0] == '"':
            inside = re.sub(r"\\(.)", lambda m: "\n" if m[1] == "n" else m[1], token[1:-1])
            stack[-1].append(Quoted(inside))
        else:
            stack[-1].append(token)
    raise ValueError("a bracket is never closed")


def _atom(atom: object) -> str:
    if isinstance(atom, Quoted):
        return '"{}"'.format(atom.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n"))
    if isinstance(atom, bool):
        return "yes" if atom else "no"
    if isinstance(atom, float):
        return f"{round(atom, 6) + 0.0:.6f}".rstrip("0").rstrip(".")
    return str(atom)


def unparse(node: Node, depth: int = 0) -> str:
    """Each list of the outer two levels gets a line, so that two files can be compared."""
    lead = "\n" + "\t" * (depth + 1) if depth < 2 else " "
    words = (
        lead + unparse(each, depth + 1) if isinstance(each, list) else " " + _atom(each)
        for each in node[1:]
    )
    return f"({node[0]}{''.join(words)})" + ("" if depth else "\n")


def children(node: Node, *heads: str) -> Iterator[Node]:
    return (each for each in node if isinstance(each, list) and each[0] in heads)


def child(node: Node, head: str) -> Node:
    """The first child with that head, or an empty list."""
    return next(children(node, head), [])


def descendants(node: Node, *heads: str) -> Iterator[Node]:
    for each in node:
        if isinstance(each, list):
            if each[0] in heads:
                yield each
            yield from descendants(each, *heads)


def numbers(node: Node) -> list[float]:
    return [float(word) for word in node[1:]]


def identity(*names: object) -> Quoted:
    """A UUID that depends on nothing but `names`."""
    return Quoted(uuid.uuid5(_NAMESPACE, repr(names)))


def literal(text: str) -> str:
    """Users' text on one line, without the braces of KiCad's variables and markup."""
    return " ".join(escaped(text).split()).replace("{", "(").replace("}", ")")
