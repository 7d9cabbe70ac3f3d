"""Saves a recorded run as one page."""

from os import PathLike
from pathlib import Path

from lc758xx.sim.bench.record import Record
from lc758xx.sim.views.pictures.drawing import Drawing
from lc758xx.sim.views.report.content import content
from lc758xx.sim.views.report.pwm import CircuitFor
from lc758xx.sim.views.web.assembly import assemble
from lc758xx.support.files import write_text

_SCRIPTS = (
    *("state", "display", "events", "details", "wires", "timeline", "time_box", "waves", "keys"),
    "main",
)


def write_report(
    path: str | PathLike[str],
    record: Record,
    circuit_for: CircuitFor,
    *,
    source: str = "",
    drawing: Drawing | None = None,
) -> None:
    """Save a run that kept its transfers, frames and tracks.

    `circuit_for` gives the circuit whose waveforms are shown, and `source` names the run's input.
    """
    data = content(record, circuit_for)
    # A file's name can hold bytes that are no text in any encoding.
    source = source.encode(errors="replace").decode()
    data |= {"source": source, "panel": drawing and drawing.svg}
    page = assemble(__package__, _SCRIPTS, title=f"{data['part']}: {source}", data=data)
    write_text(Path(path), page)
