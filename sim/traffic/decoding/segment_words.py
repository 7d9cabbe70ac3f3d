"""A segment driver's transfers in the datasheets' words."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from lc758xx.parts import SegmentPart
from lc758xx.parts.segment import ClockPin, Mode, Setting, TransferLayout, is_display_bit
from lc758xx.sim.traffic.decoding.dot_matrix_words import spans


def display_bit_numbers(layout: TransferLayout) -> dict[int, int]:
    """The n of each display bit Dn in a transfer, by its offset in wire order."""
    return {at: int(name[1:]) for at, name in enumerate(layout.bits) if is_display_bit(name)}


def bit_values(setting: Setting[Any], code: int) -> str:
    """The setting's bits for a code, such as "S0=0 S1=1"."""
    return " ".join(f"{name}={level}" for name, level in setting.levels(code).items())


@lru_cache(maxsize=1024)  # Most firmware sends the same data again and again.
def words(part: SegmentPart, layout: TransferLayout, data: int, display: int) -> str:
    """What follows the DD in a transfer's meaning. `display` masks the display bits sent."""
    carried = display_bit_numbers(layout)
    numbers = {number: at for at, number in carried.items() if display >> at & 1}
    # If the transfer carries the duty's control bits, they match the layout's duty.
    phrases = [f"1/{layout.duty} duty"]
    if part.duty.bits and set(part.duty.bits) <= set(layout.bits):
        phrases[0] += f" ({bit_values(part.duty, _code(part.duty, layout, data))})"
    if numbers:
        lit = spans("D", sorted(number for number, at in numbers.items() if data >> at & 1))
        phrases.append(f"{lit} on" if lit else f"{spans('D', sorted(numbers))} off")
    if unsent := sorted(set(carried.values()) - numbers.keys()):
        phrases.append(f"{spans('D', unsent)} not sent")
    for setting, phrase in _settings(part):
        if setting.bits and set(setting.bits) <= set(layout.bits):
            code = _code(setting, layout, data)
            phrases.append(f"{phrase(setting.values[code])} ({bit_values(setting, code)})")
    return ", ".join(phrases)


def _code(setting: Setting[Any], layout: TransferLayout, data: int) -> int:
    levels = (data >> layout.bits.index(name) & 1 for name in setting.bits)
    return sum(level << bit for bit, level in enumerate(levels))


def _settings(part: SegmentPart) -> list[tuple[Setting[Any], Callable[[Any], str]]]:
    def clock_pin(function: ClockPin) -> str:
        return (
            f"P{part.clock_port} {'as segment' if function is ClockPin.SEGMENT else function.value}"
        )

    def mode(value: Mode) -> str:
        if not value.asleep:
            return "normal"
        return "sleep" if part.keys else "power saving"

    return [
        (part.external_clock, lambda external: "external clock" if external else "RC oscillator"),
        (part.clock_pin, clock_pin),
        (part.scan_disabled, lambda disabled: f"key scan {'off' if disabled else 'on'}"),
        (part.mode, mode),
        (part.scan_segments, lambda count: f"{30 - 5 * count} keys"),
        (part.port_count, lambda count: spans("P", range(1, count + 1)) or "no ports"),
        (part.blank, lambda blank: f"display {'off' if blank else 'on'}"),
        (part.bias, lambda bias: f"1/{bias} bias"),
        (part.frame_ticks, lambda ticks: f"frame fosc/{ticks}"),
        (part.contrast, lambda percent: f"contrast {percent}%"),
        (part.low_current, lambda low: f"{'low' if low else 'normal'} current"),
    ]
