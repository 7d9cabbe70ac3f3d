from functools import partial

import pytest
from PIL import Image, ImageSequence

from lc758xx.parts import get_part
from lc758xx.sim.views.pictures import image as pictures
from lc758xx.sim.views.pictures.layout import lay_out
from lc758xx.support.errors import InputError

LC75818 = get_part("lc75818")


def save_png(path, part, pixels):
    pictures.save_png(path, pixels, partial(pictures.draw, part))


def save_gif(path, part, frames):
    pictures.save_gif(path, part, frames, partial(pictures.draw, part))


def dark_dots(image, part, duty):
    """The (row, column) of each dot that looks dark."""
    layout, grey = lay_out(part, duty), image.convert("L")
    border = (image.width - layout.width) // 2
    return {d[:2] for d in layout.dots if grey.getpixel((border + d.x + 1, border + d.y + 1)) < 90}


def column(number, duty=8):
    return ("0" * number + "1" + "0" * (79 - number),) * duty


def shown(path):
    """The lit columns and the duration of each frame of a GIF."""
    with Image.open(path) as gif:
        return [
            (sorted({c for _, c in dark_dots(frame, LC75818, 8)}), frame.info["duration"])
            for frame in ImageSequence.Iterator(gif)
        ]


@pytest.mark.parametrize(("name", "duty"), [("lc75818", 10), ("lc75853", 3)])
def test_a_png_shows_the_lit_dots_and_no_others(tmp_path, name, duty):
    part = get_part(name)
    lit = {(0, 0), (1, 5), (duty - 1, part.segment_count - 1)}
    columns = range(part.segment_count)
    pixels = tuple("".join("01"[(r, c) in lit] for c in columns) for r in range(duty))
    save_png(tmp_path / "glass", part, pixels)
    assert dark_dots(Image.open(tmp_path / "glass"), part, duty) == lit


@pytest.mark.parametrize(("duty", "columns"), [(8, 65), (9, 64), (10, 63)])
def test_pins_that_became_commons_leave_the_lc75816s_last_digit(duty, columns):
    assert len(lay_out(get_part("lc75816"), duty).dots) == duty * columns


def test_a_gif_plays_in_real_time(tmp_path):
    save_gif(tmp_path / "a.gif", LC75818, [(1, column(0)), (1.5, column(1)), (3.5, column(2))])
    assert shown(tmp_path / "a.gif") == [([0], 500), ([1], 2000), ([2], 1500)]


def test_a_brief_run_becomes_slides_without_the_blank_start_or_torn_pictures(tmp_path):
    torn = column(1)[:4] + column(0)[4:]
    frames = [(0, ("0" * 80,) * 8), (0.01, column(0)), (0.02, torn), (0.03, column(1))]
    save_gif(tmp_path / "a.gif", LC75818, frames)
    assert shown(tmp_path / "a.gif") == [([0], 400), ([1], 1500)]


def test_a_gif_has_room_for_the_highest_duty(tmp_path):
    save_gif(tmp_path / "a.gif", LC75818, [(0, column(0)), (2, column(0, duty=10))])
    with Image.open(tmp_path / "a.gif") as gif:
        gif.seek(1)
        assert (9, 0) in dark_dots(gif, LC75818, 10)


def test_a_missing_folder_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        save_png(tmp_path / "nowhere" / "a.png", LC75818, column(0))
