"""Places every part on the board.

The chip's pins run anticlockwise, as on its package: up the right edge and down the left. There is
a column of tiles on the inner side of each header. The plugs are on the bottom edge, and the small
circuits go between them and the pins that they serve.
"""

from collections.abc import Sequence
from math import ceil

from lc758xx.boards.adapter.connectors import CABLED, PLUGGED, Header, PartsOnBoard, lane_offset
from lc758xx.boards.adapter.geometry import GRID, Box, Point, Pose
from lc758xx.boards.adapter.kicad.library import Library
from lc758xx.boards.adapter.layout import footprints, tile
from lc758xx.boards.adapter.layout.cells import Cell, DoesNotFit, Floor, cells_of
from lc758xx.boards.adapter.layout.footprints import LANE, PITCH
from lc758xx.boards.adapter.layout.pcb import (
    EDGE_CLEARANCE,
    GROUND_LAYER,
    RAIL_LAYER,
    SIGNAL_WIDTH,
    SUPPLY_WIDTH,
    Layout,
    Placed,
    Plane,
    Text,
)
from lc758xx.boards.adapter.layout.router import WIDE_NETS, route
from lc758xx.boards.adapter.layout.silk import BoardLabel, header_labels, label_texts
from lc758xx.boards.circuit.netlist import GROUND, RAIL, Component, Group, Section
from lc758xx.gateware.drive.registers import OUTPUTS_PER_REGISTER
from lc758xx.support.errors import ToolError

#: From PMOD1A to PMOD1B, on an iCEBreaker and in the Pmod specification.
PLUG_SPACING = 22.86

# In steps of the grid: from the side edge to a header's outer row, on to the registers, and on to
# the middle; from the top edge to the first lane; and from the last lane to the bottom edge.
_TO_HEADER, _TO_REGISTERS, _TO_MIDDLE, _ABOVE, _BELOW = 18, 44, 16, 15, 27
_BELOW_TEST_POINTS = 50
_HOLE_INSET = 6 * GRID
_ATTEMPTS = 5
_ALREADY_PLACED = Section.FPGA, Section.PRODUCT, Section.TEST, Section.REGISTER


def lay_out(on_board: PartsOnBoard, library: Library, label: BoardLabel) -> Layout:
    """Try boards of increasing size, and return the first on which all parts and tracks fit."""
    library.add(footprints.pmod_plug())
    library.add(footprints.pmod_header())
    for header in on_board.headers:
        name = header.component.device.footprint.split(":")[1]
        library.add(footprints.header_and_pads(name, len(header.terminals)))
    for slack in range(_ATTEMPTS):
        try:
            layout = _Floorplan(on_board, library, slack).place(label)
            route(layout)
        except DoesNotFit:
            continue
        return layout
    raise ToolError(
        "the tracks do not fit on any size of board that was tried; `lc758xx build --vlcd` gives "
        "the circuit as a table"
    )


class _Floorplan:
    def __init__(self, on_board: PartsOnBoard, library: Library, slack: int) -> None:
        self._on_board, self._library = on_board, library
        self._tiles = [
            each for key, each in on_board.groups.items() if key.section is Section.REGISTER
        ]
        first, second = (header.terminals for header in on_board.headers)
        self._offset = lane_offset(on_board.netlist, [*first, *second])
        self._on_the_right = round((len(first) - self._offset) / OUTPUTS_PER_REGISTER)

        # The first retry only makes the board longer. Later ones widen it too.
        wider = max(slack - 1, 0)
        self._to_registers = (_TO_REGISTERS + 6 * wider) * GRID
        self._to_middle = (_TO_MIDDLE + 4 * wider) * GRID
        self._middle = _TO_HEADER * GRID + self._to_registers + self._to_middle
        # The right column ends, and the left one starts, at the top.
        self._right_start = _ABOVE * GRID + (len(first) - 1) * LANE
        self._left_start = (_ABOVE + 1) * GRID
        on_the_left = (len(self._tiles) - self._on_the_right) * OUTPUTS_PER_REGISTER
        self._end = max(
            _BELOW_TEST_POINTS * GRID,
            self._right_start + (1 - min(self._offset, 0)) * LANE,
            self._left_start + (max(len(second), on_the_left) - 1) * LANE,
        )
        height = (ceil(round(self._end / GRID, 3)) + _BELOW + 8 * slack) * GRID
        self._layout = Layout(Box(0, 0, 2 * self._middle, height))
        self._floor = Floor(self._layout)

    def place(self, label: BoardLabel) -> Layout:
        width, height = self._layout.outline.size
        inset, split = _TO_HEADER * GRID, self._on_the_right
        right, left = self._on_board.headers
        self._side(right, Pose(width - inset, self._right_start, 180), self._tiles[:split])
        self._side(left, Pose(inset, self._left_start), self._tiles[split:])
        self._corners()
        self._plugs()
        self._layout.texts += label_texts(label, self._layout.outline)
        self._floor.reserve(Box(0, 0, width, (_ABOVE - 1) * GRID))
        self._test_points()

        if cabled := self._on_board.pmods.get(CABLED):
            self._floor.put_near(self._cable_header(cabled), (self._middle - 31, height))
        goals = {
            Section.POWER: (self._middle + 30, height - 8),
            Section.SHIFTERS: (self._middle + 4, self._end + 1),
            Section.HOST: self._beside("CE"),
            Section.KEYS: self._beside("KI1"),
            Section.PORTS: self._beside("KI1"),
        }
        groups = dict.fromkeys([*map(Group, goals), *self._on_board.groups])
        cells = [
            (cell, goals.get(group.section, self._layout.outline.centre))
            for group in groups
            if group.section not in _ALREADY_PLACED
            for cell in cells_of(self._on_board.groups.get(group, ()), self._library)
        ]
        # Large chips are placed first, since small parts would fragment the free space.
        for cell, goal in sorted(cells, key=lambda pair: len(pair[0].parts[0].footprint.pads) < 8):
            self._floor.put_near(cell, goal)
        self._planes()
        return self._layout

    def _placed(self, component: Component, pose: Pose, caption: Point | None = None) -> Placed:
        return Placed(component, self._library.footprint(component.device.footprint), pose, caption)

    def _side(self, header: Header, pose: Pose, tiles: Sequence[Sequence[Component]]) -> None:
        count = len(header.component.device.pins)
        # The caption goes at the lower end, clear of the board's label.
        caption = pose.point(LANE, -2.3 if pose.angle else count * LANE - 0.2)
        placed = self._placed(header.component, pose, caption)
        self._layout.parts.append(placed)
        self._layout.texts += header_labels(header.terminals, pose)
        extent = placed.footprint.extent
        self._floor.reserve(pose.box(extent._replace(right=extent.right + 2).grown(1.2)))
        for index, (_, _, net) in enumerate(header.terminals):
            (x, y), pad = footprints.header_pin(index), footprints.solder_pad(index)
            # An inner pin's track passes between two outer pins.
            way = [pad, (x - (pad[1] - y), pad[1]), (x, y)]
            width = SUPPLY_WIDTH if net in WIDE_NETS else SIGNAL_WIDTH
            self._layout.draw(net, [pose.point(*point) for point in way], width=width)

        # An offset of one lane lines each track up with its inner pin, or with a gap between pins.
        lanes = (self._offset if pose.angle else 0) - 1
        origin = pose.pose(self._to_registers, lanes * LANE)
        if tiles:
            tile.lay_column(self._layout, self._library, origin, tiles)
            extent = tile.column_extent(len(tiles))
            self._floor.reserve(origin.box(extent._replace(left=-self._to_registers)))

    def _corners(self) -> None:
        width, height = self._layout.outline.size
        corners = [(0.0, 0.0), (width, 0.0), (0.0, height), (width, height)]
        marks = [*self._on_board.fiducials, None]
        for (x, y), hole, mark in zip(corners, self._on_board.holes, marks, strict=True):
            across, down = (-1 if x else 1), (-1 if y else 1)
            at = x + across * _HOLE_INSET, y + down * _HOLE_INSET
            self._floor.put(Cell([self._placed(hole, Pose(0, 0))], margin=0.3), at)
            if mark:
                at = at[0] + across * 8 * GRID, at[1] + down * GRID
                self._floor.put(Cell([self._placed(mark, Pose(0, 0))], margin=0.3), at)

    def _plugs(self) -> None:
        y = self._layout.outline.bottom - footprints.PLUG_TO_EDGE
        x = self._middle - (PLUG_SPACING + 5 * PITCH) / 2
        for n, name in enumerate(PLUGGED):
            plug = self._placed(self._on_board.pmods[name], Pose(0, 0), (5 * PITCH, -2.2))
            texts = [Text(name, (2.5 * PITCH, -2.3), 1), Text("1", (0, -2.2))]
            self._floor.put(Cell([plug], 0.3, texts), (x + n * PLUG_SPACING, y))
        self._floor.reserve(Box(x, y - PITCH, x + PLUG_SPACING, y + footprints.PLUG_TO_EDGE))

    def _cable_header(self, header: Component) -> Cell:
        placed = self._placed(header, Pose(0, 0), (5 * PITCH, -2.2))
        texts = [Text(f"to {CABLED}", (2.3 * PITCH, -2.3), 1)]
        for number, x, y in (1, -1, 0), (7, -1, 1), (6, 6, 0), (12, 6, 1):
            texts.append(Text(str(number), (x * PITCH, y * PITCH)))
        return Cell([placed], 0.3, texts)

    def _test_points(self) -> None:
        y = (_ABOVE + 5) * GRID
        points = self._on_board.test_points
        for heading, row in ("DC check", points[:2]), ("", points[2:]):
            parts, texts = [], [Text(heading, (0, -2.6), 1)] if heading else []
            for n, point in enumerate(row):
                parts.append(self._placed(point, Pose(-3 * GRID, n * 6 * GRID)))
                texts.append(Text(point.nets["1"], (2.0, n * 6 * GRID), 1))
            self._floor.put(Cell(parts, 0.6, texts), (self._middle, y))
            y += (6 * len(row) + 2) * GRID

    def _beside(self, net: str) -> Point:
        """A point inside the board, near the header pin that carries `net`."""
        for part in self._layout.parts:
            if part.component.group.section is Section.PRODUCT:
                for pad, pad_net in part.pads():
                    if pad_net == net and pad.drill:
                        x, y = pad.box.centre
                        return x + (14 if x < self._middle else -14), y
        return self._layout.outline.centre

    def _planes(self) -> None:
        left, top, right, bottom = self._layout.outline.grown(-EDGE_CLEARANCE)
        whole = [(left, top), (right, top), (right, bottom), (left, bottom)]
        self._layout.planes.append(Plane(GROUND, GROUND_LAYER, whole))
        # The rail's plane covers the registers and the small circuits. Tracks may use the rest.
        reach, shoulder = self._to_middle + 10.5 * GRID, self._end + 4.5 * GRID
        west, east = self._middle - reach, self._middle + reach
        outline = [(west, top), (east, top), (east, shoulder), (right, shoulder)]
        outline += [(right, bottom), (left, bottom), (left, shoulder), (west, shoulder)]
        net = RAIL if RAIL in self._on_board.netlist.nets else GROUND
        self._layout.planes.append(Plane(net, RAIL_LAYER, outline))
