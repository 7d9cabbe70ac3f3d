"""The frame sequencer: which COM line is selected, with which polarity, showing which dots.

A multiplexed LCD shows one row at a time. Each row gets a *slot*, and a slot's second half
repeats its first with every voltage mirrored, so that no dot sees DC::

    row       |     COM1      |     COM2      | ..
    polarity  |   0   |   1   |   0   |   1   | ..
    blank     |     ##|     ##|     ##|     ##| ..    at a lowered contrast
    fetch             ^ COM2's dots   ^ COM3's dots

The mirror is exact only if nothing changes between the halves. Hence the dots, the slot's length
and the voltages are all latched when a slot starts.
"""

from amaranth import C, Module, Mux, Signal, Value
from amaranth.hdl import ValueLike
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.idioms import lookup
from lc758xx.gateware.pacing import DATASHEET_PACING, Pacing, half_slot_ticks, shown_ticks
from lc758xx.gateware.row_latch import RowLatch
from lc758xx.parts import Part


class RowSignature(wiring.Signature):
    """How the sequencer gets a row of dots from a renderer.

    Members
    -------
    fetch : Out(1)
        High for one clock to ask for a row. All of its dots must come within half a slot.
    row : Out(range(max(part.duties)))
        The row that is wanted; 0 is COM1. Steady until the next slot starts.
    dots : In(stream.Signature(1, always_ready=True))
        One dot for each S pin, S1 first.
    """

    def __init__(self, part: Part) -> None:
        super().__init__(
            {
                "fetch": Out(1),
                "row": Out(range(max(part.duties))),
                "dots": In(stream.Signature(1, always_ready=True)),
            }
        )


class SlotSignature(wiring.Signature):
    """The present slot.

    Members
    -------
    duty, bias, contrast : Out
        Indices into the part's tables.
    row : Out(range(max(part.duties)))
        The selected line; 0 is COM1.
    polarity : Out(1)
        0 in the first half, 1 in the second.
    blank : Out(1)
        High for the end of each half, when the outputs are blanked to lower the contrast.
    dots : Out(part.segment_count)
        The selected row; bit 0 is S1.
    """

    def __init__(self, part: Part) -> None:
        super().__init__(
            {
                "duty": Out(range(len(part.duties))),
                "bias": Out(range(len(part.biases))),
                "contrast": Out(range(len(part.contrasts))),
                "row": Out(range(max(part.duties))),
                "polarity": Out(1),
                "blank": Out(1),
                "dots": Out(part.segment_count),
            }
        )


def technique_layout(part: Part) -> data.StructLayout:
    """The settings that shape the waveform, as indices into the part's tables."""
    return data.StructLayout(
        {
            "duty": range(len(part.duties)),
            "rate": range(len(half_slot_ticks(part)[0])),
            "bias": range(len(part.biases)),
            "contrast": range(len(part.contrasts)),
        }
    )


class Sequencer(wiring.Component):
    """Steps through the slots of a frame.

    Members
    -------
    tick : In(1)
    driving : In(1)
        While it is low the slot pauses, and is finished later. So switching the display on and
        off in any rhythm leaves no DC.
    running : Out(1)
        The glass is driven. This is `driving`, unless ``pacing.whole_slots``: then no slot ever
        pauses, and each is either driven from start to end or not at all.
    technique : In(technique_layout)
        Taken up at the next slot. A new duty restarts the frame then, or at once in a pause.
    renderer : Out(RowSignature)
    slot : Out(SlotSignature)
    """

    def __init__(self, part: Part, pacing: Pacing = DATASHEET_PACING) -> None:
        self._duties, self._contrasts = part.duties, part.contrasts
        self._half_slots, self._whole_slots = pacing.half_slot_ticks(part), pacing.whole_slots
        super().__init__(
            {
                "tick": In(1),
                "driving": In(1),
                "running": Out(1),
                "technique": In(technique_layout(part)),
                "renderer": Out(RowSignature(part)),
                "slot": Out(SlotSignature(part)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        slot, renderer = self.slot, self.renderer

        #: Ticks since this half of the slot began.
        elapsed = Signal(range(max(map(max, self._half_slots))))
        rate = Signal.like(self.technique.rate)

        def last_tick(percent: int) -> Value:
            """The last driven tick of a half slot at this contrast. At 100% none is blanked."""
            rows = ([shown_ticks(n, percent) - 1 for n in row] for row in self._half_slots)
            return lookup((lookup(row, rate) for row in rows), slot.duty)

        paused = C(0) if self._whole_slots else ~self.driving
        tick = self.tick & ~paused
        half_ends = tick & (elapsed == last_tick(100))
        slot_ends = half_ends & slot.polarity
        if self._whole_slots:
            with m.If(slot_ends):
                m.d.sync += self.running.eq(self.driving)
        else:
            m.d.comb += self.running.eq(self.driving)

        last_row = lookup((duty - 1 for duty in self._duties), slot.duty)
        m.d.comb += renderer.row.eq(Mux(slot.row == last_row, 0, slot.row + 1))

        m.submodules.latch = latch = RowLatch(len(slot.dots))
        wiring.connect(m, wiring.flipped(renderer.dots), latch.arriving)
        m.d.comb += [latch.start.eq(renderer.fetch), slot.dots.eq(latch.dots)]

        def start_slot(row: ValueLike) -> None:
            m.d.comb += latch.show.eq(1)
            m.d.sync += [
                elapsed.eq(0),
                rate.eq(self.technique.rate),
                slot.duty.eq(self.technique.duty),
                slot.bias.eq(self.technique.bias),
                slot.contrast.eq(self.technique.contrast),
                slot.row.eq(row),
                slot.polarity.eq(0),
                slot.blank.eq(0),
            ]

        # A block RAM's output has no reset, so power-on must latch a blank row like any restart.
        powering_on = Signal(init=1)
        m.d.sync += powering_on.eq(0)

        new_duty = self.technique.duty != slot.duty
        with m.If(powering_on | new_duty & (slot_ends | paused)):
            start_slot(row=0)
            m.d.comb += latch.blank.eq(1)
        with m.Elif(slot_ends):
            start_slot(row=renderer.row)
        with m.Elif(half_ends):
            m.d.sync += [elapsed.eq(0), slot.polarity.eq(1), slot.blank.eq(0)]
            m.d.comb += renderer.fetch.eq(1)
        with m.Elif(tick):
            m.d.sync += elapsed.eq(elapsed + 1)
            if min(self._contrasts) < 100:
                with m.If(elapsed == lookup(map(last_tick, self._contrasts), slot.contrast)):
                    m.d.sync += slot.blank.eq(1)

        return m
