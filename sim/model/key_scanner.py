"""The key scanner, and the DO pin through which the host reads it."""

from lc758xx.parts.part import KEY_COUNT, KEY_INPUTS, SCAN_LINES, KeyScan
from lc758xx.sim.model.controls import KeyMode, first
from lc758xx.sim.model.oscillator import NEVER

#: Two passes over the KS lines.
_PULSES = 2 * SCAN_LINES


class KeyScanner:
    """Waits for a key, scans twice, and if both passes agree holds the keys until they are read.

    Attributes
    ----------
    due:
        The next tick on which something happens.
    request:
        The keys that wait to be read, KD1 in bit 0. 0 if there is no request.
    """

    def __init__(self, timing: KeyScan | None) -> None:
        self._pulse_ticks = timing.period_ticks // SCAN_LINES if timing else 0
        self._request_ticks = timing.request_ticks if timing else 0
        self._mode = KeyMode.RESET
        self._standby = 0
        self._joined = 0
        self.due = NEVER
        self.request = 0
        #: The pulse under way, `_PULSES` in the wait after the last, or None between scans.
        self._pulse: int | None = None
        self._scan_start = 0
        #: The chip's mode, and the one that a read will report as SA.
        self._asleep = self._sa = False
        #: Both passes, the first in the low bits.
        self._samples = 0
        #: What the read under way shifts out, and how often CL has fallen in it.
        self._read_data = 0
        self._read_clocks = 0
        self._sending_zero = False

    @property
    def scanning(self) -> bool:
        return self._pulse is not None

    @property
    def lines(self) -> int:
        """The KS lines that are high; bit 0 is KS1."""
        if self._pulse is None or self._pulse == _PULSES:
            return self._standby
        return self._standby & 1 << self._pulse % SCAN_LINES

    def _inputs(self) -> int:
        """The KI pins that are high; bit 0 is KI1."""
        inputs, lines = 0, self.lines
        for line in range(SCAN_LINES):
            if lines >> line & 1:
                inputs |= self._joined >> KEY_INPUTS * line
        return inputs & first(KEY_INPUTS)

    # Changes from outside. Each comes just after `tick`.

    def configure(self, tick: int, mode: KeyMode, standby: int, *, asleep: bool) -> None:
        self._mode, self._standby, self._asleep = mode, standby, asleep
        if mode is not KeyMode.ENABLED:
            self._pulse, self.request, self._read_data = None, 0, 0
        self._await_key(tick)

    def set_mode(self, *, asleep: bool) -> None:
        """SA reports the mode at the key press, unless a transfer sets one during the request."""
        if self.request:
            self._sa = asleep

    def set_keys(self, tick: int, joined: int) -> None:
        self._joined = joined
        self._await_key(tick)

    def _await_key(self, tick: int) -> None:
        if self._pulse is None:
            starts = self._mode is KeyMode.ENABLED and not self.request and self._inputs()
            self.due = tick + 1 if starts else NEVER

    # Scanning.

    def step(self) -> None:
        """Act on the tick that is `due`."""
        if self._pulse is None:
            self._sa = self._asleep
            self._start_scan()
        elif self._pulse < _PULSES:
            self._samples |= self._inputs() << KEY_INPUTS * self._pulse
            self._pulse += 1
            self.due += self._pulse_ticks
            if self._pulse == _PULSES:
                self.due = self._scan_start + self._request_ticks
        else:
            self._finish_scan()

    def _start_scan(self) -> None:
        self._pulse, self._samples, self._scan_start = 0, 0, self.due
        self.due += self._pulse_ticks

    def _finish_scan(self) -> None:
        second_pass, first_pass = divmod(self._samples, 1 << KEY_COUNT)
        self.request = first_pass if first_pass == second_pass else 0
        if not self.request and self._inputs():
            self._start_scan()
        else:
            self._pulse, self.due = None, NEVER

    # Reading.

    def start_read(self) -> None:
        self._read_data = self.request | self._sa << KEY_COUNT if self.request else 0
        self._read_clocks, self._sending_zero = 0, False

    def shift_out(self) -> None:
        self._sending_zero = not self._read_data >> self._read_clocks & 1
        self._read_clocks += 1

    @property
    def read_pulls_low(self) -> bool:
        """DO during a read: released at first, then KD1 to KD30, SA and zeros."""
        return self._sending_zero and self._mode is not KeyMode.RESET

    def end_read(self, tick: int) -> None:
        # A request that arose during the read has not been read, and stays.
        if self._read_data:
            self.request = self._read_data = 0
            self._await_key(tick)
