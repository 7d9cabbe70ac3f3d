# amaranth: UnusedElaboratable=no
import pytest

from lc758xx.gateware.oscillator import ClockSelector, Oscillator
from tests.gateware.simulate import pulse, simulate


@pytest.mark.parametrize(("tick_hz", "divisor"), [(300_000, 40), (38_000, 316)])
def test_ticks_are_evenly_spaced_from_power_on(tick_hz, divisor):
    oscillator = Oscillator(clock_hz=12e6, tick_hz=tick_hz)

    @simulate(oscillator)
    async def _(context):
        ticks = [(await context.tick().sample(oscillator.tick))[-1] for _ in range(3 * divisor)]
        assert ticks == ([0] * (divisor - 1) + [1]) * 3

    assert oscillator.error == pytest.approx(12e6 / divisor / tick_hz - 1)


def test_a_rate_out_of_reach_is_refused():
    with pytest.raises(ValueError, match=r"off by \+11.1%"):
        Oscillator(clock_hz=1e6, tick_hz=300e3)


async def rise(context, clock, times=1):
    for level in (0, 1) * times:
        context.set(clock.osc, level)
        await context.tick().repeat(4)


def test_each_rise_of_osc_after_the_second_is_one_tick():
    clock = ClockSelector()

    @simulate(clock)
    async def _(context):
        context.set(clock.external, 1)
        await rise(context, clock, 7)
        assert context.get(clock.divided) == 5


@pytest.mark.parametrize("stuck_at", [0, 1])
def test_the_internal_ticks_take_over_after_16_without_an_edge(stuck_at):
    clock = ClockSelector()

    @simulate(clock)
    async def _(context):
        context.set(clock.external, 1)
        await rise(context, clock, 2)
        context.set(clock.osc, stuck_at)
        counts = []
        for _ in range(23):
            await pulse(context, clock.internal_tick)
            counts.append(context.get(clock.divided))
        assert counts == [0] * 16 + [1, 2, 3, 4, 5, 6, 7]
