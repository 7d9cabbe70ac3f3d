"""A layout as a .kicad_pcb file."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from math import sqrt

from lc758xx.boards.adapter.geometry import Box, Point, Pose
from lc758xx.boards.adapter.kicad.program import Fills
from lc758xx.boards.adapter.kicad.sexpr import Node, Quoted, child, children, identity, unparse
from lc758xx.boards.adapter.layout.pcb import (
    SMALL_TEXT,
    TEXT_ASPECT,
    VIA_DIAMETER,
    VIA_DRILL,
    Layout,
    Placed,
    Plane,
    Text,
)
from lc758xx.boards.adapter.schematic.sheets import Schematic, fields_of

#: Where the board's top left corner lies on the drawing sheet.
_ORIGIN = Pose(100, 30)
_CORNER_RADIUS = 2.0
_LAYERS = {
    **{0: "F.Cu", 4: "In1.Cu", 6: "In2.Cu", 2: "B.Cu", 13: "F.Paste", 15: "B.Paste"},
    **{5: "F.SilkS", 7: "B.SilkS", 1: "F.Mask", 3: "B.Mask", 17: "Dwgs.User", 19: "Cmts.User"},
    **{25: "Edge.Cuts", 27: "Margin", 31: "F.CrtYd", 29: "B.CrtYd", 35: "F.Fab", 33: "B.Fab"},
}
_DRAWN = ("property", "pad", "fp_line", "fp_rect", "fp_poly", "fp_circle", "fp_arc", "fp_text")


def pcb_file(layout: Layout, schematic: Schematic, fills: Fills) -> str:
    pad_nets = (schematic.pad_nets(part.component).values() for part in layout.parts)
    names = sorted({name for nets in pad_nets for name in nets})
    codes = {name: code for code, name in enumerate(["", *names])}

    def net(name: str) -> Node:
        return ["net", codes[schematic.net_names[name]]]

    items = [*_outline(layout.outline), *map(_text, layout.texts)]
    for track in layout.tracks:
        ends = _at(track.start, "start"), _at(track.end, "end")
        items.append(
            ["segment", *ends, ["width", track.width], _layer(track.layer), net(track.net)]
        )
    for via in layout.vias:
        size = ["size", VIA_DIAMETER], ["drill", VIA_DRILL]
        layers = ["layers", Quoted("F.Cu"), Quoted("B.Cu")]
        items.append(["via", _at(via.at), *size, layers, net(via.net)])
    items += (_zone(plane, net(plane.net), fills) for plane in layout.planes)

    corner = (layout.outline.left, layout.outline.bottom)
    kinds = {
        number: "signal" if name.endswith(".Cu") else "user" for number, name in _LAYERS.items()
    }
    return unparse(
        [
            *("kicad_pcb", ["version", 20241229], ["generator", Quoted("lc758xx")]),
            *(["general", ["thickness", 1.6]], ["paper", Quoted("A4")], schematic.title_block),
            [
                "layers",
                *([number, Quoted(name), kinds[number]] for number, name in _LAYERS.items()),
            ],
            [
                *("setup", ["pad_to_mask_clearance", 0], ["tenting", "front", "back"]),
                _at(corner, "aux_axis_origin"),
            ],
            *(["net", code, Quoted(name)] for name, code in codes.items()),
            *(_footprint(part, schematic, codes) for part in layout.parts),
            *([*item, ["uuid", identity("board", n)]] for n, item in enumerate(items)),
        ]
    )


def _at(point: Point, head: str = "at") -> Node:
    return [head, *_ORIGIN.point(*point)]


def _layer(name: str) -> Node:
    return ["layer", Quoted(name)]


def _font(height: float) -> Node:
    return ["font", ["size", height, height * TEXT_ASPECT], ["thickness", height * 0.15]]


def _outline(box: Box) -> Iterator[Node]:
    radius, bulge = _CORNER_RADIUS, _CORNER_RADIUS * (1 - sqrt(0.5))
    style = ["stroke", ["width", 0.1], ["type", "solid"]], _layer("Edge.Cuts")
    corners = [
        *(Pose(box.left, box.top, 0), Pose(box.left, box.bottom, 90)),
        *(Pose(box.right, box.bottom, 180), Pose(box.right, box.top, 270)),
    ]
    for corner, following in zip(corners, [*corners[1:], corners[0]], strict=True):
        arc = corner.point(radius, 0), corner.point(bulge, bulge), corner.point(0, radius)
        yield ["gr_arc", *map(_at, arc, ("start", "mid", "end")), *style]
        yield ["gr_line", _at(arc[2], "start"), _at(following.point(radius, 0), "end"), *style]


def _text(text: Text) -> Node:
    justify = [] if text.anchor == "centre" else [str(text.anchor)]
    if text.on_back:
        justify = [*({"left": "right", "right": "left"}[end] for end in justify), "mirror"]
    return [
        *("gr_text", Quoted(text.text), [*_at(text.at), text.angle]),
        _layer("B.SilkS" if text.on_back else "F.SilkS"),
        ["effects", _font(text.height), *([["justify", *justify]] if justify else [])],
    ]


def _zone(plane: Plane, net: Node, fills: Fills) -> Node:
    layer = _layer(plane.layer)
    return [
        *("zone", net, ["net_name", Quoted(plane.net)], layer, ["name", Quoted(plane.layer)]),
        *(["hatch", "edge", 0.5], ["connect_pads", ["clearance", 0.2]], ["min_thickness", 0.2]),
        ["filled_areas_thickness", False],
        ["fill", True, ["thermal_gap", 0.3], ["thermal_bridge_width", 0.4]],
        ["polygon", ["pts", *(_at(point, "xy") for point in plane.outline)]],
        *(
            ["filled_polygon", layer, ["pts", *(["xy", *point] for point in polygon)]]
            for polygon in fills.get(plane.layer, ())
        ),
    ]


def _footprint(part: Placed, schematic: Schematic, codes: Mapping[str, int]) -> Node:
    component, pose = part.component, _ORIGIN.pose(*part.pose)
    left_out = ("version", "generator", "generator_version", "property")
    body = [deepcopy(each) for each in part.footprint.node[2:] if each[0] not in left_out]
    nets = schematic.pad_nets(component)
    for item in children(body, "pad", "fp_text"):
        # These angles are the board's, and not the footprint's.
        at = child(item, "at")
        at[3:] = [(sum(map(float, at[3:])) + pose.angle) % 360]
        if item[0] == "pad" and item[1] in nets:
            item.append(["net", codes[nets[item[1]]], Quoted(nets[item[1]])])

    for name, value in fields_of(component).items():
        shown = name == "Reference" and part.caption is not None
        x, y = part.caption if shown and part.caption else part.pose[:2]
        offset = Pose(0, 0, -pose.angle).point(x - part.pose.x, y - part.pose.y)
        body.append(
            [
                *("property", Quoted(name), Quoted(value), ["at", *offset, 0]),
                _layer("F.SilkS" if shown else "F.Fab"),
                *(["hide", not shown], ["effects", _font(SMALL_TEXT)]),
            ]
        )
    for n, item in enumerate(children(body, *_DRAWN)):
        item[:] = [each for each in item if each not in children(item, "uuid")]
        item.append(["uuid", identity("footprint", component.reference, n)])
    return [
        *("footprint", Quoted(component.device.footprint), ["at", *pose]),
        *(["uuid", identity("footprint", component.reference)], *schematic.link(component), *body),
    ]
