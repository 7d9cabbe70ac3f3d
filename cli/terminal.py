"""Terminal output, with control codes escaped so that a file's text cannot act on the terminal.

While a command runs, standard output and standard error spell out every control code. Only
`console` can send colours and cursor movements, and it still escapes the text that it is given.
"""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from functools import cache
from typing import TYPE_CHECKING, Any, TextIO, cast

from lc758xx.support.text import escaped

if TYPE_CHECKING:
    from rich.console import Console


class _Guard:
    def __init__(self, stream: TextIO) -> None:
        self.unguarded = stream

    def write(self, text: str) -> int:
        self.unguarded.write(escaped(text))
        return len(text)

    def isatty(self) -> bool:
        """False, so that libraries send no colour codes, which would be spelled out."""
        return False

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unguarded, name)


@contextmanager
def guarded() -> Iterator[None]:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Users' text, in any locale.
    with (
        redirect_stdout(cast(TextIO, _Guard(sys.stdout))),
        redirect_stderr(cast(TextIO, _Guard(sys.stderr))),
    ):
        yield


def _stream(*, stderr: bool) -> TextIO:
    stream = sys.stderr if stderr else sys.stdout
    return getattr(stream, "unguarded", stream)


def is_terminal(*, stderr: bool = False) -> bool:
    return _stream(stderr=stderr).isatty()


def console(*, stderr: bool = False) -> "Console":
    """A Rich console to which a string is only text: neither markup nor control codes."""
    return _console_class()(file=_stream(stderr=stderr), markup=False, emoji=False, highlight=False)


@cache
def _console_class() -> "type[Console]":
    from rich.console import Console  # Too slow to import for every command.
    from rich.segment import Segment

    class GuardedConsole(Console):
        def render(self, *arguments: Any, **keywords: Any) -> Iterator[Segment]:
            for text, style, control in super().render(*arguments, **keywords):
                yield Segment(text if control else escaped(text), style, control)

    return GuardedConsole
