"""The wiring table: where each pin of the chip comes out, as Markdown."""

from collections.abc import Iterator

from lc758xx.boards.circuit.netlist import Netlist
from lc758xx.boards.design import Design
from lc758xx.boards.documents.circuit_files import describe_net
from lc758xx.boards.documents.glass_report import describe_current, verdicts
from lc758xx.boards.documents.markdown import markdown_table, markdown_text
from lc758xx.boards.fpga.board import Board, HeaderPin, Sharing
from lc758xx.boards.fpga.configuration import configuration_ms
from lc758xx.boards.fpga.extras import NO_EXTRAS, Extras
from lc758xx.boards.fpga.plan import Plan
from lc758xx.boards.fpga.signals import PinSignal, Role
from lc758xx.gateware.bringup.mirror import BAUD
from lc758xx.gateware.drive import ChainOutput
from lc758xx.parts import PART_NAMES
from lc758xx.parts.part import OutputPin

_ADVICE = {
    Role.BUS: "3.3 V input",
    Role.DO: "open drain; pull up to 3.3 V at most",
    Role.RESET: "3.3 V input, pulled up",
    Role.OSC: "3.3 V input, pulled up; for an external clock only",
    Role.KEY_INPUT: "needs a pull-down",
}
_IF_LEFT_OUT = {
    Role.RESET: "left out: held high",
    Role.OSC: "left out: an internal clock is used",
    Role.KEY_INPUT: "left out: held low",
}
_UNUSED = "not used in this role; leave it open"
_SELF_TEST = "Self-test: the FPGA makes its own traffic, and ignores the pins from the host."
_SETUP = "Set-up: the FPGA plays the host's set-up to itself before the host's own traffic."


def describe_rail(design: Design) -> str:
    volts = design.netlist.volts if design.netlist else None
    return design.stage.describe_rails(design.safe_rails, volts)


def glass_command(design: Design, board: Board) -> str:
    """The command that checks this build's drive stage, and gives its resistors and capacitors."""
    part = design.part.name if design.part.name in PART_NAMES else "FILE"
    options = [f"--part {part}", f"--board {'FILE' if board.file else board.name}"]
    return " ".join(["lc758xx glass", *options, *design.glass_stage.options])


def circuit_remarks(design: Design) -> list[str]:
    """What the recording showed, what the glass check found and what was guessed."""
    remarks = []
    if recording := design.recording:
        remarks.append(f"From the recording: {'; '.join(recording.concluded)}.")
        remarks.append(f"Not in the recording: {'; '.join(recording.unseen)}.")
    if findings := design.findings:
        remarks += (f"Glass check: {verdict}." for verdict in verdicts(findings))
        remarks.append(f"Current: {describe_current(findings)}.")
    return [*remarks, *design.notes]


def _circuit_facts(design: Design, board: Board) -> list[str]:
    if design.netlist:
        name = design.part.name
        files = f"{name}-parts.csv lists the parts, and {name}-circuit.md their connections."
        warning = f"Connect the product to the FPGA only through the circuit: {files}"
        return [warning, *circuit_remarks(design)]
    needs, command = design.glass_stage.line_parts, glass_command(design, board)
    facts = [f"Every S and COM line needs {needs}: `{command}` gives the values."]
    if design.stage.register:
        facts.append("Every wire from the FPGA to the registers needs a level shifter to the rail.")
    return [*facts, "Build with --vlcd for the whole circuit and its parts list."]


def wiring_table(design: Design, extras: Extras = NO_EXTRAS) -> str:
    plan, netlist = design.plan, design.netlist
    assert plan
    part, board = plan.part, plan.board
    clock = f"FPGA pin {board.clock_pin}" if board.clock_pin else "the FPGA's RC oscillator"
    facts = [
        f"**Safe LCD rail: {describe_rail(design)}.**",
        f"Drive stage: {design.stage.description}.",
        f"Clock: {board.clock_hz / 1e6:g} MHz from {clock}.",
        f"Package pins: {markdown_text(part.package) or 'the part file names no package'}.",
        *([f"Header positions: checked in {board.checked_in}."] if board.checked_in else []),
        f"Configuration: the bus works from {configuration_ms(board)} ms after power-on.",
        *([_SETUP] if extras.setup else []),
        *([_SELF_TEST] if extras.self_test else []),
        f"Left out: {', '.join(plan.left_out) or 'nothing'}.",
        *([f"Mirror: FPGA pin {board.serial_pin}, {BAUD:,} baud."] if extras.mirror else []),
        *design.wiring_notes,
        *_circuit_facts(design, board),
        "The FPGA's pins are not 5 V tolerant.",
        "None of this has run on physical hardware.",
    ]
    lines = [f"# {part.name.upper()} on {board.name}", "", *(f"- {fact}" for fact in facts)]
    heads = ("Chip pin", "Package pin", "FPGA pin", "Header or chain output", "Notes")
    lines += ["", "## The chip's pins", "", *markdown_table(heads, list(_chip_rows(plan, netlist)))]
    if rows := list(_chain_rows(design)):
        table = markdown_table(("Signal", "FPGA pin", "Header", "To"), rows)
        lines += ["", f"## {design.stage.wires_title}", "", *table]
    if design.stage.register:
        lines += [
            "",
            "Register 1 of a chain is nearest the FPGA, and Q0 is a register's first stage.",
        ]
    if board.supplies:
        lines += ["", "## The board's supply pins", "", *_supplies(board), ""]
        lines += ["Join GND to the product's ground first. Never wire a signal to any of these."]
    return "\n".join(lines) + "\n"


def _supplies(board: Board) -> list[str]:
    positions: dict[str, list[str]] = {}
    for position, supply in board.supplies.items():
        positions.setdefault(supply, []).append(position)
    return [f"- {supply}: {', '.join(places)}" for supply, places in positions.items()]


def _chip_rows(plan: Plan, netlist: Netlist | None) -> Iterator[tuple[str, ...]]:
    part = plan.part
    on_fpga: dict[int, HeaderPin | None] = {}
    for signal, pin in plan.pins.items():
        if signal.role is Role.OUTPUT:
            on_fpga[signal.index] = pin
        elif signal.role is not Role.CHAIN:
            number = str(part.pin_numbers.get(signal.name, ""))
            advice = _through(netlist, signal.name) if netlist and pin else _advice(signal, pin)
            yield signal.name, number, *_on_header(pin, advice)

    on_chains = plan.chain_outputs
    for position, output in enumerate(part.outputs):
        chip_pin = output.name, str(part.pin_number(output) or "")
        pin, place = on_fpga.get(position), on_chains.get(position)
        if pin:
            advice = _fpga_advice(output, also_on_chain=bool(place))
            if netlist:
                advice = _through(netlist, output.name) if output.name in netlist.fpga else _UNUSED
            yield *chip_pin, *_on_header(pin, advice)
        if place:
            advice = _chain_advice(output, also_on_fpga=bool(pin))
            if netlist:
                used = output.name in netlist.pads and output.name not in netlist.fpga
                advice = _through(netlist, output.name) if used else _UNUSED
            yield *chip_pin, "", _chain_output(place), advice
        # With a screen, the pins to the glass have no use.
        if not pin and not place and (position in on_fpga or on_chains):
            yield *chip_pin, "", "", "left out"


def _through(netlist: Netlist, pad: str) -> str:
    net = netlist.pads[pad]
    return f"the product's {net} goes to {describe_net(netlist, net)}"


def _advice(signal: PinSignal, pin: HeaderPin | None) -> str:
    return _ADVICE[signal.role] if pin else _IF_LEFT_OUT.get(signal.role, "left out")


def _fpga_advice(output: OutputPin, *, also_on_chain: bool) -> str:
    if also_on_chain:
        return f"only as {output.names[-1]}; never join it to the chain output"
    return "drives high or floats" if output.scan and len(output.names) == 1 else ""


def _chain_advice(output: OutputPin, *, also_on_fpga: bool) -> str:
    if also_on_fpga or output.scan:
        return f"only as {output.names[0]}"
    return "as a port, it swings to the LCD rail" if output.port else ""


def _on_header(pin: HeaderPin | None, advice: str) -> tuple[str, str, str]:
    if pin is None:
        return "", "", advice
    sharing = "" if pin.sharing is Sharing.NOTHING else pin.sharing.value
    return pin.fpga, pin.position, "; ".join(note for note in (advice, sharing) if note)


def _chain_output(place: ChainOutput) -> str:
    return f"chain {place.chain + 1}, register {place.register + 1}, Q{place.output}"


def _chain_rows(design: Design) -> Iterator[tuple[str, ...]]:
    netlist, pins = design.netlist, design.pins
    for name, target in design.stage.wire_targets.items():
        route = target
        if design.stage.register:
            shifter = describe_net(netlist, netlist.fpga[name]) if netlist else None
            route = shifter or f"through a level shifter, {target}"
        yield name, pins[name].fpga, pins[name].position, route
