"""Lesson 4: the LC75818's ladder stage and a chain of shift registers, in Amaranth's simulator."""

from amaranth.sim import Simulator

from lc758xx.gateware import LadderDrive
from lc758xx.parts import get_part

HALF_SLOT = 900  # Clocks: shorter than a real one, but enough to fill the chain.
S1, S2, COM1, COM2 = 0, 1, 80, 81  # Places on the chain.


def half_slots():
    """The latched word, M_SEG and M_COM in each half of three slots. S1 is lit in COM2's."""
    stage = LadderDrive().create(get_part("lc75818"), clock_hz=12e6)
    lines, chain, halves = stage.lines, stage.chain, []

    async def registers(ctx):
        shifted = 0
        async for shift, latch, data in (
            ctx.posedge(chain.clock[0]).posedge(chain.latch).sample(chain.data)
        ):
            if shift:
                shifted = shifted << 1 | data
            if latch:
                halves.append((shifted, ctx.get(chain.m_seg), ctx.get(chain.m_com)))

    async def core(ctx):
        ctx.set(lines.segment, 2**80 - 1)
        ctx.set(lines.common, 0xFF << COM1)
        ctx.set(lines.driving, 1)
        for selected in COM1, COM2, COM2 + 1:
            ctx.set(lines.active, 1 << selected | (selected == COM2) << S1)
            for polarity in 0, 1:
                ctx.set(lines.polarity, polarity)
                await ctx.tick().repeat(HALF_SLOT)

    simulator = Simulator(stage)
    simulator.add_clock(1 / 12e6)
    simulator.add_testbench(registers, background=True)
    simulator.add_testbench(core)
    simulator.run()
    return halves


if __name__ == "__main__":
    for half, (word, m_seg, m_com) in zip(("first", "second"), half_slots()[2:4], strict=True):
        print(f"{half} half")
        for name, place, weight, m in (
            ("COM2, selected", COM2, 3, m_com),
            ("COM3, unselected", COM2 + 1, 3, m_com),
            ("S1, lit", S1, 2, m_seg),
            ("S2, dark", S2, 2, m_seg),
        ):
            bit = word >> place & 1
            print(f"  {name:18}bit {bit}, M {m}  {weight * bit + (4 - weight) * m}/4")
