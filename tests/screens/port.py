"""The 4-wire serial port: turns levels into bytes, and checks their timing."""

from dataclasses import dataclass

import numpy as np

CLOCK, DATA, CS, DC, RESET = 1, 2, 4, 8, 16
US, MS = 1_000, 1_000_000
ROUNDING = 1e-3  # ns. Times may be floats.


@dataclass(frozen=True)
class Timing:
    """A datasheet's minimum times in ns. Pairs are set-up and hold, about the clock's rise."""

    period: int
    high_and_low: int
    data: tuple[int, int]
    dc: tuple[int, int]
    cs: tuple[int, int]
    reset_pulse: int
    data_width: int = 0
    cs_high: int = 0
    power_to_reset: int = 0  # Reset may be low sooner, but its pulse counts from here.
    power_to_command: int = 0
    reset_to_command: int = 0


def breach(rule: str, time: float) -> AssertionError:
    return AssertionError(f"{rule}, at {time:.0f} ns")


class Port:
    def __init__(self, timing: Timing):
        self.timing = timing
        self.time = 0.0
        self._pins = None
        self._latest = {}  # The last edge of each kind in earlier calls.
        self._bits = np.zeros(0, bool)  # Those of an unfinished byte.
        self._listening = True

    def drop_transfer(self):
        """Ignores the clock until CS next falls."""
        self._bits, self._listening = self._bits[:0], False

    def receive(self, times, pins):
        """Returns the bytes, their D/C, their last bits' times, and reset's (time, level) edges."""
        if np.any(np.diff(times, prepend=self.time) < 0):
            raise ValueError("times must rise, from 0 and from one call to the next")
        if self._pins is None:
            self._pins = pins[0] | CS | RESET
        before = np.concatenate((np.uint8([self._pins]), pins[:-1]))
        self.time, self._pins = times[-1], pins[-1]
        rose, fell = pins & ~before, before & ~pins
        # A rise at the same moment as an edge of CS counts, so that the timing check sees it.
        rises = np.flatnonzero((rose & CLOCK > 0) & (pins & before & (CS | RESET) == RESET))
        selects = np.flatnonzero(fell & CS)

        heard = rises
        if not self._listening:
            self._listening = len(selects) > 0
            heard = rises[rises >= selects[0]] if self._listening else rises[:0]
        held = len(self._bits)
        bits = np.concatenate((self._bits, pins[heard] & DATA > 0))
        # The shift register starts again when CS rises or reset falls.
        ends = np.flatnonzero(rose & CS | fell & RESET)
        stops = np.append(np.searchsorted(heard, ends, "right") + held, len(bits))
        spare = np.diff(stops, prepend=0) % 8
        whole = np.ones(len(bits), bool)
        for stop, count in zip(stops[spare > 0], spare[spare > 0], strict=True):
            whole[stop - count : stop] = False
        self._bits = bits[len(bits) - spare[-1] :]
        eighths = heard[np.flatnonzero(whole)[7::8] - held]

        self._check(
            {
                "rise": times[rises],
                "eighth": times[eighths],
                "fall": times[fell & CLOCK > 0],
                "data": times[(rose | fell) & DATA > 0],
                "dc": times[(rose | fell) & DC > 0],
                "select": times[selects],
                "deselect": times[rose & CS > 0],
            }
        )
        cut = ends[(spare[:-1] > 0) & (pins[ends] & RESET > 0)]
        if len(cut):
            raise breach("CS rose in the middle of a byte", times[cut[0]])
        resets = [(times[i], bool(pins[i] & RESET)) for i in np.flatnonzero((rose | fell) & RESET)]
        return np.packbits(bits[whole]), pins[eighths] & DC > 0, times[eighths], resets

    def _check(self, new):
        """Raises the earliest breach among these edges."""
        limits = self.timing
        edges = {kind: np.append(self._latest.get(kind, -np.inf), new[kind]) for kind in new}
        self._latest = {kind: times[-1] for kind, times in edges.items()}

        def since(first, second):
            latest = np.searchsorted(edges[first], new[second], "right") - 1
            return new[second], new[second] - edges[first][latest]

        sampled = np.diff(np.searchsorted(edges["rise"], edges["data"], "right")) > 0
        rules = {
            "clock period": (limits.period, new["rise"], np.diff(edges["rise"])),
            "clock high time": (limits.high_and_low, *since("rise", "fall")),
            "clock low time": (limits.high_and_low, *since("fall", "rise")),
            "data set-up": (limits.data[0], *since("data", "rise")),
            "data hold": (limits.data[1], *since("rise", "data")),
            "data width": (
                limits.data_width,
                new["data"][sampled],
                np.diff(edges["data"])[sampled],
            ),
            "D/C set-up": (limits.dc[0], *since("dc", "eighth")),
            "D/C hold": (limits.dc[1], *since("eighth", "dc")),
            "CS set-up": (limits.cs[0], *since("select", "rise")),
            "CS hold": (limits.cs[1], *since("rise", "deselect")),
            "CS high time": (limits.cs_high, *since("deselect", "select")),
        }
        breaches = [
            (times[i], f"{rule} is {spans[i]:g} ns, under {limit} ns")
            for rule, (limit, times, spans) in rules.items()
            for i in np.flatnonzero(spans < limit - ROUNDING)[:1]
        ]
        if breaches:
            time, rule = min(breaches)
            raise breach(rule, time)
