"""Boxes and arrows, in the style that the architecture's figures share."""

from pathlib import Path
from typing import Any

import schemdraw
from schemdraw import flow

Point = tuple[float, float]

_HEIGHT = 1.3
_SIDES = {
    "E": (1, 0),
    "W": (-1, 0),
    "N": (0, 1),
    "S": (0, -1),
    "NW": (-1, 0.7),
    "SW": (-1, -0.7),
    "SE": (1, -0.7),
}


class Diagram:
    def __init__(self, *, box_width: float) -> None:
        self._width = box_width
        self._places: dict[str, Point] = {}
        self._drawing = schemdraw.Drawing(canvas="svg", show=False)
        self._drawing.config(
            font="Helvetica, Arial, sans-serif", fontsize=11, lw=1.4, bgcolor="white", margin=0.4
        )
        self.add = self._drawing.add

    def text(self, x: float, y: float, words: str, **style: Any) -> None:
        label = schemdraw.elements.Label().at((x - 0.1, y - 0.1)).theta(0)  # It adds these back.
        self.add(label.label(words, valign="center", ofst=0, **style))

    def box(self, name: str, x: float, y: float, title: str, job: str) -> None:
        self._places[name] = x, y
        shape = flow.Box(w=self._width, h=_HEIGHT).at((x, y)).anchor("center").theta(0)
        self.add(shape.fill("#e9efdc"))
        self.text(x, y + 0.25, title, fontsize=12)
        self.text(x, y - 0.25, job, fontsize=10, color="#555")

    def side(self, box: str, which: str) -> Point:
        (x, y), (across, up) = self._places[box], _SIDES[which]
        return x + across * self._width / 2, y + up * _HEIGHT / 2

    def arrow(self, start: Point, end: Point, words: str, *, both_ways: bool = False) -> None:
        (x, y), (to_x, to_y) = start, end
        self.add(flow.Arrow(double=both_ways).at(start).to(end))
        if y == to_y:
            self.text((x + to_x) / 2, y + 0.3, words, fontsize=9)
        else:
            self.text((x + to_x) / 2 + 0.3, (y + to_y) / 2, words, fontsize=9, halign="left")

    def save(self, path: Path) -> None:
        path.write_bytes(self._drawing.get_imagedata("svg"))
