from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from lc758xx.boards.circuit.passives import C0G_TOLERANCE
from lc758xx.boards.circuit.values import FixedValues
from lc758xx.gateware.drive import FLICKER_HZ, REGISTERS, ChainDrive, DirectDrive, LadderDrive
from lc758xx.gateware.drive.ladder import M_COM, M_SEG
from lc758xx.parts import get_part
from lc758xx.sim.analog.assessment import chip_amps, failures, measure, states
from lc758xx.sim.analog.circuit import CORNERS, TYPICAL, Network
from lc758xx.sim.analog.modes import DriveMode
from lc758xx.sim.analog.source import Clock
from lc758xx.sim.analog.steady_state import SteadyState
from tests.boards.stages import circuit_of, source_of, stage_of

LC75818 = get_part("lc75818")
FAST, DIM = DriveMode(8, 4, 1536, 100), DriveMode(8, 4, 1536, 64)
DIRECT = stage_of(LC75818, DirectDrive(least_frame_hz=FLICKER_HZ))
CHAINS = stage_of(LC75818, ChainDrive(chains=4, least_frame_hz=FLICKER_HZ))
FILTERS = circuit_of(CHAINS, 5, Network(39e3, 270e-12), Network(8.2e3, 1.2e-9))
LADDER_STAGE = stage_of(LC75818, LadderDrive(chains=2))
LADDERS = circuit_of(
    LADDER_STAGE, 8, Network(280e3, 0, 280e3, M_SEG, 0.001), Network(15e3, 0, 45.3e3, M_COM, 0.001)
)
SOURCE, FOUR_CHAINS, LADDER = DIRECT.source, CHAINS.source, LADDER_STAGE.source


@pytest.fixture(scope="module")
def circuit():
    return DIRECT.choose_values(DIRECT.circuit(3.3), [DIM])


def test_the_recommended_filters_pass(circuit):
    full, dim = readings = measure(SOURCE, circuit, [FAST, DIM])
    assert failures(readings) == []
    assert full.ideal_ratio == pytest.approx(1.446, abs=5e-4)
    assert (full.lit.value, full.dark.value) == pytest.approx((3.3 * 0.424, 3.3 * 0.293), rel=0.02)
    assert dim.lit.value / full.lit.value == pytest.approx(0.64, rel=0.02)


@pytest.mark.parametrize("scale", [0.5, 2])
def test_other_resistors_do_worse(circuit, scale):
    segment, common = (n._replace(ohms=n.ohms * scale) for n in (circuit.segment, circuit.common))
    other = replace(circuit, segment=segment, common=common)
    assert measure(SOURCE, other, [DIM])[0].share < measure(SOURCE, circuit, [DIM])[0].share


def test_unfiltered_pwm_fails(circuit):
    bare = replace(circuit, segment=Network(0), common=Network(0), dot_farads=0)
    readings = measure(SOURCE, bare, [FAST])
    # A dot then has all of VLCD or none: lit for 4 + 7 quarters of a slot, dark for 2 + 7.
    assert readings[0].ratio == pytest.approx((11 / 9) ** 0.5, rel=0.002)
    assert "on/off ratio is 1.10" in failures(readings)[0]


def test_slow_lines_fail_the_contrast_steps():
    sluggish = replace(FILTERS, segment=Network(100e3, 270e-12), common=Network(22e3, 1.2e-9))
    assert "contrast factor" in failures(measure(FOUR_CHAINS, sluggish, [DIM]))[-1]


def test_skew_fails_as_dc(circuit):
    [failure] = failures(measure(SOURCE, replace(circuit, skew=20e-9), [FAST]))
    assert "mV of DC" in failure


def test_what_is_given_is_kept_and_the_rest_fits_it():
    given = {"segment": FixedValues(ohms=4700), "common": FixedValues(farads=1e-9)}
    found = DIRECT.choose_values(DIRECT.circuit(3.3), [FAST], **given)
    assert (found.segment.ohms, found.common.farads) == (4700, 1e-9)
    assert failures(measure(SOURCE, found, [FAST])) == []


def test_a_4094_behind_a_small_resistor_fails_as_dc_with_no_skew_at_all():
    stage = stage_of(get_part("lc75886"), ChainDrive(register=REGISTERS["hef4094b"], shift_hz=4e6))
    filters = {"segment": Network(10e3, 1e-9), "common": Network(1e3, 8.2e-9)}
    circuit = circuit_of(stage, 5, dot_farads=50e-12, skew=0, **filters)
    [reading] = measure(stage.source, circuit, [DriveMode(4, 3, 384, 100)])
    # An unselected COM line spends three slots in four at 1/3 or 2/3, behind 400 and 800 Ohm.
    common, segment = (5 * 2 / 9 * 400 / (ohms + 600) for ohms in (1e3, 10e3))
    assert reading.dc.value == pytest.approx(3 / 4 * common - segment / 2, rel=0.15)
    assert reading.dc.corner.weak_high != reading.dc.corner.weak_low


def test_the_top_of_the_external_clock_is_the_worst_corner_unless_the_frame_is_steady():
    paced_by_host = source_of(LC75818, ChainDrive(chains=4))
    [reading] = measure(paced_by_host, FILTERS, [DIM])
    assert reading.share < 0.97 and "600 kHz on OSC" in reading.corner
    assert failures(measure(FOUR_CHAINS, FILTERS, [DIM])) == []

    bottom = states(paced_by_host, FILTERS, DIM, reading.lit.corner, Clock(12e6, 100e3))
    assert min(state.rms[state.dots].min() for state in bottom) > reading.lit.value
    assert max(abs(state.dc).max() for state in bottom) <= reading.dc.value


def test_one_percent_resistors_spoil_a_ladder():
    assert failures(measure(LADDER, LADDERS, [DIM])) == []
    coarse = {n: getattr(LADDERS, n)._replace(tolerance=0.01) for n in ("segment", "common")}
    assert "on/off ratio" in failures(measure(LADDER, replace(LADDERS, **coarse), [DIM]))[0]


@pytest.mark.parametrize(
    ("register", "volts", "shift_hz", "amps"),
    [("74hct595", 5, 12e6, 94e-3), ("hef4094b", 8, 4e6, 36e-3)],
)
def test_twelve_registers_draw_what_their_formulas_say(register, volts, shift_hz, amps):
    """Cpd x V x f, with 130 pF for the 595 and 94 pF for the 4094. Shifters add to it."""
    stage = stage_of(LC75818, ChainDrive(chains=4, register=REGISTERS[register], shift_hz=shift_hz))
    assert amps < chip_amps(stage.source, stage.circuit(volts), FAST, Clock(12e6)) < 1.5 * amps
    assert stage.sleep_current(volts).typical < 0.1e-3


@pytest.mark.slow
@pytest.mark.parametrize(("source", "circuit"), [(FOUR_CHAINS, FILTERS), (LADDER, LADDERS)])
def test_no_column_and_no_mix_of_tolerances_is_worse_than_the_worst_case(source, circuit):
    [worst], random = measure(source, circuit, [DIM]), np.random.default_rng(0)

    def drawn(network):
        ohms, farads, shunt = random.choice([-1, 1], 3)
        return network._replace(
            ohms=network.ohms * (1 + ohms * network.tolerance),
            farads=network.farads * (1 + farads * C0G_TOLERANCE),
            shunt_ohms=network.shunt_ohms * (1 + shunt * network.tolerance),
        )

    every_column = np.array(list(product([False, True], repeat=8))).T
    for first, corner in product(range(0, 256, 64), (TYPICAL, *CORNERS)):
        panel = circuit.at_corner(LC75818, 8, corner._replace(deviation=0))
        lines = {n: tuple(map(drawn, getattr(panel, n))) for n in ("commons", "segments")}
        dots = every_column[:, first + np.arange(80) % 64]
        state = SteadyState(replace(panel, **lines), source.slot(DIM), dots)
        assert state.rms[dots].min() / state.rms[~dots].max() > 0.999 * worst.ratio
        assert abs(state.dc).max() < 1.05 * worst.dc.value
