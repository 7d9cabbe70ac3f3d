"""What a recording shows about its product: the part, how the host uses it, and its set-up."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lc758xx.parts import InputError, Part
from lc758xx.parts.part import describe_roles
from lc758xx.sim.traffic.captures.capture import open_capture
from lc758xx.sim.traffic.captures.source import NO_HINTS, Hints
from lc758xx.sim.traffic.identification.identify import identify_capture
from lc758xx.sim.traffic.setup import Setup, find_setup
from lc758xx.sim.traffic.usage import Usage, find_usage
from lc758xx.support.steps import begin_step
from lc758xx.support.text import counted


@dataclass(frozen=True, kw_only=True)
class Recording:
    part: Part
    usage: Usage
    setup: Setup | None
    #: What it shows, and what it does not, a phrase each.
    concluded: list[str]
    unseen: list[str]
    #: Settings that change within it, and other doubts about the conclusions.
    notes: list[str]

    def as_data(self) -> dict[str, Any]:
        usage = self.usage
        return {
            "duty": usage.duty,
            "bias": usage.bias,
            "roles": list(usage.roles.values()),
            "setup_writes": len(self.setup.writes) if self.setup else 0,
            "concluded": self.concluded,
            "unseen": self.unseen,
        }


def read_recording(
    path: Path,
    named: Part | None,
    channels: Mapping[str, str],
    tell: Callable[[str], None],
    *,
    hints: Hints = NO_HINTS,
    deglitch: int = 0,
) -> Recording:
    """Without a `named` part, it is identified. `tell` gets the notes on reading the file."""
    how: dict[str, Any] = {"hints": hints, "deglitch": deglitch}
    found = identify_capture(path, channels, **how, parts=[named] if named else None)
    for note in (*found.notes, *(warning.message for warning in found.warnings)):
        tell(note)
    notes: list[str] = []
    try:
        part = named or found.only_part()
        begin_step("following the host's settings")
        capture = open_capture(path, part, channels, **how)
        assert capture
        usage = find_usage(capture, part)
        setup = None
        if usage.writes:
            setup = find_setup(capture, part, notes.append, start_up_only=True)
        if not found.parts:
            reasons = [candidate.evidence for candidate in found.candidates]
            reason = reasons[0] if reasons else f"nothing goes to {part.write_address:02X}H"
            misfit = f"the recording does not fit the {part.name.upper()}: {reason}"
            if not usage.writes:
                raise InputError(f"{misfit}; `lc758xx identify` names the parts that do")
            notes.append(misfit)
    except InputError as error:
        raise InputError(error.reason, file=path, line=error.line) from None

    evidence = "as given" if named else found.candidates[0].evidence
    return Recording(
        part=part,
        usage=usage,
        setup=setup,
        concluded=[f"the {part.name.upper()} ({evidence})", *_concluded(part, usage, setup)],
        unseen=_unseen(part, usage),
        notes=[*usage.changes, *notes],
    )


def _concluded(part: Part, usage: Usage, setup: Setup | None) -> list[str]:
    found = [f"1/{n} {what}" for what, n in (("duty", usage.duty), ("bias", usage.bias)) if n]
    if usage.roles:
        roles = ((part.outputs[n], name) for n, name in usage.roles.items())
        found.append(f"pins that have two functions: {describe_roles(roles)}")
    if usage.clock_ports:
        found.append(f"a clock output on {', '.join(usage.clock_ports)}")
    if usage.external_clock:
        found.append("an external clock on OSC")
    if usage.key_reads:
        found.append(counted(usage.key_reads, "key read"))
    if setup:
        found.append(f"a start-up set-up of {counted(len(setup.writes), 'write')}")
    return found


def _unseen(part: Part, usage: Usage) -> list[str]:
    unseen = [
        f"the {what}, which the host never sets in it; record from power-on, or give --{what}"
        for what, n in (("duty", usage.duty), ("bias", usage.bias))
        if n is None
    ]
    shared = [(n, pin) for n, pin in enumerate(part.outputs) if pin.names[1:] and not pin.common]
    if names := [pin.name for n, pin in shared if n not in usage.roles]:
        unseen.append(f"the roles of {', '.join(names)}; record from power-on, or give --role")
    if not usage.writes:
        unseen.append("the start-up set-up; record from power-on, or give --setup")
    if part.keys and not usage.key_reads:
        unseen.append("any key read; the circuit still scans the keys")
    if part.other_packages:
        packages = " or ".join(part.packages)
        unseen.append(f"the package, {packages}; the {part.package} is taken, and --part chooses")
    return [*unseen, "the rail's voltage, the glass, or any setting that the host makes later"]
