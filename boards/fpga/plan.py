"""Assigns an FPGA pin to each signal of a part and its drive stage."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil

from lc758xx.boards.fpga.board import RAM_NOTE, Board, HeaderPin, Sharing
from lc758xx.boards.fpga.signals import PinSignal, Role, Tolerance, list_signals
from lc758xx.gateware.chip import AnyDrive
from lc758xx.gateware.drive import ChainDrive, ChainOutput, Drive
from lc758xx.gateware.drive.registers import OUTPUTS_PER_REGISTER
from lc758xx.gateware.screen.drive import ScreenDrive
from lc758xx.parts import InputError, Part

_TOLERANCE_NEEDED = {
    Sharing.NOTHING: Tolerance.NOTHING,
    Sharing.JUMPER: Tolerance.NOTHING,
    Sharing.BRIDGE_INPUT: Tolerance.BRIDGE,
    Sharing.LED: Tolerance.LED,
    Sharing.BUTTON: Tolerance.BUTTON,
}
CHAIN_SIGNAL = re.compile(r"SHIFT|LATCH|ENABLE|DATA\d+")
GLASS_SIGNAL = re.compile(r"(S|COM)\d+(/(S|COM)\d+)?")
# Up to this many chains are used even if that leaves out OSC or wastes register outputs.
_ESSENTIAL_CHAINS = 4


@dataclass(frozen=True)
class Plan:
    part: Part
    board: Board
    drive: AnyDrive
    #: Every signal that could have an FPGA pin; None if it has none.
    pins: Mapping[PinSignal, HeaderPin | None]

    @property
    def chain_outputs(self) -> dict[int, ChainOutput]:
        """By position in ``part.outputs``."""
        return self.drive.outputs(self.part)

    @property
    def left_out(self) -> list[str]:
        """The chip's pins that have neither an FPGA pin nor a register output."""
        on_chains = self.chain_outputs
        return [
            signal.name
            for signal, pin in self.pins.items()
            if pin is None and not (signal.role is Role.OUTPUT and signal.index in on_chains)
        ]

    @property
    def must_snap_off(self) -> bool:
        """Whether the board's snap-off section would disturb a signal."""
        loads = self.board.snap_off
        return any(
            pin and pin.fpga in loads and signal.tolerance < _TOLERANCE_NEEDED[loads[pin.fpga]]
            for signal, pin in self.pins.items()
        )

    @property
    def loaded_scan_lines(self) -> list[str]:
        """The KS lines that share their pin with an LED, unless that has to come off anyway."""
        loads = {} if self.must_snap_off else self.board.snap_off
        return [
            name
            for signal, pin in self.pins.items()
            if pin and loads.get(pin.fpga, pin.sharing) is Sharing.LED
            for name in signal.names
            if name.startswith("KS")
        ]

    @property
    def notes(self) -> list[str]:
        """What to know before wiring."""
        notes = [RAM_NOTE] if self.board.loads_ram else []
        notes += self.board.notes
        if self.part.other_packages:
            notes.append(
                f"The pin numbers are the {self.part.package}'s. If your chip is marked otherwise, "
                "give its whole name with --part."
            )
        if self.part.ranges.assumed and not isinstance(self.drive, ScreenDrive):
            notes.append(
                f"The {self.part.name.upper()}'s voltage ratings are assumed, not read in its "
                "datasheet. Give the glass no more than the product's own rail."
            )
        if self.must_snap_off:
            notes.append("Snap off the buttons and LEDs before you use PMOD2: they share its pins.")
        if loaded := self.loaded_scan_lines:
            notes.append(
                f"The board's LEDs load {', '.join(loaded)} down to about 3.1 V, so a rubber key "
                "behind a diode may not be read. Snap those LEDs off, or unsolder them."
            )
        return notes


class Shortfall(InputError):
    """A board has too few pins."""

    def __init__(
        self, part: Part, board: Board, drive: AnyDrive, needed: int, present: int
    ) -> None:
        stage = drive.summary(part)
        pins = "pins beyond the pin map" if board.pin_map else "pins"
        super().__init__(
            f"the {part.name.upper()} with {stage} needs {needed} {pins}, and {board.name} has "
            f"{present} that suit them: {needed - present} short"
        )

    def refusal(self, remedy: str) -> InputError:
        return InputError(
            f'{self}; {remedy}, or set the pins that you do not need to "none" in a pin map'
        )


def plan_direct(part: Part, board: Board, drive: Drive) -> Plan:
    """Ports and OSC get the pins that are left over. Raises `InputError` if pins are short."""
    signals = list_signals(part, drive)
    ports = [s for s in signals if s.role is Role.OUTPUT and re.fullmatch(r"P\d+", s.name)]
    clock = [signal for signal in signals if signal.role is Role.OSC]
    try:
        return Plan(part, board, drive, _assign(part, board, drive, signals, [*ports, *clock]))
    except Shortfall as shortfall:
        raise shortfall.refusal("use --drive chains") from None


def plan_screen(part: Part, board: Board, drive: AnyDrive) -> Plan:
    """OSC and the ports get the pins that are left over. Raises `InputError` if pins are short."""
    signals = list_signals(part, drive)
    clock = [signal for signal in signals if signal.role is Role.OSC]
    ports = [s for s in signals if s.role is Role.OUTPUT and not part.outputs[s.index].scan]
    try:
        return Plan(part, board, drive, _assign(part, board, drive, signals, [*ports, *clock]))
    except Shortfall as shortfall:
        raise shortfall.refusal("use a board with more pins") from None


def plan_chains(part: Part, board: Board, drive: ChainDrive, *, exact: bool) -> Plan:
    """Unless `exact`, there are more chains if the pin map names them, or fewer to save pins."""
    named = (int(name[4:]) for name in board.pin_map if re.fullmatch(r"DATA\d+", name))
    fewest = max([1, *named])
    most = min(drive.chains if exact else max(drive.chains, fewest), len(part.outputs))
    shortfalls: list[Shortfall] = []
    for chains in range(most, min(fewest, most) - 1, -1):
        try:
            plan = _with_chains(part, board, replace(drive, chains=chains))
        except Shortfall as shortfall:
            shortfalls.append(shortfall)
            continue
        if exact and shortfalls:
            raise shortfalls[0].refusal(f"use --chains {chains}")
        if exact or chains <= max(fewest, _ESSENTIAL_CHAINS) or not _is_wasteful(plan):
            return plan
    raise shortfalls[0 if exact else -1].refusal("use a board with more pins")


def _is_wasteful(plan: Plan) -> bool:
    """Whether the chains take OSC's pin, or leave the registers' outputs largely unused."""
    fewest_registers = ceil(len(plan.chain_outputs) / OUTPUTS_PER_REGISTER)
    lost_clock = "OSC" in plan.left_out and "OSC" not in plan.board.pin_map
    return lost_clock or plan.drive.register_count(plan.part) > fewest_registers + 1


def _with_chains(part: Part, board: Board, drive: ChainDrive) -> Plan:
    """KS lines get FPGA pins, which can float. So do ports, as far as pins are left over."""
    scan_lines = [f"KS{n + 1}" for n in range(len(part.positions("scan")))]
    ports = [f"P{n + 1}" for n in range(len(part.positions("port")))]
    asked_for = {name for key in board.pin_map for name in key.split("/")}
    # A port that is also a segment belongs on the LCD rail, unless the pin map says otherwise.
    dedicated = {pin.name for pin in part.outputs}
    ports = [name for name in ports if name in dedicated or name in asked_for]

    drive = replace(drive, ports_first=board.port_register)
    widest = replace(drive, direct=(*scan_lines, *ports))
    signals = list_signals(part, widest)
    clock = [signal for signal in signals if signal.role is Role.OSC]
    # The last port comes first: it can be a clock output, which a chain would distort.
    spare = [signal for signal in reversed(signals) if signal.name in ports]
    pins = _assign(part, board, widest, signals, [*clock, *spare])

    placed = {name for signal, pin in pins.items() if pin for name in signal.names}
    drive = replace(
        drive,
        direct=(*scan_lines, *(name for name in ports if name in placed)),
        chains=len(widest.layout(part)),
    )
    # Ports that move onto the chains can leave the last of very many chains empty.
    wanted = list_signals(part, drive)
    return Plan(part, board, drive, {signal: pins[signal] for signal in wanted})


def _assign(
    part: Part,
    board: Board,
    drive: AnyDrive,
    signals: Sequence[PinSignal],
    optional: Sequence[PinSignal],
) -> dict[PinSignal, HeaderPin | None]:
    """Follow the pin map, then fill the other pins. `optional` get what is left, in order."""
    pins = _follow_pin_map(part, board, signals)
    # The serial pin stays free, so that --mirror never changes the wiring.
    taken = {board.serial_pin, *(pin.fpga for pin in pins.values() if pin)}
    free = []
    for pin in board.pins:
        # Only the user knows whether a jumper is open.
        if pin.sharing.usable and pin.sharing is not Sharing.JUMPER and pin.fpga not in taken:
            free.append(pin)
            taken.add(pin.fpga)
    free.sort(key=lambda pin: _TOLERANCE_NEEDED[pin.sharing])

    waiting = [signal for signal in signals if signal not in pins and signal not in optional]
    needed, present = _needed_and_present(waiting, free)
    if needed > present:
        raise Shortfall(part, board, drive, needed, present)
    for signal in optional:
        needed, present = _needed_and_present([*waiting, signal], free)
        if signal not in pins and needed <= present:
            waiting.append(signal)
    waiting = [signal for signal in signals if signal in waiting]

    # The most tolerant signals take the shared pins. The rest follow the headers in order.
    most = max((_TOLERANCE_NEEDED[pin.sharing] for pin in free), default=Tolerance.NOTHING)
    by_tolerance = sorted(waiting, key=lambda signal: min(signal.tolerance, most))
    for signal, pin in zip(by_tolerance, free, strict=False):
        if pin.sharing is not Sharing.NOTHING:
            pins[signal] = pin
    pins |= dict(zip([signal for signal in waiting if signal not in pins], free, strict=False))
    return {signal: pins.get(signal) for signal in signals}


def _needed_and_present(signals: Sequence[PinSignal], pins: Sequence[HeaderPin]) -> tuple[int, int]:
    """How many pins are needed and present, for the tolerance with the largest shortfall."""
    counts = [
        (
            sum(signal.tolerance <= level for signal in signals),
            sum(_TOLERANCE_NEEDED[pin.sharing] <= level for pin in pins),
        )
        for level in reversed(Tolerance)
    ]
    return max(counts, key=lambda pair: pair[0] - pair[1])


def _follow_pin_map(
    part: Part, board: Board, signals: Iterable[PinSignal]
) -> dict[PinSignal, HeaderPin | None]:
    by_name = {frozenset(s.names): s for s in signals}
    pins: dict[PinSignal, HeaderPin | None] = {}
    for key, pin in board.pin_map.items():
        names = set(key.split("/"))
        signal = next((s for all_names, s in by_name.items() if names <= all_names), None)
        if signal is None:
            others = " ".join(
                s.name
                for s in by_name.values()
                if s.role is not Role.CHAIN and not GLASS_SIGNAL.fullmatch(s.name)
            )
            problem = (
                f"no such FPGA pin on the {part.name.upper()} with this drive stage; there are "
                f"{others}; with direct drive, the S and COM pins; with chains, SHIFT, LATCH, "
                "ENABLE and a DATA pin for each, from DATA1; with a ladder, M_SEG and M_COM too; "
                "with a screen, SCREEN_CLK, SCREEN_DATA, SCREEN_CS, SCREEN_DC and SCREEN_RESET"
            )
        elif signal in pins:
            problem = f"{signal.name} is in the map twice"
        elif pin is None and signal.role in (Role.BUS, Role.CHAIN):
            problem = f"{signal.name} cannot be left out"
        elif pin and signal.tolerance < _TOLERANCE_NEEDED[pin.sharing]:
            problem = f"{pin.position} is {pin.sharing.value}, which would disturb {signal.name}"
        else:
            pins[signal] = pin
            continue
        raise InputError(f"pins.{key}: {problem}", file=board.file)
    return pins
