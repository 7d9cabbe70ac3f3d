"""lc758xx glass: the voltages that a drive stage and its circuit put on the glass."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

from lc758xx.boards import Requirements, design
from lc758xx.boards.circuit.values import FixedValues
from lc758xx.boards.documents.glass_report import (
    glass_report,
    plot_worst_case,
    worst_case_for_spice,
)
from lc758xx.boards.fpga.board_file import get_board
from lc758xx.boards.requirements import Experiment
from lc758xx.cli import terminal
from lc758xx.cli.drive_options import (
    CAPACITANCE,
    CIRCUIT_PANEL,
    STAGE_PANEL,
    BiasOption,
    ChainsOption,
    ClockOption,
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
from lc758xx.cli.options import JsonOption, choose_part, progress, tell, tell_notes
from lc758xx.cli.quantities import Quantity
from lc758xx.gateware.chip import DEFAULT_CLOCK_HZ
from lc758xx.parts import InputError
from lc758xx.support.files import check_outputs, replacing
from lc758xx.support.units import OHM_UNITS, SECOND_UNITS

_USUAL_PART = "lc75818"


def _ohms(flag: str, text: str) -> Any:
    return Quantity(OHM_UNITS, ("0", "10M")).option(flag, "OHMS", text, CIRCUIT_PANEL)


def _farads(flag: str, text: str) -> Any:
    return CAPACITANCE.option(flag, "FARADS", text, CIRCUIT_PANEL)


def _mode(text: str) -> Any:
    return typer.Option(metavar="N", help=text, rich_help_panel="Modes (by default, all)")


def _flag(name: str, text: str, panel: str) -> Any:
    return typer.Option(name, help=text, rich_help_panel=panel)


def glass(
    context: typer.Context,
    part: Annotated[
        str | None,
        typer.Option(
            "--part", metavar="PART", help=f"A part's name or file; {_USUAL_PART} by default."
        ),
    ] = None,
    board: Annotated[
        str | None,
        typer.Option("--board", metavar="BOARD", help="Check what `build` makes for this board."),
    ] = None,
    vlcd: VlcdOption = None,
    duty: DutyOption = None,
    bias: BiasOption = None,
    role: RoleOption = None,
    r: Annotated[float | None, _ohms("--r", "Each line's series resistor, such as 10k.")] = None,
    c: Annotated[float | None, _farads("--c", "Each line's capacitor, such as 470p.")] = None,
    com_r: Annotated[float | None, _ohms("--com-r", "The COM lines' own resistor.")] = None,
    com_c: Annotated[float | None, _farads("--com-c", "The COM lines' own capacitor.")] = None,
    unfiltered: Annotated[bool, _flag("--unfiltered", "No R and no C.", CIRCUIT_PANEL)] = False,
    dot_c: DotOption = None,
    track_r: TrackOption = None,
    com_track_r: ComTrackOption = None,
    skew: Annotated[
        float | None,
        Quantity(SECOND_UNITS, ("-1us", "1us")).option(
            "--skew", "TIME", "How much later outputs fall than rise.", CIRCUIT_PANEL
        ),
    ] = None,
    clock: ClockOption = DEFAULT_CLOCK_HZ,
    drive: DriveOption = None,
    chains: ChainsOption = None,
    register: RegisterOption = None,
    shift_rate: ShiftRateOption = None,
    host_frame: Annotated[
        bool, _flag("--host-frame", "The host sets the frame, as after `export`.", STAGE_PANEL)
    ] = False,
    frame_ticks: Annotated[int | None, _mode("Only the frame rate fosc/N.")] = None,
    contrast: Annotated[int | None, _mode("Only N percent of VLCD.")] = None,
    png: Annotated[Path | None, typer.Option(metavar="FILE", help="Plot the waveforms.")] = None,
    spice: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the worst case for ngspice.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Check the voltages that a panel would get at the worst corner, and choose R and C."""
    if part is None:
        part = _USUAL_PART
        tell(f"note: no --part was given, so it is taken as the {part.upper()}")
    chip, target = choose_part(part), None if board is None else get_board(board)
    if unfiltered:
        if (r, c, com_r, com_c) != (None,) * 4:
            raise InputError("--r, --c, --com-r and --com-c do not go with --unfiltered")
        r = c = 0
    clock_source = context.get_parameter_source("clock")
    if target and clock_source and clock_source.name != "DEFAULT" and clock != target.clock_hz:
        raise InputError(f"{target.name} runs at {target.clock_hz / 1e6:g} MHz; leave out --clock")
    if role and not target:
        raise InputError("--role says how a board's circuit is fitted, so it needs --board")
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
    experiment = Experiment(
        clock_hz=clock,
        host_frame=host_frame,
        segment=FixedValues(r, c),
        common=FixedValues(r if com_r is None else com_r, c if com_c is None else com_c),
        skew=skew,
        frame_ticks=frame_ticks,
        contrast=contrast,
    )
    check_outputs(png, spice, inputs=[part, board])
    with ExitStack() as files, progress("Solving the circuit"):
        chosen = design(chip, target, requirements, experiment=experiment)
        findings = chosen.findings
        assert findings
        if png:
            plot_worst_case(findings, files.enter_context(replacing(png)))
        if spice:
            draft = files.enter_context(replacing(spice))
            draft.write_text(worst_case_for_spice(findings), encoding="utf-8")
    if vlcd is None:
        tell(f"note: no --vlcd was given, so the rail is taken as {findings.circuit.volts:g} V")
    tell_notes(chosen.notes)
    for path in filter(None, (png, spice)):
        tell(f"wrote {path}")

    if as_json:
        print(json.dumps(findings.as_data(), indent=2))
    else:
        terminal.console().print(glass_report(findings))
    if not findings.passed:
        if chosen.glass_stage.uses_pwm and not experiment.fixes_values:
            tell("note: --drive ladder needs no PWM, and so leaves no ripple to filter")
        raise typer.Exit(1)
