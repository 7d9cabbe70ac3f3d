"""The report's time box, filter, marks and keyboard, on a laptop and on a phone."""

import re

import pytest
from playwright.sync_api import expect

from tests.sim.views.report.reader import lc758xx, lit_dots, make_report
from tests.support import ROOT

pytestmark = pytest.mark.slow

HELLO = (ROOT / "examples/scripts/hello.ccb").read_text()
REPEATED = (ROOT / "tests/sim/traffic/faults/repeated-warning.ccb").read_text()
#: Whether a canvas has a pixel in the colour of a CSS variable, between two heights.
HAS_COLOUR = """(canvas, [name, top, height]) => {
    const colour = getComputedStyle(canvas).getPropertyValue(name);
    const wanted = [1, 3, 5].map((at) => parseInt(colour.substr(at, 2), 16));
    const bytes = canvas.getContext("2d").getImageData(0, top, canvas.width, height).data;
    const isNear = (at) => wanted.every((each, n) => Math.abs(bytes[at + n] - each) < 9);
    return bytes.some((_, at) => at % 4 === 0 && isNear(at));
}"""


@pytest.fixture
def opened(read, tmp_path):
    def opened(text):
        (script := tmp_path / "script.ccb").write_text(text)
        path, run = make_report(tmp_path, "run", script, "--part", "lc75818")
        return read(path), run

    return opened


def test_every_transfer_of_the_car_radio(read, captures, tmp_path):
    arguments = captures / "lc75853-car-radio.vcd", "--part", "lc75853"
    path, run = make_report(tmp_path, "run", *arguments)
    decoded, page = lc758xx("decode", *arguments), read(path).page
    page.press("#events", "Home")
    # The page presses the key, because a round trip for each would take minutes.
    seen = page.locator("#events").evaluate("""list => {
        const texts = (css) => [...document.querySelectorAll(css)].map((e) => e.textContent);
        const seen = [];
        for (let left = list.querySelector(".event").ariaSetSize; left--; ) {
            const [when] = texts(":is(.transfer, .read)[aria-selected=true] .when");
            const [keys, bits] = [texts("td.reported").map(Number), texts(".field code").join("")];
            if (when) seen.push([when, document.getElementById("time").value, keys, bits]);
            list.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowDown" }));
        }
        return seen;
    }""")
    reads, keys = iter(run["reads"]), []
    assert len(seen) == 920
    for (listed, in_box, reported, bits), transfer in zip(seen, decoded, strict=True):
        if "keys" in transfer:
            transfer = next(reads)
            keys = transfer["keys"]
            assert [n + 1 for n, bit in enumerate(bits[:30]) if bit == "1"] == keys
        else:
            data = int.from_bytes(bytes.fromhex(transfer["data"]), "little")
            assert (int(bits[::-1], 2), len(bits)) == (data, transfer["bits"])
        assert (listed, in_box, reported) == (*[f"{transfer['time']:.6f}"] * 2, keys)
    assert next(reads, None) is None and keys == [20]


def test_the_time_box_gives_the_moment_shown_and_takes_units(opened):
    reader, _ = opened(HELLO + "wait 600ms\n")
    page, box = reader.page, reader.page.locator("#time")
    for typed, shown in ("500ms", 0.5), ("0,25", 0.25), ("20 µs", 2e-5), ("1e9", reader.time):
        box.fill(typed)
        box.press("Enter")
        assert (reader.time, box.input_value()) == (shown, f"{shown:.6f}")
    box.fill("soon")
    box.press("Enter")
    assert "soon" in reader.text("#time-problem") and reader.time == shown

    box.fill("0.2")
    reader.point_at(0.4)
    page.mouse.down()
    page.mouse.up()
    assert (
        reader.time == pytest.approx(0.4, abs=0.002) and box.input_value() == f"{reader.time:.6f}"
    )

    page.select_option("#speed", "0.01")
    page.click("#play")
    reader.go_to(0.1)
    expect(box).not_to_have_value(re.compile(r"^0\.10+$"))
    page.click("#play")
    assert box.input_value() == f"{reader.time:.6f}"


def test_typing_a_pictures_time_gives_that_picture(opened):
    # Switching the display off and on starts the frames at another fraction of a microsecond.
    blinks = (f"write 42 FF FF 45\nwait {n}us\nwrite 42 FF FF 41\nshow\n" for n in (1, 4, 7))
    reader, _ = opened(HELLO + "".join(blinks))
    reader.page.press("#timeline", "Home")
    pictures = []
    for _ in range(8):
        reader.page.click("#next")
        pictures.append((reader.page.input_value("#time"), reader.time, reader.lit))
    assert any(float(shown) < time for shown, time, _ in pictures)
    for shown, _, lit in pictures:
        reader.go_to(float(shown))
        assert reader.lit == lit


def test_every_repeat_of_a_warning_is_marked_with_its_gap_and_its_cause(opened):
    reader, run = opened(REPEATED)
    page, (warning,) = reader.page, run["warnings"]
    page.press("#events", "Home")
    comments = [f" # too soon, {n}" for n in ("first", "second", "third")]
    assert page.locator(".warned .comment").all_text_contents() == comments
    times = reader.texts(".warned .when")
    page.fill("#filter", warning["code"])
    assert reader.texts(".event .when") == times
    for time, cause in zip(times, (2, 4, 6), strict=True):
        reader.point_at(float(time), lane=2)
        page.mouse.down()
        page.mouse.up()
        assert reader.text("#details h2") == f"Warning at {time} s"
        assert "The time at fault" in reader.text("#details")
        assert page.locator("#bus").evaluate(HAS_COLOUR, ["--warning", 49, 3])
        page.click("text=Go to its cause")
        assert reader.text("#details h2").startswith(f"Transfer {cause} ")
        assert not page.locator("#bus").evaluate(HAS_COLOUR, ["--warning", 49, 3])


def test_the_bits_at_fault_are_marked(opened):
    reader, _ = opened("write 42 83\n")
    reader.page.check("#only-warnings")
    reader.choose("DT")
    assert reader.texts(".field:has(.faulty) .name") == ["DT"]
    assert reader.texts(".faulty") == ["1", "1"]
    assert reader.page.locator("#bus").evaluate(HAS_COLOUR, ["--warning", 49, 3])


def test_the_filter_finds_an_address_with_its_bytes_and_a_reads_bytes(opened):
    keys = "write 42 3F 90\npress 7\nwait 20ms\nread 43\n"
    reader, _ = opened(f"write 42 80\nwrite 42 FF FF 41\n{keys}")
    reader.choose("42 ff  FF 41 ")
    assert reader.text("#details h2").startswith("Transfer 2 ")
    reader.choose("key read")
    for words in reader.text("#details .muted code"), "43 81 00":
        reader.page.fill("#filter", words)
        assert reader.page.locator(".event").count() == reader.page.locator(".read").count() == 1


def test_a_phone(opened):
    reader, _ = opened("write 42 48 00 A0\n" * 20)
    page = reader.page
    page.set_viewport_size({"width": 390, "height": 700})
    note, above = (page.locator(each).bounding_box() for each in ("#blank", "#timeline"))
    assert reader.texts("#blank code") == ["run --setup FILE"] and "`" not in reader.text("#blank")
    assert note["y"] >= above["y"] + above["height"] and note["width"] <= above["width"]
    page.check("#large")
    assert page.locator("#glass rect").first.bounding_box()["width"] > 15
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    page.locator(".transfer").last.click()
    expect(page.locator("#details .field").first).to_be_in_viewport()
    time = reader.time
    page.press(".scroller", "ArrowRight")
    expect(page.locator(".scroller")).not_to_have_js_property("scrollLeft", 0)
    assert reader.time == time


def test_the_focus_is_never_behind_the_glass(opened):
    page = opened(HELLO)[0].page
    page.focus("#key-span")
    for _ in range(4):
        page.keyboard.press("Shift+Tab")
        stage = page.locator("#stage").bounding_box()
        assert page.locator("main :focus").bounding_box()["y"] >= stage["y"] + stage["height"]


def test_a_click_that_slips_keeps_its_mark(opened):
    reader, run = opened(HELLO)
    time = run["reads"][0]["time"]
    reader.point_at(time, lane=3)
    reader.page.mouse.down()
    reader.point_at(time * 0.998, lane=3)
    assert reader.time == time and "key read" in reader.text("#details .meaning")


def test_dark_mode_redraws_the_buss_bits(opened):
    reader, run = opened(HELLO)
    reader.page.emulate_media(color_scheme="dark")
    reader.page.wait_for_timeout(500)
    assert reader.page.locator("#bus").evaluate(HAS_COLOUR, ["--text", 36, 12])
    assert reader.lit == lit_dots(run["shots"][-1])
