from dataclasses import replace

import pytest

from lc758xx.boards.fpga.board import HeaderPin, Sharing
from lc758xx.boards.fpga.board_file import get_board
from lc758xx.parts import InputError
from tests.support import ROOT

OWN_BOARD = ROOT / "examples" / "boards" / "own-board.toml"
PIN_MAP = ROOT / "examples" / "boards" / "icebreaker-map.toml"


def edited(folder, example, old, new):
    text = example.read_text()
    assert old in text
    (folder / "mine.toml").write_text(text.replace(old, new, 1))
    return get_board(folder / "mine.toml")


def test_reads_a_board_of_ones_own():
    board = get_board(OWN_BOARD)
    assert (board.name, board.device, board.package) == ("own-board", "iCE40UP5K", "SG48")
    assert (board.clock_pin, board.clock_hz, board.serial_pin) == ("35", 16e6, "9")
    assert board.pins[0] == board.pin_map["CE"] == HeaderPin("2", "HOST.2")
    assert board.pins[-1] == HeaderPin("44", "PANEL.21")


def test_reads_a_pin_map_with_runs():
    board = get_board(PIN_MAP)
    assert (board.device, board.programmer) == ("iCE40UP5K", "iceprog")
    assert board.pin_map["KS5"] == HeaderPin("42", "PMOD1B.7")
    assert board.pin_map["INH"] is None


def test_names_take_any_letter_case():
    assert get_board("ICE40-HX8K-B-EVN").name == "ice40_hx8k_b_evn"


@pytest.mark.parametrize("name", ["arty_a7", "", "x" * 5000, "a\0b"], ids=lambda name: name[:1])
def test_an_unknown_name_lists_the_boards(name):
    with pytest.raises(InputError, match=r"unknown board .* icebreaker"):
        get_board(name)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_reads_a_file_as_windows_saves_it(tmp_path, encoding):
    path = tmp_path / OWN_BOARD.name
    path.write_text(
        OWN_BOARD.read_text().upper().replace("16_000_000", "16e6"), encoding, None, "\r\n"
    )
    assert replace(get_board(path), file=OWN_BOARD) == get_board(OWN_BOARD)


def test_the_led_drivers_of_an_ultraplus_are_kept_out_of_use(tmp_path):
    assert edited(tmp_path, OWN_BOARD, " 44 -", " 39").pins[-1].sharing is Sharing.LED_DRIVER


def test_a_new_clock_takes_its_header_pin_out_of_use(tmp_path):
    board = edited(tmp_path, PIN_MAP, "[pins]", "clock = { pin = 18, hz = 25e6 }\n[pins]")
    assert (board.clock_hz, board.pins[-1]) == (25e6, HeaderPin("18", "PMOD2.10", Sharing.CLOCK))


def test_the_internal_oscillator_is_checked_at_its_fastest(tmp_path):
    board = edited(tmp_path, OWN_BOARD, '"35"\nhz = 16', '"internal"\nhz = 24')
    assert board.clock_pin is None and board.fastest_clock_hz == pytest.approx(26.4e6)


@pytest.mark.parametrize(
    ("example", "old", "new", "message"),
    [
        (OWN_BOARD, "format = 1", "", "format: missing"),
        (OWN_BOARD, "format = 1", "format = 2\nnew = 1", "format: the file has format 2.*upgrade"),
        (OWN_BOARD, 'package = "SG48"', "package", "4: not valid TOML"),
        (OWN_BOARD, "serial_pin", "serial", "serial: unknown key"),
        (OWN_BOARD, '"iCE40UP5K"', '"ECP5"', "device: expected"),
        (OWN_BOARD, '"SG48"', '"TQ144"', 'package: expected "sg48" or "uwg30"'),
        (OWN_BOARD, '"iceprog"', '"rm"', "programmer: expected"),
        (OWN_BOARD, '[clock]\npin = "35"\nhz = 16_000_000', "", "clock: missing"),
        (OWN_BOARD, "16_000_000", "16", "clock.hz: expected hertz"),
        (OWN_BOARD, "16_000_000", "nan", "clock.hz: expected hertz"),
        (OWN_BOARD, '"35"', '"internal"', "clock.hz: expected a rate of the internal"),
        (OWN_BOARD, '"35"', '"35\\nset_io x 3"', "clock.pin: expected an FPGA pin"),
        (OWN_BOARD, '"9"', "35", "serial_pin: pin 35 is the board's clock"),
        (OWN_BOARD, "- 2 3", "- 2 2", "headers.HOST: pin 2 is already at HOST.2"),
        (OWN_BOARD, "- 2 3", "GND 2 3", "headers.HOST: expected an FPGA pin.*'GND'"),
        (OWN_BOARD, '"- 2 3 4 6 10 11 -"', "[2, 3]", "headers.HOST: expected text in quotes"),
        (OWN_BOARD, "PANEL =", '"A|B" =', "headers: expected names of letters"),
        (PIN_MAP, '"icebreaker"', '"arty"', "base: expected"),
        (PIN_MAP, "[pins]", 'device = "iCE40HX1K"\n[pins]', "device: unknown key"),
        (PIN_MAP, '"PMOD1A.1"', '"PMOD1A.5"', "pins.CE: PMOD1A.5 is a supply pin"),
        (PIN_MAP, '"PMOD1A.2"', "4", "pins.CL: PMOD1A.1 already carries CE"),
        (PIN_MAP, " PMOD2.7", "", "pins.KI1-KI5: expected 5 place.*not 4"),
        (PIN_MAP, "OSC", "KI2", "pins.KI1-KI5: KI2 is in the map twice"),
        (
            PIN_MAP,
            'icebreaker"\n\n[pins]',
            'ice40_hx8k_b_evn"\n[pins]\nP1 = "B10"',
            "driven by the USB",
        ),
    ],
)
def test_errors_name_the_file_and_the_field(tmp_path, example, old, new, message):
    with pytest.raises(InputError, match=f"mine.toml:.*{message}"):
        edited(tmp_path, example, old, new)
