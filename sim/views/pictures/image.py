"""The glass as a PNG picture or a GIF animation."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import pairwise
from os import PathLike
from pathlib import Path

from PIL import Image

from lc758xx.parts import Part
from lc758xx.parts.dot_matrix import GLYPH_WIDTH
from lc758xx.sim.signals import Pixels
from lc758xx.sim.views.pictures.layout import lay_out
from lc758xx.sim.views.pictures.lcd import BEZEL, Sheet, light_up
from lc758xx.sim.views.pictures.panel import Panel
from lc758xx.support.files import replacing

_Timed = tuple[float, Pixels]

# In seconds. Browsers slow down any GIF frame that is shorter than the first of these.
_SHORTEST_HOLD = 0.02
_LONGEST_HOLD = 5.0
_FINAL_HOLD = 1.5
#: A run whose pictures all pass within this time is too quick to follow, so each gets a fixed hold.
_SHORT_RUN, _SLIDE_HOLD = 1.0, 0.4
_MAX_FRAMES = 1000


def draw(
    part: Part, pixels: Pixels, *, panel: Panel | None = None, digit_width: int = GLYPH_WIDTH
) -> Image.Image:
    if panel:
        return light_up(panel.draw(pixels))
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


def save_png(
    path: str | PathLike[str],
    part: Part,
    pixels: Pixels,
    *,
    panel: Panel | None = None,
    digit_width: int = GLYPH_WIDTH,
) -> None:
    """Save one picture. `digit_width` is 6 for an LC75810's glass in its 6-dot mode."""
    with replacing(Path(path)) as draft:
        draw(part, pixels, panel=panel, digit_width=digit_width).save(draft, "PNG")


def save_gif(
    path: str | PathLike[str],
    part: Part,
    frames: Iterable[_Timed],
    *,
    panel: Panel | None = None,
    digit_width: int = GLYPH_WIDTH,
) -> None:
    """Save a film's frames as a looping animation."""
    holds = _holds(_without_tearing(list(frames), part.longest_frame_ticks / part.oscillator_hz))

    def picture(pixels: Pixels) -> Image.Image:
        return draw(part, pixels, panel=panel, digit_width=digit_width)

    # The duty can change during a run, and the picture's size with it.
    sizes = [picture(pixels).size for pixels in {len(p): p for _, p in holds}.values()]
    size = max(width for width, _ in sizes), max(height for _, height in sizes)

    def framed(pixels: Pixels) -> Image.Image:
        canvas = Image.new("RGB", size, BEZEL)
        canvas.paste(picture(pixels))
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


def _without_tearing(frames: list[_Timed], frame_seconds: float) -> list[_Timed]:
    """Drop the frames in which only some rows of a new picture have been scanned."""
    if not frames:
        raise ValueError("an animation needs at least one frame")
    kept = frames[:1]
    for (time, pixels), (until, following) in pairwise(frames[1:]):
        rows = zip(kept[-1][1], pixels, following, strict=False)
        if until - time > 1.5 * frame_seconds or any(row not in (a, b) for a, row, b in rows):
            kept.append((time, pixels))
    kept += frames[1:][-1:]
    # Viewers that do not animate show the first frame, so it should not be the blank at power-on.
    while len(kept) > 1 and "1" not in "".join(kept[0][1]):
        del kept[0]
    return kept


def _holds(frames: list[_Timed]) -> list[_Timed]:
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
