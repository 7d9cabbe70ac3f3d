"""Resistors and capacitors: standard values, and a stocked part for each where there is one."""

from dataclasses import replace
from functools import cache
from math import floor, log, log10

from lc758xx.boards.circuit.device import Device, numbered_pins
from lc758xx.boards.circuit.stock import CATALOGUE, STOCK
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


def _passive(
    prefix: str, value: str, maker: str, number: str, size: str, volts: float = 50
) -> Device:
    """The stocked part of that value, or else the one that is described."""
    if stocked := STOCK.get(value):
        maker, number, size = stocked.maker, stocked.number, stocked.size
    library = "Resistor" if prefix == "R" else "Capacitor"
    return Device(
        value=value,
        prefix=prefix,
        maker=maker,
        number=number,
        package=f"{prefix}{size}",
        symbol=f"Device:{prefix}",
        footprint=f"{library}_SMD:{prefix}_{size}_{_METRIC[size]}Metric",
        pins=numbered_pins("1 2"),
        volts=Range(0, volts),
        datasheet=CATALOGUE if stocked else "none",
        unchecked=() if stocked else _UNCHECKED,
    )


@cache
def resistor(ohms: float, tolerance: float = ORDINARY_TOLERANCE) -> Device:
    scale, prefix = (1e6, "M") if ohms >= 1e6 else (1e3, "k") if ohms >= 1e3 else (1, "R")
    digits = f"{ohms / scale:g}"
    whole, _, fraction = digits.partition(".")
    code = f"{whole}{prefix.upper()}{fraction}"
    precise = tolerance < ORDINARY_TOLERANCE
    size = "0603" if precise and ohms > 240e3 else "0402"
    number = f"RT{size}BRD07{code}L" if precise else f"RC{size}FR-07{code}L"
    device = _passive("R", f"{digits}{prefix} {tolerance * 100:g}%", "Yageo", number, size)
    return replace(device, ohms=ohms, tolerance=tolerance)


@cache
def stocked_ohms(tolerance: float) -> tuple[float, ...]:
    """In ascending order."""
    values = sorted(set(standard_values((*E24, *E96), 1e3, MAX_PRECISE_OHMS)))
    return tuple(ohms for ohms in values if resistor(ohms, tolerance).stock)


@cache
def filter_capacitor(farads: float) -> Device:
    """A C0G capacitor, whose capacitance does not change with the voltage."""
    digits, exponent = f"{farads * 1e12:.1e}".split("e")
    size, family = ("0402", "155") if farads <= 1e-9 else ("0603", "188")
    number = f"GRM{family}5C1H{digits.replace('.', '')}{int(exponent) - 1}JA01D"
    scale, prefix = (1e-9, "n") if farads >= 1e-9 else (1e-12, "p")
    device = _passive("C", f"{farads / scale:g}{prefix}F C0G", "Murata", number, size)
    return replace(device, farads=farads, tolerance=C0G_TOLERANCE)


def _stocked_capacitor(value: str, farads: float, volts: float) -> Device:
    device = _passive("C", value, "", "", STOCK[value].size, volts)
    return replace(device, farads=farads, tolerance=0.1)


DECOUPLING = _stocked_capacitor("100nF X7R", 100e-9, 50)
GATE_CAPACITOR = _stocked_capacitor("22nF X7R", 22e-9, 50)
RESERVOIR = _stocked_capacitor("4.7uF X5R", 4.7e-6, 25)
