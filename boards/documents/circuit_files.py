"""A circuit's parts list, and its table of connections."""

import csv
import io
from collections import defaultdict

from lc758xx.boards.circuit.device import Device
from lc758xx.boards.circuit.netlist import LOGIC, PRODUCT_RAIL, RAIL, Component, Netlist
from lc758xx.boards.circuit.stock import CATALOGUE
from lc758xx.boards.documents.markdown import markdown_table


def _by_device(netlist: Netlist) -> dict[Device, list[Component]]:
    groups = defaultdict(list)
    for component in netlist.components:
        groups[component.device].append(component)
    order = sorted(groups, key=lambda d: ("UQRCJ".index(d.prefix), d.ohms or d.farads or 0))
    return {device: groups[device] for device in order}


def parts_list(netlist: Netlist) -> str:
    """As CSV. Apart from the quantity, no cell reads as a number, a date or a formula."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    heads = "Quantity", "References", "Value", "Maker", "Part number", "Package", "Rating", "Use"
    writer.writerow((*heads, "Data sheet", "Not checked", "JLCPCB part", "Stock"))
    for device, components in _by_device(netlist).items():
        lowest, highest = device.volts.minimum, device.volts.maximum
        writer.writerow(
            (
                len(components),
                " ".join(component.reference for component in components),
                device.value,
                device.maker,
                device.number,
                device.package,
                f"{lowest:g} to {highest:g} V" if lowest else f"{highest:g} V",
                "; ".join(dict.fromkeys(component.purpose for component in components)),
                device.datasheet,
                "; ".join(device.unchecked),
                device.stock.code if device.stock else "",
                f"{device.stock.quantity if device.stock else 'None'} in {CATALOGUE}",
            )
        )
    return text.getvalue()


def assembly_list(netlist: Netlist) -> str:
    """As CSV with JLCPCB's columns. It leaves out the headers that must be cut to length."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("Comment", "Designator", "Footprint", "JLCPCB Part #"))
    for device, components in _by_device(netlist).items():
        if not device.cut_from:
            references = ",".join(component.reference for component in components)
            code = device.stock.code if device.stock else ""
            writer.writerow((device.value, references, device.package, code))
    return text.getvalue()


def describe_net(netlist: Netlist, net: str) -> str:
    """What a wire from outside is joined to, such as "U1 pin 3, R4 (1M 1%)"."""
    return ", ".join(
        f"{component.reference} ({component.device.value})"
        if component.device.prefix in "RC"
        else f"{component.reference} pin {pin}"
        for component, pin in netlist.nets.get(net, ())
    )


def connections(netlist: Netlist, title: str) -> str:
    """As Markdown: the net on every pin of every component."""
    supplies = [f"to that pin's place in the product. {LOGIC} comes from the board."]
    if any(RAIL in component.nets.values() for component in netlist.components):
        supplies.append(
            f"{PRODUCT_RAIL} is the product's LCD rail, and {RAIL} is that rail behind its switch."
        )
    lines = [
        f"# {title}: the circuit for {netlist.volts:g} V",
        "",
        "Join all pins that have the same net, and leave the others open. The wiring table says",
        "where each FPGA_ net meets the board. A net with the name of one of the chip's pins goes",
        *supplies,
        "",
        "None of this has run on physical hardware. The parts list says which figures were not",
        "checked in a data sheet.",
    ]
    groups = defaultdict(list)
    for component in netlist.components:
        pins = ", ".join(f"{pin}: {net}" for pin, net in component.nets.items())
        groups[component.group].append(
            (component.reference, component.device.value, component.purpose, pins)
        )
    for group, rows in groups.items():
        table = markdown_table(("Reference", "Value", "Use", "Pins and nets"), rows)
        lines += ["", f"## {str(group).capitalize()}", "", *table]
    return "\n".join(lines) + "\n"
