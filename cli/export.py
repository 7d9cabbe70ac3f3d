"""lc758xx export: a part as Verilog, or a decoder for PulseView."""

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
    DutyOption,
    RegisterOption,
    ShiftRateOption,
)
from lc758xx.cli.options import (
    FontOption,
    PanelOption,
    choose_font,
    choose_part,
    progress,
    tell,
    tell_notes,
)
from lc758xx.cli.screen_options import (
    BackgroundOption,
    BrightnessOption,
    CoarseOption,
    ColourOption,
    DigitWidthOption,
    ListenOption,
    NoGuardOption,
    RotateOption,
    ScreenOption,
    choose_screen,
)
from lc758xx.gateware.chip import DEFAULT_CLOCK_HZ, AnyDrive
from lc758xx.gateware.drive import FLICKER_HZ
from lc758xx.gateware.export import CORE_HEADING, fusesoc_core, to_verilog
from lc758xx.sim.sigrok.export import write_decoder
from lc758xx.support.errors import InputError
from lc758xx.support.files import check_outputs, replacing, write_text


def export(
    part: Annotated[
        str | None,
        typer.Option("--part", metavar="PART", help="A part's name, or the path of a part file."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE.v", help="Where to.")
    ] = None,
    sigrok: Annotated[
        Path | None,
        typer.Option("--sigrok", metavar="DIR", help="Write a decoder for PulseView instead."),
    ] = None,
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
    picture: Annotated[
        bool, typer.Option("--picture", help="Add ports from which your logic reads the picture.")
    ] = False,
    duty: DutyOption = None,
    screen: ScreenOption = None,
    rotate: RotateOption = None,
    brightness: BrightnessOption = None,
    colour: ColourOption = None,
    background: BackgroundOption = None,
    coarse: CoarseOption = None,
    panel: PanelOption = None,
    digit_width: DigitWidthOption = None,
    no_guard: NoGuardOption = False,
    listen: ListenOption = False,
) -> None:
    """Write a part as one self-contained Verilog module, or a decoder for PulseView."""
    if sigrok and not output:
        tell(f"wrote {write_decoder(sigrok, choose_part(part) if part else None)}")
        return
    if sigrok or part is None or output is None:
        raise InputError("give either --part and -o FILE.v, or --sigrok DIR")
    chip = choose_part(part)
    rom = choose_font(font, chip)
    choice = choose_screen(
        screen,
        panel=panel,
        rotation=rotate,
        brightness=brightness,
        colour=colour,
        background=background,
        coarseness=coarse,
        digit_width=digit_width,
        no_guard=no_guard,
        listen=listen,
    )
    asked = Requirements(
        drive=drive, chains=chains, register=register, shift_hz=shift_rate, screen=choice
    )
    stage: AnyDrive
    if choice:
        stage, notes = choice.make_drive(chip, duty)
        tell_notes(notes)
    elif duty is not None:
        raise InputError("--duty says where a screen's panel has its bits, so it needs --screen")
    else:
        stage = (asked.named_stage or DirectPwm).make_drive(chains, register, shift_rate)
        stage = replace(stage, least_frame_hz=FLICKER_HZ) if steady_frame else stage
    check_outputs(output, inputs=[part, font, panel])
    with replacing(output) as draft, progress("Exporting (a first run takes about a minute)"):
        verilog = to_verilog(chip, clock_hz=clock, font=rom, drive=stage, picture=picture)
        draft.write_text(verilog, encoding="utf-8")
    tell(f"wrote {output}")
    core = output.with_suffix(".core")
    if core.is_file() and not core.read_text(errors="replace").startswith(CORE_HEADING):
        tell(f"note: {core} is not an export's, so it is left as it is")
    elif output.suffix in (".v", ".sv") and output.is_file():
        write_text(core, fusesoc_core(chip, output.name))
        tell(f"wrote {core}")
