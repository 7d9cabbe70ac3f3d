"""Extracts a host's set-up: the writes that it sends at start-up, and may never repeat.

The traffic is run on the model's registers, and new writes are generated from the final state. So
a set-up is short however long its source, and never ends in the middle of increment mode.

All of a script is set-up. In a capture, the start-up lasts for `START_UP_NS` from the first write,
or until the display is on if that is later.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from lc758xx.parts import DotMatrixPart, InputError, Part
from lc758xx.parts.dot_matrix import Opcode
from lc758xx.sim.instructions import write_adram, write_cgram, write_dcram
from lc758xx.sim.instructions.packing import instruction
from lc758xx.sim.model import actions
from lc758xx.sim.model.controller import Controller, Outcome, create_controller
from lc758xx.sim.signals import Transfer
from lc758xx.sim.traffic.captures.capture import Capture
from lc758xx.sim.traffic.captures.source import NO_HINTS, Hints
from lc758xx.sim.traffic.decoding.changes import RAM_WRITES
from lc758xx.sim.traffic.decoding.decoder import Decoded, Decoder
from lc758xx.sim.traffic.diagnosis.diagnoser import Diagnoser
from lc758xx.sim.traffic.identification.census import take_census
from lc758xx.sim.traffic.load import is_capture, load_traffic
from lc758xx.sim.traffic.review import (
    Warn,
    diagnose,
    no_warnings,
    refuse_misfit,
    refuse_second_display,
    refuse_spoilt,
)
from lc758xx.sim.traffic.script import BUS_PINS, Clock, Pin, Step, Write

#: Longer than any iCE40 takes to configure, so the FPGA receives any later transfer itself.
START_UP_NS = 250_000_000

# "Set display technique" is first, since nothing executes before it. "Display on/off" is last,
# since it may enter sleep mode, where most instructions are ignored.
_ORDER = (
    Opcode.SET_DISPLAY_TECHNIQUE,
    Opcode.SET_CONTRAST,
    Opcode.SET_AC,
    *RAM_WRITES,
    Opcode.SET_PORTS,
    Opcode.DISPLAY_ON_OFF,
)


@dataclass(frozen=True)
class Setup:
    #: The writes that take a chip from power-on to the state that the host leaves it in.
    writes: tuple[Write, ...]
    #: The clock that a script leaves on the OSC pin; 0 for none.
    clock_hz: float = 0

    @property
    def steps(self) -> list[Step]:
        """The set-up as a script."""
        return [*([Clock(self.clock_hz)] if self.clock_hz else []), *self.writes]


def load_setup(
    path: Path,
    part: Part,
    channels: Mapping[str, str],
    tell: Callable[[str], None],
    *,
    hints: Hints = NO_HINTS,
    deglitch: int = 0,
    warn: Warn = no_warnings,
    start_up_only: bool = False,
) -> Setup:
    """Read a script or a capture, and find its set-up. `tell` gets the notes.

    With `start_up_only`, the set-up is to be stored, so a capture must be sound and fit the part.
    Otherwise, whatever a capture sets later and then never changes is set-up too.
    """
    deglitch = deglitch if is_capture(path, hints) else 0
    traffic = load_traffic(path, part, channels, tell, hints=hints, deglitch=deglitch)
    try:
        if isinstance(traffic, Capture):
            diagnoser = Diagnoser.of(traffic, Decoder(part, has_do=traffic.has_do))
            diagnose(traffic, diagnoser, warn)
            if start_up_only:
                refuse_spoilt(diagnoser.spoilt_by)
                refuse_second_display(traffic, part)
                refuse_misfit(part, take_census(traffic), diagnoser.warnings)
        return find_setup(traffic, part, tell, start_up_only=start_up_only)
    except InputError as error:
        raise InputError(error.reason, file=path, line=error.line) from None


def find_setup(
    traffic: Capture | Iterable[Step],
    part: Part,
    tell: Callable[[str], None],
    *,
    start_up_only: bool = False,
) -> Setup:
    """Like `load_setup`, for traffic that is already open."""
    state, clock_hz = _State(part), 0.0
    if isinstance(traffic, Capture):
        _follow_capture(traffic, state, tell, start_up_only=start_up_only)
    else:
        clock_hz = _follow_script(traffic, state)

    name = part.name.upper()
    if not state.values:
        hint = f"nothing in it writes to {part.write_address:02X}H"
        if state.refused:
            hint = "it must begin at power-on, and `lc758xx decode` says why writes are refused"
        raise InputError(f"it holds no set-up that the {name} accepts: {hint}")
    if state.refused:
        tell(f"the set-up leaves out {state.refused:,} write(s) that the {name} refuses")
    if not state.was_on:
        tell("the set-up never switches the display on")
    return Setup(tuple(state.writes()), clock_hz)


class _Target(NamedTuple):
    """A RAM cell, or with address 0 the registers of a dot-matrix instruction."""

    opcode: Opcode
    address: int = 0


class _State:
    """The last value of everything that the host has set, in the order of the last writes."""

    def __init__(self, part: Part) -> None:
        self.part = part
        self.values: dict[Hashable, int | Write] = {}
        self.refused = 0
        #: Whether the display has been on.
        self.was_on = False

    def apply(self, outcome: Outcome, controller: Controller) -> None:
        self.refused += outcome.ignored and outcome.transfer.address == self.part.write_address
        for key, value in _settings(outcome, controller):
            self.values.pop(key, None)
            self.values[key] = value
        self.was_on |= bool(self.values) and controller.controls.display_on

    def apply_reset(self, controller: Controller) -> None:
        if _registers_cleared(controller):
            self.values.clear()
            self.was_on = False
        self.was_on |= bool(self.values) and controller.controls.display_on

    def writes(self) -> Iterator[Write]:
        part = self.part
        if not isinstance(part, DotMatrixPart):
            yield from (value for value in self.values.values() if isinstance(value, Write))
            return
        for opcode in _ORDER:
            cells = {
                key.address: value
                for key, value in self.values.items()
                if isinstance(key, _Target) and key.opcode == opcode and isinstance(value, int)
            }
            for data in _transfers(part, opcode, cells):
                yield Write.of(part.write_address, data)


def _registers_cleared(controller: Controller) -> bool:
    """Only the LC75810's RES clears registers."""
    return controller.part.reset_stops_bus and not controller.reset_level


def _settings(outcome: Outcome, controller: Controller) -> Iterator[tuple[Hashable, int | Write]]:
    """What one transfer sets, and to what."""
    part, action = controller.part, outcome.action
    if outcome.ignored:
        return
    if isinstance(action, actions.LoadLatch):
        yield action.layout.dd, Write(part.write_address, action.data, part.register_bits)
    elif isinstance(action, actions.Instruction) and isinstance(part, DotMatrixPart):
        opcode = Opcode(action.opcode)
        if opcode in RAM_WRITES:
            for address, value in outcome.changed_cells.values():
                yield _Target(opcode, address), value
            return
        opcodes = {Opcode.SET_AC if opcode == Opcode.DISPLAY_SHIFT else opcode}
        if any(change.name == "VA" for change in outcome.changes):  # A new duty can clear it.
            opcodes.add(Opcode.SET_AC)
        for each in opcodes:
            data = instruction(part, each, **controller.registers)
            yield _Target(each), int.from_bytes(data, "little")


def _transfers(part: DotMatrixPart, opcode: Opcode, cells: Mapping[int, int]) -> Iterator[bytes]:
    # Within a run of consecutive addresses, the address minus its index is constant.
    for _, run in groupby(enumerate(sorted(cells)), lambda pair: pair[1] - pair[0]):
        addresses = [address for _, address in run]
        data = [cells[address] for address in addresses]
        if opcode == Opcode.CGRAM_WRITE:
            yield from (write_cgram(part, address=at, pattern=cells[at]) for at in addresses)
        elif opcode == Opcode.DCRAM_WRITE:
            yield from write_dcram(part, address=addresses[0], codes=data)
        elif opcode == Opcode.ADRAM_WRITE and part.adram_size:
            yield from write_adram(part, address=addresses[0], data=data)
        elif opcode == Opcode.ADRAM_WRITE:
            yield instruction(part, opcode, AD=data[0])
        else:
            yield data[0].to_bytes(part.formats[opcode].bits // 8, "little")


def _follow_script(steps: Iterable[Step], state: _State) -> float:
    """Returns the rate of the clock that the script leaves on OSC."""
    controller, clock_hz = create_controller(state.part), 0.0
    for step in steps:
        if isinstance(step, Write):
            transfer = Transfer(0, 0, step.address, step.bits, step.data)
            state.apply(controller.execute(transfer), controller)
        elif isinstance(step, Pin) and step.name in BUS_PINS:
            raise InputError(f"a set-up takes whole transfers, not '{step}'", line=step.line)
        elif isinstance(step, Pin):
            controller.reset_level = step.level
            state.apply_reset(controller)
        elif isinstance(step, Clock):
            clock_hz = step.hz
    return clock_hz


def _follow_capture(
    capture: Capture, state: _State, tell: Callable[[str], None], *, start_up_only: bool
) -> None:
    decoder = Decoder(state.part, has_do=capture.has_do)
    controller = decoder.controller
    events = (event for edges in capture.chunks() for event in decoder.feed(edges))
    began = 0
    for event in events:
        time = event.transfer.end if isinstance(event, Decoded) else event.time
        if not state.values:
            began = time
        elif state.was_on and time > began + START_UP_NS:
            break
        if not isinstance(event, Decoded):
            state.apply_reset(controller)
        elif not (state.was_on and _is_shift(event.outcome)):
            state.apply(event.outcome, controller)
    else:
        return

    tell(f"the start-up is taken to end at {(time + capture.origin) / 1e9:.3f} s")
    # All of a segment driver's transfers carry display data, so none is a one-time setting.
    if start_up_only or not isinstance(state.part, DotMatrixPart):
        return
    later: dict[Hashable, int | Write | None] = {}
    while not _registers_cleared(controller):
        if isinstance(event, Decoded) and not _is_shift(event.outcome):
            for key, value in _settings(event.outcome, controller):
                if key not in state.values and later.setdefault(key, value) != value:
                    later[key] = None
        if (following := next(events, None)) is None:
            break
        event = following
    state.values |= {key: value for key, value in later.items() if value is not None}


def _is_shift(outcome: Outcome) -> bool:
    """Once the display is on, a shift is animation. Replaying it would move the text twice."""
    action = outcome.action
    return isinstance(action, actions.Instruction) and action.opcode == Opcode.DISPLAY_SHIFT
