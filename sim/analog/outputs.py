"""The electrical figures of a chip's outputs, as its data sheet gives them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

#: A figure at each supply voltage that a data sheet gives it for.
BySupply = Mapping[float, float]


def at_supply(figure: BySupply, volts: float) -> float:
    """A resistance or a delay between the given supplies, or a little beyond them.

    It is the reciprocal that is interpolated. A transistor's conductance and speed grow with the
    supply along a line or a little above it, so between two points this errs on the safe side.
    """
    spans = list(pairwise(sorted(figure)))
    if not spans:
        return next(iter(figure.values()))
    low, high = next((span for span in spans if volts <= span[1]), spans[-1])
    share = (volts - low) / (high - low)
    return 1 / ((1 - share) / figure[low] + share / figure[high])


class Strength(NamedTuple):
    """An output's resistance while it is high and while it is low, in ohms."""

    high: BySupply
    low: BySupply


@dataclass(frozen=True, kw_only=True, eq=False)
class Outputs:
    """The outputs of a device that drives the glass, and what it takes from the LCD rail."""

    #: From the guaranteed output voltage at a given current.
    weakest: Strength
    typical: Strength
    #: How far the delays of a rising and a falling edge may differ, in seconds.
    skew: BySupply
    #: The shortest period of the shift clock, in seconds.
    period: BySupply = field(default_factory=dict)
    #: The charge that each pulse takes, as a capacitance: a data sheet's Cpd, with the input's own.
    pulse_farads: float = 0
    #: The quiescent supply current at 25 C: typical and maximum.
    resting_amps: tuple[float, float] = (0, 0)
