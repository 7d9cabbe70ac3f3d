"""Finds the parts that fit a recording, or drafts a new one."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from lc758xx.parts import PART_NAMES, InputError, Part, get_part
from lc758xx.sim.traffic.captures.capture import Capture, open_capture
from lc758xx.sim.traffic.captures.channels import NoTrafficError, format_map
from lc758xx.sim.traffic.captures.source import NO_HINTS, Hints
from lc758xx.sim.traffic.diagnosis.log import Diagnosis
from lc758xx.sim.traffic.diagnosis.root_causes import BUS_FAULTS, RootCauses
from lc758xx.sim.traffic.identification.census import AddressTraffic, Census, take_census
from lc758xx.sim.traffic.identification.draft import draft_part_file
from lc758xx.sim.traffic.identification.health import assess
from lc758xx.sim.traffic.identification.ranking import Candidate, Tie, rank
from lc758xx.sim.traffic.windows import WindowReader

# A fault of the whole bus is looked for in this many transfers.
_MAX_INSPECTED = 500


@dataclass(frozen=True)
class Identification:
    #: By address, the busiest first.
    census: Census
    #: Every part whose address gets writes: those that fit come first, best first.
    candidates: list[Candidate]
    #: The parts that share first place, if several do.
    tie: Tie | None
    #: What was guessed about the recording, and what is wrong with it.
    notes: list[str]
    warnings: list[Diagnosis]
    #: The file's own time for its first sample, in nanoseconds.
    origin: int
    #: The names of the channels of CE, CL and DI.
    bus: Mapping[str, str] = field(default_factory=dict)
    #: The same findings for each bus that has another CE.
    others: list["Identification"] = field(default_factory=list)
    #: Whether the host and the chip still work, taking the chip for the best of `parts`.
    health: Callable[[], dict[str, str]] = dict

    @property
    def bus_fault(self) -> Diagnosis | None:
        """A mistake that spoils every transfer, so that no part can be named."""
        return next((warning for warning in self.warnings if warning.code in BUS_FAULTS), None)

    @property
    def parts(self) -> list[Part]:
        """The parts that fit, best first."""
        return [candidate.part for candidate in self.candidates if candidate.fits]

    def only_part(self) -> Part:
        """The one best part. If there is none, or a tie, the error says what to do."""
        if displays := [other for other in self.others if other.parts]:
            choices = " or ".join(format_map(each.bus) for each in [self, *displays] if each.parts)
            raise InputError(f"choose the bus of the display with {choices}")
        if self.tie:
            names = " and the ".join(part.name.upper() for part in self.tie.parts)
            raise InputError(f"the traffic fits the {names}; {self.tie.advice}; then give --part")
        if not self.parts:
            raise InputError(
                "no part fits the traffic; draft a part file with `lc758xx identify FILE --toml "
                "OUT`, correct it, and give it with --part"
            )
        return self.parts[0]

    def draft(self, address: int | None = None) -> str:
        """A part file for one address. The default is the one with the longest transfers."""
        if address is None:
            if fault := self.bus_fault:
                raise InputError(f"nothing is drafted, unless --address insists: {fault.message}")
            address = self.display_address
        if address not in self.census:
            raise InputError(f"no transfer goes to address {address:02X}H")
        reads = self.census.get(address + 1)
        keys = reads if reads and reads.looks_like_key_reads else None
        return draft_part_file(self.census[address], keys)

    @property
    def display_address(self) -> int:
        def size(traffic: AddressTraffic) -> tuple[bool, bool, int]:
            is_read = traffic.looks_like_key_reads and traffic.address - 1 in self.census
            is_stray = traffic.count == 1 < busiest // 20
            return not is_read, not is_stray, traffic.usual_length

        busiest = max(traffic.count for traffic in self.census.values())
        return max(self.census.values(), key=size).address

    def to_json(self) -> dict[str, Any]:
        return {
            "parts": [part.name for part in self.parts],
            "addresses": [traffic.to_json() for traffic in self.census.values()],
            "evidence": {each.part.name: each.evidence for each in self.candidates},
            "tie": [part.name for part in self.tie.parts] if self.tie else [],
            "advice": self.tie.advice if self.tie else "",
            "warnings": [warning.to_json(self.origin) for warning in self.warnings],
            "doubts": {each.part.name: list(each.doubts) for each in self.candidates if each.fits},
            "health": self.health(),
            "channels": dict(self.bus),
            "other_buses": [other.to_json() for other in self.others],
        }


def identify_capture(
    path: Path,
    channels: Mapping[str, str] | None = None,
    *,
    hints: Hints = NO_HINTS,
    deglitch: int = 0,
    parts: Iterable[Part] | None = None,
) -> Identification:
    """Rank `parts`, which are the catalogue's by default.

    Raises `NoTrafficError`, which is an `InputError`, if the recording holds no CCB transfer.
    """
    capture = open_capture(path, None, channels, hints=hints, deglitch=deglitch)
    if capture is None:
        raise InputError("this is not a capture; a script already names its addresses", file=path)
    parts = [get_part(name) for name in PART_NAMES] if parts is None else list(parts)
    found = _identify(capture, parts, channels or {})
    for bus in capture.other_buses:
        with suppress(InputError):  # The capture's note still names that bus.
            found.others.append(_identify(capture.on_bus(bus), parts, bus))
    return found


def _identify(capture: Capture, parts: list[Part], channels: Mapping[str, str]) -> Identification:
    census, warnings = take_census(capture), list(capture.evidence.warnings)
    candidates, tie = rank(parts, census)
    convincing = any(each.fits and not each.is_weak for each in candidates)
    if not convincing and (fault := _bus_fault(capture, parts)):
        candidates, tie, warnings = [], None, [fault, *warnings]
        if fault.code == "no-address":
            census = {}
    if not census:
        faults = [*warnings, *filter(None, [capture.evidence.no_transfers])]
        reason = f"{faults[0].message} ({faults[0].code})" if faults else "no transfer is complete"
        raise NoTrafficError(f"no CCB traffic to identify: {reason}", file=capture.path)
    found = Identification(
        census, candidates, tie, capture.notes, warnings, capture.origin, capture.bus
    )
    if not found.parts:
        return found
    return replace(found, health=partial(assess, capture, found.parts[0], channels))


def _bus_fault(capture: Capture, parts: list[Part]) -> Diagnosis | None:
    """The mistake that `decode` would find for one of the parts, and that most transfers show."""
    reader = WindowReader(has_do=capture.has_do)
    windows = (window for edges in capture.chunks() for window in reader.feed(edges))
    readable = [
        window
        for window in islice(windows, _MAX_INSPECTED)
        if not capture.evidence.is_corrupted(window.transfer)
    ]
    faults = []
    for part in parts:
        causes = RootCauses(part, others=())
        for window in readable:
            causes.watch(window)
        fault = causes.diagnose(reader.unfinished(), has_warnings=True)
        if fault and fault.code in BUS_FAULTS:
            faults.append(fault)
    return max(faults, key=lambda fault: fault.count, default=None)
