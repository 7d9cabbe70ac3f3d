"""Headers and configuration, against figures copied from the makers' documents."""

import pytest

from lc758xx.boards.documents.wiring_table import wiring_table
from lc758xx.boards.fpga.board_file import get_board
from lc758xx.boards.fpga.catalogue import BOARD_NAMES, OTHER_BOARD_NAMES
from lc758xx.boards.fpga.configuration import at_fastest_rate, configuration_ms
from lc758xx.parts import InputError, get_part
from lc758xx.support.errors import ToolError
from tests.boards.stages import design_of, make_plan
from tests.support import ROOT

# From place 1. G is ground, a supply is its voltage, and - is anything else.
HEADERS = {
    "icebreaker": {
        "PMOD1A": "4 2 47 45 G 3.3V 3 48 46 44 G 3.3V",
        "PMOD1B": "43 38 34 31 G 3.3V 42 36 32 28 G 3.3V",
        "PMOD2": "27 25 21 19 G 3.3V 26 23 20 18 G 3.3V",
    },
    "icestick": {
        "J1": "3.3V G 112 113 114 115 116 117 118 119",
        "J2": "78 79 80 81 G 3.3V 87 88 90 91 G 3.3V",
        "J3": "3.3V G 62 61 60 56 48 47 45 44",
    },
    "upduino_v3": {
        "J2": "G VIO - - 41 39 40 5V 3.3V G 23 25 26 27 32 35 31 37 34 43 36 42 38 28",
        "J3": "- - - - 20 10 G - 12 21 13 19 18 11 9 6 44 4 3 48 45 47 46 2",
    },
    "ice40_hx8k_b_evn": {
        "J1": "A16 3.3V A15 B15 B13 B14 G G B12 B11 A11 B10 A10 C9 G G A9 B9 B8 A7 "
        "B7 C7 G G A6 C6 B6 C5 A5 C4 G G B5 C3 B4 B3 A2 A1 G G",
        "J2": "1.2V 3.3V 1.2V R15 P16 P15 G G N16 M15 M16 L16 K15 K16 G G K14 J14 G14 F14 "
        "J15 H14 G G H16 G15 G16 F15 F16 E14 G G E16 D15 D16 D14 C16 B16 G G",
        "J3": "R16 3.3V T15 T16 T13 T14 G G N12 P13 N10 M11 T11 P10 G G T10 R10 P8 P9 "
        "T9 R9 G G T7 T8 T6 R6 T5 R5 G G R3 R4 R2 T3 T1 T2 G G",
        "J4": "3.3V 3.3V 3.3V R1 P1 P2 G G N3 N2 M2 M1 L3 L1 G G K3 K1 J2 J1 "
        "H2 J3 G G G2 H1 F2 G1 E2 F1 G G D1 D2 C1 C2 B1 B2 G G",
    },
    "ice40_up5k_b_evn": {
        "PMOD0": "16 14 17 15 G 3.3V 27 26 32 31 G 3.3V",
        "A": "3.3V 3.3V 39 14 40 17 G 15 41 16 G G",
        "B": "3.3V 3.3V 23 - 25 - 26 36 27 42 32 38 31 28 37 - 34 G 43 G",
        # Place 3 is FPGA pin 4, which is not offered.
        "C": "3.3V 12 - 21 3 13 48 20 45 19 47 18 44 11 46 10 2 9 G 6",
    },
    "icebreaker_bitsy": {
        "EDGE0": "47 44 48 45 4 3 9 10 11 12 21 13 20 25 23 27 26 28 31 32 34 36 43 46"
    },
    "icesugar": {
        "P1": "10 6 3 48 G 3.3V 3.3V G 47 2 4 9",
        "P2": "46 44 42 37 G 3.3V 3.3V G 36 38 43 45",
        "P3": "34 31 27 25 G 3.3V 3.3V G 23 26 28 32",
        "P4": "3.3V G 18 19 20 21 - - - - G 3.3V",
    },
    "tinyfpga_bx": {
        "GPIO0": "A2 A1 B1 C2 C1 D2 D1 E2 E1 G2 H1 J1 H2 H9 D9 D8 C9 A9 B8 A8 B7 A7 B6 A6 "
        "G1 J3 J4 G9 J9 E8 J2"
    },
    "upduino_v1": {
        "JP5": "3.3V G 23 25 26 27 32 35 31 37 34 43 36 42 38 28",
        "JP6": "12 21 13 19 18 11 9 6 44 4 3 48 45 47 46 2",
    },
}
HEADERS["upduino_v2"] = HEADERS["upduino_v1"]
# What icepack writes, up to the command that starts the CRC.
HEADER = bytes.fromhex("FF 00 00 FF 7E AA 99 7E 51 00 01 05")


def board_with(folder, base, text):
    (folder / "mine.toml").write_text(f'format = 1\nbase = "{base}"\n{text}')
    return get_board(folder / "mine.toml")


def table(board, part="lc75818"):
    return wiring_table(design_of(get_part(part), get_board(board)))


@pytest.mark.parametrize("name", [*BOARD_NAMES, *OTHER_BOARD_NAMES])
def test_every_place_of_every_header(name):
    board = get_board(name)
    words = {"GND": "G", "3.3 V": "3.3V", "5 V": "5V", "1.2 V": "1.2V"}
    ours = [(pin.position, pin.fpga) for pin in board.pins if "AARDVARK" not in pin.position]
    ours += [(place, words.get(supply, supply[:3])) for place, supply in board.supplies.items()]
    theirs = [
        (f"{header}.{place}", word)
        for header, row in HEADERS[name].items()
        for place, word in enumerate(row.split(), start=0 if header == "EDGE0" else 1)
        if word != "-"
    ]
    assert sorted(ours) == sorted(theirs)


def test_the_upduinos_table_keeps_cl_off_5_volts_and_marks_that_pin():
    rows = [[cell.strip() for cell in line.split("|")] for line in table("upduino_v3").splitlines()]
    assert [row[3:5] for row in rows if row[1:2] == ["CL"]] == [["25", "J2.12"]]
    assert ["- 5 V: J2.8"] in rows


def test_an_upduino_pin_map_keeps_its_fpga_pins_and_may_use_the_jumpered_ones(tmp_path):
    pins = '[pins]\nCE = "J0.7"\nCL = "J2.12"\nDI = "J1.20"\nDO = "J3.6"'
    board = board_with(tmp_path, "upduino_v3", pins)
    assert [pin.fpga for pin in board.pin_map.values()] == ["23", "25", "2", "10"]
    placed = {pin.fpga for pin in make_plan(get_part("lc75818"), board).pins.values() if pin}
    assert "10" in placed and "20" not in placed


def test_a_pin_map_cannot_name_a_supply(tmp_path):
    with pytest.raises(InputError, match=r"pins\.CL: J2\.8 is a supply pin: 5 V"):
        board_with(tmp_path, "upduino_v3", 'pins.CL = "J2.8"')


@pytest.mark.parametrize("name", HEADERS)
def test_a_position_from_a_table_means_the_same_in_a_pin_map(name):
    board = get_board(name)
    for position in (*(pin.position for pin in board.pins), *board.supplies):
        assert board.position_aliases.get(position, position) == position


@pytest.mark.parametrize("name", BOARD_NAMES)
def test_a_table_warns_of_an_led_on_cdone(name):
    assert ("reset from CDONE" in table(name)) == (name != "icestick")


def test_a_table_warns_of_a_programmer_that_loads_ram_and_names_the_jumpers():
    text = table("ice40_hx8k_b_evn")
    assert "does not survive power-off" in text and "J6 1-2 and 3-4 and take J7 off" in text
    assert "survive" not in table("icestick")


@pytest.mark.parametrize(
    ("base", "text", "code", "ms"),
    [
        ("icestick", "", 2, 13),
        ("ice40_hx8k_b_evn", "", 2, 70),
        ("icebreaker", "", 1, 50),
        ("upduino_v3", "", 1, 50),
        ("icebreaker", 'configuration = "high"', 2, 26),
        ("icestick", 'configuration = "LOW"', 0, 53),
        ("upduino_v2", "", 0, 140),
    ],
)
def test_the_configuration_rate_follows_the_flash(tmp_path, base, text, code, ms):
    board = board_with(tmp_path, base, text)
    assert at_fastest_rate(HEADER * 2, board) == HEADER[:9] + bytes([code]) + HEADER[10:] + HEADER
    assert configuration_ms(board) == ms


def test_a_board_file_that_names_no_flash_gets_the_rate_that_any_flash_takes():
    assert at_fastest_rate(HEADER, get_board(ROOT / "examples/boards/own-board.toml")) == HEADER


def test_a_strange_bitstream_is_not_patched():
    with pytest.raises(ToolError, match="header is not understood"):
        at_fastest_rate(HEADER[:-1], get_board("icestick"))
