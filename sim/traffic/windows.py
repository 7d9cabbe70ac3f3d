"""Splits a stream of edges into CE-high windows, a chunk at a time."""

from dataclasses import dataclass

import numpy as np

from lc758xx.sim.signals import CE, CL, DI, DO, POWER_ON, RESET_N, Edges, Transfer
from lc758xx.sim.traffic.bits import digits_of, number_of
from lc758xx.support.errors import InputError

MAX_EDGES_IN_A_WINDOW = 2_000_000
STUCK_HIGH = (
    f"CE stays high for more than the limit of {MAX_EDGES_IN_A_WINDOW:,} edges; "
    "check that it is the right channel"
)
# Of a longer stretch with CE low, only this many edges are kept.
_KEPT_WHILE_LOW = 4096


@dataclass(frozen=True, slots=True)
class Window:
    """A transfer, with the edges and other details that the diagnosis needs."""

    transfer: Transfer
    #: From the edge before the first clock of the address, to the fall of CE.
    edges: Edges
    #: How many bits were clocked since CE last fell, and the first 8 of them.
    address_clocks: int
    first_byte: int
    #: The byte on DO while the address was clocked.
    do_address: int
    #: Whether DO was low as CE rose: the chip was asking for a key read.
    requested: bool
    #: The shortest time between two of `edges`; 0 if CE or DI changes together with a rise of CL.
    shortest_gap: int


class WindowReader:
    """Feed it chunks of any size: the windows are the same however the edges are cut.

    Parameters
    ----------
    has_do:
        Whether the states' DO bit is valid.
    reset_stops_bus:
        Whether RES low clears the address, as on the LC75810.
    address:
        What the address register holds at power-on.
    """

    def __init__(
        self, *, has_do: bool = False, reset_stops_bus: bool = False, address: int = 0
    ) -> None:
        self._has_do, self._reset_stops_bus = has_do, reset_stops_bus
        #: The edges of the unfinished window, after one that only gives the state before them.
        self._pending = Edges(np.zeros(1, np.int64), np.array([POWER_ON | DO], np.uint8))
        #: The address register as it was before those edges. In wire order.
        self._address = f"{address:08b}"[::-1].encode()

    def feed(self, edges: Edges) -> list[Window]:
        """The windows that end within `edges`."""
        times = np.concatenate([self._pending.times, edges.times])
        states = np.concatenate([self._pending.states, edges.states])
        rose = states[1:] & ~states[:-1]
        clocks = np.flatnonzero(rose & CL) + 1
        starts = np.flatnonzero(rose & CE) + 1
        ends = np.flatnonzero(states[:-1] & ~states[1:] & CE) + 1
        di, do = digits_of(states[clocks], DI), digits_of(states[clocks], DO)
        resets = np.flatnonzero(~states & RESET_N) if self._reset_stops_bus else clocks[:0]

        gaps = np.diff(times, prepend=times[0])
        gaps[clocks[(states[clocks] ^ states[clocks - 1]) & (CE | DI) != 0]] = 0

        def shift_address(first: int, last: int, since: int, until: int) -> None:
            """Shift in clocks `first` to `last`, which lie between edges `since` and `until`."""
            latest = int(np.searchsorted(resets, until, "right")) - 1 if len(resets) else -1
            if latest >= 0 and resets[latest] >= since:
                self._address = b"0" * 8
                first = max(first, int(np.searchsorted(clocks, resets[latest], "right")))
            self._address = (self._address + di[max(first, last - 8) : last])[-8:]

        windows = []
        lead = done = 0  # The first clock after the last window, and the edge that ended it.
        firsts, lasts = (np.searchsorted(clocks, at).tolist() for at in (starts, ends))
        for start, end, first, last in zip(starts.tolist(), ends.tolist(), firsts, lasts):  # noqa: B905
            shift_address(lead, first, done, end)
            address_from = max(lead, first - 8)
            opening = int(clocks[address_from]) if address_from < first else start
            transfer = Transfer(
                int(times[start]),
                int(times[end]),
                number_of(self._address),
                last - first,
                number_of(di[first:last]),
                number_of(do[first:last]) if self._has_do else None,
                cl_idle_high=bool(states[start - 1] & CL),
            )
            span = slice(max(done, opening - 3), end + 1)
            windows.append(
                Window(
                    transfer,
                    Edges(times[span], states[span]),
                    address_clocks=first - lead,
                    first_byte=number_of(di[lead : min(first, lead + 8)]),
                    do_address=number_of(do[address_from:first]),
                    requested=self._has_do and not states[start - 1] & states[start] & DO,
                    shortest_gap=int(gaps[span.start + 1 : span.stop].min()),
                )
            )
            lead, done = last, end

        if windows:
            # CL may have risen as CE fell, so that edge is seen again, as if CE were already low.
            states, done = states.copy(), done - 1
            states[done] &= ~np.uint8(CE)
        # Bound what is carried over, since other devices may use CL and DI for a long time.
        low_until = int(starts[-1]) if len(starts) > len(ends) else len(states)
        if low_until - done > 2 * _KEPT_WHILE_LOW:
            cut = low_until - _KEPT_WHILE_LOW
            shift_address(lead, int(np.searchsorted(clocks, cut, "right")), done, cut)
            done = cut
        if len(states) - low_until > MAX_EDGES_IN_A_WINDOW:
            raise InputError(STUCK_HIGH)
        self._pending = Edges(times[done:], states[done:])
        return windows

    def unfinished(self) -> Window | None:
        """The window that is still open, as it would be if CE fell now."""
        times, states = self._pending
        if not states[-1] & CE:
            return None
        clone = WindowReader(has_do=self._has_do, reset_stops_bus=self._reset_stops_bus)
        clone._pending, clone._address = self._pending, self._address
        return clone.feed(Edges(times[-1:], states[-1:] ^ np.uint8(CE)))[0]
