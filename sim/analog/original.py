"""The on/off ratio that the original chip would give on a glass whose tracks have resistance.

Its datasheet gives only upper limits for its outputs' resistance, so they are taken to have none.
That is the best that it could do, and so the hardest to match.
"""

from functools import lru_cache

import numpy as np

from lc758xx.gateware.drive.ladder import M_COM, M_SEG, ladder_weights
from lc758xx.sim.analog.circuit import CornerCircuit, Network, Tracks
from lc758xx.sim.analog.patterns import worst_case_pictures
from lc758xx.sim.analog.steady_state import SteadyState
from lc758xx.sim.analog.waveform import DARK, KINDS, SELECTED, Waveform

_NEGLIGIBLE_OHMS = 1.0


@lru_cache(maxsize=256)
def original_ratio(
    duty: int, bias: int, segments: int, slot_seconds: float, dot_farads: float, tracks: Tracks
) -> float:
    """It sets the contrast by its voltage, so the ratio is the same at every step."""

    def levels(weight: float, wire: str) -> Network:
        """A ladder of negligible resistance gives the exact levels."""
        if weight == 1:
            return Network(_NEGLIGIBLE_OHMS)
        return Network(_NEGLIGIBLE_OHMS / weight, 0, _NEGLIGIBLE_OHMS / (1 - weight), wire)

    segment, common = map(float, ladder_weights(bias))
    circuit = CornerCircuit(
        volts=1,
        commons=(levels(common, M_COM),) * duty,
        segments=(levels(segment, M_SEG),) * segments,
        dot_farads=dot_farads,
        tracks=tracks,
    )
    first_half = np.isin(range(len(KINDS)), (SELECTED, DARK))
    slot = Waveform(np.full(2, slot_seconds / 2), np.array([first_half, ~first_half]))
    states = [SteadyState(circuit, slot, dots) for dots in worst_case_pictures(duty, segments)]
    rms, lit = (np.hstack(each) for each in zip(*((s.rms, s.dots) for s in states), strict=True))
    return float(rms[lit].min() / rms[~lit].max())
