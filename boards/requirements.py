"""What the user asks of a replacement."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

from lc758xx.boards.circuit.stages import STAGES, ChainPwm, GlassStage
from lc758xx.boards.circuit.values import UNSET, FixedValues
from lc758xx.gateware.chip import DEFAULT_CLOCK_HZ
from lc758xx.sim.analog.circuit import Tracks
from lc758xx.sim.traffic.recording import Recording
from lc758xx.sim.views.pictures.screen import ScreenChoice
from lc758xx.support.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Requirements:
    """The facts of the product, and the choices that the user has made. `design` makes the rest."""

    #: The product's LCD rail, in volts. Without it, a design has pins but no circuit.
    vlcd: float | None = None
    #: The drive stage: "direct", "chains" or "ladder".
    drive: str | None = None
    chains: int | None = None
    #: A key of `REGISTERS`.
    register: str | None = None
    shift_hz: float | None = None
    #: The denominators of the duty and the bias that the host selects.
    duty: int | None = None
    bias: int | None = None
    #: The function of each pin that has several, such as "P1" or "S55".
    roles: Sequence[str] = ()
    #: The capacitance of a lit dot.
    dot_farads: float | None = None
    #: The lowest and the highest capacitance of a lit dot that the circuit must serve.
    dot_range: tuple[float, float] | None = None
    #: The resistance of a segment's track on the glass, and of a COM line's. None leaves it out.
    track_ohms: float | None = None
    com_track_ohms: float | None = None
    #: A screen in place of the glass, or only its name.
    screen: ScreenChoice | str | None = None

    def __post_init__(self) -> None:
        for_glass = (
            self.vlcd,
            self.drive,
            self.chains,
            self.register,
            self.shift_hz,
            self.dot_farads,
        )
        if self.screen is not None and any(each is not None for each in for_glass):
            raise InputError(
                "a screen takes the place of the glass and its drive stage, so leave out --vlcd, "
                "--dot-c and the drive stage's options"
            )
        if self.vlcd is not None and not 0 < self.vlcd < inf:
            raise InputError(f"the LCD rail must be above 0 V, not {self.vlcd!r}")
        if self.dot_farads is not None and not 0 <= self.dot_farads < inf:
            raise InputError(f"a dot's capacitance must be 0 F or more, not {self.dot_farads!r}")
        if self.dot_range is not None and not 0 <= self.dot_range[0] <= self.dot_range[1] < inf:
            raise InputError(f"a range of capacitance must rise from 0 F or more: {self.dot_range}")
        if not all(0 <= ohms < inf for ohms in self.tracks):
            raise InputError("a track's resistance must be 0 Ohm or more")
        if self.drive is not None and self.drive not in STAGES:
            raise InputError(f"unknown drive stage {self.drive!r}; choose from {', '.join(STAGES)}")
        given = [self.roles] if isinstance(self.roles, str) else self.roles
        roles = tuple(name.strip().upper() for names in given for name in names.split(","))
        object.__setattr__(self, "roles", roles)

    @property
    def tracks(self) -> Tracks:
        return Tracks(self.track_ohms or 0, self.com_track_ohms or 0)

    @property
    def named_stage(self) -> type[GlassStage] | None:
        """The stage that is asked for, if any. A setting of the chains implies chains."""
        if self.drive is not None:
            return STAGES[self.drive]
        return None if (self.chains, self.register, self.shift_hz) == (None,) * 3 else ChainPwm

    def completed_by(self, recording: Recording) -> tuple["Requirements", list[str]]:
        """Fill in the recording's duty, bias and roles, with a note for each that is overridden."""
        usage, roles = recording.usage, list(self.roles)
        settings = ("duty", self.duty, usage.duty), ("bias", self.bias, usage.bias)
        notes = [
            f"--{name} {given} overrides the recording's 1/{seen} {name}."
            for name, given, seen in settings
            if given and seen and given != seen
        ]
        for position, name in usage.roles.items():
            chosen = set(self.roles).intersection(recording.part.outputs[position].names)
            if not chosen:
                roles.append(name)
            elif name not in chosen:
                notes.append(f"--role {min(chosen)} overrides the recording's {name}.")
        duty, bias = (seen if given is None else given for _, given, seen in settings)
        return replace(self, duty=duty, bias=bias, roles=roles), notes


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """The further settings of `lc758xx glass`, which also checks circuits that no build makes."""

    #: The system clock, if there is no board.
    clock_hz: float = DEFAULT_CLOCK_HZ
    #: Let the host's frame rate and clock reach the glass.
    host_frame: bool = False
    segment: FixedValues = UNSET
    common: FixedValues = UNSET
    skew: float | None = None
    #: These two limit the modes that are reported. With a board, the circuit still serves all.
    frame_ticks: int | None = None
    contrast: int | None = None

    @property
    def fixes_values(self) -> bool:
        return (self.segment, self.common) != (UNSET, UNSET)
