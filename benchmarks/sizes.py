"""Each bitstream's size and speed, beside the targets. See docs/develop/performance.md.

Run it as `python -m benchmarks.sizes`. It exits with status 1 if a target is missed.
"""

import json
import subprocess
import sys
import tempfile
from typing import Annotated, Any

import typer

from benchmarks.stopwatch import lc758xx
from lc758xx.parts import PART_NAMES

_BOARD = "ice40_hx8k_b_evn"
_MIN_MHZ = 48
#: The limits on logic cells and block RAMs. The other parts must fit an iCE40HX1K.
_LIMITS = {"lc75818": (1000, 12), "lc75816": (1000, 16)}
_HX1K = 1280, 16
#: Parts with more outputs than the board has pins.
_NEVER_DIRECT = ("lc75847",)


def build(part: str, drive: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(prefix="lc758xx-") as folder:
        options = "--part", part, "--board", _BOARD, "--drive", drive, "-o", folder, "--json"
        command = [str(word) for word in lc758xx("build", *options)]
        done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout)


def main(drive: Annotated[str, typer.Option(help="direct, chains or ladder.")] = "direct") -> None:
    """Build every part for the HX8K board, and print a Markdown table."""
    print("| Part | Drive | Logic cells | At most | Block RAMs | At most | MHz | At least |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    missed = False
    for part in PART_NAMES:
        stage = "chains" if drive == "direct" and part in _NEVER_DIRECT else drive
        report, (max_cells, max_rams) = build(part, stage), _LIMITS.get(part, _HX1K)
        cells, rams, mhz = report["logic_cells"], report["block_rams"], report["fmax_mhz"]
        row = [part.upper(), stage]
        for figure, target, met in (
            (f"{cells:,}", max_cells, cells <= max_cells),
            (str(rams), max_rams, rams <= max_rams),
            (f"{mhz:.1f}", _MIN_MHZ, mhz >= _MIN_MHZ),
        ):
            row += [figure, f"{target:,}" if met else f"**missed**: {target:,}"]
            missed |= not met
        print(f"| {' | '.join(row)} |", flush=True)
    raise typer.Exit(missed)


if __name__ == "__main__":
    typer.run(main)
