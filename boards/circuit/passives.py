"""Resistors and capacitors: standard values, and a part number for each."""

from dataclasses import replace
from functools import cache
from math import floor, log, log10

from lc758xx.boards.circuit.device import Device, numbered_pins
from lc758xx.parts.part import Range

E12 = (10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82)
E24 = tuple(sorted((*E12, 11, 13, 16, 20, 24, 30, 36, 43, 51, 62, 75, 91)))
E96 = tuple(round(100 * 10 ** (n / 96)) / 10 for n in range(96))

ORDINARY_TOLERANCE = 0.01
#: A ladder's levels are ratios of resistors. Errors of 1% alone would fail the glass check.
PRECISE_TOLERANCE = 0.001
C0G_TOLERANCE = 0.05
#: The largest values of the series below.
MAX_PRECISE_OHMS = 1e6
MAX_C0G_FARADS = 10e-9

_UNCHECKED = ("the part number, which follows the maker's scheme, and the voltage rating",)
_METRIC = {"0402": "1005", "0603": "1608", "0805": "2012"}


def standard_values(series: tuple[float, ...], lowest: float, highest: float) -> list[float]:
    decades = range(floor(log10(lowest)) - 1, floor(log10(highest)))
    values = (float(f"{digits}e{decade}") for decade in decades for digits in series)
    return [value for value in values if lowest <= value <= highest]


def nearest(series: tuple[float, ...], value: float) -> float:
    around = standard_values(series, value / 2, value * 2)
    return min(around, key=lambda candidate: abs(log(candidate / value)))


@cache
def resistor(ohms: float, tolerance: float = ORDINARY_TOLERANCE) -> Device:
    scale, prefix = (1e6, "M") if ohms >= 1e6 else (1e3, "k") if ohms >= 1e3 else (1, "R")
    digits = f"{ohms / scale:g}"
    whole, _, fraction = digits.partition(".")
    code = f"{whole}{prefix.upper()}{fraction}"
    precise = tolerance < ORDINARY_TOLERANCE
    size = "0603" if precise and ohms > 240e3 else "0402"
    return Device(
        value=f"{digits}{prefix} {tolerance * 100:g}%",
        prefix="R",
        maker="Yageo",
        number=f"RT{size}BRD07{code}L" if precise else f"RC{size}FR-07{code}L",
        package=f"R{size}",
        symbol="Device:R",
        footprint=f"Resistor_SMD:R_{size}_{_METRIC[size]}Metric",
        pins=numbered_pins("1 2"),
        volts=Range(0, 50),
        datasheet=f"Yageo, {'RT' if precise else 'RC'} series",
        unchecked=_UNCHECKED,
        ohms=ohms,
        tolerance=tolerance,
    )


def _capacitor(
    farads: float, kind: str, *, number: str, size: str, volts: float, tolerance: float
) -> Device:
    scale, prefix = (
        (1e-6, "u") if farads >= 1e-6 else (1e-9, "n") if farads >= 1e-9 else (1e-12, "p")
    )
    return Device(
        value=f"{farads / scale:g}{prefix}F {kind}",
        prefix="C",
        maker="Murata",
        number=number,
        package=f"C{size}",
        symbol="Device:C",
        footprint=f"Capacitor_SMD:C_{size}_{_METRIC[size]}Metric",
        pins=numbered_pins("1 2"),
        volts=Range(0, volts),
        datasheet="Murata, GRM series",
        unchecked=_UNCHECKED,
        farads=farads,
        tolerance=tolerance,
    )


@cache
def filter_capacitor(farads: float) -> Device:
    """A C0G capacitor, whose capacitance does not change with the voltage."""
    digits, exponent = f"{farads * 1e12:.1e}".split("e")
    size, family = ("0402", "155") if farads <= 1e-9 else ("0603", "188")
    number = f"GRM{family}5C1H{digits.replace('.', '')}{int(exponent) - 1}JA01D"
    return _capacitor(farads, "C0G", number=number, size=size, volts=50, tolerance=C0G_TOLERANCE)


DECOUPLING = _capacitor(
    100e-9, "X7R", number="GRM155R71E104KE14D", size="0402", volts=25, tolerance=0.1
)
RESERVOIR = replace(
    _capacitor(4.7e-6, "X5R", number="CL21A475KAQNNNE", size="0805", volts=25, tolerance=0.1),
    maker="Samsung",
    datasheet="Samsung, CL series",
)
