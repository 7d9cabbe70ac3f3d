"""The direct drive stage: one FPGA pin for each of the chip's."""

from dataclasses import dataclass
from math import inf
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.drive.modulator import FILTER_NOTE, Modulator, check_step, pin_levels
from lc758xx.gateware.drive.shifter import ChainLayout, ChainOutput
from lc758xx.gateware.idioms import mask_of
from lc758xx.gateware.lines import LinesSignature
from lc758xx.gateware.pacing import Pacing
from lc758xx.parts import InputError, Part


@dataclass(frozen=True, kw_only=True)
class DirectDrive:
    """Settings for PWM straight from FPGA pins."""

    #: PWM steps a second. More give less ripple, but more DC if edges are skewed.
    step_hz: float = 2e6
    #: Asks for a steady frame; see `Pacing`. If None, the host sets the frame rate.
    least_frame_hz: float | None = None

    def __post_init__(self) -> None:
        if not 0 < self.step_hz < inf:
            raise InputError(f"the PWM step rate must be above 0 Hz, not {self.step_hz!r}")

    @property
    def pacing(self) -> Pacing:
        return Pacing(least_frame_hz=self.least_frame_hz)

    def direct_positions(self, part: Part) -> tuple[int, ...]:
        """The pins of ``part.outputs`` that need an FPGA pin: all of them."""
        return tuple(range(len(part.outputs)))

    def layout(self, part: Part) -> ChainLayout:
        """Empty: there are no chains. Nor are there `outputs` or `wires`."""
        return ()

    def outputs(self, part: Part) -> dict[int, ChainOutput]:
        return {}

    def register_count(self, part: Part) -> int:
        return 0

    def wires(self, part: Part) -> tuple[str, ...]:
        return ()

    def ports(self, chip: Any) -> dict[str, Value]:
        """The outputs that this stage gives a `Replacement`, from its `Chip`."""
        buses = {"seg": chip.part.positions("segment"), "com": chip.part.positions("common")}
        return {name: Cat(chip.pins[n] for n in bus) for name, bus in buses.items() if bus}

    def summary(self, part: Part) -> str:
        return "direct drive"

    def usage_notes(self, part: Part) -> list[str]:
        """How to wire `ports`, for the head of an exported module."""
        return [FILTER_NOTE]

    def step_clocks(self, part: Part, clock_hz: float) -> int:
        """The length of one PWM step."""
        return max(1, round(clock_hz / self.step_hz))

    def check(self, part: Part, clock_hz: float) -> None:
        """Raise `InputError` if the stage would be too slow for the part."""
        step = self.step_clocks(part, clock_hz) / clock_hz
        check_step(part, self.pacing, step, remedy="use a higher step rate")

    def create(self, part: Part, *, clock_hz: float) -> "DirectStage":
        self.check(part, clock_hz)
        return DirectStage(part, step_clocks=self.step_clocks(part, clock_hz))


class DirectStage(wiring.Component):
    """PWM on a pin for each output. Bit n is ``part.outputs[n]``.

    Members
    -------
    lines : In(LinesSignature)
    pins : Out(len(part.outputs))
        Each pin's level, from a flip-flop, one clock after `lines`.
    pins_oe : Out(len(part.outputs))
        0 where the pin must float, in step with `pins`. A KS line drives high or floats, because
        two keys can join it to another. Pins that are never KS lines have a constant 1.
    """

    def __init__(self, part: Part, *, step_clocks: int) -> None:
        self._part, self._step_clocks = part, step_clocks
        count = len(part.outputs)
        super().__init__(
            {"lines": In(LinesSignature(part)), "pins": Out(count), "pins_oe": Out(count)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        lines = self.lines
        m.submodules.modulator = modulator = Modulator(self._part)
        wiring.connect(m, wiring.flipped(lines), modulator.lines)

        timer = Signal(range(self._step_clocks))
        m.d.comb += modulator.advance.eq(timer == self._step_clocks - 1)
        m.d.sync += timer.eq(Mux(modulator.advance | modulator.restart, 0, timer + 1))

        levels = pin_levels(
            modulator.pulses,
            segment=lines.segment,
            common=lines.common,
            logic=lines.scan | lines.port,
            active=lines.active,
        )
        m.d.sync += self.pins.eq(levels)

        # Power-on reset makes a KS/S pin a low segment while KS6 may be high. The pin may be wired
        # to keys, so it floats until the display is first switched on.
        has_driven = Signal()
        m.d.sync += has_driven.eq(has_driven | lines.driving)
        as_segment = Mux(lines.driving | has_driven, lines.segment, 0)

        enabled = Signal.like(self.pins_oe)
        m.d.sync += enabled.eq(lines.scan & lines.active | lines.port | as_segment)
        scan_pins = mask_of(self._part.positions("scan"), len(enabled))
        m.d.comb += self.pins_oe.eq(enabled | ~scan_pins)
        return m
