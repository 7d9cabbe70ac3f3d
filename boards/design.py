"""From requirements to a design: the one place that chooses a drive stage and its circuit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import NamedTuple

from lc758xx.boards.circuit.assembly import assemble, assemble_for_screen
from lc758xx.boards.circuit.device import describe_unchecked
from lc758xx.boards.circuit.devices import HC595, HCT595, LOGIC_RANGE, LOGIC_VOLTS, register_for
from lc758xx.boards.circuit.findings import Findings
from lc758xx.boards.circuit.hazards import FPGA_SUPPLY, power_notes, stock_notes
from lc758xx.boards.circuit.netlist import Netlist
from lc758xx.boards.circuit.roles import Roles, choose_roles
from lc758xx.boards.circuit.stages import (
    ChainPwm,
    DirectPwm,
    GlassStage,
    Ladder,
    ScreenStage,
    Stage,
)
from lc758xx.boards.circuit.values import budget_used
from lc758xx.boards.fpga.board import Board, HeaderPin
from lc758xx.boards.fpga.board_file import get_board
from lc758xx.boards.fpga.plan import CHAIN_SIGNAL, GLASS_SIGNAL, Plan
from lc758xx.boards.requirements import Experiment, Requirements
from lc758xx.gateware.chip import check_clock
from lc758xx.gateware.drive import LadderDrive
from lc758xx.gateware.drive.ladder import LADDER_WIRES
from lc758xx.gateware.screen.drive import ScreenDrive
from lc758xx.parts import InputError, Part, get_part
from lc758xx.parts.part import Range, describe_roles
from lc758xx.sim.analog.assessment import measure
from lc758xx.sim.analog.modes import DriveMode, select_modes
from lc758xx.sim.traffic.recording import Recording
from lc758xx.sim.views.pictures.screen import ScreenChoice
from lc758xx.support.steps import begin_step

#: Above this only 4094s are rated. PWM through them draws tens of milliamps, from a supply that
#: was made for about one.
_MAX_PWM_VOLTS = HC595.rails.maximum


@dataclass(frozen=True, kw_only=True)
class Design:
    """A replacement for one chip."""

    stage: Stage
    #: None without a board.
    plan: Plan | None
    #: None without a board or a rail, and with an experiment's own values.
    netlist: Netlist | None = None
    #: None without a rail.
    findings: Findings | None = None
    #: What was guessed, and what else the user should know about the circuit.
    notes: Sequence[str] = ()
    #: As completed by the recording, if there is one.
    requirements: Requirements
    recording: Recording | None = None

    @property
    def part(self) -> Part:
        return self.stage.part

    @property
    def glass_stage(self) -> GlassStage:
        """The stage of a design that has no screen."""
        assert isinstance(self.stage, GlassStage)
        return self.stage

    @property
    def pins(self) -> Mapping[str, HeaderPin]:
        """The board's pin for each signal that has one."""
        assigned = self.plan.pins.items() if self.plan else ()
        return {signal.name: pin for signal, pin in assigned if pin}

    @property
    def safe_rails(self) -> Range:
        """The LCD rails within the ratings of the circuit's chips and of the original part."""
        rails = self.stage.safe_rails(self.netlist.volts if self.netlist else None)
        original = self.part.ranges.lcd_supply() or rails
        return Range(rails.minimum, min(rails.maximum, original.maximum))

    @property
    def wiring_notes(self) -> list[str]:
        """What to know about the board and the stage before wiring them."""
        return [*(self.plan.notes if self.plan else ()), *self.stage.wiring_notes]


def design(
    part: str | PathLike[str] | Part,
    board: str | PathLike[str] | Board | None,
    requirements: Requirements | None = None,
    *,
    recording: Recording | None = None,
    experiment: Experiment | None = None,
) -> Design:
    """The first drive stage whose circuit passes the glass check, or else the one nearest to it.

    Raises `InputError`, with a remedy, if no stage fits the board and is rated for the rail. An
    `experiment` is checked even without a rail, at the one that its stage usually has.
    """
    chip, notes = get_part(part), list[str]()
    requirements = requirements or Requirements()
    if recording:
        requirements, notes = requirements.completed_by(recording)
    target = None if board is None else get_board(board)

    if requirements.screen is not None:
        best = _with_screen(chip, target, requirements, requirements.screen)
    elif requirements.vlcd is None and experiment is None:
        stage, plan, _ = _candidates(chip, target, requirements, Experiment())[0]
        best = Design(stage=stage, plan=plan, requirements=requirements)
    else:
        best = _best_circuit(chip, target, requirements, experiment or Experiment())
    return replace(best, notes=[*notes, *best.notes], recording=recording)


def _with_screen(
    part: Part, board: Board | None, requirements: Requirements, choice: ScreenChoice | str
) -> Design:
    choice = ScreenChoice(name=choice) if isinstance(choice, str) else choice
    drive, notes = choice.make_drive(part, requirements.duty)
    roles = choose_roles(part, duty=requirements.duty, names=requirements.roles)
    logic = (n for n in drive.direct_positions(part) if roles.function(n) in ("scan", "port"))
    stage = ScreenStage(part, replace(drive, direct=tuple(logic)))
    if board is None:
        return Design(stage=stage, plan=None, notes=notes, requirements=requirements)
    plan = stage.fit(board, keep_snap_off=True)
    netlist = assemble_for_screen(plan, roles)
    if not choice.listen:
        notes += _guessed_functions(roles, requirements) + _port_notes(netlist)
    unchecked = describe_unchecked(c.device for c in netlist.components if c.device.prefix in "UQ")
    notes += [FPGA_SUPPLY, f"Not checked in a data sheet: {', '.join(unchecked)}."]
    return Design(stage=stage, plan=plan, netlist=netlist, notes=notes, requirements=requirements)


def _choose_stages(
    part: Part, board: Board | None, requirements: Requirements, experiment: Experiment
) -> list[GlassStage]:
    """The drive stages to try, in the order of preference."""
    volts = requirements.vlcd
    clock = (board.clock_hz, board.clock_tolerance) if board else (experiment.clock_hz, 0)

    def stage(kind: type[GlassStage], register: str | None = requirements.register) -> GlassStage:
        chains, shift_hz = requirements.chains, requirements.shift_hz
        return kind(part, kind.drive_for(part, volts, chains, register, shift_hz), *clock)

    if named := requirements.named_stage:
        return [stage(named)]
    if volts is None:
        # The signals in a pin map show which stage the user has wired.
        if not board or any(map(GLASS_SIGNAL.fullmatch, board.pin_map)):
            return [stage(DirectPwm)]
        if any(name in LADDER_WIRES for name in board.pin_map):
            return [Ladder(part, LadderDrive(), *clock)]
        if any(map(CHAIN_SIGNAL.fullmatch, board.pin_map)):
            return [stage(ChainPwm)]
        return [stage(DirectPwm), stage(ChainPwm)]

    needs_pwm = experiment.fixes_values or experiment.host_frame
    stages = [stage(DirectPwm)] if volts <= LOGIC_RANGE.maximum else []
    if volts <= _MAX_PWM_VOLTS or needs_pwm:
        stages.append(stage(ChainPwm))
        if register_for(volts) is HCT595:
            # The HC type's high and low resistances are closer, which can let PWM pass.
            stages.append(stage(ChainPwm, HC595.value))
    return stages if needs_pwm else [*stages, stage(Ladder)]


class _Candidate(NamedTuple):
    stage: GlassStage
    plan: Plan | None
    volts: float


def _candidates(
    part: Part, board: Board | None, requirements: Requirements, experiment: Experiment
) -> list[_Candidate]:
    """The chosen stages that fit the board and are rated for the rail. Without a rail, only one."""
    volts, exact = requirements.vlcd, requirements.chains is not None
    if not board:
        check_clock(experiment.clock_hz)
    found, errors = [], []
    for stage in _choose_stages(part, board, requirements, experiment):
        try:
            plan = None
            if board:
                plan = stage.fit(board, exact=exact, keep_snap_off=volts is not None)
                assert not isinstance(plan.drive, ScreenDrive)
                stage = replace(stage, drive=plan.drive)
            stage = stage.with_host_frame() if experiment.host_frame else stage.with_steady_frame()
            rail = stage.usual_rail() if volts is None else volts
            stage = stage.rated_for(rail, board)
            stage.drive.check(part, stage.clock_hz)
        except InputError as error:
            errors.append(error)
            continue
        found.append(_Candidate(stage, plan and replace(plan, drive=stage.drive), rail))
        if volts is None:
            return found
    if not found or volts is None:
        raise errors[-1]
    # The glass was made for the original chip, so it cannot be meant for a higher voltage.
    if (rated := part.ranges.lcd_supply()) and volts > rated.maximum:
        raise InputError(
            f"the {part.name.upper()} drives its glass with at most {rated.maximum:g} V, not "
            f"{volts:g} V; measure the rail again, or give --vlcd {rated.maximum:g} and regulate it"
        )
    return found


def _best_circuit(
    part: Part, board: Board | None, requirements: Requirements, experiment: Experiment
) -> Design:
    host = {"duty": requirements.duty, "bias": requirements.bias}
    reported = select_modes(
        part, **host, frame_ticks=experiment.frame_ticks, contrast=experiment.contrast
    )
    modes = select_modes(part, **host) if board else reported
    roles = choose_roles(part, duty=requirements.duty, names=requirements.roles)

    tried = []
    for candidate in _candidates(part, board, requirements, experiment):
        begin_step(f"trying {candidate.stage.description}")
        tried.append(_with_circuit(candidate, roles, modes, requirements, experiment))
        if tried[-1][1].passed:
            break
    best, findings = min(tried, key=lambda pair: budget_used(pair[1].readings))
    readings = [reading for reading in findings.readings if reading.mode in reported]
    if not readings:
        raise InputError(
            f"the circuit is for 1/{max(roles.duties)} duty, which has no frame of "
            f"{experiment.frame_ticks} ticks; give the --duty that has such a frame"
        )
    return replace(best, findings=replace(findings, readings=readings))


def _with_circuit(
    candidate: _Candidate,
    roles: Roles,
    modes: Sequence[DriveMode],
    requirements: Requirements,
    experiment: Experiment,
) -> tuple[Design, Findings]:
    stage, plan, volts = candidate
    modes, notes = stage.supported_modes(modes)
    if plan:
        modes = [mode for mode in modes if mode.duty in roles.duties]
        notes += _guessed_roles(roles, requirements)
    if (rated := stage.part.ranges.lcd_supply()) and volts < rated.minimum:
        notes.append(
            f"The {stage.part.name.upper()} needs {rated.minimum:g} V or more, so its glass may "
            f"stay faint at {volts:g} V."
        )

    bare = stage.circuit(volts, dot_farads=requirements.dot_farads, skew=experiment.skew)
    bare = replace(bare, dot_range=requirements.dot_range, tracks=requirements.tracks)
    circuit = stage.choose_values(bare, modes, experiment.segment, experiment.common)
    netlist = None
    if plan and not experiment.fixes_values:
        netlist = assemble(plan, roles, circuit, stage.register)
        circuit = netlist.circuit(bare)
    findings = Findings(stage, circuit, measure(stage.source, circuit, modes))

    unchecked = findings.unchecked
    if netlist:
        notes += [*stage.current_notes(findings.rail_ma), *_port_notes(netlist)]
        notes += power_notes(stage, netlist)
        notes += stock_notes(netlist)
        devices = (component.device for component in netlist.components)
        unchecked += describe_unchecked(device for device in devices if device.prefix in "UQ")
    notes.append(f"Not checked in a data sheet: {', '.join(dict.fromkeys(unchecked))}.")
    result = Design(stage=stage, plan=plan, netlist=netlist, notes=notes, requirements=requirements)
    return result, findings


def _guessed_roles(roles: Roles, requirements: Requirements) -> list[str]:
    notes, pins = [], list(zip(roles.part.outputs, roles.names, strict=True))
    commons = [name for pin, name in pins if pin.common and pin.segment]
    if commons and not requirements.duty:
        notes.append(
            f"The circuit is for 1/{max(roles.duties)} duty, with {' and '.join(commons)}; "
            "--duty chooses another."
        )
    return notes + _guessed_functions(roles, requirements)


def _guessed_functions(roles: Roles, requirements: Requirements) -> list[str]:
    notes, pins = [], zip(roles.part.outputs, roles.names, strict=True)
    shared = ((pin, name) for pin, name in pins if len(pin.names) > 1 and not pin.common)
    if guessed := [(pin, name) for pin, name in shared if name not in requirements.roles]:
        notes.append(
            f"Some pins have two functions. The circuit assumes that {describe_roles(guessed)}; "
            "--role chooses otherwise."
        )
    return notes


def _port_notes(netlist: Netlist) -> list[str]:
    notes, roles, part = [], netlist.roles, netlist.roles.part
    ports = [n for n in part.positions("port") if roles.function(n) == "port"]
    on_fpga = [n for n in ports if part.outputs[n].name in netlist.fpga]
    served = [n for n in ports if part.outputs[n].name in netlist.pads]
    if chained := [roles.names[n] for n in served if n not in on_fpga]:
        notes.append(f"Ports on a chain cannot be clock outputs: {', '.join(chained)}.")
    if on_fpga and part.ranges.vdd and LOGIC_VOLTS not in part.ranges.vdd:
        names = ", ".join(roles.names[n] for n in on_fpga)
        notes.append(f"Ports on FPGA pins swing to {LOGIC_VOLTS:g} V, and not to VDD: {names}.")
    return notes
