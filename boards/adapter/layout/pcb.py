"""A board as plain data: parts, copper and lettering."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from lc758xx.boards.adapter.geometry import Box, Point, Pose
from lc758xx.boards.adapter.kicad.library import Footprint, Pad
from lc758xx.boards.circuit.netlist import Component

FRONT, GROUND_LAYER, RAIL_LAYER, BACK = COPPER_LAYERS = "F.Cu", "In1.Cu", "In2.Cu", "B.Cu"

CLEARANCE, EDGE_CLEARANCE = 0.15, 0.5
SIGNAL_WIDTH, SUPPLY_WIDTH = 0.2, 0.35
VIA_DIAMETER, VIA_DRILL = 0.6, 0.3
#: The minimum height of text that board houses print.
SMALL_TEXT = 0.8
#: A letter's width, as a share of its height.
TEXT_ASPECT = 0.85

Anchor = Literal["left", "centre", "right"]


class Placed(NamedTuple):
    component: Component
    footprint: Footprint
    pose: Pose
    #: Where its reference is printed. Small parts have theirs only on the assembly drawing.
    caption: Point | None = None

    def pads(self) -> Iterator[tuple[Pad, str | None]]:
        """Each pad in the board's coordinates, with its net."""
        for pad in self.footprint.pads:
            yield pad._replace(box=self.pose.box(pad.box)), self.component.nets.get(pad.number)


class Track(NamedTuple):
    net: str
    layer: str
    start: Point
    end: Point
    width: float


class Via(NamedTuple):
    net: str
    at: Point


class Plane(NamedTuple):
    net: str
    layer: str
    outline: Sequence[Point]


class Text(NamedTuple):
    text: str
    at: Point
    height: float = SMALL_TEXT
    #: Which end of it is at `at`, seen from the front.
    anchor: Anchor = "centre"
    on_back: bool = False
    angle: int = 0


def text_width(text: str, height: float = SMALL_TEXT) -> float:
    """An upper bound on the width of ordinary words in KiCad's font."""
    return len(text) * height * TEXT_ASPECT * 1.05


@dataclass
class Layout:
    outline: Box
    parts: list[Placed] = field(default_factory=list)
    tracks: list[Track] = field(default_factory=list)
    vias: list[Via] = field(default_factory=list)
    planes: list[Plane] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def draw(
        self, net: str, points: Sequence[Point], layer: str = FRONT, width: float = SIGNAL_WIDTH
    ) -> None:
        self.tracks += (Track(net, layer, a, b, width) for a, b in pairwise(points) if a != b)
