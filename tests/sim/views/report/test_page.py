"""The page in a browser, against `run --json`, `decode --json` and the datasheets."""

import json
from itertools import pairwise
from math import sqrt

import pytest

from lc758xx.sim.signals import CL, DI, DO
from tests.sim.views.report.reader import lc758xx, lit_dots, make_report
from tests.support import ROOT

pytestmark = pytest.mark.slow

DOT_MATRIX = """
write 42 80
write 42 48 00 A1   # the first letter
write 42 49 A0
write 42 00 20
write 42 03 00 41
write 42 3F 90
show
wait 20ms
press 12
wait 20ms
release 12
read 43
write 42 4F 00 A0
show
wait 20ms
write 42 FF         # too short
"""
SEGMENTS = (ROOT / "examples/panels/meter.ccb").read_text() + "wait 20ms\nwrite 42 FF # too short\n"
SCRIPTS = {"lc75818": DOT_MATRIX, "lc75853": SEGMENTS}
#: A lit and a dark dot's RMS, at 1/8 duty and 1/4 bias, and at 1/3 duty and 1/3 bias.
RMS = {"lc75818": (sqrt(23 / 8) / 4, sqrt(11 / 8) / 4), "lc75853": (sqrt(11 / 3) / 3, 1 / 3)}
#: Unfiltered, a dot has the whole supply or nothing: its mean square is its ideal mean magnitude.
RAW_RMS = {"lc75818": (sqrt(11 / 32), sqrt(9 / 32)), "lc75853": (sqrt(5 / 9), sqrt(1 / 3))}


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    made = {}
    for part, text in SCRIPTS.items():
        script = tmp_path_factory.mktemp(part) / "script.ccb"
        script.write_text(text)
        made[part] = make_report(script.parent, "run", script, "--part", part)
    return made


@pytest.fixture(params=SCRIPTS)
def report(request, reports):
    return reports[request.param]


def test_blank_glass_says_why_at_each_moment(read, reports):
    reader = read(reports["lc75818"].path)
    assert reader.page.inner_text("#blank") == ""
    reader.point_at(0.0004)
    reader.page.mouse.down()
    assert "has turned it on" in reader.page.inner_text("#blank")


def test_scrubbing_by_mouse_shows_each_shot(read, report):
    reader, (first, second, _) = read(report.path), report.run["shots"]
    assert set() != lit_dots(first) != lit_dots(second)
    reader.point_at(0.0002)
    reader.page.mouse.down()
    assert reader.lit == set()
    for shot in (second, first):
        reader.point_at(shot["time"] + 0.001)
        assert reader.time == pytest.approx(shot["time"] + 0.001, abs=3e-4)
        assert reader.lit == lit_dots(shot)


def test_scrubbing_by_keyboard_steps_through_the_pictures(read, report):
    reader, shots = read(report.path), report.run["shots"]
    reader.page.press("#timeline", "Home")
    seen = [reader.lit]
    while reader.time < shots[-1]["time"] and len(seen) < 10:
        reader.page.keyboard.press("ArrowRight")
        seen.append(reader.lit)
    assert (seen[0], seen[1], seen[-1]) == (set(), lit_dots(shots[0]), lit_dots(shots[-1]))
    assert reader.time == shots[-1]["time"]
    reader.page.keyboard.press("PageDown")
    assert reader.time == pytest.approx(0.9 * shots[-1]["time"])
    reader.page.keyboard.press("ArrowLeft")
    assert reader.lit != seen[-1]


def test_it_plays_to_the_end(read, reports):
    path, run = reports["lc75818"]
    reader = read(path)
    reader.page.select_option("#speed", "1")
    reader.page.press("#timeline", "Home")
    reader.page.keyboard.press("Space")
    reader.page.wait_for_selector(f'#timeline[aria-valuenow="{run["shots"][-1]["time"]}"]')
    assert (reader.text("#play"), reader.lit) == ("Play", lit_dots(run["shots"][-1]))


def test_the_list_holds_every_transfer_warning_and_shot(read, report):
    reader, run = read(report.path), report.run
    decoded = lc758xx("decode", report.path.with_name("script.ccb"), "--part", run["part"])
    writes = [entry for entry in decoded if entry["address"] == 0x42]
    reader.page.press("#events", "Home")
    for entries, kind in ((writes, ".transfer"), (run["reads"], ".read"), (run["shots"], ".shot")):
        assert reader.texts(f"{kind} .when") == [f"{entry['time']:.6f}" for entry in entries]

    reader.page.check("#only-warnings")
    assert len(reader.texts(".event")) == len(run["warnings"]) > 0
    reader.page.press("#events", "End")
    assert reader.time == run["warnings"][-1]["time"]
    assert run["warnings"][-1]["message"] in reader.text("#details")
    reader.page.click("#details button")
    assert reader.text("#details .meaning") == decoded[-1]["meaning"]
    assert reader.text("#details .comment") == "# too short"


def test_an_instruction_shows_its_fields_and_what_it_changed(read, reports):
    reader = read(reports["lc75818"].path)
    reader.choose("the first letter")
    # 48 00 A1, each byte from its low bit.
    assert reader.fields == [
        ("AC", "00010010"),
        ("DA", "000000"),
        ("X", "00"),
        ("IM", "1"),
        ("X", "000"),
        ("OPCODE", "0101"),
    ]
    assert "DCRAM[00]: undefined → 48H" in reader.texts(".change")


def test_a_segment_transfer_shows_its_fields_and_leads_to_its_picture(read, reports):
    path, run = reports["lc75853"]
    reader = read(path)
    reader.choose("seven bars")
    assert reader.fields[0] == ("D1-D42", "11100000" + "11111110" + "0" * 26)
    assert reader.fields[-1] == ("DD", "00")
    assert reader.texts("h3:text('turned off') + div code") == ["D4"]
    assert reader.texts("h3:text('turned on') + div code") == ["D12", "D13", "D14", "D15"]
    assert reader.lit == lit_dots(run["shots"][0])
    reader.page.click("#details button")
    assert reader.lit == lit_dots(run["shots"][1])


def test_a_dot_shows_its_lines_and_rms(read, report):
    reader, shot = read(report.path), report.run["shots"][0]
    reader.go_to(shot["time"])
    part, (row, lit) = report.run["part"], max(lit_dots(shot))
    dark = next(n for n, dot in enumerate(shot["pixels"][row]) if dot == "0")
    drawings = []
    cases = zip((lit, dark), ("lit", "dark"), RMS[part], RAW_RMS[part], strict=True)
    for column, state, rms, raw_rms in cases:
        reader.click_dot(row, column)
        assert reader.text("#dot-name").endswith(f"COM{row + 1} × S{column + 1}")
        assert reader.text("#dot-state") == state
        assert reader.text("#rms-ideal") == f"{rms:.3f}"
        assert float(reader.text("#rms-filtered")) == pytest.approx(rms, rel=0.03)
        assert float(reader.text("#rms-raw")) == pytest.approx(raw_rms, abs=0.002)
        canvases = reader.page.locator("#waves canvas")
        drawings += canvases.evaluate_all("all => all.map(canvas => canvas.toDataURL())")
    assert len(set(drawings)) == 6

    reader.page.press("#glass", "ArrowUp")
    assert reader.text("#dot-name").endswith(f"COM{row} × S{dark + 1}")
    reader.go_to(0)
    assert "not driving" in reader.text("#dot-note")


def test_the_keys_follow_a_press_its_request_and_its_read(read, report):
    reader, (key_read,) = read(report.path), report.run["reads"]

    def keys_at(time):
        reader.go_to(time)
        return reader.texts("td.pressed"), reader.text("#do"), reader.texts("td.reported")

    assert key_read["keys"] == [12]
    assert keys_at(key_read["time"] - 0.015) == (["12"], "DO released", [])
    assert len(reader.texts("#matrix th.high")) == 1
    assert keys_at(key_read["time"] - 0.001) == (["12"], "DO low", [])
    assert keys_at(key_read["time"] + 0.001) == ([], "DO released", ["12"])

    reader.point_at(key_read["time"], lane=3)
    reader.page.mouse.down()
    assert "KD12" in reader.text("#details .meaning")
    assert [name for name, bits in reader.fields if name != "X" and "1" in bits] == ["KD12"]


def test_a_window_narrower_than_the_labels_does_no_harm(read, reports):
    path, run = reports["lc75818"]
    reader = read(path)
    reader.page.set_viewport_size({"width": 40, "height": 700})
    reader.go_to(run["shots"][0]["time"])
    assert reader.lit == lit_dots(run["shots"][0])


def test_a_phone_needs_no_sideways_scrolling(read, report):
    reader = read(report.path)
    reader.page.set_viewport_size({"width": 360, "height": 700})
    reader.choose("key read")
    assert reader.page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize("idle", ["low", "high"])
def test_the_bus_waveform_holds_the_chosen_transfers_bits(idle, read, tmp_path):
    (script := tmp_path / "script.ccb").write_text(DOT_MATRIX)
    command = "run", script, "--part", "lc75818", "--cl-idle", idle
    reader = read(make_report(tmp_path, *command).path)
    data = json.loads(reader.page.text_content("#data"))

    def at_each_rise(transfer, wire):
        _, _, states = data["wires"][transfer["wires"]]
        return "".join("01"[bool(b & wire)] for a, b in pairwise(states) if b & ~a & CL)

    assert at_each_rise(data["transfers"][0], DI) == "01000010" + "00000001"
    key_read = next(transfer for transfer in data["transfers"] if "keys" in transfer)
    assert at_each_rise(key_read, DO)[8 + (idle == "low") :].find("1") == 12 - 1
    reader.choose("key read")
    assert reader.page.is_visible("#bus")
    assert reader.text("#wires-note").startswith("Transfer 7.")
