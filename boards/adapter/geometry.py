"""Points, boxes, and the quarter turns that parts are placed at."""

from collections.abc import Iterable
from typing import NamedTuple

Point = tuple[float, float]

#: Parts and tracks lie on this grid. It is a quarter of a header's pitch, and nearly a TSSOP's.
GRID = 0.635


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, points: Iterable[Point]) -> "Box":
        xs, ys = zip(*points, strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys))

    @property
    def corners(self) -> tuple[Point, Point]:
        return (self.left, self.top), (self.right, self.bottom)

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def size(self) -> Point:
        return self.right - self.left, self.bottom - self.top

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)


class Pose(NamedTuple):
    """A position and an angle. The angle is in degrees, anticlockwise, and a multiple of 90."""

    x: float
    y: float
    angle: int = 0

    def point(self, x: float, y: float) -> Point:
        """Convert local coordinates to the board's."""
        for _ in range(self.angle // 90 % 4):
            x, y = y, -x
        return round(self.x + x, 6), round(self.y + y, 6)

    def pose(self, x: float, y: float, angle: int = 0) -> "Pose":
        return Pose(*self.point(x, y), (self.angle + angle) % 360)

    def box(self, box: Box) -> Box:
        return Box.around(self.point(*corner) for corner in box.corners)


def snapped(length: float) -> float:
    return round(length / GRID) * GRID
