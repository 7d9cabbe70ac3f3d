"""The ladder drive stage: two resistors on each line make the bias levels, with no PWM.

::

    register output --[ R ]--+--[ R' ]-- M_SEG or M_COM, which all lines of a kind share
                             |
                           glass

A line sits at the weighted mean of its own bit and its M wire, so the registers change only once
in a half slot:

    =============  ===========  =================  =====  =====
    word           segment bit  COM bit            M_SEG  M_COM
    =============  ===========  =================  =====  =====
    first half     1 if dark    1 if selected      0      1
    second half    1 if lit     1 if not selected  1      0
    blank or off   0            0                  0      0
    =============  ===========  =================  =====  =====

The second half inverts everything, so no choice of resistors can leave DC. The resistors alone set
the bias, and the stage never looks at the one that the host asks for.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import Any

from amaranth import C, Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.drive.chain import ChainDrive, drive_logic_pins
from lc758xx.gateware.drive.registers import REGISTERS, ShiftRegister
from lc758xx.gateware.drive.shifter import ChainLayout, ChainSignature, Shifter, rest_clocks
from lc758xx.gateware.idioms import changed, mask_of
from lc758xx.gateware.lines import LinesSignature
from lc758xx.gateware.pacing import FLICKER_HZ, Pacing, shown_ticks
from lc758xx.parts import InputError, Part
from lc758xx.parts.part import tick_divisor
from lc758xx.parts.waveform import LEVELS

#: The wires that all segment lines, and all COM lines, share.
LADDER_WIRES = M_SEG, M_COM = "M_SEG", "M_COM"

#: Slow enough for any 4094 and level shifter.
_PREFERRED_SHIFT_HZ = 1e6


def ladder_weights(bias: int) -> tuple[Fraction, Fraction]:
    """The share of its level that a segment line, and a COM line, takes from its own bit."""
    first_half, _ = LEVELS[bias]
    return Fraction(first_half.dark, bias), 1 - Fraction(first_half.unselected, bias)


@dataclass(frozen=True, kw_only=True)
class LadderDrive(ChainDrive):
    """Settings for shift registers behind resistor ladders. They are laid out like any chains."""

    chains: int = 1
    register: ShiftRegister = REGISTERS["hef4094b"]
    #: The highest shift rate to use. If None, 1 MHz, or as much more as the shortest blank needs.
    shift_hz: float | None = None
    #: The frame is always steady, so that there is always time for the next word.
    least_frame_hz: float | None = FLICKER_HZ

    @property
    def pacing(self) -> Pacing:
        # Switching off takes a word, so a host that switched faster could freeze a half slot.
        return Pacing(least_frame_hz=self.least_frame_hz, whole_slots=True, needs_clock=True)

    def wires(self, part: Part) -> tuple[str, ...]:
        return (*super().wires(part), *LADDER_WIRES)

    def wire_levels(self, chain: Any) -> list[Value]:
        return [*super().wire_levels(chain), chain.m_seg, chain.m_com]

    def ports(self, chip: Any) -> dict[str, Value]:
        return super().ports(chip) | {"m_seg": chip.chain.m_seg, "m_com": chip.chain.m_com}

    def summary(self, part: Part) -> str:
        return f"{super().summary(part)} and a ladder"

    def usage_notes(self, part: Part) -> list[str]:
        notes = [
            "Each segment line needs a resistor from its register output and one from m_seg, and "
            "each COM line the same with m_com: lc758xx glass gives a ladder's values. They set "
            "the bias, whatever the host asks for. Hold m_seg and m_com low until the FPGA runs."
        ]
        for bias in part.biases:
            segment, common = ladder_weights(bias)
            notes.append(
                f"At 1/{bias} bias, the register output must have a weight of {segment} in a "
                f"segment's level, and of {common} in a COM line's."
            )
        return [*notes, *self._chain_notes(part)]

    def shift_clocks(self, part: Part, clock_hz: float) -> int:
        fastest = max(2, super().shift_clocks(part, clock_hz))
        if self.shift_hz:
            return fastest
        preferred = ceil(clock_hz / _PREFERRED_SHIFT_HZ)
        return max(
            fastest, min(preferred, self._shortest_word(part, clock_hz) // self._periods(part))
        )

    def _periods(self, part: Part) -> int:
        """The shift periods that a word needs: one to start, one for each bit, and the latch."""
        return len(self.layout(part)[0]) + 2

    def _shortest_word(self, part: Part, clock_hz: float) -> int:
        """The minimum number of clocks for which a word stays latched."""
        spans = []
        for (half,) in self.pacing.half_slot_ticks(part):
            shown = [shown_ticks(half, percent) for percent in part.contrasts]
            spans += [*shown, *(half - ticks for ticks in shown if ticks < half)]
        return min(spans) * tick_divisor(clock_hz, part.oscillator_hz)

    def check(self, part: Part, clock_hz: float) -> None:
        shift_clocks = self.shift_clocks(part, clock_hz)
        needed, allowed = self._periods(part) * shift_clocks, self._shortest_word(part, clock_hz)
        if needed > allowed:
            raise InputError(
                f"filling the ladder's registers would take {needed / clock_hz * 1e6:.4g} us, and "
                f"the {part.name.upper()}'s slots allow at most {allowed / clock_hz * 1e6:.4g} us; "
                "use more chains or a higher shift rate"
            )

    def create(self, part: Part, *, clock_hz: float) -> wiring.Component:
        self.check(part, clock_hz)
        return LadderStage(
            part,
            layout=self.layout(part),
            direct=self.direct_positions(part),
            shift_clocks=self.shift_clocks(part, clock_hz),
            rest_clocks=rest_clocks(clock_hz),
        )


class LadderStage(wiring.Component):
    """Latches a word for each half slot and each blank, a fixed time after `lines` changes.

    It relies on the `Pacing` of its `LadderDrive`: no slot is cut short, and no word is late.

    Members
    -------
    lines : In(LinesSignature)
    chain : Out
        The members of a `ChainSignature`, and `m_seg` and `m_com`. Those two change in the clock
        in which `latch` rises, so give them the same kind of buffer.
    pins, pins_oe : Out(len(part.outputs))
        KS lines and ports, as on the chain stage.
    """

    def __init__(
        self,
        part: Part,
        *,
        layout: ChainLayout,
        direct: tuple[int, ...],
        shift_clocks: int,
        rest_clocks: int,
    ) -> None:
        self._part, self._layout, self._direct = part, layout, direct
        self._shift_clocks, self._rest_clocks = shift_clocks, rest_clocks
        wires = {**ChainSignature(len(layout)).members, "m_seg": Out(1), "m_com": Out(1)}
        super().__init__(
            {
                "lines": In(LinesSignature(part)),
                "chain": Out(wiring.Signature(wires)),
                "pins": Out(len(part.outputs)),
                "pins_oe": Out(len(part.outputs)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        part, lines, chain = self._part, self.lines, self.chain
        m.submodules.shifter = shifter = Shifter(
            self._layout, shift_clocks=self._shift_clocks, rest_clocks=self._rest_clocks
        )
        drive_logic_pins(m, lines, self.pins, self.pins_oe)
        for name in shifter.chain.signature.members:
            m.d.comb += getattr(chain, name).eq(getattr(shifter.chain, name))

        # The M wires tell the three kinds of word apart, so a new word is due when they differ.
        showing = lines.driving & ~lines.blank
        wanted = Cat(showing & ~lines.polarity, showing & lines.polarity)
        sending = Signal(2)
        first_half, second_half = sending
        m.d.comb += shifter.restart.eq(wanted != sending)
        m.d.sync += sending.eq(wanted)
        with m.If(shifter.latching):
            m.d.sync += [chain.m_com.eq(first_half), chain.m_seg.eq(second_half)]

        slot_starts = wanted[0] & ~first_half
        lit, logic = self._hold_shared_pins(m, take=slot_starts | ~lines.driving)
        levels = logic & (lines.scan | lines.port) & lines.active
        m.d.comb += shifter.request.eq(changed(m, levels))

        # A COM pin that the duty leaves out may still be wired, so it acts as an unselected one.
        segments = mask_of(part.positions("segment"), len(part.outputs))
        on_glass = (segments | mask_of(part.positions("common"), len(part.outputs))) & ~logic
        first_word = lines.common & lines.active | segments & ~lines.common & ~lit
        for index, bit in enumerate(shifter.bits):
            level = Mux(shifter.pick(first_word, index), first_half, second_half)
            m.d.comb += bit.eq(level & shifter.pick(on_glass, index) | shifter.pick(levels, index))
        return m

    def _hold_shared_pins(self, m: Module, *, take: Value) -> tuple[Value, Value]:
        """Masks of the lit segments, and of the register outputs that are KS lines or ports.

        The host can give a shared pin another function on any clock. The pin keeps the function
        and the dot that it had at the start of the slot, so that the two halves match.
        """
        lines = self.lines
        lit: list[Value] = []
        logic: list[Value] = []
        for n, pin in enumerate(self._part.outputs):
            is_lit, is_logic = lines.segment[n] & lines.active[n], lines.scan[n] | lines.port[n]
            if pin.segment and (pin.scan or pin.port):
                held = Signal(2, name=f"held_s{pin.segment}")
                with m.If(take):
                    m.d.sync += held.eq(Cat(is_lit, is_logic))
                is_lit, is_logic = held
            lit.append(is_lit)
            logic.append(is_logic if (pin.scan or pin.port) and n not in self._direct else C(0))
        return Cat(lit), Cat(logic)
