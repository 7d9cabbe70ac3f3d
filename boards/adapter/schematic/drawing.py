"""One block of a schematic: a part, and the small parts and labels on each of its pins."""

from collections.abc import Callable, Collection
from math import ceil
from typing import Any

from lc758xx.boards.adapter.geometry import Box, Point, Pose
from lc758xx.boards.adapter.kicad.library import Library
from lc758xx.boards.adapter.kicad.sexpr import Node, Quoted, descendants
from lc758xx.boards.adapter.schematic.symbols import FONT, STEP, pins_of, symbol_name
from lc758xx.boards.circuit import netlist
from lc758xx.boards.circuit.devices import P_MOSFET
from lc758xx.boards.circuit.netlist import GROUND, LOGIC, Component
from lc758xx.gateware.drive.ladder import M_COM, M_SEG

#: The symbol of each supply. Its value names the net.
SUPPLIES = {GROUND: "power:GND", LOGIC: "power:+3V3"} | dict.fromkeys(
    (netlist.RAIL, netlist.PRODUCT_RAIL, netlist.PRODUCT_LOGIC), "power:VCC"
)
#: Makes a symbol from its name in the library, its component or else its value, its pose, and
#: the middle of each field that is shown.
SymbolMaker = Callable[[str, Component | str, Pose, dict[str, Point]], Node]

RIGHT, UP, LEFT, DOWN = 0, 90, 180, 270
_LETTER = 1.25
# From the middle of a resistor or capacitor to each pin.
_LEAD = 1.5 * STEP
_COMMON = (*SUPPLIES, M_SEG, M_COM)


def _along(at: Point, heading: int, length: float) -> Point:
    return Pose(*at, heading).point(length, 0)


class Block:
    """`spare` has the sheet's undrawn two-pin parts, and `local` the nets of this sheet only."""

    def __init__(
        self, library: Library, make: SymbolMaker, spare: list[Component], local: Collection[str]
    ) -> None:
        self._library, self._make, self._spare, self._local = library, make, spare, local
        self._items: list[Node] = []
        self._points: list[Point] = []
        self._shapes = {LEFT: "input", RIGHT: "output"}

    @property
    def extent(self) -> Box:
        return Box.around(self._points)

    def moved(self, dx: float, dy: float) -> list[Node]:
        for at in descendants(self._items, "at", "xy"):
            at[1:3] = at[1] + dx, at[2] + dy
        return self._items

    def _cover(self, text: str, at: Point) -> None:
        half = len(text) * _LETTER / 2
        self._points += (at[0] - half, at[1] - 1), (at[0] + half, at[1] + 1)

    def _symbol(self, name: str, what: Component | str, pose: Pose, **fields: Point) -> None:
        self._items.append(self._make(name, what, pose, fields))
        self._points += Box(pose.x, pose.y, pose.x, pose.y).grown(STEP).corners
        for at in fields.values():
            self._cover(what if isinstance(what, str) else what.device.value, at)

    def _wire(self, start: Point, heading: int, length: float) -> Point:
        end = _along(start, heading, length)
        self._items.append(["wire", ["pts", ["xy", *start], ["xy", *end]]])
        self._points += start, end
        return end

    def _end(self, net: str, at: Point, heading: int) -> None:
        """Name the net, with a supply's symbol or a label."""
        if net in SUPPLIES:
            angle = (heading - (DOWN if net == GROUND else UP)) % 360
            reach = 3.8 if heading in (UP, DOWN) else 3.4 + len(net) * _LETTER / 2
            self._symbol(SUPPLIES[net], net, Pose(*at, angle), Value=_along(at, heading, reach))
            return
        heading = heading if heading in (LEFT, RIGHT) else RIGHT
        side = "left" if heading == RIGHT else "right"
        head: list[Any] = ["label", Quoted(net)]
        if net not in self._local:
            head = ["global_label", Quoted(net), ["shape", self._shapes.get(heading, "passive")]]
        justify = ["justify", side, "bottom"] if net in self._local else ["justify", side]
        self._items.append([*head, ["at", *at, heading], ["effects", FONT, justify]])
        self._points.append(_along(at, heading, len(net) * _LETTER + 3))

    def _take(self, net: str, *, shunt: bool) -> tuple[Component, str] | None:
        """A spare part on `net`, and the net at its other end."""
        for part in self._spare if net not in _COMMON else ():
            one, two = part.nets["1"], part.nets["2"]
            other = two if one == net else one
            if net in (one, two) and shunt == (other in _COMMON):
                self._spare.remove(part)
                return part, other
        return None

    def _two_pins(self, part: Component, net: str, start: Point, heading: int) -> Point:
        """Draw it from `start`, where its pin on `net` lies. Returns its other pin."""
        x, y = _along(start, heading, _LEAD)
        # Upright, a symbol has pin 1 at the top.
        angle = (heading - DOWN + (0 if part.nets["1"] == net else 180)) % 360
        fields = {"Reference": (x, y - 2.4), "Value": (x, y + 2.4)}
        if heading in (UP, DOWN):
            texts = ("Reference", part.reference, -1.0), ("Value", part.device.value, 1.0)
            fields = {key: (x + 2.4 + len(text) * 0.6, y + dy) for key, text, dy in texts}
        self._symbol(symbol_name(part.device), part, Pose(x, y, angle), **fields)
        return _along(start, heading, 2 * _LEAD)

    def _branch(self, net: str, at: Point, heading: int) -> None:
        """Draw a net horizontally outwards, with the two-pin parts that are on it."""
        while found := self._take(net, shunt=True):
            part, other = found
            way = UP if other in SUPPLIES and other != GROUND else DOWN
            at = self._wire(at, heading, (7 if heading == LEFT else 3) * STEP + (way == UP) * STEP)
            self._items.append(["junction", ["at", *at]])
            end = self._two_pins(part, net, self._wire(at, way, STEP / 2), way)
            shapes, self._shapes = self._shapes, {RIGHT: "input"}
            self._end(other, end if other in SUPPLIES else self._wire(end, way, STEP / 2), way)
            self._shapes = shapes
            at = self._wire(at, heading, (5 if heading == RIGHT else 0.5) * STEP)
        if net in self._local and (found := self._take(net, shunt=False)):
            self._end(net, at := self._wire(at, heading, STEP / 2), heading)
            at = self._wire(at, heading, (len(net) // 2 + 2) * STEP)
            self._branch(found[1], self._two_pins(found[0], net, at, heading), heading)
        else:
            self._end(net, self._wire(at, heading, STEP), heading)

    def add_part(self, component: Component) -> None:
        """Draw any component but a resistor or a capacitor, with what is on its pins."""
        device, name = component.device, symbol_name(component.device)
        pins, pose = pins_of(self._library.symbol(name)), Pose(0, 0)
        top = min((pin.y for pin in pins), default=0)
        fields = {"Reference": (0.0, top - 8.5), "Value": (0.0, top - 6.2)}
        if device.prefix == "U":
            fields = {"Reference": (-15.0, top - 2.4), "Value": (-15.0, top)}
            # Room for a part on an input, so that chips line up whether they have one or not.
            self._points.append((-21 * STEP, 0))
        elif device.prefix == "Q":
            fields = {"Reference": (10.5, -1.2), "Value": (10.5, 1.2)}
        elif device.prefix == "J":
            self._shapes = {}
            self._cover(component.purpose, at := (0.0, top - 3.9))
            self._items.append(
                ["text", Quoted(component.purpose), ["at", *at, 0], ["effects", FONT]]
            )
        self._symbol(name, component, pose, **fields)
        if device is P_MOSFET:
            # With its source at the top, the current runs down the page.
            self._items[-1].insert(3, ["mirror", "x"])
            pins = [pin._replace(y=-pin.y, angle=-pin.angle % 360) for pin in pins]

        for pin in pins:
            at, heading = (pin.x, pin.y), (pin.angle + 180) % 360
            self._points.append(at)
            if (net := component.nets.get(pin.number)) is None:
                self._items.append(["no_connect", ["at", *at]])
            elif heading in (LEFT, RIGHT):
                self._branch(net, at, heading)
            elif net in SUPPLIES:
                self._end(net, self._wire(at, heading, STEP / 2), heading)
            else:
                self._branch(net, self._wire(at, heading, STEP), RIGHT)

    def add_spare(self, part: Component) -> None:
        """Draw a remaining two-pin part, at the right of the block."""
        self._spare.remove(part)
        at = (ceil(self.extent.right / STEP + 3) * STEP, -3 * STEP) if self._points else (0.0, 0.0)
        one, two = part.nets["1"], part.nets["2"]
        if two in SUPPLIES:
            self._end(one, self._wire(at, UP, STEP / 2), UP)
            self._end(two, self._wire(self._two_pins(part, one, at, DOWN), DOWN, STEP / 2), DOWN)
        else:
            self._branch(one, at, LEFT)
            self._branch(two, self._two_pins(part, one, at, RIGHT), RIGHT)

    def add_flag(self, net: str) -> None:
        """Draw a power flag, which tells the rules check that a supply has a source."""
        self._symbol("power:PWR_FLAG", "PWR_FLAG", Pose(0, 0), Value=(0, -4))
        at = self._wire((0, 0), DOWN, STEP)
        if net == GROUND:
            self._end(net, at, DOWN)
        else:
            self._end(net, self._wire(self._wire(at, RIGHT, 4 * STEP), UP, STEP), UP)
