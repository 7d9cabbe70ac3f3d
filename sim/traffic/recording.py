"""What a recording shows about its product: the part, how the host uses it, and its set-up."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lc758xx.parts import InputError, Part, SegmentPart
from lc758xx.parts.part import describe_roles
from lc758xx.sim.traffic.captures.capture import Capture, open_capture
from lc758xx.sim.traffic.captures.source import NO_HINTS, Hints
from lc758xx.sim.traffic.decoding.decoder import Decoder
from lc758xx.sim.traffic.diagnosis.diagnoser import SUGGEST_ANOTHER_PART, Diagnoser
from lc758xx.sim.traffic.diagnosis.log import Diagnosis
from lc758xx.sim.traffic.identification.census import take_census
from lc758xx.sim.traffic.identification.identify import Identification, identify_capture
from lc758xx.sim.traffic.review import (
    Warn,
    diagnose,
    no_warnings,
    refuse_misfit,
    refuse_second_display,
    refuse_spoilt,
)
from lc758xx.sim.traffic.setup import Setup, find_setup
from lc758xx.sim.traffic.usage import Usage, UsageWatcher
from lc758xx.support.steps import begin_step
from lc758xx.support.text import counted, listed

_ODD_VALUES = {"address-out-of-range", "reserved-code", "unknown-command"}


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
    warn: Warn = no_warnings,
) -> Recording:
    """Without a `named` part, it is identified. `tell` gets the notes on reading the file.

    Raises an `InputError` that says what to look at, unless the evidence is enough to build on.
    """
    how: dict[str, Any] = {"hints": hints, "deglitch": deglitch}
    try:
        if named:
            part, found = named, None
        else:
            found = identify_capture(path, channels, **how)
            part = _identified(found, tell, warn)
        begin_step("following the host's settings")
        capture = open_capture(path, part, channels, **how)
        if capture is None:
            raise InputError("this is not a capture; a script goes with --setup")
        for note in capture.notes:
            tell(note)
        return _read(capture, part, found, warn)
    except InputError as error:
        raise InputError(error.reason, file=path, line=error.line) from None


def _identified(found: Identification, tell: Callable[[str], None], warn: Warn) -> Part:
    try:
        refuse_spoilt([warning.code for warning in found.warnings])
        return found.only_part()
    except InputError:
        for note in found.notes:
            tell(note)
        warn(found.warnings, found.origin)
        raise


def _read(capture: Capture, part: Part, found: Identification | None, warn: Warn) -> Recording:
    """`found` is None if the user named the part."""
    decoder = Decoder(part, has_do=capture.has_do)
    watcher = UsageWatcher(decoder)
    diagnoser = Diagnoser.of(capture, decoder, watcher.watch)
    diagnose(capture, diagnoser, warn)
    refuse_spoilt(diagnoser.spoilt_by)
    refuse_second_display(capture, part)
    refuse_misfit(part, found.census if found else take_census(capture), diagnoser.warnings)
    usage, name = watcher.usage(capture), part.name.upper()
    notes = [*usage.changes]
    if found:
        if doubts := _doubts(found, diagnoser.warnings, usage):
            raise InputError(
                f"the traffic fits the {name}, but may be for another chip: {'; '.join(doubts)}. "
                f"Before building, {_what_to_check(part, usage)}; then confirm with "
                f"--part {part.name}"
            )
        notes.append(
            f"a relative that is not in the catalogue may send the same traffic as the {name}: "
            f"{_what_to_check(part, usage)}"
        )
    # Any dot-matrix circuit serves a recording that starts late, so only its duty is left open.
    if not usage.is_driven and (watcher.saw_set_up or isinstance(part, SegmentPart)):
        raise InputError(
            f"the {name} never drives the glass with the host's settings in this recording; "
            "record from power-on until the display shows something"
        )
    setup = find_setup(capture, part, notes.append, start_up_only=True) if usage.writes else None
    evidence = found.candidates[0].evidence if found else "as given"
    return Recording(
        part=part,
        usage=usage,
        setup=setup,
        concluded=[f"the {name} ({evidence})", *_concluded(part, usage, setup)],
        unseen=_unseen(part, usage),
        notes=notes,
    )


def _doubts(found: Identification, warnings: Sequence[Diagnosis], usage: Usage) -> list[str]:
    best, *others = (candidate for candidate in found.candidates if candidate.fits)
    doubts = list(best.doubts)
    # The ranking reads only the first writes, and the warnings cover all.
    odd = {warning.code for warning in warnings} & (SUGGEST_ANOTHER_PART | _ODD_VALUES)
    if odd and not doubts:
        doubts.append(f"it gets the warning {listed(sorted(odd))}")
    if not usage.is_driven:
        doubts.append("the display is never set up and switched on")
    doubts += [
        f"the writes to {other.part.write_address:02X}H fit the {other.part.name.upper()}"
        for other in others
        if other.part.write_address != best.part.write_address and not other.is_weak
    ]
    return doubts


def _what_to_check(part: Part, usage: Usage) -> str:
    commons = usage.duty or " or ".join(map(str, sorted(part.duties)))
    return (
        f"read the chip's marking, and check that the glass has {commons} COM lines and at most "
        f"{part.segment_count} segment lines"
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
