import re
from pathlib import Path

import pytest

from lc758xx.boards.circuit import devices
from lc758xx.boards.circuit.passives import DECOUPLING, E12, filter_capacitor, nearest, resistor
from lc758xx.gateware import REGISTERS
from lc758xx.sim.analog.outputs import at_supply
from tests.support import ROOT

KICAD = Path("/usr/share/kicad")
#: From the data sheets' pin tables, in the order D, SHIFT, LATCH, ENABLE, SERIAL, Q0 to Q7.
REGISTER_PINS = {
    devices.HCT595: "14 11 12 13 9 15 1 2 3 4 5 6 7",
    devices.HEF4094B: "2 3 1 15 9 4 5 6 7 14 13 12 11",
}


@pytest.mark.parametrize("register", REGISTER_PINS, ids=lambda register: register.value)
def test_the_registers_pins(register):
    names = ["D", "SHIFT", "LATCH", "ENABLE", "SERIAL", *(f"Q{n}" for n in range(8))]
    assert " ".join(map(register.pin, names)) == REGISTER_PINS[register]
    assert (register.pin("GND"), register.pin("VCC")) == ("8", "16")


def test_the_buffers_pins():
    def pins(device, letter, count):
        return [int(device.pin(f"{letter}{n + 1}")) for n in range(count)]

    assert pins(devices.BUFFER, "A", 6) == [3, 5, 7, 9, 11, 14]
    assert pins(devices.BUFFER, "Y", 6) == [2, 4, 6, 10, 12, 15]
    assert pins(devices.TRANSLATOR, "A", 8) == list(range(3, 11))
    assert pins(devices.TRANSLATOR, "Y", 8) == list(range(21, 13, -1))


@pytest.mark.skipif(not KICAD.is_dir(), reason="needs KiCad's libraries")
@pytest.mark.parametrize(
    "device",
    [*devices.SEMICONDUCTORS, DECOUPLING, resistor(330e3, 0.001)],
    ids=lambda device: device.value,
)
def test_kicad_has_the_symbol_and_a_pad_for_every_pin(device):
    library, name = device.symbol.split(":")
    assert f'(symbol "{name}"' in (KICAD / "symbols" / f"{library}.kicad_sym").read_text("utf-8")
    library, name = device.footprint.split(":")
    footprint = KICAD / "footprints" / f"{library}.pretty" / f"{name}.kicad_mod"
    assert set(device.pins) <= set(re.findall(r'\(pad "(\d+)"', footprint.read_text("utf-8")))


def test_between_two_supplies_the_conductance_is_interpolated():
    figure = {5: 800, 10: 400}
    assert [at_supply(figure, volts) for volts in (5, 7.5, 10)] == pytest.approx(
        [800, 533.3, 400], rel=1e-3
    )


@pytest.mark.parametrize(
    ("device", "number"),
    [
        (resistor(33), "RC0402FR-0733RL"),
        (resistor(4.7e3), "RC0402FR-074K7L"),
        (resistor(45.3e3, 0.001), "RT0402BRD0745K3L"),
        (resistor(1e6, 0.001), "RT0603BRD071ML"),
        (filter_capacitor(330e-12), "GRM1555C1H331JA01D"),
        (filter_capacitor(10e-9), "GRM1885C1H103JA01D"),
    ],
)
def test_a_value_gives_a_part_number(device, number):
    assert device.number == number


@pytest.mark.parametrize("register", REGISTERS.values(), ids=lambda register: register.name)
def test_the_gatewares_registers_agree_with_their_data_sheets(register):
    device = devices.SHIFT_REGISTERS[register.name]
    assert register.enable_active_low == device.enable_active_low
    assert register.fastest_hz == round(1 / at_supply(device.outputs.period, device.rails.maximum))
    assert device.rails.minimum in device.volts and device.rails.maximum in device.volts


@pytest.mark.parametrize(("value", "standard"), [(9.5e3, 10e3), (5e-10, 4.7e-10), (1, 1)])
def test_standard_values(value, standard):
    assert nearest(E12, value) == standard


@pytest.mark.parametrize("device", devices.SEMICONDUCTORS, ids=lambda device: device.value)
def test_the_guide_says_what_was_checked(device):
    row = f"| {device.value} | {device.datasheet} | {'; '.join(device.unchecked) or '-'} |"
    assert row in (ROOT / "docs" / "replace" / "README.md").read_text("utf-8")
