"""Printing the warnings, and failing on them under --strict. It imports nothing heavy."""

from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from lc758xx.cli.options import tell
from lc758xx.sim.traffic.diagnosis.log import Diagnosis
from lc758xx.support.units import seconds

StrictOption = Annotated[
    bool, typer.Option("--strict", help="Exit with status 1 if there is any warning.")
]


def tell_warnings(warnings: Sequence[Diagnosis], origin: int) -> None:
    conclude(warnings, strict=False, origin=origin)


def conclude(
    warnings: Sequence[Diagnosis],
    *,
    strict: bool,
    origin: int = 0,
    line_at: Callable[[float], int | None] = lambda time: None,
) -> None:
    """Print the warnings, and under --strict fail if there are any."""
    for warning in warnings:
        place = f"{seconds(warning.time, origin):.6f} s"
        if line := line_at(warning.time):
            place += f", line {line}"
        if warning.count > 1:
            place += f" ({warning.count} times, until {seconds(warning.last_time, origin):.6f} s)"
        tell(f"warning: {warning.code} at {place}: {warning.message}")
    if strict and warnings:
        raise typer.Exit(1)
