"""The [pins] table of a part file."""

import re

from lc758xx.parts.part import KEY_INPUTS, PIN_FUNCTIONS, SCAN_LINES, OutputPin
from lc758xx.parts.part_file.fields import Field

MAX_OUTPUTS = 160
MAX_PORTS = 16

_SUPPLIES = [f"{supply}{level}" for supply in ("VDD", "VLCD") for level in ("", 0, 1, 2, 3, 4)]
_OTHER_PINS = ("CE", "CL", "DI", "DO", "OSC", "TEST", "VSS", *_SUPPLIES)


def read_outputs(field: Field, *, duties: tuple[int, ...], has_keys: bool) -> tuple[OutputPin, ...]:
    """The output pins in the order of `Part.outputs`."""
    pins = [_pin(name, item) for item in field.items(MAX_OUTPUTS) for name in item.run()]
    if len(pins) > MAX_OUTPUTS:
        raise field.error(f"{len(pins)} pins are more than the limit of {MAX_OUTPUTS}")

    count = {prefix: _count(pins, prefix, field) for prefix in PIN_FUNCTIONS}
    if not any(pin.segment and not pin.common for pin in pins):
        raise field.error("there is no S pin")
    if count["COM"] != max(duties):
        raise field.error(f"1/{max(duties)} duty needs COM1 to COM{max(duties)} and no others")
    if has_keys and count["KS"] != SCAN_LINES:
        raise field.error(f"the key scan needs KS1 to KS{SCAN_LINES} and no others")
    if count["KS"] and not has_keys:
        raise field.error("KS pins need a [key_scan] table")
    if count["P"] > MAX_PORTS:
        raise field.error(f"{count['P']} ports are more than the limit of {MAX_PORTS}")
    for pin in pins:
        if pin.segment and pin.common and pin.common <= min(duties):
            raise field.error(f"{pin.name} is a COM at every duty, so it cannot be a segment")

    def order(pin: OutputPin) -> tuple[int, int]:
        numbers = (pin.segment, pin.common, pin.scan, pin.port)
        return next((rank, number) for rank, number in enumerate(numbers) if number)

    return tuple(sorted(pins, key=order))


def _pin(name: str, field: Field) -> OutputPin:
    functions: dict[str, int] = {}
    for function in name.split("/"):
        match = re.fullmatch(r"(S|COM|KS|P)([1-9]\d*)", function)
        if not match:
            raise field.error(f"{name} is not an S, COM, KS or P pin numbered from 1")
        functions[PIN_FUNCTIONS[match[1]]] = int(match[2])
    if "/" in name and (name.count("/") > 1 or len(functions) != 2 or "segment" not in functions):
        raise field.error(f"{name}: a shared pin is one S and one COM, KS or P")
    return OutputPin(**functions)


def _count(pins: list[OutputPin], prefix: str, field: Field) -> int:
    """How many pins have a function, once its numbers are known to run from 1 without a gap."""
    numbers = sorted(filter(None, (getattr(pin, PIN_FUNCTIONS[prefix]) for pin in pins)))
    for expected, number in enumerate(numbers, start=1):
        if number < expected:
            raise field.error(f"{prefix}{number} is listed twice")
        if number > expected:
            raise field.error(f"{prefix}{expected} is missing")
    return len(numbers)


def read_packages(
    field: Field, outputs: tuple[OutputPin, ...], *, reset_pin: str | None
) -> dict[str, dict[str, int]]:
    """The pin numbers of each package. A package may name an earlier one to share its numbers."""
    packages: dict[str, dict[str, int]] = {}
    for key, entry in field.table().items():
        name = Field(key, entry.path).matching(r"[A-Z0-9][A-Z0-9_-]{0,31}", "a package's name")
        if isinstance(entry.value, str) and packages:
            packages[name] = entry.choice({other.lower(): n for other, n in packages.items()})
        else:
            packages[name] = read_numbers(entry, outputs, reset_pin=reset_pin)
    if not packages:
        raise field.error("expected a table for each package")
    return packages


def read_numbers(
    field: Field, outputs: tuple[OutputPin, ...], *, reset_pin: str | None
) -> dict[str, int]:
    """Package pin numbers. A run of names has the numbers of its first and last pin."""
    others = [*_OTHER_PINS, reset_pin or "RES", *(f"KI{n + 1}" for n in range(KEY_INPUTS))]
    pin_of = {name: name for name in others} | {n: pin.name for pin in outputs for n in pin.names}
    numbers: dict[str, int] = {}
    numbered_pins = set()
    for key, entry in field.table().items():
        names = Field(key, entry.path).run()
        ends = [end.integer(1, 999) for end in (entry.items(2) if len(names) > 1 else [entry])]
        if abs(ends[-1] - ends[0]) + 1 != len(names):
            raise entry.error(f"{len(names)} names do not fit pins {ends[0]} to {ends[-1]}")
        for offset, name in enumerate(names):
            number = ends[0] + (offset if ends[-1] > ends[0] else -offset)
            if name not in pin_of:
                raise entry.error(f"there is no pin {name}; give a shared pin by one of its names")
            if pin_of[name] in numbered_pins:
                raise entry.error(f"{pin_of[name]} has a number already")
            if number in numbers.values():
                raise entry.error(f"pin {number} is used twice")
            numbered_pins.add(pin_of[name])
            numbers[name] = number
    return numbers


def read_scan_lines(field: Field) -> int:
    """A KS pin, a run of them or "none", as a mask in which bit 0 is KS1."""
    line = f"KS[1-{SCAN_LINES}]"
    if field.matching(rf"NONE|{line}(-{line})?", '"KS6", "KS1-KS6", "none" or the like') == "NONE":
        return 0
    return sum(1 << int(name[2:]) - 1 for name in field.run())
