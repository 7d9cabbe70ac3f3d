"""The wiring of a whole chip, in Amaranth's simulator."""

import gc
from dataclasses import replace

import pytest

from lc758xx.gateware import LC75818, DirectDrive
from lc758xx.gateware.chip import Chip
from lc758xx.parts import InputError, get_part
from lc758xx.sim.instructions import display_on_off, set_display_technique, set_ports
from tests.gateware.drive.rig import pin
from tests.gateware.simulate import simulate

LC75816 = get_part("lc75816")
#: With scans so short that the simulator gets through one at once.
HURRIED = replace(LC75816, keys=replace(LC75816.keys, period_ticks=6, request_ticks=13))


async def write(context, chip, data):
    for ce, byte in ((0, 0x42), *((1, byte) for byte in data)):
        for bit in range(8):
            for cl in (0, 1):
                for wire, level in ((chip.ce, ce), (chip.cl, cl), (chip.di, byte >> bit & 1)):
                    context.set(wire, level)
                await context.tick().repeat(2)
    context.set(chip.ce, 0)
    await context.tick().repeat(8)


def test_bus_keys_and_inh_reach_the_core():
    chip = Chip(HURRIED)

    @simulate(chip)
    async def _(context):
        await write(context, chip, bytes.fromhex("3F 90"))
        await context.tick().repeat(16 * 40)
        context.set(chip.ki, 0b00100)
        await context.tick().repeat(12 * 40)
        assert not context.get(chip.do_oe)
        await context.tick().repeat(4 * 40)
        assert context.get(chip.do_oe)
        context.set(chip.reset_n, 0)
        await context.tick().repeat(4)
        assert not context.get(chip.do_oe)


def test_ki_is_ignored_until_the_key_scan_is_set_up():
    chip = Chip(HURRIED)

    @simulate(chip)
    async def _(context):
        context.set(chip.ki, 0b00100)
        await context.tick().repeat(16 * 40)
        context.set(chip.ki, 0)
        await write(context, chip, bytes.fromhex("3F 90"))
        assert not context.get(chip.do_oe)


def test_tick_strobes_at_300_khz():
    chip = Chip(LC75816)

    @simulate(chip)
    async def _(context):
        ticks = [(await context.tick().sample(chip.tick))[-1] for _ in range(400)]
        assert sum(ticks) == 10


def test_osc_reaches_the_core():
    chip = Chip("lc75818")

    @simulate(chip)
    async def _(context):
        await write(context, chip, set_display_technique(chip.part, external_clock=True))
        await write(context, chip, display_on_off(chip.part))
        await write(context, chip, set_ports(chip.part, ports={4: "fosc/2"}))
        p4 = ""
        for level in (0, 1) * 6:
            context.set(chip.osc, level)
            await context.tick().repeat(10)
            p4 += str(context.get(chip.pins[pin(chip.part, "P4")]))
        assert "0110011" in p4


@pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")
@pytest.mark.parametrize("drive", [None, "ladder", DirectDrive])
def test_a_wrong_drive_is_refused_with_the_choices(drive):
    with pytest.raises(InputError, match=r"DirectDrive\(\), ChainDrive\(\) or LadderDrive"):
        LC75818(drive=drive)
    gc.collect()  # Amaranth warns when the half-made chip goes.
