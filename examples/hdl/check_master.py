"""Tests ccb_master.v against an LC75818. Run it as `python check_master.py [icarus|verilator]`."""

import sys
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge, Timer, with_timeout

from lc758xx.sim import CocotbChip
from lc758xx.sim.instructions import (
    display_on_off,
    set_ac,
    set_display_technique,
    set_ports,
    write_text,
)

PART = "lc75818"
CLOCK_NS = 4000


async def transfer(dut, address, data):
    await FallingEdge(dut.clk)
    dut.address.value = address
    dut.data.value = int.from_bytes(data, "little")
    dut.length.value = 8 * len(data)
    dut.start.value = 1
    await FallingEdge(dut.clk)
    dut.start.value = 0
    await FallingEdge(dut.busy)
    await Timer(160, "us")  # The longest execution time.
    return int(dut.received.value)


@cocotb.test()
async def shows_a_text_and_reads_a_key(dut):
    dut.start.value = 0
    cocotb.start_soon(Clock(dut.clk, CLOCK_NS, "ns").start())
    chip = CocotbChip(dut, PART, prefix="lcd_")

    text = write_text(PART, "HELLO".ljust(16))
    for data in set_display_technique(PART), *text, set_ac(PART), display_on_off(PART):
        await transfer(dut, 0x42, data)
    await transfer(dut, 0x42, set_ports(PART))
    assert (await chip.shot()).shows("HELLO")

    chip.press(7)
    await with_timeout(FallingEdge(dut.lcd_do), 50, "ms")
    assert await transfer(dut, 0x43, bytes(4)) == 1 << 6


if __name__ == "__main__":
    try:
        from cocotb_tools.runner import get_results, get_runner
    except ImportError:  # cocotb 1.9
        from cocotb.runner import get_results, get_runner

    runner = get_runner(sys.argv[1] if sys.argv[1:] else "icarus")
    source = Path(__file__).with_name("ccb_master.v")
    runner.build(sources=[source], hdl_toplevel="ccb_master", always=True)
    _, failures = get_results(runner.test(test_module="check_master", hdl_toplevel="ccb_master"))
    sys.exit(failures)
