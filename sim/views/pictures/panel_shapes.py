"""Draws a panel file's digits and legends as SVG, for a panel that has no drawing of its own."""

from collections.abc import Iterator
from math import radians, tan
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from lc758xx.sim.text.panel import Digit, Legend, Panel
from lc758xx.sim.text.strokes import HALVES, MARKS
from lc758xx.sim.views.pictures.lcd import INK
from lc758xx.sim.views.pictures.typeface import CAPITAL_HEIGHT, FAMILY, bold_width
from lc758xx.support.text import escaped

Points = list[tuple[float, float]]

_DIGIT_WIDTH, _DIGIT_HEIGHT, _LEGEND_HEIGHT = 68, 100, 14
_SLANT = tan(radians(6))
# These are shares of a digit's height.
_DIGIT_GAP, _THICK, _THIN, _JOINT = 0.17, 0.115, 0.08, 0.012


class _Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width


def draw_panel(panel: Panel) -> Element:
    root = Element("svg", fill="#{:02x}{:02x}{:02x}".format(*INK))
    digit_boxes = list(_digit_boxes(panel))
    legend_boxes = list(_legend_boxes(panel, digit_boxes))
    digits = list(zip(panel.digits, digit_boxes, strict=True))
    # A digit with diagonals needs thin strokes, and the others of its size should match it.
    thin = {box.height for d, box in digits if set("hijklm") & {*d.segments, *d.undecided}}
    for digit, box in digits:
        _draw_digit(root, digit, box, _THIN if box.height in thin else _THICK)
    for legend, box in zip(panel.legends, legend_boxes, strict=True):
        _draw_legend(root, legend, box)
    for number, element in enumerate(root.iterfind(".//*[@id]")):
        element.set("id", f"{element.attrib['id']}-{number}")

    boxes = digit_boxes + legend_boxes
    margin = 0.36 * max(box.height for box in boxes)
    left, top = min(box.x for box in boxes) - margin, min(box.y for box in boxes) - margin
    width = max(box.right for box in boxes) + margin - left
    height = max(box.y + box.height for box in boxes) + margin - top
    root.set("viewBox", f"{left} {top} {width} {height}")
    return root


def _digit_boxes(panel: Panel) -> Iterator[_Box]:
    """A digit with no place follows the one before it, at the same size."""
    last = None
    for x, y, width, height in (digit.place for digit in panel.digits):
        height = height or (last.height if last else _DIGIT_HEIGHT)
        width = width or height * (
            last.width / last.height if last else _DIGIT_WIDTH / _DIGIT_HEIGHT
        )
        if x is None:
            x = last.right + _DIGIT_GAP * last.height if last else 0
        if y is None:
            y = last.y + last.height - height if last else 0
        yield (last := _Box(x, y, width, height))


def _legend_boxes(panel: Panel, digits: list[_Box]) -> Iterator[_Box]:
    """Legends with no place fill rows above the digits, from the lowest row up."""
    size = (
        _LEGEND_HEIGHT * max((box.height for box in digits), default=_DIGIT_HEIGHT) / _DIGIT_HEIGHT
    )
    left = next_x = min((box.x for box in digits), default=0)
    right = max([left + 25 * size, *(box.right for box in digits)])
    next_y = min((box.y for box in digits), default=0) - 2.2 * size
    for legend in panel.legends:
        x, y, width, height = legend.place
        height = height or size
        width = width or max(bold_width(legend.text, height), height / 4)
        if x is None and next_x > left and next_x + width > right:
            next_x, next_y = left, next_y - 2 * size
        box = _Box(next_x if x is None else x, next_y if y is None else y, width, height)
        next_x, next_y = (box.right + 1.2 * size, next_y) if x is None else (next_x, next_y)
        yield box


def _draw_digit(root: Element, digit: Digit, box: _Box, thickness: float) -> None:
    lean, half = _SLANT * box.height, thickness * box.height / 2
    transform = f"matrix(1 0 {-_SLANT:.4f} 1 {box.x + lean + half} {box.y + half})"
    group = SubElement(root, "g", transform=transform)
    outlines = _outlines(box.width - lean - 2 * half, box.height - 2 * half, half, box.height)
    bits: dict[str, int | None] = {**digit.segments, **dict.fromkeys(digit.undecided)}
    for one, other in HALVES[:3]:
        if one in bits and other in bits and bits[one] == bits[other]:
            bits[one[0]] = bits.pop(one)
            del bits[other]
    for name, bit in bits.items():
        # An undecided stroke is an outline, which is neither lit nor dark.
        paint = {"id": f"D{bit}"} if bit else _dashes(half)
        for points in outlines[name]:
            if name in MARKS:
                ((x, y),) = points
                SubElement(
                    group, "circle", paint, cx=f"{x:.2f}", cy=f"{y:.2f}", r=f"{half * 1.1:.2f}"
                )
            else:
                text = " ".join(f"{x:.2f},{y:.2f}" for x, y in points)
                SubElement(group, "polygon", paint, points=text)


def _dashes(half: float) -> dict[str, str]:
    style = f"stroke-width:{half / 5};stroke-dasharray:{half / 2};"
    return {"fill": "none", "stroke": "rgb({}, {}, {})".format(*INK), "style": style}


def _outlines(width: float, height: float, half: float, size: float) -> dict[str, list[Points]]:
    """Each stroke's polygon, or a mark's centres. The origin is where strokes a and f meet."""
    joint, middle, centre = _JOINT * size, height / 2, width / 2

    def bar(x1: float, x2: float, y: float) -> Points:
        x1, x2 = x1 + joint, x2 - joint
        upper = [(x1, y), (x1 + half, y - half), (x2 - half, y - half), (x2, y)]
        return [*upper, (x2 - half, y + half), (x1 + half, y + half)]

    def post(x: float, y1: float, y2: float) -> Points:
        return [(across, down) for down, across in bar(y1, y2, x)]

    def mirrored(points: Points, *, x: bool = False, y: bool = False) -> Points:
        return [(width - px if x else px, height - py if y else py) for px, py in points]

    near, far, low = half + 1.5 * joint, centre - half - 1.2 * joint, middle - half - 1.5 * joint
    diagonal = [(near, near), (near + half, near), (far, low - 2.6 * half), (far, low)]
    diagonal += [(far - half, low), (near, near + 2.6 * half)]
    side, tip = 0.9 * half, middle - 1.5 * joint
    upright = [(centre - side, near), (centre + side, near), (centre + side, low)]
    upright += [(centre, min(tip, low + side / 2)), (centre - side, low)]
    outlines = {
        "b": post(width, 0, middle),
        "c": post(width, middle, height),
        "e": post(0, middle, height),
        "f": post(0, 0, middle),
        "h": diagonal,
        "i": upright,
        "j": mirrored(diagonal, x=True),
        "k": mirrored(diagonal, y=True),
        "l": mirrored(upright, y=True),
        "m": mirrored(diagonal, x=True, y=True),
    }
    for name, y in ("a", 0), ("g", middle), ("d", height):
        outlines[name] = bar(0, width, y)
        outlines |= {f"{name}1": bar(0, centre, y), f"{name}2": bar(centre, width, y)}
    between = width + half + (_DIGIT_GAP + _SLANT) * size / 2
    marks = {"dp": [height], "colon": [0.28 * height, 0.72 * height]}
    centres = {name: [[(between, y)] for y in heights] for name, heights in marks.items()}
    return {name: [points] for name, points in outlines.items()} | centres


def _draw_legend(root: Element, legend: Legend, box: _Box) -> None:
    group = SubElement(root, "g", id=f"D{legend.bit}")
    text = {
        "x": box.x,
        "y": box.y + box.height,
        "font-family": f"{FAMILY}, Verdana, sans-serif",
        "font-weight": "bold",
        "font-size": box.height / CAPITAL_HEIGHT,
        # With its length fixed, the text keeps its place in any font.
        "textLength": box.width,
        "lengthAdjust": "spacingAndGlyphs",
    }
    SubElement(group, "text", _strings(text)).text = escaped(legend.text)
    if legend.boxed:
        pad = 0.3 * box.height
        frame = {
            "x": box.x - pad,
            "y": box.y - pad,
            "width": box.width + 2 * pad,
            "height": box.height + 2 * pad,
            "rx": pad,
            "fill": "none",
            "stroke": root.get("fill"),
            "stroke-width": pad / 3,
        }
        SubElement(group, "rect", _strings(frame))


def _strings(attributes: dict[str, object]) -> dict[str, str]:
    return {name: str(value) for name, value in attributes.items()}
