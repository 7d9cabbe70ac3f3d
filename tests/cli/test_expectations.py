"""Text, expectations, golden pictures and JUnit files, from the command line."""

import json
import re
import shlex
import shutil
from xml.etree import ElementTree

import pytest
from PIL import Image

from lc758xx.fonts import default_font
from lc758xx.parts import get_part
from lc758xx.sim.traffic.script import Expect, format_script, load_script, parse_script
from tests.cli.command import HELLO, HELLO_CSV, MISTAKES, lc758xx
from tests.support import ROOT, require

CLOCK = ROOT / "examples" / "panels" / "clock"
ON_CLOCK = "--part", "lc75823", "--panel", CLOCK.with_suffix(".toml")
MARKUP = "<b>&amp;[red]\"'$x</svg>"


def run(file, *options):
    part = () if "--part" in options else ("--part", "lc75818")
    return lc758xx("run", file, "--engine", "model", *part, *options)


@pytest.fixture
def script(tmp_path):
    def script(text):
        (tmp_path / "a.ccb").write_text(text, encoding="utf-8")
        return tmp_path / "a.ccb"

    return script


def failures(path):
    return [each.text for each in ElementTree.parse(path).iter("failure")]


def test_the_text_is_in_the_json_and_under_the_picture():
    shot = json.loads(run(HELLO, "--json").out)["shots"][-1]
    assert (shot["text"], shot["legends"]) == ("HELLO".ljust(16), [])
    assert '╯\ntext: "HELLO"\n' in run(HELLO).out
    assert json.loads(run(CLOCK.with_suffix(".ccb"), *ON_CLOCK, "--json").out)["shots"][-1][
        "legends"
    ] == ["PM", "ALARM"]


def test_a_segment_driver_has_no_text_without_a_panel_file(script):
    blank, meter = script("wait 1ms"), ROOT / "examples" / "panels" / "meter.svg"
    for options in (), ("--panel", meter):
        shots = json.loads(run(blank, "--part", "lc75853", *options, "--json").out)["shots"]
        assert shots[0]["text"] is None
        for asked in ("--expect", ""), ("--changes",):
            status, out, err = run(blank, "--part", "lc75853", *options, *asked)
            assert (status, out) == (2, "") and "only with a panel file" in err


@pytest.mark.parametrize(
    ("expect", "status"),
    [("HELLO", 0), ("HELLO@30ms", 0), ("@1ms", 0), ("HELL", 1), ("HELLO@1ms", 1), ("HELLO@30", 1)],
)
def test_expect_at_a_time_or_at_the_end(expect, status):
    assert run(HELLO_CSV, "--expect", expect).status == status


def test_a_failure_gives_both_texts_and_the_reason_for_blank_glass(script, tmp_path):
    assert 'expected "HELLP"\n  shown    "HELLO"\n' in run(HELLO, "--expect", "HELLP").err
    dark = script("write 42 80\nwrite 42 48 00 A0")
    status, out, err = run(dark, "--expect", "H", "--json", "--junit", tmp_path / "out.xml")
    (verdict,) = json.loads(out)["expectations"]
    assert status == 1 and not verdict["passed"]
    for report in err, verdict["message"], *failures(tmp_path / "out.xml"):
        assert "has turned it on" in report


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('expect "HELLO" P1=1 p2=0  # "quoted"', "PASS"),
        ("EXPECT HELLO", "PASS"),
        ("expect P1=0", "expected P1=0; shown P1=1"),
        ('expect "HELLO #1"', 'expected "HELLO #1"'),
    ],
)
def test_an_expect_line(script, line, message):
    text = HELLO.read_text() + line
    status, _, err = run(script(text))
    assert status == (message != "PASS") and message in err
    assert status == 0 or f"line {len(text.splitlines())}" in err


def test_legends_in_a_script(script):
    text = CLOCK.with_suffix(".ccb").read_text()
    assert run(script(text), *ON_CLOCK, "--strict").status == 0
    status, _, err = run(script(text + "expect ALARM=0"), *ON_CLOCK)
    assert status == 1 and "expected ALARM dark; the lit legends are: PM, ALARM" in err


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("expect AM=0", "no port or legend is called 'AM'; there are PM, ALARM"),
        ("expect", "expected one text in quotes"),
        ("expect TWO WORDS", "expected one text in quotes"),
        ('expect "open', "expected one text in quotes"),
        ("expect PM=2", "expected one text in quotes"),
        ("expect,PM=1", "only spaces"),
    ],
)
def test_an_expectation_that_could_never_be_judged_is_refused(script, line, reason):
    status, out, err = run(script(f"wait 1ms\n{line}"), *ON_CLOCK)
    assert (status, out) == (2, "") and "a.ccb:2: " in err and reason in err


def test_an_expect_line_survives_formatting_and_a_title_stays_a_title(script):
    part, step = get_part("lc75818"), Expect('a "b" \\ # c;', (("DISC IN", 1), ("P1", 0)))
    assert parse_script(format_script([step]), part) == [step]
    titles = "Expected output\nExpect the glass to say HELLO\n"
    assert len(load_script(script(titles + "show"), part, lambda note: None)) == 1
    assert load_script(script('expect ""\nshow'), part, lambda note: None)[0] == Expect("")


@pytest.mark.parametrize("suffix", [".png", ".json"])
def test_golden_shows_the_difference(script, tmp_path, suffix):
    golden = tmp_path / f"good{suffix}"
    saved = run(HELLO, "--json", "--png", tmp_path / "good.png")
    (tmp_path / "good.json").write_text(saved.out)
    assert run(HELLO_CSV, "--golden", golden).status == 0
    # The O becomes a space, and a full block follows it.
    changed = HELLO.read_text() + "write 42 20 04 A0\nwrite 42 7F 05 A0\nwrite 42 3F 00 41"
    status, _, err = run(script(changed + "\nwrite 42 00 20"), "--golden", golden)
    lost = "".join(default_font().rows(ord("O"))[:7]).count("1")
    assert status == 1 and f"35 dots lit that should be dark (+), {lost} the other way (-)" in err
    assert len(re.findall(r"^  [.#]{20}[.-]{5}\+{5}\.+$", err, re.M)) == 7


def test_a_golden_file_that_is_no_stored_picture_is_refused(tmp_path):
    Image.new("RGB", (9, 9)).save(tmp_path / "other.png")
    run(CLOCK.with_suffix(".ccb"), *ON_CLOCK, "--png", tmp_path / "clock.png")
    cases = {"other.png": "holds no dots", "clock.png": "not a picture of the LC75818", "x": "read"}
    for name, reason in cases.items():
        status, _, err = run(HELLO, "--golden", tmp_path / name)
        assert status == 2 and reason in err
    same = tmp_path / "clock.png"
    assert run(CLOCK.with_suffix(".ccb"), *ON_CLOCK, "--golden", same, "--png", same).status == 2


def test_junit_has_the_warnings_which_fail_only_under_strict(tmp_path):
    path = tmp_path / "out.xml"
    for options, failed in ((), 0), (("--strict",), 3):
        assert run(MISTAKES, "--junit", path, *options).status == bool(failed)
        suite = ElementTree.parse(path).find("testsuite")
        assert (suite.get("tests"), suite.get("failures")) == ("3", str(failed))
        assert suite[0].get("name").startswith("execution-time at")
    assert all("\n" + "." * 80 + "\n" in text for text in failures(path))


def test_names_stay_text_in_every_output(script, tmp_path):
    panel = tmp_path / "glass.toml"
    name = json.dumps(MARKUP + "\ufffe")
    panel.write_text(f"format = 1\n[[legend]]\nbit = 1\ntext = {name}\n")
    files = [f"--{kind}={tmp_path / f'out.{kind}'}" for kind in ("png", "gif", "html", "junit")]
    lit = script("write 41 01" + " 00" * 19)
    status, out, _ = run(lit, "--part", "lc75823", "--panel", panel, "--expect", "\x1b<", *files)
    assert status == 1 and MARKUP in out
    (failure,) = failures(tmp_path / "out.junit")
    assert MARKUP in failure and r"\x1b<" in failure
    assert (
        "<b>" not in (tmp_path / "out.html").read_text().split('id="data"')[1].split("</script>")[0]
    )


def test_lit_bits_that_the_panel_file_lacks_get_a_note(script):
    assert "not in the panel file: D4, D5" in run(script("write 41 18" + " 00" * 19), *ON_CLOCK).err


def test_the_car_radio(captures):
    """The texts and their times are those of the recording's own description."""
    radio = captures / "lc75853-car-radio.sr", "--part", "lc75853", "--panel", "car-radio"
    status, out, err = run(
        *radio, "--changes", "--json", "--expect", "87.9@5s", "--expect", "BAS 1"
    )
    changes = [
        (round(c["time"], 1), c["text"].strip(), c["legends"]) for c in json.loads(out)["changes"]
    ]
    assert status == 0 and "not in the panel file" not in err
    assert changes == [
        (0, "", []),
        (4.2, "87.9", ["FM", "CH", "band 1", "channel 1"]),
        (6.9, "BAS 0", []),
        (8.5, "BAS 1", []),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("", "", None),
        ("PRESS A KEY", "PRESS A KEV", 'shown    "PRESS A KEV"'),
        (
            "send((uint8_t[]){0xFF, 0xFF, 0x41}, 3, 54);",
            "",
            "the glass is blank: the display is off",
        ),
    ],
)
def test_the_ci_recipe(tmp_path, monkeypatch, old, new, message):
    require("c++")
    page = (ROOT / "docs" / "verify" / "testing.md").read_text()
    command = re.search(r"run: >\n((?: {10}.*\n)+)", page)[1]
    source = shutil.copytree(ROOT / "examples" / "firmware" / "c", tmp_path / "src")
    for path in source.glob("*.c"):
        path.write_text(path.read_text().replace(old, new))
    monkeypatch.chdir(tmp_path)
    status, _, err = lc758xx(*shlex.split(command)[1:])
    found = failures(tmp_path / "glass.xml")
    assert status == bool(message) == bool(found)
    assert not message or (message in err and message in found[0])
