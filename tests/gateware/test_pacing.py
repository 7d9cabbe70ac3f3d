"""Steady frames, blanking and whole slots."""

from dataclasses import replace
from itertools import groupby

import pytest

from lc758xx.gateware.core import Core
from lc758xx.gateware.drive import LadderDrive
from lc758xx.gateware.pacing import FLICKER_HZ, Pacing, shown_ticks
from lc758xx.gateware.sequencer import Sequencer
from lc758xx.parts import PART_NAMES, get_part
from lc758xx.sim.instructions import segment_transfers
from tests.formal.tour import send
from tests.gateware.simulate import simulate

STEADY = Pacing(least_frame_hz=FLICKER_HZ)
LC75806 = get_part("lc75806")


async def runs(context, clocks, *signals):
    """Each state of `signals` in turn, with the clocks that it lasts."""
    states = [(await context.tick().sample(*signals))[2:] for _ in range(clocks)]
    return [(*state, len([*clocks])) for state, clocks in groupby(states)]


@pytest.mark.parametrize(
    ("name", "least_hz", "frames"),
    [
        ("lc75818", 60, [3072, 3456, 3840]),
        ("lc75818", 80, [3072, 3456, 1920]),
        ("lc75806", 60, [576, 576]),
        ("lc75806", 66, [384, 384]),
        ("lc75806", 1000, [192, 192]),
    ],
)
def test_a_steady_frame_is_the_slowest_that_is_fast_enough(name, least_hz, frames):
    part = get_part(name)
    halves = Pacing(least_frame_hz=least_hz).half_slot_ticks(part)
    assert [2 * duty * half for duty, (half,) in zip(part.duties, halves, strict=True)] == frames


@pytest.mark.parametrize("name", PART_NAMES)
def test_blanking_gives_every_contrast_of_the_datasheet(name):
    part = get_part(name)
    for pacing, tolerance in (STEADY, 0.011), (Pacing(), 0.02):
        for half in {half for row in pacing.half_slot_ticks(part) for half in row}:
            percents = [100 * (shown_ticks(half, k) / half) ** 0.5 for k in part.contrasts]
            assert percents == pytest.approx(part.contrasts, rel=tolerance)


@pytest.mark.parametrize(
    ("pacing", "percent", "shown", "half"),
    [(Pacing(), 70, 24, 48), (Pacing(), 95, 43, 48), (STEADY, 80, 46, 72)],
)
def test_each_half_slot_ends_in_a_blank(pacing, percent, shown, half):
    sequencer = Sequencer(LC75806, pacing)

    @simulate(sequencer)
    async def _(context):
        context.set(sequencer.technique.contrast, LC75806.contrasts.index(percent))
        context.set(sequencer.driving, 1)
        await context.tick()
        context.set(sequencer.tick, 1)
        slot = [(0, 0, shown), (0, 1, half - shown), (1, 0, shown), (1, 1, half - shown)]
        seen = await runs(context, 4 * half, sequencer.slot.polarity, sequencer.slot.blank)
        assert seen == 2 * slot


def test_whole_slots_are_driven_from_start_to_end_or_not_at_all():
    sequencer = Sequencer(LC75806, replace(STEADY, whole_slots=True))

    @simulate(sequencer)
    async def _(context):
        await context.tick()
        context.set(sequencer.tick, 1)
        seen = []
        for driving, clocks in (1, 150), (0, 140), (1, 150):
            context.set(sequencer.driving, driving)
            seen += await runs(context, clocks, sequencer.running)
        assert seen == [(0, 144), (1, 6), (1, 138), (0, 2), (0, 142), (1, 8)]


@pytest.mark.parametrize(
    ("pacing", "clocks", "goes_on"),
    [(Pacing(), 2 * 24, True), (STEADY, 72, True), (LadderDrive().pacing, 72, False)],
    ids=["datasheet", "steady", "ladder"],
)
def test_the_frame_with_an_external_clock_and_after_its_loss(pacing, clocks, goes_on):
    core = Core(LC75806, pacing=pacing)

    @simulate(core)
    async def _(context):
        context.set(core.tick, 1)
        assert await runs(context, 8, core.lines.driving) == [(0, 8)]
        context.set(core.tick, 0)
        for data in segment_transfers(LC75806, OC=1, FC1=1):
            await send(context, core, LC75806.write_address, data)
        context.set(core.tick, 1)

        async def clock_from_the_host():
            polarities = []
            for clock in range(300):
                context.set(core.osc, clock % 2)
                polarities.append((await context.tick().sample(core.lines.polarity))[-1])
            assert context.get(core.lines.driving)
            return [len([*run]) for _, run in groupby(polarities)]

        await context.tick().repeat(150)
        assert context.get(core.lines.driving), "a clock that never ran is not missed"
        assert (await clock_from_the_host())[-2] == clocks
        await context.tick().repeat(170)
        assert context.get(core.lines.driving) == goes_on
        await clock_from_the_host()
