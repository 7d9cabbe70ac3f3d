"""The file of traffic, and the options that say how to read a capture."""

from math import ceil
from pathlib import Path
from typing import Annotated

import typer

from lc758xx.cli.quantities import Quantity
from lc758xx.sim.traffic.captures.source import Hints
from lc758xx.support.units import TIME_UNITS, VOLT_UNITS

FileArgument = Annotated[
    Path,
    typer.Argument(
        metavar="FILE", help="A script, or a capture: VCD, CSV, .sr, .sal, .dsl or hex bytes."
    ),
]
MapOption = Annotated[
    str,
    typer.Option(
        "--map",
        metavar="PIN=CHANNEL,...",
        show_default=False,
        help="Choose a capture's channels, as in ce=D3,cl=D2,di=D1. Also do, inh and res.",
    ),
]
TimeUnitOption = Annotated[
    str | None,
    typer.Option(
        "--time-unit",
        metavar="TIME",
        help="One step of a VCD's or a CSV's times, such as us or 10ns, whatever the file says.",
    ),
]
ThresholdOption = Annotated[
    str | None,
    typer.Option(
        "--threshold",
        metavar="VOLTS",
        help="Where analogue channels turn from low to high. By default, halfway.",
    ),
]
DeglitchOption = Annotated[
    str | None,
    typer.Option(
        "--deglitch",
        metavar="TIME",
        help="Remove a capture's pulses of this length or less, such as 100ns, from every line.",
    ),
]

_TIME_UNIT = Quantity(TIME_UNITS, ("1fs", "3600s"))
_THRESHOLD = Quantity(VOLT_UNITS, signed=True)
_GLITCH = Quantity(TIME_UNITS, ("0", "1s"))


def parse_hints(time_unit: str | None, threshold: str | None) -> Hints:
    if time_unit and time_unit.strip().isalpha():
        time_unit = f"1{time_unit.strip()}"
    return Hints(
        None if time_unit is None else _TIME_UNIT.read(time_unit, "--time-unit"),
        None if threshold is None else float(_THRESHOLD.read(threshold, "--threshold")),
    )


def parse_deglitch(text: str | None) -> int:
    """In nanoseconds; 0 for no filter."""
    return 0 if text is None else ceil(_GLITCH.read(text, "--deglitch"))
