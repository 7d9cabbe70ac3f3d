"""Progress: long work calls `begin_step`, and a listener, if there is one, shows the step."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def begin_step(text: str) -> None:
    if listener := _listener.get():
        listener(text)


@contextmanager
def following_steps(listener: Callable[[str], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
