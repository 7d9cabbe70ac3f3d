"""Plots a project: the files for the board house, and pictures."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from lc758xx.boards.adapter.geometry import Box
from lc758xx.boards.adapter.kicad.program import KiCad
from lc758xx.boards.adapter.layout.pcb import COPPER_LAYERS, Layout, Placed

_GERBER_LAYERS = (*COPPER_LAYERS, "F.Paste", "F.SilkS", "B.SilkS", "F.Mask", "B.Mask", "Edge.Cuts")
# Comments and attributes, which would make two runs differ.
_DATED = re.compile(
    rb"^(%TF\.CreationDate|G04 Created by|; DRILL file|; #@! TF\.CreationDate).*\n", re.M
)
_PIXELS_PER_MM = 14
_BODY_COLOURS = {"U": "#202124", "Q": "#202124", "R": "#202124", "C": "#a98458"}


def plot_gerbers(kicad: KiCad, pcb: Path, archive: Path) -> None:
    """Zip the Gerbers and drill files. Their origin is the board's bottom left corner."""
    with TemporaryDirectory() as scratch:
        layers = ",".join(_GERBER_LAYERS)
        kicad.run("pcb export gerbers", pcb, "-o", scratch, "-l", layers, "--use-drill-file-origin")
        options = "--drill-origin", "plot", "--excellon-separate-th"
        kicad.run("pcb export drill", pcb, "-o", f"{scratch}/", *options)
        with zipfile.ZipFile(archive, "w") as bundle:
            for path in sorted(Path(scratch).iterdir()):
                if path.suffix != ".gbrjob":
                    entry = zipfile.ZipInfo(path.name)
                    entry.external_attr = 0o644 << 16
                    bundle.writestr(entry, _DATED.sub(b"", path.read_bytes()), zipfile.ZIP_DEFLATED)


def _by_reference(part: Placed) -> tuple[str, int]:
    prefix = part.component.device.prefix
    return prefix, int(part.component.reference.removeprefix(prefix))


def _places(layout: Layout) -> Iterator[tuple[Placed, float, float]]:
    """The middle of each part that is bought, from the bottom left corner."""
    bought = [part for part in layout.parts if part.component.device.number]
    for part in sorted(bought, key=_by_reference):
        pins = [pad.box.centre for pad, _ in part.pads() if pad.drill]
        x, y = Box.around(pins).centre if pins else part.pose[:2]
        yield part, x, layout.outline.bottom - y


def placement_table(layout: Layout) -> str:
    """As CSV, with KiCad's columns. KiCad's own gives a header's pin 1, and lists the fiducials."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("Ref", "Val", "Package", "PosX", "PosY", "Rot", "Side"))
    for part, x, y in _places(layout):
        device, place = part.component.device, (f"{x:.4f}", f"{y:.4f}", part.pose.angle, "top")
        writer.writerow((part.component.reference, device.value, device.package, *place))
    return text.getvalue()


def assembly_placement(layout: Layout) -> str:
    """As CSV with JLCPCB's columns, for the parts of `assembly_list`."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("Designator", "Mid X", "Mid Y", "Layer", "Rotation"))
    for part, x, y in _places(layout):
        if not part.component.device.cut_from:
            place = f"{x:.4f}mm", f"{y:.4f}mm", "Top", part.pose.angle
            writer.writerow((part.component.reference, *place))
    return text.getvalue()


def plot_schematic(kicad: KiCad, schematic: Path, pdf: Path) -> None:
    kicad.run("sch export pdf", schematic, "-o", pdf.name)
    # Blanks of the same length keep the file's offsets valid.
    dated = re.compile(rb"/CreationDate \([^)]*\)")
    pdf.write_bytes(dated.sub(lambda match: b" " * len(match[0]), pdf.read_bytes()))


def _bodies(layout: Layout) -> Iterator[str]:
    for part in layout.parts:
        colour, body = _BODY_COLOURS.get(part.component.device.prefix), part.footprint.body
        if colour and body:
            box = part.pose.box(body)
            place = 'x="{:.3f}" y="{:.3f}" width="{:.3f}" height="{:.3f}"'.format(
                *box[:2], *box.size
            )
            yield f'<rect {place} rx="0.1" fill="{colour}"/>'


def plot_sides(kicad: KiCad, pcb: Path, layout: Layout, top: Path, bottom: Path) -> None:
    """KiCad's plots of each layer, stacked in the colours of a finished board.

    Its own renderer takes far longer, and needs gigabytes of models to show any part.
    """
    from resvg_py import svg_to_bytes

    layers = "F.Cu,F.Mask,F.SilkS,B.Cu,B.Mask,B.SilkS"
    options = "--mode-multi", "--black-and-white", "--exclude-drawing-sheet", "--page-size-mode=2"
    with TemporaryDirectory() as scratch:
        kicad.run("pcb export svg", pcb, "-o", f"{scratch}/", "-l", layers, *options)
        plots = {p.stem.rpartition("-")[2]: p.read_text("utf-8") for p in Path(scratch).iterdir()}

    def painted(layer: str, colour: str, holes: str = "#101010") -> str:
        plot = plots[layer]
        body = plot[plot.index("<g ") : plot.rindex("</svg>")]
        # Lettering is there twice: as strokes, and as hidden text for searching.
        body = re.sub(r"<text.*?</text>|<desc>.*?</desc>", "", body, flags=re.DOTALL)
        return body.replace("#000000", colour).replace("#FFFFFF", holes)

    width, height = layout.outline.size
    for side, picture in ("F", top), ("B", bottom):
        stack = [
            f'<rect width="{width}" height="{height}" rx="2" fill="#14492b"/>',
            painted(f"{side}_Cu", "#2b7d4b"),
            painted(f"{side}_Mask", "#d9b556"),
            painted(f"{side}_Silkscreen", "#f4f4f0"),
            *(_bodies(layout) if side == "F" else ()),
        ]
        turn = f' transform="matrix(-1 0 0 1 {width} 0)"' if side == "B" else ""
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}">'
            f"<g{turn}>{''.join(stack)}</g></svg>"
        )
        pixels = round(width * _PIXELS_PER_MM)
        picture.write_bytes(
            bytes(svg_to_bytes(svg_string=svg, width=pixels, skip_system_fonts=True))
        )
