"""Joins all components into a netlist.

A net at the product has the name of the chip's pin in its role, such as "CE" or "COM9". A net at
the FPGA starts with "FPGA_", and one at a register's output with "Q_".
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TypeVar

from lc758xx.boards.circuit.device import Device, Register
from lc758xx.boards.circuit.devices import (
    BUFFER,
    BUFFER_CHANNELS,
    BUFFER_HIGH_SHARE,
    GATE,
    GATE_CHANNELS,
    HC595,
    LOGIC_RANGE,
    LOGIC_VOLTS,
    N_MOSFET,
    P_MOSFET,
    SENSE_VOLTS,
    SUPERVISOR,
    level_shifter_for,
)
from lc758xx.boards.circuit.netlist import (
    GROUND,
    LOGIC,
    PRODUCT_LOGIC,
    PRODUCT_RAIL,
    RAIL,
    RAIL_FEED,
    Component,
    Group,
    Netlist,
    Section,
)
from lc758xx.boards.circuit.passives import (
    DECOUPLING,
    GATE_CAPACITOR,
    ORDINARY_TOLERANCE,
    RESERVOIR,
    filter_capacitor,
    resistor,
    stocked_ohms,
)
from lc758xx.boards.circuit.roles import Roles
from lc758xx.boards.fpga.plan import Plan
from lc758xx.gateware.drive.chain import REGISTER_WIRES, ChainDrive
from lc758xx.gateware.drive.ladder import LADDER_WIRES, M_COM
from lc758xx.gateware.drive.registers import OUTPUTS_PER_REGISTER
from lc758xx.gateware.drive.shifter import ChainLayout
from lc758xx.parts.part import KEY_INPUTS, Part
from lc758xx.sim.analog.circuit import Circuit, Network
from lc758xx.support.errors import InputError

T = TypeVar("T")

#: Holds a wire under 0.7 V against the pull-up of an unconfigured FPGA.
PULL_4K7 = resistor(4.7e3)
#: The value of the original's pull-downs on KI.
PULL_100K = resistor(100e3)
#: Weak enough not to load an RC network that makes the product's reset pulse.
PULL_1M = resistor(1e6)
#: Keeps a short or a stray 5 V in the product to a few milliamps.
GUARD = resistor(1e3)
#: Damps the ringing of a clock wire, which runs to every register.
DAMPING = resistor(33)
#: Fed through `PULL_1M`, it lets the rail rise in about a millisecond.
SOFT_START = filter_capacitor(1e-9)
#: A MOSFET's threshold across it limits the current from the product to between 18 and 48 mA.
CURRENT_SENSE = resistor(27)
#: The current limit's gate resistors. The first opens the switch in under a millisecond.
GATE_PULL_UP, GATE_SERIES = resistor(220e3), resistor(22e3)
#: The pull-up of a supervisor's output.
PULL_10K = resistor(10e3)
#: A ladder's wires have these, to discharge the glass while no chip drives it.
WIRE_BLEEDER = PULL_100K

#: No LC758xx works on a lower rail.
_LOWEST_RAIL = 2.7
#: With all tolerances, the lowest rail at which the supervisor trips and the highest at which it
#: lets go again, as shares of its nominal threshold.
_EARLIEST, _LATEST = 0.955, 1.08
#: A rail may be 5% low, and a ladder's 12 mA drops a third of a volt in the current limit.
_LOW_SHARE, _DROP = 0.95, 0.33


def _ohms(*resistors: Device) -> float:
    return sum(each.ohms or 0 for each in resistors)


def _rail_divider(register: Register, volts: float) -> Device:
    """Below `PULL_1M`, it trips the supervisor before the chips leave their rated supply.

    Where the rail is too near that, it trips as early as a good rail allows.
    """
    rated = max(register.rails.minimum, level_shifter_for(volts).volts.minimum)
    wanted = max(rated / _EARLIEST, (_LOWEST_RAIL - _DROP) / _LATEST)
    highest = (_LOW_SHARE * volts - _DROP) / _LATEST
    allowed = [ohms for ohms in stocked_ohms(ORDINARY_TOLERANCE) if _trip(ohms) <= highest]
    return resistor(max((ohms for ohms in allowed if _trip(ohms) >= wanted), default=allowed[0]))


def _trip(lower_ohms: float) -> float:
    return SENSE_VOLTS * (1 + _ohms(PULL_1M) / lower_ohms)


def trip_volts(register: Register, volts: float) -> float:
    """The rail below which the registers' outputs are held off."""
    return _trip(_ohms(_rail_divider(register, volts)))


def standing_amps(register: Register, volts: float, *, ladder: bool) -> float:
    """The current of the resistors that are across the rail while the display is off."""
    loads = [
        _ohms(GATE_PULL_UP, GATE_SERIES) if ladder else _ohms(GATE_PULL_UP),
        _ohms(PULL_1M, _rail_divider(register, volts)),
    ]
    if register.enable_active_low:
        loads.append(_ohms(PULL_100K))
    return sum(volts / ohms for ohms in loads)


def suits_port_register(part: Part) -> bool:
    """Whether it has ports that run from a separate VDD, which a register on 3.3 V can serve."""
    ports = [n for n in part.positions("port") if len(part.outputs[n].names) == 1]
    vdd = part.ranges.vdd
    if not (part.ranges.vlcd and vdd and 0 < len(ports) <= OUTPUTS_PER_REGISTER):
        return False
    return BUFFER_HIGH_SHARE * vdd.maximum <= LOGIC_RANGE.minimum


def assemble(plan: Plan, roles: Roles, circuit: Circuit, register: Register | None) -> Netlist:
    """The netlist for the pins of `plan`. Raises `InputError` if a part is beyond its rating."""
    signals = {signal.name for signal, pin in plan.pins.items() if pin}
    ports = plan.drive.leading_ports(plan.part) if isinstance(plan.drive, ChainDrive) else ()
    if ports and not suits_port_register(plan.part):
        raise InputError(
            f"port_register: it cannot serve the {plan.part.name.upper()}'s ports; leave it out",
            file=plan.board.file,
        )
    networks = {"segment": circuit.segment, "common": circuit.common}
    board = _Assembly(roles, signals, networks, ports)
    board.add_power(switched=register is not None)
    board.add_host()
    board.add_keys()
    if register:
        board.add_shifters(plan.drive.wires(plan.part), register, circuit.volts)
        board.add_registers(plan.drive.layout(plan.part), register)
    board.add_fpga_outputs(direct=register is None)
    netlist = Netlist(
        roles=roles,
        volts=circuit.volts,
        components=tuple(board.components),
        fpga=board.fpga,
        pads=board.pads,
    )
    for problem in netlist.overstressed():
        raise InputError(f"{problem}; give another --vlcd")
    return netlist


def assemble_for_screen(plan: Plan, roles: Roles) -> Netlist:
    """The circuit between the product and the FPGA. The screen's own wires need no parts."""
    board = _Assembly(roles, {signal.name for signal, pin in plan.pins.items() if pin}, {}, ())
    board.add_power(switched=False)
    board.add_host()
    board.add_keys()
    board.add_fpga_outputs(direct=False)
    components = tuple(board.components)
    return Netlist(
        roles=roles, volts=LOGIC_VOLTS, components=components, fpga=board.fpga, pads=board.pads
    )


def _batches(items: Sequence[T], size: int) -> Iterator[Sequence[T]]:
    return (items[start : start + size] for start in range(0, len(items), size))


class _Assembly:
    def __init__(
        self,
        roles: Roles,
        signals: Collection[str],
        networks: Mapping[str, Network],
        leading_ports: Sequence[int],
    ) -> None:
        self._roles, self._part, self._signals = roles, roles.part, signals
        self._networks, self._leading_ports = networks, leading_ports
        self._counts: Counter[str] = Counter()
        self._group = Group(Section.POWER)
        self.components: list[Component] = []
        self.fpga: dict[str, str] = {}
        self.pads = {"VSS": GROUND}

    def _add(self, device: Device, purpose: str, nets: Mapping[str, str]) -> None:
        """`nets` has the net for each pin, by the pin's name."""
        self._counts[device.prefix] += 1
        self.components.append(
            Component(
                reference=f"{device.prefix}{self._counts[device.prefix]}",
                device=device,
                nets={number: nets[name] for number, name in device.pins.items() if name in nets},
                group=self._group,
                purpose=purpose,
            )
        )

    def _join(self, device: Device, purpose: str, one: str, other: str) -> None:
        self._add(device, purpose, {"1": one, "2": other})

    def _add_chip(self, device: Device, purpose: str, supply: str, nets: Mapping[str, str]) -> None:
        self._add(device, purpose, {"VCC": supply, "VLOGIC": LOGIC, "GND": GROUND, **nets})
        self._join(DECOUPLING, "decoupling", supply, GROUND)
        # A translator draws current from VLOGIC. On a gate driver that pin is only a reference.
        if "DIR" in device.pins.values():
            self._join(DECOUPLING, "decoupling", LOGIC, GROUND)

    def _add_buffers(
        self, device: Device, width: int, purpose: str, supply: str, wires: list[tuple[str, str]]
    ) -> None:
        """Enough chips for `wires`, each an input and an output. Spare inputs are grounded."""
        for batch in _batches(wires, width):
            nets = {f"A{n + 1}": GROUND for n in range(width)} | {"DIR": LOGIC, "/OE": GROUND}
            for n, (source, target) in enumerate(batch, start=1):
                nets |= {f"A{n}": source, f"Y{n}": target}
            self._add_chip(device, purpose, supply, nets)

    def _at_fpga(self, signal: str, name: str | None = None) -> str:
        return self.fpga.setdefault(signal, f"FPGA_{name or signal}")

    def _at_product(self, pad: str, name: str | None = None) -> str:
        return self.pads.setdefault(pad, name or pad)

    def _add_supervisor(
        self, name: str, supply: str, divider: tuple[Device, Device], needs: str, *, waits: bool
    ) -> None:
        """The net `name`_GOOD is high while `supply` is up and `needs` is high.

        If it `waits`, that is only once the FPGA has sent another word, as it does every 0.1 s.
        """
        purpose, sense, good = f"{name.lower()} supervisor", f"{name}_SENSE", f"{name}_GOOD"
        delay = {"CT": f"{name}_DELAY"} if waits else {}
        nets = {"SENSE": sense, "/MR": needs, "GOOD": good, **delay}
        self._add_chip(SUPERVISOR, purpose, LOGIC, nets)
        self._join(divider[0], purpose, supply, sense)
        self._join(divider[1], purpose, sense, GROUND)
        self._join(PULL_10K, purpose, good, LOGIC)
        if waits:
            self._join(PULL_100K, purpose, delay["CT"], LOGIC)

    def add_power(self, *, switched: bool) -> None:
        """The rail is on only while the FPGA has power, so that without it the glass has 0 V."""
        self._group = Group(Section.POWER)
        self._join(RESERVOIR, "reservoir", LOGIC, GROUND)
        if not switched:
            return
        self._at_product("VLCD" if self._part.ranges.vlcd else "VDD", PRODUCT_RAIL)
        at_2v8 = resistor(330e3), resistor(56e3)
        self._add_supervisor("LOGIC", LOGIC, at_2v8, LOGIC, waits=bool(self._leading_ports))
        # Below 1.3 V the supervisor pulls only weakly, and a MOSFET may start to conduct.
        self._join(resistor(47e3), "rail switch", "LOGIC_GOOD", "RAIL_ON")
        self._join(PULL_100K, "rail switch", "RAIL_ON", GROUND)
        self._add(N_MOSFET, "rail switch", {"S": GROUND, "G": "RAIL_ON", "D": "RAIL_OFF"})
        # The rail may also supply the host, which an inrush of several amperes would reset.
        is_ladder = M_COM in self._signals
        source = RAIL_FEED if is_ladder else PRODUCT_RAIL
        self._add(P_MOSFET, "rail switch", {"S": source, "G": "RAIL_GATE", "D": RAIL})
        drain = self._add_current_limit() if is_ladder else self._add_soft_start()
        # With no 3.3 V nothing drives ENABLE, and the registers may go on showing their last word.
        self._add(N_MOSFET, "rail drain", {"S": GROUND, "G": "RAIL_OFF", "D": "RAIL_DRAIN"})
        self._join(drain, "rail drain", RAIL, "RAIL_DRAIN")
        self._join(RESERVOIR, "reservoir", RAIL, GROUND)

    def _add_current_limit(self) -> Device:
        """It also acts when the rail comes back with the switch closed. Returns the drain."""
        purpose = "current limit"
        self._join(CURRENT_SENSE, purpose, PRODUCT_RAIL, RAIL_FEED)
        self._add(P_MOSFET, purpose, {"S": PRODUCT_RAIL, "G": RAIL_FEED, "D": "RAIL_GATE"})
        self._join(GATE_PULL_UP, purpose, PRODUCT_RAIL, "RAIL_GATE")
        self._join(GATE_SERIES, purpose, "RAIL_GATE", "RAIL_OFF")
        return resistor(220)

    def _add_soft_start(self) -> Device:
        """PWM draws too much for a current limit. Returns the drain, for a slow switch."""
        purpose = "soft start"
        self._join(GATE_PULL_UP, purpose, PRODUCT_RAIL, "RAIL_OFF")
        self._join(PULL_1M, purpose, "RAIL_OFF", "RAIL_GATE")
        self._join(SOFT_START, purpose, "RAIL_GATE", RAIL)
        # Without it, the other capacitor would close the switch while the product's rail rises.
        self._join(GATE_CAPACITOR, purpose, PRODUCT_RAIL, "RAIL_GATE")
        return PULL_4K7

    def _add_inputs(self, names: Sequence[str], pull_down: Device, kind: str) -> None:
        wires = [(self._at_product(n), self._at_fpga(n)) for n in names if n in self._signals]
        self._add_buffers(BUFFER, BUFFER_CHANNELS, f"{kind} inputs to 3.3 V", LOGIC, wires)
        for pad, _ in wires:
            self._join(pull_down, f"{kind} pull-down", pad, GROUND)

    def add_host(self) -> None:
        self._group = Group(Section.HOST)
        self._add_inputs(("CE", "CL", "DI", "INH", "RES", "OSC"), PULL_1M, "host")
        if "DO" in self._signals:
            # With its gate on 3.3 V it passes a low, and keeps the host's pull-up off the FPGA.
            nets = {"G": LOGIC, "S": self._at_fpga("DO"), "D": self._at_product("DO")}
            self._add(N_MOSFET, "open-drain DO", nets)

    def add_keys(self) -> None:
        self._group = Group(Section.KEYS)
        self._add_inputs([f"KI{n + 1}" for n in range(KEY_INPUTS)], PULL_100K, "key")

    def add_shifters(self, names: Sequence[str], register: Register, volts: float) -> None:
        self._group = Group(Section.SHIFTERS)
        shifter, clocks = level_shifter_for(volts), ("SHIFT", "LATCH")
        commons = [name for name in names if name in LADDER_WIRES]
        off = LOGIC if register.enable_active_low else GROUND
        held = {"ENABLE": off} | dict.fromkeys(commons, GROUND)
        inputs = {name: self._at_fpga(name) for name in names} | {n: f"{n}_HELD" for n in held}
        wires = [(inputs[n], f"{n}_DRIVE" if n in clocks else n) for n in names]
        self._add_buffers(shifter, shifter.channels, "3.3 V to the rail", RAIL, wires)
        for name in clocks:
            self._join(DAMPING, "clock damping", f"{name}_DRIVE", name)
        for name in commons:
            self._join(WIRE_BLEEDER, "glass bleeder", name, GROUND)
        if register.enable_active_low:
            # The translator's outputs float while either of its supplies is low.
            self._join(PULL_100K, "outputs off while the rail rises", "ENABLE", RAIL)

        # The registers start with random contents, which would be DC and wrong levels on ports.
        divider = PULL_1M, _rail_divider(register, volts)
        self._add_supervisor("RAIL", RAIL, divider, "LOGIC_GOOD", waits=True)
        gated = [("RAIL_GOOD", self.fpga[name], inputs[name]) for name in held]
        if self._leading_ports:
            gated.append(("LOGIC_GOOD", self.fpga["ENABLE"], "PORTS_HELD"))
        nets = {f"{pin}{n + 1}": GROUND for pin in ("OE", "A") for n in range(GATE_CHANNELS)}
        for n, (good, source, target) in enumerate(gated, start=1):
            nets |= {f"OE{n}": good, f"A{n}": source, f"Y{n}": target}
        self._add_chip(GATE, "holds the outputs off", LOGIC, nets)
        for name, level in held.items():
            self._join(PULL_4K7, "off until configured", self.fpga[name], level)
            self._join(PULL_4K7, "off until the rail is up", inputs[name], level)

    def _add_port_register(self, register: Register) -> list[tuple[str, str]]:
        """It holds the same bits as the first register. Returns each output, and its port."""
        enable, purpose = "PORTS_HELD", "ports low until 3.3 V is up"
        self._join(PULL_4K7, purpose, enable, LOGIC if register.enable_active_low else GROUND)
        if not register.enable_active_low:
            enable = "PORTS_OFF"
            self._add(N_MOSFET, purpose, {"S": GROUND, "G": "PORTS_HELD", "D": enable})
            self._join(PULL_10K, purpose, enable, LOGIC)
        ports = [(self._register_output(n), self._pad(n)) for n in self._leading_ports]
        nets = {f"Q{n}": output for n, (output, _) in enumerate(ports)}
        nets |= {name: self.fpga[name] for name in ("SHIFT", "LATCH")}
        nets |= {"D": self.fpga["DATA1"], "ENABLE": enable, "/RESET": LOGIC}
        self._add_chip(HC595, "port register", LOGIC, nets)
        for output, _ in ports:
            self._join(PULL_100K, "port low until configured", output, GROUND)
        return ports

    def add_registers(self, layout: ChainLayout, register: Register) -> None:
        count, lowered = 0, []
        for chain, positions in enumerate(layout, start=1):
            data = f"DATA{chain}"
            batches = list(_batches(positions, OUTPUTS_PER_REGISTER))
            for place, batch in enumerate(batches, start=1):
                count += 1
                self._group = Group(Section.REGISTER, count)
                used = {n: p for n, p in enumerate(batch) if self._comes_off_a_chain(p)}
                nets = {f"Q{n}": self._register_output(p) for n, p in used.items()}
                nets |= {name: name for name in REGISTER_WIRES}
                nets |= {"D": data, "/RESET": RAIL}
                if place < len(batches):
                    nets["SERIAL"] = data = f"DATA{chain}_{place + 1}"
                self._add_chip(register, "shift register", RAIL, nets)
                for position in used.values():
                    output = self._register_output(position)
                    if self._roles.function(position) != "port":
                        self._add_line(position, output)
                        continue
                    pad = self._pad(position)
                    # While the port is high this draws from the rail, in sleep too.
                    pull_down = PULL_100K if output == pad else PULL_1M
                    self._join(pull_down, "port low until configured", output, GROUND)
                    if output != pad:
                        lowered.append((output, pad))
        self._group = Group(Section.PORTS)
        if self._leading_ports:
            lowered += self._add_port_register(register)
        if lowered:
            supply = PRODUCT_RAIL if "VDD" in self.pads else self._at_product("VDD", PRODUCT_LOGIC)
            self._add_buffers(BUFFER, BUFFER_CHANNELS, "ports to VDD", supply, lowered)

    def _comes_off_a_chain(self, position: int) -> bool:
        function = self._roles.function(position)
        if function == "port":
            has_pin = self._part.outputs[position].name in self._signals
            return not has_pin and position not in self._leading_ports
        return function != "scan"

    def _register_output(self, position: int) -> str:
        """A port that is also a segment swings to the rail, as the original's does."""
        name = self._roles.names[position]
        bare = self._roles.function(position) == "port" and self._part.outputs[position].segment
        return name if bare else f"Q_{name}"

    def _pad(self, position: int) -> str:
        return self._at_product(self._part.outputs[position].name, self._roles.names[position])

    def _add_line(self, position: int, output: str) -> None:
        function = self._roles.function(position)
        network, line = self._networks[function], self._pad(position)
        kind = "COM" if function == "common" else "segment"
        self._join(resistor(network.ohms, network.tolerance), f"{kind} series", output, line)
        if network.farads:
            self._join(filter_capacitor(network.farads), f"{kind} filter", line, GROUND)
        if network.shunt_ohms:
            shunt = resistor(network.shunt_ohms, network.tolerance)
            self._join(shunt, f"{kind} to {network.wire}", line, network.wire)

    def add_fpga_outputs(self, *, direct: bool) -> None:
        for position, pin in enumerate(self._part.outputs):
            function = self._roles.function(position)
            to_glass = function in ("segment", "common")
            if pin.name not in self._signals or (to_glass and not direct):
                continue
            output = self._at_fpga(pin.name, self._roles.names[position])
            sections = {"scan": Section.KEYS, "port": Section.PORTS}
            self._group = Group(sections.get(function, Section.LINES))
            if to_glass:
                self._add_line(position, output)
                continue
            self._join(GUARD, "output guard", output, self._pad(position))
            if function == "port":
                self._join(PULL_4K7, "port low until configured", output, GROUND)
