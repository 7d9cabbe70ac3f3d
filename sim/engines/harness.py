"""The simulators' top level: a core, a key matrix, and the outputs packed for recording."""

from amaranth import Cat, Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from lc758xx.fonts import Font
from lc758xx.gateware.core import Core
from lc758xx.parts import Part
from lc758xx.parts.part import KEY_COUNT, KEY_INPUTS
from lc758xx.sim.engines.packing import PORTS


class Harness(wiring.Component):
    """The drive stage is left out: PWM changes all the time, so no clock could be skipped.

    Members
    -------
    bus : In(4)
        A bus state, as in `signals`.
    osc, tick : In(1)
    joined : In(30)
        See `Engine.set_keys`.
    status, segment, common, scan, port, active, port_levels : Out
        See `packing`. None depends combinationally on an input.
    """

    def __init__(self, part: Part, *, font: Font | None = None) -> None:
        self.core = Core(part, font=font)
        super().__init__(
            {
                "bus": In(4, init=0b1000),
                "osc": In(1),
                "tick": In(1),
                "joined": In(KEY_COUNT),
                "status": Out(32),
                **{mask: Out(len(part.outputs)) for mask in PORTS[1:]},
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.core = core = self.core
        part, lines = core.part, core.lines

        m.d.comb += [
            Cat(core.ce, core.cl, core.di, core.reset_n).eq(self.bus),
            core.osc.eq(self.osc),
            core.tick.eq(self.tick),
        ]
        ki = 0
        for line, pin in enumerate(part.positions("scan")):
            high = lines.scan[pin] & lines.active[pin]
            ki |= Mux(high, self.joined.word_select(line, KEY_INPUTS), 0)
        m.d.comb += core.ki.eq(ki)

        shown = lines.scan | Mux(lines.driving, lines.segment | lines.common, 0)
        # If one bit of `status` were made from another, CXXRTL would see a loop.
        flags = Mux(lines.driving, Cat(core.do_oe, 1, lines.polarity), core.do_oe)
        m.d.comb += [
            self.status.eq(flags | lines.bias.shift_left(8) | lines.contrast.shift_left(16)),
            self.segment.eq(lines.segment),
            self.common.eq(lines.common),
            self.scan.eq(lines.scan),
            self.port.eq(lines.port),
            self.active.eq(lines.active & shown),
            self.port_levels.eq(lines.active & lines.port),
        ]
        return m
