"""Components, and the nets on their pins."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from functools import cached_property
from typing import NamedTuple

from lc758xx.boards.circuit.device import Device
from lc758xx.boards.circuit.devices import LOGIC_VOLTS
from lc758xx.boards.circuit.roles import Roles
from lc758xx.gateware.drive.ladder import LADDER_WIRES
from lc758xx.sim.analog.circuit import Circuit, Network
from lc758xx.support.errors import InputError

GROUND = "GND"
#: The 3.3 V supply, which comes from the FPGA's board.
LOGIC = "+3V3"
#: The product's LCD rail, and the same behind the switch that the FPGA's supply closes.
PRODUCT_RAIL, RAIL = "VLCD", "RAIL"
#: Between a ladder's current limit and that switch.
RAIL_FEED = "RAIL_FEED"
#: The product's logic supply. Only ports that come off a chain need it.
PRODUCT_LOGIC = "VDD"


class Section(StrEnum):
    """The sections of a circuit, in the order of the schematic's sheets."""

    FPGA = auto()
    PRODUCT = auto()
    POWER = auto()
    HOST = auto()
    KEYS = auto()
    PORTS = auto()
    SHIFTERS = auto()
    #: The filters of direct drive.
    LINES = auto()
    #: A shift register, with the parts on its outputs.
    REGISTER = auto()
    TEST = auto()


class Group(NamedTuple):
    """The components that share a sheet of the schematic and an area of the board."""

    section: Section
    #: From 1 for the registers, of which there are several. Otherwise 0.
    number: int = 0

    def __str__(self) -> str:
        return f"{self.section} {self.number}" if self.number else str(self.section)


@dataclass(frozen=True, kw_only=True)
class Component:
    reference: str
    device: Device
    #: The net on each pin, by its number. A pin that is not here is left open.
    nets: Mapping[str, str]
    group: Group
    #: What it is for, in a few words.
    purpose: str

    def net(self, pin: str) -> str | None:
        """The net on the pin of that name."""
        return self.nets.get(self.device.pin(pin))


@dataclass(frozen=True, kw_only=True)
class Netlist:
    """The circuit without its connectors. `fpga` and `pads` give the nets that go to them."""

    roles: Roles
    #: The LCD rail.
    volts: float
    components: tuple[Component, ...]
    #: The net on each of the FPGA's signals, such as "CE", "DATA1" or "S55/KS1".
    fpga: Mapping[str, str] = field(repr=False)
    #: The net on each pin of the original chip that is served, such as "VSS", "CE" or "S65/COM9".
    pads: Mapping[str, str] = field(repr=False)

    @cached_property
    def nets(self) -> dict[str, list[tuple[Component, str]]]:
        """The components on each net, with the pin's number."""
        nets = defaultdict(list)
        for component in self.components:
            for pin, net in component.nets.items():
                nets[net].append((component, pin))
        return dict(nets)

    def circuit(self, nominal: Circuit) -> Circuit:
        """`nominal`, with this netlist's rail and the values of each of its lines."""
        lines = self.lines()

        def commonest(function: str) -> Network:
            networks = (lines[n] for n in lines if self.roles.function(n) == function)
            for network, _ in Counter(networks).most_common(1):
                return network
            raise InputError(f"no {function} line reaches the glass")

        segment, common = commonest("segment"), commonest("common")
        return replace(nominal, volts=self.volts, segment=segment, common=common, lines=lines)

    def lines(self) -> dict[int, Network]:
        """The network of each COM line and segment, by its position in ``part.outputs``."""
        return {
            position: self._network(pin.name)
            for position, pin in enumerate(self.roles.part.outputs)
            if self.roles.function(position) in ("segment", "common") and pin.name in self.pads
        }

    def _network(self, pad: str) -> Network:
        series, shunts, farads = [], [], 0.0
        for component, pin in self.nets.get(self.pads[pad], []):
            device, other = component.device, component.nets.get("2" if pin == "1" else "1")
            if device.farads and other == GROUND:
                farads += device.farads
            elif device.ohms and other in LADDER_WIRES:
                shunts.append((device, other))
            elif device.ohms and other and self._is_output(other):
                series.append(device)
            else:
                raise InputError(f"{component.reference} does not belong on the line of {pad}")
        if len(series) != 1 or len(shunts) > 1:
            raise InputError(f"{pad} needs one resistor from an output, and one to a wire at most")
        network = Network(series[0].ohms or 0, farads, tolerance=series[0].tolerance)
        for device, wire in shunts:
            tolerance = max(network.tolerance, device.tolerance)
            network = network._replace(shunt_ohms=device.ohms or 0, wire=wire, tolerance=tolerance)
        return network

    def _is_output(self, net: str) -> bool:
        names = (component.device.pins.get(pin, "") for component, pin in self.nets[net])
        return net in self.fpga.values() or any(re.fullmatch(r"Q\d", name) for name in names)

    def overstressed(self) -> list[str]:
        """A sentence for each component whose voltage is outside its rating."""
        supplies = {LOGIC: LOGIC_VOLTS, RAIL: self.volts, PRODUCT_RAIL: self.volts}
        if vdd := self.roles.part.ranges.vdd:
            supplies[PRODUCT_LOGIC] = vdd.maximum
        found = []
        for component in self.components:
            device = component.device
            if "VCC" in device.pins.values():
                volts = supplies.get(component.net("VCC") or "")
            else:
                volts = max(supplies.values())
            if volts is not None and volts not in device.volts:
                found.append(
                    f"{component.reference} ({device.value}) gets {volts:g} V, and is rated for "
                    f"{device.volts.minimum:g} to {device.volts.maximum:g} V"
                )
        return found
