"""The waveforms that `glass` works out, against those of the gateware."""

from dataclasses import replace

import numpy as np
import pytest

from lc758xx.gateware.drive import FLICKER_HZ, REGISTERS, ChainDrive, DirectDrive, LadderDrive
from lc758xx.parts import get_part
from lc758xx.sim.analog.modes import DriveMode
from lc758xx.sim.analog.source import Clock
from lc758xx.sim.analog.steady_state import WIRE_KINDS
from tests.boards.stages import source_of
from tests.sim.analog.recording import record_slot

LC75818 = get_part("lc75818")
# Short slots keep the simulations short. A steady frame has them only with a fast oscillator.
HASTY = replace(get_part("lc75806"), oscillator_hz=3_000_000)
TWO_BIASES = replace(get_part("lc75853"), oscillator_hz=3_000_000)
SLOW_4094 = ChainDrive(register=REGISTERS["hef4094b"])


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("part", "drive", "mode"),
    [
        (LC75818, DirectDrive(), DriveMode(8, 4, 80, 64)),
        (TWO_BIASES, DirectDrive(step_hz=4e6), DriveMode(3, 2, 96, 100)),
        (HASTY, ChainDrive(chains=10), DriveMode(4, 3, 192, 70)),
        (HASTY, LadderDrive(chains=10, register=REGISTERS["74hct595"]), DriveMode(4, 3, 768, 85)),
        slow(LC75818, DirectDrive(), DriveMode(8, 4, 96, 100)),
        slow(LC75818, ChainDrive(chains=4), DriveMode(8, 4, 160, 100)),
        slow(LC75818, ChainDrive(chains=4), DriveMode(8, 4, 176, 94)),
        slow(LC75818, SLOW_4094, DriveMode(8, 4, 144, 64)),
        slow(LC75818, ChainDrive(chains=4, least_frame_hz=FLICKER_HZ), DriveMode(8, 4, 1536, 64)),
        slow(LC75818, LadderDrive(chains=2), DriveMode(10, 4, 1920, 94)),
        slow(TWO_BIASES, LadderDrive(), DriveMode(3, 2, 384, 100)),
    ],
)
def test_the_gateware_makes_the_same_waveforms(part, drive, mode):
    source = source_of(part, drive)
    recorded, words = record_slot(source, mode)
    slot = source.slot(mode)
    expected = slot.levels.repeat((slot.durations * source.clock_hz).round().astype(int), axis=0)
    if isinstance(drive, LadderDrive):
        expected = np.hstack([expected, expected[:, list(WIRE_KINDS.values())]])
    assert np.array_equal(recorded, expected)
    # The supply current also counts the word that each half slot abandons.
    counted = source.words_hz(mode, Clock(source.clock_hz)) * slot.period
    assert words <= round(counted, 6) <= words + 2


def test_the_clocks_cover_an_rc_oscillator_and_the_top_of_the_external_range():
    assert source_of(LC75818).clocks == [Clock(12e6), Clock(12e6, 600e3)]
    steady = DirectDrive(least_frame_hz=FLICKER_HZ)
    assert source_of(LC75818, steady, 12e6, 0.1).clocks == [Clock(10.8e6), Clock(13.2e6)]
