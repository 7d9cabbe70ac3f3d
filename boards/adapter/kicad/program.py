"""Finding KiCad, and running it."""

import json
import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from lc758xx.support.errors import ToolError
from lc758xx.support.tools import run_tool

MAJOR_VERSION = 9
_HOW_TO_INSTALL = (
    "Install KiCad 9 with its symbols and footprints, from https://www.kicad.org/download/. On "
    "Debian 12, add bookworm-backports to apt's sources and run `apt-get install -t "
    "bookworm-backports kicad kicad-footprints kicad-symbols`. $KICAD_CLI names a kicad-cli that "
    "is not on PATH. `lc758xx build --vlcd` gives the same circuit as a table, without KiCad."
)
_USUAL_PLACES = (
    "kicad-cli",
    "/Applications/KiCad/KiCad.app/Contents/MacOS/kicad-cli",
    "C:/Program Files/KiCad/9.0/bin/kicad-cli.exe",
)
# From the folder of kicad-cli, on Windows, macOS and Linux.
_PYTHONS = ("python.exe", "../Frameworks/Python.framework/Versions/Current/bin/python3", "python3")
_LIBRARIES = ("../share/kicad", "../SharedSupport")

# KiCad 9's command line cannot fill a plane, and its module imports only in KiCad's own Python.
_FILL = """
import json, sys, pcbnew
board = pcbnew.LoadBoard(sys.argv[1])
pcbnew.ZONE_FILLER(board).Fill(board.Zones())
fills = {}
for zone in board.Zones():
    copper = zone.GetFilledPolysList(zone.GetFirstLayer())
    outlines = [copper.Outline(n) for n in range(copper.OutlineCount())]
    fills[zone.GetZoneName()] = sorted(
        [(line.CPoint(n).x / 1e6, line.CPoint(n).y / 1e6) for n in range(line.PointCount())]
        for line in outlines
    )
with open(sys.argv[2], "w") as file:
    json.dump(fills, file)
"""

#: The polygons of copper in each plane, by the plane's name.
Fills = dict[str, list[list[list[float]]]]


@dataclass(frozen=True)
class KiCad:
    program: Path
    python: Path
    symbols: Path
    footprints: Path

    def run(self, command: str, file: Path, *options: str) -> None:
        """Run kicad-cli in the folder of `file`."""
        words = [str(self.program), *command.split(), *options, f"./{file.name}"]
        run_tool("kicad-cli", words, folder=file.parent)

    def fill_planes(self, pcb: Path) -> Fills:
        with TemporaryDirectory() as scratch:
            result = Path(scratch, "fills.json")
            command = [str(self.python), "-I", "-c", _FILL, str(pcb.absolute()), str(result)]
            run_tool("KiCad's Python", command, folder=Path(scratch))
            return json.loads(result.read_text())

    def electrical_faults(self, schematic: Path) -> list[str]:
        """All that the electrical rules check (ERC) reports, at any severity."""
        sheets = self._report("sch erc", schematic)["sheets"]
        return [_describe(fault) for sheet in sheets for fault in sheet["violations"]]

    def layout_faults(self, pcb: Path) -> list[str]:
        """All that the design rules check (DRC) reports, with its comparison to the schematic."""
        report = self._report("pcb drc", pcb, "--schematic-parity", "--all-track-errors")
        kinds = "violations", "unconnected_items", "schematic_parity"
        return [_describe(fault) for kind in kinds for fault in report[kind]]

    def _report(self, command: str, file: Path, *options: str) -> Any:
        with TemporaryDirectory() as scratch:
            report = Path(scratch, "report.json")
            self.run(command, file, *options, "--severity-all", "--format=json", "-o", str(report))
            return json.loads(report.read_text(encoding="utf-8"))


def _describe(fault: Any) -> str:
    items = (
        "{} at ({x:g}, {y:g})".format(item["description"], **item["pos"]) for item in fault["items"]
    )
    return f"{fault['description']} [{fault['type']}]: {'; '.join(items)}"


def find_kicad() -> KiCad:
    """Raises `ToolError`, which says how to install it."""
    named = os.environ.get("KICAD_CLI")
    found = next(filter(None, map(shutil.which, [named] if named else _USUAL_PLACES)), None)
    if found is None:
        raise _missing("kicad-cli was not found")
    program = Path(found).resolve()
    printed = run_tool("kicad-cli", [str(program), "version"], folder=program.parent)
    version = re.search(r"^(\d+)\.\d+", printed, re.MULTILINE)
    if not version or int(version[1]) < MAJOR_VERSION:
        raise _missing(f"{program} is version {version[0] if version else 'unknown'}")

    def library(kind: str, sample: str) -> Path:
        configured = os.environ.get(f"KICAD{version[1]}_{kind.upper()}_DIR")
        usual = [program.parent / place / f"{kind}s" for place in _LIBRARIES]
        for folder in [Path(configured)] if configured else usual:
            if (folder / sample).exists():
                return folder.resolve()
        raise _missing(f"its library of {kind}s was not found")

    python = next(filter(Path.exists, (program.parent / name for name in _PYTHONS)), None)
    if python is None:
        raise _missing("its Python was not found")
    symbols = library("symbol", "Device.kicad_sym")
    return KiCad(program, python, symbols, library("footprint", "Resistor_SMD.pretty"))


def _missing(reason: str) -> ToolError:
    return ToolError(f"the adapter needs KiCad {MAJOR_VERSION}, and {reason}. {_HOW_TO_INSTALL}")
