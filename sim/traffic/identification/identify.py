"""Finds the parts that fit a recording, or drafts a new one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lc758xx.parts import PART_NAMES, InputError, Part, get_part
from lc758xx.sim.traffic.captures.capture import open_capture
from lc758xx.sim.traffic.captures.channels import NoTrafficError
from lc758xx.sim.traffic.captures.source import NO_HINTS, Hints
from lc758xx.sim.traffic.diagnosis.log import Diagnosis
from lc758xx.sim.traffic.identification.census import AddressTraffic, take_census
from lc758xx.sim.traffic.identification.draft import draft_part_file
from lc758xx.sim.traffic.identification.ranking import Candidate, Tie, rank


@dataclass(frozen=True)
class Identification:
    #: By address, the busiest first.
    census: Mapping[int, AddressTraffic]
    #: Every part whose address gets writes: those that fit come first, best first.
    candidates: list[Candidate]
    #: The parts that share first place, if several do.
    tie: Tie | None
    #: What was guessed about the recording, and what is wrong with it.
    notes: list[str]
    warnings: list[Diagnosis]
    #: The file's own time for its first sample, in nanoseconds.
    origin: int

    @property
    def parts(self) -> list[Part]:
        """The parts that fit, best first."""
        return [candidate.part for candidate in self.candidates if candidate.fits]

    def only_part(self) -> Part:
        """The one best part. If there is none, or a tie, the error says what to do."""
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
    census, warnings = take_census(capture), list(capture.evidence.warnings)
    if not census:
        faults = [*warnings, *filter(None, [capture.evidence.no_transfers])]
        reason = faults[0].message if faults else "no transfer is complete"
        raise NoTrafficError(f"no CCB traffic to identify: {reason}", file=path)
    candidates, tie = rank(map(get_part, PART_NAMES) if parts is None else parts, census)
    return Identification(census, candidates, tie, capture.notes, warnings, capture.origin)
