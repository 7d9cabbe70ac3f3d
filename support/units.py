"""Quantities as people write them, and the longest time that an input may span."""

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from lc758xx.support.errors import InputError
from lc758xx.support.text import quote

NS_PER_SECOND = 1_000_000_000
LONGEST_HOURS = 6
LONGEST_NS = LONGEST_HOURS * 3600 * NS_PER_SECOND

#: The size of each unit. With the unit "", a number may also stand alone. Letter case is ignored,
#: so no table has both milli and mega.
Units = Mapping[str, Fraction]

_POWERS = {"G": 9, "M": 6, "k": 3, "": 0, "m": -3, "u": -6, "n": -9, "p": -12, "f": -15}


def _units(unit: str, *prefixes: str) -> Units:
    """The unit with each prefix, and each prefix alone."""
    scales = {prefix: Fraction(10) ** _POWERS[prefix] for prefix in prefixes}
    return {prefix + unit: scale for prefix, scale in scales.items()} | scales


#: In nanoseconds. A time always needs its unit.
TIME_UNITS: Units = {f"{p}s": Fraction(10) ** (9 + _POWERS[p]) for p in ("", *"munpf")}
#: In seconds, for the one time that is a value of a circuit.
SECOND_UNITS = _units("s", "", *"munpf")
RATE_UNITS = _units("Hz", "G", "M", "k", "")
VOLT_UNITS = _units("V", "", "m")
OHM_UNITS: Units = {**_units("Ohm", "M", "k", ""), "R": Fraction(1)}
FARAD_UNITS = _units("F", "", "u", "n", "p")

_QUANTITY = re.compile(r"([-+]?)((?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?0?\d{1,2})?)\s*([a-z]*)", re.ASCII)
# As parts are marked: 4k7 is 4.7k, and 3V3 is 3.3 V.
_LETTER_AS_POINT = re.compile(r"(\d+)([a-df-z])(\d+)", re.ASCII)


def seconds(time: float, origin: int = 0) -> float:
    """A time of the simulation, in seconds, on the scale of a file that starts at `origin` ns."""
    return (round(time * NS_PER_SECOND) + origin) / NS_PER_SECOND


def fold_case(text: str) -> str:
    """Lower case, with both of Unicode's micro signs spelled "u"."""
    return text.casefold().replace("μ", "u")


def parse_quantity(text: str, units: Units, *, signed: bool = False) -> Fraction:
    """Read "20ms", "2,4 MHz" or "4k7" exactly, in the base unit of `units`. 0 needs no unit."""
    scales = {name.lower(): scale for name, scale in units.items()}
    # split() also takes the no-break space that some programs put before a unit.
    spelled = fold_case(" ".join(text.split())).replace("ω", "ohm")
    spelled = re.sub(r"(?<=\d)_(?=\d)", "", spelled)
    if "" in scales and (marked := _LETTER_AS_POINT.fullmatch(spelled)):
        spelled = marked.expand(r"\1.\3\2")
    if spelled in ("0", "-0"):
        return Fraction(0)
    match = _QUANTITY.fullmatch(spelled) if len(text) < 100 else None
    if not match or match[3] not in scales or (match[1] == "-" and not signed):
        # Of a unit and its bare prefix, only the first is listed.
        names = {scale: name for name, scale in reversed(list(units.items()))}
        offered = ", ".join(name for name in units if name in names.values())
        raise InputError(f"expected a number and a unit ({offered}), not {quote(text)}")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[2]):
        raise InputError(f"the comma in {quote(text)} is ambiguous; write a point or leave it out")
    return Fraction(Decimal(match[1] + match[2].replace(",", "."))) * scales[match[3]]


def format_quantity(value: float, units: Units) -> str:
    """Write `value`, such as "1.5ms", so that `parse_quantity` reads the same value back."""
    name = next((name for name, scale in units.items() if value >= scale), next(iter(units)))
    number = Decimal(str(value)) * units[name].denominator / units[name].numerator
    return f"{number.normalize():f}{name}"


def format_duration(ns: float) -> str:
    """A time for a message, to three or four digits: "27 us"."""
    name = next((name for name in ("s", "ms", "us") if ns >= TIME_UNITS[name]), "ns")
    return f"{ns / float(TIME_UNITS[name]):.4g} {name}"


def format_si(value: float, unit: str) -> str:
    """A value for a message, to three digits: "4.7 kOhm"."""
    scales = {prefix: float(f"1e{_POWERS[prefix]}") for prefix in ("M", "k", "", *"munp")}
    prefix = next((p for p, scale in scales.items() if abs(value) >= scale * 0.9995), "")
    return f"{value / scales[prefix]:.3g} {prefix}{unit}"
