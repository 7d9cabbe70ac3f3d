"""The schematic: a cover, and a sheet for each function."""

import textwrap
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import count
from math import ceil

from lc758xx.boards.adapter.connectors import PartsOnBoard
from lc758xx.boards.adapter.geometry import Point, Pose
from lc758xx.boards.adapter.kicad.library import Library
from lc758xx.boards.adapter.kicad.sexpr import (
    Node,
    Quoted,
    child,
    children,
    identity,
    literal,
    unparse,
)
from lc758xx.boards.adapter.layout.silk import BoardLabel
from lc758xx.boards.adapter.schematic.drawing import SUPPLIES, Block
from lc758xx.boards.adapter.schematic.paper import MARGIN, choose_paper
from lc758xx.boards.adapter.schematic.symbols import (
    FONT,
    STEP,
    has_project_symbol,
    pins_of,
    project_symbol,
    symbol_name,
)
from lc758xx.boards.circuit.netlist import (
    GROUND,
    LOGIC,
    PRODUCT_LOGIC,
    PRODUCT_RAIL,
    RAIL,
    Component,
    Group,
    Section,
)
from lc758xx.boards.circuit.passives import DECOUPLING
from lc758xx.boards.documents.guide import NEVER_MADE

# Each group's title, and what its sheet says.
_SHEETS = {
    Section.FPGA: (
        "iCEBreaker",
        "The pins are numbered as a Pmod's: 1 to 6 are one row, and 7 to 12 the other. All "
        "signals here are at 3.3 V.",
    ),
    Section.PRODUCT: (
        "Product",
        "The original chip's pins in order, with their package numbers in brackets where those "
        "are known. Each is a pin of a header and a solder pad.",
    ),
    Section.POWER: (
        "Power",
        "The product's rail reaches the board's RAIL only while the FPGA has its 3.3 V. So neither "
        "side powers the other, and without the FPGA the glass has 0 V. A supervisor watches the "
        "3.3 V.",
    ),
    Section.HOST: (
        "Host bus",
        "The buffer's inputs have no diode to its supply, so a running host cannot power the "
        "FPGA. DO is only ever pulled low; its pull-up is the product's.",
    ),
    Section.KEYS: (
        "Keys",
        "The KS lines drive the product's key matrix. The KI lines come back from it, and are "
        "pulled down as the original's are.",
    ),
    Section.PORTS: ("Ports", "The general-purpose outputs."),
    Section.SHIFTERS: (
        "Level shifters",
        "They raise the FPGA's signals to the rail. The resistors on their inputs keep the glass "
        "off until the FPGA is configured, and the supervisor has seen the rail up for 0.3 s.",
    ),
    Section.LINES: ("Lines", "Each FPGA pin reaches its line on the glass through a filter."),
    Section.REGISTER: (
        "Register",
        "Each output reaches its line on the glass through a resistor. With the part behind it, "
        "that makes the levels between 0 V and the rail.",
    ),
    Section.TEST: (
        "Test points",
        "For the DC check, put a voltmeter between the first test point and each other line "
        "while the display is on.",
    ),
}
# The supplies that start on each sheet.
_SOURCES = {
    Section.FPGA: (GROUND, LOGIC),
    Section.PRODUCT: (PRODUCT_RAIL, PRODUCT_LOGIC),
    Section.POWER: (RAIL,),
}


def fields_of(component: Component) -> dict[str, str]:
    """The fields that a component's symbol and footprint share."""
    device = component.device
    fields = {"Reference": component.reference, "Value": device.value}
    return fields | ({"Manufacturer": device.maker, "MPN": device.number} if device.number else {})


def _title(group: Group) -> str:
    title, _ = _SHEETS[group.section]
    return f"{title} {group.number}" if group.number else title


def _text(text: str, at: Point, size: float = 1.6) -> Node:
    effects = ["effects", ["font", ["size", size, size]], ["justify", "left", "top"]]
    return ["text", Quoted(text), ["at", *at, 0], effects]


class Schematic:
    """`name` is the project's, which its files share."""

    def __init__(
        self, on_board: PartsOnBoard, library: Library, name: str, label: BoardLabel
    ) -> None:
        self._library, self._name, self._label = library, name, label
        order = sorted(on_board.groups, key=lambda group: list(Section).index(group.section))
        self._groups = {group: on_board.groups[group] for group in order}
        self._supply_numbers = count(1)
        for component in (each for members in self._groups.values() for each in members):
            if has_project_symbol(device := component.device):
                pads = sorted(
                    {pad.number for pad in library.footprint(device.footprint).pads}, key=int
                )
                library.add(project_symbol(device, pads))

        nets = {
            group: dict.fromkeys(net for component in members for net in component.nets.values())
            for group, members in self._groups.items()
        }
        sheets = Counter(net for members in nets.values() for net in members)
        self._local = {net for net in sheets if sheets[net] == 1 and net not in SUPPLIES}
        #: KiCad's name for each net. One that stays on a sheet has the sheet's name in front.
        self.net_names = {
            net: f"/{_title(group)}/{net}" if net in self._local else net
            for group, members in nets.items()
            for net in members
        }

    @property
    def title_block(self) -> Node:
        lines = self._label.rail, self._label.circuit, "Generated by lc758xx. Never built."
        comments = (["comment", n, Quoted(literal(text))] for n, text in enumerate(lines[::-1], 1))
        return ["title_block", ["title", Quoted(self._label.title)], *comments]

    def pad_nets(self, component: Component) -> dict[str, str]:
        """KiCad's net for each pad. It gives an open pin a net of its own."""
        return {
            pin.number: self.net_names[component.nets[pin.number]]
            if pin.number in component.nets
            else f"unconnected-({component.reference}-{pin.name}-Pad{pin.number})"
            for pin in pins_of(self._library.symbol(symbol_name(component.device)))
        }

    def link(self, component: Component) -> list[Node]:
        """The fields that link a footprint to its symbol."""
        group = component.group
        path = f"/{identity('sheet', str(group))}/{identity('symbol', component.reference)}"
        return [
            *(["path", Quoted(path)], ["sheetname", Quoted(f"/{_title(group)}/")]),
            ["sheetfile", Quoted(self._file_name(group))],
        ]

    def _file_name(self, group: Group) -> str:
        return f"sheets/{str(group).replace(' ', '-')}.kicad_sch"

    def files(self) -> dict[str, str]:
        files = {self._file_name(group): self._sheet(group) for group in self._groups}
        return files | {f"{self._name}.kicad_sch": self._cover()}

    def _file(self, key: str, paper: str, items: list[Node], *more: Node) -> str:
        used = sorted({child(item, "lib_id")[1] for item in children(items, "symbol")})
        symbols = (["symbol", Quoted(name), *self._library.symbol(name)[2:]] for name in used)
        for n, item in enumerate(items):
            if not child(item, "uuid"):
                item.append(["uuid", identity("item", key, n)])
        return unparse(
            [
                *("kicad_sch", ["version", 20250114], ["generator", Quoted("lc758xx")]),
                *(["uuid", identity("file", key)], ["paper", Quoted(paper)], self.title_block),
                *(["lib_symbols", *symbols], *items, *more),
            ]
        )

    def _instance(self, path: str, *facts: Node) -> Node:
        full = f"/{identity('file', 'cover')}{path}"
        return ["instances", ["project", Quoted(self._name), ["path", Quoted(full), *facts]]]

    def _symbol(
        self, group: Group, name: str, what: Component | str, pose: Pose, shown: dict[str, Point]
    ) -> Node:
        if isinstance(what, str):
            fields = {"Reference": f"#PWR{next(self._supply_numbers):03}", "Value": what}
        else:
            fields = fields_of(what) | {"Footprint": what.device.footprint}
        reference = fields["Reference"]
        properties = (
            [
                *("property", Quoted(key), Quoted(text)),
                # A field turns with its symbol, so this keeps it level.
                ["at", *shown.get(key, pose[:2]), pose.angle % 180],
                ["effects", FONT, ["hide", key not in shown]],
            ]
            for key, text in fields.items()
        )
        pins = (
            ["pin", Quoted(pin.number), ["uuid", identity("pin", reference, pin.number)]]
            for pin in pins_of(self._library.symbol(name))
        )
        place = ["reference", Quoted(reference)], ["unit", 1]
        return [
            *("symbol", ["lib_id", Quoted(name)], ["at", *pose], ["unit", 1]),
            *(["in_bom", isinstance(what, str) or "MPN" in fields], ["on_board", True]),
            *(["uuid", identity("symbol", reference)], *properties, *pins),
            self._instance(f"/{identity('sheet', str(group))}", *place),
        ]

    def _blocks(self, group: Group) -> Iterator[Block]:
        components = self._groups[group]
        spare = [each for each in components if each.device.prefix in ("R", "C")]
        new = partial(Block, self._library, partial(self._symbol, group), spare, self._local)
        blocks = []
        for component in components:
            if component.device.prefix not in ("R", "C"):
                blocks.append(new())
                blocks[-1].add_part(component)
            elif component.device is DECOUPLING:
                blocks[-1].add_spare(component)
        yield from blocks
        while spare:
            (block := new()).add_spare(spare[0])
            yield block
        for net in _SOURCES.get(group.section, ()):
            if net in self.net_names:
                (block := new()).add_flag(net)
                yield block

    def _sheet(self, group: Group) -> str:
        blocks = list(self._blocks(group))
        sizes = [block.extent.size for block in blocks]
        paper, corners = choose_paper(sizes)
        note = textwrap.fill(_SHEETS[group.section][1], 120)
        items = [_text(_title(group), (MARGIN, MARGIN), 3), _text(note, (MARGIN, MARGIN + 6))]
        for block, (x, y) in zip(blocks, corners, strict=True):
            dx, dy = x - block.extent.left, y - block.extent.top
            items += block.moved(ceil(dx / STEP) * STEP, ceil(dy / STEP) * STEP)
        return self._file(str(group), paper, items)

    def _cover(self) -> str:
        label = self._label
        lines = f"{literal(label.rail)}.", f"{literal(label.circuit)}.", NEVER_MADE
        items = [
            _text(label.title, (MARGIN, MARGIN), 4),
            _text("\n".join(lines), (MARGIN, MARGIN + 9), 2),
        ]
        pitch = min(20.32, 115 / ceil(len(self._groups) / 6))
        for n, group in enumerate(self._groups):
            x, y = MARGIN + n % 6 * 44.45, 48.26 + n // 6 * pitch
            names = ("Sheetname", _title(group), -1), ("Sheetfile", self._file_name(group), 11.5)
            properties = (
                [
                    *("property", Quoted(key), Quoted(text), ["at", x, y + dy, 0]),
                    ["effects", FONT, ["justify", "left"]],
                ]
                for key, text, dy in names
            )
            items.append(
                [
                    *("sheet", ["at", x, y], ["size", 38.1, 10.16]),
                    *(["uuid", identity("sheet", str(group))], *properties),
                    self._instance("", ["page", Quoted(n + 2)]),
                ]
            )
        first_page = ["sheet_instances", ["path", Quoted("/"), ["page", Quoted(1)]]]
        return self._file("cover", "A4", items, first_page)
