"""Generates the symbols of the chips and connectors from their `Device`.

The pins of KiCad's own symbols are too close together for a line's two parts, and its symbol of
the translator does not tell the rules check which pins are outputs.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from lc758xx.boards.adapter.geometry import Box
from lc758xx.boards.adapter.kicad.library import PROJECT_LIBRARY
from lc758xx.boards.adapter.kicad.sexpr import Node, Quoted, child, descendants, numbers
from lc758xx.boards.circuit.device import Device, Register
from lc758xx.boards.circuit.devices import GATE, SUPERVISOR

#: Pins and wires lie on this grid.
STEP = 2.54
FONT: Node = ["font", ["size", 1.27, 1.27]]
#: The name of a pin that the circuit has no use for.
UNUSED = "unused"

# Leaves room for a part below each channel's wire.
_CHANNEL = 6 * STEP
_CONTROLS = ("D", "SHIFT", "LATCH", "ENABLE", "/RESET", "DIR", "/OE", r"OE\d", "/MR")


class Pin(NamedTuple):
    number: str
    name: str
    #: Where a wire meets it, with y down.
    x: float
    y: float
    #: From there into the symbol, in degrees: 0 is to the right, and 90 is up.
    angle: int
    kind: str = "passive"


def has_project_symbol(device: Device) -> bool:
    return device.prefix in ("U", "J")


def symbol_name(device: Device) -> str:
    return f"{PROJECT_LIBRARY}:{device.value}" if has_project_symbol(device) else device.symbol


def pins_of(symbol: Node) -> list[Pin]:
    pins = []
    for pin in descendants(symbol, "pin"):
        x, y, angle = numbers(child(pin, "at"))
        pins.append(Pin(child(pin, "number")[1], child(pin, "name")[1], x, -y, int(angle), pin[1]))
    return pins


def project_symbol(device: Device, numbers: Iterable[str]) -> Node:
    """`numbers` are those of the footprint's pads."""
    names = {number: device.pins.get(number, UNUSED) for number in numbers}
    body, pins = _connector(names) if device.prefix == "J" else _chip(device, names)
    shape = [
        *("rectangle", ["start", body.left, -body.top], ["end", body.right, -body.bottom]),
        *(["stroke", ["width", 0.254], ["type", "default"]], ["fill", ["type", "background"]]),
    ]
    drawn = (
        [
            *("pin", pin.kind, "line", ["at", pin.x, -pin.y, pin.angle], ["length", STEP]),
            ["name", Quoted(pin.name), ["effects", FONT]],
            ["number", Quoted(pin.number), ["effects", FONT]],
        ]
        for pin in pins
    )
    fields = {"Reference": device.prefix, "Value": device.value, "Footprint": device.footprint}
    return [
        *("symbol", Quoted(device.value), ["pin_names", ["offset", 1.016]]),
        *(["exclude_from_sim", False], ["in_bom", True], ["on_board", True]),
        *(
            [
                *("property", Quoted(key), Quoted(text), ["at", 0, (4 - n) * STEP, 0]),
                ["effects", FONT, ["hide", key == "Footprint"]],
            ]
            for n, (key, text) in enumerate(fields.items())
        ),
        ["symbol", Quoted(f"{device.value}_1_1"), shape, *drawn],
    ]


def _connector(names: dict[str, str]) -> tuple[Box, list[Pin]]:
    pins = [Pin(*pair, 4 * STEP, n * STEP, 180) for n, pair in enumerate(names.items())]
    return Box(-3 * STEP, -STEP, 3 * STEP, len(pins) * STEP), pins


def _chip(device: Device, names: dict[str, str]) -> tuple[Box, list[Pin]]:
    """Inputs on the left, outputs on the right, supplies above and ground below."""

    def named(pattern: str) -> list[tuple[str, str]]:
        found = (pair for pair in names.items() if re.fullmatch(pattern, pair[1]))
        return sorted(found, key=lambda pair: pair[1])

    def shown(name: str) -> str:
        low = name == "ENABLE" and isinstance(device, Register) and device.enable_active_low
        return f"~{{{name.lstrip('/')}}}" if low or name[0] == "/" else name

    side = 6 * STEP
    pins: list[Pin] = []
    controls = [pair for name in _CONTROLS for pair in named(name)]
    output = "tri_state" if isinstance(device, Register) or device is GATE else "output"
    if device is SUPERVISOR:
        output = "open_collector"
    for x, angle, channels, kind, others in (
        (-side, 0, named(r"A\d|SENSE|CT"), "input", controls),
        (side, 180, named(r"[QY]\d|GOOD"), output, named(f"SERIAL|{UNUSED}")),
    ):
        for n, (number, name) in enumerate(channels):
            pins.append(
                Pin(number, name, x, n * _CHANNEL, angle, "passive" if name == "CT" else kind)
            )
        for n, (number, name) in enumerate(others):
            other_kind = {"SERIAL": "output", UNUSED: "passive"}.get(name, "input")
            y = len(channels) * _CHANNEL + n * 2 * STEP
            pins.append(Pin(number, shown(name), x, y, angle, other_kind))

    body = Box(STEP - side, -3 * STEP, side - STEP, max(pin.y for pin in pins) + 2 * STEP)
    for y, angle, row in (
        (body.top - STEP, 270, named("VLOGIC") + named("VCC")),
        (body.bottom + STEP, 90, named("GND")),
    ):
        for n, pair in enumerate(row):
            pins.append(Pin(*pair, (n - (len(row) - 1) / 2) * 2 * STEP, y, angle, "power_in"))
    return body, pins
