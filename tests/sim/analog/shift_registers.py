"""A model of the shift register chains, from the wires that reach them to their outputs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lc758xx.gateware.drive.shifter import ChainLayout
from lc758xx.sim.analog.waveform import Bits


class ChainWires(NamedTuple):
    """The members of a `ChainSignature`, with a row for each system clock."""

    data: Bits
    clock: Bits
    latch: Bits
    enable: Bits

    @classmethod
    def split(cls, samples: Bits) -> "ChainWires":
        """From the members side by side, in their order."""
        return cls(samples[:, :-4], samples[:, -4:-2], samples[:, -2], samples[:, -1])


def rises(wire: Bits) -> np.ndarray:
    return np.flatnonzero(wire[1:] & ~wire[:-1]) + 1


def chain_outputs(wires: ChainWires, layout: ChainLayout, pins: Sequence[int]) -> Bits:
    """The level of `pins` in each clock, for registers that shift and latch on rising edges.

    A 4094, whose latch is open while STR is high, acts the same: the stage never shifts then.
    Outputs that are switched off read low. Stages that have not been written yet read high.
    """
    shift_times = rises(wires.clock.ravel()) / 2
    latch_times = rises(wires.latch)
    length = len(layout[0])
    unknown = np.ones((length, len(layout)), bool)
    shifted_in = np.vstack([unknown, wires.data[shift_times.astype(int)]])
    newest = length - 1 + np.r_[0, np.searchsorted(shift_times, latch_times)]

    places = {pin: (c, n) for c, positions in enumerate(layout) for n, pin in enumerate(positions)}
    chains, stages = np.array([places[pin] for pin in pins]).T
    latched = shifted_in[newest[:, None] - stages, chains]
    showing = np.searchsorted(latch_times, np.arange(len(wires.latch)), side="right")
    return latched[showing] & wires.enable[:, None]
