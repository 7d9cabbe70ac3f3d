"""What the readers of all formats share: their interface, and the limits on a file."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np
from numpy.typing import NDArray

from lc758xx.support.errors import InputError
from lc758xx.support.text import quote
from lc758xx.support.units import LONGEST_HOURS, NS_PER_SECOND, RATE_UNITS, parse_quantity

#: The limit for a file, or a session's unpacked samples: 20 minutes of 8 channels at 24 MS/s.
MAX_BYTES = 32 * 10**9
LONGEST_LINE = 1_000_000
#: Each channel is one bit of a 64-bit sample.
MAX_CHANNELS = 64
#: In a read of up to this many channels, bit `UNKNOWN` + k says that channel k has no known level.
UNKNOWN = 32
#: How much is read at a time, in bytes or characters.
BLOCK = 1 << 20

TOO_LONG = f"the capture is longer than the limit of {LONGEST_HOURS} hours"


class Hints(NamedTuple):
    """Settings from the user, for a file that lacks them or has them wrong."""

    #: The nanoseconds in one step of the file's times.
    time_unit: Fraction | None = None
    #: The voltage between low and high, for every analogue channel.
    threshold: float | None = None


NO_HINTS = Hints()


class Samples(NamedTuple):
    """From ``times[i]`` on, the k-th channel that was asked for holds bit k of ``levels[i]``.

    Times are nanoseconds from the start of the capture, and never decrease. Levels may repeat.
    """

    times: NDArray[np.int64]
    levels: NDArray[np.uint64]

    @classmethod
    def of(cls, times: list[int], levels: list[int]) -> "Samples":
        return cls(np.array(times, np.int64), np.array(levels, np.uint64))


def unknown_bits(mask: int, channels: int) -> int:
    """The bits that mark `mask` as unknown, if a read of this many channels has room for them."""
    return mask << UNKNOWN if channels <= UNKNOWN else 0


def gathered(stream: Iterable[Samples], count: int) -> Iterator[Samples]:
    """The same samples in runs of at least `count`, except for the last run."""
    pieces, total = [], 0
    for samples in stream:
        pieces.append(samples)
        total += len(samples.times)
        if total >= count:
            yield Samples(*map(np.concatenate, zip(*pieces, strict=True)))
            pieces, total = [], 0
    if total:
        yield Samples(*map(np.concatenate, zip(*pieces, strict=True)))


class Source(ABC):
    """A file of digital channels. The constructor reads only the header."""

    #: Each channel's name. A VCD's names include their scopes, as in "bench.chip.ce".
    names: list[str]
    #: In nanoseconds, if the file states it or has a row for every sample. 0 for a simulation,
    #: whose times are exact. Known once the file has been read.
    sample_period: Fraction | None = None
    #: The file's own time for its first sample, in nanoseconds. Known once it has been read.
    origin = 0
    #: Whether the file holds only bytes, for which the reader makes up the edges.
    timing_assumed = False

    def __init__(self, path: Path, hints: Hints = NO_HINTS) -> None:
        self.path, self.hints = path, hints
        #: What the latest `read` guessed, for the user to check.
        self.notes: list[str] = []

    @abstractmethod
    def read(self, channels: Sequence[int], *, resting_high: int = 0) -> Iterator[Samples]:
        """Stream up to `MAX_CHANNELS`. The last sample marks the end of the capture.

        A channel in `resting_high` has a pull-up, so it is high while it floats. Any other level
        that the file does not give is marked as `UNKNOWN`.
        """

    def same_wire(self, one: int, other: int) -> bool:
        """Whether two channels are one signal under two names."""
        return one == other

    def error(self, reason: str, line: int | None = None) -> InputError:
        return InputError(reason, file=self.path, line=line)

    def period_of(self, rate: str, line: int | None = None) -> Fraction:
        """The sample period for "2.4 MHz", "10 MS/s" or a bare number of hertz."""
        try:
            number = re.sub(r"(hz|sa?/s|sps)$", "", rate.strip().lower())
            hz = parse_quantity(f"{number}Hz", RATE_UNITS)
        except InputError:
            hz = Fraction(0)
        if not 1 <= hz <= 10**12:
            raise self.error(f"cannot use the sample rate {quote(rate)}", line)
        return NS_PER_SECOND / hz

    def blocks(self, stream: TextIO, line: int = 1) -> Iterator[tuple[int, str]]:
        """The rest of `stream` in runs of whole lines, each with the number of its first."""
        while block := stream.read(BLOCK):
            rest = stream.readline(LONGEST_LINE)
            if len(rest) == LONGEST_LINE:
                reason = f"the line is longer than the limit of {LONGEST_LINE:,} characters"
                raise self.error(reason, line + block.count("\n"))
            block += rest
            yield line, block.replace("\x1a", "")  # The end-of-file mark of DOS.
            line += block.count("\n")
