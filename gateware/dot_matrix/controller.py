"""The dot-matrix controller, put together.

::

                          +-> Settings, Ports ----------------------------------> control
    transfer -> Decoder --+-> RAMWriter, BurstWriter -> CharacterGenerator -+
                          |                             AccessoryMemory ----+-> Renderer -> rows
                          +-> window ---- place ------------^      ^--------- sweep ---+
"""

from amaranth import Module, Mux, ResetInserter, Signal
from amaranth.lib.wiring import connect, flipped

from lc758xx.fonts import Font
from lc758xx.gateware.controller import Controller
from lc758xx.gateware.dot_matrix.burst_writer import BurstWriter
from lc758xx.gateware.dot_matrix.decoder import Decoder, executing
from lc758xx.gateware.dot_matrix.memories import AccessoryMemory, CharacterGenerator
from lc758xx.gateware.dot_matrix.ports import Ports
from lc758xx.gateware.dot_matrix.ram_writer import RAMWriter
from lc758xx.gateware.dot_matrix.renderer import Renderer
from lc758xx.gateware.dot_matrix.scroller import ScrollingWindow
from lc758xx.gateware.dot_matrix.settings import Settings
from lc758xx.gateware.dot_matrix.window import ShiftingWindow
from lc758xx.parts.dot_matrix import DotMatrixPart, Opcode


class DotMatrixController(Controller):
    """The LC75818, LC75816 or LC75810, with `font` in its CGROM. See `Controller`."""

    def __init__(self, part: DotMatrixPart, *, font: Font) -> None:
        self._part, self._font = part, font
        super().__init__(part)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        part, control = self._part, self.control

        # RES clears the registers and stops the bus. INH only turns the outputs off.
        if part.reset_pin == "RES":
            m.d.comb += control.bus_reset.eq(~self.reset_n)
        resettable = ResetInserter(control.bus_reset)
        # RES turns the display off by resetting SC, on the same clock as it resets the duty.
        inhibited = ~self.reset_n & ~control.bus_reset

        m.submodules.decoder = decoder = Decoder(part)
        m.submodules.settings = settings = resettable(Settings(part))
        m.submodules.writer = writer = resettable(RAMWriter(part))
        window = ScrollingWindow(part) if part.scrolls else ShiftingWindow(part)
        m.submodules.window = resettable(window)
        m.submodules.characters = characters = CharacterGenerator(part, font=self._font)
        m.submodules.accessories = accessories = AccessoryMemory(part)
        m.submodules.renderer = renderer = Renderer(part)

        connect(m, flipped(self.transfer), decoder.transfer)
        connect(
            m, decoder.instruction, settings.instruction, writer.instruction, window.instruction
        )
        connect(m, writer.dcram, characters.dcram)
        connect(m, writer.cgram, characters.cgram)
        connect(m, writer.adram, accessories.write)
        connect(m, renderer.sweep, window.sweep)
        connect(m, flipped(self.rows), renderer.rows)

        advance = Signal()
        m.d.comb += [
            advance.eq(~(characters.dcram.en | characters.cgram.en | accessories.write.en)),
            decoder.asleep.eq(settings.asleep),
            decoder.incrementing.eq(writer.incrementing),
            characters.advance.eq(advance),
            characters.address.eq(window.place.address),
            characters.x.eq(window.place.x),
            characters.y.eq(window.place.y),
            accessories.advance.eq(advance),
            accessories.address.eq(window.place.accessory_address),
            accessories.bit.eq(window.place.accessory_bit),
            renderer.advance.eq(advance),
            renderer.visible.eq(settings.visible),
            renderer.six_dots.eq(settings.six_dots),
            renderer.character_dot.eq(characters.dot),
            renderer.accessory_dot.eq(accessories.dot),
            control.display_on.eq(~inhibited & ~settings.grounded & ~settings.asleep),
            control.technique.eq(settings.technique),
            control.external_clock.eq(settings.external_clock),
            control.asleep.eq(settings.asleep),
        ]

        if isinstance(window, ScrollingWindow):
            m.d.comb += [
                window.duty.eq(settings.technique.duty),
                window.structure.eq(settings.structure),
            ]
            self._add_bursts(m, decoder, characters, accessories)
        if part.keys:
            self._add_ports(m, decoder)
        return m

    def _add_bursts(
        self,
        m: Module,
        decoder: Decoder,
        characters: CharacterGenerator,
        accessories: AccessoryMemory,
    ) -> None:
        m.submodules.bursts = bursts = BurstWriter(self._part)
        connect(m, decoder.instruction, bursts.instruction)
        connect(m, bursts.alatch, accessories.write)
        with m.If(bursts.dcram.en):
            connect(m, bursts.dcram, characters.dcram)
        with m.If(bursts.cgram.en):
            connect(m, bursts.cgram, characters.cgram)
        m.d.comb += self.control.next_byte.eq(bursts.next_byte)

    def _add_ports(self, m: Module, decoder: Decoder) -> None:
        control = self.control
        m.submodules.ports = ports = Ports(self._part)
        connect(m, decoder.instruction, ports.instruction)
        m.d.comb += [
            ports.divided.eq(Mux(control.asleep, 0, self.divided)),
            control.scan_pins.eq(ports.scan_pins),
            control.port_pins.eq(ports.port_pins),
            control.scan_enable.eq(self.reset_n & ports.configured),
            control.keys_in_reset.eq(~ports.configured),
            control.mode_set.eq(executing(decoder.instruction, Opcode.DISPLAY_ON_OFF)),
        ]
        with m.If(self.reset_n):
            m.d.comb += [
                control.scan_levels.eq(ports.scan_levels),
                control.port_levels.eq(ports.port_levels),
            ]
