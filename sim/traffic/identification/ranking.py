"""Ranks the parts by how well they fit a recording, and gives the reason for each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from lc758xx.parts import DotMatrixPart, Part, SegmentPart
from lc758xx.parts.part import KEY_COUNT
from lc758xx.sim.traffic.diagnosis.direction import ends_in_dd
from lc758xx.sim.traffic.diagnosis.fit import FORMAT_FAULTS, Fit, fit_of
from lc758xx.sim.traffic.diagnosis.problems import SHORT_WITH_DD
from lc758xx.sim.traffic.identification.census import AddressTraffic, Census
from lc758xx.support.text import counted

#: The parts whose transfers are in no datasheet figure or real traffic that was seen.
ASSUMED_LAYOUTS = {"lc75806", "lc75886"}


@dataclass(frozen=True)
class Candidate:
    """A part whose address gets writes."""

    part: Part
    fits: bool
    #: Why it fits or does not fit, in one line.
    evidence: str
    #: Whether it fits only because it accepts writes of any length.
    is_weak: bool = False
    #: If it fits: what speaks for a relative instead, a phrase each.
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Tie:
    """Parts that fit equally well."""

    parts: tuple[Part, ...]
    #: What would tell them apart.
    advice: str


def rank(parts: Iterable[Part], census: Census) -> tuple[list[Candidate], Tie | None]:
    """The candidates, with those that fit first; and the tie for first place, if there is one."""
    fits = [
        fit_of(p, census[p.write_address].transfers) for p in parts if p.write_address in census
    ]
    rejections = {fit.part.name: _rejection(fit, census) for fit in fits}
    # A 1 in a don't-care bit affects the order but breaks no tie, since real hosts do send them.
    fits.sort(
        key=lambda fit: (bool(rejections[fit.part.name]), _penalties(fit, census), fit.padded)
    )
    candidates = [
        Candidate(fit.part, False, rejection)
        if (rejection := rejections[fit.part.name])
        else Candidate(
            fit.part, True, _evidence(fit, census), fit.is_mostly_short, (*_doubts(fit, census),)
        )
        for fit in fits
    ]
    fitting = (fit for fit in fits if not rejections[fit.part.name])
    first = next(
        (list(equals) for _, equals in groupby(fitting, lambda f: _penalties(f, census))), []
    )
    return candidates, Tie(tuple(f.part for f in first), _advice(first)) if first[1:] else None


def _penalties(fit: Fit, census: Census) -> tuple[float, ...]:
    """The sort key of a part that fits: the evidence against it, most important first."""
    address = fit.part.write_address
    unanswered = not fit.part.keys and address + 1 in census
    return (
        fit.is_mostly_short,
        bool(fit.missing()),
        fit.malformed / fit.writes,
        fit.unsupported / fit.writes,
        unanswered,
        -census[address].count,
        address,
    )


def _rejection(fit: Fit, census: Census) -> str:
    """Why the part does not fit. Empty if it fits."""
    traffic = census[fit.part.write_address]
    if not fit.is_well_formed:
        flaw, count = fit.flaws.most_common(1)[0]
        return f"{count} of {_writes(fit, traffic)} {FORMAT_FAULTS[flaw]}"
    # One refresh may be cut short or sent in part, but that is unlikely to happen twice.
    if fit.missing() and len(fit.dds) > 1 and fit.writes >= 2 * len(fit.dds):
        return f"DD {', '.join(fit.dds)} come repeatedly, but never {_listed(fit.missing())}"
    if fit.is_mostly_short and ends_in_dd(traffic.transfers):
        return SHORT_WITH_DD
    return ""


def _doubts(fit: Fit, census: Census) -> list[str]:
    """What suggests that traffic which fits the part is for a relative of it."""
    part, doubts = fit.part, []
    if fit.short:
        doubts.append(
            f"{counted(fit.short, 'write')} under {part.register_bits} bits: weak evidence"
        )
    if odd := fit.malformed + fit.unsupported:
        doubts.append(f"{counted(odd, 'write')} with a format or a value that it lacks")
    if isinstance(part, SegmentPart):
        dds = [layout.dd for layout in part.transfers_at(fit.duty)]
        if unsent := [dd for dd in dds if dd not in fit.dds]:
            doubts.append(f"DD {_listed(unsent)} never comes, as if the glass had fewer COM lines")
        if extra := [dd for dd in fit.dds if dd not in dds]:
            doubts.append(f"DD {_listed(extra)}, which it does not use at 1/{fit.duty} duty")
        if len(fit.ignored_bits) > len(dict(fit.ignored_bits)):
            doubts.append("changes in a bit that it ignores, which may be another part's DD")
    if part.name in ASSUMED_LAYOUTS:
        doubts.append("the layout of its transfers is assumed, not confirmed")
    if reads := census.get(part.write_address + 1):
        if not part.keys:
            doubts.append(f"transfers to {reads.address:02X}H, as if it had keys")
        elif not KEY_COUNT < reads.usual_length <= KEY_COUNT + 3:
            doubts.append(f"key reads of {reads.usual_length} clocks")
    return doubts


def _evidence(fit: Fit, census: Census) -> str:
    part, traffic = fit.part, census[fit.part.write_address]
    how_many = "all" if not fit.malformed else f"{fit.writes - fit.malformed} of"
    writes = f"{how_many} {_writes(fit, traffic)}" if fit.writes > 1 else _writes(fit, traffic)
    if not isinstance(part, SegmentPart):
        facts = [f"{writes} {'are its instructions' if fit.writes > 1 else 'is an instruction'}"]
    elif fit.is_mostly_short:
        facts = [f"{writes} could be its short transfers, which is weak evidence"]
    else:
        facts = [f"{writes} {'have' if fit.writes > 1 else 'has'} its {part.register_bits} bits"]
        if any(fit.dds):
            facts[0] += f", DD {', '.join(sorted(fit.dds))} and fixed bits"
    if fit.missing():
        facts.append(f"but DD {_listed(fit.missing())} never comes")
    if fit.unsupported:
        facts.append(f"but {fit.unsupported} of them use a value or an address that it lacks")
    if fit.padded:
        facts.append(f"{fit.padded} of them set a bit that it ignores")
    if part.keys and (reads := census.get(part.keys.read_address)):
        facts.append(f"{counted(reads.count, 'key read')} at {reads.address:02X}H")
    return "; ".join(facts)


def _advice(fits: Sequence[Fit]) -> str:
    """What to look for on the board, and on the bus."""
    sizes = (f"the {fit.part.name.upper()} has {fit.part.segment_count}" for fit in fits)
    advice = [f"read the chip's marking, or count its segment pins ({', '.join(sizes)})"]
    for fit in fits:
        if clue := _distinguishing_traffic(fit, [other.part for other in fits if other is not fit]):
            advice.append(f"or record until {clue}, which points to the {fit.part.name.upper()}")
    return "; ".join(advice)


def _distinguishing_traffic(fit: Fit, others: Sequence[Part]) -> str:
    """Traffic that this part would accept, and none of the others would."""
    part = fit.part
    if isinstance(part, SegmentPart):
        known = {dd for other in others if isinstance(other, SegmentPart) for dd in other.dds}
        unique = [dd for dd in part.dds if dd not in known]
        return f"a write ends in DD {unique[0]}" if unique else ""
    sizes = [other.dcram_size for other in others if isinstance(other, DotMatrixPart)]
    if isinstance(part, DotMatrixPart) and sizes and part.dcram_size > max(sizes):
        return f"the host uses DCRAM address {max(sizes):02X}H or above"
    return ""


def _writes(fit: Fit, traffic: AddressTraffic) -> str:
    first = "the first " if fit.writes < traffic.count else ""
    return f"{first}{counted(fit.writes, 'write')} to {traffic.address:02X}H"


def _listed(dds: Sequence[str]) -> str:
    return " or ".join(dds)
