"""A column of tiles. Each is a register, its capacitor, and the parts of its eight lines.

A tile is drawn as it lies in the left column: its lines leave to the left, Q0 at the top. The right
column is the same, turned half round. Along a line lie the series resistor, a via that takes the
line to the back, and the part that goes to a common wire or to ground:

    trunk |--[shunt]--o--[series]--\\  +--------+
          |--[shunt]--o--[series]----| register |   SHIFT, LATCH and ENABLE run under it.
          |--[shunt]--o--[series]--/  +--------+
"""

from collections.abc import Sequence
from itertools import groupby
from math import floor
from statistics import mean

from lc758xx.boards.adapter.geometry import GRID, Box, Point, Pose, snapped
from lc758xx.boards.adapter.kicad.library import Footprint, Library
from lc758xx.boards.adapter.layout.footprints import LANE
from lc758xx.boards.adapter.layout.pcb import (
    BACK,
    FRONT,
    SIGNAL_WIDTH,
    SUPPLY_WIDTH,
    Layout,
    Placed,
    Via,
)
from lc758xx.boards.circuit.netlist import GROUND, Component
from lc758xx.gateware.drive.ladder import M_COM, M_SEG
from lc758xx.gateware.drive.registers import OUTPUTS_PER_REGISTER

HEIGHT = OUTPUTS_PER_REGISTER * LANE

# Each x is from the register's middle. An 0603 is wider than a lane, so odd lanes are set back.
_FAN = -3.9
_SERIES, _VIA, _SHUNT = (
    (-even * GRID, -odd * GRID) for even, odd in ((13, 18), (17, 23), (23, 28))
)
_TRUNK, _TRUNK_WIDTH = -32 * GRID, 0.8
_CLOCKS = {"SHIFT": -GRID, "LATCH": 0.0, "ENABLE": GRID}
# The tracks from the register's far side, which pass under it and round one end.
_UNDER, _UNDER_PITCH, _ROUND, _ROUND_PITCH = 0.55, 0.4, 3.0, 0.55
_CORNER = 0.3


def column_extent(count: int) -> Box:
    """The area of `count` tiles, relative to the first register's x and the first lane's y."""
    return Box(_TRUNK - GRID, -2 * GRID, 8 * GRID, count * HEIGHT)


def lay_column(
    layout: Layout, library: Library, origin: Pose, tiles: Sequence[Sequence[Component]]
) -> None:
    column = _Column(layout, library, origin)
    for place, components in enumerate(tiles):
        column.add_tile(components, place * HEIGHT)
    column.join_tiles()


def _exits(register: Component, footprint: Footprint) -> list[list[Point]]:
    """For each output, the path from its pin to the register's left side."""
    pins = [footprint.centre_of(register.device.pin(f"Q{n}")) for n in range(OUTPUTS_PER_REGISTER)]
    near = [n for n, (x, _) in enumerate(pins) if x < 0]
    ways = []
    for n, (x, y) in enumerate(pins):
        if n in near:
            ways.append([(x, y), (_FAN, y)])
            continue
        side, rank = (-1, near[0] - n - 1) if n < near[0] else (1, n - near[-1] - 1)
        under, level = _UNDER + rank * _UNDER_PITCH, side * (_ROUND + rank * _ROUND_PITCH)
        down = [(under + _CORNER, y), (under, y + side * _CORNER)]
        out = [(under, level - side * _CORNER), (under - _CORNER, level)]
        ways.append([(x, y), *down, *out, (_FAN, level)])
    return ways


class _Column:
    def __init__(self, layout: Layout, library: Library, origin: Pose) -> None:
        self._layout, self._library, self._origin = layout, library, origin
        self._clock_vias: dict[str, list[Point]] = {name: [] for name in _CLOCKS}
        #: The net and the place of each shunt's far end.
        self._shunts: list[tuple[str, Point]] = []

    def _place(
        self, component: Component, x: float, y: float, angle: int, caption: Point | None = None
    ) -> Footprint:
        footprint = self._library.footprint(component.device.footprint)
        pose = self._origin.pose(x, y, angle)
        self._layout.parts.append(
            Placed(component, footprint, pose, caption and self._origin.point(*caption))
        )
        return footprint

    def _draw(
        self, net: str, points: Sequence[Point], layer: str = FRONT, width: float = SIGNAL_WIDTH
    ) -> None:
        self._layout.draw(net, [self._origin.point(*point) for point in points], layer, width)

    def _via(self, net: str, x: float, y: float) -> None:
        self._layout.vias.append(Via(net, self._origin.point(x, y)))

    def add_tile(self, components: Sequence[Component], top: float) -> None:
        register, capacitor, *others = components
        footprint = self._library.footprint(register.device.footprint)
        ways = _exits(register, footprint)
        # Half a step off the grid puts its pins on it.
        middle = top + (HEIGHT - LANE) / 2 - mean(way[-1][1] for way in ways)
        middle = (floor(middle / GRID) + 0.5) * GRID
        self._place(register, 0, middle, 0, caption=(2.6, middle + 3.6))

        x, y = footprint.centre_of(register.device.pin("VCC"))
        at = snapped(x) - GRID, snapped(middle - 3.5)
        self._place(capacitor, *at, 180)
        supply = [(at[0] + GRID, at[1]), (at[0] + GRID, middle + y)]
        self._draw(capacitor.nets["1"], supply, width=SUPPLY_WIDTH)

        for name, trunk in _CLOCKS.items():
            x, y = footprint.centre_of(register.device.pin(name))
            via = trunk, snapped(middle + y)
            self._draw(name, [(x, via[1]), via])
            self._via(name, *via)
            self._clock_vias[name].append(via)

        for n, way in enumerate(ways):
            if output := register.net(f"Q{n}"):
                way, lane = [(x, middle + y) for x, y in way], top + n * LANE
                way.append((_FAN - abs(lane - way[-1][1]), lane))
                self._add_line(output, way, n % 2, others)

    def _add_line(self, net: str, way: list[Point], odd: int, parts: Sequence[Component]) -> None:
        lane = way[-1][1]

        def place_next(net: str, x: float, *, shunt: bool) -> tuple[str, Point, Point] | None:
            """If there is such a part on `net`: its other net, and its near and far pads."""
            for part in parts:
                near, far = ("1", "2") if part.nets["1"] == net else ("2", "1")
                if part.nets[near] == net and shunt == (part.nets[far] in (GROUND, M_SEG, M_COM)):
                    footprint = self._place(part, x, lane, 180 if near == "1" else 0)
                    reach = abs(footprint.centre_of(near)[0])
                    return part.nets[far], (x + reach, lane), (x - reach, lane)
            return None

        # A port has no series resistor.
        if series := place_next(net, _SERIES[odd], shunt=False):
            self._draw(net, [*way, series[1]])
            net, way = series[0], [series[2]]
        self._draw(net, [*way, (_VIA[odd], lane)])
        self._via(net, _VIA[odd], lane)
        if shunt := place_next(net, _SHUNT[odd], shunt=True):
            wire, near, far = shunt
            self._draw(net, [(_VIA[odd], lane), near])
            self._shunts.append((wire, far))

    def join_tiles(self) -> None:
        for name, vias in self._clock_vias.items():
            self._draw(name, vias, layer=BACK)
        for wire, run in groupby(self._shunts, key=lambda shunt: shunt[0]):
            ends = [end for _, end in run]
            if len(ends) == 1:
                continue  # The router takes it from its pad.
            lanes = [lane for _, lane in ends]
            for x, lane in ends:
                self._draw(wire, [(x, lane), (_TRUNK, lane)], width=SUPPLY_WIDTH)
            self._draw(wire, [(_TRUNK, lane) for lane in lanes], width=_TRUNK_WIDTH)
            # The lines pass on the back, so these vias lie between two lanes.
            for lane in lanes[:-1:2] if wire == GROUND else ():
                self._via(wire, _TRUNK, lane + LANE / 2)
