from dataclasses import replace

import pytest

from lc758xx.boards.documents.wiring_table import wiring_table
from lc758xx.boards.fpga.board_file import get_board
from lc758xx.gateware.drive import REGISTERS, ChainDrive
from lc758xx.parts import PART_NAMES, get_part
from tests.boards.builds import read_wiring
from tests.boards.stages import design_of


def table(part, board, drive=None):
    return wiring_table(design_of(get_part(part), get_board(board), drive))


def rows(text, name):
    cells = ([cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines())
    return [row[1:] for row in cells if row[:1] == [name]]


def test_a_row_has_the_datasheets_pin_number_and_the_boards_position():
    text = table("lc75818", "icebreaker", ChainDrive(chains=4))
    assert rows(text, "CE")[0][:3] == ["118", "4", "PMOD1A.1"]
    assert rows(text, "S1") == [["1", "", "chain 1, register 1, Q0", ""]]
    assert rows(text, "S9")[0][2] == "chain 1, register 2, Q0"
    assert [rows(text, name)[0][0] for name in ("COM1", "KS6", "KI1")] == ["90", "96", "97"]


def test_says_what_is_left_out():
    text = table("lc75818", "ice40_hx8k_b_evn")
    assert "Left out: OSC, P2, P3, P4." in text
    assert rows(text, "P2") == [["103", "", "", "left out"]]


def test_says_when_the_safe_rail_rests_on_assumed_ratings():
    assert "LC75853's voltage ratings are assumed" in table("lc75853", "icestick")
    assert "ratings are assumed" not in table("lc75854", "icestick")


def test_a_ks_line_that_can_be_a_segment_has_a_row_for_each_use():
    on_fpga, on_chain = rows(table("lc75886", "icestick"), "S55/KS1")
    assert on_fpga[1] and on_fpga[3].startswith("only as KS1")
    assert on_chain[2].startswith("chain") and on_chain[3] == "only as S55"


@pytest.mark.parametrize(("register", "pull"), [("74hct595", "up to 3.3 V"), ("cd4094b", "down")])
def test_the_enable_line_is_pulled_to_off(register, pull):
    text = table("lc75810", "icestick", ChainDrive(register=REGISTERS[register]))
    assert rows(text, "ENABLE")[0][2].endswith(f"pull it {pull}")


@pytest.mark.parametrize("name", PART_NAMES)
def test_every_output_comes_out_in_a_place_of_its_own(name):
    fpga, chains = read_wiring(table(name, "icebreaker"))
    assert {pin.name for pin in get_part(name).outputs} <= {*fpga, *chains}
    assert len(set(chains.values())) == len(chains)


@pytest.mark.parametrize(
    ("name", "package", "clock_pin"),
    [
        ("lc75816", "LC75816W", "99"),
        ("LC75816E", "LC75816E", "1"),
        ("lc75810t", "LC75810T", "99"),
        ("lc75810e", "LC75810E", "1"),
    ],
)
def test_names_the_package_that_its_numbers_are_for(name, package, clock_pin):
    text = table(name, "icebreaker")
    assert f"Package pins: {package}." in text and rows(text, "CL")[0][0] == clock_pin


def test_a_packages_name_stays_text():
    part = replace(get_part("lc75823"), package="<b>SOP</b> | [a link](page.html)")
    text = wiring_table(design_of(part, get_board("icebreaker"), None))
    assert r"Package pins: \<b\>SOP\</b\> \| \[a link\](page.html)." in text
