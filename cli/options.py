"""Options and messages that several commands share."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lc758xx.cli import terminal
from lc758xx.parts import Part, get_part
from lc758xx.parts.catalogue import is_shipped, read_marking
from lc758xx.support.steps import following_steps
from lc758xx.support.text import escaped

if TYPE_CHECKING:
    from lc758xx.fonts import Font
    from lc758xx.sim.text.panel import Panel
    from lc758xx.sim.views.pictures.drawing import Drawing

PartOption = Annotated[
    str, typer.Option("--part", metavar="PART", help="A part's name, or the path of a part file.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
FontOption = Annotated[
    Path | None, typer.Option("--font", metavar="BDF", help="Replace the character ROM.")
]
PanelOption = Annotated[
    str | None,
    typer.Option(
        "--panel",
        metavar="FILE|NAME",
        help="A segment driver's glass: a panel file, an SVG drawing, or a name like car-stereo.",
    ),
]


def tell(message: str) -> None:
    """Print to standard error, so that standard output holds only results."""
    # Under a spinner Rich replaces the guarded stream, so the text is escaped here too.
    print(escaped(message), file=sys.stderr)


def tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        tell(f"note: {note}")


def choose_part(name: str) -> Part:
    """Look the part up, and say what about it is unconfirmed."""
    part = get_part(name)
    if is_shipped(part) and (marking := read_marking(name)) and marking.other_name:
        tell(
            f"note: the {marking.other_name} is taken as the {part.name.upper()}; "
            "check pin numbers and ratings in its own datasheet"
        )
    if part.notice:
        tell(f"note: {part.notice}")
    return part


def choose_font(path: Path | None, part: Part | None = None) -> "Font | None":
    """Load the user's font if there is one, and say which of its glyphs were left out."""
    if path is None:
        return None
    from lc758xx.fonts import load_bdf
    from lc758xx.fonts.font import check_has_rom

    font = load_bdf(path, lambda note: tell(f"note: {note}"))
    if part:
        check_has_rom(part)
    return font


def choose_drawing(panel: "Panel", part: Part) -> "Drawing":
    """Load or make the panel's drawing, and say what was left out of it."""
    from lc758xx.sim.views.pictures.drawing import load_drawing

    drawing = load_drawing(panel, part)
    tell_notes(drawing.notes)
    return drawing


@contextmanager
def progress(activity: str, *, log_steps: bool = False) -> Iterator[Callable[[str], None]]:
    """Show a spinner and the time taken during long work. The yielded function changes its text.

    Each `begin_step` adds to the text. Without a terminal, `log_steps` prints them as notes.
    """
    if not terminal.is_terminal(stderr=True):  # Nothing would show, so rich need not be loaded.
        with following_steps(lambda step: tell(f"note: {step}") if log_steps else None):
            yield lambda text: None
        return
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=terminal.console(stderr=True), transient=True) as display:
        task = display.add_task(activity, total=None)

        def update(text: str) -> None:
            display.update(task, description=text)

        with following_steps(lambda step: update(f"{activity}, {step}")):
            yield update
