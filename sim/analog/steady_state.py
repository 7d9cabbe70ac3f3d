"""The lines and the glass as a linear circuit, and its exact periodic steady state.

Each line has a resistor from its output, and a capacitor to ground or a resistor to one of the
ladder's common wires. Each dot is a capacitor between its COM line and its segment line. With u
the outputs and v the lines:

    C dv/dt = B u - G v

A track on the glass is one resistor, between a line's parts and all of its dots.

C and G are symmetric, so the circuit splits into modes that are plain RC filters.

An output's resistance is taken as the mean of its high and its low one. Their difference, and the
skew of the edges, move only each line's mean to first order, and are added to that afterwards.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lc758xx.gateware.drive.ladder import M_COM, M_SEG
from lc758xx.sim.analog.circuit import STRAY_FARADS, CornerCircuit, Network
from lc758xx.sim.analog.response import periodic_scan, respond
from lc758xx.sim.analog.waveform import KINDS, LIT, SELECTED, Bits, Floats, Waveform, frame_kinds

#: In every slot, each common wire does what this kind of output does.
WIRE_KINDS = {M_COM: SELECTED, M_SEG: LIT}
#: From a track on the glass to ground. It is negligible, but keeps every time constant above 0.
TRACK_FARADS = 0.1e-12
_MIN_TRACK_OHMS = 1


class SteadyState:
    """The circuit after it has shown the picture ``dots[com, segment]`` for ever.

    Attributes
    ----------
    dots:
        The picture.
    rms, dc:
        The voltage across each dot, laid out as `dots`.
    power:
        What the resistors take from the LCD rail, in watts.
    """

    def __init__(self, circuit: CornerCircuit, slot: Waveform, dots: Bits) -> None:
        slot.check_skew(circuit.skew)
        self.dots, self._volts, self._slot = dots, circuit.volts, slot
        duty = len(dots)

        # Segments with the same column and values have the same voltage, and act as one wide line.
        groups: dict[tuple[bytes, Network], int] = {}
        keys = zip(map(bytes, dots.T.tolist()), circuit.segments, strict=True)
        group_of = np.array([groups.setdefault(key, len(groups)) for key in keys])
        columns = np.array([list(column) for column, _ in groups], bool).T
        networks = [*circuit.commons, *(network for _, network in groups)]
        copies = np.r_[np.ones(duty), np.bincount(group_of)]
        self._line_of = np.r_[np.arange(duty), duty + group_of]
        wire_kinds = np.tile(list(WIRE_KINDS.values()), (duty, 1))
        self._kinds = np.hstack([frame_kinds(columns), wire_kinds])

        feeding, conductance = _conductances(circuit, networks, copies)
        coupling = np.zeros_like(conductance)
        coupling[:duty, duty:] = circuit.dot_values(columns) * copies[duty:]
        coupling += coupling.T
        to_ground = np.array([network.farads for network in networks]) + STRAY_FARADS
        capacitance = np.diag(to_ground * copies + coupling.sum(axis=1)) - coupling

        if any(circuit.tracks):
            ohms = np.repeat(circuit.tracks[::-1], [duty, len(networks) - duty])
            tracks = np.diag(copies / np.maximum(ohms, _MIN_TRACK_OHMS))
            contacts, zeros = np.diag(to_ground * copies), np.zeros_like(tracks)
            dots_alone = capacitance - contacts + np.diag(TRACK_FARADS * copies)
            # The lines' nodes are now at the dots, and a second set is at the contacts.
            capacitance = np.block([[dots_alone, zeros], [zeros, contacts]])
            conductance = np.block([[tracks, -tracks], [-tracks, tracks + conductance]])
            feeding = np.vstack([np.zeros_like(feeding), feeding])

        whitening = np.linalg.inv(np.linalg.cholesky(conductance))
        self._taus, basis = np.linalg.eigh(whitening @ capacitance @ whitening.T)
        self._to_lines = to_lines = whitening.T @ basis
        #: Where each mode settles for each output that is high.
        self._pull = pull = circuit.volts * to_lines.T @ feeding

        # Over a period, d(z_i z_j)/dt averages to 0. With tau dz/dt = target - z, that gives the
        # mean of every product z_i z_j from the means of target_i z_j.
        while_high = self._modes_while_high()
        driven = pull @ while_high * self._taus
        products = (driven + driven.T) / np.add.outer(self._taus, self._taus)
        squares = to_lines @ products @ to_lines.T
        com, segment = self._line_of[:duty, None], self._line_of[None, duty:]
        across = squares[com, com] + squares[segment, segment] - 2 * squares[com, segment]
        self.rms: Floats = np.sqrt(np.maximum(across, 0))

        # The mean current of each output, and the part of it that flows while the output is high.
        high = (slot.durations @ slot.levels / slot.period)[self._kinds].mean(axis=0)
        unloaded = circuit.volts * high * feeding.sum(axis=0)
        current = unloaded - feeding.T @ to_lines @ pull @ high
        sourced = unloaded - (pull.T * while_high).sum(axis=1) / circuit.volts
        self.power = float(circuit.volts * sourced.sum())

        drivers = [circuit.line_driver] * len(networks) + [circuit.wire_driver] * len(WIRE_KINDS)
        excess = np.array([driver.high - driver.mean for driver in drivers])
        lost = excess * (2 * sourced - current) / np.r_[copies, np.ones(len(WIRE_KINDS))]
        gained = circuit.skew * self._pulse_counts() / self.period
        means = to_lines @ pull @ (high + gained - lost / circuit.volts)
        self.dc: Floats = means[com] - means[segment]

    def _modes_while_high(self) -> Floats:
        """The mean of each output's level, 0 or 1, times each mode."""
        response = respond(self._slot, self._taus)
        is_kind = self._kinds[:, None, :] == np.arange(len(KINDS))[:, None]
        pulls = is_kind @ self._pull.T
        added = (pulls * response.reached).sum(axis=1)
        starts = [np.zeros_like(self._taus)]
        for row in added:
            starts.append(response.left * starts[-1] + row)
        first = starts.pop() / (1 - response.left ** len(added))
        settled = starts + first * response.left ** np.arange(len(added))[:, None]
        areas = (response.area * pulls[:, None]).sum(axis=2) + response.lingering * settled[:, None]
        return is_kind.reshape(-1, is_kind.shape[2]).T @ np.vstack(areas) / self.period

    def _pulse_counts(self) -> NDArray[np.int_]:
        levels, kinds = self._slot.levels, self._kinds
        within = (levels[1:] & ~levels[:-1]).sum(axis=0)
        between = levels[0][kinds] & ~levels[-1][np.roll(kinds, 1, axis=0)]
        return (within[kinds] + between).sum(axis=0)

    @property
    def period(self) -> float:
        return len(self.dots) * self._slot.period

    @property
    def worst_dots(self) -> dict[str, tuple[int, int]]:
        """The row and column of the weakest "lit" dot, the strongest "dark" and the most "dc"."""
        badness = {
            "lit": np.where(self.dots, -self.rms, -np.inf),
            "dark": np.where(self.dots, -np.inf, self.rms),
            "dc": abs(self.dc),
        }
        width = self.dots.shape[1]
        return {name: divmod(int(values.argmax()), width) for name, values in badness.items()}

    @property
    def slowest_tau(self) -> float:
        """The circuit's longest time constant."""
        return float(self._taus.max())

    @property
    def fastest_tau(self) -> float:
        return float(self._taus.min())

    @cached_property
    def _pins(self) -> Waveform:
        return self._slot.repeated(self._kinds)

    @cached_property
    def _course(self) -> tuple[Floats, Floats]:
        """In each interval of the frame, every mode decays from the first towards the second."""
        targets = self._pins.levels @ self._pull.T
        progress = -np.expm1(-self._pins.durations[:, None] / self._taus)
        return periodic_scan(1 - progress, progress * targets), targets

    @property
    def edge_times(self) -> Floats:
        """Every moment in the frame at which a pin may change."""
        return self._pins.starts

    def pin_volts(self, line: int, times: Floats) -> Floats:
        """The voltage before the resistor. The COM lines count first, then the segments."""
        interval, _ = self._locate(times)
        return self._volts * self._pins.levels[interval, self._line_of[line]]

    def line_volts(self, line: int, times: Floats) -> Floats:
        """The voltage on the glass."""
        interval, elapsed = self._locate(times)
        starts, targets = (values[interval] for values in self._course)
        modes = targets + (starts - targets) * np.exp(-elapsed[:, None] / self._taus)
        return modes @ self._to_lines[self._line_of[line]]

    def _locate(self, times: Floats) -> tuple[NDArray[np.intp], Floats]:
        times, starts = times % self.period, self._pins.starts
        interval = np.searchsorted(starts, times, side="right") - 1
        return interval, times - starts[interval]


def _conductances(
    circuit: CornerCircuit, networks: list[Network], copies: Floats
) -> tuple[Floats, Floats]:
    """B and G. The columns of B are each line's output, and then the common wires' drivers."""
    series = copies / (np.array([network.ohms for network in networks]) + circuit.line_driver.mean)
    feeding, conductance = [np.diag(series)], np.diag(series)
    for wire in WIRE_KINDS:
        shunts = copies * [1 / n.shunt_ohms if n.wire == wire else 0 for n in networks]
        # A wire sags under its load, which carries a little of each line over to the others.
        ohms = circuit.wire_driver.mean
        stiffness = 1 / (1 + ohms * shunts.sum())
        conductance += np.diag(shunts) - np.outer(shunts, shunts) * ohms * stiffness
        feeding.append((shunts * stiffness)[:, None])
    return np.hstack(feeding), conductance
