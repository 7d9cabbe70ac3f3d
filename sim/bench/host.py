"""The microcontroller's side of the CCB bus."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from lc758xx.sim.signals import CE, CL, DI, Edges

ClockIdle = Literal["low", "high"]


@dataclass(frozen=True, kw_only=True)
class Host:
    """Turns transfers into edges. Every pulse, set-up and hold lasts `half_period` ns or more."""

    cl_idle: ClockIdle = "low"
    half_period: int = 500

    def __post_init__(self) -> None:
        if self.cl_idle not in ("low", "high"):
            raise ValueError(f"cl_idle must be 'low' or 'high', not {self.cl_idle!r}")
        if self.half_period < 1:
            raise ValueError(f"half_period must be at least 1 ns, not {self.half_period!r}")

    def transfer(self, address: int, data: int, bits: int, *, start: int, rest: int) -> Edges:
        """The edges of one transfer, the first one half a period after `start`.

        `data` goes out least significant bit first. `rest` gives the levels of the other pins.
        The last edge is the fall of CE.
        """
        states = _states(address, data, bits, CL if self.cl_idle == "high" else 0, rest)
        first, step = start + self.half_period, self.half_period
        times = np.arange(first, first + step * len(states), step, dtype=np.int64)
        return Edges(times, states.copy())


@lru_cache(maxsize=1024)  # Hosts often repeat a transfer.
def _states(address: int, data: int, bits: int, idle: int, rest: int) -> NDArray[np.uint8]:
    def clocked(value: int, count: int, enable: int) -> list[int]:
        levels = [enable | (DI if value >> bit & 1 else 0) for bit in range(count)]
        pulses = [level | clock for level in levels for clock in (0, CL)]
        return pulses if idle else [*pulses, enable]

    states = [*clocked(address, 8, 0), CE | idle, *clocked(data, bits, CE), idle]
    return np.array(states, np.uint8) | np.uint8(rest)
