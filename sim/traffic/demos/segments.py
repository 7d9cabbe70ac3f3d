"""The segment drivers' demo: text on a panel's digits, and a key read.

A part without keys shows its power saving mode instead.
"""

from collections.abc import Callable
from typing import Any

from lc758xx.parts import SegmentPart
from lc758xx.parts.part import KEY_COUNT
from lc758xx.parts.segment import ClockPin, Setting
from lc758xx.sim.instructions import segment_transfers
from lc758xx.sim.text.panel import Panel
from lc758xx.sim.traffic.script import Pin, Press, Read, Release, Show, Step, Wait, Write
from lc758xx.support.units import NS_PER_SECOND

#: The datasheets' minimum time from the last fall of CE to the rise of INH.
_INH_DELAY_NS = 10_000


def segment_demo(part: SegmentPart, panel: Panel, *, paced: bool) -> list[Step]:
    duty = max(part.duties)
    control = _control_bits(part)

    def write(text: str, **changed: int) -> list[Step]:
        lit = panel.spell(text.upper()) & part.display_bits(duty).keys()
        transfers = segment_transfers(part, duty=duty, lit=lit, **control | changed)
        # The builder pads a partial byte at the front.
        values = (int.from_bytes(data, "little") >> -part.register_bits % 8 for data in transfers)
        return [Write(part.write_address, value, part.register_bits) for value in values]

    def look(caption: str) -> list[Step]:
        return [Show(comment=caption), Wait(NS_PER_SECOND)] if paced else [Show(comment=caption)]

    def show(text: str, caption: str, **changed: int) -> list[Step]:
        return write(text, **changed) + look(caption)

    if part.has_power_on_reset:
        steps = show(part.name, f"Every transfer of 1/{duty} duty ends the power-on reset")
    elif part.reset_pin:
        pin = part.reset_pin.lower()
        steps = [Pin(pin, 0), *write(part.name), Wait(_INH_DELAY_NS), Pin(pin, 1)]
        steps += look(f"{part.reset_pin} stays low until the data is in: there is no reset")
    else:
        steps = show(part.name, f"The display data of 1/{duty} duty")
    steps += show("FM 101.7", "New display data")
    if part.keys:
        # The last key is on KS6, the scan line that is least often shared with a segment.
        scan_ns = (part.keys.request_ticks + 2) * NS_PER_SECOND // part.oscillator_hz
        steps += show(f"PRESS {KEY_COUNT}", f"Press key {KEY_COUNT}, and read when DO asks")
        key = (KEY_COUNT,)
        steps += [Press(key), Wait(scan_ns), Release(key), Read(part.keys.read_address)]
    elif saving := [code for code, mode in enumerate(part.mode.values) if mode.asleep]:
        steps += show("FM 101.7", "Power saving stops the drive", **part.mode.levels(saving[0]))
        steps += show("AWAKE", "Normal mode again")
    return steps


def _control_bits(part: SegmentPart) -> dict[str, int]:
    """Control bits for normal mode, with keys and no ports, whatever the part file's codes."""
    ranks: list[tuple[Setting[Any], Callable[[Any], Any]]] = [
        (part.mode, lambda mode: (mode.asleep, -mode.scan_lines)),
        (part.clock_pin, lambda function: function is ClockPin.CLOCK),
        (part.scan_segments, int),
        (part.contrast, lambda percent: -percent),
        (part.bias, lambda bias: -bias),
        (part.frame_ticks, lambda ticks: 0),
        (part.port_count, int),
        (part.external_clock, int),
        (part.blank, int),
        (part.scan_disabled, int),
        (part.low_current, int),
    ]
    bits: dict[str, int] = {}
    for setting, rank in ranks:
        bits |= setting.lowest(rank)
    # The builder sets the bits that choose the duty.
    return {name: level for name, level in bits.items() if name not in part.duty.bits}
