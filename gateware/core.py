"""The logic of a whole chip, from its input pins to the levels that its outputs want.

::

    CE CL DI -> CCBPort -> controller -> Sequencer -> PinRouter -> lines
                   |           |                         ^
          DO <- KeyPort <- KeyScanner <- KI              | KS

Only the controller differs between the two families: it decodes the transfers.
"""

from amaranth import Module, ResetInserter
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from lc758xx.fonts import Font, default_font
from lc758xx.gateware.ccb import CCBPort
from lc758xx.gateware.dot_matrix.controller import DotMatrixController
from lc758xx.gateware.idioms import synchronized
from lc758xx.gateware.key_port import KeyPort
from lc758xx.gateware.key_scanner import KeyScanner
from lc758xx.gateware.lines import LinesSignature
from lc758xx.gateware.oscillator import ClockSelector
from lc758xx.gateware.pacing import DATASHEET_PACING, Pacing
from lc758xx.gateware.pin_router import PinRouter
from lc758xx.gateware.segment.controller import SegmentController
from lc758xx.gateware.sequencer import Sequencer
from lc758xx.parts import DotMatrixPart, Part, SegmentPart
from lc758xx.parts.part import KEY_INPUTS


class Core(wiring.Component):
    """Any of the parts, without its internal oscillator and its drive stage.

    A row of dots takes about one clock a dot to fetch, and must be ready within half a slot.
    Five clocks to a tick are enough for every shipped part.

    Members
    -------
    ce, cl, di, osc : In(1)
    ki : In(5)
    reset_n : In(1)
        The pins, asynchronous. `reset_n` is INH or RES. A pin that the part lacks is ignored.
    tick : In(1)
        The internal oscillator.
    do_oe : Out(1)
        1 pulls DO low.
    lines : Out(LinesSignature)
    """

    def __init__(
        self, part: Part, *, font: Font | None = None, pacing: Pacing = DATASHEET_PACING
    ) -> None:
        self.part, self._pacing = part, pacing
        short = isinstance(part, SegmentPart) and part.takes_short_transfers
        self.port = CCBPort(
            register_bits=part.register_bits,
            only_for=part.write_address if short else None,
            power_on_address=part.power_on_address,
        )
        self.controller: DotMatrixController | SegmentController
        if isinstance(part, DotMatrixPart):
            self.controller = DotMatrixController(part, font=font or default_font())
        elif isinstance(part, SegmentPart):
            self.controller = SegmentController(part)
        else:
            raise TypeError(f"part must be a DotMatrixPart or a SegmentPart, not {part!r}")
        self.sequencer = Sequencer(part, pacing)
        if part.keys:
            self.scanner = KeyScanner(part.keys)
            self.key_port = KeyPort(
                read_address=part.keys.read_address, register_bits=part.register_bits
            )
        super().__init__(
            {
                "ce": In(1),
                "cl": In(1),
                "di": In(1),
                "reset_n": In(1, init=1),
                "osc": In(1),
                "ki": In(KEY_INPUTS),
                "tick": In(1),
                "do_oe": Out(1),
                "lines": Out(LinesSignature(part)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        part, port, controller = self.part, self.port, self.controller
        control = controller.control

        m.submodules.port = ResetInserter(control.bus_reset)(port)
        m.submodules.controller = controller
        m.submodules.clock = clock = ClockSelector()
        m.submodules.sequencer = sequencer = self.sequencer
        m.submodules.router = router = PinRouter(part)

        connect(m, port.transfer, controller.transfer)
        connect(m, sequencer.renderer, controller.rows)
        connect(m, sequencer.slot, router.slot)
        connect(m, router.lines, flipped(self.lines))

        m.d.comb += [
            port.ce.eq(self.ce),
            port.cl.eq(self.cl),
            port.di.eq(self.di),
            port.next_byte.eq(control.next_byte),
            clock.internal_tick.eq(self.tick),
            clock.osc.eq(self.osc),
            clock.external.eq(control.external_clock),
            clock.driving.eq(control.display_on),
            controller.divided.eq(clock.divided),
            sequencer.tick.eq(self.tick if self._pacing.steady else clock.frame_tick),
            sequencer.driving.eq(control.display_on & ~(clock.stopped & self._pacing.needs_clock)),
            sequencer.technique.eq(control.technique),
            router.driving.eq(sequencer.running),
            router.port.claimed.eq(control.port_pins),
            router.port.level.eq(control.port_levels),
        ]
        if part.reset_pin:
            m.d.comb += controller.reset_n.eq(synchronized(m, self.reset_n, init=1))

        if part.keys:
            m.submodules.scanner = scanner = self.scanner
            m.submodules.key_port = key_port = self.key_port
            connect(m, port.transfer, key_port.transfer)
            connect(m, scanner.keys, key_port.keys)
            m.d.comb += [
                scanner.tick.eq(clock.tick),
                scanner.enable.eq(control.scan_enable),
                scanner.standby.eq(control.scan_levels & control.scan_pins),
                scanner.ki.eq(self.ki),
                scanner.asleep.eq(control.asleep),
                scanner.mode_set.eq(control.mode_set),
                router.scan.claimed.eq(control.scan_pins),
                router.scan.level.eq(scanner.ks),
                key_port.asleep.eq(scanner.acknowledges_sleep),
                key_port.in_reset.eq(control.keys_in_reset),
                key_port.muted.eq(control.do_muted | ~control.scan_enable),
                self.do_oe.eq(key_port.do_oe),
            ]

        return m
