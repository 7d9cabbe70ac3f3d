"""The glass as a PNG picture or a GIF animation."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from os import PathLike
from pathlib import Path

from PIL import Image
from PIL.PngImagePlugin import PngInfo

from lc758xx.parts import Part
from lc758xx.parts.dot_matrix import GLYPH_WIDTH
from lc758xx.sim.bench.film import FilmFrame, without_tearing
from lc758xx.sim.signals import Pixels
from lc758xx.sim.views.pictures.drawing import Drawing
from lc758xx.sim.views.pictures.layout import lay_out
from lc758xx.sim.views.pictures.lcd import BEZEL, Sheet, light_up
from lc758xx.sim.views.pictures.stored import DOTS_KEY
from lc758xx.support.files import replacing

_Timed = tuple[float, Pixels]

# In seconds. Browsers slow down any GIF frame that is shorter than the first of these.
_SHORTEST_HOLD = 0.02
_LONGEST_HOLD = 5.0
_FINAL_HOLD = 1.5
#: A run whose pictures all pass within this time is too quick to follow, so each gets a fixed hold.
_SHORT_RUN, _SLIDE_HOLD = 1.0, 0.4
_MAX_FRAMES = 1000


#: Draws one picture, as `draw` does once it has its other arguments.
Painter = Callable[[Pixels], Image.Image]


def draw(
    part: Part, pixels: Pixels, *, drawing: Drawing | None = None, digit_width: int = GLYPH_WIDTH
) -> Image.Image:
    if drawing:
        return light_up(drawing.draw(pixels))
    layout = lay_out(part, len(pixels), digit_width)
    sheet = Sheet(layout.width, layout.height)
    for row, column, x, y, width, height, name in layout.dots:
        lit = pixels[row][column] == "1"
        sheet.dot(x, y, width, height, lit=lit)
        if name:
            sheet.label(x + width // 2, y + height // 2, name, strength=0 if lit else 0.5)
    for label in layout.labels:
        sheet.label(*label)
    return light_up(sheet.drawing())


def save_png(path: str | PathLike[str], pixels: Pixels, paint: Painter) -> None:
    info = PngInfo()
    info.add_text(DOTS_KEY, " ".join(pixels))
    with replacing(Path(path)) as draft:
        paint(pixels).save(draft, "PNG", pnginfo=info)


def save_gif(
    path: str | PathLike[str], part: Part, frames: Iterable[_Timed], paint: Painter
) -> None:
    """Save a film's frames as a looping animation."""
    if not (kept := without_tearing([FilmFrame(*frame) for frame in frames], part)):
        raise ValueError("an animation needs at least one frame")
    # Viewers that do not animate show the first frame, so it should not be the blank at power-on.
    while len(kept) > 1 and "1" not in "".join(kept[0].pixels):
        del kept[0]
    holds = _holds(kept)

    # The duty can change during a run, and the picture's size with it.
    sizes = [paint(pixels).size for pixels in {len(p): p for _, p in holds}.values()]
    size = max(width for width, _ in sizes), max(height for _, height in sizes)

    def framed(pixels: Pixels) -> Image.Image:
        canvas = Image.new("RGB", size, BEZEL)
        canvas.paste(paint(pixels))
        return canvas

    # One palette for all frames keeps the backlight from flickering, and the file small.
    fullest = max((pixels for _, pixels in holds), key=lambda pixels: "".join(pixels).count("1"))
    palette = framed(fullest).quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=1)
    images = (
        framed(pixels).quantize(palette=palette, dither=Image.Dither.NONE) for _, pixels in holds
    )
    with replacing(Path(path)) as draft:
        next(images).save(
            draft,
            "GIF",
            save_all=True,
            append_images=images,
            duration=[round(hold * 100) * 10 for hold, _ in holds],
            loop=0,
        )


def _holds(frames: Sequence[_Timed]) -> list[_Timed]:
    """The pictures to show, each with how long to show it."""
    times = [time - frames[0][0] for time, _ in frames]
    if times[-1] < _SHORT_RUN:
        holds = [(_SLIDE_HOLD, pixels) for _, pixels in frames[:-1]]
        return [*holds, (_FINAL_HOLD, frames[-1][1])]
    step = _SHORTEST_HOLD
    while len(ticks := sorted({-(-time // step) for time in times})) > _MAX_FRAMES:
        step *= 2
    holds = [
        (
            min((end - tick) * step, _LONGEST_HOLD),
            frames[bisect_right(times, tick * step + 1e-9) - 1][1],
        )
        for tick, end in pairwise(ticks)
    ]
    return [*holds, (_FINAL_HOLD, frames[-1][1])]
