"""lc758xx playground"""

from pathlib import Path
from typing import Annotated

import typer

from lc758xx.cli.options import (
    FontOption,
    PanelOption,
    PartOption,
    choose_drawing,
    choose_font,
    choose_part,
    progress,
    tell,
)
from lc758xx.sim.text.panel_file import load_panel
from lc758xx.sim.views.playground.page import write_playground
from lc758xx.support.files import check_outputs


def playground(
    part: PartOption = "lc75818",
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE.html", help="Where to.")
    ] = Path("playground.html"),
    font: FontOption = None,
    panel: PanelOption = None,
) -> None:
    """Write one offline page in which the gateware runs live, in any browser."""
    chip = choose_part(part)
    rom = choose_font(font, chip)
    glass = None if panel is None else load_panel(panel, chip)
    drawing = choose_drawing(glass, chip) if glass else None
    check_outputs(output, inputs=[part, font, panel])
    with progress(f"Compiling the {chip.name.upper()}'s gateware", log_steps=True):
        write_playground(output, chip, rom, glass, drawing)
    tell(f"wrote {output}; open it in a browser")
