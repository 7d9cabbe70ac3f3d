"""The queue in front of a CCB port, with a host that starts at any moment and at any speed."""

import random

import pytest
from amaranth import Module, ResetInserter
from amaranth.sim import Simulator

from lc758xx.gateware.bringup.setup_queue import SetupQueue
from lc758xx.gateware.ccb import CCBPort
from lc758xx.parts import get_part
from lc758xx.sim.bench.host import Host
from lc758xx.sim.signals import CE, CL, DI, RESET_N

SETUP = [(0x80, 8), (0xA0_00_41, 24), (0x1ABC, 13)]
#: The slowest clock, against which the fastest bus leaves the queue the least time.
PERIOD_NS = 125


def heard(part, rows, *, idle=RESET_N):
    """What the port receives from `rows` of (ns, state), and when the queue was bypassed."""
    m = Module()
    m.submodules.queue = queue = SetupQueue(part, SETUP)
    port = CCBPort(register_bits=24)
    m.submodules.port = ResetInserter(~queue.chip.reset_n)(port)
    m.d.comb += [port.ce.eq(queue.chip.ce), port.cl.eq(queue.chip.cl), port.di.eq(queue.chip.di)]
    transfers, live = [], []

    async def bench(ctx):
        waiting, state, transfer = rows[::-1], idle, port.transfer
        for clock in range(max([0, *(time for time, _ in rows)]) // PERIOD_NS + 400):
            while waiting and waiting[-1][0] <= clock * PERIOD_NS:
                state = waiting.pop()[1]
            for pin, mask in ("ce", CE), ("cl", CL), ("di", DI), ("reset_n", RESET_N):
                ctx.set(getattr(queue.host, pin), bool(state & mask))
            signals = transfer.done, transfer.address, transfer.data, transfer.length
            *_, done, address, data, bits, is_live, reset_n = await ctx.tick().sample(
                *signals, queue.live, queue.chip.reset_n
            )
            if done:
                transfers.append((address, data >> 24 - bits, bits))
            if not reset_n and transfers[-1:] != ["reset"]:
                transfers.append("reset")
            live.append(is_live)

    simulator = Simulator(m)
    simulator.add_clock(PERIOD_NS * 1e-9)
    simulator.add_testbench(bench)
    simulator.run()
    assert live[-1] and live == sorted(live)
    return transfers


def traffic(transfers, host, start):
    """Back to back, with no pause at all."""
    rows = []
    for address, data, bits in transfers:
        edges = host.transfer(address, data, bits, start=start, rest=RESET_N)
        rows += zip(edges.times.tolist(), edges.states.tolist(), strict=True)
        start = rows[-1][0]
    return rows


def own(part):
    return [(part.write_address, *write) for write in SETUP]


@pytest.mark.slow
@pytest.mark.parametrize("cl_idle", ["low", "high"])
def test_the_set_up_comes_whole_and_then_all_that_the_host_sent(cl_idle):
    part, chance = get_part("lc75818"), random.Random(cl_idle)
    idle = RESET_N | CL * (cl_idle == "high")
    assert heard(part, [], idle=idle) == own(part)
    # The queue empties at about 21 us, so these hosts start before, at and after that moment.
    for start in (0, 9_000, *range(19_500, 21_750, PERIOD_NS)):
        sent = [(chance.choice([0x42, 0x82]), chance.getrandbits(n), n) for n in (8, 16, 0, 24)]
        host = Host(cl_idle=cl_idle, half_period=chance.choice([160, 160, 210, 400]))
        assert heard(part, traffic(sent, host, start), idle=idle) == own(part) + sent


def test_a_host_that_never_pauses_does_not_overrun_it():
    part, sent = get_part("lc75818"), [(0x42, n, 8) for n in range(40)]
    assert heard(part, traffic(sent, Host(half_period=160), 0)) == own(part) + sent


def test_the_tail_of_a_transfer_that_was_under_way_is_ignored():
    part, sent = get_part("lc75818"), [(0x82, 0x80_0000, 24), (0x42, 0xC1, 8)]
    *setup, tail, whole = heard(part, traffic(sent, Host(half_period=160), -5_000))
    assert (setup, tail[0], whole) == (own(part), 0xFF, sent[1])


def test_res_is_queued_and_inh_bypasses_the_queue():
    pulse, sent = [(2_000, 0), (3_000, RESET_N)], [(0x4E, 0xC1, 8)]
    rows = pulse + traffic(sent, Host(), 3_000)
    part = get_part("lc75810")
    assert heard(part, rows) == [*own(part), "reset", *sent]
    assert heard(get_part("lc75818"), pulse)[0] == "reset"
