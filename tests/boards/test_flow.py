"""Designs that are too large for the iCEstick's FPGA, through the real tools."""

import pytest
from amaranth import Cat, Elaboratable, Module, Signal
from amaranth.build import Pins, Resource
from amaranth.lib import io
from amaranth.lib.memory import Memory

from lc758xx.boards.fpga.board_file import get_board
from lc758xx.boards.fpga.flow import run_flow
from lc758xx.parts import InputError

pytestmark = pytest.mark.slow


class Ballast(Elaboratable):
    def __init__(self, *, flip_flops, rams):
        self.flip_flops, self.rams = flip_flops, rams

    def elaborate(self, platform):
        m = Module()
        ring = Signal(self.flip_flops)
        m.d.sync += ring.eq(Cat(~ring[-1], ring))
        word = ring[:16]
        for _ in range(self.rams):
            memory = Memory(shape=16, depth=256, init=[])
            m.submodules += memory
            write, read = memory.write_port(), memory.read_port()
            m.d.comb += [write.addr.eq(ring), write.data.eq(word), write.en.eq(ring[9])]
            m.d.comb += [read.addr.eq(ring[1:]), read.en.eq(~ring[9])]
            word = read.data
        m.submodules.pin = pin = io.Buffer("o", platform.request("pin", dir="-"))
        m.d.comb += pin.o.eq(word.xor())
        return m


def refusal(design):
    pin = Resource("pin", 0, Pins("78", dir="o"))
    with pytest.raises(InputError, match="use a board with a larger FPGA") as error:
        run_flow(design, get_board("icestick"), [pin])
    return str(error.value)


def test_too_many_block_rams():
    message = refusal(Ballast(flip_flops=16, rams=18))
    assert "needs 18 block RAMs and the iCE40HX1K has 16: 2 short" in message


def test_too_many_logic_cells():
    message = refusal(Ballast(flip_flops=1400, rams=0))
    needed = int(message.split()[3].replace(",", ""))
    assert 1400 <= needed < 1500
    assert f"logic cells and the iCE40HX1K has 1,280: {needed - 1280} short" in message
