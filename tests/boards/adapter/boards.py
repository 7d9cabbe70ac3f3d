"""What several of these tests do with a board."""

import importlib.util
import os
import shlex
import shutil
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import pytest

from lc758xx.boards import Requirements
from lc758xx.boards.adapter.choice import design_adapter
from lc758xx.boards.adapter.kicad.program import find_kicad
from lc758xx.boards.adapter.kicad.readback import read_layout
from lc758xx.boards.adapter.kicad.sexpr import (
    Quoted,
    child,
    children,
    descendants,
    numbers,
    parse,
    unparse,
)
from lc758xx.boards.adapter.project import draw_board
from lc758xx.boards.fpga.board_file import get_board
from lc758xx.parts import get_part
from tests.boards.builds import lc758xx
from tests.support import require


def design_of(part, **requirements):
    return design_adapter(get_part(part), get_board("icebreaker"), Requirements(**requirements))


def drawn(chosen, folder):
    """The KiCad project alone, which must pass both of KiCad's checks."""
    require("kicad-cli")
    kicad = find_kicad()
    adapter = draw_board(kicad, chosen, folder)
    assert kicad.electrical_faults(adapter.files["schematic"]) == []
    assert kicad.layout_faults(adapter.files["pcb"]) == []
    return adapter


def edited(pcb, folder, *, values=(), swap=()):
    """A copy with other `values`, by reference, and with the nets of two pads swapped."""
    board = parse(Path(pcb).read_text())
    nets = []
    for footprint in children(board, "footprint"):
        fields = {field[1]: field for field in children(footprint, "property")}
        reference = fields["Reference"][2]
        fields["Value"][2] = Quoted(dict(values).get(reference, fields["Value"][2]))
        nets += (child(p, "net") for p in children(footprint, "pad") if (reference, p[1]) in swap)
    if swap:
        one, other = nets
        one[:], other[:] = other[:], one[:]
    copy = folder / Path(pcb).name
    copy.write_text(unparse(board))
    return copy


def readme_of(report):
    return " ".join(Path(report["pcb"]).with_name("README.md").read_text().split())


def check_rebuild(report, scratch):
    """The README's command, run in a copy of the folder, must give the same bitstream."""
    folder = shutil.copytree(Path(report["pcb"]).parent, scratch / "copy")
    assert f"```sh {report['rebuild']} ```" in readme_of(report)
    done = lc758xx(*shlex.split(report["rebuild"])[1:], cwd=folder)
    assert done.returncode == 0, done.stderr
    bitstream = Path(report["bitstream"])
    assert (folder / "rebuilt" / bitstream.name).read_bytes() == bitstream.read_bytes()


def check_gerbers(report):
    """gerbonara must find the layout's outline, and each of its holes."""
    if not importlib.util.find_spec("gerbonara"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("gerbonara is not installed")
    from gerbonara import LayerStack

    with warnings.catch_warnings():
        # KiCad has always put this statement after the header.
        warnings.filterwarnings("ignore", ".*G90 header statement", SyntaxWarning)
        stack = LayerStack.open(Path(report["gerbers"]))
    assert len(stack.copper_layers) == 4 and all(layer.objects for _, layer in stack.copper_layers)
    for side in "top", "bottom":
        assert stack[side, "mask"].objects and stack[side, "silk"].objects
    assert stack["top", "paste"].objects
    assert len(zipfile.ZipFile(report["gerbers"]).namelist()) == 12

    board = parse(Path(report["pcb"]).read_text())
    corners = [
        numbers(end)
        for line in children(board, "gr_line")
        for end in descendants(line, "start", "end")
    ]
    (left, *_, right), (top, *_, bottom) = map(sorted, zip(*corners, strict=True))
    assert [right - left, bottom - top] == pytest.approx(report["size_mm"])
    edges = stack.outline.objects
    xs, ys = [edge.x1 for edge in edges], [edge.y1 for edge in edges]
    assert [min(xs), min(ys), max(xs), max(ys)] == pytest.approx(
        [0, 0, *report["size_mm"]], abs=1e-3
    )
    ends = Counter(
        (round(x, 3), round(y, 3)) for e in edges for x, y in ((e.x1, e.y1), (e.x2, e.y2))
    )
    assert set(ends.values()) == {2}, "the outline is not closed"

    holes = [
        (*numbers(child(v, "at")), *numbers(child(v, "drill"))) for v in children(board, "via")
    ]
    parts = read_layout(Path(report["pcb"]))
    for footprint in children(board, "footprint"):
        part = parts[next(f[2] for f in children(footprint, "property") if f[1] == "Reference")]
        drilled = (pad for pad in children(footprint, "pad") if child(pad, "drill"))
        holes += ((*part.places[pad[1]], *numbers(child(pad, "drill"))) for pad in drilled)
    expected = sorted((round(x - left, 3), round(bottom - y, 3), size) for x, y, size in holes)
    found = (hole for layer in stack.drill_layers for hole in layer.objects)
    assert sorted((round(h.x, 3), round(h.y, 3), h.tool.diameter) for h in found) == expected
