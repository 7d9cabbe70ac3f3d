"""Reports of panels, hostile text, captures, firmware and every part."""

import pytest
from PIL import Image

from lc758xx.parts import PART_NAMES
from tests.sim.views.report.reader import lit_dots, make_report
from tests.support import ROOT, require

EXAMPLES = ROOT / "examples"
MARKUP = "<img src=x onerror=document.title=1> $data &amp; <!--"
CLOSERS = "</script></title></style><h5>"


def assert_shows_every_shot(reader, run):
    assert any(map(lit_dots, run["shots"]))
    for shot in run["shots"]:
        reader.go_to(shot["time"])
        assert reader.lit == lit_dots(shot)


@pytest.mark.slow
def test_the_users_panel_shows_in_the_report_and_the_png(read, tmp_path):
    script, drawing = EXAMPLES / "panels/meter.ccb", EXAMPLES / "panels/meter.svg"
    options = "--part", "lc75853", "--panel", drawing, "--png", tmp_path / "glass.png"
    path, run = make_report(tmp_path, "run", script, *options)
    reader = read(path)

    def lit_segments():
        return reader.page.locator("#panel [id^=D]").evaluate_all(
            "all => all.filter(shape => getComputedStyle(shape.children[0] ?? shape).opacity > 0.5)"
            ".map(({id}) => id)"
        )

    assert lit_segments() == [f"D{n}" for n in (1, 2, 3, *range(9, 16))]
    reader.go_to(run["shots"][0]["time"])
    assert lit_segments() == [f"D{n}" for n in (1, 2, 3, 4, 9, 10, 11)]
    reader.page.click("#panel #D11")
    assert (reader.text("#dot-name"), reader.text("#dot-state")) == ("D11: COM2 × S4", "lit")
    assert reader.page.is_hidden("#glass")
    reader.page.check("#show-grid")
    assert reader.page.is_visible("#glass")

    # The picture has twice the drawing's size, in a bezel of 14 pixels.
    with Image.open(tmp_path / "glass.png") as picture:
        d14, d15, d16 = (picture.getpixel((14 + 2 * x, 14 + 2 * 60)) for x in (384, 418, 452))
    assert (d14, d15) == ((0x14, 0x1E, 0x10), (0xA0, 0x18, 0x08))
    assert d16[1] > 150


@pytest.mark.slow
def test_the_report_shows_the_text_and_its_filter_finds_it(read, tmp_path):
    panel = tmp_path / "clock.toml"
    legend = f"[[legend]]\nbit = 1\ntext = '{CLOSERS + MARKUP}'\n"
    panel.write_text((EXAMPLES / "panels/clock.toml").read_text() + legend)
    options = "--part", "lc75823", "--panel", panel
    reader = read(make_report(tmp_path, "run", EXAMPLES / "panels/clock.ccb", *options).path)
    assert reader.text("#reading") == f'"12:47"  PM, ALARM, {CLOSERS + MARKUP}'
    assert reader.page.locator("img, h5").count() == 0
    reader.choose("10:00")
    assert reader.text("#reading") == '"10:00"'
    assert reader.page.locator("#panel polygon.lit").count() == 2 + 3 * 6


@pytest.mark.slow
def test_names_comments_part_files_and_drawings_stay_text(read, tmp_path):
    text = CLOSERS + MARKUP
    script, part, drawing = tmp_path / f"{MARKUP}.ccb", tmp_path / "p.toml", tmp_path / "p.svg"
    script.write_text(f"write 41 01 00 # {text}\nwrite 41 00 80\nshow # {text}\n")
    part.write_text(f'notice = "{text}"\n' + (EXAMPLES / "parts/tiny.toml").read_text())
    drawing.write_text(f"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 90 10">
        <style>section, h1 {{ display: none }}</style><script>document.title = 1</script>
        <rect id="D1" width="9" height="9" onclick="document.title = 1"/><image href="x.png"/>
        <text id="details" y="9"><![CDATA[{text}]]></text></svg>""")
    reader = read(make_report(tmp_path, "run", script, "--part", part, "--panel", drawing).path)

    reader.page.click("#panel #D1", position={"x": 3, "y": 3})
    reader.choose("onerror")
    assert reader.page.title() == f"TINY: {script.name}"
    assert reader.page.is_visible("h1")
    assert reader.text("#source") == script.name
    assert reader.texts("#notes li") == [f"{text}."]
    assert reader.texts(".comment") == [f" # {text}", f" # {text}", f"# {text}"]
    assert reader.page.text_content("#panel text") == text
    assert reader.page.locator("img, h5, image, #panel script").count() == 0


@pytest.mark.slow
def test_the_waveforms_follow_duty_contrast_and_clock(read, tmp_path):
    require("c++")
    (tmp_path / "modes.ccb").write_text("""
        write 42 80\nwrite 42 7F 00 A0\nwrite 42 00 20\nwrite 42 01 00 41\nshow
        write 42 82\nwrite 42 0A 11\nshow
        clock 30kHz\nwrite 42 88\nwait 20ms\nshow
    """)
    command = "run", tmp_path / "modes.ccb", "--part", "lc75818"
    path, run = make_report(tmp_path, *command, engine="compiled")
    reader, seen = read(path), []
    for shot in run["shots"][:3]:
        reader.go_to(shot["time"])
        reader.click_dot(1, 0)
        seen.append((reader.text("#mode"), reader.text("#rms-ideal")))
    # A lit dot has sqrt((15 + duty) / duty) / 4 of the LCD voltage.
    assert seen == [
        ("1/8 duty, 1/4 bias, 97.7 frames a second", "0.424"),
        ("1/10 duty, 1/4 bias, 78.1 frames a second, contrast 64%", "0.253"),
        ("1/8 duty, 1/4 bias, 9.8 frames a second, contrast 64%", "0.271"),
    ]
    assert reader.page.is_hidden("#wave-filtered")
    assert "slots of up to 10 ms" in reader.text("#circuit")


def test_a_run_with_no_traffic(read, tmp_path):
    (tmp_path / "idle.ccb").write_text("pin res 0\nwait 1ms\n")
    reader = read(make_report(tmp_path, "run", tmp_path / "idle.ccb", "--part", "lc75810").path)
    assert "0 transfers" in reader.text("#summary")
    assert reader.page.is_hidden("#keys")
    assert reader.lit == set()


@pytest.mark.slow
def test_the_car_radio(read, captures, tmp_path):
    capture = captures / "lc75853-car-radio.vcd"
    path, run = make_report(tmp_path, "run", capture, "--part", "lc75853")
    reader = read(path)
    assert "920 transfers" in reader.text("#summary")
    assert len(reader.texts(".event")) < 30
    assert_shows_every_shot(reader, run)
    for key_read, key in zip(run["reads"], ["25"] * 4 + ["20"] * 4, strict=True):
        reader.go_to(key_read["time"] - 0.002)
        assert reader.text("#do") == "DO low"
        reader.go_to(key_read["time"])
        assert reader.texts("td.reported") == [key]


@pytest.mark.slow
def test_a_firmware_run(read, tmp_path):
    require("c++")
    options = (
        "--part",
        "lc75818",
        "--pins",
        "ce=2,cl=3,di=4,do=5",
        "--press",
        "7@200ms",
        "--show",
        "150ms",
    )
    sources = sorted((EXAMPLES / "firmware/c").glob("*.c"))
    path, run = make_report(tmp_path, "firmware", *sources, *options)
    assert_shows_every_shot(read(path), run)


@pytest.mark.slow
@pytest.mark.parametrize("part", PART_NAMES)
def test_every_parts_demo_on_the_gateware(read, tmp_path, part):
    require("c++")
    path, run = make_report(tmp_path, "demo", "--part", part, engine="compiled")
    reader = read(path)
    assert_shows_every_shot(reader, run)
    ideal, filtered = (float(reader.text(f"#rms-{kind}")) for kind in ("ideal", "filtered"))
    assert filtered == pytest.approx(ideal, rel=0.03)
