"""Channels are inferred where the traffic is CCB, and nowhere else."""

import random

import numpy as np
import pytest

from lc758xx.parts import PART_NAMES, get_part
from lc758xx.sim.signals import CE, CL, DI, DO
from lc758xx.sim.traffic.captures.capture import Capture, open_capture
from lc758xx.sim.traffic.captures.channels import NoTrafficError, find_wiring
from lc758xx.sim.traffic.captures.formats import open_source
from tests.sim.traffic.captures.recordings import Wires
from tests.sim.traffic.diagnosis.drivers import HI, bit_banged, framed
from tests.sim.traffic.sampling.hosts import Recording, decoded

PART = get_part("lc75818")
UNNAMED = {"D0": DO, "D1": DI, "D2": CL, "D3": CE}
SPI = {"CS": CE, "SCK": CL, "MOSI": DI}


def codes(wires, pins=UNNAMED):
    wires.set(DO, 1)
    return {w.code for w in decoded(Recording(wires.edges, 100, pins=pins), PART)[1]}


def to_each(addresses, size):
    wires = Wires()
    for address in addresses:
        wires.write(address, bytes(range(size)))
    return wires


@pytest.mark.parametrize(
    ("wires", "code"),
    [
        (lambda: bit_banged(framed(1, 1, 0)), "ce-during-address"),
        (lambda: bit_banged(framed(1, 0, 1), idle=CE), "ce-inverted"),
        (lambda: bit_banged(framed(0, 0, 1), idle=CE), "ce-inverted"),
        (lambda: to_each([0x45] * 2, 10), "wrong-part"),
        (lambda: to_each([0x42] * 2, 11), "unknown-opcode"),
    ],
)
def test_a_host_s_mistake_does_not_hide_the_bus(wires, code):
    assert codes(wires()) == {code}


def test_the_display_may_be_the_quietest_chip_on_the_bus():
    wires = to_each([0x82, 0x92, 0xA2] * 10, 3)
    wires.write(0x42, b"\x80")
    assert codes(wires) == set()


def test_another_device_may_use_cl_and_di_while_ce_is_low():
    wires = Wires()
    for data in HI:
        wires.shift(b"\x12\x34\x56")
        wires.write(0x42, bytes.fromhex(data))
    assert "wrong-address" not in codes(wires)


def spi_flash():
    wires, rng = Wires(idle=CE), random.Random(1)
    for command in [0x42, *rng.randbytes(20)]:
        framed(0, 0, 1)(wires, command, rng.randbytes(3))
    return wires.edges


def spi_display():
    """Its data/command line frames a byte and its parameters just as CE does."""
    return to_each(range(0x30, 0x60), 1).edges


def counter():
    steps = np.arange(2000)
    return 1000 * steps, (steps & 1) * CL | (steps >> 1 & 1) * DI | (steps >> 4 & 1) * CE


def noise():
    return 1000 * np.arange(20_000), np.random.default_rng(1).integers(0, 32, 20_000)


@pytest.mark.parametrize("part", [PART, None], ids=["a part", "any chip"])
@pytest.mark.parametrize(
    ("edges", "pins"),
    [
        *((edges, UNNAMED) for edges in (spi_flash, spi_display, counter, noise)),
        *((edges, SPI) for edges in (spi_flash, spi_display, noise)),
    ],
)
def test_other_buses_are_not_ccb_traffic(edges, pins, part):
    with pytest.raises(NoTrafficError, match="no CCB traffic"):
        Capture(Recording(edges(), 1000, pins=pins), part, {})


@pytest.mark.parametrize(
    "name", [None, *(pytest.param(name, marks=pytest.mark.slow) for name in PART_NAMES)]
)
def test_no_public_recording_of_another_bus_is_decoded(captures, name):
    files = list((captures / "not-ccb").glob("*.sr"))
    assert len(files) == 8
    for file in files:
        with pytest.raises(NoTrafficError):
            find_wiring(open_source(file), name and get_part(name), {})


def test_the_car_radio_is_found_with_its_channels_unnamed_and_shuffled(captures):
    part, rng = get_part("lc75853"), random.Random(1)
    chunks = open_capture(captures / "lc75853-car-radio.vcd", part).chunks()
    edges = [np.concatenate(arrays) for arrays in zip(*chunks, strict=True)]
    for _ in range(4):
        masks = rng.sample([CE, CL, DI, DO, 0], 5)
        recording = Recording(edges, 100, pins={f"D{n}": mask for n, mask in enumerate(masks)})
        found = find_wiring(recording, part, {})[0]
        assert [masks[found[pin]] for pin in ("ce", "cl", "di", "do")] == [CE, CL, DI, DO]
