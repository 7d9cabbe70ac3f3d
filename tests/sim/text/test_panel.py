"""Panel files, and the text that they give."""

from pathlib import Path

import pytest

from lc758xx.parts import InputError, get_part
from lc758xx.sim import Bench
from lc758xx.sim.instructions import segment_transfers
from lc758xx.sim.text.panel_file import PANEL_NAMES, load_panel

SEVEN = "a b c d e f g dp colon"
FOURTEEN = "a b c d e f g1 g2 h i j k l m dp"
SIXTEEN = "a1 a2 b c d1 d2 e f g1 g2 h i j k l m dp"
MARKED = "\ufffd"


@pytest.fixture
def load(tmp_path):
    def load(text, part="lc75823"):
        (tmp_path / "glass.toml").write_text(text, encoding="utf-8")
        return load_panel(tmp_path / "glass.toml", get_part(part))

    return load


@pytest.fixture
def read(load):
    """The reading of digits that each have `names`, and light the strokes of one of `shapes`."""

    def read(names, *shapes):
        bits = [{s: 20 * k + n for n, s in enumerate(names.split(), 1)} for k in range(len(shapes))]
        tables = (", ".join(f"{s} = {bit}" for s, bit in each.items()) for each in bits)
        panel = load("format = 1\n" + "".join(f"[[digit]]\nsegments = {{ {t} }}\n" for t in tables))
        return panel.read({bits[k][s] for k, shape in enumerate(shapes) for s in shape.split()})

    return read


def of_code(code):
    """The strokes of a 7-segment code, with a in bit 0."""
    return " ".join(name for n, name in enumerate("abcdefg") if code >> n & 1)


def test_the_usual_seven_segment_codes(read):
    codes = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F, 0x7C, 0x27, 0x67]
    assert "".join(read(SEVEN, of_code(code)).text for code in codes) == "0123456789679"
    assert read(SEVEN, *map(of_code, [0x77, 0x7C, 0x39, 0x5E, 0x79, 0x71, 0x40])).text == "AbCdEF-"


@pytest.mark.parametrize("shape", ["a", "b", "a d", "a g d", "b e", "a c e", "b c d f"])
def test_a_pattern_that_is_no_character_is_marked(read, shape):
    assert read(SEVEN, shape).text == MARKED


def test_points_and_colons_follow_their_digits(read):
    assert read(SEVEN, "b c colon", "a b c dp", "dp", "").text == "1:7. . "


def test_a_shared_shape_takes_after_its_neighbours_and_matches_either_way(read):
    five, zero, letter, one = "a c d f g", "a b c d e f", "a b e f g", "b c"
    reading = read(SEVEN, letter, zero, five, "", five, zero, one)
    assert reading.text == "POS 501"
    assert reading.shows("P05 SO1") and not reading.shows("POS 601")


def test_an_eight_stands_for_b_only_where_there_is_no_better_shape(read):
    assert read(SEVEN, "a b c d e f g").shows("B")
    assert not read(FOURTEEN, "a b c d e f g1 g2").shows("B")


def test_fourteen_and_sixteen_segments(read):
    assert (
        read(FOURTEEN, "b c e f h j", "h j k m", "a i l", "g1 g2 i l", "h").text == "MXT+" + MARKED
    )
    assert read(SIXTEEN, "a1 a2 i l", "a2 d2 i l", "a1 i l").text == "T[" + MARKED


def test_a_bit_that_lights_several_strokes_and_a_field(load):
    panel = load("""format = 1
        [[digit]]
        field = "band"
        segments = { a = 1, d = 1, e = 1, g = 1, b = 2, c = 3 }
        [[digit]]
        segments = { h = 4, j = 4, i = 5, l = 5 }
        [[legend]]
        text = "FM"
        bit = 9
    """)
    assert panel.read({1, 2, 9}).legends == ("FM", "band 2")
    assert panel.read({2, 3}).legends == ("band 1",)
    assert panel.read({1}).legends == (f"band {MARKED}",)
    assert panel.read({4, 5}).text == "Y"


def test_an_undecided_stroke_counts_only_when_all_its_bits_agree(load):
    panel = load("format = 1\n[[digit]]\nsegments = { b = 1, c = 2 }\nundecided.a = [3, 4]")
    assert [panel.read(lit).text for lit in ({1, 2}, {1, 2, 3, 4}, {1, 2, 3})] == ["1", "7", MARKED]


def test_car_stereo_has_the_shared_wiring(engine):
    h, i = [2, 3, 6, 12, 14, 15], [7, 8, 9]
    bench = Bench("lc75823", engine, panel="car-stereo")
    bench.write(segment_transfers("lc75823", lit=[*h, *(105 + n for n in i)]))
    assert bench.shot().text == "H      I"


@pytest.mark.parametrize("name", PANEL_NAMES)
def test_a_shipped_panel_reads_what_it_spells(name):
    panel = load_panel(name, get_part("lc75853"))
    for text in "0123456", "789-ACE", "FHJLPU":
        assert panel.read(panel.spell(text)).shows(text)


def test_a_stored_file_of_format_1_opens_whole():
    path = Path(__file__).parents[3] / "examples" / "panels" / "clock.toml"
    panel = load_panel(path, get_part("lc75823"))
    assert (len(panel.digits), [legend.name for legend in panel.legends]) == (4, ["PM", "ALARM"])


DIGIT = "[[digit]]\nsegments = { a = 1 }\n"
BAD = [
    (DIGIT + "\n[[digit]]\nsegments = { a = 157 }", 6, "no display bit D157; it has D1 to D156"),
    (DIGIT + "[[digit]]\n[digit.segments]\na = 2\nq = 3\nb = 4", 7, "unknown stroke"),
    ("legend = [\n{ text = 'A', bit = 1 },\n{ text = 'B', bit = 0 },\n]", 4, "no display bit D0"),
    ("[[digit]]\nsegments = { g = 1, g2 = 2 }", 3, "given twice"),
    ("[[digit]]\nsegments = { a = 'D1' }", 3, "expected the number of a display bit"),
    ("[[digit]]\nsegments = {}", 3, "at least one stroke"),
    (DIGIT + "undecided.b = [2, 999]", 4, "no display bit D999"),
    (DIGIT + "height = nan", 4, "expected a number"),
    (DIGIT + "colour = 1", 4, "unknown key"),
    (DIGIT + "[[legend]]\ntext = 'FM'", 4, "bit: missing"),
    ('[[legend]]\nbit = 1\ntext = "\\u001b[2J"', 4, "one line"),
    ("drawing = 'lost.svg'\n" + DIGIT, 2, "no file"),
    ("[[digit]\n", 2, "not valid TOML"),
    ("", None, "at least one"),
]


@pytest.mark.parametrize(("body", "line", "reason"), BAD)
def test_a_bad_file_is_refused_with_its_line(load, body, line, reason):
    with pytest.raises(InputError, match=reason) as caught:
        load(f"format = 1\n{body}")
    assert (Path(caught.value.file).name, caught.value.line) == ("glass.toml", line)


def test_a_newer_format_and_an_unknown_name_are_refused(load):
    with pytest.raises(InputError, match="upgrade"):
        load("format = 2\n" + DIGIT)
    with pytest.raises(InputError, match="car-radio, car-stereo and fourteen-segment"):
        load_panel("car-sterio", get_part("lc75823"))
