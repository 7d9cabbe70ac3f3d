"""Each device's pins, against its data sheet and against KiCad's library."""

import re

import pytest

from lc758xx.boards.adapter.kicad.library import Library
from lc758xx.boards.adapter.kicad.program import find_kicad
from lc758xx.boards.adapter.schematic.symbols import pins_of
from lc758xx.boards.circuit.devices import SEMICONDUCTORS
from tests.boards.adapter.data_sheets import PINS
from tests.support import require

#: From the makers' names and KiCad's to the circuit's.
NAMES = {
    r"DS|SER": "D",
    r"SHCP|CP|SRCLK": "SHIFT",
    r"STCP|STR|RCLK": "LATCH",
    r"MR|SRCLR": "/RESET",
    r"Q7S|QS1|QH'": "SERIAL",
    r"QP(\d)": r"Q\1",
    r"VCCA|XREF": "VLOGIC",
    r"VCCB2?|VDD": "VCC",
    r"GND\d|VSS": "GND",
    r"(\d)([AY]|OE)": r"\2\1",
    r"B(\d)": r"Y\1",
    r"IN\+?": "A1",
    r"OUT": "Y1",
    **{f"Q{letter}": f"Q{n}" for n, letter in enumerate("ABCDEFGH")},
}

each_device = pytest.mark.parametrize("device", SEMICONDUCTORS, ids=lambda device: device.value)


def in_our_words(name, device):
    name = re.sub(r"[~_{}]", "", name)
    if name == "OE":
        return "/OE" if device.value == "74LVC8T245" else "ENABLE"
    if device.value == "TPS3808G01" and name in ("RESET", "MR"):
        return {"RESET": "GOOD", "MR": "/MR"}[name]
    matches = ((re.fullmatch(pattern, name), own) for pattern, own in NAMES.items())
    return next((match.expand(own) for match, own in matches if match), name)


@each_device
def test_the_pins_are_the_data_sheets(device):
    printed = {number: name for name, number in PINS[device.value].items()}
    used = {n: name for n, name in printed.items() if name not in ("NC", "NC2", "QS2")}
    assert device.pins == {number: in_our_words(name, device) for number, name in used.items()}


@pytest.fixture(scope="module")
def library():
    require("kicad-cli")
    kicad = find_kicad()
    return Library(kicad.symbols, kicad.footprints)


@pytest.mark.slow
@each_device
def test_kicads_symbol_and_footprint_agree(device, library):
    theirs = {pin.number: pin for pin in pins_of(library.symbol(device.symbol))}
    for number, name in device.pins.items():
        if theirs[number].name == "~" and device.value == "74LVC126A":
            # Each gate's enable, input and output have no names, but follow each other in the file.
            order = list(theirs)
            gate = order[order.index(number) // 3 * 3 :][:3]
            assert {device.pins[pin][-1] for pin in gate} == {name[-1]}
            assert theirs[number].kind == ("tri_state" if name[0] == "Y" else "input")
            assert (theirs[number].angle == 90) == name.startswith("OE")
        elif theirs[number].name == "~":
            # A gate's pins have no names. Each output follows its input in the file.
            assert theirs[number].kind == {"A": "input", "Y": "output"}[name[0]]
            order = list(theirs)
            assert name[0] == "Y" or device.pins[order[order.index(number) + 1]] == f"Y{name[1]}"
        else:
            assert in_our_words(theirs[number].name, device) == name

    # Seen from above, every package counts anticlockwise from pin 1 at the top left.
    pads = sorted(library.footprint(device.footprint).pads, key=lambda pad: int(pad.number))
    assert len(pads) == len(PINS[device.value])
    places = [pad.box.centre for pad in pads]
    assert places == sorted(places, key=lambda at: (at[0] > 0, at[1] if at[0] < 0 else -at[1]))
    if len(pads) > 6:
        assert places[1][1] - places[0][1] == pytest.approx(0.65)
