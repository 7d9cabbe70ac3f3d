"""Stopping on a signal as on an error, so that no tool runs on and no draft stays."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Timer

_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]

#: The process id of each outside tool, in any thread. It is None while the tool is being started.
running: dict[str, int | None] = {}


def kill_group(leader: int) -> None:
    """End a tool, and the processes that it has started."""
    with suppress(OSError):  # It may have ended already.
        if sys.platform == "win32":
            os.kill(leader, signal.SIGTERM)
        else:
            os.killpg(leader, signal.SIGKILL)


def _stop(number: int, _: object) -> None:
    leaders = list(running.values())
    if None in leaders:  # That tool would be missed, so come back.
        Timer(0.01, os.kill, (os.getpid(), number)).start()
        return
    for each in _SIGNALS:  # A second signal must not cut the cleaning up short.
        signal.signal(each, signal.SIG_IGN)
    for leader in filter(None, leaders):
        kill_group(leader)
    raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(128 + number)


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    before = {number: signal.getsignal(number) for number in _SIGNALS}
    for number, handler in before.items():
        if handler != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, _stop)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
