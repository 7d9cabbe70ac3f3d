import pytest
import resvg_py

from lc758xx.parts import get_part
from lc758xx.sim.text.panel_file import example_panel, load_panel
from lc758xx.sim.views.pictures.drawing import load_drawing
from lc758xx.support.errors import InputError

SQUARE = '<rect id="D1" width="10" height="10"/>'


def svg(body, size='viewBox="0 0 20 10"'):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f"<svg {spaces} {size}>{body}</svg>"


@pytest.fixture
def load(tmp_path):
    def load(text, part="lc75853", encoding="utf-8"):
        (tmp_path / "glass.svg").write_text(text, encoding)
        return load_drawing(load_panel(tmp_path / "glass.svg", get_part(part)), get_part(part))

    return load


def halves(panel, pixels):
    """The colour in the middle of the drawing's left and right halves."""
    image = panel.draw(pixels)
    return [image.getpixel((image.width * n // 4, image.height // 2)) for n in (1, 3)]


def one_dot(row, column, duty=3, columns=42):
    return tuple(
        "".join("01"[(r, c) == (row, column)] for c in range(columns)) for r in range(duty)
    )


@pytest.mark.parametrize(("duty", "row", "column"), [(3, 1, 5), (4, 0, 4)])
def test_d17_follows_its_dot_at_each_duty(load, duty, row, column):
    panel = load(svg(SQUARE + '<rect id="D17-2" x="10" width="10" height="10"/>'), "lc75886")
    left, right = halves(panel, one_dot(row, column, duty, 57))
    assert (left[3] < 30, right[3]) == (True, 255)


def test_paint_from_classes_links_and_gradients_survives(load):
    panel = load(
        svg(
            '<style>.a { fill: rgb(255, 0, 0) }</style><defs><rect id="r" width="10" height="10"/>'
            '<linearGradient id="g"><stop stop-color="#00f"/></linearGradient></defs>'
            '<a><use id="D1" class="a" xlink:href="#r"/></a>'
            '<use href="#r" x="10" style="fill:url(\'#g\')"/>'
        )
    )
    assert halves(panel, one_dot(0, 0)) == [(255, 0, 0, 255), (0, 0, 255, 255)]
    assert panel.notes == []


@pytest.mark.parametrize(
    "active",
    [
        "<script>EVIL</script>",
        '<g onload="EVIL()" ONCLICK="EVIL()"/>',
        '<foreignObject><p xmlns="http://www.w3.org/1999/xhtml">EVIL</p></foreignObject>',
        '<s:script xmlns:s="http://www.w3.org/1999/xhtml">EVIL</s:script>',
        '<a href="javascript:EVIL()"><text>safe</text></a>',
        '<use xlink:href="EVIL.svg#a"/>',
        '<use href="data:image/svg+xml,EVIL"/>',
        '<image href="EVIL.png"/>',
        '<set attributeName="href" to="EVIL"/>',
        '<g fill="url(EVIL.svg#a)" stroke="URL( \'EVIL.svg\' )"/>',
        r'<g style="fill:\75rl(EVIL.svg);background:url(EVIL.png);position:EVIL"/>',
        "<g style=\"fill:image-set('EVIL.png' 1x);stroke:rgb(url(EVIL))\"/>",
        '<style>@import "EVIL.css"; @font-face { src: url(EVIL.ttf) }</style>',
        "<style>:host(.EVIL) { opacity: 0 } g { fill: url(EVIL.svg) }</style>",
        '<?xml-stylesheet href="EVIL.css"?>',
        '<g xml:base="EVIL/" data-bit="EVIL"/>',
    ],
)
def test_active_content_is_stripped(load, active):
    panel = load(svg(active + SQUARE))
    assert "EVIL" not in panel.svg
    assert halves(panel, one_dot(0, 0))[0][3] == 255


def test_what_was_stripped_is_named(load):
    assert load(svg('<image/><g onload=""/>' + SQUARE)).notes == [
        "left out of the panel: <image>, event handlers"
    ]


def test_a_size_in_millimetres_stands_in_for_the_view_box(load):
    panel = load(svg('<rect id="D1" width="48" height="96"/>', 'width="25.4mm" height="1in"'))
    assert [alpha for *_, alpha in halves(panel, one_dot(0, 0))] == [255, 0]


@pytest.mark.parametrize(
    ("declared", "saved", "label"),
    [
        ("iso-8859-1", "latin-1", "°C"),
        ("windows-1251", "cp1251", "Диапазон"),
        ("iso-8859-2", "iso-8859-2", "Głośność"),
        ("Shift_JIS", "shift_jis", "ステレオ"),
        ("windows-1251", "utf-8", "Диапазон"),
        ("windows-1251", "utf-16", "Диапазон"),
    ],
)
def test_a_declared_code_page_is_followed_unless_the_file_is_unicode(load, declared, saved, label):
    text = f'<?xml version="1.0" encoding="{declared}"?>' + svg(f"{SQUARE}<text>{label}</text>")
    assert label in load(text, encoding=saved).svg


DOUBLINGS = "".join(
    f'<g id="n{n}"><use href="#n{n + 1}"/><use href="#n{n + 1}"/></g>' for n in range(30)
)
BAD = {
    "glass.svg:4: not an SVG file": "\n\n" + svg("<g>\n"),
    "outermost": "<html/>",
    "entities": '<!DOCTYPE svg [<!ENTITY e SYSTEM "other.txt">]>' + svg("&e;"),
    "no element has the id": svg("<rect/>"),
    "no display bit D127; it has D1 to D126": svg('<rect id="D127"/>'),
    "needs a viewBox": svg(SQUARE, 'width="100%"'),
    "links loop": svg('<g id="D1"><use href="#D1"/></g>'),
    "more than 50,000 shapes": svg(SQUARE + DOUBLINGS),
    "nested": svg("<g>" * 2000 + "</g>" * 2000),
}


@pytest.mark.parametrize("reason", BAD)
def test_a_bad_drawing_is_refused(load, reason):
    with pytest.raises(InputError, match=reason):
        load(BAD[reason])


def test_a_dot_matrix_part_takes_no_panel(load):
    with pytest.raises(InputError, match="segment drivers"):
        load(svg(SQUARE), "lc75818")


def test_the_example_has_fifteen_bits_a_digit():
    assert example_panel().bits == set(range(1, 121))
    assert example_panel().spell("7 L.") == {1, 2, 3, 34, 35, 36, 45}


def inked(image, left, right):
    """Whether anything is drawn solid between these shares of the picture's width."""
    box = round(left * image.width), 0, round(right * image.width), image.height
    return image.crop(box).getchannel("A").getextrema()[1] > 200


@pytest.mark.parametrize(
    "family", ["sans-serif", "serif", "monospace", "cursive", "Arial", "", "'No Such'"]
)
def test_lit_text_shows_on_a_machine_with_no_fonts(load, monkeypatch, family):
    render = resvg_py.svg_to_bytes
    without = lambda svg, **options: render(svg, **options | {"skip_system_fonts": True})  # noqa: E731
    monkeypatch.setattr(resvg_py, "svg_to_bytes", without)
    panel = load(svg(f'<text id="D1" y="8" font-size="8" font-family="{family}">FM</text>'))
    assert inked(panel.draw_bits({1}), 0, 1) and not inked(panel.draw_bits(set()), 0, 1)


RIGHT = '<rect id="D2" x="10" width="10" height="10"/>'
INDEPENDENT = {
    "a clone": SQUARE + '<use id="D2" href="#D1" x="10"/>',
    "a clone in a group": SQUARE + '<g id="D2"><use href="#D1" x="10"/></g>',
    "a clone of a clone": SQUARE + '<use id="u" href="#D1"/><use id="D2" href="#u" x="10"/>',
    "a clone of a group": f'<g id="g">{SQUARE}</g><use id="D2" href="#g" x="10"/>',
    "a bit within a bit": f'<g id="D1"><rect width="10" height="10"/>{RIGHT}</g>',
    "a tspan": '<text id="D1" y="8" font-size="8">M<tspan id="D2" x="11">M</tspan></text>',
    "an id with a space": SQUARE.replace("D1", "D1 copy") + RIGHT.replace("D2", "D2 (2)"),
}


@pytest.mark.parametrize("case", INDEPENDENT)
def test_each_bit_lights_its_own_shapes_and_no_others(load, case):
    panel = load(svg(INDEPENDENT[case]))
    for lit in set(), {1}, {2}, {1, 2}:
        image = panel.draw_bits(lit)
        assert (inked(image, 0, 0.48), inked(image, 0.52, 1)) == (1 in lit, 2 in lit)


def test_an_id_that_only_resembles_a_bit_gets_a_note(load):
    (note,) = load(svg(SQUARE + '<rect id="D2b"/><rect id="D-3"/><rect id="defs4"/>')).notes
    assert note.endswith("always show: 'D2b', 'D-3'")


def test_plain_entities_and_a_large_hidden_photograph_are_read(load):
    photograph = f'<image display="none" href="data:image/png;base64,{"A" * 9_000_000}"/>'
    doctype = '<!DOCTYPE svg [<!ENTITY ns "http://example.com/ns"><!ENTITY red "#f00">]>'
    panel = load(doctype + svg(f'{photograph}<g xmlns:i="&ns;" fill="&red;">{SQUARE}</g>'))
    assert halves(panel, one_dot(0, 0))[0] == (255, 0, 0, 255)


@pytest.mark.parametrize(
    ("entities", "uses"),
    [('<!ENTITY a "ha"><!ENTITY e "&a;&a;">', 1), (f'<!ENTITY e "{"x" * 2000}">', 2000)],
    ids=["a nest", "a flood"],
)
def test_entities_that_multiply_are_refused(load, entities, uses):
    with pytest.raises(InputError, match="entities"):
        load(f"<!DOCTYPE svg [{entities}]>" + svg(f"{SQUARE}<text>{'&e;' * uses}</text>"))


def test_a_drawing_gives_the_looks_for_a_panel_file(tmp_path):
    (tmp_path / "looks.svg").write_text(svg(SQUARE))
    legends = "".join(f"[[legend]]\ntext = 'L{bit}'\nbit = {bit}\n" for bit in (1, 2))
    (tmp_path / "a.toml").write_text(f"format = 1\ndrawing = 'looks.svg'\n{legends}")
    part = get_part("lc75853")
    drawing = load_drawing(load_panel(tmp_path / "a.toml", part), part)
    assert [alpha for *_, alpha in halves(drawing, one_dot(0, 0))] == [255, 0]
    assert drawing.notes == ["the drawing has no shape for D2"]


def test_every_bit_of_a_panel_file_changes_its_own_drawing():
    part = get_part("lc75853")
    panel = load_panel("car-radio", part)
    drawing = load_drawing(panel, part)
    assert drawing.bits == panel.bits == set(range(13, 106)) - {24}
    # A stroke, a half of the band's digit, a point, a colon and a legend.
    assert all(inked(drawing.draw_bits({bit}), 0, 1) for bit in (39, 105, 37, 56, 104))
    assert not inked(drawing.draw_bits(set()), 0, 1)
