"""`lc758xx run`: play a script or a capture on a simulated chip."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from lc758xx.cli.expectations import Expectations, ExpectOption, GoldenOption, JunitOption
from lc758xx.cli.options import (
    FontOption,
    JsonOption,
    PanelOption,
    PartOption,
    choose_part,
    progress,
    tell_notes,
)
from lc758xx.cli.quantities import Quantity
from lc758xx.cli.reading import (
    DeglitchOption,
    FileArgument,
    MapOption,
    ThresholdOption,
    TimeUnitOption,
    parse_deglitch,
    parse_hints,
)
from lc758xx.cli.screen_options import (
    BackgroundOption,
    BrightnessOption,
    CoarseOption,
    ColourOption,
    RotateOption,
    ScreenOption,
    choose_screen,
)
from lc758xx.cli.simulation import (
    Choices,
    ClockIdleChoice,
    ClockIdleOption,
    EngineOption,
    GifOption,
    HtmlOption,
    PngOption,
    VcdOption,
    simulate,
    since_start,
)
from lc758xx.cli.verdict import StrictOption, tell_warnings
from lc758xx.parts import Part
from lc758xx.sim.bench.run import Run
from lc758xx.sim.traffic.captures.capture import Capture
from lc758xx.sim.traffic.captures.channels import parse_map
from lc758xx.sim.traffic.load import is_capture, load_traffic
from lc758xx.sim.traffic.script import Step
from lc758xx.sim.traffic.setup import load_setup
from lc758xx.support.errors import InputError
from lc758xx.support.units import TIME_UNITS

#: A capture's times are negative before its trigger.
_MOMENT = Quantity(TIME_UNITS, signed=True)

SetupOption = Annotated[
    Path | None,
    typer.Option(
        "--setup", metavar="FILE", help="A script or a capture with the set-up that FILE missed."
    ),
]
ShowOption = Annotated[
    list[str] | None,
    typer.Option(
        "--show", metavar="TIME", help="Take a shot of the glass, as at 1.5s. Repeatable."
    ),
]
ChangesOption = Annotated[
    bool, typer.Option("--changes", help="List each change of the text, in place of the shots.")
]


def run(
    file: FileArgument,
    part: PartOption,
    engine: EngineOption = None,
    as_json: JsonOption = False,
    png: PngOption = None,
    gif: GifOption = None,
    vcd: VcdOption = None,
    html: HtmlOption = None,
    panel: PanelOption = None,
    font: FontOption = None,
    strict: StrictOption = False,
    cl_idle: ClockIdleOption = ClockIdleChoice.low,
    channel_map: MapOption = "",
    time_unit: TimeUnitOption = None,
    threshold: ThresholdOption = None,
    setup: SetupOption = None,
    shows: ShowOption = None,
    deglitch: DeglitchOption = None,
    changes: ChangesOption = False,
    expect: ExpectOption = None,
    golden: GoldenOption = None,
    junit: JunitOption = None,
    screen: ScreenOption = None,
    rotate: RotateOption = None,
    brightness: BrightnessOption = None,
    colour: ColourOption = None,
    background: BackgroundOption = None,
    coarse: CoarseOption = None,
) -> None:
    """Play a script or a capture, show the glass, and say what is wrong with the traffic."""
    chip = choose_part(part)
    choices = Choices(
        engine=engine,
        as_json=as_json,
        png=png,
        gif=gif,
        vcd=vcd,
        html=html,
        panel=panel,
        font=font,
        strict=strict,
        expectations=Expectations(golden=golden, junit=junit),
        cl_idle=cl_idle,
        list_changes=changes,
        screen=choose_screen(
            screen,
            rotation=rotate,
            brightness=brightness,
            colour=colour,
            background=background,
            coarseness=coarse,
        ),
    )
    choices.check_outputs([file, Path(part), *filter(None, [setup])])
    channels, hints = parse_map(channel_map), parse_hints(time_unit, threshold)
    longest = parse_deglitch(deglitch)
    moments = {round(_MOMENT.read(text, "--show")) for text in shows or ()}
    notes: list[str] = []
    with progress("Reading the input"):
        # --deglitch filters whichever of the two files are captures.
        for_setup = longest and setup and not is_capture(file, hints) and is_capture(setup)
        filtered = 0 if for_setup else longest
        traffic = load_traffic(file, chip, channels, notes.append, hints=hints, deglitch=filtered)
        steps = _load_setup(setup, chip, channels, longest, notes.append) if setup else []
    tell_notes(notes)
    times = [since_start(moment, traffic, "--show") for moment in moments]
    expectations = choices.expectations.at(expect, lambda t: since_start(t, traffic, "--expect"))
    choices = replace(choices, expectations=expectations)

    def drive(run: Run) -> None:
        for time in times:
            run.show_at(time)
        run.play(traffic)

    script = [] if isinstance(traffic, Capture) else traffic
    simulate(chip, choices, drive, source=file.name, setup=steps, script=script)


def _load_setup(
    path: Path, part: Part, channels: Mapping[str, str], deglitch: int, tell: Callable[[str], None]
) -> list[Step]:
    """--map is meant for FILE. It is tried on the set-up only if that cannot be read without."""
    notes: list[str] = []
    load = partial(load_setup, path, part, tell=notes.append, deglitch=deglitch, warn=tell_warnings)
    try:
        setup = load({})
    except InputError as unmapped:
        notes.clear()
        if not channels:
            raise
        try:
            setup = load(channels)
        except InputError:
            raise unmapped from None
    for note in notes:
        tell(f"--setup: {note}")
    return setup.steps
