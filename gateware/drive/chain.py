"""The chain drive stage: PWM shifted out to latched shift registers on the LCD rail."""

from dataclasses import dataclass
from math import ceil
from typing import Any

from amaranth import Cat, ClockSignal, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.drive.modulator import FILTER_NOTE, Modulator, check_step, pin_levels
from lc758xx.gateware.drive.registers import OUTPUTS_PER_REGISTER, REGISTERS, ShiftRegister
from lc758xx.gateware.drive.shifter import (
    ChainLayout,
    ChainOutput,
    ChainSignature,
    Shifter,
    rest_clocks,
)
from lc758xx.gateware.idioms import changed
from lc758xx.gateware.lines import LinesSignature
from lc758xx.gateware.pacing import Pacing
from lc758xx.parts import InputError, Part
from lc758xx.support.text import counted

#: The wires that go to every shift register.
REGISTER_WIRES = ("SHIFT", "LATCH", "ENABLE")


@dataclass(frozen=True, kw_only=True)
class ChainDrive:
    """Settings for PWM through parallel chains of shift registers.

    A PWM step takes as long as it takes to fill one chain, so more chains give a better picture.
    """

    #: The maximum number of data pins. No more are used than there are registers, and the default
    #: gives every register its own on all parts but the LC75847.
    chains: int = 12
    register: ShiftRegister = REGISTERS["74hct595"]
    #: The highest shift rate to use; the register's own if None.
    shift_hz: float | None = None
    #: KS lines and ports, by any of their names, that get FPGA pins. None means the KS lines.
    #: One that can also be a segment keeps its place on a chain, to reach the LCD rail.
    direct: tuple[str, ...] | None = None
    #: Start the first chain with the pins that are only ports. A register of their own, which
    #: shares the first one's inputs, then holds them while the others have no supply.
    ports_first: bool = False
    #: Asks for a steady frame; see `Pacing`. If None, the host sets the frame rate.
    least_frame_hz: float | None = None

    def __post_init__(self) -> None:
        if self.chains < 1:
            raise InputError(f"there must be at least one chain, not {self.chains}")
        if self.shift_hz is not None and not 1 <= self.shift_hz <= self.register.fastest_hz:
            raise InputError(
                f"the shift rate of a {self.register.name} must be between 1 Hz and "
                f"{self.register.fastest_hz / 1e6:g} MHz, not {self.shift_hz / 1e6:g} MHz"
            )

    @property
    def pacing(self) -> Pacing:
        return Pacing(least_frame_hz=self.least_frame_hz)

    def direct_positions(self, part: Part) -> tuple[int, ...]:
        """The pins of ``part.outputs`` that need an FPGA pin."""
        if self.direct is None:
            return tuple(sorted(part.positions("scan")))
        logic_pins = (*part.positions("scan"), *part.positions("port"))
        by_name = {name: n for n in logic_pins for name in part.outputs[n].names}
        for name in self.direct:
            if name.upper() not in by_name:
                raise InputError(f"{name!r} is not a KS line or port of the {part.name.upper()}")
        return tuple(sorted({by_name[name.upper()] for name in self.direct}))

    def leading_ports(self, part: Part) -> tuple[int, ...]:
        """The pins of ``part.outputs`` that `ports_first` moves."""
        direct = self.direct_positions(part)
        ports = part.positions("port") if self.ports_first else ()
        return tuple(n for n in ports if len(part.outputs[n].names) == 1 and n not in direct)

    def layout(self, part: Part) -> ChainLayout:
        direct, first = self.direct_positions(part), self.leading_ports(part)
        pins = first + tuple(
            n
            for n, pin in enumerate(part.outputs)
            if pin.segment or pin.common or n not in (*direct, *first)
        )
        length = max(ceil(len(pins) / self.chains), OUTPUTS_PER_REGISTER)
        return tuple(pins[start : start + length] for start in range(0, len(pins), length))

    def outputs(self, part: Part) -> dict[int, ChainOutput]:
        """The chain output of each pin that has one, by its position in ``part.outputs``."""
        return {
            position: ChainOutput(chain, *divmod(index, OUTPUTS_PER_REGISTER))
            for chain, positions in enumerate(self.layout(part))
            for index, position in enumerate(positions)
        }

    def register_count(self, part: Part) -> int:
        return sum(ceil(len(chain) / OUTPUTS_PER_REGISTER) for chain in self.layout(part))

    def is_cascaded(self, part: Part) -> bool:
        """Whether a chain has more than one register."""
        return len(self.layout(part)[0]) > OUTPUTS_PER_REGISTER

    def wires(self, part: Part) -> tuple[str, ...]:
        """The names of the stage's own wires, each of which needs an FPGA pin."""
        return (*REGISTER_WIRES, *(f"DATA{n + 1}" for n in range(len(self.layout(part)))))

    def wire_levels(self, chain: Any) -> list[Value]:
        """The level of each of `wires`, from the stage's `chain`."""
        return [chain.clock[0], chain.latch, chain.enable, *chain.data]

    def ports(self, chip: Any) -> dict[str, Value]:
        """The outputs that this stage gives a `Replacement`, from its `Chip`."""
        chain, clock = chip.chain, chip.chain.clock[1]
        if self.shift_clocks(chip.part, chip.clock_hz) == 1:
            # There is no portable DDR output. The gate cannot glitch, because the flip-flop
            # changes only while the system clock is high and holds it shut.
            clock &= ~ClockSignal()
        return {
            "chain_data": chain.data,
            "chain_clock": clock,
            "chain_latch": chain.latch,
            "chain_enable": chain.enable,
        }

    def summary(self, part: Part) -> str:
        return f"{counted(len(self.layout(part)), 'chain')} of shift registers"

    def usage_notes(self, part: Part) -> list[str]:
        """How to wire `ports`, for the head of an exported module."""
        return [FILTER_NOTE, *self._chain_notes(part)]

    def _chain_notes(self, part: Part) -> list[str]:
        return [
            f"chain_data[{chain}], from the first {self.register.name} output on: "
            + " ".join(part.outputs[n].name for n in positions)
            for chain, positions in enumerate(self.layout(part))
        ]

    def shift_clocks(self, part: Part, clock_hz: float) -> int:
        """The length of one period of the shift clock."""
        default_hz = self.register.cascade_hz if self.is_cascaded(part) else self.register.shift_hz
        return ceil(clock_hz / (self.shift_hz or default_hz))

    def step_clocks(self, part: Part, clock_hz: float) -> int:
        """The length of one PWM step: a shift period for each output, and one for the latch."""
        return (len(self.layout(part)[0]) + 1) * self.shift_clocks(part, clock_hz)

    def check(self, part: Part, clock_hz: float) -> None:
        """Raise `InputError` if the stage would be too slow for the part."""
        step = self.step_clocks(part, clock_hz) / clock_hz
        check_step(part, self.pacing, step, remedy="use more chains or a higher shift rate")

    def create(self, part: Part, *, clock_hz: float) -> wiring.Component:
        self.check(part, clock_hz)
        return ChainStage(
            part,
            layout=self.layout(part),
            shift_clocks=self.shift_clocks(part, clock_hz),
            rest_clocks=rest_clocks(clock_hz),
        )


def drive_logic_pins(m: Module, lines: Any, pins: Signal, pins_oe: Signal) -> None:
    """KS lines and ports on FPGA pins. A KS line is high or floats, as keys can join two."""
    m.d.sync += [
        pins.eq((lines.scan | lines.port) & lines.active),
        pins_oe.eq(lines.scan & lines.active | lines.port),
    ]


class ChainStage(wiring.Component):
    """PWM through shift registers, with KS lines and ports on FPGA pins as well.

    The registers draw current with every shift. So while the glass is off or blank, a word is sent
    only when a KS line or port on a chain changes, and for the `Shifter`'s periodic refresh.

    Members
    -------
    lines : In(LinesSignature)
    chain : Out(ChainSignature)
    pins, pins_oe : Out(len(part.outputs))
        As on the direct stage, but for KS lines and ports only. A pin floats while it is a
        segment: then its chain output is the one to use.
    """

    def __init__(
        self, part: Part, *, layout: ChainLayout, shift_clocks: int, rest_clocks: int
    ) -> None:
        self._part, self._layout = part, layout
        self._shift_clocks, self._rest_clocks = shift_clocks, rest_clocks
        count = len(part.outputs)
        super().__init__(
            {
                "lines": In(LinesSignature(part)),
                "chain": Out(ChainSignature(len(layout))),
                "pins": Out(count),
                "pins_oe": Out(count),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        lines, outputs = self.lines, self._part.outputs
        m.submodules.modulator = modulator = Modulator(self._part)
        m.submodules.shifter = shifter = Shifter(
            self._layout, shift_clocks=self._shift_clocks, rest_clocks=self._rest_clocks
        )
        wiring.connect(m, wiring.flipped(lines), modulator.lines)
        wiring.connect(m, shifter.chain, wiring.flipped(self.chain))
        drive_logic_pins(m, lines, self.pins, self.pins_oe)

        logic = lines.scan | lines.port
        high = logic & lines.active
        chained = (n for chain in self._layout for n in chain)
        logic_levels = Cat(high[n] for n in chained if outputs[n].scan or outputs[n].port)
        m.d.comb += [
            # A new half slot abandons the step under way, so both halves get the same timing.
            shifter.restart.eq(modulator.restart),
            shifter.request.eq(lines.driving & ~lines.blank | changed(m, logic_levels)),
            modulator.advance.eq(shifter.done),
        ]
        for chain, bit in enumerate(shifter.bits):
            level = pin_levels(
                modulator.pulses,
                segment=shifter.pick(lines.segment, chain),
                common=shifter.pick(lines.common, chain),
                logic=shifter.pick(logic, chain),
                active=shifter.pick(lines.active, chain),
            )
            m.d.comb += bit.eq(level)
        return m
