"""The solver against circuits that can be worked by hand."""

from dataclasses import replace
from math import sqrt, tanh

import numpy as np
import pytest

from lc758xx.gateware.drive.ladder import M_COM, M_SEG
from lc758xx.parts import InputError
from lc758xx.sim.analog.circuit import STRAY_FARADS, CornerCircuit, Driver, Network
from lc758xx.sim.analog.steady_state import SteadyState
from lc758xx.sim.analog.waveform import Waveform

FILTER = Network(10e3, 1e-9 - STRAY_FARADS)
PANEL = CornerCircuit(volts=5, segments=(FILTER,), commons=(FILTER,), dot_farads=0)
ONE_DOT = np.ones((1, 1), bool)
#: The two words of a ladder, for so long that the lines settle at once.
WORDS = Waveform(np.ones(2), np.array([[1, 0, 0, 1], [0, 1, 1, 0]], bool))


def antiphase(first, second):
    """COM is high for `first` seconds, then the segment for `second`."""
    return Waveform(np.array([first, second]), np.array([[1, 0, 0, 0], [0, 0, 1, 0]], bool))


@pytest.mark.parametrize("dot_farads", [0, 2e-9])
@pytest.mark.parametrize("half", [5e-6, 40e-6, 1e-3])
def test_a_square_wave_through_rc(dot_farads, half):
    state = SteadyState(replace(PANEL, dot_farads=dot_farads), antiphase(half, half), ONE_DOT)
    # In antiphase the dot's middle stands still, so each line sees twice its capacitance.
    farads = 1e-9 + 2 * dot_farads
    x = half / (2 * 10e3 * farads)
    assert state.rms[0, 0] == pytest.approx(5 * sqrt(1 - tanh(x) / x))
    assert state.dc[0, 0] == pytest.approx(0, abs=1e-9)
    assert state.power == pytest.approx(5 * farads * 5 * tanh(x) / half)
    assert state.line_volts(0, np.array([half])) == pytest.approx(2.5 * (1 + tanh(x)))


def test_unequal_halves_are_dc():
    state = SteadyState(PANEL, antiphase(60e-6, 40e-6), ONE_DOT)
    assert state.dc[0, 0] == pytest.approx(5 * 0.2)


@pytest.mark.parametrize("skew", [10e-9, -10e-9])
def test_skew_is_dc_between_lines_with_different_numbers_of_pulses(skew):
    levels = np.array([[1, 0, 1, 0], [0, 0, 1, 0], [1, 0, 0, 0], [0, 0, 0, 0]], bool)
    state = SteadyState(replace(PANEL, skew=skew), Waveform(np.full(4, 1e-6), levels), ONE_DOT)
    assert state.dc[0, 0] == pytest.approx(5 * skew / 4e-6)


def test_a_skew_longer_than_a_pulse_is_refused():
    with pytest.raises(InputError, match="2000 ns is longer than"):
        SteadyState(replace(PANEL, skew=2e-6), antiphase(1e-6, 1e-6), ONE_DOT)


def test_an_output_that_is_weaker_high_than_low_is_dc():
    """The COM line is a divider of the two resistances; the segment stays low."""
    pulses = Waveform(np.full(2, 1e-8), np.array([[1, 0, 0, 0], [0, 0, 0, 0]], bool))
    state = SteadyState(replace(PANEL, line_driver=Driver(800, 400)), pulses, ONE_DOT)
    assert state.dc[0, 0] == pytest.approx(5 * 10_400 / (10_400 + 10_800), rel=1e-5)


def ladder(segments, **settings):
    commons = (Network(10e3, 0, 30e3, M_COM),) * 8
    segments = (Network(100e3, 0, 100e3, M_SEG),) * segments
    return CornerCircuit(volts=8, commons=commons, segments=segments, dot_farads=0, **settings)


def test_a_ladder_gives_the_ideal_levels():
    dots = np.eye(8, 2, dtype=bool)
    state = SteadyState(ladder(2), WORDS, dots)
    lit, dark = (8 * sqrt((own**2 + 7 / 16) / 8) for own in (1, 1 / 2))
    assert state.rms == pytest.approx(np.where(dots, lit, dark), rel=1e-5)
    assert state.dc == pytest.approx(0, abs=1e-9)
    # Current flows through the unselected COM lines and the dark segments.
    assert state.power == pytest.approx(64 * (7 / 40e3 + 2 * 7 / 8 / 200e3), rel=1e-5)


def test_a_common_wire_sags_under_its_segments():
    state = SteadyState(ladder(80, wire_driver=Driver(50, 50)), WORDS, np.zeros((8, 80), bool))
    sag = 8 * 50 / (50 + 200e3 / 80)
    assert state.line_volts(8, np.array([0.5])) == pytest.approx((8 + sag) / 2)
