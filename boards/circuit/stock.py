"""The parts that JLCPCB's assembly service had in stock on one day, with their order codes.

stock.txt is from that day's catalogue, as the jlcparts project keeps it. Its 0.1% resistors are
those of Yageo's RT series, in the E24 and E96 values, of which there were 1,500 or more.
"""

import csv
from importlib.resources import files
from typing import NamedTuple

CATALOGUE = "JLCPCB's catalogue of 2026-05-21"
#: The smallest number of bare boards that JLCPCB makes.
BOARDS_PER_ORDER = 5


class Stocked(NamedTuple):
    code: str
    quantity: int
    maker: str
    #: The maker's part number.
    number: str
    #: Of a resistor or a capacitor, such as "0402".
    size: str


def _read() -> dict[str, Stocked]:
    text = files(__package__).joinpath("stock.txt").read_text(encoding="utf-8")
    _, *rows = csv.reader(text.splitlines())
    return {value: Stocked(code, int(count), *rest) for value, code, count, *rest in rows}


#: By a device's `value`.
STOCK = _read()
