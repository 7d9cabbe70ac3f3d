"""The LC75810's window, which moves by dots.

Think of DCRAM as a sheet of character cells, 64 x 1, 32 x 2 or 16 x 4, whose edges are joined. A
cell is 6 dots wide and one dot higher than its character. AC names the cell at the top left of the
glass, and the scroll counter (HA, VA) names a dot in that cell. Scrolling is addition with carry:
from HA into AC's low bits, and from VA into its high bits.
"""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.hdl import ValueLike
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.dot_matrix.decoder import InstructionSignature, executing, operands
from lc758xx.gateware.dot_matrix.renderer import CELL_WIDTH, SweepSignature
from lc758xx.gateware.dot_matrix.window import PlaceSignature
from lc758xx.gateware.idioms import delayed, lookup, successor
from lc758xx.parts.dot_matrix import GLYPH_HEIGHT, DotMatrixPart, Opcode


def _moved(dot: Value, by: Value, *, back: ValueLike, size: ValueLike) -> tuple[Value, Value]:
    """Move a dot by at most one cell. Returns its new place, and the cells crossed: -1, 0 or 1."""
    beyond = Mux(back, dot - by, dot + by)
    under, over = beyond < 0, beyond >= size
    place = Mux(under, beyond + size, Mux(over, beyond - size, beyond))
    return place, Cat(under | over, under).as_signed()


def _neighbour(
    address: Value, structure: Value, *, right: ValueLike = 0, down: ValueLike = 0
) -> Value:
    """The address of a nearby cell on a sheet of ``1 << structure`` lines."""
    splits = (len(address) - line_bits for line_bits in range(3))
    moved = (Cat((address[:n] + right)[:n], address[n:] + down) for n in splits)
    return lookup((choice[: len(address)] for choice in moved), structure)


class ScrollingWindow(wiring.Component):
    """Executes "set AC and SC addresses" and "display scroll", and follows the sweep.

    Members
    -------
    instruction : In(InstructionSignature)
    duty : In(range(3))
    structure : In(range(3))
        See `Settings`.
    sweep : In(SweepSignature)
    place : Out(PlaceSignature)
    """

    def __init__(self, part: DotMatrixPart) -> None:
        self._part = part
        super().__init__(
            {
                "instruction": In(InstructionSignature(part)),
                "duty": In(range(len(part.duties))),
                "structure": In(range(3)),
                "sweep": In(SweepSignature(part)),
                "place": Out(PlaceSignature(part)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        part, instruction, sweep, place = self._part, self.instruction, self.sweep, self.place

        # The duty counts COM1's accessories and the character's rows, so it is the cell's height.
        height = Signal(range(max(part.duties) + 1))
        m.d.comb += height.eq(lookup(part.duties, self.duty))

        ac = Signal(range(part.dcram_size))
        ha = Signal(range(CELL_WIDTH))
        va = Signal(range(max(part.duties)))

        with m.If(va >= height):
            m.d.sync += va.eq(0)

        with m.If(executing(instruction, Opcode.SET_AC)):
            given = operands(instruction.register, part.formats[Opcode.SET_AC])
            m.d.sync += ac.eq(given.DA)
            with m.If(given.HA < CELL_WIDTH):
                m.d.sync += ha.eq(given.HA)
            with m.If(given.VA < height):
                m.d.sync += va.eq(given.VA)

        with m.If(executing(instruction, Opcode.DISPLAY_SHIFT)):
            given = operands(instruction.register, part.formats[Opcode.DISPLAY_SHIFT])
            # The text moves right or down when the window moves back.
            new_ha, right = _moved(ha, given.HS, back=given.RL, size=CELL_WIDTH)
            new_va, down = _moved(va, given.VS, back=given.DU, size=height)
            # A distance of more than a cell is reserved, and is ignored for that direction only.
            sideways, upright = given.HS <= CELL_WIDTH, given.VS <= height
            right, down = Mux(sideways, right, 0), Mux(upright, down, 0)
            m.d.sync += [
                ac.eq(_neighbour(ac, self.structure, right=right, down=down)),
                ha.eq(Mux(sideways, new_ha, ha)),
                va.eq(Mux(upright, new_va, va)),
            ]

        # ALATCH does not scroll: it is read straight through, a bit for each pin.
        pin = Cat(place.accessory_bit, place.accessory_address)
        # Latched for the whole row: a change in mid-row would show the wrong cells.
        row_structure = delayed(m, self.structure, enable=sweep.start)

        with m.If(sweep.start):
            y, down = _moved(va, (sweep.row - 1)[: len(va)], back=0, size=height)
            m.d.sync += [
                place.address.eq(_neighbour(ac, self.structure, down=down)),
                place.x.eq(ha),
                # At 1/8 and 1/9 duty the glyph has rows to spare, but the cell's last is blank.
                place.y.eq(Mux(y == height - 1, GLYPH_HEIGHT, y)),
                pin.eq(0),
            ]
        with m.Elif(sweep.step):
            m.d.sync += [place.x.eq(successor(place.x, CELL_WIDTH)), pin.eq(pin + sweep.has_pin)]
            with m.If(place.x == CELL_WIDTH - 1):
                m.d.sync += place.address.eq(_neighbour(place.address, row_structure, right=1))

        return m
