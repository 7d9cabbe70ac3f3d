"""The stages that have shift registers on the LCD rail: PWM through chains, and the ladder."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, inf
from typing import Any, ClassVar, Self

from lc758xx.boards.circuit.assembly import WIRE_BLEEDER, standing_amps
from lc758xx.boards.circuit.device import Register, describe_unchecked
from lc758xx.boards.circuit.devices import SHIFT_REGISTERS, level_shifter_for, register_for
from lc758xx.boards.circuit.stages.base import Current, GlassStage
from lc758xx.boards.circuit.values import LadderSearch
from lc758xx.boards.fpga.board import Board
from lc758xx.boards.fpga.plan import Plan, plan_chains
from lc758xx.gateware.drive import REGISTERS, ChainDrive, Drive, LadderDrive
from lc758xx.gateware.drive.ladder import M_COM, M_SEG
from lc758xx.gateware.drive.shifter import rest_clocks
from lc758xx.parts import DotMatrixPart, InputError, Part
from lc758xx.parts.part import Range
from lc758xx.sim.analog.circuit import Circuit
from lc758xx.sim.analog.modes import DriveMode
from lc758xx.sim.analog.outputs import Outputs, at_supply
from lc758xx.sim.analog.source import ChainSource, LadderSource
from lc758xx.support.text import counted, quote

#: The usual LCD rails of the segment drivers and of the dot-matrix parts.
_LOW_RAIL, _HIGH_RAIL = 5.0, 8.0
_STEPS_PER_VOLT = 10
#: Their slots are so short that shifting is half of a ladder's current. A second chain halves that.
_DOT_MATRIX_LADDER_CHAINS = 2
#: Leaves a margin below the lowest that the rail's current limit can be.
_MAX_LADDER_MA = 12


class RegisterStage(GlassStage):
    """What the two stages share: the registers, their level shifters and their ratings."""

    drive: ChainDrive
    _drive: ClassVar[type[ChainDrive]]

    @classmethod
    def make_drive(cls, chains: int | None, register: str | None, shift_hz: float | None) -> Drive:
        if register is not None and register.lower() not in REGISTERS:
            raise InputError(
                f"unknown shift register {quote(register)}; choose from {', '.join(REGISTERS)}"
            )
        given: dict[str, Any] = {
            "chains": chains,
            "register": register and REGISTERS[register.lower()],
            "shift_hz": shift_hz,
        }
        return cls._drive(**{name: value for name, value in given.items() if value is not None})

    @classmethod
    def drive_for(
        cls,
        part: Part,
        volts: float | None,
        chains: int | None,
        register: str | None,
        shift_hz: float | None,
    ) -> Drive:
        if register is None and volts:
            register = register_for(volts).value
        return cls.make_drive(cls._chains(part) if chains is None else chains, register, shift_hz)

    @classmethod
    def _chains(cls, part: Part) -> int | None:
        """The number of chains, where the gateware's default does not suit."""
        return None

    def _plan(self, board: Board, exact: bool) -> Plan:
        return plan_chains(self.part, board, self.drive, exact=exact)

    @property
    def register(self) -> Register:
        return SHIFT_REGISTERS[self.drive.register.name]

    @property
    def shift_hz(self) -> float:
        """At the nominal clock."""
        return self.clock_hz / self.drive.shift_clocks(self.part, self.clock_hz)

    def _max_shift_hz(self, volts: float) -> float:
        """The nominal rate that stays within the data sheets when the clock runs fast."""
        periods = [self.register.outputs.period, level_shifter_for(volts).outputs.period]
        if self.drive.is_cascaded(self.part):
            periods.append(self.register.cascade_period)
        longest = max(at_supply(period, volts) for period in periods)
        return round(1 / longest / (1 + self.clock_tolerance))

    def usual_rail(self) -> float:
        """The rail that such a part usually has, or the nearest that the stage is rated for."""
        rails, original = self.register.rails, self.part.ranges.lcd_supply()
        is_high = isinstance(self.part, DotMatrixPart) and rails.maximum >= _HIGH_RAIL
        volts = _HIGH_RAIL if is_high else _LOW_RAIL
        if original and rails.minimum <= original.maximum < volts:
            volts = original.maximum
        # A shift rate that the user gave may need a higher rail.
        needed = self.safe_rails().minimum if self.drive.shift_hz else 0
        if volts < needed and (not original or needed in original):
            volts = needed
        return float(volts)

    def rated_for(self, volts: float, board: Board | None = None) -> Self:
        rails, name = self.register.rails, self.register.value
        if volts not in rails:
            raise InputError(
                f"a {name} takes a rail of {rails.minimum:g} to {rails.maximum:g} V, not "
                f"{volts:g} V; use --register {register_for(volts).value.lower()}, or leave out "
                "--register to get the type that suits the rail"
            )
        if self.shift_hz <= (limit := self._max_shift_hz(volts)):
            return self
        if self.drive.shift_hz:
            raise self._too_fast(volts)
        return replace(self, drive=replace(self.drive, shift_hz=limit))

    def _too_fast(self, volts: float) -> InputError:
        limit, registers = self._max_shift_hz(volts), f"{self.register.value}s"
        if self.drive.is_cascaded(self.part):
            registers = f"a cascade of {registers}"
        # The suggested rate is rounded down, so that it is accepted.
        return InputError(
            f"{registers} at {volts:g} V can shift at {limit / 1e6:.3g} MHz at most, not "
            f"{self.shift_hz / 1e6:.3g} MHz; use --shift-rate {limit // 1e4 / 100:g}MHz, or leave "
            "that option out"
        )

    def safe_rails(self, volts: float | None = None) -> Range:
        rated = self.register.rails
        first, last = ceil(rated.minimum * _STEPS_PER_VOLT), int(rated.maximum * _STEPS_PER_VOLT)
        rails = [step / _STEPS_PER_VOLT for step in range(first, last + 1)]
        safe = [rail for rail in rails if self.shift_hz <= self._max_shift_hz(rail)]
        if not safe:
            raise self._too_fast(max(rails, key=self._max_shift_hz))
        if volts is None:
            return Range(safe[0], safe[-1])
        shifter = level_shifter_for(volts).volts
        return Range(min(max(safe[0], shifter.minimum), volts), min(safe[-1], shifter.maximum))

    @property
    def _line_outputs(self) -> Outputs:
        return self.register.outputs

    def circuit(
        self, volts: float, *, dot_farads: float | None = None, skew: float | None = None
    ) -> Circuit:
        return replace(
            super().circuit(volts, dot_farads=dot_farads, skew=skew),
            word_coulombs=self._word_coulombs(volts),
            quiescent_amps=self._quiescent_current(volts).maximum,
        )

    def _quiescent_current(self, volts: float) -> Current:
        shifter, registers = level_shifter_for(volts), self.drive.register_count(self.part)
        shifters = ceil(len(self.drive.wires(self.part)) / shifter.channels)
        each = self.register.outputs.resting_amps, shifter.outputs.resting_amps
        chips = (registers * one + shifters * other for one, other in zip(*each, strict=True))
        standing = standing_amps(self.register, volts, ladder=not self.uses_pwm)
        return Current(*(amps + standing for amps in chips))

    def _word_coulombs(self, volts: float) -> float:
        """The charge for filling the chains once. The data is taken to change with every shift."""
        layout, count = self.drive.layout(self.part), self.drive.register_count(self.part)
        shifts = len(layout[0])
        registers = count * self.register.outputs.pulse_farads * shifts
        pulses = shifts + 1 + len(layout) * shifts / 2
        return (registers + level_shifter_for(volts).outputs.pulse_farads * pulses) * volts

    def sleep_current(self, volts: float) -> Current:
        refresh = self._word_coulombs(volts) * self.clock_hz / rest_clocks(self.clock_hz)
        return Current(*(amps + refresh for amps in self._quiescent_current(volts)))

    @property
    def description(self) -> str:
        chains = counted(len(self.drive.layout(self.part)), "chain")
        registers = f"{self.drive.register_count(self.part)} x {self.register.value}"
        return f"{registers} in {chains}, shifted at {self.shift_hz / 1e6:.3g} MHz"

    @property
    def options(self) -> list[str]:
        options = [f"--chains {self.drive.chains}", f"--register {self.register.value.lower()}"]
        if self.drive.shift_hz:
            options.append(f"--shift-rate {self.drive.shift_hz / 1e6:.9g}MHz")
        return options

    @property
    def chains_data(self) -> dict[str, Any]:
        count = len(self.drive.layout(self.part))
        return {"count": count, "register": self.register.value, "shift_hz": self.shift_hz}

    @property
    def wire_targets(self) -> dict[str, str]:
        active_low = self.register.enable_active_low
        pull = "active low; pull it up to 3.3 V" if active_low else "pull it down"
        return {
            "SHIFT": "every register's shift clock (SHCP, CP)",
            "LATCH": "every register's latch (STCP, STR)",
            "ENABLE": f"every register's OE, {pull}",
            **{
                f"DATA{n}": f"the data input (DS, D) of chain {n}, register 1"
                for n in range(1, len(self.drive.layout(self.part)) + 1)
            },
        }

    def describe_rails(self, rails: Range, volts: float | None) -> str:
        text = f"{rails.maximum:g} V at most, and {rails.minimum:g} V at least"
        if volts is None:
            return f"{text}, for the {self.register.value}s"
        return f"{text}, for the chips; the glass is checked only at {volts:g} V"

    def unchecked(self, volts: float) -> list[str]:
        return describe_unchecked((self.register, level_shifter_for(volts)))


class ChainPwm(RegisterStage):
    name = "chains"
    _drive = ChainDrive
    _source = ChainSource

    @property
    def wiring_notes(self) -> list[str]:
        if self.drive.chains < self.drive.register_count(self.part):
            return ["Longer chains give less contrast: check these with lc758xx glass."]
        return []

    def current_notes(self, rail_ma: float) -> list[str]:
        return [
            f"PWM draws {rail_ma:.0f} mA from the rail, far more than the original. If the "
            "product cannot supply that, use --drive ladder."
        ]


class Ladder(RegisterStage):
    name = "ladder"
    title = "Resistor ladder"
    line_parts = "two resistors"
    uses_pwm = False
    _drive = LadderDrive
    _source = LadderSource
    _search = LadderSearch

    @classmethod
    def _chains(cls, part: Part) -> int | None:
        return _DOT_MATRIX_LADDER_CHAINS if isinstance(part, DotMatrixPart) else None

    def fit(self, board: Board, *, exact: bool = True, keep_snap_off: bool = False) -> Plan:
        """A ladder needs few pins, so the snap-off section stays on wherever it can."""
        return super().fit(board, exact=exact, keep_snap_off=True)

    def circuit(
        self, volts: float, *, dot_farads: float | None = None, skew: float | None = None
    ) -> Circuit:
        circuit = super().circuit(volts, dot_farads=dot_farads, skew=skew)
        # One of the two common wires is high at a time.
        bleeder = volts / (WIRE_BLEEDER.ohms or inf)
        return replace(circuit, quiescent_amps=circuit.quiescent_amps + bleeder)

    def current_notes(self, rail_ma: float) -> list[str]:
        if rail_ma <= _MAX_LADDER_MA:
            return []
        return [
            f"Hazard: {rail_ma:.0f} mA may reach the rail's current limit, and the rail then sags. "
            "This glass is too large for a ladder."
        ]

    def with_host_frame(self) -> Self:
        raise InputError("the ladder always has a steady frame; leave out --host-frame")

    def supported_modes(self, modes: Sequence[DriveMode]) -> tuple[list[DriveMode], list[str]]:
        """The resistors fix the bias."""
        *others, bias = sorted({mode.bias for mode in modes})
        note = f"The ladder's resistors make 1/{bias} bias; --bias chooses another."
        return [mode for mode in modes if mode.bias == bias], [note] if others else []

    @property
    def description(self) -> str:
        return f"a resistor ladder on {super().description}"

    @property
    def options(self) -> list[str]:
        return ["--drive ladder", *super().options]

    @property
    def wire_targets(self) -> dict[str, str]:
        return super().wire_targets | {
            M_SEG: "the second resistor of every S line; pull it down",
            M_COM: "the second resistor of every COM line; pull it down",
        }
