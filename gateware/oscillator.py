"""The chip's time base.

The original runs from an RC oscillator, or from a clock on its OSC pin. Here both become a
*tick*: an enable that is high for one system clock in each period, the datasheets' T.
"""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.idioms import delayed, successor, synchronized
from lc758xx.parts.part import CLOCK_LOSS_TICKS, tick_divisor


class Oscillator(wiring.Component):
    """Stands in for the RC oscillator by dividing the system clock.

    Attributes
    ----------
    divisor : int
        System clocks in a tick.
    error : float
        How far the rate is from `tick_hz`, as a fraction of it.

    Members
    -------
    tick : Out(1)
        High on every `divisor`-th clock.
    """

    #: Far inside the original's own spread of 20% to 30%.
    TOLERANCE = 0.02

    def __init__(self, *, clock_hz: float, tick_hz: float) -> None:
        self.divisor = tick_divisor(clock_hz, tick_hz)
        self.error = clock_hz / self.divisor / tick_hz - 1
        if abs(self.error) > self.TOLERANCE:
            raise ValueError(
                f"a clock of {clock_hz:.0f} Hz cannot make a {tick_hz:.0f} Hz oscillator: "
                f"the nearest rate is off by {self.error:+.1%}"
            )
        super().__init__({"tick": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        count = Signal(range(self.divisor))
        m.d.comb += self.tick.eq(count == self.divisor - 1)
        m.d.sync += count.eq(Mux(self.tick, 0, count + 1))
        return m


class ClockSelector(wiring.Component):
    """Chooses between the internal oscillator and the OSC pin.

    The original stops without its clock, which leaves DC on the glass and the keys dead.
    Here the internal oscillator takes over after `CLOCK_LOSS_TICKS` without an edge, until the pin
    has risen twice within that time.

    Members
    -------
    internal_tick : In(1)
    osc : In(1)
        The pin, asynchronous.
    external : In(1)
        The OC bit. Left unconnected, the pin costs no logic.
    driving : In(1)
    tick : Out(1)
        The chosen ticks.
    frame_tick : Out(1)
        The same, except that once the external clock has stopped while `driving`, it is not used
        again until `driving` has been low. A change of clock makes one slot's halves unequal, so a
        clock that stopped and started in step with the slots would put DC on the glass.
    stopped : Out(1)
        The external clock is selected, stopped while `driving`, and has not restarted.
    divided : Out(3)
        Square waves of 1/2, 1/4 and 1/8 of the tick rate, for the clock outputs.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "internal_tick": In(1),
                "osc": In(1),
                "external": In(1),
                "driving": In(1),
                "tick": Out(1),
                "frame_tick": Out(1),
                "stopped": Out(1),
                "divided": Out(3),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()

        osc = synchronized(m, self.osc)
        osc_rose = osc & ~delayed(m, osc)

        silence = Signal(range(CLOCK_LOSS_TICKS))
        rose_lately = Signal()
        #: The last two rises were less than `CLOCK_LOSS_TICKS` apart.
        running = Signal()
        failed = Signal()
        following = self.external & running
        with m.If(osc_rose):
            m.d.sync += [silence.eq(0), rose_lately.eq(1), running.eq(rose_lately)]
        with m.Elif(self.internal_tick & rose_lately):
            m.d.sync += silence.eq(successor(silence, CLOCK_LOSS_TICKS))
            with m.If(silence == CLOCK_LOSS_TICKS - 1):
                m.d.sync += [rose_lately.eq(0), running.eq(0), failed.eq(failed | following)]
        with m.If(~self.driving):
            m.d.sync += failed.eq(0)

        m.d.comb += [
            self.tick.eq(Mux(following, osc_rose, self.internal_tick)),
            self.frame_tick.eq(Mux(following & ~failed, osc_rose, self.internal_tick)),
            self.stopped.eq(self.external & failed & ~running),
        ]
        with m.If(self.tick):
            m.d.sync += self.divided.eq(self.divided + 1)

        return m
