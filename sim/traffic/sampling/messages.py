"""The warnings and notes about sampling artefacts. The codes are stable."""

from lc758xx.sim.traffic.diagnosis.log import Problem
from lc758xx.support.text import counted
from lc758xx.support.units import format_duration

# Legal edges are 160 ns apart or more, so at 8 MS/s no two that matter share a sample.
_ADVISED_PERIOD_NS = 125

STARTS_WITH_CE_HIGH = (
    "the capture starts with CE high, inside a transfer, which is cut off and left out"
)
STARTS_IN_ADDRESS = "the capture starts inside a transfer, whose address is cut off; it is left out"
ENDS_WITH_CE_HIGH = (
    "the capture ends with CE high, inside a transfer, and that transfer is left out"
)
ENDS_IN_ADDRESS = "the capture ends inside a transfer, before its address is complete"
READ_ORDER_UNKNOWN = (
    "CL always falls in the sample in which CE rises, and is assumed to fall first; if the chip "
    "sees CE first, each key is one higher than is shown"
)


def _record_faster(period: int) -> str:
    return f"record again at {'8 MS/s or more' if period > _ADVISED_PERIOD_NS else 'a higher rate'}"


def noise(line: str, widest: int, *, rings: bool) -> Problem:
    remedy = f"shorten the probe's ground lead, or filter with --deglitch {widest}ns"
    pulse = format_duration(widest)
    if rings:
        return Problem(
            "ringing",
            f"{line} shows ringing, glitches of up to {pulse} after its edges, which most likely "
            f"comes from the probe and corrupts the decoded transfers; {remedy}",
        )
    return Problem(
        "glitch",
        f"a glitch of {pulse} on {line} corrupts a decoded transfer, and may come from the "
        f"probe, unseen by the chip; {remedy}",
    )


def harmless_noise(line: str, widest: int, count: int) -> str:
    return (
        f"{line} has glitches or ringing of up to {format_duration(widest)} in "
        f"{counted(count, 'place')}, perhaps from the probe, where they change no transfer"
    )


def undersampled(period: int) -> Problem:
    return Problem(
        "undersampled",
        f"the sample rate is too slow: with samples {format_duration(period)} apart, some pulses "
        f"of CL are lost between samples, so the transfers cannot be trusted; "
        f"{_record_faster(period)}",
    )


def edge_order(line: str, period: int) -> Problem:
    return Problem(
        "edge-order",
        f"{line} changes in the same sample as CL rises, and either order makes sense, so this "
        f"transfer is a guess: samples {format_duration(period)} apart cannot show the order; "
        f"{_record_faster(period)}",
    )


def di_always_ties(period: int) -> Problem:
    return Problem(
        "edge-order",
        f"DI changes on CL's rise, as far as samples {format_duration(period)} apart can show, "
        "which breaks the chip's hold time if they really coincide; use SPI mode 0 or 3, or "
        f"{_record_faster(period)} to see the margin",
    )


def gap(start: float, end: float) -> Problem:
    return Problem(
        "capture-gap",
        f"the recording has a gap from {start:.6f} s to {end:.6f} s, in which CE has no known "
        "level, so transfers may be missing, and one that it cuts is left out; record without a "
        "break",
    )


def unknown_level(line: str) -> Problem:
    return Problem(
        "unknown-level",
        f"an x or z on {line} was clocked in, so this transfer cannot be trusted; "
        f"drive {line} to 0 or 1 throughout the transfer",
    )


def no_transfers(clocks: int, *, cut: bool) -> Problem:
    if cut:
        reason = "the capture holds only a piece of one"
        remedy = "record for longer, and check the probe on CE"
    elif clocks:
        reason = f"CL rises {clocks} times, but CE never rises and falls around any data"
        remedy = "check the probe on CE, and that the host raises CE after each address"
    else:
        reason, remedy = "CL never rises", "check the probes, the channels and the trigger"
    return Problem("no-transfers", f"there are no transfers: {reason}; {remedy}")
