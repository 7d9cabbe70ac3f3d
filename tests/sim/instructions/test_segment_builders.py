import re

import pytest

from lc758xx.parts import InputError
from lc758xx.sim.instructions import segment_transfers, start_command, stop_command


def hexes(transfers):
    return [transfer.hex(" ").upper() for transfer in transfers]


def test_the_car_radios_first_transfers_come_out_byte_for_byte():
    assert hexes(segment_transfers("lc75853", S0=1, S1=1, SC=1)) == [
        "00 00 00 00 00 C0 10",
        "00 00 00 00 00 00 80",
        "00 00 00 00 00 00 40",
    ]


def test_display_bits_go_to_the_transfer_that_carries_them():
    assert hexes(segment_transfers("lc75854", lit=[1, 44, 45, 124, 164], DR=1)) == [
        "01 00 00 00 00 08 20",
        "01 00 00 00 00 00 80",
        "00 00 00 00 80 00 40",
        "00 00 00 00 80 00 C0",
    ]


def test_the_duty_chooses_the_set():
    assert hexes(segment_transfers("lc75886", duty=3, lit=[171], OC=1, FC2=1)) == [
        "00 00 00 00 00 00 00 02 20",
        "00 00 00 00 00 00 00 00 B0",
        "00 00 00 00 00 00 00 01 60",
    ]


def test_a_part_without_dd_has_one_transfer():
    assert hexes(segment_transfers("PT6523", lit=[1, 156], DR=1)) == ["01 " + "00 " * 18 + "18"]


@pytest.mark.parametrize("choice", [{"duty": 3}, {"DT": 1}, {"duty": 3, "DT": 1}])
def test_either_the_duty_or_its_control_bit_may_be_given(choice):
    assert hexes(segment_transfers("lc75847", lit=[213, 214], **choice)) == [
        "00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 04",
        "00 00 00 00 00 00 00 00 00 00 00 00 00 01 00 80",
        "01 00 00 00 00 00 00 00 00 00 00 00 00 00 00 40",
    ]


def test_the_three_line_commands():
    assert (start_command("lc75806"), stop_command("lc75806")) == (b"\xec", b"\xe3")


@pytest.mark.parametrize(
    ("builder", "part", "arguments", "message"),
    [
        (segment_transfers, "lc75818", {}, "not a segment driver"),
        (segment_transfers, "lc75853", {"duty": 4}, "one of 3, not 4"),
        (segment_transfers, "lc75806", {"duty": 3, "lit": [232]}, "from 1 to 231, not 232"),
        (segment_transfers, "lc75886", {"CT0": 1}, "no control bit 'CT0'"),
        (segment_transfers, "lc75886", {"SC": 2}, "SC must be one of 0, 1, not 2"),
        (segment_transfers, "lc75847", {"duty": 4, "DT": 1}, "DT=1 does not choose 1/4 duty"),
        (segment_transfers, "lc75823", {"X": 1}, "no control bit 'X'; it has DR, SC, BU"),
        (start_command, "lc75853", {}, "no 3-line bus"),
    ],
)
def test_a_bad_argument_is_named(builder, part, arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        builder(part, **arguments)
