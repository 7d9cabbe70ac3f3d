"""Recordings that once got a wrong answer, through the command line."""

import json
from pathlib import Path

import pytest

from tests.cli.command import HELLO, lc758xx

FAULTS = Path(__file__).with_name("faults")
HI = ["80", "48 00 A1", "49 A0", "00 20", "03 00 41"]


def decode(name, *options, part="lc75818"):
    """The status, each transfer's address and bytes, the warnings' codes, and standard error."""
    status, out, err = lc758xx("decode", "--part", part, FAULTS / name, "--json", *options)
    transfers = [(entry["address"], entry["data"]) for entry in json.loads(out or "[]")]
    codes = [line.split()[1] for line in err.splitlines() if line.startswith("warning: ")]
    return status, transfers, codes, err


def shots(name, engine, *options):
    done = lc758xx(
        "run", "--part", "lc75818", FAULTS / name, "--engine", engine, "--json", *options
    )
    result = json.loads(done.out)
    return result["shots"][-1]["pixels"], [warning["code"] for warning in result["warnings"]]


def test_ce_in_the_sample_of_the_last_address_clock_changes_nothing():
    expected = 0, [(0x42, data) for data in HI], [], ""
    assert decode("same-sample.csv", "--strict") == expected == decode("same-sample-exact.csv")


def test_every_engine_is_played_the_repaired_edges(engine):
    picture, _ = shots("same-sample-exact.csv", "model")
    assert "1" in "".join(picture)
    assert shots("same-sample.csv", engine) == (picture, [])
    assert shots("ringing-clock.csv", engine, "--deglitch", "100ns") == (picture, [])


def test_a_glitch_that_changes_the_address_is_reported():
    status, transfers, codes, err = decode("glitch-in-address.csv", "--strict")
    assert (status, transfers[-1][0], codes) == (1, 0x41, ["glitch"])
    assert "at 0.001316 s: a glitch of 42 ns on CL" in err and "--deglitch 42ns" in err


@pytest.mark.parametrize("time", ["42ns", "100 ns", "0.5us"])
def test_deglitch_recovers_the_write_and_counts_the_pulse(time):
    status, transfers, _, err = decode("glitch-in-address.csv", "--strict", "--deglitch", time)
    assert (status, transfers[-1]) == (0, (0x42, "00 00 40"))
    assert "removed 1 pulse of" in err


@pytest.mark.parametrize(
    ("name", "code", "culprit"),
    [
        ("ringing-clock.csv", "ringing", "probe"),
        ("undersampled.csv", "undersampled", "sample rate"),
        ("ce-never-rises.csv", "no-transfers", "CE never rises"),
    ],
)
def test_a_bad_recording_gets_no_warning_about_the_driver(name, code, culprit):
    status, _, codes, err = decode(name, "--strict")
    assert (status, codes) == (1, [code]) and culprit in err
    assert shots(name, "model")[1] == [code]


def test_a_transfer_whose_address_is_cut_off_is_left_out_with_a_note():
    _, transfers, _, err = decode("starts-in-address.csv")
    assert transfers == [(0x42, data) for data in HI[1:]]
    assert "note: the capture starts inside a transfer" in err


def test_plain_spi_is_not_ccb_traffic():
    status, transfers, _, err = decode("plain-spi.csv")
    assert (status, transfers) == (2, []) and "no CCB traffic" in err


def test_channels_are_inferred_from_the_address_in_a_part_file():
    status, transfers, codes, _ = decode("own-address.csv", part=FAULTS / "own-address.toml")
    assert (status, transfers, codes) == (0, [(0x41, "A5 00")] * 3, [])


@pytest.mark.parametrize(
    ("file", "time", "reason"),
    [
        (FAULTS / "ringing-clock.csv", "100", "expected a number and a unit"),
        (FAULTS / "ringing-clock.csv", "-5ns", "must be between 0 and 1s"),
        (HELLO, "100ns", "this is a script"),
    ],
)
@pytest.mark.parametrize("command", ["decode", "run"])
def test_a_bad_deglitch_is_refused(command, file, time, reason):
    status, out, err = lc758xx(command, "--part", "lc75818", file, f"--deglitch={time}")
    assert (status, out) == (2, "") and reason in err
