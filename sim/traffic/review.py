"""Checks that a recording can be relied on, before a circuit or a set-up is taken from it."""

from collections.abc import Callable, Sequence

from lc758xx.parts import PART_NAMES, InputError, Part, get_part
from lc758xx.sim.traffic.captures.capture import Capture
from lc758xx.sim.traffic.captures.channels import format_map
from lc758xx.sim.traffic.diagnosis.diagnoser import Diagnoser
from lc758xx.sim.traffic.diagnosis.log import Diagnosis
from lc758xx.sim.traffic.identification.census import Census, take_census
from lc758xx.sim.traffic.identification.ranking import rank
from lc758xx.support.text import listed

#: Gets a recording's warnings, and the file's own time for its first sample.
Warn = Callable[[Sequence[Diagnosis], int], None]


def no_warnings(warnings: Sequence[Diagnosis], origin: int) -> None:
    """A `Warn` for callers that only want the result."""


def diagnose(capture: Capture, diagnoser: Diagnoser, warn: Warn) -> None:
    """Feed the whole recording to `diagnoser`, and pass on the warnings that `decode` gives."""
    for edges in capture.chunks():
        diagnoser.feed(edges)
    warn(diagnoser.warnings, capture.origin)


def refuse_spoilt(codes: Sequence[str]) -> None:
    """`codes` are those of the warnings which mean that transfers were lost or misread."""
    if codes:
        raise InputError(
            f"some transfers are lost or misread ({listed(list(dict.fromkeys(codes)))}), so "
            "nothing is built from this recording; the warning gives the remedy"
        )


def refuse_second_display(capture: Capture, part: Part) -> None:
    """Two chips of one kind may have different settings, so the user must choose the bus."""
    buses = [capture.bus]
    for bus in capture.other_buses:
        candidates, _ = rank([part], take_census(capture.on_bus(bus)))
        buses += [bus for candidate in candidates if candidate.fits]
    if buses[1:]:
        raise InputError(
            f"choose the bus of the display with {' or '.join(map(format_map, buses))}"
        )


def refuse_misfit(part: Part, census: Census, warnings: Sequence[Diagnosis]) -> None:
    """Raise an error that names the parts that do fit, unless `part` does."""
    candidates, _ = rank([part], census)
    if not candidates:
        reason = f"nothing goes to {part.write_address:02X}H"
    elif not candidates[0].fits:
        reason = candidates[0].evidence
    elif any(warning.code == "wrong-part" for warning in warnings):
        reason = "its writes have another part's format"
    else:
        return
    others, _ = rank((get_part(name) for name in PART_NAMES if name != part.name), census)
    names = [each.part.name.upper() for each in others if each.fits and not each.is_weak]
    remedy = f"it fits the {' or '.join(names)}" if names else "see `lc758xx identify`"
    raise InputError(
        f"the recording does not fit the {part.name.upper()}: {reason}; {remedy}; read the "
        "chip's marking"
    )
