"""Turns a picture's dots into a screen's pixels, in the order in which they are sent."""

from amaranth import Module, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.screen.strips import Run, Strip, Tables, layout_of

#: A pixel, and whether it is the last of its burst.
PIXEL = data.StructLayout({"lit": 1, "last": 1})


class Raster(wiring.Component):
    """Walks through the strips and their runs. Each strip takes 4 clocks to begin, and each run 3.

    Members
    -------
    restart : In(1)
        Go back to the first strip, and take `shift` over.
    shift : In
        By how many strips to move the picture.
    row, column : Out
        The dot that is wanted.
    dot, on : In(1)
        That dot a clock later, and whether the glass is driven.
    pixels : Out(stream.Signature(PIXEL))
    """

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        entries: list[Strip | Run] = [*tables.strips, *tables.runs]
        super().__init__(
            {
                "restart": In(1),
                "shift": In(range(tables.travel + 1)),
                "row": Out(range(1 + max(each.row for each in entries))),
                "column": Out(range(1 + max(each.column for each in entries))),
                "dot": In(1),
                "on": In(1),
                "pixels": Out(stream.Signature(PIXEL)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        tables, pixels = self._tables, self.pixels

        ports = []
        for name, table in ("strips", tables.strips), ("runs", tables.runs):
            init = [entry._asdict() for entry in table]
            m.submodules[name] = rom = Memory(shape=layout_of(table), depth=len(init), init=init)
            ports.append(rom.read_port())
        strips, runs = ports
        strip, run = strips.data, runs.data

        index, shift = Signal.like(strips.addr), Signal.like(self.shift)
        #: The pixels that have gone of this strip, and of this run.
        x, count = Signal(range(tables.strip_pixels)), Signal.like(run.total)
        strip_ends, run_is_over = x == tables.strip_pixels - 1, count == run.total
        burst_ends = (
            index[: (tables.strips_in_burst - 1).bit_length()] == tables.strips_in_burst - 1
        )
        m.d.comb += [
            strips.addr.eq(index - shift),
            self.row.eq(strip.row | run.row),
            self.column.eq(strip.column | run.column),
            pixels.p.lit.eq(
                (count >= run.gap) & ~run_is_over & (self.dot | self.on & run.is_print.any())
            ),
            pixels.p.last.eq(strip_ends & burst_ends),
        ]

        with m.FSM():

            def unless_restarting(following: str) -> None:
                m.next = following
                with m.If(self.restart):
                    m.next = "READ_STRIP"

            with m.State("READ_STRIP"):
                unless_restarting("BEGIN_STRIP")
            with m.State("BEGIN_STRIP"):
                m.d.sync += [runs.addr.eq(strip.start), x.eq(0)]
                unless_restarting("READ_RUN")
            with m.State("READ_RUN"):
                m.d.sync += count.eq(0)
                unless_restarting("READ_DOT")
            with m.State("READ_DOT"):
                unless_restarting("EMIT")
            with m.State("EMIT"):
                m.d.comb += pixels.valid.eq(~run_is_over | run.is_last)
                with m.If(self.restart):
                    m.next = "READ_STRIP"
                with m.Elif(~pixels.valid):
                    m.d.sync += runs.addr.eq(runs.addr + 1)
                    m.next = "READ_RUN"
                with m.Elif(pixels.ready):
                    m.d.sync += [x.eq(x + 1), count.eq(count + ~run_is_over)]
                    with m.If(strip_ends):
                        m.d.sync += index.eq(index + 1)
                        m.next = "READ_STRIP"

        with m.If(self.restart):
            m.d.sync += [index.eq(0), shift.eq(self.shift)]
        return m
