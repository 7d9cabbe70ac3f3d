"""The options that `build` and `walk` share: the host's set-up, and the pace of a walk."""

from pathlib import Path
from typing import Annotated

import typer

from lc758xx.cli.options import progress, tell_notes
from lc758xx.cli.quantities import Quantity
from lc758xx.cli.reading import parse_deglitch, parse_hints
from lc758xx.cli.verdict import tell_warnings
from lc758xx.parts import InputError, Part
from lc758xx.sim.traffic.captures.channels import parse_map
from lc758xx.sim.traffic.setup import Setup, load_setup
from lc758xx.support.units import NS_PER_SECOND, TIME_UNITS

StepOption = Annotated[
    str | None,
    typer.Option("--step", metavar="TIME", help="How long a walk lights each bit; 1s by default."),
]

_STEP = Quantity(TIME_UNITS, ("50ms", "10s"))


def parse_step(text: str | None) -> int:
    return NS_PER_SECOND if text is None else round(_STEP.read(text, "--step"))


def read_setup(
    path: Path | None,
    part: Part,
    channel_map: str,
    time_unit: str | None,
    threshold: str | None,
    deglitch: str | None,
) -> Setup | None:
    """The host's start-up, from the file that --setup names."""
    if path is None:
        if channel_map or time_unit or threshold:
            raise InputError("--map, --time-unit and --threshold describe the file of --setup")
        if deglitch:
            raise InputError("--deglitch filters the file of --capture or --setup")
        return None
    channels, hints = parse_map(channel_map), parse_hints(time_unit, threshold)
    longest = parse_deglitch(deglitch)
    with progress("Reading the set-up"):
        return load_setup(
            path,
            part,
            channels,
            lambda note: tell_notes([note]),
            hints=hints,
            deglitch=longest,
            warn=tell_warnings,
            start_up_only=True,
        )
