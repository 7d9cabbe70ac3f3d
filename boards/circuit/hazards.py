"""What a user must know about powering a circuit and buying its parts, a sentence or two each."""

from collections import Counter

from lc758xx.boards.circuit.assembly import trip_volts
from lc758xx.boards.circuit.netlist import RAIL, Netlist
from lc758xx.boards.circuit.stages import GlassStage
from lc758xx.boards.circuit.stock import BOARDS_PER_ORDER, CATALOGUE

FPGA_SUPPLY = (
    "The FPGA's board needs a supply of its own, and the chip's VDD will not do. An iCEBreaker "
    "takes 5 V, and an estimated 100 mA."
)


def _ports_on_the_rail(netlist: Netlist) -> list[str]:
    """Those that a register on the LCD rail holds, where the original ran them from VDD."""
    roles = netlist.roles
    return [
        name
        for pin, name in zip(roles.part.outputs, roles.names, strict=True)
        if pin.port and not pin.segment and roles.part.ranges.vlcd
        for component, _ in netlist.nets.get(f"Q_{name}", ())
        if RAIL in component.nets.values()
    ]


def power_notes(stage: GlassStage, netlist: Netlist) -> list[str]:
    notes = [FPGA_SUPPLY]
    if not stage.register:
        return notes
    trip = trip_volts(stage.register, netlist.volts)
    notes.append(f"The registers' outputs are held off while the rail is under {trip:.1f} V.")
    if ports := _ports_on_the_rail(netlist):
        notes.append(
            f"Hazard: {', '.join(ports)} stay low while VLCD is off, so a product that switches "
            "VLCD on from a port never starts. `lc758xx adapter` gives them a register of their "
            "own, with a bitstream that does not fit this circuit."
        )
    if stage.uses_pwm:
        notes.append(
            "Hazard: with PWM, the filters can leave DC on the glass when a supply goes off, and a "
            "rail that dips and returns draws an inrush of over 100 mA. --drive ladder has neither."
        )
    return notes


def stock_notes(netlist: Netlist) -> list[str]:
    counts = Counter(component.device for component in netlist.components)
    short = [
        device.value
        for device, count in counts.items()
        if not device.stock or device.stock.quantity < count * BOARDS_PER_ORDER
    ]
    note = f"{CATALOGUE} has too few of these for {BOARDS_PER_ORDER} boards: {', '.join(short)}."
    return [note] if short else []
