"""`lc758xx panel`: learn a panel file from a recording, and from what the glass said."""

from pathlib import Path
from typing import Annotated

import typer

from lc758xx.cli.expectations import split_time
from lc758xx.cli.options import choose_part, progress, tell_notes
from lc758xx.cli.reading import (
    DeglitchOption,
    FileArgument,
    MapOption,
    ThresholdOption,
    TimeUnitOption,
    parse_deglitch,
    parse_hints,
)
from lc758xx.cli.simulation import since_start
from lc758xx.cli.verdict import conclude
from lc758xx.parts import InputError, SegmentPart
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.bench.run import Run
from lc758xx.sim.text.learning.advice import texts_to_show
from lc758xx.sim.text.learning.readings import KINDS, Seen, check_text
from lc758xx.sim.text.learning.result import describe, panel_file
from lc758xx.sim.text.learning.solver import solve
from lc758xx.sim.text.panel import lit_bits
from lc758xx.sim.traffic.captures.channels import parse_map
from lc758xx.sim.traffic.identification.identify import identify_capture
from lc758xx.sim.traffic.load import load_traffic
from lc758xx.sim.traffic.script import Show
from lc758xx.support.files import check_outputs, write_text
from lc758xx.support.text import quote


def panel(
    file: FileArgument,
    kind: Annotated[
        int, typer.Option("--digits", metavar="7|14|16", help="The segments that a digit has.")
    ],
    seen: Annotated[
        list[str],
        typer.Option(metavar="TEXT@TIME", help="What the glass said, as 87.9@5s. Repeatable."),
    ],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="PANEL.toml", help="The panel file to write.")
    ],
    part: Annotated[
        str | None,
        typer.Option(metavar="PART", help="A part's name or file. By default, it is identified."),
    ] = None,
    channel_map: MapOption = "",
    time_unit: TimeUnitOption = None,
    threshold: ThresholdOption = None,
    deglitch: DeglitchOption = None,
) -> None:
    """Work out which display bit is which stroke, from a recording and what the glass said."""
    if kind not in KINDS:
        raise InputError(f"--digits: expected 7, 14 or 16, not {kind}")
    check_outputs(output, inputs=[file, part])
    timed = [_read_seen(given, kind) for given in seen]
    channels, hints = parse_map(channel_map), parse_hints(time_unit, threshold)
    longest = parse_deglitch(deglitch)
    notes: list[str] = []
    with progress("Reading the input"):
        if part is None:
            part = identify_capture(file, channels, hints=hints, deglitch=longest).only_part().name
            notes.append(f"the part is identified as the {part.upper()}")
        chip = choose_part(part)
        if not isinstance(chip, SegmentPart):
            raise InputError(f"a panel is for segment drivers, and the {part.upper()} is not one")
        traffic = load_traffic(file, chip, channels, notes.append, hints=hints, deglitch=longest)
    tell_notes(notes)

    with progress("Trying the wirings"):
        run = Run(Bench(chip), "model", keep_transfers=False)
        steps = [Show(comment=given) for given in seen]
        for (_, time), step in zip(timed, steps, strict=True):
            run.show_at(since_start(time, traffic, "--seen"), step)
        run.play(traffic)
        record = run.finish()
        shots = dict(zip(map(id, record.shot_steps), record.shots, strict=True))
        readings = [
            Seen(text, lit_bits(chip, shots[id(step)].pixels), quote(step.comment))
            for (text, _), step in zip(timed, steps, strict=True)
        ]
        duties = {len(shot.pixels) for shot in record.shots}
        solution = solve(readings, kind, {bit for n in duties for bit in chip.display_bits(n)})
        texts = texts_to_show(solution, kind)

    write_text(output, panel_file(solution))
    print(*describe(solution, readings, kind), sep="\n")
    if texts:
        print("to settle the rest, record texts like these:", *(f'"{text}"' for text in texts))
    print(f"wrote {output}")
    conclude(record.warnings, strict=False, origin=record.origin, line_at=record.line_at)


def _read_seen(given: str, kind: int) -> tuple[str, int]:
    text, time = split_time(given)
    try:
        if time is None:
            raise InputError(f"expected a text and a time, as in 87.9@5s, not {quote(given)}")
        check_text(text, kind)
    except InputError as error:
        raise InputError(f"--seen: {error}") from None
    return text, time
