"""Replays the set-up that the host sent while the FPGA was still configuring.

::

    CE CL DI --+--> [ host's traffic ... | set-up ] --+--> core
               |                                      |
               +------- once the queue is empty ------+

The bus goes through a queue that starts out holding the set-up. Traffic from the host is queued
behind it, so the core gets the whole set-up and then all of the host's traffic, in the order in
which they were really sent. The two never interleave, and the host's later settings override the
set-up. The queue empties faster than the bus can fill it, and from then on it is bypassed.
"""

from collections.abc import Iterator, Sequence

from amaranth import Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.idioms import BLOCK_RAM, synchronized
from lc758xx.parts import Part

#: A write's data, with the first bit lowest, and its number of bits.
Bits = tuple[int, int]

# Playing an event takes two clocks, and the bus cannot keep up a higher rate. So the queue never
# grows more than a few events beyond its initial contents.
_SPARE_EVENTS = 16


class Event(data.Struct):
    """A rise of CL or a change of CE or RES, with the levels after it."""

    clocked: 1  # type: ignore[valid-type]
    ce: 1  # type: ignore[valid-type]
    di: 1  # type: ignore[valid-type]
    reset: 1  # type: ignore[valid-type]


class BusSignature(wiring.Signature):
    """The host's pins. `reset_n` is INH or RES."""

    def __init__(self) -> None:
        super().__init__({"ce": Out(1), "cl": Out(1), "di": Out(1), "reset_n": Out(1, init=1)})


class SetupQueue(wiring.Component):
    """Sends `writes` to `part` after reset, at two clocks a bit, ahead of the host's traffic.

    The core executes a transfer within the next one's address, so no pauses are needed.

    Members
    -------
    host : In(BusSignature)
        The pins, asynchronous.
    chip : Out(BusSignature)
    live : Out(1)
        The queue has emptied, and `chip` follows `host` by two clocks. Until then DO would answer
        too late, and must stay released as it did during configuration.
    """

    host: In(BusSignature())  # type: ignore[valid-type]
    chip: Out(BusSignature())  # type: ignore[valid-type]
    live: Out(1)  # type: ignore[valid-type]

    def __init__(self, part: Part, writes: Sequence[Bits]) -> None:
        self._events = list(_events(part.write_address, writes))
        # The LC75810's RES clears the registers, so it is queued in order with the transfers. On
        # the other parts the pin only turns the outputs off, and bypasses the queue.
        self._queues_reset = part.reset_stops_bus
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        host, chip = self.host, self.chip

        ce, cl, di = (synchronized(m, pin) for pin in (host.ce, host.cl, host.di))
        reset = ~synchronized(m, host.reset_n, init=1) if self._queues_reset else 0
        ce_before, cl_before, reset_before = Signal(), Signal(init=1), Signal()
        m.d.sync += [ce_before.eq(ce), cl_before.eq(cl), reset_before.eq(reset)]
        cl_rose = cl & ~cl_before
        happened = cl_rose | (ce != ce_before) | (reset != reset_before)

        depth = 1 << (len(self._events) + _SPARE_EVENTS).bit_length()
        m.submodules.queue = queue = Memory(
            shape=Event, depth=depth, init=self._events, attrs=BLOCK_RAM
        )
        write, read = queue.write_port(), queue.read_port()
        head, tail = Signal(range(depth)), Signal(range(depth), init=len(self._events))
        waiting = head != tail
        fetched = Signal()
        m.d.comb += [
            write.en.eq(happened & ~self.live),
            write.addr.eq(tail),
            write.data.clocked.eq(cl_rose),
            write.data.ce.eq(ce),
            write.data.di.eq(di),
            write.data.reset.eq(reset),
            read.en.eq(waiting & ~fetched),
            read.addr.eq(head),
        ]
        m.d.sync += [tail.eq(tail + write.en), head.eq(head + read.en), fetched.eq(read.en)]

        # A clocked event is CL low for one clock, then high. Only rises matter, so the played CL
        # may also fall whenever the pin is low. The two then match at the switch to the live bus.
        played = Signal(Event)
        played_cl, rising = Signal(), Signal()
        m.d.sync += [
            rising.eq(fetched & read.data.clocked),
            played_cl.eq(rising | played_cl & cl & ~(fetched & read.data.clocked)),
        ]
        with m.If(fetched):
            m.d.sync += played.eq(read.data)

        with m.If(~(waiting | fetched | rising | happened | ce) & (played_cl == cl)):
            m.d.sync += self.live.eq(1)
        m.d.comb += [
            chip.ce.eq(Mux(self.live, ce, played.ce)),
            chip.cl.eq(Mux(self.live, cl, played_cl)),
            chip.di.eq(Mux(self.live, di, played.di)),
        ]
        if self._queues_reset:
            m.d.comb += chip.reset_n.eq(~Mux(self.live, reset, played.reset))
        else:
            m.d.comb += chip.reset_n.eq(host.reset_n)
        return m


def _events(address: int, writes: Sequence[Bits]) -> Iterator[dict[str, int]]:
    def clocked(value: int, bits: int, *, ce: int) -> Iterator[dict[str, int]]:
        return ({"clocked": 1, "ce": ce, "di": value >> bit & 1} for bit in range(bits))

    for value, bits in writes:
        yield from clocked(address, 8, ce=0)
        yield {"ce": 1}
        yield from clocked(value, bits, ce=1)
        yield {"ce": 0}
    # End with an address that no chip uses. Otherwise the tail of a transfer that was under way,
    # perhaps for another chip, would be taken for a write.
    yield from clocked(0xFF, 8, ce=0)
