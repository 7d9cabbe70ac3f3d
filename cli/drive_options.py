"""The options that describe a drive stage, its clock and its circuit."""

from typing import Annotated, Any, Literal

import typer

from lc758xx.cli.quantities import Quantity
from lc758xx.gateware.drive import REGISTERS
from lc758xx.support.units import FARAD_UNITS, OHM_UNITS, RATE_UNITS, VOLT_UNITS

STAGE_PANEL, CIRCUIT_PANEL = "Drive stage", "Circuit"
CAPACITANCE = Quantity(FARAD_UNITS, ("0", "10uF"))


def _option(flag: str, metavar: str | None, text: str, panel: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)


def _rate(flag: str, text: str) -> Any:
    return Quantity(RATE_UNITS).option(flag, "HZ", text, STAGE_PANEL)


ClockOption = Annotated[float, _rate("--clock", "The system clock; 12MHz by default.")]
DriveOption = Annotated[
    Literal["direct", "chains", "ladder"] | None,
    _option(
        "--drive",
        None,
        "PWM on FPGA pins, PWM through shift registers, or resistor ladders.",
        STAGE_PANEL,
    ),
]
ChainsOption = Annotated[
    int | None, _option("--chains", "N", "How many chains of shift registers.", STAGE_PANEL)
]
RegisterOption = Annotated[
    str | None, _option("--register", "TYPE", f"{', '.join(REGISTERS)}.", STAGE_PANEL)
]
ShiftRateOption = Annotated[
    float | None, _rate("--shift-rate", "The highest rate to use; by default the register's own.")
]

VlcdOption = Annotated[
    float | None,
    Quantity(VOLT_UNITS, ("1V", "20V")).option(
        "--vlcd", "VOLTS", "The product's LCD rail.", CIRCUIT_PANEL
    ),
]
DotOption = Annotated[
    float | None,
    CAPACITANCE.option(
        "--dot-c",
        "FARADS",
        "A lit dot's capacitance: 5p, or 50p on a segment driver.",
        CIRCUIT_PANEL,
    ),
]
_TRACK = Quantity(OHM_UNITS, ("0", "1M"))
TrackOption = Annotated[
    float | None,
    _TRACK.option("--track-r", "OHMS", "A segment's track on the glass.", CIRCUIT_PANEL),
]
ComTrackOption = Annotated[
    float | None,
    _TRACK.option("--com-track-r", "OHMS", "A COM line's track on the glass.", CIRCUIT_PANEL),
]
DutyOption = Annotated[
    int | None, _option("--duty", "N", "The host selects 1/N duty.", CIRCUIT_PANEL)
]
BiasOption = Annotated[
    int | None, _option("--bias", "N", "The host selects 1/N bias.", CIRCUIT_PANEL)
]
RoleOption = Annotated[
    list[str] | None,
    _option(
        "--role", "NAMES", "The function of pins that have two, such as P1,P2,S55.", CIRCUIT_PANEL
    ),
]
