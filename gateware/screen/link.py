r"""Plays a screen's program on its five wires: 4-wire SPI in mode 0, and reset.

Each byte, and each burst of pixels, goes most significant bit first in a window of its own::

    cs_n  ~~~\_________________ .. _________/~~~~~~~
    dc    ===X================= .. =================X
    clk   ___________/~~~\___/~ .. ~\_______________
    data  =======X=======X===== .. =================

The clock pauses low if a pixel is late.
"""

from amaranth import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.screen.program import STEP, Op, Program
from lc758xx.gateware.screen.raster import PIXEL


class WiresSignature(wiring.Signature):
    """The wires to a screen, each from a flip-flop. `dc` is low for a command."""

    def __init__(self) -> None:
        high = Out(1, init=1)
        super().__init__(
            {"clk": Out(1), "data": Out(1), "cs_n": high, "dc": Out(1), "reset_n": high}
        )


class Link(wiring.Component):
    """Sends commands, and pixels of `depth` bits. Half a bit takes `half_clocks`.

    Members
    -------
    beat : In(1)
        The strobe that waits are counted in.
    refresh : In(1)
        A strobe. After the present frame, the set-up is sent again.
    taking : Out(1)
        High while the program waits for a picture.
    taken : In(1)
        Ends that wait.
    level : In(8)
        The argument of the screen's brightness command.
    lit, dark : In(depth)
        The two colours.
    pixels : In(stream.Signature(PIXEL))
    wires : Out(WiresSignature)
    """

    def __init__(self, program: Program, *, depth: int, half_clocks: int) -> None:
        self._program, self._half_clocks = program, half_clocks
        super().__init__(
            {
                "beat": In(1),
                "refresh": In(1),
                "taking": Out(1),
                "taken": In(1),
                "level": In(8),
                "lit": In(depth),
                "dark": In(depth),
                "pixels": In(stream.Signature(PIXEL)),
                "wires": Out(WiresSignature()),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        program, wires, pixels, depth = self._program, self.wires, self.pixels, len(self.lit)

        init = [step._asdict() for step in program.steps]
        m.submodules.program = rom = Memory(shape=STEP, depth=len(init), init=init)
        read = rom.read_port()
        step, is_burst = read.data, read.data.op == Op.PIXELS

        timer = Signal(range(self._half_clocks))
        half_ends = timer == self._half_clocks - 1
        m.d.sync += timer.eq(Mux(half_ends, 0, timer + 1))

        #: The bits that have been sent, or the beats that have passed.
        count = Signal(8)
        byte = Mux(step.op == Op.LEVEL, self.level, step.value)
        colour = Mux(pixels.p.lit, self.lit, self.dark)
        in_pixel = count[: (depth - 1).bit_length()]
        bit = Mux(
            is_burst, colour[::-1].bit_select(in_pixel, 1), byte[::-1].bit_select(count[:3], 1)
        )

        #: `has_bit` offers the next bit. `loaded` says that the one on the wire is not yet clocked.
        has_bit, loaded = Signal(), Signal()
        wants_bit = half_ends & (wires.clk | ~loaded)
        with m.If(wants_bit):
            m.d.sync += [wires.clk.eq(0), wires.data.eq(bit & has_bit), loaded.eq(has_bit)]
        with m.Elif(half_ends):
            m.d.sync += wires.clk.eq(1)

        refresh_is_due = Signal()
        with m.If(self.refresh):
            m.d.sync += refresh_is_due.eq(1)

        def advance() -> None:
            m.d.sync += read.addr.eq(read.addr + 1)
            m.next = "FETCH"

        with m.FSM():
            with m.State("FETCH"):
                m.d.sync += count.eq(0)
                with m.If(half_ends):
                    m.next = "EXECUTE"
            with m.State("EXECUTE"), m.Switch(step.op):
                with m.Case(Op.WAIT), m.If(self.beat):
                    m.d.sync += count.eq(count + 1)
                    with m.If(count == step.value):
                        advance()
                with m.Case(Op.RESET):
                    m.d.sync += wires.reset_n.eq(step.dc)
                    advance()
                with m.Case(Op.TAKE):
                    m.d.comb += self.taking.eq(1)
                    with m.If(self.taken):
                        advance()
                with m.Case(Op.LOOP):
                    target = Mux(refresh_is_due, program.setup_at, program.frame_at)
                    m.d.sync += [read.addr.eq(target), refresh_is_due.eq(self.refresh)]
                    m.next = "FETCH"
                with m.Default(), m.If(half_ends):
                    m.d.sync += [wires.cs_n.eq(0), wires.dc.eq(step.dc)]
                    m.next = "SEND"
            with m.State("SEND"):
                m.d.comb += has_bit.eq(pixels.valid | ~is_burst)
                with m.If(has_bit & wants_bit):
                    m.d.sync += count.eq(count + 1)
                    m.d.comb += pixels.ready.eq(is_burst & in_pixel.all())
                    with m.If(Mux(is_burst, pixels.ready & pixels.p.last, count[:3].all())):
                        m.next = "FINISH"
            with m.State("FINISH"), m.If(half_ends & ~loaded):
                m.d.sync += wires.cs_n.eq(1)
                advance()
        return m
