"""`run --show` and `run --setup`."""

import json

import pytest

from tests.cli.command import HELLO, HELLO_CSV, lc758xx
from tests.datasheets.dot_matrix_rig import digit, dots
from tests.sim.traffic.diagnosis.drivers import CLOCKED, SET_UP


@pytest.fixture
def save(tmp_path):
    def save(text, name="a.ccb"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def run(file, *options, part="lc75818"):
    return lc758xx("run", "--part", part, file, "--engine", "model", "--json", *options)


def result(file, *options, **choices):
    done = run(file, *options, **choices)
    assert done.status == 0, done.err
    return json.loads(done.out)


def first_letter(shot):
    if shot["blank"]:
        return shot["blank"]["code"]
    return next(c for c in "HJK" if digit(shot["pixels"], 1) == dots(ord(c)))


def test_shots_are_taken_in_order_of_time_and_disturb_nothing(save):
    script = save(f"{SET_UP}wait 100s\nwrite 42 4A 00 A0\nshow\nwait 1s\nwrite 42 4B 00 A0\n")
    times = "100.5s", "50s", "12us", "0", "2ms"
    found, plain = result(script, *(f"--show={time}" for time in times)), result(script)
    letters = ["no-write", "no-write", "settling", "H", "J", "J", "K"]
    assert [first_letter(shot) for shot in found["shots"]] == letters
    assert [found["shots"][n]["time"] for n in (0, 1, 2, 3, 5)] == [0, 12e-6, 2e-3, 50, 100.5]
    assert [found["shots"][n] for n in (4, 6)] == plain["shots"]
    assert found["warnings"] == []


def test_a_capture_s_shots_are_on_its_own_time_scale_and_may_outlast_it(save):
    header, *rows = HELLO_CSV.read_text().splitlines()
    earlier = (f"{float(row[:11]) - 1:.9f}{row[11:]}" for row in rows)
    capture = save("\n".join([header, *earlier]), "early.csv")
    shots = result(capture, "--show=-1s", "--show=-985ms", "--show", "2s")["shots"]
    assert [(shot["time"], first_letter(shot)) for shot in shots[:3]] == [
        (-1, "no-write"),
        (-0.985, "H"),
        (2, "H"),
    ]


@pytest.mark.parametrize(
    ("time", "message"),
    [
        ("5", "expected a number and a unit"),
        ("soon", "expected a number and a unit"),
        ("-1ms", "before the"),
        ("9e9s", "limit"),
    ],
)
def test_a_bad_time_is_refused(time, message):
    status, out, err = run(HELLO, f"--show={time}")
    assert (status, out) == (2, "")
    assert "--show" in err and message in err


@pytest.mark.parametrize("setup", [SET_UP, CLOCKED, CLOCKED.replace("clock 300kHz", ""), None])
def test_the_set_up_is_on_the_glass_at_time_0(save, setup):
    setup = save(setup, "setup.ccb") if setup else HELLO_CSV
    found = result(save("write 42 4A 00 A0"), "--setup", setup, "--show", "0")
    assert [first_letter(shot) for shot in found["shots"]] == ["H", "J"]
    assert found["warnings"] == []


def test_a_set_up_completes_a_segment_driver_s_set(save):
    setup = save("write 42 00 00 00 00 00 00 80\nwrite 42 00 00 00 00 00 00 40", "setup.ccb")
    script = save("write 42 01 00 00 00 00 00 00")
    assert result(script, part="lc75853")["shots"][-1]["blank"]["code"] == "incomplete-set"
    found = result(script, "--setup", setup, part="lc75853")
    assert (found["shots"][-1]["pixels"][0][0], found["warnings"]) == ("1", [])


def test_a_bad_set_up_is_refused_and_never_overwritten(save):
    setup = save("wait 1ms", "setup.ccb")
    status, _, err = run(HELLO, "--setup", setup)
    assert status == 2 and "setup.ccb" in err
    assert run(HELLO, "--setup", save(SET_UP, "setup.ccb"), "--vcd", setup).status == 2
    assert setup.read_text() == SET_UP
