import json

import pytest
from PIL import Image

from tests.cli.command import lc758xx

ONE_MODE = "--duty", 8, "--frame-ticks", 1536, "--contrast", 100


def glass(*arguments):
    return lc758xx("glass", "--part", "lc75818", *ONE_MODE, *arguments)


def test_it_recommends_filters_and_writes_its_files(tmp_path):
    done = glass("--png", tmp_path / "glass.png", "--spice", tmp_path / "glass.cir")
    assert done.status == 0
    assert "kOhm" in done.out and "PASS: contrast and DC are within limits (9" in done.out
    assert "taken as 3.3 V" in done.err and "Not checked in a data sheet: iCE40" in done.err
    with Image.open(tmp_path / "glass.png") as picture:
        assert picture.format == "PNG"
    assert (tmp_path / "glass.cir").read_text().count("\nCdot") == 8 * 80


def test_the_options_reach_the_circuit():
    options = "--vlcd 3.3V --r 10k --c 470pF --com-r 1500 --dot-c 2p --skew -1.5ns --json"
    report = json.loads(glass(*options.split()).out)
    assert report["segment_filter"].items() >= {"ohms": 10e3, "farads": 470e-12}.items()
    assert report["common_filter"].items() >= {"ohms": 1500, "farads": 470e-12}.items()
    assert (report["volts"], report["dot_farads"], report["skew"]) == (3.3, 2e-12, -1.5e-9)
    assert report["modes"] == [report["worst"]]
    assert report["worst"]["lit_rms"] == pytest.approx(3.3 * 0.424, rel=0.05)


def test_a_high_rail_at_the_hosts_frame_rate_is_tried_with_pwm():
    report = json.loads(glass("--vlcd", "8000mV", "--host-frame", "--r", "4k7", "--json").out)
    assert (report["drive"], report["volts"], report["segment_filter"]["ohms"]) == (
        "chains",
        8,
        4700,
    )


def test_unfiltered_pwm_is_reported_as_failing():
    done = glass("--unfiltered")
    assert done.status == 1 and "FAIL: the on/off ratio" in done.out
    report = json.loads(glass("--r", 0, "--json").out)
    assert not report["passed"] and report["worst"]["ratio"] < 1.15


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--duty 4", "duty must be one of 8, 9, 10"),
        ("--contrast 65", "contrast must be one of 64, 67"),
        ("--r ten", "expected a number"),
        ("--r -1k", "between 0 and 10M"),
        ("--c 470", "between 0 and 10uF"),
        ("--vlcd nan", "expected a number"),
        ("--skew 900ns", "longer than the shortest"),
        ("--unfiltered --r 1k", "do not go with --unfiltered"),
        ("--clock 0 --chains 2", "at least 8 MHz"),
        ("--clock 1MHz", "at least 8 MHz"),
        ("--drive direct --chains 2", "do not go with --drive direct"),
        ("--register 74ls164", "unknown shift register"),
        ("--register 74hct595 --vlcd 9", "4.5 to 5.5 V, not 9 V; use --register hef4094b"),
        ("--register hef4094b --vlcd 3", "use --register 74hc595"),
        ("--drive direct --vlcd 5", "use --drive chains or --drive ladder"),
        ("--drive direct --board ice40_hx8k_b_evn --vlcd 3", "give 3.3 V, not 3 V"),
        ("--vlcd 12", "give a --vlcd from 2 to 10"),
        # 270 ns through one register and 60 ns of set-up at the next.
        ("--register hef4094b --vlcd 5 --chains 4 --shift-rate 4MHz", "3.03 MHz at most, not 4"),
        ("--register hef4094b --vlcd 5 --shift-rate 6MHz", "use --shift-rate 5MHz"),
        ("--chains 4 --clock 48MHz --shift-rate 16MHz", "13.7 MHz at most, not 16"),
        ("--board icebreaker --clock 24MHz", "leave out --clock"),
        ("--drive ladder --c 1n", "a ladder has no capacitors"),
        ("--drive ladder --host-frame", "leave out --host-frame"),
        ("--role P1", "needs --board"),
        ("--board icebreaker --role P9", "has no output 'P9'"),
        ("--chains 1 --shift-rate 50kHz", "use more chains"),
    ],
)
def test_bad_input_leaves_no_file(options, message, tmp_path):
    done = glass(*options.split(), "--spice", tmp_path / "glass.cir")
    assert done.status == 2 and message in " ".join(done.err.replace("│", "").split())
    assert done.out == "" and not list(tmp_path.iterdir())


def test_two_outputs_cannot_share_a_file(tmp_path):
    done = glass("--png", tmp_path / "both", "--spice", tmp_path / "both")
    assert done.status == 2 and not list(tmp_path.iterdir())


def test_a_rail_above_the_originals_is_refused():
    done = lc758xx("glass", "--part", "lc75886", "--vlcd", 8)
    assert done.status == 2 and "LC75886 drives its glass with at most 6 V" in done.err


@pytest.mark.parametrize(
    ("options", "volts", "shift_hz"),
    [
        ("--chains 4", 5, 12e6),
        ("--chains 4 --register hef4094b", 8, 4e6),
        ("--chains 4 --register hef4094b --vlcd 5", 5, 3e6),
        ("--chains 4 --register hef4094b --shift-rate 6MHz", 9.1, 6e6),
        ("--chains 4 --vlcd 8", 8, 4e6),
    ],
)
def test_what_is_not_given_stays_within_the_ratings(options, volts, shift_hz):
    report = json.loads(glass(*options.split(), "--r", "10k", "--c", "1n", "--json").out)
    assert (report["volts"], report["chains"]["shift_hz"]) == (volts, shift_hz)


def test_a_ladder_keeps_the_resistors_that_are_given():
    done = glass("--drive", "ladder", "--r", "220k", "--com-r", "14.7k", "--json")
    report = json.loads(done.out)
    segment, common = report["segment_filter"], report["common_filter"]
    assert (report["drive"], segment["ohms"], common["ohms"]) == ("ladder", 220e3, 14.7e3)
    assert segment["shunt_ohms"] == pytest.approx(220e3, rel=0.03)
    assert common["shunt_ohms"] == pytest.approx(3 * 14.7e3, rel=0.03)


def test_the_worst_corner_names_the_clock():
    values = "--chains", 4, "--r", "22k", "--c", "470p", "--json"
    assert "600 kHz on OSC" in json.loads(glass(*values, "--host-frame").out)["worst"]["corner"]
    on_rc = json.loads(glass(*values, "--board", "upduino_v3").out)["worst"]["corner"]
    assert on_rc.startswith(("a 10.8 MHz clock", "a 13.2 MHz clock"))


@pytest.mark.slow
def test_four_chains_pass_by_pwm_in_every_mode():
    done = lc758xx("glass", "--part", "lc75818", "--chains", 4, "--json")
    report = json.loads(done.out)
    assert (done.status, report["drive"], len(report["modes"])) == (0, "chains", 3 * 2 * 12)


@pytest.mark.slow
def test_a_frame_that_the_fitted_duty_lacks_is_refused():
    options = "--board", "icebreaker", "--vlcd", 5, "--frame-ticks", 1536
    done = lc758xx("glass", "--part", "lc75816", *options)
    assert done.status == 2 and "give the --duty" in done.err


def test_with_no_part_it_takes_the_lc75818_and_says_so():
    done = lc758xx("glass", "--register", "74hct595", "--vlcd", 9)
    assert done.status == 2 and "taken as the LC75818" in done.err and "not 9 V" in done.err
