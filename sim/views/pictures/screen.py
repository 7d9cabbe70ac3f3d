"""What a screen in place of the glass shows: its artwork, and a preview of it."""

from dataclasses import dataclass
from os import PathLike

import numpy as np
from PIL import Image, ImageColor

from lc758xx.gateware.screen import artwork
from lc758xx.gateware.screen.artwork import COLUMN_BITS, DARK, PRINT, Artwork
from lc758xx.gateware.screen.drive import BLACK, WHITE, Colour, ScreenDrive, rgb565
from lc758xx.gateware.screen.modules import Screen, get_screen
from lc758xx.gateware.screen.strips import MAX_TRAVEL, pack
from lc758xx.parts import InputError, Part, SegmentPart
from lc758xx.parts.dot_matrix import GLYPH_WIDTH
from lc758xx.sim.signals import Pixels
from lc758xx.sim.text.panel_file import load_panel
from lc758xx.sim.views.pictures.drawing import Drawing, View, load_drawing
from lc758xx.support.text import abridged, quote

#: An OLED ages faster the brighter it is, so it does not run at its highest unless asked.
_OLED_PERCENT = 60
#: A panel may be drawn this much taller than it is. Most are long and low, and so gain pixels.
_MAX_STRETCH = 1.5
_COARSENESS = range(1, 9)
#: What a UP5K has left beside the largest part.
_MAX_BLOCK_RAMS = 12
#: A pixel shows a shape that covers this much of it, of 255. Under a half keeps thin strokes whole.
_MIN_COVERAGE = 100


@dataclass(frozen=True, kw_only=True)
class ScreenChoice:
    """A screen, and how the user wants the picture on it."""

    name: str
    #: A panel file, an SVG drawing or a shipped panel's name.
    panel: str | PathLike[str] | None = None
    #: Clockwise, in degrees.
    rotation: int = 0
    #: In percent.
    brightness: float | None = None
    #: A TFT's lit and dark colours, as CSS writes them.
    colour: str | None = None
    background: str | None = None
    guard_burn_in: bool = True
    listen: bool = False
    #: 6 for an LC75810 in its 6-dot mode.
    digit_width: int = GLYPH_WIDTH
    #: Repeat each of a panel's lines of pixels this many times, which saves block RAM.
    #: By default it is as fine as a UP5K allows.
    coarseness: int | None = None

    def __post_init__(self) -> None:
        if not get_screen(self.name).has_colour and (self.colour or self.background):
            raise InputError(f"the {self.screen.controller} has only one colour")
        if self.rotation not in (0, 90, 180, 270):
            raise InputError(f"the rotation must be 0, 90, 180 or 270, not {self.rotation!r}")
        if self.brightness is not None and not 0 < self.brightness <= 100:
            raise InputError(
                f"the brightness must be above 0 and at most 100%, not {self.brightness!r}"
            )
        if self.coarseness not in (None, *_COARSENESS):
            raise InputError(f"the coarseness must be from 1 to 8, not {self.coarseness!r}")

    @property
    def screen(self) -> Screen:
        return get_screen(self.name)

    def make_drive(self, part: Part, duty: int | None = None) -> tuple[ScreenDrive, list[str]]:
        """The gateware's settings, and notes. A panel's bits lie where they do at `duty`."""
        screen, notes = self.screen, list[str]()
        if duty is not None and duty not in part.duties:
            raise InputError(f"the {part.name.upper()} has no 1/{duty} duty")
        if self.digit_width not in (GLYPH_WIDTH, GLYPH_WIDTH + getattr(part, "scrolls", 0)):
            raise InputError(f"the {part.name.upper()} has no digits of {self.digit_width} dots")
        if self.panel is not None:
            turned = self._panel_artwork(self.panel, part, duty, notes)
        else:
            turned = self._turned(artwork.plain_artwork(part, *self._size, self.digit_width))
        drive = ScreenDrive(
            screen=screen,
            artwork=turned,
            brightness=(self.brightness or (100 if screen.has_colour else _OLED_PERCENT)) / 100,
            lit=_colour(self.colour, WHITE),
            dark=_colour(self.background, BLACK),
            guards_burn_in=self.guard_burn_in,
            listens=self.listen,
        )
        if screen.has_colour and rgb565(drive.colour(1)) == rgb565(drive.dark):
            raise InputError("lit pixels would have the colour of the background")
        return drive, notes

    @property
    def _size(self) -> tuple[int, int]:
        """The width and the height as the viewer sees them."""
        sides = self.screen.width, self.screen.height
        return sides[::-1] if self.rotation % 180 else sides

    def _turned(self, upright: Artwork) -> Artwork:
        return np.rot90(artwork.centred(upright, *self._size), -self.rotation // 90)

    def _panel_artwork(
        self, panel: str | PathLike[str], part: Part, duty: int | None, notes: list[str]
    ) -> Artwork:
        drawing, (width, height) = load_drawing(load_panel(panel, part), part), self._size
        assert isinstance(part, SegmentPart)
        notes += drawing.notes
        if duty is None and part.duties[1:]:
            notes.append(
                f"The panel is drawn for 1/{max(part.duties)} duty; --duty chooses another."
            )
        places = part.display_bits(duty or max(part.duties))
        if lost := [f"D{bit}" for bit in sorted(drawing.bits - places.keys())]:
            notes.append(f"That duty has no {abridged(lost)}, so the screen leaves them out.")
        # The picture moves from strip to strip, and needs a margin for that.
        if self.screen.is_paged == bool(self.rotation % 180):
            height -= 2 * MAX_TRAVEL
        else:
            width -= 2 * MAX_TRAVEL

        # Lines that are alike share their place in block RAM.
        axis = self.rotation // 90 % 2
        for step in [self.coarseness] if self.coarseness else _COARSENESS:
            drawn = _rasterise(drawing, places, (height, width), step, axis)
            turned = self._turned(drawn.repeat(step, axis))
            if pack(turned, self.screen).block_rams <= _MAX_BLOCK_RAMS:
                break
        if step != (self.coarseness or 1):
            notes.append(f"To fit in block RAM, the panel is drawn as with --coarse {step}.")
        return turned


def preview(drive: ScreenDrive, pixels: Pixels) -> Image.Image:
    """The screen, pixel for pixel, at the host's full contrast."""
    dots = np.zeros((drive.artwork.max(initial=0) + 1), bool)
    for row, line in enumerate(pixels):
        lit = [row << COLUMN_BITS | column for column, dot in enumerate(line) if dot == "1"]
        dots[[address for address in lit if address < len(dots)]] = True
    shown = np.where(drive.artwork >= 0, dots[drive.artwork.clip(0)], drive.artwork == PRINT)
    colours = [BLACK, WHITE]
    if drive.screen.has_colour:
        colours = [_as_sent(drive.dark), _as_sent(drive.colour(1))]
    return Image.fromarray(np.array(colours, np.uint8)[shown.astype(int)])


def _as_sent(colour: Colour) -> Colour:
    red, green, blue = (
        value >> lost << lost | value >> 8 - lost
        for value, lost in zip(colour, (3, 2, 3), strict=True)
    )
    return red, green, blue


def _colour(name: str | None, usual: Colour) -> Colour:
    try:
        red, green, blue = ImageColor.getrgb(name)[:3] if name else usual
        if max(red, green, blue) > 255:
            raise ValueError
    except ValueError:
        raise InputError(
            f"{quote(name or '')} is not a colour, such as orange or #ff8000"
        ) from None
    return red, green, blue


def _rasterise(
    drawing: Drawing,
    places: dict[int, tuple[int, int]],
    room: tuple[int, int],
    step: int,
    axis: int,
) -> Artwork:
    """Give each pixel to the bit whose shapes cover most of it.

    The result fits in `room`, a height and a width, once it is repeated `step` times along `axis`.
    """
    height, width = room
    bits = sorted(drawing.bits & places.keys())
    box = drawing.draw_bits(set(bits), ghost=0).getchannel("A").getbbox()
    if not bits or box is None:
        raise InputError("the panel draws nothing at this duty")
    own_width, own_height = box[2] - box[0], box[3] - box[1]
    scale = min(width / own_width, height / own_height)
    stretched = min(height, own_height * scale * _MAX_STRETCH)
    size = [round(stretched), round(own_width * scale)]
    size[axis] //= step
    view = View(box, max(1, size[1]), max(1, size[0]))

    def coverage(*lit: int) -> Artwork:
        return np.array(drawing.draw_bits(set(lit), ghost=0, view=view).getchannel("A"), np.int32)

    printed = coverage()
    layers = np.array([coverage(bit) - printed for bit in bits])
    addresses = np.array([artwork.address(*places[bit]) for bit in bits], np.int32)
    rest = np.where(printed >= _MIN_COVERAGE, PRINT, DARK).astype(np.int32)
    result = np.where(layers.max(axis=0) >= _MIN_COVERAGE, addresses[layers.argmax(axis=0)], rest)

    # A lit segment must never vanish, so one that is too small takes its best pixel that is spare.
    lost = []
    for bit, layer, address in zip(bits, layers, addresses, strict=True):
        if address not in result:
            owners, counts = np.unique(result, return_counts=True)
            spare = layer * ~np.isin(result, owners[(counts == 1) & (owners >= 0)])
            if spare.max() > 0:
                result.flat[spare.argmax()] = address
            else:
                lost.append(f"D{bit}")
    if lost:
        raise InputError(
            f"{abridged(lost)} would have no pixel in {width} x {height}; choose a larger screen, "
            "or draw those shapes larger and clear of the others"
        )
    return result
