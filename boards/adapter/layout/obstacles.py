"""Maps the copper that is already on a board onto the router's grid.

A node is a point of the grid on one layer, numbered along rows, then down, then through `LAYERS`.
"""

from collections.abc import Iterator
from math import ceil, floor, hypot
from typing import Any, NamedTuple

import numpy as np

from lc758xx.boards.adapter.geometry import GRID, Box, Point
from lc758xx.boards.adapter.layout.pcb import (
    BACK,
    CLEARANCE,
    EDGE_CLEARANCE,
    FRONT,
    RAIL_LAYER,
    SIGNAL_WIDTH,
    SUPPLY_WIDTH,
    VIA_DIAMETER,
    Layout,
    Plane,
)

LAYERS = FRONT, RAIL_LAYER, BACK
#: A map's entry is one of these, or the number of the only net that may pass.
FREE, BLOCKED = 0, -1

_ALL = tuple(range(len(LAYERS)))
# Tracks are checked at nodes and halfway between.
_STEP = GRID / 2
# Screw heads and fiducials need bare board around them.
_BARE = {"H": 1.5, "FID": 0.7}


class Shape(NamedTuple):
    """All points within `radius` of a line, or of the box with the same two corners."""

    net: str | None
    layers: tuple[int, ...]
    start: Point
    end: Point
    radius: float
    kind: str

    def distance(self, x: Any, y: Any) -> Any:
        (x0, y0), (x1, y1) = self.start, self.end
        if self.kind == "track":
            dx, dy = x1 - x0, y1 - y0
            along = np.clip(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy), 0, 1)
            return np.hypot(x - x0 - along * dx, y - y0 - along * dy) - self.radius
        return np.hypot(x - np.clip(x, x0, x1), y - np.clip(y, y0, y1)) - self.radius


def shapes_of(layout: Layout) -> Iterator[Shape]:
    for part in layout.parts:
        for pad, net in part.pads():
            layers, kind = (_ALL, "pin") if pad.drill else ((0,), "pad")
            radius = pad.box.size[0] / 2 * pad.is_round
            bare = _BARE.get(part.component.device.prefix, 0)
            corners = (pad.box.centre,) * 2 if pad.is_round else pad.box.corners
            yield Shape(net, layers, corners[0], corners[1], radius + bare, kind)
    for track in layout.tracks:
        layers = (LAYERS.index(track.layer),)
        yield Shape(track.net, layers, track.start, track.end, track.width / 2, "track")
    for via in layout.vias:
        yield Shape(via.net, _ALL, via.at, via.at, VIA_DIAMETER / 2, "via")


class Obstacles:
    def __init__(self, layout: Layout) -> None:
        width, height = layout.outline.size
        self.columns, self.rows = round(width / GRID) + 1, round(height / GRID) + 1
        self.area = self.columns * self.rows
        self._y, self._x = np.mgrid[: 2 * self.rows, : 2 * self.columns] * _STEP
        self._shapes: dict[str, list[Shape]] = {}
        #: Each net's number, from 1.
        self.numbers: dict[str | None, int] = {None: BLOCKED}

        inside = layout.outline.grown(-EDGE_CLEARANCE - GRID)
        edge = Shape(None, _ALL, *inside.corners, 0, "pad").distance(self._x, self._y) > 0
        blank = np.where(edge, BLOCKED, FREE).astype(np.int32)
        #: For each width of track, by layer, row and column, at twice the grid's density.
        self.tracks = {w: np.stack([blank] * len(LAYERS)) for w in (SIGNAL_WIDTH, SUPPLY_WIDTH)}
        self._vias = blank.copy()
        for shape in shapes_of(layout):
            self._add(shape)

        #: For each net that has a plane, the points of the grid at which a via reaches it.
        self.planes: dict[str, list[bool]] = {}
        for plane in layout.planes:
            self.planes.setdefault(plane.net, self._within(plane, -GRID)[::2, ::2].ravel().tolist())
            if plane.layer in LAYERS:
                for owners in self.tracks.values():
                    owners[LAYERS.index(plane.layer)][self._within(plane, GRID)] = BLOCKED
        self.vias: list[int] = self._vias[::2, ::2].ravel().tolist()

    def _window(self, shape: Shape, reach: float) -> tuple[slice, slice]:
        box = Box.around([shape.start, shape.end]).grown(shape.radius + reach)
        rows = slice(max(floor(box.top / _STEP), 0), ceil(box.bottom / _STEP) + 1)
        return rows, slice(max(floor(box.left / _STEP), 0), ceil(box.right / _STEP) + 1)

    def _add(self, shape: Shape) -> None:
        number = self.numbers.setdefault(shape.net, len(self.numbers))
        if shape.net:
            self._shapes.setdefault(shape.net, []).append(shape)
        window = self._window(shape, GRID)
        distance = shape.distance(self._x[window], self._y[window])

        def claim(owners: Any, reach: float, number: int) -> None:
            near = distance < reach
            owners[near] = np.where((owners[near] == FREE) | (owners[near] == number), number, -1)

        for width, owners in self.tracks.items():
            # A corner may poke in between two points that are checked.
            reach = hypot(CLEARANCE + width / 2, _STEP / 2)
            for layer in shape.layers:
                claim(owners[layer][window], reach, number)
        # A via in or beside a pad would draw its solder away.
        allowed = number if shape.kind == "track" else BLOCKED
        claim(self._vias[window], CLEARANCE + VIA_DIAMETER / 2 + 0.01, allowed)

    def _within(self, plane: Plane, margin: float) -> Any:
        """A mask of the points inside a plane whose edges are horizontal and vertical."""

        def inside(x: Any, y: Any) -> Any:
            crossings = np.zeros(x.shape, bool)
            for (x0, y0), (_, y1) in zip(
                plane.outline, [*plane.outline[1:], plane.outline[0]], strict=True
            ):
                crossings ^= ((y0 > y) != (y1 > y)) & (x < x0)
            return crossings

        steps = (-margin, margin)
        corners = [inside(self._x + dx, self._y + dy) for dx in steps for dy in steps]
        return np.any(corners, axis=0) if margin > 0 else np.all(corners, axis=0)

    def point(self, node: int) -> Point:
        row, column = divmod(node % self.area, self.columns)
        return round(column * GRID, 6), round(row * GRID, 6)

    def islands(self, net: str) -> list[list[Shape]]:
        """The pieces of a net's copper that are not yet joined to each other."""
        shapes = self._shapes[net]
        ends = np.array([(s.start, s.end) for s in shapes])
        is_pad = np.array([s.kind in ("pad", "pin") for s in shapes])
        island = np.arange(len(shapes))
        for n, shape in enumerate(shapes):
            touches = (shape.distance(ends[..., 0], ends[..., 1]) < 1e-6).any(axis=1) & ~is_pad
            for other in np.flatnonzero(touches):
                if set(shape.layers) & set(shapes[other].layers):
                    island[island == island[other]] = island[n]
        return [[shapes[n] for n in np.flatnonzero(island == each)] for each in np.unique(island)]

    def ports(self, island: list[Shape]) -> list[int]:
        """The nodes at which a new track may leave an island."""
        nodes: list[int] = []
        if holes := [shape for shape in island if shape.kind in ("pin", "via")]:
            for hole in holes:
                x, y = Box(*hole.start, *hole.end).centre
                # A via is there to change layer, so no track leaves it on the front.
                layers = hole.layers[hole.kind == "via" :]
                spot = round(y / GRID) * self.columns + round(x / GRID)
                nodes += (layer * self.area + spot for layer in layers)
            return nodes
        widest = max(shape.radius for shape in island)
        for shape in island:
            if shape.radius == widest or widest <= SUPPLY_WIDTH / 2:
                window = self._window(shape, _STEP)
                depth = shape.distance(self._x[window], self._y[window]) + shape.radius
                # The end of a track is wide enough to overlap a pad that its middle just misses.
                rows, columns = np.nonzero(depth < (0.03 if shape.kind == "pad" else 1e-6))
                spots = zip(rows + window[0].start, columns + window[1].start, strict=True)
                nodes += (int(y // 2 * self.columns + x // 2) for y, x in spots if not (x | y) & 1)
        return sorted(set(nodes))
