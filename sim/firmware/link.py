"""The firmware's process and the pipes to it. native/runtime/channel.h is the other end.

Records come on its standard output, replies go to its standard input, and what it prints comes on
its standard error. Only those three streams reach a child on every operating system.
"""

import os
import signal
import struct
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from enum import IntEnum
from math import inf
from pathlib import Path
from threading import Event, Thread
from time import monotonic
from types import TracebackType
from typing import Self

import numpy as np
from numpy.typing import NDArray

from lc758xx.support.errors import ToolError

MAX_OUTPUT_BYTES = 1_000_000

Kind = IntEnum(
    "Kind",
    "EDGE ALIVE READ_DO SHOW PIN_USED FIRST_WRITE EARLY_READ DO_SAMPLED DO_SEEN DO_SENT KEYS_READ "
    "LEFT_OPEN TIME_UP RETURNED HALTED WAITING RESTARTED HUNG CRASHED FRAME "
    "LETTER OVERRUN FAULT NO_SUCH_INTERRUPT RESET POLLED LISTENING",
    start=0,
)
_RECORD = struct.Struct("=qqq")


class Link:
    """A running firmware. Leaving the `with` block ends it.

    Parameters
    ----------
    serial_input:
        The file that it reads as standard input.
    state:
        The file in which it saves the state that survives a restart.
    output:
        Gets what it prints, up to the limit.
    timeout:
        How long to wait for its next record, in seconds.
    """

    def __init__(
        self,
        command: Sequence[str | Path],
        setup: Sequence[int],
        *,
        serial_input: Path,
        state: Path,
        output: bytearray,
        timeout: float,
    ) -> None:
        #: Whether it was stopped because it neither used the CPU nor sent anything.
        self.blocked = False
        self._output, self._timeout = output, timeout
        self._deadline, self._closed = inf, Event()
        environment = {
            "LC758XX_SETUP": " ".join(map(str, setup)),
            "LC758XX_INPUT": str(serial_input),
            "LC758XX_STATE": str(state),
        }
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                bufsize=0,
                env=os.environ | environment,
            )
        except OSError as error:
            raise ToolError(f"cannot start the compiled firmware: {error.strerror}") from None
        self._listener = Thread(target=self._keep_output, daemon=True)
        self._listener.start()
        Thread(target=self._enforce_timeout, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._closed.set()
        with self._process:
            self._process.kill()
            self._listener.join(timeout=5)

    def batches(self) -> Iterator[NDArray[np.int64]]:
        """Rows of time, kind and value, until the firmware ends or is silent for too long."""
        assert self._process.stdout
        pending = b""
        while True:
            self._deadline = monotonic() + self._timeout
            data = self._process.stdout.read(1 << 16)
            self._deadline = inf
            if not data:
                return
            pending += data
            whole = len(pending) - len(pending) % _RECORD.size
            yield np.frombuffer(pending[:whole], np.int64).reshape(-1, 3)
            pending = pending[whole:]

    def reply(self, time: int, level: int, valid_until: int) -> None:
        assert self._process.stdin
        with suppress(OSError):  # If it has exited, that is reported when its pipe closes.
            self._process.stdin.write(_RECORD.pack(time, level, valid_until))

    def exit_status(self) -> int:
        """The status once `batches` has ended; negative for a signal."""
        try:
            return self._process.wait(timeout=5)
        except subprocess.TimeoutExpired:
            self._process.kill()
            return self._process.wait()

    def _keep_output(self) -> None:
        assert self._process.stderr
        with suppress(OSError, ValueError):  # A child of the firmware can outlive the pipe.
            while data := self._process.stderr.read(1 << 16):
                self._output += data[: MAX_OUTPUT_BYTES - len(self._output)]

    def _enforce_timeout(self) -> None:
        while not self._closed.wait(self._timeout / 10):
            if monotonic() < self._deadline:
                continue
            was_signalled, self.blocked = self.blocked, True
            self._deadline = monotonic() + self._timeout
            if sys.platform == "win32" or was_signalled:
                self._process.kill()
            else:
                self._process.send_signal(signal.SIGQUIT)  # It answers with a backtrace.
