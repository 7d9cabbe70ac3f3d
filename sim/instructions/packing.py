"""Checking a builder's arguments, and packing fields into bytes."""

from collections.abc import Iterable, Sequence
from operator import index
from os import PathLike
from typing import TypeVar

from lc758xx.parts import DotMatrixPart, InputError, Part, get_part
from lc758xx.parts.dot_matrix import Format, Opcode

PartName = str | PathLike[str] | Part
T = TypeVar("T")


def dot_matrix_part(name: PartName) -> DotMatrixPart:
    part = get_part(name)
    if not isinstance(part, DotMatrixPart):
        raise InputError(
            f"the {part.name.upper()} is a segment driver and has no instructions; "
            "use segment_transfers"
        )
    return part


def require(part: Part, condition: object, feature: str) -> None:
    if not condition:
        raise InputError(f"the {part.name.upper()} has no {feature}")


def within(name: str, value: int, minimum: int, maximum: int) -> int:
    try:
        if minimum <= index(value) <= maximum:
            return index(value)
    except TypeError:
        pass
    raise InputError(f"{name} must be a whole number from {minimum} to {maximum}, not {value!r}")


def code_of(name: str, value: object, choices: Sequence[object]) -> int:
    """The position of `value` among `choices`."""
    if value not in choices:
        names = ", ".join(map(repr, choices))
        raise InputError(f"{name} must be one of {names}, not {value!r}")
    return choices.index(value)


def flag(name: str, value: bool) -> int:
    return code_of(name, value, (False, True))


def listed(name: str, values: Iterable[T]) -> Iterable[T]:
    if not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list, not {values!r}")
    return values


def bit_set(name: str, numbers: Iterable[int], count: int) -> int:
    """Bit n - 1 for each n, from 1 to `count`."""
    if not isinstance(numbers, Iterable):
        raise InputError(f"expected a list with the number of each {name}, not {numbers!r}")
    return sum({1 << within(name, number, 1, count) - 1 for number in numbers})


def pack(form: Format, opcode: Opcode, /, **values: int) -> bytes:
    """One instruction in wire order. "Don't care" bits are 0, as are fields that are not given."""
    values["OPCODE"] = opcode
    bits = sum(values.get(name, 0) << field.offset for name, field in form.fields.items())
    return bits.to_bytes(form.bits // 8, "little")


def instruction(part: DotMatrixPart, opcode: Opcode, /, **values: int) -> bytes:
    return pack(part.formats[opcode], opcode, **values)
