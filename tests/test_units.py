from fractions import Fraction

import pytest

from lc758xx.support import units
from lc758xx.support.errors import InputError
from tests.cli.command import HELLO, lc758xx


@pytest.mark.parametrize(
    ("table", "spellings", "value"),
    [
        (units.OHM_UNITS, ["4k7", "4.7k", "4,7 kOhm", "4700", "4_700", "4.7kΩ", "4.7e3"], 4700),
        (units.OHM_UNITS, ["1M", "1m", "1MOhm"], 10**6),
        (units.OHM_UNITS, ["4R7"], Fraction(47, 10)),
        (units.VOLT_UNITS, ["3V3", "3.3", "3300mV", "+3.3 V"], Fraction(33, 10)),
        (units.FARAD_UNITS, ["4n7", "4700pF", "4.7e-9"], Fraction(47, 10**10)),
        (units.RATE_UNITS, ["12MHz", "12mhz", "12M", "12e6"], 12 * 10**6),
        (units.TIME_UNITS, ["1.5ms", "1500 µs"], 1_500_000),
        (units.TIME_UNITS, ["0", "0s"], 0),
    ],
)
def test_the_spellings_of_one_value(table, spellings, value):
    assert {units.parse_quantity(text, table) for text in spellings} == {value}


@pytest.mark.parametrize("text", ["", "5", "1s5", "-1ms", "1,500ms", "nan", "5V", "1e999s"])
def test_what_is_no_time_is_refused(text):
    with pytest.raises(InputError):
        units.parse_quantity(text, units.TIME_UNITS)


def test_every_command_reads_a_time_of_0(tmp_path):
    assert lc758xx("run", HELLO, "--part", "lc75818", "--engine", "model", "--show", 0).status == 0
    options = "--part", "lc75818", "--pins", "ce=2,cl=3,di=4", "--show", 0
    assert "absent.c" in lc758xx("firmware", tmp_path / "absent.c", *options).err
