"""Stages, plans and circuits for given gateware settings, which `design` would choose itself."""

from dataclasses import replace

from lc758xx.boards import Design, Requirements, design
from lc758xx.boards.circuit.stages import ChainPwm, DirectPwm, Ladder
from lc758xx.gateware import ChainDrive, DirectDrive, LadderDrive

_STAGES = {DirectDrive: DirectPwm, ChainDrive: ChainPwm, LadderDrive: Ladder}


def stage_of(part, drive=None, *clock):
    drive = drive or DirectDrive()
    return _STAGES[type(drive)](part, drive, *clock)


def source_of(part, drive=None, *clock):
    return stage_of(part, drive, *clock).source


def circuit_of(stage, volts, segment, common, **figures):
    return replace(stage.circuit(volts, **figures), segment=segment, common=common)


def design_of(part, board, drive=None, **fitting):
    """With no rail, and so with no circuit."""
    if drive is None:
        return design(part, board)
    stage = stage_of(part, drive, board.clock_hz, board.clock_tolerance)
    plan = stage.fit(board, **fitting)
    return Design(stage=replace(stage, drive=plan.drive), plan=plan, requirements=Requirements())


def make_plan(part, board, drive=None, **fitting):
    return design_of(part, board, drive, **fitting).plan
