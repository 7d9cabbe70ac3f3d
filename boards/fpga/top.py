"""The top level: a chip, its I/O buffers, and the aids for bring-up."""

from typing import Any

from amaranth import Elaboratable, Module
from amaranth.build import Attrs, Pins, Resource
from amaranth.lib import io, wiring

from lc758xx.boards.fpga.extras import Extras
from lc758xx.boards.fpga.plan import Plan
from lc758xx.boards.fpga.signals import PinSignal, Role
from lc758xx.gateware.bringup.mirror import Mirror
from lc758xx.gateware.bringup.player import Player
from lc758xx.gateware.bringup.setup_queue import SetupQueue
from lc758xx.gateware.bringup.walker import Walker
from lc758xx.gateware.chip import Chip
from lc758xx.gateware.drive import ChainDrive
from lc758xx.gateware.screen.drive import SCREEN_WIRES
from lc758xx.sim.traffic.walk import Walk
from lc758xx.support.units import NS_PER_SECOND

_HOST_INPUTS = (Role.BUS, Role.RESET, Role.OSC)


class Top(Elaboratable):
    """A chip on the pins of `plan`. A self-test takes the host's place.

    Of the inputs that have no pin, INH and RES are high and KI is low. OSC gets the internal
    oscillator, so that firmware which selects the external clock still shows a picture.
    """

    def __init__(self, plan: Plan, extras: Extras) -> None:
        part, clock_hz, self_test = plan.part, plan.board.clock_hz, extras.self_test
        self._plan = plan
        self._chip = Chip(part, clock_hz=clock_hz, font=extras.font, drive=plan.drive)
        self._mirror = Mirror(part, clock_hz=clock_hz) if extras.mirror else None
        self._player: Player | Walker | None = None
        self._queue: SetupQueue | None = None
        if isinstance(self_test, Walk):
            step = self_test.step_ns / NS_PER_SECOND
            self._player = Walker(part, self_test.transfers, step_seconds=step, clock_hz=clock_hz)
        elif self_test:
            self._player = Player(part, self_test, clock_hz=clock_hz)
        elif extras.setup:
            self._queue = SetupQueue(part, [(each.data, each.bits) for each in extras.setup.writes])
        self._wired = {
            signal: pin.fpga
            for signal, pin in plan.pins.items()
            if pin and not (self_test and signal.role in _HOST_INPUTS)
        }

    @property
    def resources(self) -> list[Resource]:
        resources = []
        for signal, pin in self._wired.items():
            direction = "i" if signal.role in (*_HOST_INPUTS, Role.KEY_INPUT) else "o"
            # These two are often left open.
            pull_up = int(signal.role in (Role.RESET, Role.OSC))
            attrs = Attrs(IO_STANDARD="SB_LVCMOS", PULLUP=pull_up)
            resources.append(Resource(_resource_name(signal), 0, Pins(pin, dir=direction), attrs))
        if self._mirror:
            resources.append(Resource("mirror", 0, Pins(self._plan.board.serial_pin, dir="o")))
        return resources

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.chip = chip = self._chip

        for signal in self._wired:
            name = _resource_name(signal)
            m.submodules[name] = self._buffer(m, signal, platform.request(name, dir="-"))

        if not any(signal.role is Role.OSC for signal in self._wired):
            m.d.comb += chip.osc.eq(chip.tick)
        if self._queue:
            m.submodules.setup = queue = self._queue
            for name in queue.chip.signature.members:
                m.d.comb += getattr(chip, name).eq(getattr(queue.chip, name))
        if self._player:
            m.submodules.player = player = self._player
            m.d.comb += [chip.ce.eq(player.ce), chip.cl.eq(player.cl), chip.di.eq(player.di)]
        if self._mirror:
            m.submodules.mirror = mirror = self._mirror
            m.submodules.serial = serial = io.Buffer("o", platform.request("mirror", dir="-"))
            wiring.connect(m, chip.lines, mirror.lines)
            m.d.comb += serial.o.eq(mirror.tx)
        return m

    def _buffer(self, m: Module, signal: PinSignal, port: io.PortLike) -> Elaboratable:
        chip, queue = self._chip, self._queue
        if signal.name in SCREEN_WIRES:
            # An I/O cell's flip-flop would start at 0, and so pulse CS and reset.
            buffer = io.Buffer("o", port)
            m.d.comb += buffer.o.eq(getattr(chip.screen, SCREEN_WIRES[signal.name]))
            return buffer
        if signal.role is Role.CHAIN:
            return self._chain_buffer(m, signal, port)
        if signal.role is Role.OUTPUT:
            # The I/O cells' own flip-flops switch together. Skew between lines is DC on the glass.
            buffer = io.FFBuffer("o", port)
            index = signal.index
            m.d.comb += [buffer.o.eq(chip.pins[index]), buffer.oe.eq(chip.pins_oe[index])]
        elif signal.role is Role.DO:
            buffer = io.Buffer("o", port)
            m.d.comb += [buffer.o.eq(0), buffer.oe.eq(chip.do_oe & (queue.live if queue else 1))]
        else:
            buffer = io.Buffer("i", port)
            if signal.role is Role.KEY_INPUT:
                m.d.comb += chip.ki[signal.index].eq(buffer.i)
            elif signal.role is Role.OSC:
                m.d.comb += chip.osc.eq(buffer.i)
            else:
                member = "reset_n" if signal.role is Role.RESET else signal.name.lower()
                m.d.comb += getattr(queue.host if queue else chip, member).eq(buffer.i)
        return buffer

    def _chain_buffer(self, m: Module, signal: PinSignal, port: io.PortLike) -> Elaboratable:
        chip, chain, drive = self._chip, self._chip.chain, self._plan.drive
        assert isinstance(drive, ChainDrive)
        # A DDR output can glitch where its level changes. At the full rate that is only after the
        # latch has closed, but at a lower rate it would add shifts.
        if signal.name == "SHIFT" and drive.shift_clocks(chip.part, chip.clock_hz) == 1:
            buffer = io.DDRBuffer("o", port)
            m.d.comb += [buffer.o[half].eq(chain.clock[half]) for half in range(2)]
        elif signal.name == "ENABLE":
            # An I/O cell's flip-flop starts at 0, which would switch an active-low OE on until
            # the clock runs. So this wire gets its clock of delay before the inversion.
            buffer = io.Buffer("o", ~port if drive.register.enable_active_low else port)
            m.d.sync += buffer.o.eq(chain.enable)
        else:
            buffer = io.FFBuffer("o", port)
            levels = dict(zip(drive.wires(chip.part), drive.wire_levels(chain), strict=True))
            m.d.comb += buffer.o.eq(levels[signal.name])
        return buffer


def _resource_name(signal: PinSignal) -> str:
    return "_".join(signal.names).lower()
