"""The segment driver's controller.

There are no instructions. The host sends the whole picture in a few transfers of equal length,
and the last bits of each, the direction data DD, say which one it is. A part with only one
transfer has no DD. Control bits fill the positions that the display data leaves free.
"""

from collections.abc import Callable
from typing import Any

from amaranth import C, Cat, Module, Mux, Signal, Value
from amaranth.lib.wiring import connect, flipped

from lc758xx.gateware.controller import Controller
from lc758xx.gateware.idioms import lookup
from lc758xx.gateware.segment.latches import DisplayLatches, locate
from lc758xx.parts import SegmentPart
from lc758xx.parts.segment import ClockPin, Setting, TransferLayout


class SegmentController(Controller):
    """Any part that a part file describes. See `Controller`."""

    def __init__(self, part: SegmentPart) -> None:
        self._part = part
        self._control_bits = {name: Signal(name=name) for s in part.settings for name in s.bits}
        #: By duty, the level of each pin while it serves as a port. Where control bits choose the
        #: duty, it can change without the ports' bits being sent again, so each duty has its own
        #: register.
        shared = Signal(len(part.positions("port")), name="port_bits")
        self._port_bits = {
            duty: Signal.like(shared, name=f"port_bits_{duty}") if part.duty.bits else shared
            for duty in part.duties
        }
        super().__init__(part)

    def _value(self, setting: Setting[Any], encode: Callable[[Any], Any] = int) -> Value:
        """The row of a setting's table that its control bits choose."""
        code = Cat(self._control_bits[name] for name in setting.bits)
        return lookup(map(encode, setting.values), code)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        part, control = self._part, self.control

        m.submodules.latches = latches = DisplayLatches(part)
        connect(m, flipped(self.rows), latches.rows)
        in_reset = ~self._receive(m, latches) | ~self.reset_n

        m.d.comb += [
            latches.duty.eq(control.technique.duty),
            latches.blank.eq(self._value(part.blank)),
            control.asleep.eq(self._value(part.mode, lambda mode: int(mode.asleep))),
            control.display_on.eq(~in_reset & ~control.asleep),
            control.external_clock.eq(self._value(part.external_clock)),
            control.scan_enable.eq(~in_reset & (self._value(part.scan_disabled) == 0)),
            control.keys_in_reset.eq(in_reset),
        ]
        self._share_pins(m, in_reset)
        self._follow_three_line_bus(m)
        return m

    def _receive(self, m: Module, latches: DisplayLatches) -> Value:
        """Store transfers. Returns whether the power-on reset is over."""
        part, transfer, technique = self._part, self.transfer, self.control.technique

        duty_of_dd = Signal.like(technique.duty)
        duty = self._value(part.duty, part.duties.index) if part.duty.bits else duty_of_dd
        m.d.comb += [
            latches.register.eq(transfer.data),
            technique.duty.eq(duty),
            technique.rate.eq(Cat(self._control_bits[name] for name in part.frame_ticks.bits)),
            technique.bias.eq(self._value(part.bias, part.biases.index)),
            technique.contrast.eq(self._value(part.contrast, part.contrasts.index)),
        ]

        seen = Signal(len(part.dds))
        # The length stops counting when the register is full.
        if part.takes_short_transfers:
            enough = transfer.length >= part.shortest_transfer_bits
        else:
            enough = transfer.length == part.register_bits
        received = transfer.done & enough & (transfer.address == part.write_address)
        with m.Switch(transfer.data[part.register_bits - len(part.dds[0]) :]):
            for index, dd in enumerate(part.dds):
                layouts = [layout for layout in part.transfers if layout.dd == dd]
                # A pattern starts with its highest bit, which is the last on the wire.
                with m.Case(dd[::-1]):
                    m.d.comb += [latches.store.eq(received), latches.index.eq(index)]
                    if not set(part.mode.bits).isdisjoint(layouts[0].bits):
                        m.d.comb += self.control.mode_set.eq(received)
                    with m.If(received):
                        m.d.sync += seen[index].eq(1)
                        m.d.sync += duty_of_dd.eq(part.duties.index(layouts[0].duty))
                        for layout in layouts:
                            for register, position in self._carried_by(layout):
                                m.d.sync += register.eq(transfer.data[position])

        if not part.has_power_on_reset:
            return C(1)
        # Until all the compulsory transfers of one duty have come, part of the picture would be
        # random.
        sets = [
            Cat(seen[part.dds.index(t.dd)] for t in part.transfers_at(n) if not t.optional)
            for n in part.duties
        ]
        if not part.duty.bits:
            return Cat(transfers.all() for transfers in sets).any()
        # The duties share their DDs here, so only the chosen one's set counts.
        over, was_over = Signal(), Signal()
        m.d.comb += over.eq(was_over | lookup((transfers.all() for transfers in sets), duty))
        m.d.sync += was_over.eq(over)
        return over

    def _carried_by(self, layout: TransferLayout) -> list[tuple[Value, int]]:
        """The registers that a transfer sets, each with the position of its bit."""
        part = self._part
        carried = [
            (self._control_bits[name], position)
            for position, name in enumerate(layout.bits)
            if name in self._control_bits
        ]
        for pin in part.outputs:
            if pin.port and pin.segment and pin.port != part.clock_port:
                place = locate(part, duty=layout.duty, segment=pin.segment, common=1)
                if place and part.dds[place[0]] == layout.dd:
                    carried.append((self._port_bits[layout.duty][pin.port - 1], place[1]))
        return carried

    def _share_pins(self, m: Module, in_reset: Value) -> None:
        part, control = self._part, self.control

        with m.If(in_reset):
            dedicated = (pin.scan for pin in part.outputs if pin.scan and not pin.segment)
            m.d.comb += [
                control.scan_pins.eq(sum(1 << line - 1 for line in dedicated)),
                control.scan_levels.eq(part.reset_scan_lines),
            ]
        with m.Else():
            m.d.comb += [
                control.scan_pins.eq(self._value(part.scan_segments, lambda count: -1 << count)),
                control.scan_levels.eq(self._value(part.mode, lambda mode: mode.scan_lines)),
                control.port_pins.eq(self._value(part.port_count, lambda count: (1 << count) - 1)),
                control.port_levels.eq(self._value(part.duty, self._port_bits.get)),
            ]

        if part.clock_port:
            levels = {
                ClockPin.LOW: 0,
                ClockPin.HIGH: 1,
                ClockPin.CLOCK: self.divided[0] & ~control.asleep,
                ClockPin.SEGMENT: 0,
            }
            is_port = self._value(part.clock_pin, lambda use: int(use != ClockPin.SEGMENT))
            level = self._value(part.clock_pin, levels.get)
            m.d.comb += [
                control.port_pins[part.clock_port - 1].eq(in_reset | is_port),
                control.port_levels[part.clock_port - 1].eq(Mux(in_reset, 0, level)),
            ]

    def _follow_three_line_bus(self, m: Module) -> None:
        """With DI and DO on one wire, the host must mute DO before it can send.

        The start command does that. It goes to address 00H, which gets through even while DO is
        low. The commands' bits are assumed, so every byte but the stop command counts as a start
        command. A host that uses a different one then still works.
        """
        part, transfer, muted = self._part, self.transfer, self.control.do_muted
        if part.three_line_bus is None or part.keys is None:
            return
        address, _, stop = part.three_line_bus
        with m.If(transfer.done & (transfer.address == address) & (transfer.length >= 8)):
            m.d.sync += muted.eq(transfer.data[-8:] != stop)
        with m.If(transfer.done & (transfer.address == part.keys.read_address)):
            m.d.sync += muted.eq(0)
