"""Driving a bench pin by pin."""

import pytest

from lc758xx.parts import InputError
from lc758xx.sim import Bench
from lc758xx.sim.instructions import segment_transfers


def transfer(bench, address, data, *, high=2e-6):
    """Returns DO at each rise of CL, which rests high."""
    bits, received = address | int.from_bytes(data, "little") << 8, 0
    for n in range(8 + 8 * len(data)):
        if n == 8:
            bench.set_pin("CE", 1)
        bench.set_pins(bench.time + high, cl=0, di=bits >> n & 1)
        bench.set_pins(bench.time + 2e-6, cl=1)
        received |= bench.do << n
        if n == 7:
            bench.wait(2e-6)
    bench.set_pins(bench.time + 2e-6, ce=0)
    return received >> 8


def test_pins_light_the_glass_and_read_a_key(engine):
    bench = Bench("lc75853", engine)
    for data in segment_transfers("lc75853", lit=[2]):
        transfer(bench, 0x42, data)
    bench.press(12)
    bench.set_pins(0.04)
    assert [row[:2] for row in bench.look().pixels] == ["00", "10", "00"]
    assert (bench.time, bench.do) == (0.04, 0)
    assert transfer(bench, 0x43, bytes(4)) == 1 << 11
    assert bench.warnings == []


def test_a_short_pulse_gets_its_warning():
    bench = Bench("lc75853")
    for data in segment_transfers("lc75853", lit=[2]):
        transfer(bench, 0x42, data, high=125e-9)
    assert [(w.code, "CL high 125 ns" in w.message) for w in bench.warnings] == [("bus-timing", 1)]


def test_on_three_lines_the_chip_pulls_a_released_di_low():
    bench = Bench("lc75886", three_line=True)
    bench.write(segment_transfers("lc75886", lit=[1]))
    bench.press(1)
    bench.set_pins(0.1, di=1)
    assert (bench.do, bench.bus & 4) == (0, 0)
    bench.set_pin("CE", 1)  # This releases DO.
    bench.set_pin("CL", 1)
    assert bench.bus & 4


@pytest.mark.parametrize(
    ("time", "pin", "words"),
    [(2, "do", "it has CE, CL, DI"), (0.5, "ce", "already 1.0 s"), (float("nan"), "ce", "cannot")],
)
def test_a_wrong_pin_or_time_changes_nothing(time, pin, words):
    bench = Bench("lc75853")
    bench.wait(1)
    with pytest.raises(InputError, match=words):
        bench.set_pins(time, cl=1, **{pin: 1})
    assert (bench.time, bench.bus & 7) == (1, 0)
