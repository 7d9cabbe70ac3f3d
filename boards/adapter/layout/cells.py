"""Groups small parts into cells, and finds a free place for each cell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import ceil, floor

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lc758xx.boards.adapter.geometry import GRID, Box, Point, Pose, snapped
from lc758xx.boards.adapter.kicad.library import Library
from lc758xx.boards.adapter.layout.pcb import Layout, Placed, Text, text_width
from lc758xx.boards.circuit.netlist import Component
from lc758xx.boards.circuit.passives import DECOUPLING

_MAX_STACKED = 3


class DoesNotFit(Exception):
    """The parts or the tracks do not fit. A larger board may do."""


@dataclass
class Cell:
    """Parts and lettering that keep their places relative to each other."""

    parts: list[Placed]
    #: The room that it needs on each side, for its vias and tracks.
    margin: float
    texts: list[Text] = field(default_factory=list)

    @property
    def extent(self) -> Box:
        points = [c for part in self.parts for c in part.pose.box(part.footprint.extent).corners]
        captions = [Text(p.component.reference, p.caption) for p in self.parts if p.caption]
        for text in (*self.texts, *captions):
            half, rise = text_width(text.text, text.height) / 2, text.height * 0.7
            points += Pose(*text.at, text.angle).box(Box(-half, -rise, half, rise)).corners
        return Box.around(points).grown(self.margin)


def cells_of(components: Sequence[Component], library: Library) -> Iterator[Cell]:
    """A cell for each chip with its capacitors, for each transistor, and for stacks of the rest."""
    chips: list[list[Component]] = []
    rest = []
    for component in components:
        if len(component.device.pins) > 2:
            chips.append([component])
        elif component.device is DECOUPLING:
            chips[-1].append(component)
        else:
            rest.append(component)
    yield from (_chip(chip, capacitors, library) for chip, *capacitors in chips)
    for start in range(0, len(rest), _MAX_STACKED):
        yield _stack(rest[start : start + _MAX_STACKED], library)


def _chip(chip: Component, capacitors: Sequence[Component], library: Library) -> Cell:
    footprint = library.footprint(chip.device.footprint)
    is_fine_pitch = len(footprint.pads) > 6
    # Half a step off the grid puts a TSSOP's pins on it, if each side has an even number.
    pose = Pose(0, GRID / 2 if is_fine_pitch and len(footprint.pads) % 4 == 0 else 0)
    body = pose.box(footprint.extent)
    parts = [Placed(chip, footprint, pose, (0, body.bottom + 0.75))]
    for capacitor in capacitors:
        pin = next(
            number
            for number, name in chip.device.pins.items()
            if name in ("VCC", "VLOGIC") and chip.nets[number] == capacitor.nets["1"]
        )
        x = snapped(footprint.centre_of(pin)[0])
        inwards = GRID if x < 0 else -GRID
        at = Pose(x + inwards, floor((body.top - 0.55) / GRID) * GRID, 0 if x < 0 else 180)
        parts.append(Placed(capacitor, library.footprint(capacitor.device.footprint), at))
    return Cell(parts, margin=0.6 if is_fine_pitch else 0.3)


def _stack(components: Sequence[Component], library: Library) -> Cell:
    parts, bottom = [], 0.0
    for component in components:
        footprint = library.footprint(component.device.footprint)
        y = ceil((bottom - footprint.extent.top) / GRID) * GRID
        parts.append(Placed(component, footprint, Pose(0, y)))
        bottom = y + footprint.extent.bottom + 0.5
    return Cell(parts, margin=0.45)


class Floor:
    """Tracks which squares of the grid are occupied."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        width, height = layout.outline.size
        self._taken = np.ones((round(height / GRID), round(width / GRID)), bool)
        self._taken[2:-2, 2:-2] = False

    @staticmethod
    def _squares(box: Box) -> tuple[int, int, int, int]:
        left, top, right, bottom = (round(side / GRID, 3) for side in box)
        return floor(left), floor(top), ceil(right), ceil(bottom)

    def reserve(self, box: Box) -> None:
        left, top, right, bottom = (max(side, 0) for side in self._squares(box))
        self._taken[top:bottom, left:right] = True

    def put(self, cell: Cell, at: Point) -> None:
        pose = Pose(*at)
        for part in cell.parts:
            caption = part.caption and pose.point(*part.caption)
            self._layout.parts.append(part._replace(pose=pose.pose(*part.pose), caption=caption))
        self._layout.texts += (text._replace(at=pose.point(*text.at)) for text in cell.texts)
        self.reserve(pose.box(cell.extent))

    def put_near(self, cell: Cell, goal: Point) -> None:
        left, top, right, bottom = self._squares(cell.extent)
        across = sliding_window_view(self._taken, right - left, axis=1).any(axis=-1)
        rows, columns = np.nonzero(~sliding_window_view(across, bottom - top, axis=0).any(axis=-1))
        if not len(rows):
            raise DoesNotFit
        # Integer distances, so that every machine breaks a tie in the same way.
        dx = 2 * columns + right - left - round(2 * goal[0] / GRID)
        dy = 2 * rows + bottom - top - round(2 * goal[1] / GRID)
        best = np.argmin(dx**2 + dy**2)
        self.put(cell, (int(columns[best] - left) * GRID, int(rows[best] - top) * GRID))
