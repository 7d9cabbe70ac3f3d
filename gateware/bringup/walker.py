"""The segment walk: a CCB host that lights one display bit after another, over and over.

A program for `Player` would hold a transfer for every bit, and outgrow the block RAM. This holds
one set of transfers, and a counter selects the bit to light.
"""

from collections.abc import Iterator, Sequence
from math import ceil

from amaranth import Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import Out

from lc758xx.gateware.idioms import BLOCK_RAM
from lc758xx.parts import Part

# Two beats to a bit.
_BEAT_HZ = 1_000_000


class Bit(data.Struct):
    """One period of CL."""

    clocked: 1  # type: ignore[valid-type]
    ce: 1  # type: ignore[valid-type]
    di: 1  # type: ignore[valid-type]
    #: A display bit that the walk lights in turn.
    walks: 1  # type: ignore[valid-type]


class Walker(wiring.Component):
    """Sends all of `transfers` to `part` every `step_seconds`, each time with the next bit set.

    Parameters
    ----------
    transfers:
        For each transfer, its data with every segment off, and a mask of the bits to light in turn.

    Members
    -------
    ce, cl, di : Out(1)
        The bus. CL idles low, and runs at 500 kHz or a little less.
    """

    ce: Out(1)  # type: ignore[valid-type]
    cl: Out(1)  # type: ignore[valid-type]
    di: Out(1)  # type: ignore[valid-type]

    def __init__(
        self,
        part: Part,
        transfers: Sequence[tuple[int, int]],
        *,
        step_seconds: float,
        clock_hz: float,
    ) -> None:
        self._bits = list(_bits(part, transfers))
        self._turns = sum(mask.bit_count() for _, mask in transfers)
        # The memory takes two clocks to answer, so a beat needs three.
        self._divisor = max(3, ceil(clock_hz / _BEAT_HZ))
        periods = round(step_seconds * clock_hz / self._divisor / 2)
        self._rest_periods = max(0, periods - len(self._bits))
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.bits = bits = Memory(
            shape=Bit, depth=len(self._bits), init=self._bits, attrs=BLOCK_RAM
        )
        port = bits.read_port()
        position = Signal.like(port.addr)
        bit = Signal(Bit)
        m.d.comb += port.addr.eq(position)
        m.d.sync += bit.eq(port.data)

        timer = Signal(range(self._divisor))
        beat, second_half = Signal(), Signal()
        m.d.sync += [beat.eq(timer == self._divisor - 1), timer.eq(timer + 1)]
        with m.If(timer == self._divisor - 1):
            m.d.sync += timer.eq(0)

        turn, passed = Signal(range(self._turns)), Signal(range(self._turns + 1))
        rested = Signal(range(self._rest_periods + 1))
        with m.If(beat):
            m.d.sync += [
                second_half.eq(~second_half),
                self.ce.eq(bit.ce),
                self.cl.eq(bit.clocked & second_half),
                self.di.eq(bit.di | bit.walks & (passed == turn)),
            ]
        with m.If(beat & second_half):
            with m.If(position != len(self._bits) - 1):
                m.d.sync += [position.eq(position + 1), passed.eq(passed + bit.walks)]
            with m.Elif(rested != self._rest_periods):
                m.d.sync += rested.eq(rested + 1)
            with m.Else():
                m.d.sync += [position.eq(0), passed.eq(0), rested.eq(0)]
                m.d.sync += turn.eq(Mux(turn == self._turns - 1, 0, turn + 1))
        return m


def _bits(part: Part, transfers: Sequence[tuple[int, int]]) -> Iterator[dict[str, int]]:
    for dark, mask in transfers:
        for n in range(8):
            yield {"clocked": 1, "di": part.write_address >> n & 1}
        for n in range(part.register_bits):
            yield {"clocked": 1, "ce": 1, "di": dark >> n & 1, "walks": mask >> n & 1}
        yield {}
