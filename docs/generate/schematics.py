"""The replacement guide's schematics, drawn from the netlists that `build --vlcd` makes.

Only the places are given here. Each part and pin is looked up by its nets, so a drawing that no
longer matches the circuit fails.
"""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import schemdraw
import schemdraw.elements as elm

from lc758xx.boards import Requirements, design
from lc758xx.boards.circuit.netlist import (
    GROUND,
    LOGIC,
    PRODUCT_RAIL,
    RAIL,
    RAIL_FEED,
    Component,
    Netlist,
)
from lc758xx.gateware.drive.ladder import M_COM, M_SEG

Point = tuple[float, float]
#: Nets, each with the height of its pin.
Rows = Sequence[tuple[str, float]]


def _label(component: Component) -> str:
    value = component.device.value.replace("uF", "µF").replace(" 1%", "")
    if component.device.ohms:
        size, _, tolerance = value.partition(" ")
        value = f"{size.removesuffix('R')}Ω {tolerance}".strip()
    return f"{component.reference}\n{value}"


class Sheet:
    """A drawing on a grid: every part is placed by its coordinates."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self._drawing = schemdraw.Drawing(canvas="svg", show=False)
        self._drawing.config(
            font="Helvetica, Arial, sans-serif", fontsize=11, lw=1.4, bgcolor="white", margin=0.5
        )
        self.add = self._drawing.add

    def save(self, path: Path) -> None:
        path.write_bytes(self._drawing.get_imagedata("svg"))

    def text(self, at: Point, text: str, align: str = "center") -> None:
        self.add(elm.Label().at(at).theta(0).label(text, halign=align, valign="center", ofst=0))

    def wire(self, *points: Point) -> None:
        for start, end in pairwise(points):
            self.add(elm.Line().at(start).to(end))

    def dot(self, at: Point) -> None:
        self.add(elm.Dot().at(at))

    def terminal(self, at: Point, name: str, *, side: str = "right") -> None:
        self.add(elm.Dot(open=True).at(at))
        offset, align = (0.25, "left") if side == "right" else (-0.4, "right")
        self.text((at[0] + offset, at[1]), name, align)

    def find(self, *nets: str, prefix: str = "RC") -> Component:
        """The first component of that kind which touches all of `nets`."""
        fits = (each for each in self.netlist.components if set(nets) <= set(each.nets.values()))
        return next(each for each in fits if each.device.prefix in prefix)

    def chip(self, x: float, left: Rows, right: Rows, *, width: float = 3.4) -> None:
        """The chip that touches all these nets, with the name and number of each pin."""
        chip = self.find(*(net for net, _ in (*left, *right)), prefix="U")
        heights = [y for _, y in (*left, *right)]
        top, bottom = max(heights) + 0.6, min(heights) - 0.6
        self.wire((x, top), (x + width, top), (x + width, bottom), (x, bottom), (x, top))
        title = f"{chip.reference} {chip.device.value}, on {chip.net('VCC')}"
        self.text((x + width / 2, top + 0.35), title)
        for rows, edge, inward in ((left, x, 1), (right, x + width, -1)):
            for net, y in rows:
                pin = next(number for number, each in chip.nets.items() if each == net)
                inside, outside = ("left", "right")[::inward]
                self.text((edge + 0.2 * inward - 0.05, y), chip.device.pins[pin], inside)
                self.text((edge - 0.2 * inward - 0.05, y + 0.25), pin, outside)

    def series(self, start: Point, end: Point, one: str, other: str) -> None:
        part = self.find(one, other)
        self.add((elm.Resistor if part.device.ohms else elm.Capacitor)().at(start).to(end))
        self.text(((start[0] + end[0]) / 2, start[1] + 0.7), _label(part))

    def shunt(self, at: Point, net: str, other: str, *, prefix: str = "RC") -> None:
        """The part from `net` down to ground, a supply or a common wire."""
        part, bottom = self.find(net, other, prefix=prefix), (at[0], at[1] - 1.3)
        self.dot(at)
        self.add((elm.Resistor if part.device.ohms else elm.Capacitor)().at(at).to(bottom))
        self.text((at[0] + 0.45, at[1] - 0.65), _label(part), "left")
        if other == GROUND:
            self.add(elm.Ground(lead=False).at(bottom).theta(0))
        else:
            self.terminal(bottom, "")
            self.text((at[0], bottom[1] - 0.35), other)

    def mosfet(self, at: Point, *, gate: str, source: str, drain: str) -> None:
        """A box, with its source to the left, its drain to the right and its gate below."""
        part, (x, y) = self.find(gate, source, drain, prefix="Q"), at
        assert [part.net(pin) for pin in "GSD"] == [gate, source, drain]
        self.wire((x, y + 0.4), (x + 2, y + 0.4), (x + 2, y - 0.8), (x, y - 0.8), (x, y + 0.4))
        self.text((x + 1, y + 0.75), _label(part).replace("\n", " "))
        for pin, place in zip("SDG", ((x + 0.4, y), (x + 1.5, y), (x + 1, y - 0.5)), strict=True):
            self.text(place, f"{pin} {part.device.pin(pin)}")


def _power(sheet: Sheet) -> None:
    sheet.terminal((0, 0), f"the product's {PRODUCT_RAIL}", side="left")
    sheet.wire((0, 0), (2, 0))
    sheet.series((2, 0), (6, 0), PRODUCT_RAIL, RAIL_FEED)
    sheet.wire((6, 0), (10, 0))
    sheet.text((8, 0.3), RAIL_FEED)
    sheet.mosfet((10, 0), gate="RAIL_GATE", source=RAIL_FEED, drain=RAIL)
    sheet.wire((12, 0), (19.5, 0))
    sheet.terminal((19.5, 0), f"{RAIL}, to the registers\nand the level shifters")
    sheet.shunt((14.5, 0), RAIL, GROUND, prefix="C")

    sheet.wire((1, 0), (1, -5.6))
    sheet.wire((1, -2.2), (2.5, -2.2))
    sheet.mosfet((2.5, -2.2), gate=RAIL_FEED, source=PRODUCT_RAIL, drain="RAIL_GATE")
    sheet.wire((3.5, -3), (3.5, -3.6))
    sheet.terminal((3.5, -3.6), RAIL_FEED)
    sheet.wire((4.5, -2.2), (11, -2.2), (11, -0.8))
    sheet.series((1, -5.6), (6.5, -5.6), PRODUCT_RAIL, "RAIL_GATE")
    sheet.wire((6.5, -2.2), (6.5, -5.6))
    sheet.series((6.5, -5.6), (11, -5.6), "RAIL_GATE", "RAIL_OFF")
    sheet.wire((10, -7.6), (11, -7.6), (11, -5.6), (14, -5.6), (14, -5))
    sheet.mosfet((13, -4.2), gate="RAIL_OFF", source=GROUND, drain="RAIL_DRAIN")
    sheet.series((15, -4.2), (18.5, -4.2), RAIL, "RAIL_DRAIN")
    sheet.wire((18.5, -4.2), (18.5, 0))
    sheet.mosfet((8, -7.6), gate="RAIL_ON", source=GROUND, drain="RAIL_OFF")
    for x, y in (8, -7.6), (13, -4.2):
        sheet.wire((x, y), (x - 1, y))
        sheet.add(elm.Ground().at((x - 1, y)).theta(0))
    for at in ((1, 0), (1, -2.2), (6.5, -2.2), (6.5, -5.6), (11, -5.6), (18.5, 0)):
        sheet.dot(at)

    for supply, name, y in (LOGIC, "LOGIC", -10.2), (RAIL, "RAIL", -14):
        sense, good = f"{name}_SENSE", f"{name}_GOOD"
        sheet.terminal((-7, y), supply, side="left")
        sheet.series((-7, y), (-4, y), supply, sense)
        sheet.shunt((-4, y), sense, GROUND)
        sheet.wire((-4, y), (-1, y))
        needs = [("LOGIC_GOOD", y - 2.4)] if supply == RAIL else []
        sheet.chip(-1, [(sense, y), *needs], [(good, y)])
        sheet.wire((2.4, y), (6, y))
        sheet.text((4.4, y + 0.4), good)
        sheet.shunt((3.6, y), good, LOGIC)
    sheet.wire((-2, -16.4), (-1, -16.4))
    sheet.terminal((-2, -16.4), "LOGIC_GOOD", side="left")
    sheet.series((6, -10.2), (9, -10.2), "LOGIC_GOOD", "RAIL_ON")
    sheet.wire((9, -8.4), (9, -10.2))
    sheet.shunt((9, -10.2), "RAIL_ON", GROUND)
    sheet.terminal((6, -14), "to the gate that holds the outputs off")


def _inputs(sheet: Sheet, rows: Rows, x: float) -> None:
    """From the product at `x`, past a pull-down and through a buffer, to the FPGA."""
    at_fpga = [(sheet.netlist.fpga[net], y) for net, y in rows]
    sheet.chip(x + 4, rows, at_fpga)
    for net, y in rows:
        sheet.wire((x, y), (x + 4, y))
        sheet.shunt((x + 1, y), net, GROUND)
    for net, y in at_fpga:
        sheet.wire((x + 7.4, y), (x + 9, y))
        sheet.terminal((x + 9, y), net)


def _host(sheet: Sheet) -> None:
    rows = [(net, -2.0 * n) for n, net in enumerate(("CE", "CL", "DI", "INH", "OSC"))]
    _inputs(sheet, rows, 0)
    for net, y in rows:
        sheet.terminal((0, y), net, side="left")
    do = sheet.netlist.fpga["DO"]
    sheet.terminal((14.5, -2), do, side="left")
    sheet.wire((14.5, -2), (15.5, -2))
    sheet.mosfet((15.5, -2), gate=LOGIC, source=do, drain="DO")
    sheet.wire((17.5, -2), (18.5, -2))
    sheet.terminal((18.5, -2), "DO, with the\nproduct's pull-up")
    sheet.wire((16.5, -2.8), (16.5, -3.5))
    sheet.terminal((16.5, -3.5), LOGIC)


def _keys(sheet: Sheet) -> None:
    scan = sheet.netlist.fpga["KS1"]
    sheet.terminal((0, 0), scan, side="left")
    sheet.series((0, 0), (3, 0), scan, "KS1")
    sheet.wire((3, 0), (4, 0), (4, -2))
    sheet.dot((4, 0))
    sheet.text((3.4, 0.3), "KS1")
    rows = [("KI1", 0), ("KI2", -2)]
    for n, (net, y) in enumerate(rows, start=1):
        sheet.add(elm.Button().at((4, y)).to((7, y)).label(f"KD{n}"))
        sheet.text((7.1, y + 0.3), net)
    sheet.text((5.5, -2.8), "the product's keys")
    _inputs(sheet, rows, 7)


def _stage(sheet: Sheet) -> None:
    """The FPGA, the level shifters, and the first register with two of its lines."""
    fpga, pitch = sheet.netlist.fpga, 2.4
    wires = ["DATA1", "SHIFT", "LATCH", "ENABLE", *(n for n in (M_SEG, M_COM) if n in fpga)]
    rows = [(net, -pitch * n) for n, net in enumerate(wires)]
    driven = {net: f"{net}_DRIVE" if f"{net}_DRIVE" in sheet.netlist.nets else net for net in wires}
    held = [(net, y) for net, y in rows if f"{net}_HELD" in sheet.netlist.nets]
    inputs = {net: fpga[net] for net in wires} | {net: f"{net}_HELD" for net, _ in held}
    good = "RAIL_GOOD", held[-1][1] - pitch
    sheet.chip(-3.8, [*((fpga[n], y) for n, y in held), good], [(inputs[n], y) for n, y in held])
    sheet.terminal((-7.4, good[1]), good[0], side="left")
    sheet.wire((-7.4, good[1]), (-3.8, good[1]))
    shifters: dict[str, list[tuple[str, float]]] = {}
    for net, y in rows:
        shifter = sheet.find(inputs[net], driven[net], prefix="U")
        shifters.setdefault(shifter.reference, []).append((net, y))
        sheet.terminal((-7.4, y), fpga[net], side="left")
        if (net, y) in held:
            for start, end, own in (-7.4, -3.8, fpga[net]), (-0.4, 3.6, inputs[net]):
                sheet.wire((start, y), (end, y))
                sheet.shunt((start + 1, y), own, sheet.find(own, prefix="R").nets["2"])
        else:
            sheet.wire((-7.4, y), (3.6, y))
        if net in (M_SEG, M_COM):
            sheet.wire((7, y), (10.5, y))
            sheet.shunt((8, y), net, GROUND, prefix="R")
            sheet.terminal((10.5, y), net)
            continue
        if driven[net] == net:
            sheet.wire((7, y), (13.4, y))
        else:
            sheet.series((7, y), (10.4, y), driven[net], net)
            sheet.wire((10.4, y), (13.4, y))
        if net == "ENABLE" and M_SEG not in fpga:
            sheet.shunt((8, y), net, RAIL, prefix="R")
        if net != "DATA1":
            sheet.text((11.2, y - 0.35), "to all registers")
    for each in shifters.values():
        sheet.chip(3.6, [(inputs[n], y) for n, y in each], [(driven[n], y) for n, y in each])

    lines = [("S1", 0.0), ("S2", -1.25 * pitch)]
    onward = "DATA1_2", -3 * pitch
    sheet.chip(13.4, rows[:4], [*((f"Q_{net}", y) for net, y in lines), onward])
    for net, y in lines:
        sheet.series((16.8, y), (20.4, y), f"Q_{net}", net)
        sheet.shunt((20.4, y), net, M_SEG if M_SEG in fpga else GROUND)
        sheet.wire((20.4, y), (23, y))
        sheet.terminal((23, y), net)
    sheet.text((17.2, -2.4 * pitch), "and six more lines", "left")
    sheet.wire((16.8, onward[1]), (18, onward[1]))
    sheet.terminal((18, onward[1]), "to D of the next register")


def generate(folder: Path) -> None:
    netlists = {v: design("lc75818", "icebreaker", Requirements(vlcd=v)).netlist for v in (5, 8)}
    for name, draw, volts in (
        ("power", _power, 8),
        ("host", _host, 8),
        ("keys", _keys, 8),
        ("pwm", _stage, 5),
        ("ladder", _stage, 8),
    ):
        netlist = netlists[volts]
        assert netlist
        sheet = Sheet(netlist)
        draw(sheet)
        sheet.save(folder / f"schematic-{name}.svg")
