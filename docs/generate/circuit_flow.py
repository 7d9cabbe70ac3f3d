"""The way from requirements to a board. Each box is checked to be a file or folder."""

from pathlib import Path

from docs.generate.diagram import Diagram

ROOT = Path(__file__).resolve().parents[2]

# For each box: its path, its place and its job.
_BOXES = {
    "in": ("cli/", 0, 0, "reads the options"),
    "design": ("boards/design.py", 6.2, 0, "chooses the stage"),
    "fpga": ("boards/fpga/", 6.2, 2.8, "assigns the pins"),
    "circuit": ("boards/circuit/", 6.2, -2.8, "ratings, values, netlist"),
    "solver": ("sim/analog/", 0, -2.8, "the volts on a dot"),
    "build": ("boards/build.py", 12.4, 0, "the bitstream"),
    "documents": ("boards/documents/", 12.4, 2.8, "tables and lists"),
    "adapter": ("boards/adapter/", 12.4, -2.8, "the printed board"),
    "out": ("cli/", 18.6, 0, "prints the result"),
}
# From a box and its side, to a box and its side; the classes that are carried each way.
_ARROWS = (
    ("in", "E", "design", "W", "Requirements", None),
    ("design", "N", "fpga", "S", "Drive", "Plan"),
    ("design", "S", "circuit", "N", "Plan", "Netlist"),
    ("circuit", "W", "solver", "E", "Circuit", "Reading"),
    ("design", "E", "build", "W", "Design", None),
    ("build", "N", "documents", "S", "Design", None),
    ("design", "SE", "adapter", "NW", "", None),
    ("adapter", "N", "build", "S", "Design", None),
    ("build", "E", "out", "W", "Build", None),
    ("adapter", "E", "out", "SW", "Adapter", None),
)


def generate(folder: Path) -> None:
    diagram = Diagram(box_width=3.7)
    for name, (path, x, y, job) in _BOXES.items():
        if not (ROOT / path).exists():
            raise SystemExit(f"the picture of boards/ is out of date: there is no {path}")
        diagram.box(name, x, y, path, job)
    for source, start, sink, end, sent, returned in _ARROWS:
        words = f"{sent}, {returned}" if returned else sent
        ends = diagram.side(source, start), diagram.side(sink, end)
        diagram.arrow(*ends, words, both_ways=bool(returned))
    diagram.save(folder / "circuit-flow.svg")
