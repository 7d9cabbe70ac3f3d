"""A chip on a workbench: a host on its bus, keys on its matrix and glass on its outputs."""

from bisect import insort
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from math import ceil, inf
from os import PathLike
from typing import Protocol

import numpy as np

from lc758xx.fonts import Font
from lc758xx.parts import InputError, Part, get_part
from lc758xx.parts.dot_matrix import GLYPH_WIDTH
from lc758xx.parts.part import DO_DELAY_NS
from lc758xx.sim.bench.analyser import Analyser
from lc758xx.sim.bench.glass import Glass
from lc758xx.sim.bench.host import ClockIdle, Host
from lc758xx.sim.bench.keys import KeyMatrix
from lc758xx.sim.bench.late_start import LateStart
from lc758xx.sim.engines import Engine, create_engine
from lc758xx.sim.engines.protocol import Skipping
from lc758xx.sim.signals import (
    CE,
    CL,
    DI,
    NO_EDGES,
    POWER_ON,
    RESET_N,
    Change,
    Edges,
    KeyRead,
    Outputs,
    Pixels,
)
from lc758xx.sim.text.panel import Panel
from lc758xx.sim.text.panel_file import load_panel
from lc758xx.sim.text.reader import NEEDS_PANEL, Reader
from lc758xx.sim.text.reading import Reading
from lc758xx.sim.traffic.diagnosis.blank import Reason
from lc758xx.sim.traffic.diagnosis.clocks import at_slowest_oscillator
from lc758xx.sim.traffic.diagnosis.log import Diagnosis
from lc758xx.support.units import NS_PER_SECOND

# Long enough for an edge to pass the gateware's synchroniser and reach its outputs.
PIN_SETTLE_NS = 2000
# Long waits are cut into steps, so that their changes never pile up in memory. After one step
# without input, a key scan is over and every observer has seen the picture.
_SETTLINGS_PER_STEP = 8


@dataclass(frozen=True)
class Shot:
    """What the glass and the ports showed at one moment."""

    #: In seconds.
    time: float
    pixels: Pixels
    #: The level of each pin that was a port, by name ("P1").
    ports: dict[str, int]
    #: If no dot is lit, why not: a `code` and a `message`.
    blank: Reason | None = None
    #: None for a segment driver that has no panel file.
    reading: Reading | None = None
    digit_width: int = GLYPH_WIDTH

    @property
    def text(self) -> str | None:
        """A character for each digit, with any lit point or colon after its digit."""
        return self.reading.text if self.reading else None

    @property
    def legends(self) -> tuple[str, ...]:
        """The names of the legends that are lit."""
        return self.reading.legends if self.reading else ()

    def shows(self, text: str) -> bool:
        """Whether the glass looks like `text`, apart from blank digits at either end."""
        if self.reading is None:
            raise InputError(NEEDS_PANEL)
        return self.reading.shows(text)


class Observer(Protocol):
    """Watches a bench. Set `needs_every_frame = False` on it to let long waits skip frames."""

    def observe(self, edges: Edges, changes: list[Change], until: int) -> None:
        """Receive one step of the simulation: its input edges and its output changes."""


class Bench:
    """One chip on any engine, driven in bus transactions or pin by pin. Times are in seconds.

    Parameters
    ----------
    part:
        A part, its name, or the path of a part file.
    engine:
        "model", "amaranth" or "compiled".
    panel:
        A segment driver's glass, which gives its shots a text: a panel file, or a shipped name.
    cl_idle:
        The level at which CL rests.
    half_period:
        The length of each CL pulse in a write. Reads also wait for DO's longest delay.
    diodes:
        Whether each key has a diode. Without them, three keys can look like four.
    three_line:
        Join DI and DO, so that the chip can pull the host's data low.
    trace_ports:
        Tell observers of every edge of a clock output, which is slow.
    """

    def __init__(
        self,
        part: str | PathLike[str] | Part,
        engine: str | Engine = "model",
        *,
        font: Font | None = None,
        panel: str | PathLike[str] | Panel | None = None,
        cl_idle: ClockIdle = "low",
        half_period: float = 500e-9,
        diodes: bool = True,
        three_line: bool = False,
        trace_ports: bool = False,
    ) -> None:
        self.part = get_part(part)
        if panel is not None and not isinstance(panel, Panel):
            panel = load_panel(panel, self.part)
        self.reader = Reader(self.part, font, panel)
        if isinstance(engine, str):
            engine = create_engine(engine, self.part, font=font, trace_ports=trace_ports)
        self.engine = engine
        self.glass = Glass(self.part, engine.outputs)
        self.analyser = Analyser(self.part)
        self.observers: list[Observer] = []
        self._host = Host(cl_idle=cl_idle, half_period=round(half_period * NS_PER_SECOND))
        self._matrix = KeyMatrix(diodes=diodes)
        self._three_line = three_line
        self._bus = POWER_ON
        #: DI's mask while the host has released a 3-line bus and the chip pulls it low.
        self._di_held_low = 0
        self._external_hz = 0.0
        self._alarms: list[tuple[int, Callable[[], None]]] = []

    @property
    def time(self) -> float:
        return self.engine.time / NS_PER_SECOND

    @property
    def now(self) -> int:
        """`time` in nanoseconds."""
        return self.engine.time

    @property
    def outputs(self) -> Outputs:
        return self.engine.outputs

    @property
    def bus(self) -> int:
        """The levels that the host drives now, as a bus state."""
        return self._bus

    @property
    def external_hz(self) -> float:
        """The frequency of the clock on OSC; 0 for none."""
        return self._external_hz

    @property
    def execution_time(self) -> float:
        """Long enough for any instruction, on the slowest oscillator and on the clock at OSC."""
        typical = self.part.longest_execution_us
        return max(at_slowest_oscillator(self.part, typical), typical * self._slowdown) * 1e-6

    @property
    def settling_time(self) -> float:
        """A write needs up to a slot and a half to reach the lines, and the glass then a frame."""
        frame = self.part.longest_frame_ticks
        ticks = frame + 3 * ceil(frame / max(self.part.duties))
        return ticks / self.part.oscillator_hz * self._slowdown

    @property
    def pressed(self) -> int:
        """The keys that are held down; bit n - 1 is KDn."""
        return self._matrix.closed

    @property
    def do(self) -> int:
        """The level on DO, with its pull-up. While CE is low, 0 asks for a key read."""
        return int(not self.outputs.do_low)

    @property
    def ports(self) -> dict[str, int]:
        outputs = self.outputs
        pins = enumerate(self.part.positions("port"), start=1)
        return {f"P{n}": outputs.active >> pin & 1 for n, pin in pins if outputs.port >> pin & 1}

    @property
    def warnings(self) -> list[Diagnosis]:
        """What is wrong with the traffic so far, each with a time, a code and a message."""
        return self.analyser.warnings

    def watch(self, observer: Observer) -> None:
        """Tell `observer` of every step from now on."""
        self.observers.append(observer)

    def level(self, name: str) -> float:
        """The level of an output pin ("COM1", "KS6"), as a fraction of its supply."""
        for position, pin in enumerate(self.part.outputs):
            if name.upper() in pin.names:
                return self.outputs.level(position)
        raise InputError(f"the {self.part.name.upper()} has no output pin {name!r}")

    def play(self, edges: Edges, until: int) -> list[Change]:
        """Apply raw edges and run to `until` ns. Everything else here goes through this."""
        changes = []
        while self._alarms and self._alarms[0][0] <= until:
            time, action = self._alarms.pop(0)
            earlier, edges = edges.split(time)
            changes += self._step(earlier, time)
            action()
        return changes + self._step(edges, until)

    def advance(self, edges: Edges, until: int) -> None:
        """As `play`, for long times. Repeated frames are skipped, with the same result."""
        step, quiet = _SETTLINGS_PER_STEP * self._settling_ns, False
        while until > self.now + step:
            if quiet:
                inputs = [*edges.times[:1].tolist(), *(time for time, _ in self._alarms[:1])]
                self._skip(min([until, *inputs]) - step)
            earlier, edges = edges.split(self.now + step)
            self.play(earlier, self.now + step)
            quiet = not len(earlier.times)
        self.play(edges, until)

    def at(self, time: int, action: Callable[[], None]) -> None:
        """Call `action` at `time` ns, even within a transfer. It must not advance the time."""
        if time < self.now:
            raise ValueError(f"{time} ns has passed")
        insort(self._alarms, (time, action), key=lambda alarm: alarm[0])

    def restart_time(self) -> None:
        """Let the glass settle, then restart the time at 0. The traffic so far becomes a set-up."""
        if self.observers or self._alarms:
            raise ValueError("time can restart only before anything watches the bench")
        self.wait(self.settling_time)
        self.glass.restart_time(self.now)
        self.analyser.restart_time()
        self.engine = LateStart(self.engine)

    def wait(self, seconds: float) -> None:
        if not 0 <= seconds < inf:
            raise InputError(f"cannot wait for {seconds!r} seconds")
        if ns := round(seconds * NS_PER_SECOND):
            self.advance(NO_EDGES, self.now + ns)

    def write(self, *transfers: bytes | Iterable[bytes], address: int | None = None) -> None:
        """Send each transfer in turn, and leave each its execution time.

        A transfer is its data bytes in wire order. `address` defaults to the part's own.
        """
        listed = [
            data
            for item in transfers
            for data in ([item] if isinstance(item, bytes | bytearray) else item)
        ]
        for data in listed:
            if not isinstance(data, bytes | bytearray):
                raise InputError(f"a transfer is bytes, not {data!r}")
        for data in listed:
            self.write_bits(int.from_bytes(data, "little"), 8 * len(data), address=address)
            self.wait(self.execution_time)

    def write_bits(self, data: int, bits: int, *, address: int | None = None) -> None:
        """Send any number of bits, least significant first, and leave no execution time."""
        address = self.part.write_address if address is None else address
        self._send(self._host, address, data, bits)

    def read_keys(self, *, clocks: int = 32, address: int | None = None) -> KeyRead:
        """Read the key data, whether or not DO asks for it."""
        if self.part.keys is None:
            raise InputError(f"the {self.part.name.upper()} has no keys to read")
        address = self.part.keys.read_address if address is None else address
        host = replace(self._host, half_period=max(self._host.half_period, DO_DELAY_NS))
        released = (1 << clocks) - 1 if self._three_line else 0
        low_before = self.outputs.do_low
        edges, changes = self._send(host, address, released, clocks)

        low = np.array([low_before, *(change.outputs.do_low for change in changes)])
        rises = np.flatnonzero(np.diff((edges.states & CL).astype(int)) > 0) + 1
        rises = rises[edges.states[rises] & CE > 0]
        samples = low[np.searchsorted([change.time for change in changes], edges.times[rises])]
        raw = sum(1 << bit for bit, is_low in enumerate(samples) if not is_low)
        end = int(edges.times[-1]) / NS_PER_SECOND
        return KeyRead.from_do(end, raw, cl_idle_high=host.cl_idle == "high")

    def press(self, *keys: int) -> None:
        """Hold keys down, by the n of KDn."""
        self._set_keys(keys, closed=True)

    def release(self, *keys: int) -> None:
        self._set_keys(keys, closed=False)

    def set_pin(self, name: str, level: int) -> None:
        """Set one input, and let 2 us pass: enough for any pulse, and for DO to follow."""
        self._drive({name: level}, self.now, self.now + PIN_SETTLE_NS)

    def set_pins(self, time: float, **levels: int) -> None:
        """Run to `time`, then set these inputs together, as in ``set_pins(1e-3, ce=1, cl=0)``."""
        if not (0 <= time < inf and (ns := round(time * NS_PER_SECOND)) >= self.now):
            raise InputError(f"cannot set pins at {time!r} s; the time is already {self.time} s")
        self._drive(levels, ns, ns)

    def set_external_clock(self, hz: float) -> None:
        """Feed the OSC pin a clock, or stop it with 0."""
        if not self.part.has_external_clock:
            raise InputError(f"the {self.part.name.upper()} takes no external clock")
        if hz and not 1e3 <= hz <= 2e6:
            raise InputError(f"an external clock of {hz:g} Hz is outside 1 kHz to 2 MHz")
        self._external_hz = hz
        self.analyser.set_external_clock(self.engine.time, hz)
        self.engine.set_external_clock(round(NS_PER_SECOND / hz) if hz else 0)

    def shot(self) -> Shot:
        """Let the glass settle, and take its picture."""
        self.wait(self.settling_time)
        return self.look()

    def look(self) -> Shot:
        """The glass's last whole frame. No time passes."""
        pixels, blank = self.glass.pixels(), None
        if not any("1" in row for row in pixels):
            blank = self.analyser.why_blank(self.now, settling=self._settling_ns)
        width = self.analyser.digit_width_at(self.now)
        return Shot(self.time, pixels, self.ports, blank, self.reader.read(pixels, width), width)

    @property
    def _settling_ns(self) -> int:
        return round(self.settling_time * NS_PER_SECOND)

    @property
    def _slowdown(self) -> float:
        """How much slower than its typical oscillator the chip may be running."""
        return max(1, self.part.oscillator_hz / self._external_hz) if self._external_hz else 1

    def _drive(self, levels: Mapping[str, int], time: int, until: int) -> None:
        pins = {"CE": CE, "CL": CL, "DI": DI, self.part.reset_pin: RESET_N}
        state = self._bus | self._di_held_low
        for name, level in levels.items():
            if not (mask := pins.get(name.upper())):
                raise InputError(
                    f"the {self.part.name.upper()} has no {name.upper()} pin to set; "
                    f"it has {', '.join(filter(None, pins))}"
                )
            state = state | mask if level else state & ~mask
        self.advance(NO_EDGES, time)
        self._di_held_low = state & DI if self._three_line and self.outputs.do_low else 0
        state &= ~self._di_held_low
        edge = Edges(np.array([time]), np.array([state], np.uint8))
        self.play(NO_EDGES if state == self._bus else edge, until)

    def _step(self, edges: Edges, until: int) -> list[Change]:
        changes = self.engine.play(edges, until)
        if len(edges.states):
            self._bus = int(edges.states[-1])
        self.glass.watch(changes)
        for observer in (self.analyser, *self.observers):
            observer.observe(edges, changes, until)
        return changes

    def _skip(self, until: int) -> None:
        watched = any(getattr(each, "needs_every_frame", True) for each in self.observers)
        if until > self.now and not watched and isinstance(self.engine, Skipping):
            self.engine.skip(until)

    def _set_keys(self, keys: Iterable[int], *, closed: bool) -> None:
        if self.part.keys is None:
            raise InputError(f"the {self.part.name.upper()} has no keys")
        self._matrix.set(keys, closed=closed)
        self.engine.set_keys(self._matrix.joined)

    def _send(self, host: Host, address: int, data: int, bits: int) -> tuple[Edges, list[Change]]:
        if not 0 <= address <= 0xFF:
            raise InputError(f"an address must fit in 8 bits, and {address} does not")
        edges = host.transfer(address, data, bits, start=self.engine.time, rest=self._bus & RESET_N)
        end, self._di_held_low = int(edges.times[-1]) + PIN_SETTLE_NS, 0
        if not self._three_line:
            return edges, self.play(edges, end)
        changes = []
        for index, until in enumerate([*edges.times[1:].tolist(), end]):
            if self.outputs.do_low:
                edges.states[index] &= ~np.uint8(DI)
            step = slice(index, index + 1)
            changes += self.play(Edges(edges.times[step], edges.states[step]), until)
        return edges, changes
