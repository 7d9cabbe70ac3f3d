"""Each scene does what its hint says, on every part."""

import re
import shlex

import pytest
from playwright.sync_api import expect

from lc758xx.parts import PART_NAMES, DotMatrixPart, get_part
from lc758xx.sim.traffic.demos import demo_steps
from lc758xx.sim.traffic.script import Wait, Write, parse_script
from tests.sim.views.playground.player import keys_read, saved, settle
from tests.sim.views.report.reader import lc758xx, lit_dots

pytestmark = pytest.mark.slow


def start(reader, part, _):
    page = reader.page
    page.fill("#text", "HI 42")
    expect(page.locator("#reading")).to_have_text('"HI 42"')
    if isinstance(part, DotMatrixPart):
        reader.click_dot(1, 0)
        expect(page.locator("#dot-state")).to_be_in_viewport()
    else:
        before = reader.lit
        page.locator("#panel .lit").first.click()
        settle(page, 0.2)
        assert len(before - reader.lit) == 1
    settle(page, 0.2)
    expect(page.locator("#why")).to_be_empty()


def bus(reader, *_):
    page = reader.page
    expect(page.locator("#why")).to_contain_text("Waiting for")
    assert "write" in page.get_attribute(".step >> nth=-1", "class")
    page.click("#play")
    page.click("#compose-tool button")
    for _ in range(2):
        drawn = page.evaluate("document.getElementById('bus').toDataURL()")
        page.click("#step-edge")
        page.wait_for_timeout(300)
        assert page.evaluate("document.getElementById('bus').toDataURL()") != drawn
    expect(page.locator("#why")).to_contain_text("and 1 step after it. Press Play")


def characters(reader, *_):
    before = reader.lit
    reader.page.click('#pattern [aria-label^="CD1:"]')
    settle(reader.page, 0.2)
    assert reader.lit - before == {(1, 2 * 5), (1, 11 * 5)}


def multiplexing(reader, part, _):
    page = reader.page
    page.click("#play")
    expect(page.locator("#now")).to_have_text(re.compile(r"\.\d{7} s"))
    row = page.get_attribute("#glass rect.slot >> nth=0", "data-row")
    assert reader.text("#mode").startswith(f"COM{int(row) + 1},")
    assert reader.text("#dot-state") == "lit"
    lit, (row, _) = float(reader.text("#rms")), min(reader.lit)
    dark = next(column for column in range(30) if (row, column) not in reader.lit)
    page.fill("#dot-column", str(dark + 1))
    expect(page.locator("#dot-state")).to_have_text("dark")
    assert 0 < float(reader.text("#rms")) < lit


def pwm(reader, *_):
    volts = {}
    while not ("first" in volts and "second" in volts):
        mode = reader.text("#mode")
        reader.page.click("#step-slot")
        expect(reader.page.locator("#mode")).not_to_have_text(mode)
        if (half := reader.text("#mode").split()[1]) == "first" or volts:
            volts[half] = float(reader.text("#volts").replace("−", "-"))
    assert volts["first"] == -volts["second"] != 0


def keys(reader, *_):
    page = reader.page
    expect(page.locator(".step.release")).to_have_count(2)
    steps = [text.split()[0] for text in reader.texts(".step code")]
    assert steps[-5:] == ["press", "release", "press", "read", "release"]
    page.select_option("#speed", "1")
    page.click('#matrix [aria-label="KD17"]')
    expect(page.locator("#last-read")).to_contain_text("KD17, SA=0")
    assert keys_read(page)[0] == [30]


def bitstream(reader, part, folder):
    page, demo = reader.page, demo_steps(part)
    assert parse_script(page.input_value("#script"), part) == demo
    page.select_option("#speed", "1000")
    page.click("#run")
    settle(page, 1 + sum(step.ns for step in demo if isinstance(step, Wait)) / 1e9)
    expect(page.locator("#why")).not_to_contain_text("Waiting for", timeout=120_000)
    page.select_option("#speed", "1")
    settle(page, 0.2)
    path = saved(reader, folder)
    command = shlex.split(reader.text("#hint").partition("lc758xx ")[2])
    run = lc758xx(*(path if word == path.name else word for word in command))
    assert path.read_text().count("write") >= sum(isinstance(step, Write) for step in demo)
    assert lit_dots(run["shots"][-1]) == reader.lit
    assert keys_read(page) == [read["keys"] for read in run["reads"]]


SCENES = start, bus, characters, multiplexing, pwm, keys, bitstream


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(n, marks=() if n in ("lc75823", "lc75854") else pytest.mark.sweep)
        for n in PART_NAMES
    ],
)
def test_every_scene(play, name, tmp_path):
    reader, part = play(name), get_part(name)
    page = reader.page
    page.check("#choose-script")
    page.fill("#script", "show # The student's own")
    checks = {check.__name__: check for check in SCENES}
    links = page.locator("#scenes a").all()
    assert len(links) == 5 + isinstance(part, DotMatrixPart) + bool(part.keys)
    for link in links:
        link.click()
        expect(link).to_have_attribute("aria-current", "true")
        page.wait_for_timeout(200)
        checks[link.get_attribute("href")[1:]](reader, part, tmp_path)
