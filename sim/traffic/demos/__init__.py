"""A short program for each part, as the steps of a script. Each `show` has a caption."""

from importlib.resources import files

from lc758xx.parts import DotMatrixPart, Part, SegmentPart
from lc758xx.sim.text.panel import Panel
from lc758xx.sim.text.panel_file import example_panel
from lc758xx.sim.traffic.demos.scrolling import scrolling_demo
from lc758xx.sim.traffic.demos.segments import segment_demo
from lc758xx.sim.traffic.script import Step, Wait, parse_script

__all__ = ["demo_steps"]


def demo_steps(part: Part, *, paced: bool = True, panel: Panel | None = None) -> list[Step]:
    """Unless `paced`, the waits that only give a viewer time to look are left out.

    A segment driver's text is spelled for `panel`, or else for the example glass.
    """
    if isinstance(part, SegmentPart):
        return segment_demo(part, panel or example_panel(), paced=paced)
    if isinstance(part, DotMatrixPart) and part.scrolls:
        steps = scrolling_demo(part)
    else:
        name = f"{part.name}.ccb"
        steps = parse_script((files(__name__) / name).read_text(encoding="utf-8"), part, file=name)
    return [step for step in steps if paced or not isinstance(step, Wait)]
