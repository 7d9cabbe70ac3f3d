"""The [ranges] table of a part file: the datasheet's "Allowable Operating Ranges"."""

from lc758xx.parts.part import Range, Ranges
from lc758xx.parts.part_file.fields import Field

_VOLTS = ("vdd", "vlcd", "vlcd_with_contrast")
_HERTZ = ("oscillator_hz", "external_clock_hz")


def read_ranges(field: Field, *, typical_hz: int) -> Ranges:
    table = field.table(*_VOLTS, *_HERTZ, "assumed")
    bounds = dict.fromkeys(_VOLTS, (1, 30)) | dict.fromkeys(_HERTZ, (1_000, 2_000_000))
    found = {key: _range(table[key], *bounds[key]) for key in bounds if key in table}
    if "oscillator_hz" in found and typical_hz not in found["oscillator_hz"]:
        raise table["oscillator_hz"].error(f"the typical rate, {typical_hz}, is outside it")
    return Ranges(**found, assumed=table.flag("assumed"))


def _range(field: Field, minimum: float, maximum: float) -> Range:
    if not isinstance(field.value, list) or len(field.value) != 2:
        raise field.expected("the minimum and the maximum, such as [4.5, 6.0]")
    low, high = (end.number(minimum, maximum) for end in field.items(2))
    if low > high:
        raise field.error(f"the minimum, {low}, is above the maximum, {high}")
    return Range(low, high)
