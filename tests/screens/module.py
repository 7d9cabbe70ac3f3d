"""What the controllers share: reset, waits, command parsing, RAM writes and the list of frames."""

from abc import ABC, abstractmethod
from itertools import pairwise, product

import numpy as np

from tests.screens.port import ROUNDING, Port, Timing, breach

ANY = "xxxxxxxx"


def matching(pattern: str) -> list[int]:
    """The bytes that fit a pattern such as `00xx0010`, or one in hexadecimal such as `AF`."""
    if len(pattern) == 2:
        return [int(pattern, 16)]
    choices = ("01" if bit == "x" else bit for bit in pattern)
    return [int("".join(bits), 2) for bits in product(*choices)]


def command_table(*rows: str) -> dict[int, list[set[int]]]:
    """Each command's allowed arguments. A row has the command's pattern, then its arguments'."""
    return {
        code: [set(matching(argument)) for argument in arguments]
        for command, *arguments in map(str.split, rows)
        for code in matching(command)
    }


class Module(ABC):
    """A controller and its glass. A breach of the datasheet raises `AssertionError`.

    `frames` gains (time, picture) when the display goes on or off, and when the last visible
    address is written, if the display is on and all the others were written since the last time.
    `recovering` is true from a brown-out until a reset, or until the whole visible area has been
    written and the display is on. Meanwhile, bytes that break a rule are dropped.
    """

    TIMING: Timing
    COMMANDS: dict[int, list[set[int]]]
    RAM: tuple[int, int]  # The number of addresses, and the bytes at each.
    ARGUMENT_DC = True
    contrast: int | None = None

    def __init__(self, width: int, height: int):
        self.width, self.height = width, height
        self.frames: list[tuple[float, np.ndarray]] = []
        self.recovering = False
        self._port = Port(self.TIMING)
        self._noise = np.random.default_rng(758)
        self._now, self._timed = 0.0, False
        self._reset_fell = None
        self._was_lit = False
        self._power_on()
        self._wait(self.TIMING.power_to_command, "power")

    def play(self, times, pins):
        """Applies levels from times in ns. Bits 0 to 4 are clock, data, CS, D/C and reset."""
        times, pins = np.asarray(times, float), np.asarray(pins).astype(np.uint8)
        if times.shape != pins.shape:
            raise ValueError("times and pins differ in length")
        if not len(times):
            return
        data, dc, ends, resets = self._port.receive(times, pins)
        self._timed = True
        stops = [*np.searchsorted(ends, [time for time, _ in resets]), len(data)]
        for (start, stop), edge in zip(pairwise([0, *stops]), [*resets, None], strict=True):
            if start < stop:
                if self._reset_fell is None:
                    raise breach("a byte came before any reset pulse", ends[start])
                changes = np.flatnonzero(np.diff(dc[start:stop])) + start + 1
                for first, last in pairwise([start, *changes, stop]):
                    self._take(dc[first], data[first:last], ends[first:last])
            if edge:
                self._reset_edge(*edge)
        self._now = times[-1]

    def send(self, dc, data):
        """Takes bytes with D/C at one level. No time passes, and no wait is checked."""
        data = np.array(list(data), np.uint8)
        self._timed = False
        self._take(bool(dc), data, np.full(len(data), self._now))

    def brown_out(self):
        """A dip of the supply. The host cannot know of it, so no wait follows."""
        self._power_on()
        self._port.drop_transfer()
        self.recovering = True
        self._note_switch()

    def picture(self) -> np.ndarray:
        """What the glass shows, as [height, width, 3]."""
        picture = np.zeros((self.height, self.width, 3), np.uint8)
        if self._lit():
            picture[:] = self._render()
        return picture

    @abstractmethod
    def _defaults(self):
        """Gives the registers their reset values."""

    @abstractmethod
    def _execute(self, code: int, arguments: list[int]):
        """Carries out a command whose arguments fit `COMMANDS`."""

    @abstractmethod
    def _pixels(self, data, times):
        """Takes bytes for the RAM."""

    @abstractmethod
    def _addresses(self) -> np.ndarray:
        """The place in `_ram` of each [row, column] that the host can address."""

    @abstractmethod
    def _visible(self) -> np.ndarray:
        """The places in `_ram` that reach the glass."""

    @abstractmethod
    def _lit(self) -> bool: ...

    @abstractmethod
    def _render(self) -> np.ndarray: ...

    def _power_on(self):
        self._ram = self._noise.integers(0, 256, self.RAM, np.uint8)
        self._waits = {}
        self._reset()

    def _reset(self):
        self._command = []  # One that lacks some arguments.
        self._part = np.zeros(0, np.uint8)  # The first bytes for an address.
        self._written = np.zeros(len(self._ram), bool)
        self._filled = False
        self._layout = None
        self._defaults()

    def _reset_edge(self, time, level):
        self._now = time
        if not level:
            self._reset_fell, self.recovering = time, False
            self._reset()
            self._note_switch()
            return
        limit, earliest = self.TIMING.reset_pulse, self.TIMING.power_to_reset
        width = max(0, time - max(self._reset_fell, earliest))
        if width < limit - ROUNDING:
            counted = f" (counted from {earliest} ns after power)" if earliest else ""
            raise breach(f"reset pulse is {width:g} ns{counted}, under {limit} ns", time)
        self._reset_ended()

    def _reset_ended(self):
        self._wait(self.TIMING.reset_to_command, "reset")

    def _wait(self, span, cause, code=None):
        """Forbids one command, or all of them, for a time."""
        self._waits[cause, code] = self._now, span

    def _require(self, condition, rule) -> bool:
        if not condition and not self.recovering:
            raise breach(rule, self._now)
        return bool(condition)

    def _take(self, dc, data, times):
        for i, byte in enumerate(data):
            self._now = times[i]
            if self._command and not self._require(
                dc == self.ARGUMENT_DC,
                f"command {self._command[0]:02X} lacks an argument, or D/C is wrong for it",
            ):
                self._command = []
            if dc and not self._command:
                self._pixels(data[i:], times[i:])
                self._now = times[-1]
                return
            if self._command or self._may_start(int(byte)):
                self._command.append(int(byte))
                self._finish_command()

    def _may_start(self, code):
        for (cause, only), (start, span) in self._waits.items():
            if self._timed and only in (None, code) and self._now - start < span - ROUNDING:
                rule = f"command {code:02X} came before the wait of {span} ns after {cause} ended"
                raise breach(rule, self._now)
        self._require(not len(self._part), f"command {code:02X} cut a pixel's bytes short")
        self._part = self._part[:0]
        return self._require(code in self.COMMANDS, f"unknown or unmodelled command {code:02X}")

    def _finish_command(self):
        code, *arguments = self._command
        allowed = self.COMMANDS[code]
        if len(arguments) < len(allowed):
            return
        fits = all(byte in choices for byte, choices in zip(arguments, allowed, strict=True))
        rule = f"bad argument in {bytes(self._command).hex(' ').upper()}"
        self._command, self._layout = [], None
        if self._require(fits and self._in_range(code, arguments), rule):
            self._execute(code, arguments)
            self._note_switch()

    def _in_range(self, code, arguments) -> bool:
        """Checks the limits on arguments that a bit pattern cannot express."""
        return True

    def _group(self, size, data, times):
        """Rows of `size` bytes, and each row's time. Bytes left over wait for the next call."""
        held = len(self._part)
        data = np.concatenate((self._part, data))
        count = len(data) // size * size
        self._part = data[count:]
        return data[:count].reshape(-1, size), times[size - 1 - held :: size]

    def _step(self, count, columns, rows, vertical=False):
        """The next addresses in a window, as (rows, columns). Moves `_row` and `_column` on."""
        width, height = columns[1] - columns[0] + 1, rows[1] - rows[0] + 1
        x, y = self._column - columns[0], self._row - rows[0]
        steps = np.arange(count + 1)
        if vertical:
            x, y = np.divmod((x * height + y + steps) % (width * height), height)
        else:
            y, x = np.divmod((y * width + x + steps) % (width * height), width)
        x, y = x + columns[0], y + rows[0]
        self._column, self._row = int(x[-1]), int(y[-1])
        return y[:-1], x[:-1]

    def _store(self, where, values, times):
        if self._layout is None:
            addresses, visible = self._addresses(), np.zeros(len(self._ram), bool)
            visible[self._visible()] = True
            self._layout = addresses, visible, addresses[visible[addresses]][-1:]
        addresses, visible, last = self._layout
        places = addresses[where]
        stops = np.flatnonzero(np.isin(places, last)) + 1
        for start, stop in pairwise([0, *stops, len(places)]):
            self._ram[places[start:stop]] = values[start:stop]
            self._written[places[start:stop]] = True
            if start < stop and places[stop - 1] in last and self._written[visible].all():
                self._now, self._written[:], self._filled = times[stop - 1], False, True
                if self._lit():
                    self._note_frame()

    def _note_switch(self):
        if self._lit() != self._was_lit:
            self._was_lit = self._lit()
            self._note_frame()

    def _note_frame(self):
        picture = self.picture()
        picture.flags.writeable = False
        if self.frames and np.array_equal(picture, self.frames[-1][1]):
            picture = self.frames[-1][1]
        self.frames.append((float(self._now), picture))
        if self._lit() and self._filled:
            self.recovering = False
