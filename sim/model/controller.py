"""The register-level model of any part. It works alone too, and never imports numpy."""

from lc758xx.fonts import Font
from lc758xx.parts import DotMatrixPart, Part, SegmentPart
from lc758xx.sim.model.base import Controller, DdSet
from lc758xx.sim.model.outcome import BitField, Outcome, Update

__all__ = ["BitField", "Controller", "DdSet", "Outcome", "Update", "create_controller"]


def create_controller(part: Part, font: Font | None = None) -> Controller:
    """A controller in its power-on state. The default font is loaded for the first picture."""
    # Only the family in use is imported, which shortens a command's start-up.
    if isinstance(part, SegmentPart):
        from lc758xx.sim.model.segment_driver import SegmentController

        return SegmentController(part)
    if isinstance(part, DotMatrixPart):
        from lc758xx.sim.model.scrolling import ScrollingController
        from lc758xx.sim.model.shifting import ShiftingController

        return ScrollingController(part, font) if part.scrolls else ShiftingController(part, font)
    raise TypeError(f"there is no model of {part!r}")
