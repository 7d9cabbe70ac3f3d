"""lc758xx export: a part as Verilog."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from lc758xx.boards import Requirements
from lc758xx.boards.circuit.stages import DirectPwm
from lc758xx.cli.drive_options import (
    ChainsOption,
    ClockOption,
    DriveOption,
    RegisterOption,
    ShiftRateOption,
)
from lc758xx.cli.options import FontOption, PartOption, choose_font, choose_part, progress, tell
from lc758xx.gateware.chip import DEFAULT_CLOCK_HZ
from lc758xx.gateware.drive import FLICKER_HZ
from lc758xx.gateware.export import to_verilog
from lc758xx.support.files import check_outputs, replacing


def export(
    part: PartOption,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE.v", help="Where to.")],
    font: FontOption = None,
    clock: ClockOption = DEFAULT_CLOCK_HZ,
    drive: DriveOption = None,
    chains: ChainsOption = None,
    register: RegisterOption = None,
    shift_rate: ShiftRateOption = None,
    steady_frame: Annotated[
        bool,
        typer.Option(
            "--steady-frame",
            help=f"Keep the part's slowest frame rate of {FLICKER_HZ} Hz or more, as builds do.",
            rich_help_panel="Drive stage",
        ),
    ] = False,
) -> None:
    """Write a part as one self-contained Verilog module."""
    chip = choose_part(part)
    rom = choose_font(font, chip)
    asked = Requirements(drive=drive, chains=chains, register=register, shift_hz=shift_rate)
    stage = (asked.named_stage or DirectPwm).make_drive(chains, register, shift_rate)
    if steady_frame:
        stage = replace(stage, least_frame_hz=FLICKER_HZ)
    check_outputs(output, inputs=[part, font])
    with replacing(output) as draft, progress("Exporting (a first run takes about a minute)"):
        verilog = to_verilog(chip, clock_hz=clock, font=rom, drive=stage)
        draft.write_text(verilog, encoding="utf-8")
    tell(f"wrote {output}")
