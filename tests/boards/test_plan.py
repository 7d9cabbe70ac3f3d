import re
from dataclasses import replace

import pytest

from lc758xx.boards.fpga.board import HeaderPin
from lc758xx.boards.fpga.board_file import get_board
from lc758xx.boards.fpga.catalogue import BOARD_NAMES, OTHER_BOARD_NAMES
from lc758xx.gateware.drive import ChainDrive, DirectDrive, LadderDrive
from lc758xx.parts import PART_NAMES, InputError, get_part
from tests.boards.stages import design_of, make_plan

LC75818 = get_part("lc75818")
# The 15 header pins that the HX8K board shares, from its description in amaranth-boards.
LEDS = {"C3", "B3", "C4", "C5", "A1", "A2", "B4", "B5"}
FROM_BRIDGE = {"B10", "B13", "A16"}
TO_BRIDGE = {"B12", "A15", "B14", "B15"}


def placed(plan):
    return {signal.name: pin.fpga for signal, pin in plan.pins.items() if pin}


def with_pins(count):
    pins = tuple(HeaderPin(str(100 + n), f"J.{n}") for n in range(count))
    return replace(get_board("icestick"), name="mine", pins=pins)


@pytest.fixture
def mapped(tmp_path):
    def board(base, *lines):
        path = tmp_path / "map.toml"
        path.write_text("\n".join(["format = 1", f'base = "{base}"', "[pins]", *lines]))
        return get_board(path)

    return board


@pytest.mark.parametrize("name", [*BOARD_NAMES, *OTHER_BOARD_NAMES])
def test_every_part_fits_every_board_with_no_pin_used_twice(name):
    board = get_board(name)
    for part in map(get_part, PART_NAMES):
        plan = make_plan(part, board)
        pins = list(placed(plan).values())
        assert len(set(pins)) == len(pins)
        assert not {board.clock_pin, board.serial_pin} & set(pins)
        assert set(plan.left_out) <= {"OSC", "P2", "P3", "P4"}
        assert isinstance(plan.drive, DirectDrive) == (
            name == "ice40_hx8k_b_evn" and part.name != "lc75847"
        )


@pytest.mark.parametrize("name", PART_NAMES)
def test_the_hx8k_boards_shared_pins_harm_nothing(name):
    pins = placed(make_plan(get_part(name), get_board("ice40_hx8k_b_evn")))
    for signal, pin in pins.items():
        assert pin not in FROM_BRIDGE
        if re.match(r"S\d|COM|KI", signal):
            assert pin not in LEDS | TO_BRIDGE
        if signal in ("DO", "INH", "RES"):
            assert pin not in LEDS


def test_the_hx8k_board_leaves_out_four_pins_of_the_lc75818():
    plan = make_plan(LC75818, get_board("ice40_hx8k_b_evn"))
    assert plan.left_out == ["OSC", "P2", "P3", "P4"]
    assert len(placed(plan)) == 111 - 4


def test_unused_segments_make_room_for_them(mapped):
    plan = make_plan(LC75818, mapped("ice40_hx8k_b_evn", 'S76-S80 = "none"'))
    assert plan.left_out == ["S76", "S77", "S78", "S79", "S80"]


@pytest.mark.parametrize("name", ["icebreaker", "icestick", "upduino_v3"])
@pytest.mark.parametrize("part", PART_NAMES)
def test_the_small_boards_hold_whole_parts_with_ks_lines_on_fpga_pins(part, name):
    plan = make_plan(get_part(part), get_board(name))
    assert plan.left_out == []
    assert sum("KS" in signal for signal in placed(plan)) == (6 if plan.part.keys else 0)


def test_a_spare_pin_goes_to_the_port_that_can_be_a_clock():
    pins = placed(make_plan(LC75818, with_pins(25), ChainDrive(chains=4)))
    assert {"OSC", "P4"} <= set(pins) and "P3" not in pins


def test_direct_drive_is_refused_with_the_shortfall():
    # 90 lines, 11 for the keys, and CE, CL, DI, DO and INH.
    message = "needs 106 pins, and icebreaker has 24 that suit them: 82 short; use --drive chains"
    with pytest.raises(InputError, match=message):
        make_plan(LC75818, get_board("icebreaker"), DirectDrive())


@pytest.mark.parametrize("chains", [8, 100])
def test_too_many_chains_are_refused_with_a_number_that_fits(chains):
    board = get_board("icestick")
    with pytest.raises(InputError, match="short; use --chains 5, or set"):
        make_plan(LC75818, board, ChainDrive(chains=chains))
    assert make_plan(LC75818, board, ChainDrive(chains=5)).drive.chains == 5


def test_a_tight_board_gets_fewer_chains_and_says_so():
    tight = design_of(LC75818, with_pins(21))
    assert tight.plan.drive.chains == 2 and tight.plan.left_out == ["OSC"]
    assert "less contrast" in tight.wiring_notes[-1]


@pytest.mark.parametrize(("pins", "chains"), [(24, 4), (25, 4), (26, 6), (31, 6), (32, 12)])
def test_spare_pins_become_chains_unless_that_wastes_registers(pins, chains):
    plan = make_plan(LC75818, with_pins(pins))
    assert (plan.drive.chains, plan.drive.register_count(LC75818), plan.left_out) == (
        chains,
        12,
        [],
    )


def test_pins_that_a_map_gives_up_become_chains(mapped):
    assert (
        make_plan(LC75818, mapped("icebreaker", 'INH = "none"', 'OSC = "none"')).drive.chains == 6
    )


def test_a_board_too_small_for_one_chain_is_refused():
    with pytest.raises(InputError, match=r"1 chain of .* needs 20 pins, .* 18 .*: 2 short; use a"):
        make_plan(LC75818, with_pins(18))


def test_a_pin_map_is_followed_and_the_rest_filled_in(mapped):
    board = mapped("icestick", 'CE = "J3.10"', "cl = 78", 'DATA6 = "j1.3"', 'KI4-KI5 = "none"')
    plan = make_plan(LC75818, board)
    assert {"CE": "44", "CL": "78", "DATA6": "112"}.items() <= placed(plan).items()
    assert plan.drive.chains == 6 and plan.left_out == ["KI4", "KI5"]
    assert len(set(placed(plan).values())) == 24


def test_a_port_that_is_also_a_segment_gets_an_fpga_pin_on_request(mapped):
    part = get_part("lc75886")
    assert "S1/P1" not in placed(make_plan(part, get_board("upduino_v3")))
    assert placed(make_plan(part, mapped("upduino_v3", "P1 = 2")))["S1/P1"] == "2"


@pytest.mark.parametrize(
    ("part", "lines", "message"),
    [
        ("lc75810", ['DO = "J2.4"'], "pins.DO: no such FPGA pin on the LC75810"),
        ("lc75818", ['CE = "none"'], "pins.CE: CE cannot be left out"),
        ("lc75818", ['S1 = "C3"'], "J1.34 is shared with an LED, which would disturb S1"),
        ("lc75818", ['S1 = "B15"'], "J1.4 is read by the USB bridge, which would disturb S1"),
        ("lc75816", ['KS1 = "J2.4"', 'P1 = "J2.5"'], "KS1/P1 is in the map twice"),
    ],
)
def test_refuses_a_pin_map_that_does_not_suit_the_part(mapped, part, lines, message):
    with pytest.raises(InputError, match=f"map.toml: .*{message}"):
        make_plan(get_part(part), mapped("ice40_hx8k_b_evn", *lines))


@pytest.mark.parametrize("name", PART_NAMES)
@pytest.mark.parametrize("drive", [LadderDrive(), ChainDrive()], ids=["ladder", "chains"])
def test_every_part_fits_an_icebreaker_with_nothing_snapped_off(name, drive):
    # From the maker's schematic: what the snap-off section has on PMOD2.
    leds, buttons = {"27", "25", "21", "26", "23"}, {"19", "20", "18"}
    plan = make_plan(
        get_part(name), get_board("icebreaker"), drive, exact=False, keep_snap_off=True
    )
    assert plan.left_out == [] and not any("Snap off" in note for note in plan.notes)
    for signal, pin in placed(plan).items():
        assert pin not in buttons or re.fullmatch(r"(S\d+/)?KS\d", signal)
        assert pin not in leds or re.search(r"^(CE|CL|DI|OSC)$|KS\d|P\d", signal)
    assert ({"M_SEG", "M_COM"} <= placed(plan).keys()) == isinstance(drive, LadderDrive)


def test_keys_on_the_icebreakers_leds_need_them_snapped_off(mapped):
    plain = make_plan(LC75818, get_board("icebreaker"))
    ladder = make_plan(LC75818, mapped("icebreaker", 'KI1 = "PMOD2.1"'), LadderDrive())
    assert all(any("Snap off" in note for note in plan.notes) for plan in (plain, ladder))


def test_naming_an_m_wire_selects_the_ladder(mapped):
    plan = make_plan(LC75818, mapped("icestick", 'm_seg = "J1.3"'))
    assert isinstance(plan.drive, LadderDrive) and placed(plan)["M_SEG"] == "112"


@pytest.mark.parametrize(("name", "hz"), [("icestick", 60), ("upduino_v3", 60 / 0.9)])
def test_the_steady_frame_allows_for_a_slow_oscillator(name, hz):
    assert make_plan(LC75818, get_board(name)).drive.least_frame_hz == pytest.approx(hz)
