"""The [control] tables of a part file: the datasheet's "Control Data Functions"."""

import re
from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import Any, TypeVar

from lc758xx.parts.part import SCAN_LINES, OutputPin
from lc758xx.parts.part_file.fields import Field, Table
from lc758xx.parts.part_file.pins import read_scan_lines
from lc758xx.parts.part_file.transfers import MAX_COMMONS
from lc758xx.parts.segment import ClockPin, Mode, Setting, is_control_bit
from lc758xx.parts.waveform import LEVELS
from lc758xx.support.text import abridged

T = TypeVar("T")

MAX_SETTING_BITS = 5
MAX_FRAME_TICKS = 8192
#: The gateware works out the next row during the second half of a slot.
MIN_HALF_SLOT_TICKS = 8

_KEYS = (
    "oscillator",
    "clock_pin",
    "key_scan",
    "sleep",
    "power_saving",
    "scan_segments",
    "ports",
    "segments",
    "frame_ticks",
    "contrast",
    "bias",
    "duty",
    "current",
)


def read_control(
    field: Field, *, outputs: Sequence[OutputPin], duties: Sequence[int]
) -> tuple[dict[str, Setting[Any]], int | None]:
    """The settings by their names in `SegmentPart`, and the number of the clock port."""
    table = field.table(*_KEYS)
    ports = sorted((pin for pin in outputs if pin.port), key=lambda pin: pin.port or 0)
    scan_pins = sorted((pin for pin in outputs if pin.scan), key=lambda pin: pin.scan or 0)
    shared_scan_pins = len(list(takewhile(lambda pin: pin.segment, scan_pins)))

    clock_pin = ports.pop() if ports and "clock_pin" in table else None
    if "clock_pin" in table and not clock_pin:
        raise table["clock_pin"].error("pins.outputs has no P pin for it to control")
    if alone := [pin.name for pin in ports if not pin.segment]:
        raise field.error(f"only the clock pin can be a port without an S; not {abridged(alone)}")
    if ports and "ports" not in table:
        raise field.error(f"{ports[0].name} needs a table control.ports")
    if shared_scan_pins and "scan_segments" not in table:
        raise field.error(f"{scan_pins[0].name} needs a table control.scan_segments")
    if late := [pin.name for pin in scan_pins[shared_scan_pins:] if pin.segment]:
        raise field.error(f"KS pins become segments from KS1 up, so {late[0]} never can")
    clock_functions = {
        function.value: function
        for function in ClockPin
        if function is not ClockPin.SEGMENT or (clock_pin and clock_pin.segment)
    }

    def setting(key: str, default: T, read: Callable[[Field], T]) -> Setting[T]:
        return _setting(table[key], read) if key in table else Setting((), (default,))

    def either(key: str, false: str, true: str) -> Setting[bool]:
        return setting(key, False, lambda value: value.choice({false: False, true: True}))

    settings: dict[str, Setting[Any]] = {
        "external_clock": either("oscillator", "internal", "external"),
        "clock_pin": setting("clock_pin", ClockPin.LOW, lambda v: v.choice(clock_functions)),
        "scan_disabled": either("key_scan", "enabled", "disabled"),
        "mode": _modes(table, has_keys=bool(scan_pins)),
        "scan_segments": setting("scan_segments", 0, lambda v: v.integer(0, shared_scan_pins)),
        "port_count": setting("ports", 0, lambda v: v.integer(0, len(ports))),
        "blank": either("segments", "on", "off"),
        "frame_ticks": _setting(table["frame_ticks"], lambda v: _frame_ticks(v, duties)),
        "contrast": setting("contrast", 100, lambda v: v.integer(10, 100)),
        "bias": setting("bias", 3, lambda v: v.integer(min(LEVELS), max(LEVELS))),
        "duty": setting("duty", duties[0], lambda v: _duty(v, duties)),
        "low_current": either("current", "normal", "low"),
    }
    if "duty" in table and not settings["duty"].bits:
        raise table["duty"].error("leave this out where no control bit chooses the duty")
    if "duty" in table and (unused := [n for n in duties if n not in settings["duty"].values]):
        raise table["duty"].error(f"no row chooses 1/{unused[0]} duty, which a transfer has")
    return settings, clock_pin.port if clock_pin else None


def _modes(table: Table, *, has_keys: bool) -> Setting[Mode]:
    normal = Mode(False, (1 << SCAN_LINES) - 1)
    if "power_saving" not in table:
        return _setting(table["sleep"], _mode) if "sleep" in table else Setting((), (normal,))
    if has_keys or "sleep" in table:
        raise table["power_saving"].error(
            "use control.sleep instead on a part with keys or a sleep table"
        )
    modes = {"normal": normal, "saving": Mode(True, 0)}
    return _setting(table["power_saving"], lambda value: value.choice(modes))


def _duty(field: Field, duties: Sequence[int]) -> int:
    duty = field.integer(2, MAX_COMMONS)
    if duty not in duties:
        raise field.error(f"no transfer has duty {duty}")
    return duty


def _mode(field: Field) -> Mode:
    table = field.table("mode", "high")
    asleep = table["mode"].choice({"normal": False, "sleep": True})
    return Mode(asleep, read_scan_lines(table["high"]) if "high" in table else 0)


def _frame_ticks(field: Field, duties: Sequence[int]) -> int:
    ticks = field.integer(2 * max(duties) * MIN_HALF_SLOT_TICKS, MAX_FRAME_TICKS)
    for duty in duties:
        if ticks % (2 * duty):
            raise field.error(
                f"{ticks} ticks do not divide into the {2 * duty} half slots of 1/{duty} duty"
            )
    return ticks


def _setting(field: Field, read: Callable[[Field], T]) -> Setting[T]:
    """A table with a row for each code, or one value that no bit changes."""
    if not isinstance(field.value, dict):
        return Setting((), (read(field),))
    rows = field.table()
    bits = _bit_names(rows)
    values: dict[int, T] = {}
    for key, row in rows.items():
        if key in ("bits", "reserved"):
            continue
        if not re.fullmatch(f"[01x]{{{len(bits)}}}", key):
            raise row.error(f"unknown key; a row has a 0, 1 or X for each of {' '.join(bits)}")
        for code in range(1 << len(bits)):
            if re.fullmatch(key.replace("x", "."), _columns(code, bits)):
                if code in values:
                    raise row.error(f"an earlier row covers {_columns(code, bits)} too")
                values[code] = read(row)

    reserved = [code for code in range(1 << len(bits)) if code not in values]
    if "reserved" in rows:
        values |= dict.fromkeys(reserved, read(rows["reserved"]))
    elif reserved:
        codes = abridged([_columns(code, bits) for code in reserved])
        raise field.error(f"no row for {codes}; add the rows, or a value for the key reserved")
    return Setting(bits, tuple(values[code] for code in sorted(values)), frozenset(reserved))


def _bit_names(rows: Table) -> tuple[str, ...]:
    field = rows["bits"]
    bits = tuple(name for item in field.items(MAX_SETTING_BITS) for name in item.run())
    if len(bits) > MAX_SETTING_BITS or len(set(bits)) < len(bits):
        raise field.error(
            f"expected at most {MAX_SETTING_BITS} different bits, not {abridged(bits)}"
        )
    for bit in bits:
        if "/" in bit or not is_control_bit(bit):
            raise field.error(f"{bit} cannot be the name of a control bit")
    return bits


def _columns(code: int, bits: Sequence[str]) -> str:
    """A code as the datasheet prints it: bit 0 in the first column."""
    return f"{code:0{len(bits)}b}"[::-1]
