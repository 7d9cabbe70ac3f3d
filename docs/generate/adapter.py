"""The adapter's pictures, from the board of an LC75818 at 8 V. Without KiCad they are left."""

import io
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from resvg_py import svg_to_bytes

from lc758xx.boards import Requirements
from lc758xx.boards.adapter.choice import design_adapter
from lc758xx.boards.adapter.kicad.plots import plot_sides
from lc758xx.boards.adapter.kicad.program import find_kicad
from lc758xx.boards.adapter.project import draw_board
from lc758xx.boards.fpga.board_file import get_board
from lc758xx.parts import get_part
from lc758xx.support.errors import ToolError


def save_small(picture: Image.Image, width: int, path: Path) -> None:
    size = width, round(picture.height * width / picture.width)
    flat = Image.new("RGBA", picture.size, "white")
    flat.alpha_composite(picture.convert("RGBA"))
    small = flat.convert("RGB").resize(size, Image.Resampling.LANCZOS)
    small.quantize(48, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def generate(folder: Path) -> None:
    try:
        kicad = find_kicad()
    except ToolError as error:
        print(f"  left as they are: {error}")
        return
    chosen = design_adapter(get_part("lc75818"), get_board("icebreaker"), Requirements(vlcd=8))
    with TemporaryDirectory() as scratch:
        adapter = draw_board(kicad, chosen, Path(scratch))
        files = adapter.files
        plot_sides(kicad, files["pcb"], adapter.layout, files["top"], files["bottom"])
        save_small(Image.open(files["top"]), 800, folder / "adapter.png")
        save_small(Image.open(files["bottom"]), 800, folder / "adapter-bottom.png")

        kicad.run("sch export svg", files["schematic"], "-o", "plots", "--no-background-color")
        (sheet,) = Path(scratch, "plots").glob("*Register 1.svg")
        drawn = svg_to_bytes(
            svg_string=sheet.read_text(), width=2400, dpi=96, skip_system_fonts=True
        )
        save_small(Image.open(io.BytesIO(bytes(drawn))), 1200, folder / "adapter-sheet.png")
