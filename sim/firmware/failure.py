"""Messages and backtraces for firmware that crashed or hung."""

import re
import shutil
import signal
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from lc758xx.sim.firmware.messages import RENAMED
from lc758xx.sim.firmware.toolchain import NATIVE
from lc758xx.sim.traffic.diagnosis.log import Problem
from lc758xx.support.errors import ToolError
from lc758xx.support.text import escaped
from lc758xx.support.tools import run_tool

_MAX_STACK_FRAMES = 6
#: In the order of `Crash` in native/runtime/channel.h.
CRASHES = (
    "it used a null pointer or a hardware address",
    "it used a bad pointer, wrote to a constant or overflowed its stack",
    "it divided by zero",
    "it aborted, as a failed assertion does",
    "it ran into a trap, such as the end of a function that must return a value",
)


class StackFrame(NamedTuple):
    function: str
    file: Path
    line: int

    def __str__(self) -> str:
        file = self.file.relative_to(Path.cwd()) if Path.cwd() in self.file.parents else self.file
        return escaped(f"  in {self.function} at {file}:{self.line}")


def find_frames(program: Path, addresses: Sequence[int]) -> list[StackFrame]:
    """The firmware's own lines on the stack, innermost first. Without addr2line there are none.

    An address of 0 lies in a system library. The first of those is the signal's trampoline, and
    the next address is the interrupted instruction. Later ones are return addresses, one past a
    call.
    """
    tool = shutil.which("addr2line")
    if not tool or 0 not in addresses:
        return []
    interrupted, *callers = [*addresses[addresses.index(0) + 1 :], 0]
    wanted = [
        f"{address:#x}" for address in (interrupted, *(a - 1 for a in callers)) if address > 0
    ]
    try:
        command = [tool, "--functions", "--demangle", "--exe", program.name, *wanted]
        lines = run_tool("addr2line", command, folder=program.parent).splitlines()
    except ToolError:
        return []
    frames = []
    for function, place in zip(lines[::2], lines[1::2], strict=False):
        match = re.match(r"(/.*):(\d+)", place)
        if match and NATIVE not in Path(match[1]).parents:
            frames.append(StackFrame(function.replace(RENAMED, ""), Path(match[1]), int(match[2])))
    return frames


def with_frames(message: str, frames: Sequence[StackFrame]) -> str:
    return "\n".join([message, *map(str, frames[:_MAX_STACK_FRAMES])])


def overrun(place: str) -> Problem:
    """`place` is a file and a line."""
    return Problem(
        "buffer-overrun",
        f"{escaped(Path(place).name)} goes outside an array, so an AVR would use other variables' "
        "memory; make the array longer",
    )


def describe_signal(number: int) -> str:
    return f"it received signal {number} ({signal.strsignal(number)})"
