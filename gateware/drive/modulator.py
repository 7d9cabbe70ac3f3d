"""The pulse patterns whose averages are the bias levels."""

from amaranth import C, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.idioms import changed
from lc758xx.gateware.lines import LinesSignature
from lc758xx.gateware.pacing import Pacing
from lc758xx.parts import InputError, Part
from lc758xx.parts.waveform import LEVELS, Levels

FILTER_NOTE = "The COM and segment lines carry PWM. Each needs an RC filter: run lc758xx glass."

#: One bit for each kind of line: selected and unselected COM, lit and dark segment.
Pulses = data.StructLayout(dict.fromkeys(Levels._fields, 1))

# Level n is high in the first n of these steps. At 1/4 bias, spreading level 2 over alternate
# steps halves its ripple. Of the orders that do, this one gives the best on/off ratio.
_STEP_ORDER = {2: (0, 1), 3: (0, 1, 2), 4: (1, 3, 0, 2)}


def pulse_pattern(bias: int, polarity: int, level: int) -> int:
    """A mask of the steps in which a line at `level` is high."""
    # The second half takes its steps from the other end, which makes it the first's complement.
    order = _STEP_ORDER[bias][:: -1 if polarity else 1]
    return sum(1 << step for step in order[:level])


def check_step(part: Part, pacing: Pacing, seconds: float, *, remedy: str) -> None:
    """Refuse a PWM step so long that the lines would stand still, which is DC on the glass."""
    half_slot = min(map(min, pacing.half_slot_ticks(part))) / part.oscillator_hz
    # Two periods, so that one still fits when the host feeds OSC twice the typical rate.
    longest = half_slot / (2 * max(part.biases))
    if seconds > longest:
        raise InputError(
            f"a PWM step would take {seconds * 1e6:.4g} us, and the {part.name.upper()}'s slots "
            f"allow at most {longest * 1e6:.4g} us; {remedy}"
        )


class Modulator(wiring.Component):
    """Makes the four pulse patterns that all COM and segment lines choose from.

    A PWM period has as many steps as the bias has, and level n is high for n of them. Every line is
    low in the steps that start during ``lines.blank``.

    Each half of a COM slot starts the patterns afresh, and the second half complements them. So a
    dot gets the same pulses twice, with opposite signs, and no DC remains even though a half slot
    ends in the middle of a period.

    Members
    -------
    lines : In(LinesSignature)
    advance : In(1)
        Strobe: go on to the next step.
    restart : Out(1)
        High in the first clock of each half slot. Whatever times `advance` must start afresh too.
    pulses : Out(Pulses)
        Follows ``lines.polarity`` and ``lines.driving`` without delay.
    """

    def __init__(self, part: Part) -> None:
        self._part = part
        super().__init__(
            {
                "lines": In(LinesSignature(part)),
                "advance": In(1),
                "restart": Out(1),
                "pulses": Out(Pulses),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        part, lines = self._part, self.lines

        m.d.comb += self.restart.eq(changed(m, lines.polarity))

        step = Signal(range(max(part.biases)))
        last_step = Signal()
        # Only whole steps are blank. A chain takes its bits one by one, so blanking at once would
        # give its far end one more pulse than its near end, which is DC.
        blank = Signal()
        with m.If(self.restart):
            m.d.sync += [step.eq(0), blank.eq(0)]
        with m.Elif(self.advance):
            m.d.sync += [step.eq(Mux(last_step, 0, step + 1)), blank.eq(lines.blank)]

        with m.Switch(lines.bias):
            for index, bias in enumerate(part.biases):
                with m.Case(index):
                    m.d.comb += last_step.eq(step == bias - 1)
                    for kind, *levels in zip(Levels._fields, *LEVELS[bias], strict=True):
                        first, second = (
                            C(pulse_pattern(bias, polarity, level), 4).bit_select(step, 1)
                            for polarity, level in enumerate(levels)
                        )
                        high = Mux(lines.polarity, second, first)
                        m.d.comb += self.pulses[kind].eq(high & lines.driving & ~blank)
        return m


def pin_levels(
    pulses: data.View, *, segment: Value, common: Value, logic: Value, active: Value
) -> Value:
    """The levels of pins, from masks of the segments, COMs and logic outputs (KS lines, ports)."""
    if_active = Mux(pulses.lit, segment, 0) | Mux(pulses.selected, common, 0) | logic
    otherwise = Mux(pulses.dark, segment, 0) | Mux(pulses.unselected, common, 0)
    return active & if_active | ~active & otherwise
