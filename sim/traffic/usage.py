"""The duty, bias and pin functions that a recorded host selects, which a circuit must match."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from lc758xx.parts import InputError, Part
from lc758xx.parts.dot_matrix import Opcode
from lc758xx.sim.model import actions
from lc758xx.sim.model.controller import Outcome
from lc758xx.sim.model.controls import Controls
from lc758xx.sim.traffic.captures.capture import Capture
from lc758xx.sim.traffic.decoding.decoder import Decoder

T = TypeVar("T")

# A setting that held for less than about two frames, and then changed, may be a step of the
# start-up. It cannot outweigh one that the end of the recording cuts short.
_TOO_BRIEF_NS = 20_000_000


@dataclass(frozen=True, kw_only=True)
class Usage:
    """What the recording does not show is None, or left out."""

    duty: int | None
    bias: int | None
    #: Each shared pin's name in its function, by its position in ``part.outputs``. Pins that can
    #: be COM lines are left out, since the duty decides their function.
    roles: dict[int, str]
    #: The ports that put out a clock.
    clock_ports: tuple[str, ...]
    external_clock: bool
    #: The number of writes that the chip accepts.
    writes: int
    key_reads: int
    #: Whether the chip drives the glass at any time after the host has set it up.
    is_driven: bool
    #: A sentence for each setting that the host changes. The longest-lasting value was taken.
    changes: list[str]


class _State(NamedTuple):
    controls: Controls
    #: Whether the frame's settings and the pins' roles are known to be the real chip's. They are
    #: not if the recording may have missed the write that made them.
    knows_frame: bool = False
    knows_pins: bool = False


class UsageWatcher:
    """Times each state of the chip. Give `watch` to a `Diagnoser` that feeds `decoder`."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder, self._part = decoder, decoder.part
        self._state, self._since = _State(decoder.controller.controls), 0
        #: The nanoseconds spent in each state, with the latest state last.
        self._times: dict[_State, int] = {}
        self._writes = self._reads = 0

    def watch(self, time: int, outcome: Outcome | None) -> None:
        self._end_state(time)
        part, controller = self._part, self._decoder.controller
        _, frame, pins = self._state
        action = outcome and outcome.action
        self._reads += isinstance(action, actions.ReadKeys)
        if outcome is None:
            frame |= part.reset_stops_bus and not controller.reset_level
        elif outcome.transfer.address == part.write_address and not outcome.ignored:
            self._writes += 1
            if isinstance(action, actions.Instruction):
                frame |= action.opcode == Opcode.SET_DISPLAY_TECHNIQUE
                pins |= action.opcode == Opcode.SET_PORTS
            elif controller.dd_set and not controller.dd_set.missing:
                frame = pins = True
        self._state = _State(controller.controls, frame, pins)

    def usage(self, capture: Capture) -> Usage:
        """The settings in force while the glass is driven, once all of `capture` is fed."""
        self._end_state(capture.duration + 1)
        part, changes = self._part, list[str]()
        driven = {state: ns for state, ns in self._times.items() if state.controls.display_on}
        framed = {state: ns for state, ns in driven.items() if state.knows_frame}
        # A host may choose its pins' roles after it has switched the display on, or never.
        chosen = {state: ns for state, ns in driven.items() if state.knows_pins} or framed

        def longest(what: str, values: Iterable[tuple[T, int]], spelled: str = "{}") -> T:
            times = Counter[T]()
            for last, ns in values:
                times[last] += ns
            (value, ns), *others = times.most_common()
            if others:
                every = " and ".join(spelled.format(each) for each, _ in times.most_common())
                change = f"{what} is {every} at different times"
                if value != last and ns < _TOO_BRIEF_NS:
                    raise InputError(
                        f"{change}, too briefly to tell which lasts; record for longer"
                    )
                if value != last and capture.may_hide_reset:
                    raise InputError(
                        f"{change}, perhaps while {part.reset_pin} is low; give its channel with "
                        f"--map {part.reset_pin}=CHANNEL, or {part.reset_pin}=none"
                    )
                share = f"{ns / times.total():.0%} of the time"
                changes.append(f"{change}; {spelled.format(value)} is taken, which has {share}")
            return value

        def setting(name: str, choices: tuple[int, ...]) -> int | None:
            if not framed:
                return None if choices[1:] else choices[0]
            values = ((getattr(state.controls.frame, name), ns) for state, ns in framed.items())
            return longest(f"the {name}", values, "1/{}")

        names = defaultdict[int, list[tuple[str, int]]](list)
        for state, ns in chosen.items():
            for position, name in _roles(part, state.controls).items():
                names[position].append((name, ns))
        ports = part.positions("port")
        clocks = {n for state in self._times for n in ports if state.controls.clock_port >> n & 1}
        return Usage(
            duty=setting("duty", part.duties),
            bias=setting("bias", part.biases),
            roles={n: longest(part.outputs[n].name, names[n]) for n in sorted(names)},
            clock_ports=tuple(f"P{part.outputs[n].port}" for n in sorted(clocks)),
            external_clock=self._decoder.external_clock_since is not None,
            writes=self._writes,
            key_reads=self._reads,
            is_driven=bool(framed),
            changes=changes,
        )

    @property
    def saw_set_up(self) -> bool:
        return self._state.knows_frame

    def _end_state(self, time: int) -> None:
        self._times[self._state] = self._times.pop(self._state, 0) + time - self._since
        self._since = time


def _roles(part: Part, controls: Controls) -> dict[int, str]:
    roles = {}
    for n, pin in enumerate(part.outputs):
        if len(pin.names) == 1 or pin.common:
            continue
        if controls.port >> n & 1:
            roles[n] = f"P{pin.port}"
        elif controls.scan >> n & 1:
            roles[n] = f"KS{pin.scan}"
        elif pin.segment:
            roles[n] = f"S{pin.segment}"
    return roles
