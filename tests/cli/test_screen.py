"""A screen's preview, design and options. The gateware has its own tests."""

import numpy as np
import pytest
from PIL import Image

from lc758xx.boards import Requirements, ScreenChoice, design
from lc758xx.boards.documents.wiring_table import wiring_table
from lc758xx.fonts import default_font
from lc758xx.gateware.screen.artwork import DARK, address
from lc758xx.gateware.screen.modules import SCREENS
from lc758xx.parts import PART_NAMES, InputError, get_part
from tests.cli.command import HELLO, lc758xx
from tests.gateware.screen.panels import large_panel

SCREEN_WIRES = {"SCREEN_CLK", "SCREEN_DATA", "SCREEN_CS", "SCREEN_DC", "SCREEN_RESET"}


def previewed(tmp_path, *options):
    words = "run", HELLO, "--part=lc75818", "--engine=model", "--png", tmp_path / "a.png"
    status, _, err = lc758xx(*words, *options)
    assert status == 0, err
    with Image.open(tmp_path / "a.png") as picture:
        return np.array(picture)


@pytest.mark.parametrize(
    ("name", "size", "scale", "gap"),
    [("ssd1322", (64, 256), 3, 1), ("sh1106", (64, 128), 1, 1), ("st7789", (170, 320), 3, 3)],
)
def test_a_dot_matrix_has_the_largest_whole_scale(tmp_path, name, size, scale, gap):
    lit = previewed(tmp_path, "--screen", name).any(axis=2)
    glyphs = [np.array([*map(list, default_font().rows(ord(c))[:7])]) == "1" for c in "HELLO"]
    spaced = [np.pad(np.kron(g, np.ones((scale, scale))), ((0, 0), (0, gap))) for g in glyphs]
    rows, columns = np.nonzero(lit)
    assert lit.shape == size
    assert np.array_equal(
        lit[min(rows) : max(rows) + 1, min(columns) : max(columns) + 1], np.hstack(spaced)[:, :-gap]
    )


def test_rotation_and_colours(tmp_path):
    upright = previewed(tmp_path, "--screen=st7789-240x240")
    turned = previewed(tmp_path, "--screen=st7789-240x240", "--rotate=90", "--colour=red")
    assert np.array_equal(turned, np.rot90(upright, -1) * [1, 0, 0])


@pytest.mark.parametrize("name", SCREENS)
@pytest.mark.parametrize("part", PART_NAMES)
def test_every_dot_of_every_part_has_pixels_of_its_own(part, name):
    chip = get_part(part)
    artwork = ScreenChoice(name=name).make_drive(chip)[0].artwork
    dots = {address(r, c) for r in range(max(chip.duties)) for c in range(chip.segment_count)}
    assert set(np.unique(artwork).tolist()) == {DARK, *dots}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ssd1306-128x32", "ssd1322", "st7789-320x240"])
def test_a_panel_of_200_shapes_leaves_room_for_the_largest_part(tmp_path, name):
    drive, _ = ScreenChoice(name=name, panel=large_panel(tmp_path, 420)).make_drive(
        get_part("lc75847")
    )
    assert drive.tables.block_rams <= 12 and len(np.unique(drive.artwork)) == 201


@pytest.mark.slow
def test_a_drawing_that_cannot_fit_is_refused_with_a_way_out(tmp_path):
    choice = ScreenChoice(name="st7789-320x240", panel=large_panel(tmp_path, 156), coarseness=1)
    with pytest.raises(InputError, match=r"has 16: at least \d+ short; .* higher --coarse"):
        design("lc75823", "icestick", Requirements(screen=choice))
    square = '<rect id="D{}" width="9" height="9"/>'
    (tmp_path / "a.svg").write_text(f'<svg viewBox="0 0 9 9">{square.format(1)}<g id="D2"/></svg>')
    with pytest.raises(InputError, match="D2 would have no pixel"):
        ScreenChoice(name="ssd1306", panel=tmp_path / "a.svg").make_drive(get_part("lc75823"))


def test_listening_takes_only_the_hosts_wires():
    made = design(
        "lc75818", "icestick", Requirements(screen=ScreenChoice(name="ssd1322", listen=True))
    )
    assert set(made.pins) == {"CE", "CL", "DI", "INH", *SCREEN_WIRES}
    # Nothing but the buffer's inputs and their pull-downs is on a net of the product.
    for net in set(made.netlist.pads.values()) - {"GND"}:
        uses = sorted(
            c.device.pins[pin][0] if c.device.prefix == "U" else c.device.ohms == 1e6 and "R"
            for c, pin in made.netlist.nets[net]
        )
        assert uses == ["A", "R"]
    table = wiring_table(made)
    assert "## To the screen" in table and "310 mA" in table and "| S1 " not in table


def test_keys_and_the_ports_that_the_product_uses_get_pins():
    made = design("lc75853", "icebreaker", Requirements(screen="ssd1306", roles=["P2", "S41"]))
    outputs = {name for name in made.pins if name[0] in "SK" and "KI" not in name} - SCREEN_WIRES
    assert outputs == {"S2/P2", "S42/KS2", "KS3", "KS4", "KS5", "KS6"}
    assert {"DO", "KI5", "S2/P2"} <= set(made.netlist.pads)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--screen ssd1", "choose from ssd1306"),
        ("--listen", "need --screen"),
        ("--screen ssd1322 --vlcd 5", "leave out --vlcd"),
        ("--screen ssd1322 --colour red", "only one colour"),
        ("--screen st7789 --colour reddish", "not a colour"),
        ("--screen st7789 --colour black", "colour of the background"),
        ("--screen ssd1322 --rotate 45", "0, 90, 180 or 270"),
        ("--screen ssd1322 --rotate 90", "do not fit in 64 x 256"),
        ("--screen ssd1322 --brightness 0", "above 0"),
        ("--screen ssd1322 --digit-width 6", "no digits of 6 dots"),
        ("--screen ssd1322 --panel car-stereo", "for segment drivers"),
    ],
)
def test_bad_options_build_nothing(tmp_path, options, reason):
    words = "build", "--part=lc75818", "--board=icebreaker", "-o", tmp_path / "out"
    status, _, err = lc758xx(*words, *options.split())
    assert status == 2 and reason in err and not (tmp_path / "out").exists()


@pytest.mark.slow
def test_exported_ports(tmp_path):
    words = "export", "--part=lc75853", "-o", tmp_path / "a.v", "--screen=sh1106"
    wires = "screen_clk, screen_data, screen_cs_n, screen_dc, screen_reset_n"
    assert lc758xx(*words, "--listen", "--panel=car-radio").status == 0
    assert f"module lc75853(clk, rst, ce, cl, di, {wires});" in (tmp_path / "a.v").read_text()
    assert lc758xx(*words, "--picture").status == 0
    assert f"ki, do_oe, ks, p, {wires}, picture_row," in (tmp_path / "a.v").read_text()
