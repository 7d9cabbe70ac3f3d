import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lc758xx.fonts import Font, default_font, load_bdf
from lc758xx.fonts.bdf import save_bdf
from lc758xx.support.errors import InputError


def glyph(number, box="1 1 0 0", rows="80"):
    bitmap = "".join(f"{row}\n" for row in rows.split())
    metrics = f"SWIDTH 500 0\nDWIDTH 6 0\nBBX {box}"
    return f"STARTCHAR c{number}\nENCODING {number}\n{metrics}\nBITMAP\n{bitmap}ENDCHAR\n"


def bdf(*glyphs, charset="ISO10646-1", name="test"):
    registry, _, encoding = charset.partition("-")
    properties = f'CHARSET_REGISTRY "{registry}"\nCHARSET_ENCODING "{encoding}"\n'
    return (
        f"STARTFONT 2.1\nFONT {name}\nSIZE 8 75 75\nFONTBOUNDINGBOX 5 9 0 -2\n"
        + (f"STARTPROPERTIES 2\n{properties}ENDPROPERTIES\n" if charset else "")
        + f"CHARS {len(glyphs)}\n{''.join(glyphs)}ENDFONT\n"
    )


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("fonts") / "my.bdf"

    def load(content, tell=lambda note: None):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_bdf(path, tell)

    return load


def dots(font, code):
    rows = enumerate(font.rows(code))
    return {(row, column) for row, line in rows for column, dot in enumerate(line) if dot == "1"}


def replaced(font):
    return [code for code in range(256) if font.glyphs[code] != default_font().glyphs[code]]


def test_the_baseline_is_under_the_seventh_row(load):
    font = load(bdf(glyph(65), glyph(66, "2 2 3 5", "80 40"), glyph(67, "1 1 2 -2")))
    assert [dots(font, code) for code in b"ABC"] == [{(6, 0)}, {(0, 3), (1, 4)}, {(8, 2)}]


def test_a_font_that_overhangs_is_shifted_as_a_whole(load):
    font = load(bdf(glyph(65, "1 1 1 0"), glyph(66, "1 1 5 8")))
    assert [dots(font, code) for code in b"AB"] == [{(8, 0)}, {(0, 4)}]


def test_blank_margins_may_exceed_the_cell(load):
    font = load(bdf(glyph(65, "16 12 -1 -3", "0000 0000 4400" + " 0000" * 9)))
    assert dots(font, 65) == {(0, 0), (0, 4)}


@pytest.mark.parametrize(
    ("charset", "number", "code"),
    [
        ("ISO10646-1", 0xE9, 0x82),
        ("ISO10646-1", 0x30A2, 0xB1),
        ("ISO10646-1", 0x203E, 0x7E),
        ("ISO8859-1", 0x7E, 0x7E),
        ("ISO8859-1", 0xA5, 0x5C),
        ("ISO8859-2", 0xF8, 0xFA),
        ("microsoft-cp1252", 0x8C, 0x1A),
        ("JISX0201.1976-0", 0xB1, 0xB1),
        ("LC758XX-1", 0xE9, 0xE9),
        ("Misc-FontSpecific", 0xE9, 0xE9),
        ("", 0xE9, 0xE9),
        ("", 0x3B1, 0x10),
    ],
)
def test_a_glyph_replaces_only_its_own_code(load, charset, number, code):
    assert replaced(load(bdf(glyph(number), charset=charset))) == [code]


def test_an_x11_name_can_give_the_character_set(load):
    name = "-misc-tiny-medium-r-normal--8-80-75-75-c-60-iso8859-1"
    assert replaced(load(bdf(glyph(0xE9), charset="", name=name))) == [0x82]
    short = name.replace("-misc", "")
    assert replaced(load(bdf(glyph(0xE9), charset="", name=short))) == [0x82]


def test_glyphs_that_the_chip_lacks_may_be_any_size(load):
    assert replaced(load(bdf(glyph(65), glyph(0x4E00, "8 1 0 0", "FF")))) == [65]


def test_a_few_glyphs_that_do_not_fit_keep_the_built_in_ones(load, tmp_path):
    text, notes = bdf(glyph(65), glyph(37, "6 7 0 0", "84 " * 7)), []
    assert replaced(load(text, notes.append)) == [65]
    assert notes[0].endswith("for 1 of 2 codes: 25H (%)")
    with pytest.warns(UserWarning, match=r"25H \(%\)"):
        load(text, None)


def test_tall_accents_do_not_push_the_letters_down(load):
    accents = [glyph(number, "1 8 0 0", "80 " * 8) for number in (0xC1, 0xC9)]
    font = load(bdf(glyph(65, "1 7 0 0", "80 " * 7), glyph(103, "1 1 0 -2"), *accents))
    assert replaced(font) == [65, 103]
    assert dots(font, 65) == {(row, 0) for row in range(7)}


def test_a_glyph_that_reaches_a_sixth_column_is_moved_left(load):
    font = load(bdf(glyph(65, "5 1 0 0", "88"), glyph(66, "5 1 1 0", "88")))
    assert dots(font, 65) == dots(font, 66) == {(6, 0), (6, 4)}


@pytest.mark.parametrize("line", ["CHARS 1", "SWIDTH 500 0", "DWIDTH 6 0"])
def test_metrics_that_the_chip_does_not_need_may_be_missing(load, line):
    assert dots(load(bdf(glyph(65)).replace(f"{line}\n", "")), 65) == {(6, 0)}


@pytest.mark.parametrize("charset", ["ISO10646-1", "ISO8859-1", ""])
@pytest.mark.parametrize("number", [-1, -190, -(10**30), 0x110000, 10**30])
def test_a_glyph_with_an_impossible_code_is_ignored(load, charset, number):
    assert replaced(load(bdf(glyph(65), glyph(number), charset=charset))) == [65]


def test_a_saved_rom_loads_again(tmp_path):
    font = Font((0,) * 16 + tuple(code * 0x1F2E3D4C5B67 % (1 << 45) for code in range(16, 256)))
    save_bdf(tmp_path / "rom.bdf", font)
    assert load_bdf(tmp_path / "rom.bdf") == font


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_windows_editors_change_nothing(load, encoding):
    text = bdf(glyph(65))
    assert load(text.replace("\n", "\r\n").encode(encoding)) == load(text)


@pytest.mark.parametrize(
    ("text", "line", "reason"),
    [
        (bdf(glyph(46), *(glyph(n, "6 1 0 0", "FC") for n in b"AB")), 18, "2 of its 3 .* 41H"),
        (bdf(glyph(65, "1 10 0 -2", "80 " * 10)), 10, "too large.* 1 x 10 for 41H"),
        (bdf(glyph(65, rows="ZZ")), 16, "hexadecimal"),
        (bdf(glyph(65, rows="-80")), 16, "hexadecimal"),
        (bdf(glyph(65, "5 1 0 0", "8")), 16, "cannot make sense of '8'"),
        (bdf(glyph(65), glyph(65)), 19, "already has"),
        (bdf(glyph(65)).removesuffix("ENDFONT\n"), 17, "EOF"),
        ("", 1, "not a valid BDF font"),
        (bdf(glyph(0x4E00)), None, "none of the chip's characters"),
        (bdf(glyph(65), charset="Klingon-1"), None, "unknown character set 'KLINGON-1'"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_font_is_refused_with_its_place(load, text, line, reason):
    with pytest.raises(InputError, match=reason) as raised:
        load(text)
    assert (raised.value.file.name, raised.value.line) == ("my.bdf", line)


@st.composite
def damaged_fonts(draw):
    charset = draw(st.sampled_from(["ISO10646-1", "ISO8859-1", "hex-rot13", "utf-16", ""]))
    text = bdf(glyph(65, "2 2 0 0", "80 40"), glyph(0xE9), charset=charset)
    lines = [line.split() for line in text.splitlines()]
    word = st.one_of(
        st.integers(-12, 12).map(str),
        st.integers().map(str),
        st.sampled_from([*text.split(), "nan", "inf", "1e999", '"', "COMMENT"]),
        st.text(max_size=4),
    )
    for _ in range(draw(st.integers(1, 3))):
        line = draw(st.sampled_from(lines))
        at = draw(st.integers(0, len(line)))
        line[at : at + draw(st.sampled_from([1, 1, 0, 9]))] = draw(st.lists(word, max_size=2))
    return "\n".join(map(" ".join, lines))


@settings(max_examples=300, deadline=None)
@given(content=st.one_of(damaged_fonts(), damaged_fonts(), st.binary()))
def test_any_input_gives_a_font_or_an_input_error(load, content):
    try:
        assert isinstance(load(content), Font)
    except InputError as error:
        assert error.file.name == "my.bdf"
