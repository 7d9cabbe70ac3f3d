"""`adapter` refuses with a way out, and `--capture` says what a recording shows."""

from unittest.mock import patch

import pytest

from lc758xx.boards.adapter.kicad.program import KiCad
from tests.cli.command import HELLO, HELLO_CSV, lc758xx
from tests.support import require

LADDER = "--part", "lc75823", "--vlcd", "5", "--drive", "ladder"


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (("--vlcd", "5"), "give the part with --part, or a recording"),
        ((*LADDER, "--board", "icestick"), "leave out --board, or wire the same circuit"),
        (("--part", "lc75823", "--vlcd", "8"), "6 V"),
        (("--capture", HELLO, "--vlcd", "5"), "this is not a capture"),
        (("--capture", HELLO_CSV, *LADDER), "does not fit the LC75823: nothing goes to 41H"),
        ((*LADDER, "--deglitch", "100ns"), "--deglitch filters the file of --capture"),
    ],
)
def test_refusals(tmp_path, options, reason):
    done = lc758xx("adapter", *options, "-o", tmp_path / "board")
    assert done.status == 2 and reason in done.err
    assert list(tmp_path.iterdir()) == []


def test_without_kicad_it_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setenv("KICAD_CLI", str(tmp_path / "absent"))
    done = lc758xx("adapter", *LADDER, "-o", tmp_path / "board")
    assert done.status == 1 and "needs KiCad 9" in done.err and "bookworm-backports" in done.err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_a_board_that_fails_a_check_is_not_delivered(tmp_path):
    require("kicad-cli")
    with patch.object(KiCad, "electrical_faults", return_value=["Pin not connected"]):
        done = lc758xx("adapter", *LADDER, "-o", tmp_path / "board")
    assert done.status == 1 and "nothing was written:\n  Pin not connected" in done.err
    assert list(tmp_path.iterdir()) == []


def test_a_guessed_capacitance_is_the_first_thing_that_it_says(tmp_path):
    options = "--part", "lc75818", "--capture", HELLO_CSV, "--vlcd", 12, "-o", tmp_path
    assert lc758xx("adapter", *options).err.startswith("note: The glass's capacitance is a guess")
    assert "capacitance" not in lc758xx("adapter", *options, "--dot-c", "8p").err


def test_it_prints_what_a_recording_shows_and_what_it_does_not(tmp_path):
    options = "--part", "lc75818", "--capture", HELLO_CSV, "--vlcd", 12, "-o", tmp_path
    shown, unseen = lc758xx("adapter", *options).err.split("does not show")
    assert "1/4 bias" in shown and "rail's voltage" in unseen


@pytest.mark.slow
def test_build_takes_a_capture_too(tmp_path, captures):
    capture = captures / "lc75853-car-radio.sr"
    done = lc758xx(
        "build", "--capture", capture, "--board", "icebreaker", "--vlcd", 5, "-o", tmp_path
    )
    assert done.status == 0 and "1/3 bias" in done.err
    assert (tmp_path / "lc75853-setup.ccb").read_text().count("write 42") == 3
    assert "From the recording" in (tmp_path / "lc75853-wiring.md").read_text()
