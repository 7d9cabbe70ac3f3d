"""Reads the parts and nets back from a .kicad_pcb file, independently of its writer."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from lc758xx.boards.adapter.geometry import Point, Pose
from lc758xx.boards.adapter.kicad.sexpr import child, children, numbers, parse
from lc758xx.boards.circuit.netlist import Netlist
from lc758xx.support.errors import InputError
from lc758xx.support.files import read_text
from lc758xx.support.text import quote


class FoundPart(NamedTuple):
    value: str
    #: The net on each pad that has one, by the pad's number.
    nets: dict[str, str]
    #: Where the first pad of each number lies.
    places: dict[str, Point]


def read_layout(pcb: Path) -> dict[str, FoundPart]:
    """Every footprint, by its reference."""
    found = {}
    for footprint in children(parse(read_text(pcb, limit=200_000_000)), "footprint"):
        fields = {field[1]: str(field[2]) for field in children(footprint, "property")}
        x, y, *angle = numbers(child(footprint, "at"))
        pose, part = Pose(x, y, round(sum(angle))), FoundPart(fields["Value"], {}, {})
        for pad in children(footprint, "pad"):
            part.places.setdefault(str(pad[1]), pose.point(*numbers(child(pad, "at"))[:2]))
            net = child(pad, "net")
            if net and not net[-1].startswith("unconnected-"):
                # A net that stays on one sheet has the sheet's name in front.
                part.nets[str(pad[1])] = net[-1].rpartition("/")[2]
        found[fields["Reference"]] = part
    return found


def circuit_as_built(netlist: Netlist, pcb: Path) -> Netlist:
    """`netlist`, with every component's device and nets taken from the layout."""
    found, components = read_layout(pcb), []
    devices = {component.device.value: component.device for component in netlist.components}
    for component in netlist.components:
        if footprint := found.get(component.reference):
            if footprint.value not in devices:
                raise InputError(
                    f"{component.reference} has the value {quote(footprint.value)}, which no "
                    "component of the circuit has"
                )
            components.append(
                replace(component, device=devices[footprint.value], nets=footprint.nets)
            )
    return replace(netlist, components=tuple(components))
