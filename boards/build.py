"""Builds a design into a folder: the bitstream, and the documents for wiring it."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from lc758xx.boards.design import Design
from lc758xx.boards.documents.circuit_files import connections, parts_list
from lc758xx.boards.documents.wiring_table import wiring_table
from lc758xx.boards.fpga.extras import Extras
from lc758xx.boards.fpga.flow import run_flow
from lc758xx.boards.fpga.plan import Plan
from lc758xx.boards.fpga.top import Top
from lc758xx.gateware.bringup.mirror import baud_divisor
from lc758xx.gateware.ccb import MINIMUM_CLOCK_HZ
from lc758xx.sim.traffic.script import format_script
from lc758xx.support.errors import InputError
from lc758xx.support.files import check_folder, replacing

#: The list of an adapter's files, which marks its folder.
MANIFEST = "adapter.sha256"


@dataclass(frozen=True)
class Build:
    bitstream: Path
    wiring_table: Path
    #: nextpnr's log.
    log: Path
    #: The set-up that the bitstream holds, as a script.
    setup: Path | None
    #: Only with a circuit.
    parts_list: Path | None
    connections: Path | None
    logic_cells: int
    block_rams: int
    fmax_mhz: float


def check_build(plan: Plan, folder: Path, extras: Extras) -> None:
    """Raise `InputError` for whatever can be refused before the tools run."""
    board = plan.board
    # The shortest pulse must span a clock edge, with a little to spare.
    needed_hz = max(MINIMUM_CLOCK_HZ, 1.05e9 / plan.part.bus_minimum_ns)
    if board.slowest_clock_hz < needed_hz:
        raise InputError(
            f"clock.hz: the clock can be as slow as {board.slowest_clock_hz / 1e6:g} MHz, and the "
            f"bus needs {needed_hz / 1e6:g} MHz",
            file=board.file,
        )
    if extras.mirror:
        _check_mirror(plan)
    check_folder(folder)


def _check_mirror(plan: Plan) -> None:
    board = plan.board
    if board.clock_pin is None:
        raise InputError(
            f"--mirror needs a crystal, and {board.name} runs on the FPGA's RC oscillator, which "
            "is too far off for a serial port; set [clock] and serial_pin in a board file"
        )
    if board.serial_pin is None:
        raise InputError(f"{board.name} has no serial port; set serial_pin in a board file")
    for signal, pin in plan.pins.items():
        if pin and pin.fpga == board.serial_pin:
            raise InputError(
                f"pins.{signal.name}: --mirror needs {pin.position}, the serial pin",
                file=board.file,
            )
    baud_divisor(board.clock_hz)


def setup_path(plan: Plan, folder: Path) -> Path:
    return folder / f"{plan.part.name}-setup.ccb"


def build_design(design: Design, folder: Path, extras: Extras) -> Build:
    """Write the bitstream, wiring table and log into `folder`. A failed build writes nothing."""
    plan, netlist = design.plan, design.netlist
    assert plan
    check_build(plan, folder, extras)
    if (folder / MANIFEST).exists() and (folder / f"{plan.part.name}.kicad_pcb").exists():
        raise InputError(
            "it holds an adapter, whose bitstream this would replace; give -o another folder",
            file=folder,
        )
    top = Top(plan, extras)
    products = run_flow(top, plan.board, top.resources, design.stage.size_remedy)

    build = Build(
        bitstream=folder / f"{plan.part.name}.bin",
        wiring_table=folder / f"{plan.part.name}-wiring.md",
        log=folder / f"{plan.part.name}.log",
        setup=setup_path(plan, folder) if extras.setup else None,
        parts_list=folder / f"{plan.part.name}-parts.csv" if netlist else None,
        connections=folder / f"{plan.part.name}-circuit.md" if netlist else None,
        logic_cells=products.logic_cells,
        block_rams=products.block_rams,
        fmax_mhz=products.fmax_mhz,
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create it: {error.strerror}", file=folder) from None
    files = {
        build.bitstream: products.bitstream,
        build.wiring_table: wiring_table(design, extras).encode(),
        build.log: products.log.encode(),
    }
    if build.setup and extras.setup:
        files[build.setup] = format_script(extras.setup.writes).encode()
    if netlist and build.parts_list and build.connections:
        title = f"{plan.part.name.upper()} on {plan.board.name}"
        files[build.parts_list] = parts_list(netlist).encode()
        files[build.connections] = connections(netlist, title).encode()
    # All are drafted before any is renamed, and the bitstream is renamed last.
    with ExitStack() as drafts:
        for path, content in files.items():
            drafts.enter_context(replacing(path)).write_bytes(content)
        # A self-test has no set-up of its own, and a walk may have been made from this one.
        endings = ["-parts.csv", "-circuit.md", *([] if extras.self_test else ["-setup.ccb"])]
        _set_aside({folder / f"{plan.part.name}{ending}" for ending in endings} - set(files))
    return build


def _set_aside(paths: set[Path]) -> None:
    """Move an earlier build's files, which do not describe the new bitstream, out of its folder."""
    for path in filter(Path.is_file, paths):
        try:
            (earlier := path.with_name("earlier-build")).mkdir(exist_ok=True)
            path.replace(earlier / path.name)
        except OSError as error:
            raise InputError(f"cannot move it aside: {error.strerror}", file=path) from None
