"""The playground in a browser, against `run --json` on the script that it saves."""

import json
import re
from math import sqrt

import pytest
from playwright.sync_api import expect

from lc758xx.parts import InputError, get_part
from lc758xx.sim.traffic.script import Wait, load_script, parse_script
from tests.cli import command
from tests.sim.views.playground.player import (
    keys_read,
    replayed,
    run_script,
    saved,
    seconds,
    settle,
)
from tests.sim.views.report.reader import lc758xx, lit_dots
from tests.support import ROOT

pytestmark = pytest.mark.slow

HOSTILE = '</script><img src=x onerror="alert(1)">'


@pytest.mark.parametrize("part", ["lc75818", "lc75854"])
def test_text_a_segment_and_a_key_replay_to_the_same_picture_and_key_data(play, part, tmp_path):
    reader = play(part)
    page, before = reader.page, reader.lit
    page.fill("#text", "")
    page.type("#text", "HI 42")
    settle(page)
    typed = reader.lit
    assert typed and typed != before
    if part == "lc75854":
        page.check("#show-grid")
        reader.click_dot(2, 35)
        settle(page)
        assert reader.lit == typed | {(2, 35)}
    page.click('#matrix [aria-label="KD17"]')
    expect(page.locator("#last-read")).to_contain_text("KD17, SA=0")
    expect(page.locator("#matrix td.pressed")).to_have_count(0)

    run = replayed(reader, part, tmp_path)
    assert run["warnings"] == []
    assert {tuple(read["keys"]) for read in run["reads"]} == {(17,)}
    assert keys_read(page) == [read["keys"] for read in run["reads"]]
    gateware = lc758xx("run", "--part", part, saved(reader, tmp_path), "--engine", "compiled")
    assert lit_dots(gateware["shots"][-1]) == reader.lit
    assert gateware["reads"] == run["reads"]


@pytest.mark.parametrize(
    "part",
    [
        *("lc75810", "lc75823"),
        *(
            pytest.param(name, marks=pytest.mark.sweep)
            for name in "lc75816 lc75806 lc75886 lc75853 lc75883 lc75824 lc75847 lc75874".split()  # noqa: SIM905
        ),
    ],
)
def test_other_parts_show_text_and_their_demo(play, part, tmp_path):
    reader = play(part, "bitstream")
    page = reader.page
    page.select_option("#speed", "1000")
    page.click("#run-afresh")
    expect(page.locator(".step").last).to_contain_text(re.compile("show|read"))
    settle(page, 30)
    demo = replayed(reader, part, tmp_path)
    page.check("#choose-text")
    page.fill("#text", "OK")
    assert replayed(reader, part, tmp_path)["shots"][-1] != demo["shots"][-1]
    assert reader.lit


def test_typing_shows_the_datasheets_bytes_and_their_bits(play):
    reader = play("lc75818")
    reader.page.fill("#text", "LC75818A")
    expect(reader.page.locator("#text-bytes")).to_have_text('write 42 41 07 A0 # "A" in digit 8')
    expect(reader.page.locator("#wires-note")).to_contain_text("DCRAM data write")
    names = reader.texts("#bits .name")
    assert names == ["AC", "DA", "X", "IM", "X", "OPCODE"]
    assert reader.texts("#bits code") == ["10000010", "111000", "00", "0", "000", "0101"]
    reader.page.fill("#text", "☃")
    expect(reader.page.locator("#text-problem")).to_contain_text("no shape for: ☃")


def test_an_instruction_is_composed_field_by_field(play, tmp_path):
    reader = play("lc75818")
    page = reader.page
    page.check("#choose-compose")
    page.select_option("#form", label="display on/off control")
    page.fill("#fields [name=DG]", "1FFFF")
    expect(page.locator("#compose-problem")).to_contain_text("up to FFFFH")
    page.fill("#fields [name=DG]", "2")
    expect(page.locator("#composed")).to_have_text("write 42 02 00 41")
    page.press("#fields [name=DG]", "Enter")
    replayed(reader, "lc75818", tmp_path)
    assert {column for _, column in reader.lit} == {5, 6, 7, 8, 9}


def test_a_drawn_character_changes_both_digits_that_hold_it(play, tmp_path):
    reader = play("lc75818", "characters")
    settle(reader.page)
    before = reader.lit
    reader.page.click('#pattern [aria-label^="CD5:"]')
    assert replayed(reader, "lc75818", tmp_path)["warnings"] == []
    assert reader.lit - before == {(1, 2 * 5 + 4), (1, 11 * 5 + 4)}


def test_paused_time_steps_through_the_slots_and_each_dot_has_its_voltage(play):
    reader = play("lc75818", "pwm")
    page, seen = reader.page, []
    for _ in range(16):
        mode = reader.text("#mode")
        page.click("#step-slot")
        expect(page.locator("#mode")).not_to_have_text(mode)
        com, half = re.match(r"COM(\d), (\w+)", reader.text("#mode")).groups()
        assert page.get_attribute("#glass rect.slot >> nth=0", "data-row") == str(int(com) - 1)
        seen.append((int(com), half, reader.text("#volts")))
    start = next(n for n, step in enumerate(seen) if step[:2] == (1, "first"))
    frame = seen[start:] + seen[:start]
    assert [s[:2] for s in frame] == [(n, h) for n in range(1, 9) for h in ("first", "second")]
    # The chosen dot, the top of the L, has the whole supply in COM2's slot, and else a quarter.
    assert [volts[1:] for *_, volts in frame] == ["0.25"] * 2 + ["1.00"] * 2 + ["0.25"] * 12
    assert reader.text("#rms") == f"{sqrt(23 / 8) / 4:.3f}"
    reader.click_dot(1, 3)
    expect(page.locator("#rms")).to_have_text(f"{sqrt(11 / 8) / 4:.3f}")


def test_a_transfer_steps_edge_by_edge_and_acts_when_ce_falls(play):
    reader = play("lc75818", "pwm")
    page = reader.page
    run_script(page, "write 42 FF FF 45")  # SC = 1.
    edges = 2 * (8 + 24) + 4
    for _ in range(edges):
        page.click("#step-edge")
    settle(page, 0)
    assert "duty" in reader.text("#mode")
    page.click("#step-edge")
    expect(page.locator("#mode")).to_contain_text("Not driving")


LINES = [
    *("write 42 80", "SEND 0x42, 4eH", "write 42 FF 01 bits=9", "write 42 FF bits = 3", "write 42"),
    *("read 43", "read 43 clocks=33", "press 7 KD8", "release 30", "pin inh 0", "pin ce 1", "show"),
    *("wait 1.5ms", "wait 0,5 ms", "wait 20 us", "clock 300kHz", "clock 0.1 MHz", "clock off"),
    *("write", "write 42 100", "write 42 FF bits=9", "read", "press 31", "press", "wait 5"),
    *("wait -1ms", "pin res 0", "pin inh 2", "clock 5Hz", "show me", "constructor", "wait 1 x"),
    *('expect "A # \\" B" P1=0 # c', "EXPECT hi", 'expect ""', "expect p4 = 1", "expect"),
    *("expect a b", 'expect "a', "expect P1=2", "expect;a", "read 42", "write 43 00 00 00 00"),
    *("wait 1,000ms", "wait 1e3us", "wait 1,000e0ms", "wait 0", "wait 1_000 ns", "wait 2.5ns"),
    *("wait 3500ps", "wait +,5µs", "wait 1 0ms", "wait 1e400s", "wait 21601s", "wait,1,5,ms"),
    *("clock 300k", "clock 1M2", "clock 300000", "clock 0", "clock 3e5 Hz", "clock 1,000kHz"),
    *("write;42;80;;", '"write","42","80",,', "write 42,80", "write 42 80 ; 41", "show ; me"),
    *("show // me", "\ufeffshow\x1a", "write 42 00 bits=000008", "My first script\nshow"),
    *("sep=;\nshow", "A title\n# more\nAnother title\nshow", "show\nA title", "Title\nshow"),
    *("wirte it down\nshow", "Reader of keys\nshow", "Lesson 1\nshow", "Test of it\nshow"),
    *("Only a title", "Do be\nshow", "Shown here\nshow", "Spin it\nshow", "Lessons learnt\nshow"),
]


def test_the_page_reads_a_script_as_run_does(play, tmp_path):
    reader, part = play("lc75818", "pwm"), get_part("lc75818")
    accepted, file = [], tmp_path / "case.ccb"
    for line in LINES:
        run_script(reader.page, f"\n{line}")
        file.write_text(f"\n{line}", encoding="utf-8")
        notes = []
        try:
            accepted += load_script(file, part, notes.append)
        except InputError as error:
            assert reader.text("#script-problem").startswith(f"Line {error.line}: "), line
        else:
            assert reader.page.text_content("#script-problem") == "", line
            assert reader.page.text_content("#script-notes").count("Line ") == len(notes), line
    steps = parse_script(saved(reader, tmp_path).read_text(), part)
    assert steps[-len(accepted) - 1 : -1] == accepted


def test_a_panel_file_is_typed_on_read_and_expected(play, tmp_path):
    reader = play("lc75823", "", "--panel", "car-radio")
    reader.page.fill("#text", "BAS 0.5")
    expect(reader.page.locator("#reading")).to_have_text('"bAS 0.5"')
    lines = 'expect "BA5 O.S" FM=0', 'expect "BAS 1.5"', "expect FM=1"
    run_script(reader.page, "\n".join(lines))
    verdicts = ["PASS", 'FAIL: "bAS 0.5" is shown', "FAIL: FM is 0"]
    expect(reader.page.locator(".step.expect .what")).to_have_text(verdicts)
    words = "run", saved(reader, tmp_path), "--part=lc75823", "--engine=model", "--panel=car-radio"
    found = json.loads(command.lc758xx(*words, "--json").out)["expectations"]
    assert [each["passed"] for each in found] == [True, False, False]


def test_the_saved_script_keeps_the_pages_time(play, tmp_path):
    reader = play("lc75818", "pwm")
    script = "clock 100kHz\nwrite 42 88\npin inh 0\npin inh 1\npin di 1\nshow\nread 43\npress 1"
    run_script(reader.page, script)
    reader.page.select_option("#speed", "1")
    reader.page.click("#play")
    expect(reader.page.locator("#matrix td.pressed")).to_have_count(1)
    reader.page.uncheck("#auto-read")
    settle(reader.page)
    reader.page.click("#play")
    expect(reader.page.locator("#now")).to_have_text(re.compile(r"\.\d{7} s"))
    path = saved(reader, tmp_path)
    path.write_text(path.read_text().removesuffix("show\n") + "read 43 clocks=0\n")
    last = lc758xx("decode", "--part", "lc75818", path)[-1]
    assert last["time"] - 18 * 1.5e-6 == pytest.approx(seconds(reader.page), abs=1e-7)


def test_what_a_user_types_stays_text(play, tmp_path):
    source = (ROOT / "examples/parts/tiny.toml").read_text()
    part = tmp_path / "part.toml"
    part.write_text(re.sub(r"(?m)^summary = .*", lambda _: f"summary = '{HOSTILE}'", source))
    assert HOSTILE in play(part).text("#summary")

    reader = play("lc75818")
    page = reader.page
    page.fill("#text", HOSTILE)
    run_script(page, HOSTILE)
    assert "</script><img" in reader.text("#script-problem")
    run_script(page, f"show # {HOSTILE}\u2028write 42 00 00 40\x0bwrite 42 00 00 40")
    assert replayed(reader, "lc75818", tmp_path)["warnings"] == []
    assert reader.lit and page.locator("img").count() == 0
    steps = parse_script(saved(reader, tmp_path).read_text("utf-8"), get_part("lc75818"))
    assert [step for step in steps if not isinstance(step, Wait)][-2].comment.startswith(HOSTILE)


def test_the_keyboard_toggles_a_segment_and_presses_a_key(play, tmp_path):
    reader = play("lc75854")
    page = reader.page
    page.check("#show-grid")
    before = reader.lit
    page.focus("#glass")
    for key in "ArrowDown", "ArrowDown", "Enter":
        page.keyboard.press(key)
    settle(page)
    assert reader.lit ^ before == {(2, 1)}
    page.focus('#matrix [aria-label="KD1"]')
    for key in "ArrowDown", "ArrowRight", "Space":
        page.keyboard.press(key)
    expect(page.locator("#last-read")).to_contain_text("KD7,")


@pytest.mark.parametrize("part", ["lc75818", "lc75854"])
def test_a_phone_needs_no_sideways_scrolling(play, part):
    page = play(part).page
    page.set_viewport_size({"width": 360, "height": 740})
    for tool in page.locator("#tools label:visible input").all():
        tool.check()
        settle(page, 0.1)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
