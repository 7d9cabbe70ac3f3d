"""The duty, bias and pin functions that a recorded host selects, which a circuit must match."""

from collections import Counter
from dataclasses import dataclass
from typing import TypeVar

from lc758xx.parts import DotMatrixPart, Part
from lc758xx.parts.dot_matrix import Opcode
from lc758xx.sim.model import actions
from lc758xx.sim.model.controller import Controller, Outcome
from lc758xx.sim.model.controls import Controls
from lc758xx.sim.traffic.captures.capture import Capture
from lc758xx.sim.traffic.decoding.decoder import Decoded, Decoder

T = TypeVar("T")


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
    #: A sentence for each setting that the host changes. The commonest value was taken.
    changes: list[str]


def find_usage(capture: Capture, part: Part) -> Usage:
    """The settings in force while the display is on. If it never is, those of any other time."""
    decoder = Decoder(part, has_do=capture.has_do)
    controller, has_set, reads = decoder.controller, _HasSet(part), 0
    seen: Counter[tuple[Controls, bool, bool]] = Counter()
    for event in (event for edges in capture.chunks() for event in decoder.feed(edges)):
        if not isinstance(event, Decoded):
            continue
        reads += event.read is not None
        if event.transfer.address == part.write_address and not event.outcome.ignored:
            has_set.take(event.outcome, controller)
            seen[controller.controls, has_set.frame, has_set.pins] += 1

    lit = Counter({key: count for key, count in seen.items() if key[0].display_on}) or seen
    duties: Counter[int] = Counter()
    biases: Counter[int] = Counter()
    names: dict[int, Counter[str]] = {}
    for (controls, has_frame, _), count in lit.items():
        if has_frame:
            duties[controls.frame.duty] += count
            biases[controls.frame.bias] += count
    # A host may well choose its pins' roles only after it has switched the display on.
    chosen = Counter({key: n for key, n in lit.items() if key[2]}) or seen
    for (controls, _, has_pins), count in chosen.items():
        for position, name in _roles(part, controls).items() if has_pins else ():
            names.setdefault(position, Counter())[name] += count

    changes: list[str] = []

    def commonest(what: str, values: Counter[T], spelled: str = "{}") -> T:
        (first, _), *others = values.most_common()
        if others:
            every = " and ".join(spelled.format(value) for value, _ in values.most_common())
            changes.append(
                f"{what} is {every} at different times; {spelled.format(first)} is taken"
            )
        return first

    def setting(what: str, values: Counter[int], choices: tuple[int, ...]) -> int | None:
        return commonest(what, values, "1/{}") if values else None if choices[1:] else choices[0]

    clocks = {n for key in seen for n in part.positions("port") if key[0].clock_port >> n & 1}
    return Usage(
        duty=setting("the duty", duties, part.duties),
        bias=setting("the bias", biases, part.biases),
        roles={n: commonest(part.outputs[n].name, counts) for n, counts in names.items()},
        clock_ports=tuple(f"P{part.outputs[n].port}" for n in sorted(clocks)),
        external_clock=decoder.external_clock_since is not None,
        writes=seen.total(),
        key_reads=reads,
        changes=changes,
    )


class _HasSet:
    """Whether the registers hold the host's choices yet, and not just their power-on values."""

    def __init__(self, part: Part) -> None:
        self._is_dot_matrix = isinstance(part, DotMatrixPart)
        self.frame = self.pins = False

    def take(self, outcome: Outcome, controller: Controller) -> None:
        action = outcome.action
        if not self._is_dot_matrix:
            whole = controller.dd_set is not None and not controller.dd_set.missing
            self.frame = self.pins = self.frame or whole
        elif isinstance(action, actions.Instruction):
            self.frame |= action.opcode == Opcode.SET_DISPLAY_TECHNIQUE
            self.pins |= action.opcode == Opcode.SET_PORTS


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
