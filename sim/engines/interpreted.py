"""The gateware in Amaranth's own simulator. It needs no compiler, and is slow."""

from collections import deque
from collections.abc import Callable

from amaranth import ClockDomain, Module
from amaranth.sim import Simulator, SimulatorContext

from lc758xx.fonts import Font
from lc758xx.parts import Part
from lc758xx.parts.part import tick_divisor
from lc758xx.sim.engines.harness import Harness
from lc758xx.sim.engines.packing import CLOCK_HZ, PORTS, edge_time, edges_by, unpack
from lc758xx.sim.signals import CE, POWER_ON, Change, Edges, Outputs

# How many clocks the core may stay busy: after an edge on a pin, after the end of a transfer
# (the LC75810's long writes), and for each S pin after its outputs change (fetching a row).
_PIN_CLOCKS = 5
_TRANSFER_CLOCKS = 24
_CLOCKS_PER_DOT = 1.5


class AmaranthEngine:
    """See `Engine`. Between bursts of activity, only the clocks that carry a tick are simulated."""

    def __init__(self, part: Part, *, font: Font | None = None, trace_ports: bool = False) -> None:
        self.part = part
        self.time = 0
        self._trace_ports = trace_ports
        self._divisor = tick_divisor(CLOCK_HZ, part.oscillator_hz)
        self._fetch_clocks = _TRANSFER_CLOCKS + round(_CLOCKS_PER_DOT * part.segment_count)
        self._edge = 0
        self._busy_until = _PIN_CLOCKS
        self._bus = POWER_ON
        self._osc_period = self._osc_level = self._osc_toggle = 0

        top = Module()
        top.domains.sync = self._domain = ClockDomain()
        top.submodules.harness = self._harness = Harness(part, font=font)
        self._request = self._harness.core.scanner.keys.request if part.keys else None
        self._jobs: deque[Callable[[SimulatorContext], None]] = deque()
        self._simulator = Simulator(top)
        self._simulator.add_testbench(self._serve)
        self._run(self._sample)

    async def _serve(self, context: SimulatorContext) -> None:
        # Amaranth's simulator must be the caller of a testbench, so the bench's calls are queued.
        while True:
            while self._jobs:
                self._jobs.popleft()(context)
            await context.delay(1e-9)

    def _run(self, job: Callable[[SimulatorContext], None]) -> None:
        self._jobs.append(job)
        while self._jobs:
            self._simulator.advance()

    def _sample(self, context: SimulatorContext) -> None:
        self._packed = [context.get(getattr(self._harness, name)) for name in PORTS]

    def _stay_busy(self, clocks: int) -> None:
        self._busy_until = max(self._busy_until, self._edge + clocks)

    @property
    def outputs(self) -> Outputs:
        return unpack(self.part, self._packed)

    def set_keys(self, joined: int) -> None:
        self._run(lambda context: context.set(self._harness.joined, joined))
        self._stay_busy(_PIN_CLOCKS)

    def set_external_clock(self, period: int) -> None:
        self._osc_period, self._osc_level, self._osc_toggle = period, 0, self.time + period // 2
        self._run(lambda context: context.set(self._harness.osc, 0))
        self._stay_busy(_PIN_CLOCKS)

    def play(self, edges: Edges, until: int) -> list[Change]:
        changes: list[Change] = []

        def job(context: SimulatorContext) -> None:
            for time, state in zip(edges.times.tolist(), edges.states.tolist(), strict=True):
                self._advance(context, time, changes)
                context.set(self._harness.bus, state & 0b1111)
                self._stay_busy(_TRANSFER_CLOCKS if self._bus & ~state & CE else _PIN_CLOCKS)
                self._bus = state
            self._advance(context, until, changes)

        self._run(job)
        self.time = until
        return changes

    def _advance(self, context: SimulatorContext, time: int, changes: list[Change]) -> None:
        while self._osc_period and self._osc_toggle <= time:
            self._clock_until(context, self._osc_toggle, changes)
            self._osc_level ^= 1
            self._osc_toggle += (self._osc_period + self._osc_level) // 2
            context.set(self._harness.osc, self._osc_level)
            self._stay_busy(_PIN_CLOCKS)
        self._clock_until(context, time, changes)

    def _clock_until(self, context: SimulatorContext, time: int, changes: list[Change]) -> None:
        last = edges_by(time, CLOCK_HZ)
        while True:
            busy = self._edge < self._busy_until
            edge = self._edge + (1 if busy else self._divisor - self._edge % self._divisor)
            self._edge = min(edge, last)
            if edge > last:
                return
            context.set(self._harness.tick, edge % self._divisor == 0)
            context.set(self._domain.clk, 1)
            context.set(self._domain.clk, 0)

            before = self._packed
            self._sample(context)
            changed = self._packed[:-1] != before[:-1]
            if changed:
                self._stay_busy(self._fetch_clocks)
            elif not busy and self._request is not None and context.get(self._request):
                self._stay_busy(1)  # DO follows a request on the next clock, not the next tick.
            if changed or (self._trace_ports and self._packed != before):
                changes.append(Change(edge_time(edge, CLOCK_HZ), self.outputs))
