"""lc758xx build: a bitstream and its wiring table."""

import json
from pathlib import Path
from typing import Annotated

import typer

from lc758xx.boards import Design, Requirements, design
from lc758xx.boards.build import Build, build_design, check_build, setup_path
from lc758xx.boards.documents.glass_report import key_figures, verdicts
from lc758xx.boards.documents.wiring_table import describe_rail, glass_command
from lc758xx.boards.fpga.board import DEVICES
from lc758xx.boards.fpga.board_file import get_board
from lc758xx.boards.fpga.catalogue import BOARD_NAMES
from lc758xx.boards.fpga.configuration import configuration_ms
from lc758xx.boards.fpga.extras import Extras
from lc758xx.boards.fpga.plan import Plan
from lc758xx.boards.fpga.programmer import load_board, programmer_command
from lc758xx.cli.capture_options import CaptureOption, OptionalPartOption, choose_source
from lc758xx.cli.drive_options import (
    BiasOption,
    ChainsOption,
    DotOption,
    DriveOption,
    DutyOption,
    RegisterOption,
    RoleOption,
    ShiftRateOption,
    VlcdOption,
)
from lc758xx.cli.options import (
    FontOption,
    JsonOption,
    PanelOption,
    choose_font,
    progress,
    tell,
    tell_notes,
)
from lc758xx.cli.reading import DeglitchOption, MapOption, ThresholdOption, TimeUnitOption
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
from lc758xx.cli.setup_options import StepOption, parse_step, read_setup
from lc758xx.sim.traffic.self_test import self_test_steps
from lc758xx.sim.traffic.walk import plan_walk
from lc758xx.support.errors import InputError


def build(
    board: Annotated[
        str,
        typer.Option(
            "--board", metavar="BOARD", help=f"{', '.join(BOARD_NAMES)}, or a board file."
        ),
    ],
    part: OptionalPartOption = None,
    capture: CaptureOption = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="DIR", help="By default, a folder under ./build."),
    ] = None,
    font: FontOption = None,
    drive: DriveOption = None,
    chains: ChainsOption = None,
    register: RegisterOption = None,
    shift_rate: ShiftRateOption = None,
    vlcd: VlcdOption = None,
    duty: DutyOption = None,
    bias: BiasOption = None,
    role: RoleOption = None,
    dot_c: DotOption = None,
    setup: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A script or capture of the host's start-up, for the FPGA to play to itself.",
        ),
    ] = None,
    channel_map: MapOption = "",
    time_unit: TimeUnitOption = None,
    threshold: ThresholdOption = None,
    deglitch: DeglitchOption = None,
    self_test: Annotated[
        bool, typer.Option("--self-test", help="Play the demo from inside the FPGA, with no host.")
    ] = False,
    walk: Annotated[
        bool, typer.Option("--walk", help="A self-test that lights one display bit at a time.")
    ] = False,
    step: StepOption = None,
    mirror: Annotated[
        bool, typer.Option("--mirror", help="Send the picture to `lc758xx monitor`.")
    ] = False,
    program: Annotated[bool, typer.Option("--program", help="Then load the board.")] = False,
    as_json: JsonOption = False,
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
    """Build a bitstream for an iCE40 board, and write its wiring table.

    With --vlcd it chooses the whole circuit for that rail, checks it, and lists its parts. With
    --screen it drives an OLED or a TFT in place of the glass.
    """
    reading = channel_map, time_unit, threshold, deglitch
    chip, recording = choose_source(capture, part, *reading)
    target = get_board(board)
    requirements = Requirements(
        vlcd=vlcd,
        drive=drive,
        chains=chains,
        register=register,
        shift_hz=shift_rate,
        duty=duty,
        bias=bias,
        roles=role or (),
        dot_farads=dot_c,
        screen=choose_screen(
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
        ),
    )
    if vlcd is None and (bias is not None or (role and not screen) or dot_c is not None):
        raise InputError("--bias, --role and --dot-c describe the circuit, so they need --vlcd")
    with progress("Choosing the circuit"):
        chosen = design(chip, target, requirements, recording=recording)
    plan = chosen.plan
    assert plan
    rom = choose_font(font, chip)
    if self_test and setup and not walk:
        raise InputError("--setup is for a host, and --self-test takes the host's place")
    if step and not walk:
        raise InputError("--step sets the pace of --walk")
    start_up = recording.setup if recording and not setup else read_setup(setup, chip, *reading)
    if walk:
        # The monitor names each lit bit, so a walk includes the mirror if the board supports it.
        mirror |= bool(target.clock_pin and target.serial_pin)
        duty = chosen.requirements.duty
        test = plan_walk(chip, step_ns=parse_step(step), duty=duty, setup=start_up)
        extras = Extras(font=rom, self_test=test, mirror=mirror)
    else:
        steps = tuple(self_test_steps(chip)) if self_test else None
        extras = Extras(
            font=rom, setup=None if self_test else start_up, self_test=steps, mirror=mirror
        )
    rail = [f"{vlcd:g}v"] if vlcd else [screen.lower()] if screen else []
    folder = output or Path("build", "-".join([chip.name, target.name, *rail, *extras.names]))
    check_build(plan, folder, extras)
    if setup and extras.setup and setup.resolve() == setup_path(plan, folder).resolve():
        raise InputError("the build would overwrite it; give a copy to --setup", file=setup)
    if program:
        programmer_command(target)

    tell(
        f"Building the {chip.name.upper()} for {target.name}. "
        "A first run also compiles the tools, which takes about a minute."
    )
    with progress("Building"):
        result = build_design(chosen, folder, extras)
    tell_notes([*chosen.wiring_notes, *chosen.notes])
    print((_json if as_json else _summary)(chosen, plan, result), flush=True)
    if chosen.findings and not chosen.findings.passed:
        outcome = ", so the board is not loaded" if program else ""
        remedy = "; --drive ladder may pass" if chosen.glass_stage.uses_pwm else ""
        tell(f"The circuit fails the glass check{outcome}{remedy}.")
        raise typer.Exit(1)
    if program:
        with progress("Loading the board"):
            verdict = load_board(target, result.bitstream)
        tell(verdict)


def _summary(chosen: Design, plan: Plan, result: Build) -> str:
    device = DEVICES[plan.board.device]
    circuit: dict[str, object] = {}
    if findings := chosen.findings:
        circuit = {**key_figures(findings), "glass": "; ".join(verdicts(findings))}
    if chosen.netlist:
        circuit |= {"circuit": result.connections, "parts": result.parts_list}
    else:
        circuit["filters"] = glass_command(chosen, plan.board)
    rows = {
        "bitstream": f"{result.bitstream} ({result.bitstream.stat().st_size:,} bytes)",
        "wiring": result.wiring_table,
        **({"set-up": result.setup} if result.setup else {}),
        "package": plan.part.package or "not named",
        "drive": chosen.stage.description,
        "safe rail": describe_rail(chosen),
        **circuit,
        "left out": ", ".join(plan.left_out) or "nothing",
        "size": f"{result.logic_cells:,} of {device.logic_cells:,} logic cells, "
        f"{result.block_rams} of {device.block_rams} block RAMs",
        "timing": f"up to {result.fmax_mhz:.1f} MHz; runs at {plan.board.clock_hz / 1e6:g} MHz",
        "ready": f"{configuration_ms(plan.board)} ms after power-on",
    }
    return "\n".join(f"{label:<10} {text}" for label, text in rows.items())


def _json(chosen: Design, plan: Plan, result: Build) -> str:
    findings, recording = chosen.findings, chosen.recording
    report = {
        "part": plan.part.name,
        "package": plan.part.package,
        "board": plan.board.name,
        "bitstream": str(result.bitstream.absolute()),
        "wiring_table": str(result.wiring_table.absolute()),
        "setup": result.setup and str(result.setup.absolute()),
        "drive": chosen.stage.name,
        "left_out": plan.left_out,
        "logic_cells": result.logic_cells,
        "block_rams": result.block_rams,
        "fmax_mhz": result.fmax_mhz,
        "clock_mhz": plan.board.clock_hz / 1e6,
        "configuration_ms": configuration_ms(plan.board),
        "highest_rail_volts": chosen.safe_rails.maximum,
        "parts_list": result.parts_list and str(result.parts_list.absolute()),
        "circuit": result.connections and str(result.connections.absolute()),
        "rail_ma": findings and findings.rail_ma,
        "glass": findings and findings.as_data(),
        "capture": recording and recording.as_data(),
    }
    return json.dumps(report, indent=2)
