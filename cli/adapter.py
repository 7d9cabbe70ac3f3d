"""lc758xx adapter: a board that can be ordered, with its bitstream."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from lc758xx.boards import Design, Requirements
from lc758xx.boards.adapter.choice import GUESSED_CAPACITANCE, design_adapter, guess_notes
from lc758xx.boards.adapter.connectors import CARRIER, check_carrier
from lc758xx.boards.adapter.delivery import check_destination
from lc758xx.boards.adapter.kicad.program import find_kicad
from lc758xx.boards.adapter.project import Adapter, make_adapter
from lc758xx.boards.adapter.rebuild import Sources
from lc758xx.boards.build import check_build
from lc758xx.boards.circuit.findings import Findings
from lc758xx.boards.circuit.stock import CATALOGUE
from lc758xx.boards.documents.glass_report import describe_current, describe_range, verdicts
from lc758xx.boards.documents.guide import NEVER_MADE
from lc758xx.boards.documents.wiring_table import describe_rail
from lc758xx.boards.fpga.board_file import get_board
from lc758xx.boards.fpga.extras import Extras
from lc758xx.boards.fpga.plan import Plan
from lc758xx.cli.capture_options import CaptureOption, OptionalPartOption, choose_source
from lc758xx.cli.drive_options import (
    BiasOption,
    ChainsOption,
    ComTrackOption,
    DotOption,
    DriveOption,
    DutyOption,
    RegisterOption,
    RoleOption,
    ShiftRateOption,
    TrackOption,
    VlcdOption,
)
from lc758xx.cli.options import FontOption, JsonOption, choose_font, progress, tell, tell_notes
from lc758xx.cli.reading import DeglitchOption, MapOption, ThresholdOption, TimeUnitOption
from lc758xx.cli.setup_options import read_setup
from lc758xx.parts.catalogue import is_shipped


def adapter(
    vlcd: VlcdOption,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write into.")
    ],
    part: OptionalPartOption = None,
    capture: CaptureOption = None,
    board: Annotated[
        str,
        typer.Option("--board", metavar="BOARD", help=f"{CARRIER}, or a board file based on it."),
    ] = CARRIER,
    font: FontOption = None,
    drive: DriveOption = None,
    chains: ChainsOption = None,
    register: RegisterOption = None,
    shift_rate: ShiftRateOption = None,
    duty: DutyOption = None,
    bias: BiasOption = None,
    role: RoleOption = None,
    dot_c: DotOption = None,
    track_r: TrackOption = None,
    com_track_r: ComTrackOption = None,
    setup: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The host's start-up, in place of --capture's."),
    ] = None,
    channel_map: MapOption = "",
    time_unit: TimeUnitOption = None,
    threshold: ThresholdOption = None,
    deglitch: DeglitchOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make an adapter board for an iCEBreaker: KiCad project, Gerbers, parts list and bitstream.

    It carries a resistor ladder, unless --drive chains asks for PWM. It needs KiCad 9.
    """
    target = get_board(board)
    check_carrier(target)
    check_destination(output)
    if dot_c is None:
        tell_notes([GUESSED_CAPACITANCE])
    reading = channel_map, time_unit, threshold, deglitch
    chip, recording = choose_source(capture, part, *reading)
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
        track_ohms=track_r,
        com_track_ohms=com_track_r,
    )
    start_up = recording.setup if recording and not setup else read_setup(setup, chip, *reading)
    extras = Extras(font=choose_font(font, chip), setup=start_up)
    with progress("Choosing the circuit"):
        chosen = design_adapter(chip, target, requirements, recording)
    plan, findings = chosen.plan, chosen.findings
    assert plan and findings
    check_build(plan, output, extras)
    if not findings.passed:
        remedy = "; --drive ladder may pass" if chosen.glass_stage.uses_pwm else ""
        tell(f"The circuit fails the glass check, so no board is made{remedy}:")
        tell("\n".join(f"  {failure}" for failure in findings.failures))
        raise typer.Exit(1)

    kicad = find_kicad()
    sources = Sources(None if is_shipped(chip) or not part else Path(part), font)
    tell(f"Making the {chip.name.upper()}'s adapter. It takes a minute or two.")
    with progress("Making the adapter"):
        made = make_adapter(kicad, chosen, extras, output, sources, guess_notes(requirements))
    guesses = [note for note in guess_notes(requirements) if note != GUESSED_CAPACITANCE]
    tell_notes([*guesses, *chosen.wiring_notes, *chosen.notes, *made.on_board.notes])
    print((_json if as_json else _summary)(chosen, plan, findings, made), flush=True)
    tell(f"{NEVER_MADE} Read {output / 'README.md'} before you order.")


def _summary(chosen: Design, plan: Plan, findings: Findings, made: Adapter) -> str:
    files, (width, height) = made.files, made.size_mm
    count = len(made.on_board.bought.components)
    rows = {
        "dots": describe_range(findings),
        "board": f"{width:.1f} x {height:.1f} mm, four layers, {count} parts",
        "drive": chosen.stage.description,
        "safe rail": describe_rail(chosen),
        "current": describe_current(findings),
        "glass": "; ".join(verdicts(findings)),
        "checks": "KiCad's ERC, and its DRC with schematic parity, report nothing",
        "left out": ", ".join(plan.left_out) or "nothing",
        "layout": files["pcb"],
        "schematic": f"{files['schematic']}, {files['pdf'].name}",
        "gerbers": files["gerbers"],
        "parts": f"{files['bom']}, {files['placement'].name}",
        "to order": f"{files['jlcpcb_bom']}, {files['jlcpcb_placement'].name}",
        "stock": f"as in {CATALOGUE}",
        "pictures": f"{files['top']}, {files['bottom'].name}",
        "bitstream": files["bitstream"],
    }
    return "\n".join(f"{label:<10} {text}" for label, text in rows.items())


def _json(chosen: Design, plan: Plan, findings: Findings, made: Adapter) -> str:
    report: dict[str, Any] = {
        "part": plan.part.name,
        "package": plan.part.package,
        "board": plan.board.name,
        **{key: str(path.absolute()) for key, path in made.files.items()},
        "rebuild": made.rebuild,
        "catalogue": CATALOGUE,
        "size_mm": made.size_mm,
        "drive": chosen.stage.name,
        "left_out": plan.left_out,
        "highest_rail_volts": chosen.safe_rails.maximum,
        "rail_ma": findings.rail_ma,
        "glass": findings.as_data(),
        "capture": chosen.recording and chosen.recording.as_data(),
    }
    return json.dumps(report, indent=2)
