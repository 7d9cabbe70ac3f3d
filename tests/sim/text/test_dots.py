"""Text read from a dot-matrix glass, against the text that was written."""

import random

import pytest

from lc758xx.fonts import Font, default_font
from lc758xx.fonts.codes import CHARACTERS
from lc758xx.parts import get_part
from lc758xx.sim import Bench
from lc758xx.sim import instructions as send

PARTS = ("lc75818", "lc75816", "lc75810")
#: From the datasheets' pin tables: these parts give their last S pins to COM9 and COM10.
LAST_DIGIT_WIDTH = {8: 5, 9: 4, 10: 3}


def showing(part, text, *more, engine="model", font=None, **technique):
    bench = Bench(part, engine, font=font)
    bench.write(send.set_display_technique(part, **technique))
    bench.write(send.write_text(part, text.ljust(20)), send.set_ac(part))
    bench.write(send.display_on_off(part), *more)
    return bench


@pytest.mark.parametrize("duty", [8, 9, 10])
@pytest.mark.parametrize("part", PARTS)
def test_the_whole_rom_reads_back(engine, part, duty):
    bench, digits = showing(part, "", engine=engine, duty=duty), get_part(part).digits
    characters = list(CHARACTERS.values())
    random.Random(duty).shuffle(characters)
    is_cut = part != "lc75818" and duty > 8
    # Each character takes a turn on a whole digit, and the last digit gets others.
    for start in range(0, len(characters), digits - 1):
        text = (
            "".join(characters[start : start + digits - 1]).ljust(digits - 1)
            + characters[start // 2]
        )
        bench.write(send.write_text(part, text), send.set_ac(part))
        shot = bench.shot()
        whole = digits - is_cut
        assert shot.text[:whole] == text[:whole].replace("\N{NO-BREAK SPACE}", " ")
        assert len(shot.text) == digits
        if is_cut:
            assert visible(shot.text[-1], duty) == visible(text[-1], duty)
        assert shot.shows(text) or not "".join(visible(text[-1], duty)).strip("0")


def visible(character, duty):
    code = next(code for code, each in CHARACTERS.items() if each == character)
    return [row[: LAST_DIGIT_WIDTH[duty]] for row in default_font().rows(code)[: duty - 1]]


def test_it_follows_a_shift_and_a_mask(engine):
    bench = showing("lc75818", "TEMP 21.5C", engine=engine)
    assert bench.shot().text == "TEMP 21.5C      "
    bench.write(send.display_shift("lc75818"))
    assert bench.shot().text.rstrip() == "EMP 21.5C"
    bench.write(send.display_on_off("lc75818", digits=[1, 2, 5]))
    assert bench.shot().text.rstrip() == "EM  2"
    bench.write(send.display_on_off("lc75818", mdata=False))
    assert bench.shot().text == " " * 16


@pytest.mark.parametrize(("width", "digits"), [(5, 16), (6, 13)])
def test_a_half_scrolled_cell_is_marked_and_a_whole_scroll_reads(engine, width, digits):
    bench = showing("lc75810", "MOON", engine=engine, dot_width=width)
    assert bench.shot().text == "MOON".ljust(digits)
    bench.write(send.display_scroll("lc75810", left=3))
    assert bench.shot().text.rstrip() == "\ufffd" * 4
    bench.write(send.display_scroll("lc75810", left=3))
    assert bench.shot().text.rstrip() == "OON"


def test_a_cgram_character_is_marked_unless_it_copies_the_rom():
    letter = default_font().glyphs[ord("Q")]
    heart = ".#.#. ##### ##### .###. ..#.."
    patterns = [
        send.write_cgram("lc75818", address=n, pattern=p) for n, p in enumerate([heart, letter])
    ]
    assert showing("lc75818", "A\0\1", *patterns).shot().text.rstrip() == "A\ufffdQ"


def test_the_font_in_use_is_read_and_its_twins_are_accepted():
    glyphs = list(default_font().glyphs)
    glyphs[ord("A")], glyphs[ord("B")] = glyphs[ord("B")], glyphs[ord("A")]
    glyphs[ord("O")], glyphs[ord("Z")] = glyphs[ord("0")], 0
    shot = showing("lc75818", "ABOZC", font=Font(glyphs)).shot()
    assert shot.text.rstrip() == "AB0 C"
    assert shot.shows("ABO C") and shot.shows("AB0 C")
    assert not shot.shows("ABOZC")  # The font has no Z, so none is shown.


def test_only_the_whole_text_matches():
    shot = showing("lc75818", " 121.5 ガ~").shot()
    assert shot.shows("121.5 ガ~") and shot.shows("  121.5 ｶﾞ‾  ")
    assert not any(map(shot.shows, ["21.5 ガ~", "121.5", "121.5  ガ~", "121.5 カ~", ""]))


def test_a_segment_driver_has_no_text_without_a_panel_file():
    shot = Bench("lc75823").shot()
    assert (shot.text, shot.legends) == (None, ())
    with pytest.raises(ValueError, match="panel file"):
        shot.shows("")
