"""The way of the data through `sim/`. Each box and arrow is checked against the source."""

import ast
from pathlib import Path

from docs.generate.diagram import Diagram

SIM = Path(__file__).resolve().parents[2] / "sim"

# For each box, by its path under `sim/`: its place, and its job.
_BOXES = {
    "traffic/script.py": (0, 2.2, "a script"),
    "traffic/captures/": (0, 0, "a recording"),
    "firmware/": (0, -2.2, "C or a sketch"),
    "bench/": (6, 0, "host, keys and glass"),
    "engines/": (6, 2.8, "model or gateware"),
    "model/": (12, 2.8, "what the chip does"),
    "traffic/diagnosis/": (6, -2.8, "decodes and judges"),
    "text/": (12, -2.8, "what the glass says"),
    "views/": (12, 0, "pictures and pages"),
    "analog/": (19.5, 0, "the volts on a dot"),
}
# From a box and its side, to a box and its side; the class that is carried; whether data returns.
_ARROWS = (
    ("traffic/script.py", "E", "bench/", "NW", "Step", None),
    ("traffic/captures/", "E", "bench/", "W", "Capture", None),
    ("firmware/", "E", "bench/", "SW", "Edges", None),
    ("bench/", "N", "engines/", "S", "Edges", "Change"),
    ("engines/", "E", "model/", "W", "Edges", "Change"),
    ("bench/", "S", "traffic/diagnosis/", "N", "Edges", "Diagnosis"),
    ("bench/", "E", "views/", "W", "Record", None),
    ("text/", "NW", "bench/", "SE", "Reading", None),
    ("views/", "E", "analog/", "W", "DriveMode", "SteadyState"),
)


def _nodes(box: str) -> list[ast.AST]:
    paths = (SIM / box).rglob("*.py") if box.endswith("/") else [SIM / box]
    return [node for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]


def _imports(box: str, other: str) -> bool:
    module = "lc758xx.sim." + other.removesuffix(".py").strip("/").replace("/", ".")
    imported = (node.module or "" for node in _nodes(box) if isinstance(node, ast.ImportFrom))
    return any(name.startswith(module) for name in imported)


def _knows(box: str, name: str) -> bool:
    return any(isinstance(n, ast.alias | ast.ClassDef) and n.name == name for n in _nodes(box))


def mismatches() -> list[str]:
    """Where the picture is untrue of the source."""
    folders = {path.parent.name for path in SIM.glob("*/__init__.py")} - {"instructions", "sigrok"}
    found = [f"{name}/ is not drawn" for name in folders - {box.split("/")[0] for box in _BOXES}]
    for source, _, sink, _, *carried in _ARROWS:
        if not (_imports(source, sink) or _imports(sink, source)):
            found.append(f"neither of {source} and {sink} imports the other")
        found += [
            f"{box} knows no {name}"
            for box in (source, sink)
            for name in carried
            if name and not _knows(box, name)
        ]
    return found


def generate(folder: Path) -> None:
    if found := mismatches():
        raise SystemExit(f"the data-flow picture is out of date: {'; '.join(found)}")
    diagram = Diagram(box_width=3.5)
    for box, (x, y, job) in _BOXES.items():
        diagram.box(box, x, y, box, job)
    for source, start, sink, end, sent, returned in _ARROWS:
        words = f"{sent}, {returned}" if returned else sent
        ends = diagram.side(source, start), diagram.side(sink, end)
        diagram.arrow(*ends, words, both_ways=bool(returned))
    diagram.save(folder / "data-flow.svg")
