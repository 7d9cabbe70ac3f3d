"""The solver against ngspice, on the netlist that `glass --spice` writes."""

import re
import subprocess
from dataclasses import replace

import pytest

from lc758xx.boards.circuit.values import FixedValues
from lc758xx.gateware.drive import REGISTERS, ChainDrive, DirectDrive, LadderDrive
from lc758xx.parts import get_part
from lc758xx.sim.analog.assessment import states
from lc758xx.sim.analog.circuit import CORNERS, Tracks
from lc758xx.sim.analog.modes import DriveMode
from lc758xx.sim.analog.spice import netlist
from tests.boards.stages import stage_of
from tests.support import require

WEAK, _, WEAK_HIGHS, WEAK_LOWS = CORNERS
LADDER_595 = LadderDrive(register=REGISTERS["74hct595"])
CHAINS_4094 = ChainDrive(chains=4, register=REGISTERS["hef4094b"])
CASES = {
    "chains": ("lc75816", ChainDrive(chains=3), 5, DriveMode(8, 4, 768, 64), WEAK_HIGHS),
    "direct": ("lc75886", DirectDrive(step_hz=1e6), 3.3, DriveMode(3, 3, 192, 100), WEAK),
    # With no capacitors, the dots' coupling decides everything.
    "coupled": ("lc75886", CHAINS_4094, 6, DriveMode(4, 3, 192, 100), WEAK, FixedValues(22e3, 0)),
    "ladder-1/4": ("lc75816", LadderDrive(chains=2), 8, DriveMode(8, 4, 3072, 64), WEAK_HIGHS),
    "ladder-1/3": ("lc75886", LadderDrive(), 6, DriveMode(4, 3, 576, 100), WEAK_LOWS),
    "ladder-tracks": ("lc75816", LadderDrive(chains=2), 8, DriveMode(8, 4, 3072, 64), WEAK_HIGHS),
    "ladder-1/2": ("lc75853", LADDER_595, 5, DriveMode(3, 2, 384, 100), WEAK_HIGHS),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_ngspice_agrees_within_one_percent(case, tmp_path):
    name, drive, volts, mode, corner, given = (*CASES[case], FixedValues())[:6]
    stage = stage_of(get_part(name), drive)
    source = stage.source
    circuit = stage.choose_values(stage.circuit(volts, skew=-20e-9), [mode], given, given)
    if "tracks" in case:
        circuit = replace(circuit, tracks=Tracks(60e3, 20e3))
    state = states(source, circuit, mode, corner)[-1]
    panel = circuit.at_corner(source.part, mode.duty, corner)
    (tmp_path / "glass.cir").write_text(netlist(name, panel, source.slot(mode), state.dots))
    command = [require("ngspice"), "-b", "glass.cir"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)

    found = {key: float(value) for key, value in re.findall(r"(\w+) += +(\S+) from", output.stdout)}
    dots = state.worst_dots
    expected = {
        "lit": state.rms[dots["lit"]],
        "dark": state.rms[dots["dark"]],
        "dc": state.dc[dots["dc"]],
        "power": state.power,
    }
    print({key: f"{found[key] / value - 1:+.3%}" for key, value in expected.items()})
    assert found == pytest.approx(expected, rel=0.01)
