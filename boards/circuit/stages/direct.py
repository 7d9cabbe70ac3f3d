"""PWM straight from the FPGA's pins."""

from functools import lru_cache
from typing import Self

from lc758xx.boards.circuit.devices import FPGA_PINS, FPGA_UNCHECKED, LOGIC_RANGE, LOGIC_VOLTS
from lc758xx.boards.circuit.stages.base import GlassStage
from lc758xx.boards.fpga.board import Board
from lc758xx.boards.fpga.plan import Plan, plan_direct
from lc758xx.gateware.drive import DirectDrive, Drive
from lc758xx.parts import InputError, Part
from lc758xx.parts.part import Range
from lc758xx.sim.analog.circuit import Circuit
from lc758xx.sim.analog.modes import drive_modes
from lc758xx.sim.analog.outputs import Outputs
from lc758xx.sim.analog.source import DirectSource, Source

_REMEDY = "use --drive chains or --drive ladder"


class DirectPwm(GlassStage):
    name = "direct"
    _source = DirectSource

    @classmethod
    def make_drive(cls, chains: int | None, register: str | None, shift_hz: float | None) -> Drive:
        if (chains, register, shift_hz) != (None,) * 3:
            raise InputError("--chains, --register and --shift-rate do not go with --drive direct")
        return DirectDrive()

    def _plan(self, board: Board, exact: bool) -> Plan:
        return plan_direct(self.part, board, self.drive)

    def usual_rail(self) -> float:
        return LOGIC_VOLTS

    def rated_for(self, volts: float, board: Board | None = None) -> Self:
        if volts > LOGIC_RANGE.maximum:
            raise InputError(
                f"direct drive takes the glass's voltage from the FPGA's {LOGIC_VOLTS:g} V pins, "
                f"so it cannot give {volts:g} V; {_REMEDY}"
            )
        if board and volts not in LOGIC_RANGE:
            raise InputError(
                f"the pins of {board.name} give {LOGIC_VOLTS:g} V, not {volts:g} V; {_REMEDY}"
            )
        return self

    def safe_rails(self, volts: float | None = None) -> Range:
        return Range(LOGIC_VOLTS, LOGIC_VOLTS)

    @property
    def _line_outputs(self) -> Outputs:
        return FPGA_PINS

    @property
    def description(self) -> str:
        return "direct PWM pins"

    @property
    def options(self) -> list[str]:
        return ["--drive direct"]

    @property
    def wiring_notes(self) -> list[str]:
        return [f"Direct pins give the glass {LOGIC_VOLTS:g} V. For more, use --drive chains."]

    def describe_rails(self, rails: Range, volts: float | None) -> str:
        return f"{rails.maximum:g} V, from the FPGA's own pins; connect no other rail"

    def unchecked(self, volts: float) -> list[str]:
        return [f"iCE40 ({FPGA_UNCHECKED})"]


@lru_cache(maxsize=8)
def example_circuit(part: Part) -> tuple[Source, Circuit]:
    """Direct drive at the host's frame rate, with its filters, for a report's waveforms."""
    stage = DirectPwm(part, DirectDrive())
    return stage.source, stage.choose_values(stage.circuit(LOGIC_VOLTS), drive_modes(part))
