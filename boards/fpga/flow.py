"""From Amaranth to a bitstream with the YoWASP tools: Yosys, nextpnr and icepack."""

import json
import re
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass

from amaranth import Elaboratable
from amaranth.build import Attrs, Clock, Pins, Resource
from amaranth.vendor import LatticeICE40Platform

from lc758xx.boards.fpga.board import DEVICES, OSCILLATOR_RATES_HZ, Board
from lc758xx.boards.fpga.configuration import at_fastest_rate
from lc758xx.support.errors import InputError, ToolError
from lc758xx.support.steps import begin_step
from lc758xx.support.tools import run_yowasp

# The counters are short, so carry chains cost cells and gain no speed that matters. So does
# an enable that only one flip-flop uses.
_SYNTHESIS_OPTIONS = "-nocarry -dffe_min_ce_use 2"
_MAP_MEMORIES = f"""
# Yosys then infers the read ports afresh, and sees that reads never collide with writes. That
# saves about 300 cells of collision logic.
proc; memory_nordff
synth_ice40 {_SYNTHESIS_OPTIONS} -top top -run :map_ram
# Yosys 0.71 reorders a block RAM's contents with XORs, so the undefined bits beside a word that
# is narrower than the RAM wipe out some of its own: dots of the font, for one. Synthesis therefore
# stops halfway, and those bits are made 0.
memory_libmap -lib +/ice40/brams.txt
setundef -zero -params t:$__ICE40_RAM4K_
"""


@dataclass(frozen=True)
class Products:
    bitstream: bytes
    logic_cells: int
    block_rams: int
    fmax_mhz: float
    #: nextpnr's log, which holds the critical path.
    log: str


def create_platform(board: Board, board_resources: Iterable[Resource]) -> LatticeICE40Platform:
    """A platform whose `sync` domain stays in reset until the block RAMs work.

    They read zero for some microseconds after configuration. Amaranth waits that out only in the
    domain that it creates itself, from `default_clk`.
    """
    clock = []
    if board.clock_pin:
        pins = Pins(board.clock_pin, dir="i")
        clock = [Resource("clk", 0, pins, Clock(board.clock_hz), Attrs(IO_STANDARD="SB_LVCMOS"))]

    class Platform(LatticeICE40Platform):
        device = board.device
        package = board.package
        default_clk = "clk" if board.clock_pin else "SB_HFOSC"
        hfosc_div = None if board.clock_pin else OSCILLATOR_RATES_HZ.index(round(board.clock_hz))
        resources = (*clock, *board_resources)
        connectors = ()

    return Platform()


def run_flow(
    design: Elaboratable, board: Board, resources: Iterable[Resource], size_remedy: str = ""
) -> Products:
    """Build in a scratch folder, so that a failure leaves nothing behind."""
    plan = create_platform(board, resources).prepare(
        design,
        "top",
        emit_src=False,
        script_after_read=_MAP_MEMORIES,
        synth_opts=f"{_SYNTHESIS_OPTIONS} -run map_ram:",
        nextpnr_opts="--timing-allow-fail --report report.json",
    )
    synthesise, place_and_route, pack = json.loads(plan.files["build_top.json"])["commands"]

    with tempfile.TemporaryDirectory(prefix="lc758xx-") as scratch:
        folder = plan.extract(scratch)
        begin_step("synthesising")
        run_yowasp(synthesise[0], synthesise[1:], folder=folder)
        begin_step("placing and routing")
        try:
            run_yowasp(place_and_route[0], place_and_route[1:], folder=folder)
        except ToolError:
            if (folder / "top.tim").exists():
                _explain_failure(
                    (folder / "top.tim").read_text(errors="replace"), board, size_remedy
                )
            raise
        report = json.loads((folder / "report.json").read_text())
        fmax_mhz = min(clock["achieved"] for clock in report["fmax"].values())
        if fmax_mhz * 1e6 < board.fastest_clock_hz:
            raise ToolError(
                f"timing is not met: the design reaches {fmax_mhz:.1f} MHz, and {board.name} can "
                f"run at {board.fastest_clock_hz / 1e6:.1f} MHz; use a slower clock"
            )
        begin_step("packing the bitstream")
        run_yowasp(pack[0], pack[1:], folder=folder)
        used = {name: cell["used"] for name, cell in report["utilization"].items()}
        return Products(
            bitstream=at_fastest_rate((folder / "top.bin").read_bytes(), board),
            logic_cells=used["ICESTORM_LC"],
            block_rams=used["ICESTORM_RAM"],
            fmax_mhz=round(fmax_mhz, 2),
            log=(folder / "top.tim").read_text(errors="replace"),
        )


def _explain_failure(log: str, board: Board, size_remedy: str) -> None:
    """Raise `InputError` if nextpnr failed for a reason that the user can remove."""
    if match := re.search(r"package does not have a pin named '(\w+)'", log):
        pin = match[1]
        header = next((p.position.split(".")[0] for p in board.pins if p.fpga == pin), None)
        field = {board.clock_pin: "clock.pin", board.serial_pin: "serial_pin"}.get(pin)
        raise InputError(
            f"{field or f'headers.{header}'}: the {board.device} in {board.package} has no I/O "
            f"pin {pin}",
            file=board.file,
        )
    device = DEVICES[board.device]
    for cell, things, available in (
        ("ICESTORM_LC", "logic cells", device.logic_cells),
        ("ICESTORM_RAM", "block RAMs", device.block_rams),
    ):
        match = re.search(rf"{cell}:\s*(\d+)/", log)
        if match and (needed := int(match[1])) > available:
            raise InputError(
                f"the design needs {needed:,} {things} and the {board.device} has {available:,}: "
                f"{needed - available:,} short; {size_remedy and f'{size_remedy}, '}leave out "
                "--mirror, --setup or the self-test if "
                "you gave them, or use a board with a larger FPGA, such as icebreaker"
            )
