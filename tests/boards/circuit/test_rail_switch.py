"""The netlist's power group in ngspice, while the two supplies come and go."""

import re
import subprocess

import pytest

from lc758xx.boards.circuit.assembly import STANDING_OHMS
from lc758xx.boards.circuit.devices import LOGIC_RANGE, N_MOSFET, P_MOSFET
from lc758xx.boards.circuit.netlist import GROUND, LOGIC, PRODUCT_RAIL, RAIL, Section
from tests.boards.circuit.test_assembly import fitted
from tests.support import require

#: The least and the most gate threshold: the BSS138's, then the AO3401A's.
THRESHOLDS = {"eager": (0.8, 0.5), "reluctant": (1.5, 1.3)}
#: An estimate of what the FPGA's board has on its 3.3 V, which nothing but this circuit drains.
BOARD_FARADS = 30e-6
#: The DC that damages glass.
HARMFUL_VOLTS = 0.05


def node(net):
    return "0" if net == GROUND else net.replace("+", "p")


def element(own):
    device = own.device
    if device.prefix == "Q":
        return f"M{own.reference} {' '.join(node(own.net(pin)) for pin in 'DGS')} m{device.value}"
    nodes = " ".join(map(node, own.nets.values()))
    return f"{own.reference} {nodes} {device.ohms or device.farads}"


def simulate(folder, volts, thresholds):
    """The rail is up throughout. The board has power from 10 ms to 200 ms."""
    _, netlist = fitted("lc75818", volts=volts)
    parts = [
        own
        for own in netlist.components
        if own.group.section is Section.POWER or (own.device.farads and RAIL in own.nets.values())
    ]
    n_volts, p_volts = THRESHOLDS[thresholds]
    logic = node(LOGIC)
    deck = [
        "* rail switch",
        *map(element, parts),
        f".model m{N_MOSFET.value} VDMOS(vto={n_volts} kp=0.5 cgs=21p cgdmin=6p cgdmax=20p)",
        f".model m{P_MOSFET.value} VDMOS(pchan vto={-p_volts} kp=20",
        "+ cgs=600p cgdmin=55p cgdmax=200p)",
        f"Vproduct {PRODUCT_RAIL} 0 {volts}",
        f"Vusb usb 0 PWL(0 0 10m 0 10.1m {LOGIC_RANGE.minimum} 200m {LOGIC_RANGE.minimum} 201m 0)",
        f"Bregulator usb {logic} I = max(v(usb) - v({logic}), 0) * 10",
        f"Cboard {logic} 0 {BOARD_FARADS}",
        ".options method=gear",
        ".tran 0.5m 1.2",
        f".meas tran before find v({RAIL}) at=9m",
        ".meas tran inrush min i(Vproduct)",
        f".meas tran ready find v({RAIL}) at=20m",
        ".meas tran standing avg i(Vproduct) from=100m to=199m",
        f".meas tran after find v({RAIL}) at=1.199",
        ".end",
    ]
    (folder / "switch.cir").write_text("\n".join(deck))
    command = [require("ngspice"), "-b", "switch.cir"]
    output = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    return {name: float(value) for name, value in re.findall(r"^(\w+) += +(\S+)", output, re.M)}


@pytest.mark.parametrize("thresholds", THRESHOLDS)
@pytest.mark.parametrize("volts", [5, 10])
def test_the_rail_rises_gently_and_is_gone_a_second_after_the_board(tmp_path, volts, thresholds):
    found = simulate(tmp_path, volts, thresholds)
    assert found["before"] < HARMFUL_VOLTS
    assert -found["inrush"] < 0.07
    assert found["ready"] == pytest.approx(volts, abs=0.01)
    assert -found["standing"] == pytest.approx(volts / STANDING_OHMS, rel=0.05)
    assert found["after"] < HARMFUL_VOLTS
