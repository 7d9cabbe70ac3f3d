"""The display data of a segment driver, and how it is read out by rows.

Each DD's transfer is stored as it came, as one word. Which of its bits belongs to which dot
differs with the part and the duty, so that map is a ROM, filled from the part file.
"""

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In

from lc758xx.gateware.idioms import BLOCK_RAM, delayed
from lc758xx.gateware.sequencer import RowSignature
from lc758xx.parts import SegmentPart


def locate(part: SegmentPart, *, duty: int, segment: int, common: int) -> tuple[int, int] | None:
    """The word and the bit that hold a dot. None if the dot does not exist."""
    name = f"D{part.display_bit(duty=duty, segment=segment, common=common)}"
    for layout in part.transfers_at(duty):
        if common <= duty and name in layout.bits:
            return part.dds.index(layout.dd), layout.bits.index(name)
    return None


class DisplayLatches(wiring.Component):
    """Stores transfers, and answers the sequencer's fetch at one dot a clock.

    Members
    -------
    store : In(1)
        Keep `register` as the word of ``part.dds[index]``.
    index : In(range(len(part.dds)))
    register : In(part.register_bits)
    duty : In(range(len(part.duties)))
    blank : In(1)
        Every dot is dark.
    rows : In(RowSignature)
    """

    def __init__(self, part: SegmentPart) -> None:
        self._part = part
        super().__init__(
            {
                "store": In(1),
                "index": In(range(len(part.dds))),
                "register": In(part.register_bits),
                "duty": In(range(len(part.duties))),
                "blank": In(1),
                "rows": In(RowSignature(part)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        part, rows = self._part, self.rows

        pin = Signal(range(part.segment_count))
        sweeps = [
            [locate(part, duty=duty, segment=n + 1, common=row + 1) for n in range(1 << len(pin))]
            for duty in part.duties
            for row in range(1 << len(rows.row))
        ]
        width = 1 + max(place[1] for places in sweeps for place in places if place)
        entry = data.StructLayout({"word": self.index.shape(), "bit": range(width + 1)})
        entries = []
        for places in sweeps:
            # A dot that does not exist is the bit after its word's last, which reads as 0.
            words, bits = zip(*(place or (0, width) for place in places), strict=True)
            # A word takes a clock to read, so the bit's number comes one entry later.
            entries += [{"word": word, "bit": bits[n - 1]} for n, word in enumerate(words)]

        m.submodules.wiring_rom = rom = Memory(
            shape=entry, depth=len(entries), init=entries, attrs=BLOCK_RAM
        )
        place = rom.read_port()

        # A block RAM must not be read while it is written, so a write stalls the sweep.
        advance = ~self.store
        sweeping = Signal()
        with m.If(rows.fetch):
            m.d.sync += [sweeping.eq(1), pin.eq(0)]
        with m.Elif(sweeping & advance):
            m.d.sync += [sweeping.eq(pin != part.segment_count - 1), pin.eq(pin + 1)]

        blank = delayed(m, self.blank, enable=advance)
        word = self._stored_word(m, place.data.word, width=width)
        m.d.comb += [
            place.en.eq(advance),
            place.addr.eq(Cat(pin, rows.row, self.duty)),
            rows.dots.valid.eq(delayed(m, sweeping, clocks=2, enable=advance) & advance),
            rows.dots.payload.eq(~blank & word.bit_select(place.data.bit, 1)),
        ]
        return m

    def _stored_word(self, m: Module, index: Value, *, width: int) -> Value:
        """The word that `index` selected on the last clock without a store."""
        depth = len(self._part.dds)
        if depth == 1:
            # One long word would take a block RAM for every 16 bits, and leave each nearly empty.
            return delayed(m, self.register[:width], enable=self.store)
        m.submodules.words = words = Memory(shape=width, depth=depth, init=[], attrs=BLOCK_RAM)
        write, read = words.write_port(), words.read_port()
        m.d.comb += [
            write.en.eq(self.store),
            write.addr.eq(self.index),
            write.data.eq(self.register),
            read.en.eq(~self.store),
            read.addr.eq(index),
        ]
        return read.data
