"""The options and the output of every command that simulates: `run`, `firmware` and `demo`."""

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lc758xx.cli.expectations import Expectations, print_verdicts
from lc758xx.cli.options import choose_drawing, choose_font, progress, tell, tell_notes
from lc758xx.cli.shots import print_shots_and_reads, print_text_changes, text_changes_as_json
from lc758xx.cli.verdict import conclude
from lc758xx.parts import Part, SegmentPart
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.bench.playback import play_script
from lc758xx.sim.bench.record import Record
from lc758xx.sim.bench.run import Run
from lc758xx.sim.engines import default_engine
from lc758xx.sim.signals import Change, Edges
from lc758xx.sim.text.panel_file import example_panel, load_panel
from lc758xx.sim.text.reader import NEEDS_PANEL, Reader
from lc758xx.sim.traffic.captures.capture import Capture
from lc758xx.sim.traffic.script import Step
from lc758xx.support.errors import InputError
from lc758xx.support.files import check_outputs, replacing
from lc758xx.support.units import LONGEST_HOURS, LONGEST_NS, NS_PER_SECOND, seconds

if TYPE_CHECKING:
    from lc758xx.sim.views.pictures.drawing import Drawing
    from lc758xx.sim.views.pictures.screen import ScreenChoice


class EngineChoice(StrEnum):
    model = "model"
    amaranth = "amaranth"
    compiled = "compiled"


class ClockIdleChoice(StrEnum):
    low = "low"
    high = "high"


def _file(flag: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(flag, metavar="FILE", help=help)


EngineOption = Annotated[
    EngineChoice | None,
    typer.Option(
        "--engine",
        case_sensitive=False,
        help="The golden model, or the gateware. Default: compiled, if there is a C++ compiler.",
    ),
]
ClockIdleOption = Annotated[
    ClockIdleChoice,
    typer.Option("--cl-idle", case_sensitive=False, help="The level at which a script rests CL."),
]
PngOption = Annotated[Path | None, _file("--png", "Save the last shot as a picture.")]
GifOption = Annotated[Path | None, _file("--gif", "Save the whole run as an animation.")]
VcdOption = Annotated[Path | None, _file("--vcd", "Save the bus and every output as waveforms.")]
HtmlOption = Annotated[Path | None, _file("--html", "Save an interactive report.")]


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user chose with the shared options."""

    engine: EngineChoice | None = None
    as_json: bool = False
    png: Path | None = None
    gif: Path | None = None
    vcd: Path | None = None
    html: Path | None = None
    panel: str | None = None
    font: Path | None = None
    strict: bool = False
    expectations: Expectations = field(default_factory=Expectations)
    list_changes: bool = False
    screen: "ScreenChoice | None" = None
    cl_idle: ClockIdleChoice = ClockIdleChoice.low

    def check_outputs(self, inputs: Iterable[Path] = (), *other_outputs: Path | None) -> None:
        outputs = self.png, self.gif, self.vcd, self.html, self.expectations.junit, *other_outputs
        check_outputs(*outputs, inputs=[*inputs, self.panel, self.font, self.expectations.golden])


def simulate(
    part: Part,
    choices: Choices,
    drive: Callable[[Run], None],
    *,
    source: str = "",
    example_glass: bool = False,
    keep_frames: bool = False,
    setup: Sequence[Step] = (),
    script: Sequence[Step] = (),
) -> Record:
    """Call `drive` with a run on a fresh chip, then print and save all that was asked for.

    `source` names the input in a report. `example_glass` gives a segment driver 14-segment digits.
    `setup` is played before time 0. `script` has the steps that `drive` plays, if it plays any.
    """
    choices.check_outputs()
    panel = None if choices.panel is None else load_panel(choices.panel, part)
    if example_glass and isinstance(part, SegmentPart):
        panel = example_panel()
    reader, drawing = Reader(part, choose_font(choices.font, part), panel), None
    if panel and (panel.drawing or choices.png or choices.gif or choices.html):
        drawing = choose_drawing(panel, part)
    if choices.screen and not (choices.png or choices.gif):
        raise InputError("--screen chooses what --png and --gif show; give one of those too")
    if choices.list_changes and not reader.has_text:
        raise InputError(f"--changes: {NEEDS_PANEL}; give one with --panel")
    expectations = choices.expectations
    judge = expectations.prepare(reader, script, source)
    engine = choices.engine or default_engine(lambda note: tell_notes([note]))

    with ExitStack() as files:
        with progress(f"Starting the {engine} engine", log_steps=True) as update:
            bench = _start_bench(reader, str(engine), choices)
            if setup:
                play_script(bench, setup)
                bench.restart_time()
            bench.watch(_Progress(update))
            report = choices.html is not None
            run = Run(
                bench,
                str(engine),
                keep_transfers=report,
                keep_frames=keep_frames or report or choices.list_changes or bool(choices.gif),
                keep_tracks=report,
            )
            if choices.vcd:
                from lc758xx.sim.views.waves import WaveWriter

                draft = files.enter_context(replacing(choices.vcd))
                waves = WaveWriter(bench, files.enter_context(draft.open("w", encoding="ascii")))
            for time, expect in expectations.timed:
                run.show_at(time, expect)
            drive(run)
            record = run.finish()
            if choices.vcd:
                waves.close()

    if choices.png or choices.gif:
        _save_pictures(record, choices, drawing)
    if choices.html:
        from lc758xx.boards.circuit.stages.direct import example_circuit
        from lc758xx.sim.views.report import write_report

        with progress("Working out the report's waveforms"):
            write_report(choices.html, record, example_circuit, source=source, drawing=drawing)

    verdicts = judge(record)
    if expectations.junit:
        from lc758xx.sim.views.junit import write_junit

        write_junit(expectations.junit, record, verdicts, source=source, strict=choices.strict)

    if choices.as_json:
        data = record.to_json() | {"expectations": [v.to_json(record.origin) for v in verdicts]}
        data |= {"changes": text_changes_as_json(record)} if choices.list_changes else {}
        print(json.dumps(data, indent=1), flush=True)
    elif choices.list_changes:
        print_text_changes(record)
    else:
        print_shots_and_reads(record)
    tell_notes(record.notes)
    print_verdicts(verdicts, record.origin)
    conclude(record.warnings, strict=choices.strict, origin=record.origin, line_at=record.line_at)
    if not all(verdict.passed for verdict in verdicts):
        raise typer.Exit(1)
    return record


def _save_pictures(record: Record, choices: Choices, drawing: "Drawing | None") -> None:
    from lc758xx.sim.views.pictures import image

    part, last = record.part, record.shots[-1]
    paint: image.Painter = partial(image.draw, part, drawing=drawing, digit_width=last.digit_width)
    if choices.screen:
        from lc758xx.sim.views.pictures.screen import preview

        choice = replace(choices.screen, panel=choices.panel, digit_width=last.digit_width)
        drive, notes = choice.make_drive(part, len(last.pixels))
        tell_notes(note for note in notes if not drawing or note not in drawing.notes)
        paint = partial(preview, drive)
    if choices.png:
        image.save_png(choices.png, last.pixels, paint)
    if choices.gif:
        with progress("Drawing the animation"):
            image.save_gif(choices.gif, part, record.frames, paint)


def since_start(moment: int, traffic: Capture | Sequence[Step], flag: str) -> int:
    """A time on the file's own scale, as nanoseconds from the start of the run."""
    origin = traffic.origin if isinstance(traffic, Capture) else 0
    if moment < origin:
        raise InputError(
            f"{flag}: {seconds(0, moment):g} s is before the start, at {seconds(0, origin):g} s"
        )
    if moment - origin > LONGEST_NS:
        raise InputError(f"{flag}: that is over the limit of {LONGEST_HOURS} hours from the start")
    return moment - origin


def _start_bench(reader: Reader, engine: str, choices: Choices) -> Bench:
    part, font = reader.part, reader.font
    if engine == "compiled":
        from lc758xx.sim.engines.compiled import find_compiler, is_cached

        if find_compiler() and not is_cached(part, font):
            tell(
                f"note: compiling the {part.name.upper()}'s gateware, which can take a minute or "
                "two; later runs start at once"
            )
    return Bench(
        part,
        engine,
        font=font,
        panel=reader.panel,
        cl_idle="high" if choices.cl_idle is ClockIdleChoice.high else "low",
        trace_ports=choices.vcd is not None,
    )


class _Progress:
    needs_every_frame = False

    def __init__(self, update: Callable[[str], None]) -> None:
        self._update, self._due = update, 0

    def observe(self, edges: Edges, changes: list[Change], until: int) -> None:
        if until >= self._due:
            self._update(f"Simulating: {until / NS_PER_SECOND:.2f} s")
            self._due = until + NS_PER_SECOND // 100
