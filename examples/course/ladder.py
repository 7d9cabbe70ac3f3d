"""Lesson 4: an LC75818 with the ladder stage and shift registers, in Amaranth's simulator."""

from amaranth.sim import Simulator

from lc758xx.gateware import LC75818, LadderDrive
from lc758xx.sim.instructions import display_on_off, set_display_technique, write_cgram

S1, S2, COM1, COM2 = 0, 1, 80, 81  # Places on the chain.

TRANSFERS = (
    set_display_technique("lc75818", duty=9),  # A change of duty restarts the frame at COM1.
    # Every digit starts with code 00H, so this lights S1 but not S2 in the top row, COM2's.
    write_cgram("lc75818", address=0, pattern="#...."),
    display_on_off("lc75818"),
)


async def write(ctx, chip, data):
    for ce, field in (0, b"\x42"), (1, data):
        ctx.set(chip.ce, ce)
        for bit in range(8 * len(field)):
            ctx.set(chip.di, int.from_bytes(field, "little") >> bit & 1)
            for level in 1, 0:
                await ctx.tick().repeat(4)
                ctx.set(chip.cl, level)
    ctx.set(chip.ce, 0)
    await ctx.tick().repeat(1300)  # The longest execution time.


def half_slots():
    """The latched word, M_SEG and M_COM in each half of three slots. S1 is lit in COM2's."""
    chip = LC75818(drive=LadderDrive(least_frame_hz=190))  # A fast frame simulates sooner.
    halves = []

    async def host(ctx):
        for data in TRANSFERS:
            await write(ctx, chip, data)

    async def registers(ctx):
        shifted = 0
        async for shift, latch, data in (
            ctx.posedge(chip.chain_clock[0]).posedge(chip.chain_latch).sample(chip.chain_data)
        ):
            if shift:
                shifted = shifted << 1 | data
            # Start at the first half of COM1's slot.
            if latch and (halves or (shifted >> COM1 & 1 and ctx.get(chip.m_com))):
                halves.append((shifted, ctx.get(chip.m_seg), ctx.get(chip.m_com)))
            if len(halves) == 6:
                return

    simulator = Simulator(chip)
    simulator.add_clock(1 / 12e6)
    simulator.add_testbench(host)
    simulator.add_testbench(registers)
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
