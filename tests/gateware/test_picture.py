"""The picture as a port, with the datasheet's number of ticks in a frame."""

import pytest
from amaranth.sim import Simulator

from lc758xx.gateware import Replacement
from lc758xx.sim.bench.host import Host
from lc758xx.sim.instructions import segment_transfers
from lc758xx.sim.signals import CE, CL, DI
from tests.support import ROOT


@pytest.mark.slow
def test_it_gives_whole_pictures_holds_them_and_follows_inh(tmp_path):
    # An oscillator ten times too fast keeps the simulation short.
    text = (ROOT / "parts/shipped/lc75823.toml").read_text().replace("= 38_000", "= 400_000")
    (tmp_path / "fast.toml").write_text(text.replace("[19_000, 76_000]", "[19_000, 400_000]"))
    chip = Replacement(tmp_path / "fast.toml", picture=True)
    frame_clocks = 30 * chip.part.longest_frame_ticks

    async def write(ctx, lit):
        (data,) = segment_transfers("lc75823", lit=lit)
        edges = Host().transfer(0x41, int.from_bytes(data, "little"), 160, start=0, rest=0)
        for state in edges.states.tolist():
            for pin, mask in (chip.ce, CE), (chip.cl, CL), (chip.di, DI):
                ctx.set(pin, bool(state & mask))
            await ctx.tick().repeat(2)
        await ctx.tick().repeat(3 * frame_clocks + 100)

    async def read(ctx):
        """By the datasheet, D1 to D3 are S1 on COM3 to COM1, and so on."""
        lit = []
        for bit in range(156):
            ctx.set(chip.picture_row, 2 - bit % 3)
            ctx.set(chip.picture_column, bit // 3)
            await ctx.tick()
            lit += [bit + 1] * ctx.get(chip.picture_dot)
        return lit

    async def bench(ctx):
        await write(ctx, [1, 5, 9, 156])
        ctx.set(chip.picture_hold, 1)
        await write(ctx, [2, 100])
        assert (await read(ctx), ctx.get(chip.picture_on)) == ([1, 5, 9, 156], 1)
        ctx.set(chip.picture_hold, 0)
        await ctx.tick().until(chip.picture_updated)
        assert await read(ctx) == [2, 100]
        ctx.set(chip.inh_n, 0)
        await ctx.tick().repeat(10)
        assert (await read(ctx), ctx.get(chip.picture_on)) == ([], 0)

    simulator = Simulator(chip)
    simulator.add_clock(1 / 12e6)
    simulator.add_testbench(bench)
    simulator.run()
