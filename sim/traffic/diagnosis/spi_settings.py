"""Detects two wrong settings of an SPI port: the mode, and the bit order of a key read."""

from collections.abc import Collection

import numpy as np

from lc758xx.parts import Part
from lc758xx.sim.signals import CL, DI, Transfer
from lc758xx.sim.traffic.bits import backwards
from lc758xx.sim.traffic.diagnosis.log import Problem
from lc758xx.sim.traffic.sampling.expectations import READ_CLOCKS
from lc758xx.sim.traffic.windows import Window


def wrong_spi_mode(window: Window, part: Part, sample_period: int) -> Problem | None:
    """In modes 1 and 2, DI changes as CL rises, so the part's address is valid as CL falls."""
    max_delay = part.bus_minimum_ns - max(sample_period, 1)
    if max_delay < 0 or window.shortest_gap > max_delay:
        return None
    times, states = window.edges.times[1:], window.edges.states
    changed, before, states = states[1:] ^ states[:-1], states[:-1], states[1:]
    clock = changed & CL != 0
    rises, changes = times[clock & (states & CL != 0)], times[changed & DI != 0]
    if len(rises) < 8:
        return None
    changes = changes[(changes >= rises[0]) & (changes <= rises[-1] + max_delay)]
    on_rise = np.count_nonzero(
        changes - rises[np.searchsorted(rises, changes, "right") - 1] <= max_delay
    )
    # With a clock that is too fast, any change is close to a rise.
    if on_rise < max(2, len(changes) / 2) or np.diff(times[clock]).min() <= max_delay:
        return None

    falls = clock & (states & CL == 0) & (times <= window.transfer.start)
    levels = (before[falls][-8:] & DI != 0).tolist()
    if sum(level << bit for bit, level in enumerate(levels)) not in addresses_of(part):
        return None
    return Problem(
        "bus-timing",
        "DI changes on CL's rise, just as the chip samples it, which is what SPI modes 1 and 2 "
        f"do; use SPI mode 0 or 3, or set DI {part.bus_minimum_ns} ns or more before raising CL",
    )


def reversed_read(transfer: Transfer, part: Part) -> Problem | None:
    """Another chip could have that address, so the transfer must also look like a key read."""
    if not part.keys or transfer.address != backwards(address := part.keys.read_address):
        return None
    idle = transfer.data in (0, (1 << transfer.bits) - 1)
    if not (idle or transfer.bits in READ_CLOCKS[:2]) or transfer.bits < 8:
        return None
    return Problem(
        "read-address-reversed",
        f"this key read goes to {transfer.address:02X}H, which is {address:02X}H with its bits "
        f"reversed, so the chip does not answer and the host reads all ones; send {address:02X}H "
        "least significant bit first",
    )


def addresses_of(part: Part) -> Collection[int]:
    return {part.write_address, *([part.keys.read_address] if part.keys else [])}
