"""The messages for mistakes in timing, or across several transfers. Each has a reason and a remedy.

The problems of single instructions are in `rules.py`. The codes are stable: users' scripts match
them.
"""

from collections.abc import Mapping, Sequence

from lc758xx.parts import Part, SegmentPart
from lc758xx.parts.part import DO_DELAY_NS
from lc758xx.sim.traffic.diagnosis.log import Problem
from lc758xx.support.text import abridged, counted
from lc758xx.support.units import format_duration

#: The longest that a segment driver's transfers may take to fill the display.
SET_LIMIT_NS = 30_000_000
#: The length of one or two transfers to an LC7580 or LC7582, which take no address.
ADDRESSLESS_BITS = (56, 112)
MISSED_SET_UP = "if the recording starts after the host's set-up, `run --setup FILE` supplies it"
SHORT_WITH_DD = "the writes are short, and end in a DD, which it does not have"


def bus_timing(shortest: Mapping[str, int], minimum: int, sample_period: int) -> Problem:
    times = ", ".join(f"{name} {ns} ns" for name, ns in shortest.items())
    allowance = f", even allowing for samples {sample_period} ns apart" if sample_period > 1 else ""
    return Problem(
        "bus-timing",
        f"the bus is faster than the datasheet's {minimum} ns{allowance}: {times}; "
        "slow the clock, and change DI and CE well clear of CL's rise",
    )


def fast_read(period: int) -> Problem:
    return Problem(
        "fast-key-read",
        f"this key read has a clock every {format_duration(period)}, but DO may take "
        f"{format_duration(DO_DELAY_NS)} to follow CL; slow the clock for key reads",
    )


def execution_time(title: str, gap: int, needed: int) -> Problem:
    return Problem(
        "execution-time",
        f'this instruction starts {format_duration(gap)} after "{title}", which takes '
        f"{format_duration(needed)} to execute; wait longer than that after CE falls",
    )


def listing(cells: Sequence[str]) -> str:
    return abridged(cells, 3)


def undefined_ram(part: Part, cells: Sequence[str]) -> Problem:
    if isinstance(part, SegmentPart) and not part.has_power_on_reset:
        hold = f"hold {part.reset_pin} low until it has" if part.reset_pin else "send it first"
        return Problem(
            "undefined-ram",
            f"the glass is driven before {listing(cells)} has been sent, and the "
            f"{part.name.upper()} has no power-on reset, so a real chip shows random data; "
            f"{hold}",
        )
    return Problem(
        "undefined-ram",
        f"the display shows {listing(cells)}, not written since reset, where a real "
        "chip shows random data; write them first, or keep those digits off",
    )


def read_without_request() -> Problem:
    return Problem(
        "read-without-request",
        "the keys are read though DO has not asked for it, so the data and SA are not valid; "
        "read only after DO has gone low while CE is low",
    )


def slow_set(start: int, end: int) -> Problem:
    return Problem(
        "slow-transfer-set",
        f"the transfers that fill the display took {format_duration(end - start)}, so old and new "
        f"data show together; send every DD within {format_duration(SET_LIMIT_NS)}",
        gap=(start, end),
        earlier=start,
    )


def incomplete_set(missing: Sequence[str]) -> Problem:
    return Problem(
        "incomplete-transfer-set",
        f"DD {', '.join(missing)} never came, so the chip stays in its power-on reset with the "
        "display off; send a transfer for every DD, even one that holds only zeros",
    )


def never_reset(part: Part) -> str | None:
    """The note for a part that needs INH or RES low at power-on. None for any other part."""
    name = part.name.upper()
    if isinstance(part, SegmentPart):
        if part.has_power_on_reset or not part.reset_pin:
            return None
        risk = "shows random data until it has been written"
    elif part.reset_pin == "RES":
        risk = "starts in an unknown state"
    else:
        return None
    return (
        f"{part.reset_pin} is never seen low, but the {name} has no power-on reset of its own, so "
        f"a real chip {risk}; the host or the board must hold {part.reset_pin} low at power-on"
    )


def left_low(part: Part) -> Problem:
    pin = part.reset_pin
    effect = "the display and the keys off" if part.keys else "the display off"
    effect = "the chip in reset" if pin == "RES" else effect
    return Problem(
        "pin-left-low",
        f"{pin} goes low here and stays low, which holds {effect}; drive it high, or tie it to VDD",
    )


def msb_first(address: int, seen: int) -> Problem:
    if seen != address:
        return Problem(
            "msb-first",
            f"the writes go to {seen:02X}H, which is {address:02X}H with its bits in the opposite "
            f"order; send {address:02X}H, and every byte after it, least significant bit first",
        )
    return Problem(
        "msb-first",
        "the transfers make sense only with their bits in the opposite order; send every byte "
        f"least significant bit first ({address:02X}H reads the same both ways, so the chip still "
        "listens)",
    )


def ce_during_address() -> Problem:
    return Problem(
        "ce-during-address",
        "CE is already high while the address is clocked, so the chip takes it for data; "
        "keep CE low for the 8 address bits, and raise it for the data",
    )


def ce_inverted() -> Problem:
    return Problem(
        "ce-inverted",
        "CE is low while the data is clocked, as an SPI chip select would be; "
        "rest CE low, send the address, and hold CE high for the data",
    )


def di_inverted(address: int) -> Problem:
    return Problem(
        "di-inverted",
        f"the writes go to {address ^ 0xFF:02X}H, which is {address:02X}H inverted, and their data "
        "is inverted too; probe DI at the chip's pin, after any inverting buffer, or correct the "
        "driver",
    )


def no_address(count: int, bits: int) -> Problem:
    return Problem(
        "no-address",
        f"there is no address before the data of {counted(count, 'transfer')} of {bits} bits, "
        "as to an LC7580 or LC7582, which are not supported; read the chip's marking",
    )


def di_do_swapped(*, seen_on_do: bool) -> Problem:
    symptom = "the chip's address is on DO, not on DI" if seen_on_do else "DI never changes"
    return Problem(
        "di-do-swapped",
        f"{symptom}; wire the host's output to DI and its input to DO, or if only the analyser's "
        "channels are crossed, name them with --map",
    )


def wrong_address(part: Part, first: int) -> Problem:
    return Problem(
        "wrong-address",
        f"no transfer is for the {part.name.upper()}: the first goes to address {first:02X}H; "
        f"send {part.write_address:02X}H least significant bit first, with DI steady as CL rises",
    )


def wrong_part(part: Part, others: Sequence[Part]) -> Problem:
    if not others:
        return Problem(
            "wrong-part",
            f"the traffic does not fit the {part.name.upper()}: {SHORT_WITH_DD}; read the chip's "
            "marking, and see `lc758xx identify`",
        )
    names = " or ".join(other.name.upper() for other in others)
    return Problem(
        "wrong-part",
        f"the traffic does not fit the {part.name.upper()}, but fits the {names}; "
        f"use --part {others[0].name}, or a driver for the {part.name.upper()}",
    )
