"""`lc758xx walk`: a script that lights a segment driver's display bits one at a time."""

from pathlib import Path
from typing import Annotated

import typer

from lc758xx.cli.options import PartOption, choose_part, tell
from lc758xx.cli.reading import DeglitchOption, MapOption, ThresholdOption, TimeUnitOption
from lc758xx.cli.setup_options import StepOption, parse_step, read_setup
from lc758xx.sim.traffic.script import format_script
from lc758xx.sim.traffic.walk import plan_walk
from lc758xx.support.files import check_outputs, write_text


def walk(
    part: PartOption,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="By default, standard output."),
    ] = None,
    duty: Annotated[
        int | None, typer.Option(metavar="N", help="The number of COM lines; by default all.")
    ] = None,
    setup: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A script or capture whose duty, bias and ports are to be kept."
        ),
    ] = None,
    step: StepOption = None,
    channel_map: MapOption = "",
    time_unit: TimeUnitOption = None,
    threshold: ThresholdOption = None,
    deglitch: DeglitchOption = None,
) -> None:
    """Write a script that lights a segment driver's display bits one at a time."""
    chip = choose_part(part)
    check_outputs(output, inputs=[part, setup])
    host_setup = read_setup(setup, chip, channel_map, time_unit, threshold, deglitch)
    plan = plan_walk(chip, step_ns=parse_step(step), duty=duty, setup=host_setup)
    count = sum(mask.bit_count() for _, mask in plan.transfers)
    title = f"# {chip.name}: {count} display bits at 1/{plan.duty} duty, one at a time.\n"
    script = title + format_script(plan.steps())
    if output:
        write_text(output, script)
        tell(f"wrote {output}")
    else:
        print(script, end="")
