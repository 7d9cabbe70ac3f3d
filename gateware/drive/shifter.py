"""Shifts a word into chains of shift registers and latches it. Between words it is idle."""

from math import ceil, floor, log2
from typing import NamedTuple

from amaranth import C, Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

#: For each chain, the pins of ``part.outputs`` on its outputs, nearest the FPGA first.
ChainLayout = tuple[tuple[int, ...], ...]

_LONGEST_REST_SECONDS = 0.1


class ChainOutput(NamedTuple):
    """The register output that carries a pin. All three fields count from 0."""

    chain: int
    #: Register 0 takes its data from the FPGA.
    register: int
    #: 0 is the register's first stage: Q0 or QA on a 595, QP0 or Q1 on a 4094.
    output: int


def rest_clocks(clock_hz: float) -> int:
    """The longest time between two words. A power of two needs no comparator."""
    return 1 << max(0, floor(log2(clock_hz * _LONGEST_REST_SECONDS)))


class ChainSignature(wiring.Signature):
    """The wires to the shift registers. All come from flip-flops.

    Send `clock` through an ``io.DDRBuffer`` and the others through an ``io.FFBuffer``, so that
    all are delayed alike. An inverted `enable` is the exception: that buffer starts at 0.

    Members
    -------
    data : Out(chains)
        To the first register of each chain. It changes as `clock` falls.
    clock : Out(2)
        The shift clock (SHCP, CP) in the first and the second half of this system clock. The two
        bits differ only when the chains shift on every system clock.
    latch : Out(1)
        STCP or STR: high for one shift period, with `clock` low, once the chains are full.
    enable : Out(1)
        1 once the latches hold known levels. Invert it if ``register.enable_active_low``, and
        fit a resistor that keeps the outputs off while the FPGA is not configured.
    """

    def __init__(self, chains: int) -> None:
        super().__init__({"data": Out(chains), "clock": Out(2), "latch": Out(1), "enable": Out(1)})


class Shifter(wiring.Component):
    """Sends one word at power-on, and then one for each request.

    It keeps no copy of a word, but reads each bit from `bits` just before it shifts that bit out.

    After `rest_clocks` of idle time it sends the word again. The registers may have been powered up
    since the last one, with random contents in their latches, which would be DC on the glass.

    Members
    -------
    restart : In(1)
        Abandon the word under way and start another, which is latched a fixed time from now.
    request : In(1)
        Send another word after the one under way.
    bits : In(len(layout))
        The next bit of each chain; see `pick`.
    shifted : Out
        The bits that have gone into each chain so far.
    latching : Out(1)
        ``chain.latch`` is high in the next clock.
    done : Out(1)
        Strobe: the last clock of a word.
    chain : Out(ChainSignature)
    """

    def __init__(self, layout: ChainLayout, *, shift_clocks: int, rest_clocks: int) -> None:
        self._layout, self._shift_clocks = layout, shift_clocks
        self._rest_clocks = rest_clocks
        super().__init__(
            {
                "restart": In(1),
                "request": In(1),
                "bits": In(len(layout)),
                "shifted": Out(range(len(layout[0]) + 1)),
                "latching": Out(1),
                "done": Out(1),
                "chain": Out(ChainSignature(len(layout))),
            }
        )

    def pick(self, mask: Value, chain: int) -> Value:
        """The bit of a mask of pins that `chain` needs next. The far end goes first."""
        positions = self._layout[chain]
        padding = C(0, len(self._layout[0]) - len(positions))
        return Cat(padding, *(mask[n] for n in reversed(positions))).bit_select(self.shifted, 1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        chain, shifted = self.chain, self.shifted

        timer = Signal(range(self._shift_clocks))
        period_ends = timer == self._shift_clocks - 1
        m.d.sync += timer.eq(Mux(period_ends | self.restart, 0, timer + 1))

        # After a restart the wires hold still for a period, so that no pulse is cut short.
        holding = Signal()
        resting = Signal()
        requested = Signal()
        full = shifted == len(self._layout[0])
        between_words = full | resting
        m.d.comb += [self.latching.eq(full & ~holding), self.done.eq(period_ends & full)]

        with m.If(self.restart):
            m.d.sync += [holding.eq(1), resting.eq(0), requested.eq(0), shifted.eq(0)]
        with m.Elif(period_ends):
            m.d.sync += [holding.eq(0), shifted.eq(Mux(holding | between_words, 0, shifted + 1))]
            with m.If(between_words):
                m.d.sync += [resting.eq(~requested), requested.eq(0)]

        rested = Signal(range(self._rest_clocks + 1))
        overdue = rested[-1]
        m.d.sync += rested.eq(Mux(resting & ~overdue, rested + 1, 0))
        with m.If(self.request | overdue):
            m.d.sync += requested.eq(1)

        late = timer >= ceil(self._shift_clocks / 2)
        clock = late.replicate(2) if self._shift_clocks > 1 else C(0b10)

        with m.If(~holding):
            m.d.sync += [chain.clock.eq(Mux(between_words, 0, clock)), chain.latch.eq(full)]
            with m.If((timer == 0) & ~resting):
                m.d.sync += chain.data.eq(self.bits)
            with m.If(chain.latch & ~full):
                m.d.sync += chain.enable.eq(1)
        return m
