"""A whole chip: oscillator, core and drive stage."""

from os import PathLike

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from lc758xx.fonts import Font
from lc758xx.fonts.font import check_has_rom
from lc758xx.gateware.ccb import MINIMUM_CLOCK_HZ
from lc758xx.gateware.core import Core
from lc758xx.gateware.drive import DirectDrive, Drive
from lc758xx.gateware.lines import LinesSignature
from lc758xx.gateware.oscillator import Oscillator
from lc758xx.gateware.screen.drive import ScreenDrive
from lc758xx.parts import InputError, Part, get_part
from lc758xx.parts.part import KEY_INPUTS

DEFAULT_CLOCK_HZ = 12e6
MAXIMUM_CLOCK_HZ = 500e6
DEFAULT_DRIVE = DirectDrive()
#: Whatever can follow a core: a drive stage for glass, or a screen in its place.
AnyDrive = Drive | ScreenDrive


def listens(drive: AnyDrive) -> bool:
    """Whether the chip must leave every wire of the product alone."""
    return isinstance(drive, ScreenDrive) and drive.listens


def check_clock(clock_hz: float) -> None:
    if not MINIMUM_CLOCK_HZ <= clock_hz <= MAXIMUM_CLOCK_HZ:
        raise InputError(
            f"the clock must be at least {MINIMUM_CLOCK_HZ / 1e6:g} MHz to follow the bus, "
            f"and at most {MAXIMUM_CLOCK_HZ / 1e6:g} MHz, not {clock_hz / 1e6:g} MHz"
        )


class Chip(wiring.Component):
    """Any part with any drive stage, ready for a board's I/O buffers.

    Every part has the same members. An input that the part lacks is ignored.

    Parameters
    ----------
    clock_hz:
        The rate of the ``sync`` domain.
    font:
        Replaces the character ROM of a dot-matrix part.
    drive:
        A `DirectDrive`, a `ChainDrive`, a `LadderDrive` or a `ScreenDrive`.

    Members
    -------
    ce, cl, di, osc : In(1)
        The pins of those names. Like all inputs, they may be asynchronous.
    reset_n : In(1)
        INH or RES. It rests high.
    ki : In(5)
    tick : Out(1)
        The internal oscillator's strobe. It can stand in for `osc` where that has no pin.
    do_oe : Out(1)
        1 pulls DO low; 0 lets it float.
    pins, pins_oe : Out(len(part.outputs))
        The level of each output pin, and whether to drive it; bit n is ``part.outputs[n]``. Those
        at ``drive.direct_positions(part)`` need FPGA pins.
    chain : Out(ChainSignature)
        Only with shift registers. ``drive.outputs(part)`` tells where each pin comes out.
    screen : Out(WiresSignature)
        Only with a screen.
    lines : Out(LinesSignature)
        What the core asks of the drive stage, for whatever else wants to see the picture.
    """

    def __init__(
        self,
        part: str | PathLike[str] | Part,
        *,
        clock_hz: float = DEFAULT_CLOCK_HZ,
        font: Font | None = None,
        drive: AnyDrive = DEFAULT_DRIVE,
    ) -> None:
        check_clock(clock_hz)
        if not isinstance(drive, AnyDrive):
            raise InputError(
                f"drive must be DirectDrive(), ChainDrive() or LadderDrive(), not {drive!r}"
            )
        self.part, self.clock_hz, self.drive = get_part(part), clock_hz, drive
        if clock_hz * self.part.bus_minimum_ns <= 1e9:
            raise InputError(
                f"the clock must be above {1e3 / self.part.bus_minimum_ns:g} MHz to follow the "
                f"{self.part.name.upper()}'s {self.part.bus_minimum_ns} ns pulses, "
                f"not {clock_hz / 1e6:g} MHz"
            )
        if font:
            check_has_rom(self.part)
        try:
            self._oscillator = Oscillator(clock_hz=clock_hz, tick_hz=self.part.oscillator_hz)
        except ValueError as error:
            raise InputError(str(error)) from None
        self._core = Core(self.part, font=font, pacing=drive.pacing)
        self._stage = drive.create(self.part, clock_hz=clock_hz)
        super().__init__(
            {
                **dict(self._stage.signature.members),
                "lines": Out(LinesSignature(self.part)),
                "ce": In(1),
                "cl": In(1),
                "di": In(1),
                "osc": In(1),
                "reset_n": In(1, init=1),
                "ki": In(KEY_INPUTS),
                "tick": Out(1),
                "do_oe": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.oscillator = oscillator = self._oscillator
        m.submodules.core = core = self._core
        m.submodules.drive = stage = self._stage

        m.d.comb += [
            core.tick.eq(oscillator.tick),
            self.tick.eq(oscillator.tick),
            core.ce.eq(self.ce),
            core.cl.eq(self.cl),
            core.di.eq(self.di),
            core.osc.eq(self.osc),
            core.reset_n.eq(self.reset_n),
            core.ki.eq(self.ki),
            self.do_oe.eq(0 if listens(self.drive) else core.do_oe),
            self.pins.eq(stage.pins),
            self.pins_oe.eq(stage.pins_oe),
        ]
        wiring.connect(m, core.lines, stage.lines, wiring.flipped(self.lines))
        for name in "chain", "screen":
            if name in self.signature.members:
                wiring.connect(m, getattr(stage, name), wiring.flipped(getattr(self, name)))
        return m
