"""Holds the row of dots that is on the glass while the next one arrives.

The obvious circuit is a shift register and a latch, at two logic cells a dot. Block RAM does the
same for almost none: the arriving row is written into it, and its read port, which keeps its
output until told to read again, is the latch.
"""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from lc758xx.gateware.idioms import BLOCK_RAM

#: The widest word of an iCE40 block RAM.
_BANK_WIDTH = 16
# A wider row keeps its last dots in logic cells, or the LC75847 would outgrow an iCE40HX1K's RAM.
_MAX_BLOCK_RAMS = 6
# The two words of each bank. The second is never written.
_NEXT_ROW, _BLANK_ROW = 0, 1


class RowLatch(wiring.Component):
    """Collects `width` dots one by one, and shows them all at once.

    Members
    -------
    start : In(1)
        The next dot to arrive is the row's first.
    arriving : In(stream.Signature(1, always_ready=True))
    show : In(1)
        Latch the collected row. It appears on `dots` one clock later.
    blank : In(1)
        With `show`, latch a dark row instead.
    dots : Out(width)
    """

    def __init__(self, width: int) -> None:
        super().__init__(
            {
                "start": In(1),
                "arriving": In(stream.Signature(1, always_ready=True)),
                "show": In(1),
                "blank": In(1),
                "dots": Out(width),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()

        count = Signal(range(len(self.dots)))
        earlier = Signal(_BANK_WIDTH - 1)
        recent = Cat(earlier, self.arriving.payload)
        with m.If(self.arriving.valid):
            m.d.sync += [count.eq(count + 1), earlier.eq(recent[1:])]
        with m.If(self.start):
            m.d.sync += count.eq(0)

        for bank, first in enumerate(range(0, len(self.dots), _BANK_WIDTH)):
            dots = self.dots[first : first + _BANK_WIDTH]
            attrs = BLOCK_RAM if bank < _MAX_BLOCK_RAMS else {"ram_style": "logic"}
            memory = Memory(shape=len(dots), depth=2, init=[], attrs=attrs)
            m.submodules[f"bank{bank}"] = memory
            write, read = memory.write_port(), memory.read_port()
            # Each dot rewrites its bank, and the last of them leaves the right word. Excluding
            # `show` tells synthesis that no word is read while it is written.
            filling = self.arriving.valid & (count[exact_log2(_BANK_WIDTH) :] == bank) & ~self.show
            m.d.comb += [
                write.en.eq(filling),
                write.addr.eq(_NEXT_ROW),
                write.data.eq(recent[-len(dots) :]),
                read.en.eq(self.show),
                read.addr.eq(Mux(self.blank, _BLANK_ROW, _NEXT_ROW)),
                dots.eq(read.data),
            ]
        return m
