import pytest
from amaranth.sim import Simulator

from lc758xx.gateware.bringup.walker import Walker
from lc758xx.parts import PART_NAMES, InputError, SegmentPart, get_part
from lc758xx.sim.instructions import segment_transfers
from lc758xx.sim.model.controller import create_controller
from lc758xx.sim.signals import Transfer
from lc758xx.sim.traffic.script import Show, Write
from lc758xx.sim.traffic.setup import find_setup
from lc758xx.sim.traffic.walk import name_lone_segment, plan_walk
from tests.support import ROOT

TINY = get_part(ROOT / "examples" / "parts" / "tiny.toml")
PARTS = [part for part in map(get_part, PART_NAMES) if isinstance(part, SegmentPart)]


def shown(walk):
    """The caption of each show, once the model has confirmed that it names the one lit segment."""
    part, captions = walk.part, []
    controller = create_controller(part)
    for step in walk.steps():
        if isinstance(step, Write):
            assert not controller.execute(Transfer(0, 0, step.address, step.bits, step.data)).faults
        elif isinstance(step, Show):
            dots = (controller.row(n) & ~controller.controls.port for n in range(walk.duty))
            rows = (f"{row:0{part.segment_count}b}"[::-1] for row in dots)
            assert controller.controls.display_on and controller.controls.frame.duty == walk.duty
            assert name_lone_segment(part, tuple(rows)) == step.comment
            captions.append(step.comment)
    return captions, controller


@pytest.mark.parametrize("part", [*PARTS, TINY], ids=lambda part: part.name)
def test_every_display_bit_is_lit_once(part):
    for duty in part.duties:
        captions, _ = shown(plan_walk(part, step_ns=1, duty=duty))
        assert sorted(int(text[1 : text.index(":")]) for text in captions) == sorted(
            part.display_bits(duty)
        )


def test_names_are_the_datasheets():
    captions, _ = shown(plan_walk(get_part("lc75853"), step_ns=1))
    assert captions[:2] == ["D1: S1 on COM1", "D2: S1 on COM2"]
    assert captions[-1] == "D126: S42 on COM3"


def test_a_set_up_keeps_its_ports_keys_and_bias_but_not_its_blank():
    part = get_part("lc75853")
    # P1 and P2 are ports, of which P1 is high. Segment D20 is lit, but SC hides it.
    data = segment_transfers(part, lit=[1, 20], P1=1, DR=1, SC=1)
    setup = find_setup([Write.of(0x42, each) for each in data], part, lambda note: None)
    captions, controller = shown(plan_walk(part, step_ns=1, setup=setup))
    assert (captions[0], captions[-1]) == ("D7: S3 on COM1", "D120: S40 on COM3")
    assert (controller.controls.high_ports, controller.controls.frame.bias) == (1, 2)


@pytest.mark.parametrize(
    ("name", "duty", "message"),
    [("lc75818", None, "is not a segment driver"), ("lc75853", 4, "has no 1/4 duty, only 1/3")],
)
def test_refusals(name, duty, message):
    with pytest.raises(InputError, match=message):
        plan_walk(get_part(name), step_ns=1, duty=duty)


def test_the_gateware_sends_the_scripts_transfers_and_starts_again():
    walk = plan_walk(TINY, step_ns=1)
    # Two display bits in each transfer keep the simulation short.
    masks = ((dark, mask & -mask | 1 << mask.bit_length() - 1) for dark, mask in walk.transfers)
    walk = type(walk)(TINY, walk.duty, tuple(masks), 1)
    wanted = [(each.address, each.data) for each in walk.steps() if isinstance(each, Write)]
    walker = Walker(TINY, walk.transfers, step_seconds=300e-6, clock_hz=3e6)
    heard, starts = [], []

    async def chip(ctx):
        bits, before, clock = [], (0, 0), 0
        while len(heard) <= len(wanted):
            *_, ce, cl, di = await ctx.tick().sample(walker.ce, walker.cl, walker.di)
            bits += [di] * (cl > before[1])
            if ce < before[0]:
                value = sum(bit << n for n, bit in enumerate(bits))
                heard.append((value & 0xFF, value >> 8))
                starts.append(clock)
                bits = []
            before, clock = (ce, cl), clock + 1
            assert clock < 20_000

    simulator = Simulator(walker)
    simulator.add_clock(1 / 3e6)
    simulator.add_testbench(chip)
    simulator.run()
    assert heard == [*wanted, wanted[0]]
    assert starts[len(walk.transfers)] - starts[0] == 900
