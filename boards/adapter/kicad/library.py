"""Footprints and symbols: KiCad's installed ones, and the project's own."""

from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from lc758xx.boards.adapter.geometry import Box, Point
from lc758xx.boards.adapter.kicad.sexpr import (
    Node,
    Quoted,
    child,
    children,
    descendants,
    numbers,
    parse,
)
from lc758xx.support.errors import ToolError

#: The name of the project's own library, for both kinds.
PROJECT_LIBRARY = "adapter"


class Pad(NamedTuple):
    number: str
    box: Box
    is_round: bool
    #: 0 for a pad on the surface.
    drill: float


@dataclass(frozen=True)
class Footprint:
    node: Node

    @cached_property
    def pads(self) -> list[Pad]:
        pads = []
        for pad in children(self.node, "pad"):
            x, y, *angle = numbers(child(pad, "at"))
            width, height = numbers(child(pad, "size"))[:: -1 if sum(angle) % 180 else 1]
            box = Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
            drill = sum(numbers(child(pad, "drill")))
            pads.append(Pad(str(pad[1]), box, pad[3] == "circle", drill))
        return pads

    def centre_of(self, number: str) -> Point:
        return next(pad.box.centre for pad in self.pads if pad.number == number)

    @cached_property
    def extent(self) -> Box:
        """The box around its courtyard and its marks on the silk screen."""
        return Box.around(self._points("F.CrtYd", "F.SilkS"))

    @cached_property
    def body(self) -> Box | None:
        points = self._points("F.Fab")
        return Box.around(points) if points else None

    def _points(self, *layers: str) -> list[Point]:
        points: list[Point] = []
        for shape in children(self.node, "fp_line", "fp_rect", "fp_poly", "fp_circle"):
            if child(shape, "layer")[1] not in layers:
                continue
            places = [numbers(each) for each in descendants(shape, "center", "start", "end", "xy")]
            if shape[0] == "fp_circle":
                (x, y), (rim_x, rim_y) = places
                points += Box(x, y, x, y).grown(abs(complex(rim_x - x, rim_y - y))).corners
            else:
                points += ((x, y) for x, y in places)
        return points


class Library:
    """Loads footprints and symbols by "library:name"."""

    def __init__(self, symbols: Path, footprints: Path) -> None:
        self._symbol_folder, self._footprint_folder = symbols, footprints
        self._texts: dict[str, str] = {}
        #: All that were asked for or added.
        self.footprints: dict[str, Footprint] = {}
        self.symbols: dict[str, Node] = {}

    def add(self, node: Node) -> None:
        """Add a footprint or a symbol to the project's own library."""
        if node[0] == "symbol":
            self.symbols[f"{PROJECT_LIBRARY}:{node[1]}"] = node
        else:
            self.footprints[f"{PROJECT_LIBRARY}:{node[1]}"] = Footprint(node)

    def footprint(self, full_name: str) -> Footprint:
        if full_name not in self.footprints:
            library, name = full_name.split(":")
            path = self._footprint_folder / f"{library}.pretty" / f"{name}.kicad_mod"
            self.footprints[full_name] = Footprint(parse(_read(path)))
        return self.footprints[full_name]

    def symbol(self, full_name: str) -> Node:
        if full_name not in self.symbols:
            self.symbols[full_name] = self._load_symbol(*full_name.split(":"))
        return self.symbols[full_name]

    def _load_symbol(self, library: str, name: str) -> Node:
        if library not in self._texts:
            self._texts[library] = _read(self._symbol_folder / f"{library}.kicad_sym")
        # A library has megabytes, so only the one symbol is parsed.
        start = self._texts[library].find(f'(symbol "{name}"')
        if start < 0:
            raise ToolError(f"KiCad's library {library} has no symbol {name}")
        symbol = parse(self._texts[library][start:])
        if extends := child(symbol, "extends"):
            return _derived(self._load_symbol(library, extends[1]), symbol)
        return symbol


def _derived(parent: Node, symbol: Node) -> Node:
    """The parent's drawing under the symbol's name and properties, as a schematic holds it."""
    properties = {each[1]: each for each in children(symbol, "property")}
    result = ["symbol", symbol[1]]
    for each in deepcopy(parent[2:]):
        if each[0] == "symbol":
            each[1] = Quoted(symbol[1] + each[1].removeprefix(parent[1]))
        result.append(properties.pop(each[1], each) if each[0] == "property" else each)
    return [*result, *properties.values()]


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8")
    except OSError as error:
        raise ToolError(f"cannot read {path} of KiCad's libraries: {error.strerror}") from None
