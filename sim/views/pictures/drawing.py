"""The looks of segment glass: an SVG drawing whose element ids name display bits."""

import copy
import io
import re
from collections.abc import Iterator, Set
from math import isfinite
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import resvg_py
from PIL import Image

from lc758xx.parts import Part, SegmentPart
from lc758xx.sim.signals import Pixels
from lc758xx.sim.text.panel import Panel, lit_bits
from lc758xx.sim.views.pictures.lcd import GHOST
from lc758xx.sim.views.pictures.panel_shapes import draw_panel
from lc758xx.sim.views.pictures.svg import NAMESPACE, read_svg
from lc758xx.sim.views.pictures.typeface import FAMILY, FONT_FILES
from lc758xx.support.errors import InputError
from lc758xx.support.text import abridged, quote

# Editors keep ids unique with a suffix, so D17-2, D17_b and "D17 copy" are more shapes of D17.
_BIT_ID = re.compile(r"\s*[Dd](\d{1,9})(?:[\W_].*)?", re.S)
_NEARLY_BIT_ID = re.compile(r"\s*[Dd][\W_]?\d.*")
_CONTAINERS = "svg", "g", "symbol", "defs"
_LENGTH = re.compile(r"\s*([\d.]+)\s*(px|pt|pc|mm|cm|in|)\s*")
_PIXELS_PER = {"": 1, "px": 1, "pt": 96 / 72, "pc": 16, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96}
_LARGEST_PICTURE = 1000, 700
_LARGEST_GENERATED_HEIGHT = 300


class View(NamedTuple):
    #: Left, top, right and bottom, in pixels of the whole picture.
    box: tuple[int, int, int, int]
    #: The size to which that is stretched.
    width: int
    height: int


class Drawing:
    """A cleaned drawing. Each shape of a display bit has its n in a ``data-bit`` attribute."""

    def __init__(self, root: Element, part: SegmentPart, path: Path | None = None) -> None:
        self._root, self._part, self._path = root, part, path
        root.set("xmlns", NAMESPACE)
        _fit(root, path)
        ids = [element.get("id", "") for element in root.iter()]
        #: The n of every Dn that has a shape.
        self.bits = {int(match[1]) for match in map(_BIT_ID.fullmatch, ids) if match}
        #: What the user should know about how the file was read.
        self.notes: list[str] = []
        if near := [quote(i) for i in ids if _NEARLY_BIT_ID.match(i) and not _BIT_ID.fullmatch(i)]:
            self.notes.append(f"these ids name no display bit, so always show: {abridged(near)}")
        _mark_shapes(root)

    @property
    def svg(self) -> str:
        """The drawing with every segment lit."""
        return tostring(self._root, encoding="unicode")

    def draw(self, pixels: Pixels) -> Image.Image:
        """An RGBA picture in which lit segments are as drawn, and dark ones are faint."""
        return self.draw_bits(lit_bits(self._part, pixels))

    def draw_bits(
        self, lit: Set[int], *, ghost: float = GHOST, view: View | None = None
    ) -> Image.Image:
        """`ghost` is the opacity of dark segments, and `view` the only part to draw."""
        root = copy.deepcopy(self._root)
        if view:
            x, y, width, _ = map(float, root.attrib["viewBox"].split())
            unit = width / int(root.attrib["width"])
            left, top, right, bottom = (unit * side for side in view.box)
            root.set("viewBox", f"{x + left} {y + top} {right - left} {bottom - top}")
            root.attrib |= {"width": str(view.width), "height": str(view.height)}
            root.set("preserveAspectRatio", "none")
        for element in root.iterfind(".//*[@data-bit]"):
            opacity = 1 if int(element.attrib["data-bit"]) in lit else ghost
            if not opacity and not len(element) and element.tag != "tspan":
                element.clear()  # Far quicker than drawing it invisibly.
                element.tag = "g"
                continue
            # `opacity` has no effect on a tspan, and on a text it would fade the lit tspans too.
            if element.tag == "tspan" or (element.tag == "text" and opacity < 1):
                style = f"fill-opacity:{opacity};stroke-opacity:{opacity}"
            else:
                style = f"opacity:{opacity}" if opacity < 1 else ""
            element.set("style", element.get("style", "") + style)
        try:
            png = resvg_py.svg_to_bytes(
                tostring(root, encoding="unicode"),
                dpi=96,
                skip_system_fonts=root.find(".//text") is None,
                # Without a font for its family, text would not be drawn at all.
                font_files=[str(path) for path in FONT_FILES],
                font_family=FAMILY,
                serif_family=FAMILY,
                sans_serif_family=FAMILY,
            )
        except ValueError as error:
            raise InputError(f"cannot draw it: {error}", file=self._path) from None
        return Image.open(io.BytesIO(png)).convert("RGBA")


def load_drawing(panel: Panel, part: Part) -> Drawing:
    """The panel's SVG file, checked against `part`, or else a drawing of its digits and legends."""
    assert isinstance(part, SegmentPart)
    if (path := panel.drawing) is None:
        return Drawing(draw_panel(panel), part)
    root, removed = read_svg(path)
    drawing = Drawing(root, part, path)
    if not drawing.bits:
        raise InputError('no element has the id of a display bit, such as id="D17"', file=path)
    known = {bit for duty in part.duties for bit in part.display_bits(duty)}
    if unknown := drawing.bits - known:
        name = part.name.upper()
        reason = f"the {name} has no display bit D{min(unknown)}; it has D1 to D{max(known)}"
        raise InputError(reason, file=path)
    if removed:
        drawing.notes.append(f"left out of the panel: {', '.join(removed)}")
    if undrawn := [f"D{bit}" for bit in sorted(panel.bits - drawing.bits)]:
        drawing.notes.append(f"the drawing has no shape for {abridged(undrawn, 12)}")
    return drawing


def _mark_shapes(root: Element) -> None:
    """Give each shape the bit of its nearest id.

    Groups get no mark, so that a dark group cannot fade a lit shape inside it. For the same reason,
    a `<use>` that has a bit of its own shows an unmarked copy of its target.
    """
    unmarked = copy.deepcopy(root)
    for element, bit in _owners(root, None):
        if bit and element.tag not in _CONTAINERS:
            element.set("data-bit", bit)

    targets = {f"#{element.get('id')}": element for element in reversed(list(root.iter()))}
    clones = [
        use
        for use in root.iterfind(".//use[@data-bit]")
        if (target := targets.get(use.get("href", ""))) is not None
        if any("data-bit" in inner.attrib or inner.tag == "use" for inner in target.iter())
    ]
    if clones:
        for element in *unmarked.iter(), *clones:
            if element.tag == "use" and "href" in element.attrib:
                element.set("href", element.attrib["href"].replace("#", "#unmarked-"))
        for element in unmarked.iterfind(".//*[@id]"):
            element.set("id", f"unmarked-{element.attrib['id']}")
        SubElement(root, "defs").extend(unmarked)


def _owners(element: Element, bit: str | None) -> Iterator[tuple[Element, str | None]]:
    if match := _BIT_ID.fullmatch(element.get("id", "")):
        bit = str(int(match[1]))
    yield element, bit
    for child in element:
        yield from _owners(child, bit)


def _fit(drawing: Element, path: Path | None) -> None:
    """Give the drawing a viewBox, and the size in pixels at which it is drawn."""
    try:
        if "viewBox" in drawing.attrib:
            x, y, width, height = map(float, drawing.attrib["viewBox"].replace(",", " ").split())
        else:
            sizes = (_LENGTH.fullmatch(drawing.get(side, "")) for side in ("width", "height"))
            x, y = 0, 0
            width, height = (float(size[1]) * _PIXELS_PER[size[2]] for size in sizes if size)
    except ValueError:
        x = y = width = height = 0
    if not (isfinite(x + y) and 1e-6 < width < 1e9 and 1e-6 < height < 1e9):
        raise InputError("the <svg> element needs a viewBox, or a width and a height", file=path)
    scale = min(_LARGEST_PICTURE[0] / width, _LARGEST_PICTURE[1] / height)
    if path is None:  # A few generated digits need not fill the picture.
        scale = min(scale, _LARGEST_GENERATED_HEIGHT / height)
    drawing.set("viewBox", f"{x} {y} {width} {height}")
    drawing.set("width", str(max(1, round(width * scale))))
    drawing.set("height", str(max(1, round(height * scale))))
