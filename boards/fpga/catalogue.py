"""The iCE40 boards of amaranth-boards, corrected and completed by `makers`."""

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from typing import Any

from amaranth.build import DiffPairs, Pins

from lc758xx.boards.fpga.board import Board, HeaderPin, Sharing
from lc758xx.boards.fpga.makers import FACTS, JUMPERED_PINS, makers_position

#: The boards that the tests build for.
BOARD_NAMES = ("ice40_hx8k_b_evn", "icebreaker", "icestick", "upduino_v3")
#: The others with enough header pins and a clock that needs no PLL.
OTHER_BOARD_NAMES = (
    "ice40_up5k_b_evn",
    "icebreaker_bitsy",
    "icesugar",
    "tinyfpga_bx",
    "upduino_v1",
    "upduino_v2",
)

# The RC oscillator is divided down to the rate of the other boards' crystals.
_OSCILLATOR_HZ = 12_000_000
LED_DRIVER_PINS = {"SG48": ("39", "40", "41"), "UWG30": ("A5", "B5", "C5")}


def catalogue_board(name: str) -> Board:
    module = import_module(f"amaranth_boards.{name}")
    platform = getattr(module, module.__all__[0])()
    internal = platform.default_clk == "SB_HFOSC"

    sharing: dict[str, Sharing] = {}
    named: dict[tuple[str, ...], str] = {}
    for resource in platform.resources.values():
        for path, pins in _leaves(resource, (resource.name,)):
            for pin in pins.names:
                named.setdefault(path, pin)
                kind = _sharing(path, pins.dir, is_clock=resource.clock is not None)
                if sharing.get(pin, Sharing.NOTHING).usable:
                    sharing[pin] = kind
    sharing |= dict.fromkeys(LED_DRIVER_PINS.get(platform.package, ()), Sharing.LED_DRIVER)
    sharing |= dict.fromkeys(JUMPERED_PINS.get(name, ()), Sharing.JUMPER)

    header_pins: dict[str, HeaderPin] = {}
    aliases = {}
    for connector in platform.connectors.values():
        header = f"{connector.name}{connector.number}".upper()
        for place, pin in connector.mapping.items():
            # Some boards describe a header by another header's pins.
            if ":" not in pin and (position := makers_position(name, header, int(place))):
                header_pins[position] = HeaderPin(pin, position, sharing.get(pin, Sharing.NOTHING))
                # Pin maps were written with amaranth-boards' names, and must keep their FPGA pins.
                aliases[f"{header}.{place}"] = position

    board = Board(
        name=name,
        device=platform.device,
        package=platform.package,
        clock_pin=None if internal else named[platform.default_clk,],
        clock_hz=_OSCILLATOR_HZ if internal else platform.default_clk_frequency,
        pins=tuple(header_pins.values()),
        serial_pin=named.get(("uart", "tx")),
        position_aliases=aliases,
    )
    return replace(board, **FACTS.get(name, {}))


def _leaves(signal: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Pins]]:
    for io in signal.ios:
        if isinstance(io, Pins):
            yield path, io
        elif isinstance(io, DiffPairs):
            yield from ((path, io.p), (path, io.n))
        else:
            yield from _leaves(io, (*path, io.name))


def _sharing(path: tuple[str, ...], direction: str, *, is_clock: bool) -> Sharing:
    if is_clock:
        return Sharing.CLOCK
    if path[0] == "uart":
        return Sharing.BRIDGE_INPUT if direction == "o" else Sharing.BRIDGE_OUTPUT
    return Sharing.LED if "led" in path[0].split("_") else Sharing.OTHER
