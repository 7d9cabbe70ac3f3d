"""Finding a board by its name, or reading a user's board or pin map. See docs/replace/boards.md."""

import os
import re
from dataclasses import replace
from os import PathLike
from pathlib import Path

from lc758xx.boards.fpga.board import (
    DEVICES,
    OSCILLATOR_RATES_HZ,
    PROGRAMMERS,
    Board,
    ConfigurationRate,
    HeaderPin,
    Sharing,
)
from lc758xx.boards.fpga.catalogue import (
    BOARD_NAMES,
    LED_DRIVER_PINS,
    OTHER_BOARD_NAMES,
    catalogue_board,
)
from lc758xx.gateware.drive.ladder import LADDER_WIRES
from lc758xx.gateware.screen.drive import SCREEN_WIRES
from lc758xx.parts.part_file.document import load_document
from lc758xx.parts.part_file.fields import Field, Table, quoted
from lc758xx.support.errors import InputError

FORMAT = 1

_ALL_NAMES = (*BOARD_NAMES, *OTHER_BOARD_NAMES)
_ANY_BOARD_KEYS = (
    *("format", "base", "clock", "serial_pin", "programmer", "configuration"),
    *("port_register", "pins"),
)
_OWN_BOARD_KEYS = ("device", "package", "headers")
# These patterns are all that lets a user's text into a constraint file or a wiring table.
_FPGA_PIN = r"[A-Z]{0,2}[1-9][0-9]{0,2}"
_HEADER_NAME = r"[A-Z0-9_-]{1,20}"


def get_board(board: str | PathLike[str] | Board) -> Board:
    """Look up an amaranth-boards module name, or load a board file."""
    if isinstance(board, Board):
        return board
    name = str(board).lower().replace("-", "_")
    if name in _ALL_NAMES:
        return catalogue_board(name)
    if name.endswith(".toml") or os.path.isfile(board):  # noqa: PTH113 - takes any name.
        return load_board_file(Path(board))
    raise InputError(
        f"unknown board {quoted(str(board))}; choose one of {', '.join(_ALL_NAMES)}, or describe "
        "an iCE40 board in a .toml file"
    )


def load_board_file(path: Path) -> Board:
    board = load_document(path, _board, kind="board file", newest=FORMAT)
    return replace(board, name=re.sub(r"[^A-Za-z0-9_-]", "_", path.stem)[:60], file=path)


def format_board_file(board: Board, base: str) -> str:
    """The file that gives `board`, which has the headers of the shipped board `base`."""
    lines = [f"format = {FORMAT}", f'base = "{base}"']
    if board.serial_pin:
        lines.append(f'serial_pin = "{board.serial_pin}"')
    lines += [
        f'configuration = "{board.configuration.name.lower()}"',
        f"port_register = {str(board.port_register).lower()}",
        *("", "[clock]", f'pin = "{board.clock_pin or "internal"}"', f"hz = {board.clock_hz:.12g}"),
        *("", "[pins]"),
    ]
    for name, pin in board.pin_map.items():
        lines.append(f'{name} = "{pin.fpga if pin else "none"}"')
        lines[-1] += f"  # {pin.position}" if pin else ""
    return "\n".join(lines) + "\n"


def _board(document: Field) -> Board:
    if "base" in document.table():
        top = document.table(*_ANY_BOARD_KEYS)
        board = catalogue_board(top["base"].choice({name: name for name in _ALL_NAMES}))
    else:
        top = document.table(*_ANY_BOARD_KEYS, *_OWN_BOARD_KEYS)
        board = _own_board(top)
    if "clock" in top or "base" not in top:
        board = _with_clock(board, top["clock"].table("pin", "hz"))
    if "serial_pin" in top:
        board = _with_serial_pin(board, top["serial_pin"])
    if "programmer" in top:
        board = replace(board, programmer=top["programmer"].choice({p: p for p in PROGRAMMERS}))
    if "configuration" in top:
        rates = {rate.name.lower(): rate for rate in ConfigurationRate}
        board = replace(board, configuration=top["configuration"].choice(rates))
    if "port_register" in top:
        board = replace(board, port_register=top["port_register"].boolean())
    if "pins" in top:
        board = replace(board, pin_map=_pin_map(board, top["pins"].table()))
    return board


def _own_board(top: Table) -> Board:
    device = top["device"].choice({name.lower(): name for name in DEVICES})
    package = top["package"].choice({name.lower(): name for name in DEVICES[device].packages})
    pins: dict[str, HeaderPin] = {}
    for key, field in top["headers"].table().items():
        header = Field(key, "headers").matching(_HEADER_NAME, "names of letters, digits, - and _")
        for place, word in enumerate(_words(field, '"4 2 - 47"'), start=1):
            if word == "-":
                continue
            pin = _fpga_pin(Field(word, field.path))
            if pin in pins:
                raise field.error(f"pin {pin} is already at {pins[pin].position}")
            weak = pin in LED_DRIVER_PINS.get(package, ())
            sharing = Sharing.LED_DRIVER if weak else Sharing.NOTHING
            pins[pin] = HeaderPin(pin, f"{header}.{place}", sharing)
    return Board(
        name="", device=device, package=package, clock_pin=None, clock_hz=0, pins=(*pins.values(),)
    )


def _with_clock(board: Board, clock: Table) -> Board:
    hz = clock["hz"].value
    if not isinstance(hz, int | float) or not 1e6 <= hz <= 275e6:
        raise clock["hz"].expected("hertz, from 1_000_000 to 275_000_000")
    if _words(clock["pin"], '"35"') != ["INTERNAL"]:
        pin = _fpga_pin(clock["pin"])
        pins = (p._replace(sharing=Sharing.CLOCK) if p.fpga == pin else p for p in board.pins)
        serial_pin = None if board.serial_pin == pin else board.serial_pin
        return replace(board, clock_pin=pin, clock_hz=hz, pins=(*pins,), serial_pin=serial_pin)
    if not DEVICES[board.device].has_oscillator:
        raise clock["pin"].error(f"the {board.device} has no internal oscillator")
    if hz not in OSCILLATOR_RATES_HZ:
        rates = ", ".join(f"{rate:_}" for rate in OSCILLATOR_RATES_HZ)
        raise clock["hz"].expected(f"a rate of the internal oscillator ({rates})")
    return replace(board, clock_pin=None, clock_hz=hz)


def _with_serial_pin(board: Board, field: Field) -> Board:
    pin = _fpga_pin(field)
    if pin == board.clock_pin:
        raise field.error(f"pin {pin} is the board's clock")
    for header_pin in board.pins:
        if header_pin.fpga == pin and not header_pin.sharing.usable:
            raise field.error(f"pin {pin} is {header_pin.sharing.value}")
    return replace(board, serial_pin=pin)


def _pin_map(board: Board, table: Table) -> dict[str, HeaderPin | None]:
    pin_map: dict[str, HeaderPin | None] = {}
    for key, field in table.items():
        is_wire = key.upper() in (*LADDER_WIRES, *SCREEN_WIRES)
        signals = [key.upper()] if is_wire else Field(key, field.path).run()
        places = _words(field, '"J1.3"')
        if places == ["NONE"]:
            places *= len(signals)
        if len(places) != len(signals):
            raise field.error(f"expected {len(signals)} place(s), not {len(places)}")
        for signal, place in zip(signals, places, strict=True):
            if signal in pin_map:
                raise field.error(f"{signal} is in the map twice")
            pin = None if place == "NONE" else _header_pin(board, Field(place, field.path))
            for other, other_pin in pin_map.items():
                if pin and other_pin and other_pin.fpga == pin.fpga:
                    raise field.error(f"{pin.position} already carries {other}")
            pin_map[signal] = pin
    return pin_map


def _header_pin(board: Board, field: Field) -> HeaderPin:
    place = board.position_aliases.get(str(field.value), str(field.value))
    if place in board.supplies:
        raise field.error(f"{place} is a supply pin: {board.supplies[place]}")
    pin = next((pin for pin in board.pins if place in (pin.fpga, pin.position)), None)
    if pin is None:
        example = f' such as "{board.pins[0].position}"' if board.pins else ""
        raise field.expected(f'a header position{example}, an FPGA pin on a header, or "none"')
    if not pin.sharing.usable:
        raise field.error(f"{pin.position} is {pin.sharing.value}")
    return pin


def _words(field: Field, example: str) -> list[str]:
    """The words in capitals, split at spaces or commas. A single pin number needs no quotes."""
    value = field.value
    if not isinstance(value, str) and not (type(value) is int and 0 < value < 1000):
        raise field.expected(f"text in quotes, such as {example}")
    return str(value).upper().replace(",", " ").split()


def _fpga_pin(field: Field) -> str:
    words = _words(field, '"47"')
    if len(words) != 1 or not re.fullmatch(_FPGA_PIN, words[0]):
        raise field.expected("an FPGA pin, such as 47 or B12")
    return words[0]
