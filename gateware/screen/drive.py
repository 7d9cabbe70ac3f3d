"""A screen in the drive stage's place."""

from dataclasses import dataclass, field
from functools import cached_property
from math import ceil, log2
from typing import Any

from amaranth import C, Cat, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.drive.shifter import ChainLayout, ChainOutput
from lc758xx.gateware.idioms import lookup, mask_of
from lc758xx.gateware.lines import LinesSignature
from lc758xx.gateware.pacing import Pacing
from lc758xx.gateware.picture import Picture
from lc758xx.gateware.screen.artwork import Artwork
from lc758xx.gateware.screen.link import Link, WiresSignature
from lc758xx.gateware.screen.modules import Screen
from lc758xx.gateware.screen.program import assemble
from lc758xx.gateware.screen.raster import Raster
from lc758xx.gateware.screen.strips import Tables, pack
from lc758xx.parts import Part

Colour = tuple[int, int, int]
WHITE, BLACK = (255, 255, 255), (0, 0, 0)
#: The FPGA signals of `WiresSignature`'s members.
SCREEN_WIRES = {
    "SCREEN_CLK": "clk",
    "SCREEN_DATA": "data",
    "SCREEN_CS": "cs_n",
    "SCREEN_DC": "dc",
    "SCREEN_RESET": "reset_n",
}

# No glass sets the pace, so rows come quickly. A slot still holds one of the mirror's packets.
_FRAME_SECONDS = 3.2e-3
#: Every wait and every clock pulse allows for a clock that is this much too fast.
_CLOCK_TOLERANCE = 0.1
_BEAT_SECONDS = 1e-3
#: A picture that has stood still for so many moves is dimmed, to this share of its brightness.
_MOVES_UNTIL_DIM, _DIM = 15, 0.4


@dataclass(frozen=True, kw_only=True, eq=False)
class ScreenDrive:
    """Settings for a screen. It has the methods that every drive stage's settings have."""

    screen: Screen
    artwork: Artwork = field(repr=False)
    #: As a share of the screen's highest, while the host asks for full contrast.
    brightness: float = 1
    #: Only a TFT has them.
    lit: Colour = WHITE
    dark: Colour = BLACK
    #: Move the picture now and then, and dim it while it stands still.
    guards_burn_in: bool = True
    #: Leave DO, the key lines and the ports to a chip that still works.
    listens: bool = False
    #: The positions in ``part.outputs`` of the KS lines and ports that get pins; by default all.
    direct: tuple[int, ...] | None = None
    #: About how often the set-up is sent again, and how often the picture moves.
    refresh_seconds: float = 1
    move_seconds: float = 60

    @cached_property
    def tables(self) -> Tables:
        return pack(self.artwork, self.screen)

    @property
    def pacing(self) -> Pacing:
        return Pacing(frame_seconds=_FRAME_SECONDS)

    def colour(self, share: float) -> Colour:
        """A lit pixel of a TFT, at a share of the brightness."""
        ends = zip(self.dark, self.lit, strict=True)
        red, green, blue = (round(a + (b - a) * share * self.brightness) for a, b in ends)
        return red, green, blue

    def direct_positions(self, part: Part) -> tuple[int, ...]:
        if self.listens:
            return ()
        every = sorted({*part.positions("scan"), *part.positions("port")})
        return tuple(every) if self.direct is None else self.direct

    def layout(self, part: Part) -> ChainLayout:
        return ()

    def outputs(self, part: Part) -> dict[int, ChainOutput]:
        return {}

    def register_count(self, part: Part) -> int:
        return 0

    def wires(self, part: Part) -> tuple[str, ...]:
        return tuple(SCREEN_WIRES)

    def ports(self, chip: Any) -> dict[str, Value]:
        return {f"screen_{name}": getattr(chip.screen, name) for name in SCREEN_WIRES.values()}

    def summary(self, part: Part) -> str:
        return f"a screen of {self.screen.width} x {self.screen.height} ({self.screen.controller})"

    def usage_notes(self, part: Part) -> list[str]:
        return [f"The screen_ ports go to {self.summary(part)}, set for 4-wire SPI."]

    def create(self, part: Part, *, clock_hz: float) -> "ScreenStage":
        return ScreenStage(part, self, clock_hz=clock_hz)


def rgb565(colour: Colour) -> int:
    red, green, blue = colour
    return red >> 3 << 11 | green >> 2 << 5 | blue >> 3


class ScreenStage(wiring.Component):
    """Sends the picture to a screen, again and again.

    Members
    -------
    lines : In(LinesSignature)
    screen : Out(WiresSignature)
    pins, pins_oe : Out(len(part.outputs))
        As on `DirectStage`, but a pin is low, or floats if it can scan keys, while it is a segment.
    """

    def __init__(self, part: Part, drive: ScreenDrive, *, clock_hz: float) -> None:
        self._part, self._drive, self._clock_hz = part, drive, clock_hz
        super().__init__(
            {
                "lines": In(LinesSignature(part)),
                "screen": Out(WiresSignature()),
                "pins": Out(len(part.outputs)),
                "pins_oe": Out(len(part.outputs)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        part, drive, lines, screen = self._part, self._drive, self.lines, self._drive.screen
        fastest_hz = self._clock_hz * (1 + _CLOCK_TOLERANCE)

        # One counter gives every period, each as the nearest power of two of clocks.
        periods = _BEAT_SECONDS, drive.refresh_seconds, drive.move_seconds
        beat_bits, refresh_bits, move_bits = (round(log2(s * self._clock_hz)) for s in periods)
        time = Signal(max(refresh_bits, move_bits) + 2)
        m.d.sync += time.eq(time + 1)

        m.submodules.picture = picture = Picture(part)
        m.submodules.raster = raster = Raster(drive.tables)
        m.submodules.link = link = Link(
            assemble(screen, beat_ms=2**beat_bits / fastest_hz * 1e3),
            depth=screen.depth,
            half_clocks=ceil(screen.half_clock_ns * 1e-9 * fastest_hz),
        )
        wiring.connect(m, wiring.flipped(lines), picture.lines)
        wiring.connect(m, raster.pixels, link.pixels)
        wiring.connect(m, link.wires, wiring.flipped(self.screen))
        m.d.comb += [
            picture.hold.eq(~link.taking),
            picture.row.eq(raster.row),
            picture.column.eq(raster.column),
            raster.dot.eq(picture.dot),
            raster.on.eq(picture.on),
            raster.restart.eq(link.taking),
            link.taken.eq(picture.updated),
            link.beat.eq(time[:beat_bits].all()),
            link.refresh.eq(time[:refresh_bits].all()),
        ]

        dimmed = Signal()
        if drive.guards_burn_in:
            still = Signal(range(_MOVES_UNTIL_DIM + 1))
            with m.If(picture.moving | ~lines.driving):
                m.d.sync += still.eq(0)
            with m.Elif(time[:move_bits].all() & (still != _MOVES_UNTIL_DIM)):
                m.d.sync += still.eq(still + 1)
            with m.If(link.taking):
                m.d.sync += dimmed.eq(still == _MOVES_UNTIL_DIM)
            m.d.comb += raster.shift.eq(time[move_bits:])

        shares = [percent / 100 * dim for percent in part.contrasts for dim in (1, _DIM)]
        setting = Cat(dimmed, picture.contrast)
        if screen.has_colour:
            colours = (C(rgb565(drive.colour(share)), screen.depth) for share in shares)
            m.d.comb += [link.lit.eq(lookup(colours, setting)), link.dark.eq(rgb565(drive.dark))]
        else:
            levels = (C(max(1, round(255 * drive.brightness * share)), 8) for share in shares)
            m.d.comb += [link.level.eq(lookup(levels, setting)), link.lit.eq(-1)]

        if not drive.listens:
            high = lines.active & (lines.scan | lines.port)
            enabled = Signal.like(self.pins_oe)
            m.d.sync += [self.pins.eq(high), enabled.eq(high | lines.port)]
            m.d.comb += self.pins_oe.eq(enabled | ~mask_of(part.positions("scan"), len(enabled)))
        return m
