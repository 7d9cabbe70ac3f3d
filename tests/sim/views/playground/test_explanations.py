"""The playground says why the glass does not follow, and loses nothing."""

import re

import pytest
from playwright.sync_api import expect

from tests.sim.views.playground.player import (
    compose,
    keys_read,
    replayed,
    run_script,
    saved,
    settle,
    type_text,
)
from tests.sim.views.report.reader import lc758xx

pytestmark = pytest.mark.slow

PHONE, LAPTOP = {"width": 390, "height": 844}, {"width": 1100, "height": 700}


def test_increment_mode_starts_clear_and_is_shown_while_open(play):
    page = play("lc75818").page
    compose(page, "DCRAM data write", AC="41", DA="1")
    compose(page, "display shift", M=1)
    expect(page.locator("#reading")).to_have_text('"A75818"')
    compose(page, "DCRAM data write", IM=1)
    expect(page.locator("#why")).to_contain_text("Increment mode is open")
    compose(page, "display on/off control")
    expect(page.locator("#why")).to_contain_text("ignored: increment mode was open")
    compose(page, "DCRAM data write", AC="42")
    expect(page.locator("#reading")).to_have_text('"B75818"')
    expect(page.locator("#why")).to_be_empty()


@pytest.mark.parametrize(
    ("part", "cases"),
    [
        (
            "lc75818",
            [
                ("write 42 C1", "a shift", "write 42 00 20"),
                ("write 42 FF FF 45", "off (SC = 1)", "write 42 FF FF 41"),
                ("write 42 FF FF 40", "off (M = 0)", "write 42 FF FF 41"),
                ("write 42 FB FF 41", "Digit 3 is off", "write 42 FF FF 41"),
                ("write 42 FF FF 49", "ignored: the chip was asleep (SP", "write 42 FF FF 41"),
                ("pin inh 0", "INH is low", "pin inh 1"),
            ],
        ),
        (
            "lc75810",
            [
                ("write 4E 02 00 C0", "a scroll", "write 4E 00 00 00 20"),
                ("write 4E 04 80", "Only 13 whole digits fit with DW = 1", "write 4E 00 80"),
                ("write 4E FF FF 49", "asleep (BU = 1)", "write 4E FF FF 41"),
            ],
        ),
    ],
)
def test_a_line_says_why_typed_text_is_not_shown(play, part, cases):
    page, text = play(part).page, "ABCDEFGHIJKLMNOP"
    for cause, words, cure in cases:
        run_script(page, cause)
        type_text(page, text.lower())
        expect(page.locator("#why")).to_contain_text(words)
        assert page.inner_text("#reading") != f'"{text.lower()}"'
        run_script(page, cure)
        type_text(page, text)
        expect(page.locator("#reading")).to_have_text(f'"{text}"')
        settle(page, 0.1)
        expect(page.locator("#why")).to_be_empty()


def test_a_segment_driver_says_why_too(play):
    page = play("lc75854").page
    for fields, words in (
        ({"SC": 1}, "The display is off (SC = 1)"),
        ({"SC": 0, "S0": 1}, "asleep (S0 = 1, S1 = 0)"),
        ({"S0": 0, "P0": 1, "P1": 1}, "the pin has another function"),
    ):
        compose(page, "DD 00, 1/4 duty", **fields)
        type_text(page, "88")
        expect(page.locator("#why")).to_contain_text(words)
    run_script(page, "", "#run-afresh")
    expect(page.locator("#why")).to_contain_text("until every transfer of a set has come")


def test_the_writes_called_ignored_are_those_that_the_model_ignores(play, tmp_path):
    reader = play("lc75818")
    writes = "48 00 A0|80|48 00 A1|C1|00 20|FF FF 41|49 A0|FF FF 49|C1|00 10|FF FF 41|00 A0|F0"
    run_script(reader.page, "\n".join(f"write 42 {w}" for w in writes.split("|")), "#run-afresh")
    expect(reader.page.locator(".step.write")).to_have_count(13)
    decoded = lc758xx("decode", "--part", "lc75818", saved(reader, tmp_path))
    ignored = ["ignored" in text for text in reader.texts(".step.write .what")]
    assert ignored == ["ignored" in each["meaning"] for each in decoded] and sum(ignored) == 6


def test_it_says_what_it_waits_for(play):
    page = play("lc75818").page
    run_script(page, "wait 60s")
    type_text(page, "LC75818A")
    expect(page.locator("#why")).to_have_text(re.compile('"wait 60s", and .* a faster speed'))
    page.click('a[href="#bus"]')
    compose(page, "display shift", M=1)
    expect(page.locator("#why")).to_have_text(re.compile('"display on/off.* a faster speed'))
    page.select_option("#speed", "1")
    expect(page.locator("#reading")).to_have_text('"C75818"')


def test_keys_are_read_during_a_scripts_waits(play, tmp_path):
    reader = play("lc75818")
    presses = "".join(f"press {key}\nwait 20ms\nrelease {key}\nwait 50ms\n" for key in (7, 9))
    run_script(reader.page, presses)
    reads = replayed(reader, "lc75818", tmp_path)["reads"]
    assert keys_read(reader.page) == [read["keys"] for read in reads] == [[7], [9]]

    # A script with reads of its own gets those of `run`. Only address 43H makes one.
    (script := tmp_path / "own.ccb").write_text(f"write 42 80\nwrite 42 3F 90\n{presses}")
    script.write_text(script.read_text() + "read 42\nwrite 43 00 00 00 00\n")
    run_script(reader.page, script.read_text(), "#run-afresh")
    settle(reader.page)
    reads = lc758xx("run", "--part", "lc75818", script, "--engine", "model")["reads"]
    assert keys_read(reader.page) == [read["keys"] for read in reads] == [[7]]


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_nothing_moves_under_the_pointer(play, size):
    page = play("lc75854").page
    page.set_viewport_size(size)
    key = page.locator('#matrix [aria-label="KD7"]')
    key.hover()
    place = key.bounding_box()
    for _ in range(2):
        page.mouse.down()
        page.mouse.up()
        settle(page)
        assert key.bounding_box() == pytest.approx(place, abs=1)
    assert {tuple(keys) for keys in keys_read(page)} == {(7,)}


def test_nothing_is_lost_unasked(play):
    page = play("lc75818").page
    for replace in "#recall", 'a[href="#bitstream"]':
        page.check("#choose-script")
        page.fill("#script", "show # mine")
        page.click(replace)
        expect(page.locator("#script")).to_have_value(re.compile("write 42"))
        page.click("#restore")
        expect(page.locator("#script")).to_have_value("show # mine")

    run_script(page, "press 7\nwait 10s\nrelease 7")
    page.select_option("#speed", "1000")
    expect(page.locator(".step.release")).to_be_visible()
    assert len(keys_read(page)) > 500 and "technique" in page.inner_text(".step.write >> nth=0")

    type_text(page, "ABCDEFGHIJKLMNOP")
    page.check("#choose-cgram")
    page.click("#cgram-use")
    expect(page.locator("#why")).to_contain_text("The line is full")
    assert page.input_value("#text") == "ABCDEFGHIJKLMNOP"


def test_the_pattern_editor_follows_a_write_of_two_patterns(play):
    page = play("lc75810").page
    compose(page, "CGRAM data write, two patterns", CD1="3", CA1="0", CD2="1F", CA2="1")
    page.check("#choose-cgram")
    for code, dots in ("0", 2), ("1", 5):
        page.select_option("#cgram-code", code)
        expect(page.locator('#pattern [aria-pressed="true"]')).to_have_count(dots)
    settle(page)
    page.click('#pattern [aria-label^="CD9:"]')
    expect(page.locator("#why")).to_contain_text("No digit shows this part of code 01H")


def test_tab_reaches_a_panel_and_enter_toggles_its_segments(play):
    reader = play("lc75823")
    page, before = reader.page, reader.lit
    page.focus('a[href="#bitstream"]')
    for key in "Tab", "ArrowRight", "Enter":
        page.keyboard.press(key)
    expect(page.locator("#panel")).to_be_focused()
    settle(page)
    assert len(reader.lit ^ before) == 1 and page.locator("#panel .chosen").count()


def test_the_focus_stays_errors_stand_out_and_a_dots_voltage_comes_into_view(play):
    reader = play("lc75818")
    page = reader.page
    page.set_viewport_size(LAPTOP)
    reader.click_dot(1, 3)
    expect(page.locator("#rms")).to_be_in_viewport()

    page.check("#choose-compose")
    page.select_option("#form", label="set AC address")
    page.fill("#fields [name=DA]", "2")
    for count in 1, 2:
        page.keyboard.press("Enter")
        expect(page.locator(".step code", has_text="write 42 02 20")).to_have_count(count)
    run_script(page, "wirte 42")
    expect(page.locator("#script-problem")).to_have_css("border-left-width", "3px")
