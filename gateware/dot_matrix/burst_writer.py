"""The LC75810's long writes: super-increment, ALATCH, and two glyphs at once.

These hold more than a memory takes in one clock. Instead of a wide multiplexer to pick the
pieces out of the shift register, the register moves up a byte at a time and brings each piece to
the same place, last piece first. That takes at most 17 clocks, less than the next transfer's
address takes on the fastest legal bus.
"""

from amaranth import Module, Signal
from amaranth.hdl import ValueLike
from amaranth.lib import enum, wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.dot_matrix.decoder import InstructionSignature, executing, operands
from lc758xx.gateware.dot_matrix.memories import accessory_write, cgram_write, dcram_write
from lc758xx.parts.dot_matrix import CGRAM_SIZE, SUPER_INCREMENT_CHARACTERS, DotMatrixPart, Opcode


class Burst(enum.Enum, shape=3):  # type: ignore[call-arg]
    NONE = 0
    CHARACTERS = 1
    SEGMENTS = 2
    SEEK_FIRST_GLYPH = 3
    FIRST_GLYPH = 4


class BurstWriter(wiring.Component):
    """Unloads the shift register into a memory.

    Members
    -------
    instruction : In(InstructionSignature)
    next_byte : Out(1)
        See `CCBPort`.
    dcram, alatch, cgram : Out(WriteSignature)
    """

    def __init__(self, part: DotMatrixPart) -> None:
        self._part = part
        super().__init__(
            {
                "instruction": In(InstructionSignature(part)),
                "next_byte": Out(1),
                "dcram": Out(dcram_write(part)),
                "alatch": Out(accessory_write(part)),
                "cgram": Out(cgram_write()),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        part, instruction = self._part, self.instruction
        double = part.double_cgram_format
        assert double is not None

        text = operands(instruction.register, part.formats[Opcode.DCRAM_WRITE])
        segments = operands(instruction.register, part.formats[Opcode.ADRAM_WRITE])
        glyphs = operands(instruction.register, double)
        bytes_between_glyphs = (double.fields["CD2"].offset - double.fields["CD1"].offset) // 8

        #: How many more times the register has to move.
        remaining = Signal(range(max(SUPER_INCREMENT_CHARACTERS)))
        first_address = Signal.like(self.dcram.addr)
        m.d.comb += [
            self.dcram.addr.eq(first_address + remaining),
            self.dcram.data.eq(text.AC),
            self.alatch.addr.eq(remaining),
            self.alatch.data.eq(segments.AD[-8:]),
            self.cgram.addr.eq(glyphs.CA2),
            self.cgram.data.eq(glyphs.CD2),
        ]
        is_cgram = glyphs.CA2 < CGRAM_SIZE

        def move_on(*, then: ValueLike) -> None:
            m.d.comb += self.next_byte.eq(1)
            m.d.sync += remaining.eq(remaining - 1)
            with m.If(remaining == 0):
                m.d.sync += burst.eq(then)

        # Not an `m.FSM`, which has no way back from a code that names no state.
        burst = Signal(Burst)
        with m.Switch(burst):
            with m.Case(Burst.CHARACTERS):
                m.d.comb += self.dcram.en.eq(1)
                move_on(then=Burst.NONE)

            with m.Case(Burst.SEGMENTS):
                m.d.comb += self.alatch.en.eq(1)
                move_on(then=Burst.NONE)

            with m.Case(Burst.SEEK_FIRST_GLYPH):
                move_on(then=Burst.FIRST_GLYPH)

            with m.Case(Burst.FIRST_GLYPH):
                m.d.comb += self.cgram.en.eq(is_cgram)
                m.d.sync += burst.eq(Burst.NONE)

            with m.Default():
                m.d.sync += burst.eq(Burst.NONE)
                whole_bytes = instruction.length[3:]
                with m.If(executing(instruction, Opcode.DCRAM_WRITE) & text.IM2 & ~text.IM1):
                    # Two of the bytes are the address and the opcode.
                    m.d.sync += [remaining.eq(whole_bytes - 3), first_address.eq(text.DA)]
                    m.d.sync += burst.eq(Burst.CHARACTERS)

                with m.If(executing(instruction, Opcode.ADRAM_WRITE)):
                    m.d.sync += [remaining.eq(len(segments.AD) // 8 - 1), burst.eq(Burst.SEGMENTS)]

                with m.If(executing(instruction, Opcode.CGRAM_WRITE) & glyphs.WM):
                    m.d.comb += self.cgram.en.eq(is_cgram)
                    # The second glyph is stored first, but must win if both have the same address.
                    with m.If((instruction.length >= double.bits) & (glyphs.CA1 != glyphs.CA2)):
                        m.d.sync += remaining.eq(bytes_between_glyphs - 1)
                        m.d.sync += burst.eq(Burst.SEEK_FIRST_GLYPH)

        return m
