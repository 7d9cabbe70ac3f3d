"""Writes hello.csv: the script hello.ccb, as a Saleae analyser would export it.

`lc758xx run --vcd` records the chip's pins, and this program keeps the four of the bus.
"""

import shutil
import subprocess
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

from vcd.reader import TokenKind, tokenize

HERE = Path(__file__).resolve().parent
CHANNELS = ("do", "di", "cl", "ce")


def record(script: Path, vcd: Path) -> None:
    # The command beside this Python comes first, since its folder may not be on the PATH.
    command = shutil.which("lc758xx", path=sysconfig.get_path("scripts")) or "lc758xx"
    options = ["--part", "lc75818", "--engine", "model", "--vcd", vcd]
    subprocess.run([command, "run", script, *options], check=True, stdout=subprocess.DEVNULL)


def bus_levels(vcd: Path) -> dict[int, str]:
    """The levels of `CHANNELS` at each time, in nanoseconds, at which one of them changes."""
    names, levels, rows, time = {}, dict.fromkeys(CHANNELS, "x"), {}, 0
    with vcd.open("rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.VAR and token.var.reference in CHANNELS:
                names[token.var.id_code] = token.var.reference
            elif token.kind is TokenKind.CHANGE_TIME:
                time = token.time_change
            elif token.kind is TokenKind.CHANGE_SCALAR and token.scalar_change.id_code in names:
                levels[names[token.scalar_change.id_code]] = token.scalar_change.value
                rows[time] = ",".join(levels.values())
    return rows


def capture() -> str:
    with TemporaryDirectory() as folder:
        vcd = Path(folder, "hello.vcd")
        record(HERE.parent / "scripts" / "hello.ccb", vcd)
        rows = [f"{ns / 1e9:.9f},{levels}\n" for ns, levels in bus_levels(vcd).items()]
    return "Time [s],Channel 0,Channel 1,Channel 2,Channel 3\n" + "".join(rows)


if __name__ == "__main__":
    (HERE / "hello.csv").write_text(capture())
