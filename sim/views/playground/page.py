"""Saves the playground of one part."""

from base64 import b64encode
from pathlib import Path

from lc758xx.fonts import Font
from lc758xx.parts import Part, SegmentPart
from lc758xx.sim.engines.webassembly import compile_to_webassembly
from lc758xx.sim.text.panel import Panel
from lc758xx.sim.text.panel_file import example_panel
from lc758xx.sim.text.reader import Reader
from lc758xx.sim.views.pictures.drawing import Drawing, load_drawing
from lc758xx.sim.views.playground.content import content
from lc758xx.sim.views.web.assembly import assemble
from lc758xx.support.files import replacing

_SCRIPTS = (
    *("gateware", "script", "bench", "ideal_glass", "reading", "forms", "host"),  # The bench.
    *("session", "display", "text", "compose", "cgram", "editor", "traffic", "keys", "clock"),
    *("why", "steady", "main"),
)


def write_playground(
    path: Path,
    part: Part,
    font: Font | None = None,
    panel: Panel | None = None,
    drawing: Drawing | None = None,
) -> None:
    """A segment driver gets `panel` and its `drawing`, or else the example glass."""
    if isinstance(part, SegmentPart) and panel is None:
        panel = example_panel()
        drawing = load_drawing(panel, part)
    with replacing(path) as draft:
        module = b64encode(compile_to_webassembly(part, font)).decode()
        data = content(Reader(part, font, panel)) | {
            "module": module,
            "panel": drawing and drawing.svg,
        }
        title = f"{data['part']} playground"
        page = assemble(__package__, _SCRIPTS, title=title, data=data, webassembly=True)
        draft.write_text(page, encoding="utf-8", newline="\n")
