"""Opens a file of traffic, which may be a script or a capture."""

from collections.abc import Callable, Mapping
from pathlib import Path

from lc758xx.parts import InputError, Part
from lc758xx.sim.traffic.captures.capture import Capture, open_capture
from lc758xx.sim.traffic.captures.formats import open_source
from lc758xx.sim.traffic.captures.source import NO_HINTS, Hints
from lc758xx.sim.traffic.script import Step, load_script


def is_capture(path: Path, hints: Hints = NO_HINTS) -> bool:
    return open_source(path, hints) is not None


def load_traffic(
    path: Path,
    part: Part,
    channels: Mapping[str, str],
    tell: Callable[[str], None],
    *,
    hints: Hints = NO_HINTS,
    deglitch: int = 0,
) -> Capture | list[Step]:
    """Read and check a script or a capture, whichever the file holds. `tell` gets the notes."""
    if capture := open_capture(path, part, channels, hints=hints, deglitch=deglitch):
        for note in capture.notes:
            tell(note)
        return capture
    steps = load_script(path, part, tell)
    if channels:
        raise InputError("--map chooses a capture's channels, but this is a script", file=path)
    if deglitch:
        raise InputError("--deglitch filters a capture, but this is a script", file=path)
    return steps
