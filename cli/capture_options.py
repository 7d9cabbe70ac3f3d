"""`--capture` and `--part`, either of which gives `build` and `adapter` their part."""

from pathlib import Path
from typing import Annotated

import typer

from lc758xx.cli.options import choose_part, progress, tell, tell_notes
from lc758xx.cli.reading import parse_deglitch, parse_hints
from lc758xx.cli.verdict import tell_warnings
from lc758xx.parts import InputError, Part
from lc758xx.sim.traffic.captures.channels import parse_map
from lc758xx.sim.traffic.recording import Recording, read_recording

CaptureOption = Annotated[
    Path | None,
    typer.Option(
        "--capture",
        metavar="FILE",
        help="A recording of the host. It gives the part, duty, bias, pins' roles and set-up.",
    ),
]
OptionalPartOption = Annotated[
    str | None,
    typer.Option(
        "--part", metavar="PART", help="A part's name or a part file. --capture can find it."
    ),
]


def choose_source(
    capture: Path | None,
    part: str | None,
    channel_map: str,
    time_unit: str | None,
    threshold: str | None,
    deglitch: str | None,
) -> tuple[Part, Recording | None]:
    """The part, and the recording if there is one. Prints what it shows and what it does not."""
    if capture is None:
        if part is None:
            raise InputError("give the part with --part, or a recording of its host with --capture")
        return choose_part(part), None

    channels, hints = parse_map(channel_map), parse_hints(time_unit, threshold)
    longest, named = parse_deglitch(deglitch), None if part is None else choose_part(part)
    with progress("Reading the recording"):
        recording = read_recording(
            capture,
            named,
            channels,
            lambda note: tell_notes([note]),
            hints=hints,
            deglitch=longest,
            warn=tell_warnings,
        )
    chip = named or choose_part(recording.part.name)
    for heading, lines in ("shows", recording.concluded), ("does not show", recording.unseen):
        tell("\n  ".join([f"The recording {heading}:", *lines]))
    tell_notes(recording.notes)
    return chip, recording
