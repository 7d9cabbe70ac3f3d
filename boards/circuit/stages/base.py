"""What every drive stage provides to a design."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

from lc758xx.boards.circuit.device import Register
from lc758xx.boards.circuit.devices import level_shifter_for
from lc758xx.boards.circuit.passives import C0G_TOLERANCE
from lc758xx.boards.circuit.values import UNSET, FilterSearch, FixedValues, ValueSearch
from lc758xx.boards.fpga.board import Board
from lc758xx.boards.fpga.plan import Plan
from lc758xx.gateware.chip import DEFAULT_CLOCK_HZ, AnyDrive
from lc758xx.gateware.drive import FLICKER_HZ, Drive
from lc758xx.parts import InputError, Part
from lc758xx.parts.part import Range
from lc758xx.sim.analog.circuit import Circuit, Network, typical_dot_farads
from lc758xx.sim.analog.modes import DriveMode
from lc758xx.sim.analog.outputs import Outputs
from lc758xx.sim.analog.source import Source


class Current(NamedTuple):
    """In amperes, at 25 C."""

    typical: float = 0
    #: With every chip at its data sheet's limit.
    maximum: float = 0


@dataclass(frozen=True)
class Stage(ABC):
    """What follows the core of one part, on one system clock."""

    part: Part
    drive: AnyDrive
    clock_hz: float = DEFAULT_CLOCK_HZ
    #: How far the clock may be off, as a share of it.
    clock_tolerance: float = 0

    #: As `Requirements.drive` and the JSON name it.
    name: ClassVar[str]
    #: The heading of the wiring table's section for `wire_targets`.
    wires_title: ClassVar[str] = "To the shift registers"
    #: What else to try if the design is too large for the FPGA.
    size_remedy: ClassVar[str] = ""

    def fit(self, board: Board, *, exact: bool = True, keep_snap_off: bool = False) -> Plan:
        """Give each signal a pin, or raise `InputError` with the shortfall and a remedy.

        Unless `exact`, there are more chains if the pin map names them, or fewer if pins are short.
        With `keep_snap_off`, the board's snap-off section stays on if no signal loses its pin.
        """
        plan = self._plan(board, exact)
        if board.snap_off and keep_snap_off:
            with suppress(InputError):
                whole = self._plan(board.with_snap_off(), exact)
                if (whole.drive, whole.left_out) == (plan.drive, plan.left_out):
                    return whole
        return plan

    @abstractmethod
    def _plan(self, board: Board, exact: bool) -> Plan: ...

    @property
    def register(self) -> Register | None:
        """The type of its shift registers."""
        return None

    @abstractmethod
    def safe_rails(self, volts: float | None = None) -> Range:
        """The rails that its chips are rated for, with those of a circuit for `volts` if given."""

    @property
    @abstractmethod
    def description(self) -> str: ...

    @property
    def chains_data(self) -> dict[str, Any] | None:
        """The JSON field `chains`."""
        return None

    @property
    def wiring_notes(self) -> list[str]:
        return []

    @property
    def wire_targets(self) -> dict[str, str]:
        """What each of the drive's `wires` goes to."""
        return {}

    @abstractmethod
    def describe_rails(self, rails: Range, volts: float | None) -> str:
        """`volts` is the rail that the circuit was checked at, if there is a circuit."""


class GlassStage(Stage):
    """A drive stage for glass."""

    drive: Drive

    #: As an adapter board's silk screen names it.
    title: ClassVar[str] = "Filtered PWM"
    #: What each S and COM line needs between its output and the glass.
    line_parts: ClassVar[str] = "a filter"
    uses_pwm: ClassVar[bool] = True
    _source: ClassVar[type[Source]]
    _search: ClassVar[type[ValueSearch]] = FilterSearch

    # The gateware and its pins

    @classmethod
    @abstractmethod
    def make_drive(cls, chains: int | None, register: str | None, shift_hz: float | None) -> Drive:
        """The gateware's settings. Each that is None keeps the gateware's default."""

    @classmethod
    def drive_for(
        cls,
        part: Part,
        volts: float | None,
        chains: int | None,
        register: str | None,
        shift_hz: float | None,
    ) -> Drive:
        """As `make_drive`, with defaults that suit the part and the rail."""
        return cls.make_drive(chains, register, shift_hz)

    def with_steady_frame(self) -> Self:
        """With a frame that does not flicker, even if the clock is at its slowest."""
        hz = FLICKER_HZ * self.clock_hz / (self.clock_hz * (1 - self.clock_tolerance))
        hz = max(hz, self.drive.least_frame_hz or 0)
        return replace(self, drive=replace(self.drive, least_frame_hz=hz))

    def with_host_frame(self) -> Self:
        return replace(self, drive=replace(self.drive, least_frame_hz=None))

    # Ratings

    @abstractmethod
    def usual_rail(self) -> float:
        """The rail to assume if none is given."""

    @abstractmethod
    def rated_for(self, volts: float, board: Board | None = None) -> Self:
        """This stage, slowed if the rail requires it. Raises `InputError` beyond a rating."""

    # The circuit

    @cached_property
    def source(self) -> Source:
        """Its waveforms, for the solver."""
        return self._source(self.part, self.drive, self.clock_hz, self.clock_tolerance)

    @property
    @abstractmethod
    def _line_outputs(self) -> Outputs: ...

    def circuit(
        self, volts: float, *, dot_farads: float | None = None, skew: float | None = None
    ) -> Circuit:
        """The solver's input, with the chips' figures but no resistors or capacitors yet."""
        return Circuit(
            volts=volts,
            segment=Network(0),
            common=Network(0),
            dot_farads=typical_dot_farads(self.part) if dot_farads is None else dot_farads,
            skew=skew,
            line_outputs=self._line_outputs,
            wire_outputs=level_shifter_for(volts).outputs,
            capacitor_tolerance=C0G_TOLERANCE,
        )

    def supported_modes(self, modes: Sequence[DriveMode]) -> tuple[list[DriveMode], list[str]]:
        """Those of `modes` that one circuit can serve, and a note if that takes a guess."""
        return list(modes), []

    def choose_values(
        self,
        circuit: Circuit,
        modes: Sequence[DriveMode],
        segment: FixedValues = UNSET,
        common: FixedValues = UNSET,
    ) -> Circuit:
        """`circuit` with the resistors and capacitors that suit the worst of `modes` best."""
        return self._search(self.source, circuit, modes, segment, common).best()

    def sleep_current(self, volts: float) -> Current:
        """What it draws from the rail while the display is off."""
        return Current()

    # Text and data for the documents

    @property
    @abstractmethod
    def options(self) -> list[str]:
        """The command-line options that select this stage."""

    def current_notes(self, rail_ma: float) -> list[str]:
        return []

    @abstractmethod
    def unchecked(self, volts: float) -> list[str]:
        """The figures in its `circuit` that were not read in their maker's document."""
