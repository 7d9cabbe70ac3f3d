"""The connectors' footprints. KiCad's headers alternate rows; a Pmod is numbered row by row."""

from lc758xx.boards.adapter.geometry import Box, Point
from lc758xx.boards.adapter.kicad.sexpr import Node, Quoted

PITCH = 2.54
#: From one solder pad to the next, and from one line of a tile to the next.
LANE = PITCH / 2
#: From a plug's pin 1 to the board's edge, which its plastic overhangs a little.
PLUG_TO_EDGE = 5.715
#: From a header's outer row to the middle of its solder pads. The labels lie between.
PAD_REACH = 9.4

_PIN, _DRILL, _SOLDER_PAD = 1.7, 1.0, (2.6, 0.85)
_PMOD_COLUMNS = 6


def _rectangle(box: Box, layer: str, width: float) -> Node:
    start, end = box.corners
    stroke = ["stroke", ["width", width], ["type", "solid"]]
    return [
        *("fp_rect", ["start", *start], ["end", *end], stroke),
        *(["fill", False], ["layer", Quoted(layer)]),
    ]


def _pin(number: int, at: Point) -> Node:
    return [
        *("pad", Quoted(number), "thru_hole", "rect" if number == 1 else "circle"),
        *(["at", *at], ["size", _PIN, _PIN], ["drill", _DRILL]),
        ["layers", Quoted("*.Cu"), Quoted("*.Mask")],
        ["remove_unused_layers", False],
    ]


def _footprint(name: str, description: str, courtyard: Box, items: list[Node]) -> Node:
    font = ["effects", ["font", ["size", 1, 1], ["thickness", 0.15]]]
    fields = (
        ["property", Quoted(key), Quoted(text), ["at", 0, 0, 0], ["layer", Quoted(layer)], font]
        for key, text, layer in (("Reference", "REF**", "F.SilkS"), ("Value", name, "F.Fab"))
    )
    return [
        *("footprint", Quoted(name), ["version", 20241229], ["generator", Quoted("lc758xx")]),
        *(["layer", Quoted("F.Cu")], ["descr", Quoted(description)], *fields),
        *(["attr", "through_hole"], _rectangle(courtyard, "F.CrtYd", 0.05), *items),
    ]


def _pmod_pins() -> tuple[list[Node], Box]:
    """Pins 1 to 6 run to the right, and 7 to 12 below them."""
    places = (divmod(n, _PMOD_COLUMNS) for n in range(2 * _PMOD_COLUMNS))
    pins = [_pin(n, (x * PITCH, y * PITCH)) for n, (y, x) in enumerate(places, start=1)]
    return pins, Box(0, 0, (_PMOD_COLUMNS - 1) * PITCH, PITCH).grown(PITCH / 2)


def pmod_plug() -> Node:
    """It points down the page. The row further from the edge becomes the upper row of pins."""
    pins, rows = _pmod_pins()
    plastic = rows._replace(top=4.04, bottom=6.58)
    items = [_rectangle(plastic, "F.Fab", 0.1), _rectangle(rows, "F.SilkS", 0.12), *pins]
    courtyard = rows._replace(bottom=plastic.bottom).grown(0.5)
    return _footprint("Pmod_plug", "Right-angle 2x6 header, numbered as a Pmod", courtyard, items)


def pmod_header() -> Node:
    """A straight version of the plug, so that a straight extension cable joins pin n to pin n."""
    pins, rows = _pmod_pins()
    items = [_rectangle(rows, "F.Fab", 0.1), _rectangle(rows, "F.SilkS", 0.12), *pins]
    description = "Upright 2x6 header, numbered as a Pmod"
    return _footprint("Pmod_header", description, rows.grown(0.5), items)


def header_pin(index: int) -> Point:
    """From pin 1, with the board's edge to the left. Odd pins are in the outer row."""
    column, row = divmod(index, 2)
    return row * PITCH, column * PITCH


def solder_pad(index: int) -> Point:
    return -PAD_REACH, index * LANE


def header_and_pads(name: str, count: int) -> Node:
    """A pin and a solder pad for each number, which the layout joins. A spare pin has no pad."""
    pins = count + count % 2
    rows = Box.around([header_pin(0), header_pin(pins - 1)]).grown(PITCH / 2)
    items = [_rectangle(rows, "F.Fab", 0.1), _rectangle(rows, "F.SilkS", 0.12)]
    items += (_pin(index + 1, header_pin(index)) for index in range(pins))
    for index in range(count):
        items.append(
            [
                *("pad", Quoted(index + 1), "smd", "rect", ["at", *solder_pad(index)]),
                *(["size", *_SOLDER_PAD], ["layers", Quoted("F.Cu"), Quoted("F.Mask")]),
            ]
        )
    courtyard = rows._replace(left=-PAD_REACH - _SOLDER_PAD[0] / 2).grown(0.5)
    return _footprint(name, "Upright header, and a solder pad for each pin", courtyard, items)
