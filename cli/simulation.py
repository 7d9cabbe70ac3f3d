"""The options and the output of every command that simulates: `run`, `firmware` and `demo`."""

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lc758xx.cli.options import choose_font, progress, tell, tell_notes
from lc758xx.cli.shots import print_shots_and_reads
from lc758xx.cli.verdict import conclude
from lc758xx.fonts import Font
from lc758xx.parts import Part, SegmentPart
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.bench.playback import play_script
from lc758xx.sim.bench.record import Record
from lc758xx.sim.bench.run import Run
from lc758xx.sim.engines import default_engine
from lc758xx.sim.signals import Change, Edges
from lc758xx.sim.traffic.script import Step
from lc758xx.support.files import check_outputs, replacing
from lc758xx.support.units import NS_PER_SECOND

if TYPE_CHECKING:
    from lc758xx.sim.views.pictures.panel import Panel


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
PanelOption = Annotated[
    Path | None, typer.Option("--panel", metavar="SVG", help="Draw a segment driver's own glass.")
]


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user chose with the shared options."""

    engine: EngineChoice | None = None
    as_json: bool = False
    png: Path | None = None
    gif: Path | None = None
    vcd: Path | None = None
    html: Path | None = None
    panel: Path | None = None
    font: Path | None = None
    strict: bool = False
    cl_idle: ClockIdleChoice = ClockIdleChoice.low

    def check_outputs(self, inputs: Iterable[Path] = (), *other_outputs: Path | None) -> None:
        outputs = self.png, self.gif, self.vcd, self.html, *other_outputs
        check_outputs(*outputs, inputs=[*inputs, self.panel, self.font])


def simulate(
    part: Part,
    choices: Choices,
    drive: Callable[[Run], None],
    *,
    source: str = "",
    example_glass: bool = False,
    keep_frames: bool = False,
    setup: Sequence[Step] = (),
) -> Record:
    """Call `drive` with a run on a fresh chip, then print and save all that was asked for.

    `source` names the input in a report. `example_glass` gives a segment driver 14-segment digits.
    `setup` is played before time 0.
    """
    choices.check_outputs()
    font, panel = choose_font(choices.font, part), _load_panel(part, choices.panel)
    render_digits = None
    if example_glass and isinstance(part, SegmentPart):
        from lc758xx.sim.views.pictures import fourteen_segment

        panel = fourteen_segment.example_panel(part)
        render_digits = partial(fourteen_segment.render_digits, part)
    engine = choices.engine or default_engine(lambda note: tell_notes([note]))

    with ExitStack() as files:
        with progress(f"Starting the {engine} engine", log_steps=True) as update:
            bench = _start_bench(part, str(engine), font, choices)
            if setup:
                play_script(bench, setup)
                bench.restart_time()
            bench.watch(_Progress(update))
            report = choices.html is not None
            run = Run(
                bench,
                str(engine),
                keep_transfers=report,
                keep_frames=keep_frames or report or choices.gif is not None,
                keep_tracks=report,
            )
            if choices.vcd:
                from lc758xx.sim.views.waves import WaveWriter

                draft = files.enter_context(replacing(choices.vcd))
                waves = WaveWriter(bench, files.enter_context(draft.open("w", encoding="ascii")))
                files.callback(waves.close)
            drive(run)
            record = run.finish()

    if choices.png or choices.gif:
        from lc758xx.sim.views.pictures import image

        width = record.digit_width
        if choices.png:
            pixels = record.shots[-1].pixels
            image.save_png(choices.png, part, pixels, panel=panel, digit_width=width)
        if choices.gif:
            with progress("Drawing the animation"):
                image.save_gif(choices.gif, part, record.frames, panel=panel, digit_width=width)
    if choices.html:
        from lc758xx.boards.circuit.stages.direct import example_circuit
        from lc758xx.sim.views.report import write_report

        with progress("Working out the report's waveforms"):
            write_report(choices.html, record, example_circuit, source=source, panel=panel)

    if choices.as_json:
        print(json.dumps(record.to_json(), indent=1), flush=True)
    else:
        print_shots_and_reads(record, render_digits)
    tell_notes(record.notes)
    conclude(record.warnings, strict=choices.strict, origin=record.origin, line_at=record.line_at)
    return record


def _load_panel(part: Part, path: Path | None) -> "Panel | None":
    if path is None:
        return None
    from lc758xx.sim.views.pictures.panel import load_panel

    panel = load_panel(path, part)
    if panel.removed:
        tell_notes([f"left out of the panel: {', '.join(panel.removed)}"])
    return panel


def _start_bench(part: Part, engine: str, font: Font | None, choices: Choices) -> Bench:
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
