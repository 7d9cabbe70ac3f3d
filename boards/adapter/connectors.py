"""Adds connectors, test points, mounting holes and fiducials to a circuit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from lc758xx.boards.adapter.kicad.library import PROJECT_LIBRARY
from lc758xx.boards.circuit.device import Device, numbered_pins
from lc758xx.boards.circuit.netlist import GROUND, LOGIC, RAIL, Component, Group, Netlist, Section
from lc758xx.boards.circuit.stock import CATALOGUE, STOCK
from lc758xx.boards.fpga.board import Board
from lc758xx.boards.fpga.catalogue import catalogue_board
from lc758xx.boards.fpga.plan import Plan
from lc758xx.gateware.drive.registers import OUTPUTS_PER_REGISTER
from lc758xx.parts.part import Part, Range
from lc758xx.support.errors import InputError

CARRIER = "icebreaker"
#: The two sockets that lie side by side take plugs. The third is on another edge: it needs a cable.
PLUGGED, CABLED = ("PMOD1A", "PMOD1B"), "PMOD2"
#: The unconnected pin that gives a header an even number of pins.
SPARE = "NC"

_PMOD_PINS = numbered_pins("IO1 IO2 IO3 IO4 GND 3V3 IO7 IO8 IO9 IO10 GND 3V3")
# The order that the family's packages share, for pins whose numbers are not known.
_USUAL_ORDER = (
    *("S", "COM", "KS", "KI", "P", "VDD", "VLCD", "VSS"),
    *("OSC", "INH", "RES", "DO", "CE", "CL", "DI"),
)


class Terminal(NamedTuple):
    """One pin of the original chip."""

    #: The name of its chosen function, such as "COM9" for S65/COM9.
    name: str
    #: On the package, if it is known.
    number: int | None
    net: str

    @property
    def label(self) -> str:
        return f"{self.number} {self.name}" if self.number else self.name


class Header(NamedTuple):
    component: Component
    #: From pin 1 on.
    terminals: Sequence[Terminal]


@dataclass(frozen=True, kw_only=True)
class PartsOnBoard:
    """The circuit, and everything else that is on the board."""

    netlist: Netlist
    #: By the name of the iCEBreaker's socket that each connects to.
    pmods: Mapping[str, Component]
    #: The chip's pins in order: the first header has the lower numbers.
    headers: Sequence[Header]
    test_points: Sequence[Component]
    holes: Sequence[Component]
    fiducials: Sequence[Component]

    @property
    def part(self) -> Part:
        return self.netlist.roles.part

    @property
    def connectors(self) -> list[Component]:
        return [*self.pmods.values(), *(header.component for header in self.headers)]

    @cached_property
    def groups(self) -> dict[Group, list[Component]]:
        groups: dict[Group, list[Component]] = {}
        extras = (*self.test_points, *self.holes, *self.fiducials)
        for component in (*self.connectors, *self.netlist.components, *extras):
            groups.setdefault(component.group, []).append(component)
        return groups

    @property
    def bought(self) -> Netlist:
        """The circuit with its connectors. The other items are only copper and holes."""
        return replace(self.netlist, components=(*self.netlist.components, *self.connectors))

    @property
    def dc_reference(self) -> str:
        """The test point of the COM line that the DC check measures every other line against."""
        return self.test_points[0].nets["1"]

    @property
    def notes(self) -> list[str]:
        """What a user must know about this board in particular, a sentence each."""
        notes = []
        if cabled := self.pmods.get(CABLED):
            notes.append(
                f"{CABLED} is on another edge of the iCEBreaker, so it needs a 12-way extension "
                f"cable to {cabled.reference}, pin n to pin n."
            )
        terminals = [terminal for header in self.headers for terminal in header.terminals]
        if unknown := [terminal.name for terminal in terminals if terminal.number is None]:
            names = ", ".join(unknown) if len(unknown) <= 8 else f"{len(unknown)} pins"
            notes.append(
                f"The package numbers of {names} are not known. They are labelled by name alone, "
                "in the family's usual order; find them in the product before you wire it."
            )
        return notes

    @property
    def pin_table(self) -> list[tuple[str, str, str]]:
        """Each header pin, with the name and the package number of the chip's pin."""
        return [
            (f"{header.component.reference}.{n}", pin.name, str(pin.number or "not known"))
            for header in self.headers
            for n, pin in enumerate(header.terminals, start=1)
        ]


def check_carrier(board: Board) -> None:
    """Refuse any board whose headers are not the iCEBreaker's. A pin map for it is allowed."""
    carrier = catalogue_board(CARRIER)
    pins = {(pin.position, pin.fpga) for pin in board.pins}
    same = pins <= {(pin.position, pin.fpga) for pin in carrier.pins}
    if not same or (board.device, board.package) != (carrier.device, carrier.package):
        raise InputError(
            f"the adapter plugs into an iCEBreaker's PMOD headers, which {board.name} lacks; "
            "leave out --board, or wire the same circuit to this board from the tables of "
            "`lc758xx build --vlcd`"
        )


def add_connectors(plan: Plan, netlist: Netlist) -> PartsOnBoard:
    netlist = _without_single_pin_nets(netlist)
    pmods = _pmods(plan, netlist)
    terminals = list_terminals(netlist)
    # Halfway, between two registers. A few pins may come before S1's, or S1's may come last.
    split = OUTPUTS_PER_REGISTER * round(len(terminals) / 2 / OUTPUTS_PER_REGISTER)
    split = split + lane_offset(netlist, terminals) if split else len(terminals) // 2
    halves = terminals[:split], terminals[split:]
    return PartsOnBoard(
        netlist=netlist,
        pmods=pmods,
        headers=[_header(f"J{n}", half) for n, half in enumerate(halves, start=len(pmods) + 1)],
        test_points=_test_points(netlist),
        holes=_mechanical("H", 4, "M3", "MountingHole", "MountingHole:MountingHole_3.2mm_M3"),
        fiducials=_mechanical("FID", 3, "Fiducial", "Fiducial", "Fiducial:Fiducial_1mm_Mask2mm"),
    )


def _without_single_pin_nets(netlist: Netlist) -> Netlist:
    """Leave open each pin that is alone on its net, as M_SEG's driver is at 1/2 bias."""
    joined = {net for net, pins in netlist.nets.items() if len(pins) > 1}
    joined |= {*netlist.fpga.values(), *netlist.pads.values()}
    components = (
        replace(each, nets={pin: net for pin, net in each.nets.items() if net in joined})
        for each in netlist.components
    )
    return replace(netlist, components=tuple(components))


def list_terminals(netlist: Netlist) -> list[Terminal]:
    """The chip's pins that the circuit serves, in the order of the package."""
    part, roles = netlist.roles.part, netlist.roles
    role_of = {pin.name: name for pin, name in zip(part.outputs, roles.names, strict=True)}

    def usual_place(pad: str) -> tuple[int, int]:
        # S41/KS1 is sorted with the KS lines, but S1/P1 with the segments.
        names = [re.split(r"(?=\d|$)", name, maxsplit=1) for name in pad.split("/")]
        kind, index = names[0] if names[0][1] == names[-1][1] else names[-1]
        return _USUAL_ORDER.index(kind), int(index or 0)

    keyed, last = [], 0
    for place, pad in enumerate(sorted(netlist.pads, key=usual_place)):
        number = next(filter(None, map(part.pin_numbers.get, pad.split("/"))), None)
        last = number or last
        keyed.append(((last, place), Terminal(role_of.get(pad, pad), number, netlist.pads[pad])))
    return [terminal for _, terminal in sorted(keyed)]


def lane_offset(netlist: Netlist, terminals: Sequence[Terminal]) -> int:
    """The commonest difference between an output's place on the package and on the chain."""
    places = {terminal.name: place for place, terminal in enumerate(terminals)}
    shifts = [places[name] - n for n, name in enumerate(netlist.roles.names) if name in places]
    usual = max(sorted(set(shifts)), key=shifts.count)
    return usual if abs(usual) < OUTPUTS_PER_REGISTER // 2 else 0


def _connector(value: str, footprint: str, pins: Mapping[str, str], cut_from: str = "") -> Device:
    stocked = STOCK[cut_from or value]
    return Device(
        value=value,
        prefix="J",
        maker=stocked.maker,
        number=stocked.number,
        package=f"2x{len(pins) // 2} pins, 2.54 mm",
        symbol=f"{PROJECT_LIBRARY}:{value}",
        footprint=f"{PROJECT_LIBRARY}:{footprint}",
        pins=pins,
        volts=Range(0, 50),
        datasheet=CATALOGUE,
        unchecked=("the voltage rating, and the dimensions other than the pitch",),
        cut_from=cut_from,
    )


def _pmods(plan: Plan, netlist: Netlist) -> dict[str, Component]:
    nets = {
        pin.position: netlist.fpga[signal.name]
        for signal, pin in plan.pins.items()
        if pin and signal.name in netlist.fpga
    }
    needs_cable = any(place.startswith(f"{CABLED}.") for place in nets)
    names = (*PLUGGED, CABLED) if needs_cable else PLUGGED
    for place, supply in catalogue_board(CARRIER).supplies.items():
        if supply == "GND":
            nets[place] = GROUND
        # A cable can be put on the wrong way round, so the board takes no power from it.
        elif place.partition(".")[0] in PLUGGED:
            nets[place] = LOGIC
    plug = _connector("Pmod_plug", "Pmod_plug", _PMOD_PINS)
    header = _connector("Pmod_header", "Pmod_header", _PMOD_PINS)
    return {
        name: Component(
            reference=f"J{n}",
            device=plug if name in PLUGGED else header,
            nets={pin: nets[f"{name}.{pin}"] for pin in _PMOD_PINS if f"{name}.{pin}" in nets},
            group=Group(Section.FPGA),
            purpose=f"to {name}",
        )
        for n, name in enumerate(names, start=1)
    }


def _header(reference: str, terminals: Sequence[Terminal]) -> Header:
    names = [f"{each.name}({each.number})" if each.number else each.name for each in terminals]
    names += [SPARE] * (len(names) % 2)
    columns = len(names) // 2
    device = _connector(
        f"Pins_{terminals[0].name}_to_{terminals[-1].name}",
        f"Header_and_{len(terminals)}_pads",
        numbered_pins(" ".join(names)),
        cut_from="Header_strip",
    )
    nets = {str(n): each.net for n, each in enumerate(terminals, start=1)}
    purpose = f"to the product, 2x{columns} pins"
    component = Component(
        reference=reference, device=device, nets=nets, group=Group(Section.PRODUCT), purpose=purpose
    )
    return Header(component, terminals)


def _copper_only(prefix: str, value: str, symbol: str, footprint: str, pins: str = "") -> Device:
    return Device(
        value=value,
        prefix=prefix,
        maker="",
        number="",
        package="",
        symbol=symbol,
        footprint=footprint,
        pins=numbered_pins(pins),
        volts=Range(0, 50),
        datasheet="",
    )


def _test_points(netlist: Netlist) -> list[Component]:
    roles, lines = netlist.roles, netlist.lines()
    nets = [
        roles.names[n]
        for function in ("common", "segment")
        for n in [n for n in roles.part.positions(function) if n in lines][:1]
    ]
    nets += [net for net in (GROUND, RAIL, LOGIC) if net in netlist.nets]
    footprint = "TestPoint:TestPoint_THTPad_D2.0mm_Drill1.0mm"
    return [
        Component(
            reference=f"TP{n}",
            device=_copper_only("TP", net, "Connector:TestPoint", footprint, "1"),
            nets={"1": net},
            group=Group(Section.TEST),
            purpose="test point",
        )
        for n, net in enumerate(nets, start=1)
    ]


def _mechanical(
    prefix: str, count: int, value: str, symbol: str, footprint: str
) -> list[Component]:
    device = _copper_only(prefix, value, f"Mechanical:{symbol}", footprint)
    return [
        Component(
            reference=f"{prefix}{n + 1}",
            device=device,
            nets={},
            group=Group(Section.TEST),
            purpose="",
        )
        for n in range(count)
    ]
