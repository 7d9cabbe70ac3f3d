"""Adds a reduced evaluation step to CXXRTL's C++, for clocks on which only counters change.

On most clocks only a few counters change. Logic that depends on neither them nor the tick then
keeps its value, and need not be evaluated again. That holds for any choice of counters, so a poor
choice costs time and never gives a wrong result.
"""

import re
from collections.abc import Iterable

from lc758xx.support.errors import ToolError

_EVAL = re.compile(r"^bool p_top::eval\(.*?\{\n(.*?)^\}", re.MULTILINE | re.DOTALL)
# A line at the function's own depth, with the block that it opens.
_STATEMENT = re.compile(r"^\t[^\t}\n].*\n(?:\t[\t}].*\n)*", re.MULTILINE)
_COMMENT = re.compile(r"^\s*//.*\n", re.MULTILINE)
_NAME = re.compile(r"\b(?:p|i|tmp|memory)_\w+")
_STATE = re.compile(r"(\w+)\.commit\(observer\)")
_OUTPUT = re.compile(r"/\*output\*/ value<\d+> (\w+);")

_TEMPLATE = """
namespace cxxrtl_design {{
struct p_sliced : p_top {{
	enum {{ COUNTED = 1, MOVED = 2 }};
	bool eval_counting(performer *performer = nullptr) {{
{body}	}}
	int commit_counting() {{ {some} }}
	int commit_all() {{ {every} }}
	template <class Test> bool all_state(Test test) const {{ return {tests}; }}
}};
}}
"""


def add_counting_step(source: str, *, strobe: str, counters: Iterable[str]) -> str:
    """Append `p_sliced`, whose commits report whether only counters changed.

    Its `all_state` applies a test to each register and then to each memory, until one fails.
    `strobe` is an input, and `counters` are the last parts of registers' names.
    """
    state = _STATE.findall(source)
    body = _EVAL.search(source)
    statements = _STATEMENT.findall(text := _COMMENT.sub("", body[1] if body else ""))
    if not state or not statements or "".join(statements) != text:
        raise ToolError("this Yosys writes C++ of an unknown shape; use --engine model or amaranth")
    endings = tuple(f"_2e_{name}" for name in counters)  # CXXRTL writes a dot as _2e_.
    counting = {name for name in state if name.endswith(endings)}

    changing, affected = {f"p_{strobe}", *counting}, set[str]()
    for statement in statements:  # They come in the order of their dependencies.
        if not changing.isdisjoint(_NAME.findall(statement)):
            affected |= _written(statement)
            changing |= _written(statement) - set(state)

    # The compiler drops the intermediate values that nothing uses any more.
    unaffected = {*state, *_OUTPUT.findall(source)} - affected
    kept = (each for each in statements if not (_written(each) and _written(each) <= unaffected))
    return source + _TEMPLATE.format(
        body="".join(kept),
        some=_commit((name for name in state if name in affected), counting),
        every=_commit(state, counting),
        tests=" && ".join(f"test({n})" for n in sorted(state, key=lambda n: "memory_" in n)),
    )


def _written(statement: str) -> set[str]:
    targets = (line.partition(" = ")[0] for line in statement.splitlines() if " = " in line)
    return {*_NAME.findall(" ".join(targets)), *re.findall(r"(memory_\w+)\.update\(", statement)}


def _commit(names: Iterable[str], counting: set[str]) -> str:
    lines = (
        f"if ({name}.commit(nobody)) changed |= {'COUNTED' if name in counting else 'MOVED'};"
        for name in names
    )
    return "\n\t\t".join(["observer nobody; int changed = 0;", *lines, "return changed;"])
