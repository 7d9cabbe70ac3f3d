"""Chooses the signals that go through the extension cable to PMOD2.

Some cables swap the two rows. So the pins of a column are both inputs or both outputs, and a swap
joins no output to another. The host's signals stay on the plugs.
"""

from dataclasses import replace

from lc758xx.boards.adapter.connectors import CABLED
from lc758xx.boards.fpga.board import Board, HeaderPin
from lc758xx.boards.fpga.plan import Plan
from lc758xx.boards.fpga.signals import PinSignal, Role

_COLUMNS = 6
_HOST = Role.BUS, Role.DO, Role.RESET, Role.OSC
#: One column's worth. The LEDs and buttons would disturb them, so those have to be snapped off.
_FIRST_ON_THE_CABLE = "KI4", "KI5"


def _column(pin: HeaderPin) -> int | None:
    header, _, place = pin.position.partition(".")
    return (int(place) - 1) % _COLUMNS if header == CABLED else None


def with_safe_cable(plan: Plan, board: Board) -> Plan:
    """`plan`, on a board whose pin map names every signal. Those in the user's map stay put."""
    by_name = {name: signal for signal in plan.pins for name in signal.names}
    pins = {by_name[name]: pin for name, pin in board.pin_map.items() if name in by_name}
    pins |= {signal: None for signal, pin in plan.pins.items() if pin is None}
    waiting = [signal for signal in plan.pins if signal not in pins]
    taken = {board.serial_pin, *(pin.fpga for pin in pins.values() if pin)}
    free = [pin for pin in board.pins if pin.sharing.usable and pin.fpga not in taken]
    plugged = [pin for pin in free if _column(pin) is None]
    cabled = sorted((pin for pin in free if pin not in plugged), key=lambda pin: _column(pin) or 0)

    def preference(signal: PinSignal) -> int:
        if signal.name in _FIRST_ON_THE_CABLE:
            return 0
        if signal.role is Role.OUTPUT:
            return 1
        return 2 if signal.name.startswith("DATA") else 4 if signal.role in _HOST else 3

    count = max(len(waiting) - len(plugged), 0)
    pins |= dict(zip(sorted(waiting, key=preference)[:count], cabled, strict=False))
    pins |= dict(zip([signal for signal in waiting if signal not in pins], plugged, strict=False))
    pins = {signal: pins[signal] for signal in plan.pins}
    # Only a shared pin's last name, such as P1, asks for an FPGA pin in that function.
    named = {s.names[-1]: pin for s, pin in pins.items() if pin or s.name in plan.left_out}
    named |= {name: pin for name, pin in board.pin_map.items() if name not in by_name}
    return replace(plan, board=replace(board, pin_map=named), pins=pins)


def cable_notes(plan: Plan) -> list[str]:
    """Only a user's pin map can leave this hazard."""
    inputs = (Role.BUS, Role.RESET, Role.OSC, Role.KEY_INPUT)
    directions: dict[int, set[bool]] = {}
    for signal, pin in plan.pins.items():
        if pin and (column := _column(pin)) is not None:
            directions.setdefault(column, set()).add(signal.role in inputs)
    if all(len(found) == 1 for found in directions.values()):
        return []
    return [
        f"Hazard: with this pin map, a cable to {CABLED} that swaps its rows joins outputs to "
        "outputs. Check it pin by pin before you apply power."
    ]
