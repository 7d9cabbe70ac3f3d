"""`lc758xx decode`: each transfer of a capture or a script, in the datasheet's words."""

import json
import sys
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lc758xx.cli.options import JsonOption, PartOption, choose_part, tell_notes
from lc758xx.cli.reading import (
    DeglitchOption,
    FileArgument,
    MapOption,
    ThresholdOption,
    TimeUnitOption,
    parse_deglitch,
    parse_hints,
)
from lc758xx.cli.verdict import StrictOption, conclude
from lc758xx.parts import Part
from lc758xx.sim.traffic.captures.capture import open_capture
from lc758xx.sim.traffic.captures.channels import parse_map
from lc758xx.sim.traffic.captures.source import Hints
from lc758xx.sim.traffic.decoding.changes import Changes
from lc758xx.sim.traffic.decoding.decoder import Decoded, Decoder
from lc758xx.sim.traffic.diagnosis.diagnoser import Diagnoser
from lc758xx.support.text import counted

if TYPE_CHECKING:
    from lc758xx.sim.bench.record import Record

ChangesOption = Annotated[
    bool,
    typer.Option("--changes", help="List only transfers that differ from the last of their kind."),
]


def decode(
    file: FileArgument,
    part: PartOption,
    as_json: JsonOption = False,
    strict: StrictOption = False,
    channel_map: MapOption = "",
    time_unit: TimeUnitOption = None,
    threshold: ThresholdOption = None,
    deglitch: DeglitchOption = None,
    changes: ChangesOption = False,
) -> None:
    """List each transfer of a capture or a script, in the datasheet's words."""
    chip, channels = choose_part(part), parse_map(channel_map)
    hints, longest = parse_hints(time_unit, threshold), parse_deglitch(deglitch)
    show = partial(_show, as_json=as_json, only_changes=changes)
    capture = open_capture(file, chip, channels, hints=hints, deglitch=longest)
    if capture is None:
        result = _play_script(file, chip, channels, hints, longest)
        show(result.transfers, origin=0)
        tell_notes(result.notes)
        conclude(result.warnings, strict=strict, line_at=result.line_at)
        return
    tell_notes(capture.notes)
    diagnoser = Diagnoser.of(capture, Decoder(chip, has_do=capture.has_do))
    transfers = (decoded for edges in capture.chunks() for decoded in diagnoser.feed(edges))
    show(transfers, origin=capture.origin)
    tell_notes(diagnoser.notes)
    conclude(diagnoser.warnings, strict=strict, origin=capture.origin)


def _play_script(
    file: Path, part: Part, channels: Mapping[str, str], hints: Hints, deglitch: int
) -> "Record":
    """A script's times and keys come from playing it, so only this path loads the bench."""
    from lc758xx.sim.bench.bench import Bench
    from lc758xx.sim.bench.run import Run
    from lc758xx.sim.traffic.load import load_traffic

    run = Run(Bench(part, "model"), "model")
    run.play(load_traffic(file, part, channels, run.note, hints=hints, deglitch=deglitch))
    return run.finish()


def _show(transfers: Iterable[Decoded], *, origin: int, as_json: bool, only_changes: bool) -> None:
    changes = Changes()
    _print(changes.among(transfers) if only_changes else transfers, origin=origin, as_json=as_json)
    if count := changes.repeats:
        tell_notes([f"--changes left out {counted(count, 'repeated transfer')}"])


def _print(transfers: Iterable[Decoded], *, origin: int, as_json: bool) -> None:
    """Print each transfer as it is decoded, since a capture may hold millions."""
    entries = (decoded.to_json(origin) for decoded in transfers)
    if as_json:
        sys.stdout.write("[")
        for count, entry in enumerate(entries):
            sys.stdout.write(("," if count else "") + "\n" + json.dumps(entry))
        sys.stdout.write("\n]\n")
    else:
        encoding = sys.stdout.encoding or "utf-8"
        for entry in entries:
            line = "{time:11.6f} s  {address:02X}H {bits:3} bits  {data:20}  {meaning}".format(
                **entry
            )
            sys.stdout.write(line.encode(encoding, "replace").decode(encoding) + "\n")
    sys.stdout.flush()
