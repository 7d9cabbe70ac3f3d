"""The time and the memory of a whole command, as its user would see them."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

# A child's peak memory starts at its parent's, so a small process starts the command.
_LAUNCHER = """
import os, sys, time
began = time.perf_counter()
_, status, used = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
wall = time.perf_counter() - began
print(f"\\n{wall} {used.ru_utime + used.ru_stime} {used.ru_maxrss}", file=sys.stderr)
sys.exit(os.waitstatus_to_exitcode(status))
"""
_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Reading(NamedTuple):
    seconds: float
    megabytes: float
    output: str


class Stopwatch:
    """Times commands. With `cpu` it counts processor time, which other load disturbs less."""

    def __init__(self, folder: Path, *, repeats: int, cpu: bool) -> None:
        self.folder, self.cpu, self._repeats = folder, cpu, repeats
        self._environment = dict(os.environ, PYTHONPYCACHEPREFIX=str(folder / "bytecode"))
        # An installed package has its bytecode, and a shell does not unbuffer its output.
        for name in "PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED":
            self._environment.pop(name, None)

    def once(self, command: Sequence[object]) -> Reading:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)],
            env=self._environment,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        wall, cpu, peak = map(float, done.stderr.split()[-3:])
        return Reading(cpu if self.cpu else wall, peak * _BYTES_PER_RSS_UNIT / 1e6, done.stdout)

    def median(self, command: Sequence[object]) -> Reading:
        """The median of several runs, after one uncounted run that warms the caches."""
        self.once(command)
        return sorted(self.once(command) for _ in range(self._repeats))[self._repeats // 2]


def lc758xx(*arguments: object) -> list[object]:
    """The command that is installed beside this interpreter."""
    return [Path(sys.executable).with_name("lc758xx"), *arguments]
