"""The steps that start a screen and keep it showing the picture."""

import re
from collections.abc import Iterator
from enum import IntEnum
from math import ceil
from typing import NamedTuple

from amaranth.lib import data

from lc758xx.gateware.screen.modules import Screen

# Longer than any of the controllers needs, both before the reset pulse and for it.
_RESET_MS = 1
_LONGEST_WAIT = 255


class Op(IntEnum):
    #: Send `value`, or the brightness, or a burst of pixels, with D/C at `dc`.
    BYTE = 0
    LEVEL = 1
    PIXELS = 2
    #: Wait for `value` + 1 beats.
    WAIT = 4
    #: Set the reset wire to `dc`.
    RESET = 5
    #: Wait for a picture, and hold it until the next TAKE.
    TAKE = 6
    #: Go back to the frame or, if it is time, to the set-up.
    LOOP = 7


STEP = data.StructLayout({"op": Op, "dc": 1, "value": 8})


class Step(NamedTuple):
    op: Op
    dc: int = 0
    value: int = 0


class Program(NamedTuple):
    steps: list[Step]
    #: The two places to which LOOP goes.
    setup_at: int
    frame_at: int


def assemble(screen: Screen, beat_ms: float) -> Program:
    """`beat_ms` is the shortest that a beat can be."""

    def steps(sequence: str) -> Iterator[Step]:
        dc = 0
        for word in re.findall(r"[()]|\w+", sequence):
            if word in "()":
                dc = int(word == "(")
            elif word.endswith("ms"):
                # A wait begins anywhere within a beat, so its first one does not count.
                beats = ceil(int(word[:-2]) / beat_ms)
                for done in range(0, beats, _LONGEST_WAIT):
                    yield Step(Op.WAIT, value=min(beats - done, _LONGEST_WAIT))
            elif word in Op.__members__:
                yield Step(Op[word], dc)
            else:
                yield Step(Op.BYTE, dc, int(word, 16))

    # The display goes on only after a frame, so that the noise in its RAM is never seen.
    frame = f"TAKE {screen.frame}"
    setup = f"{screen.setup} {frame} {screen.display_on}"
    reset = f"{_RESET_MS}ms RESET {_RESET_MS}ms (RESET) {screen.start_ms}ms"
    start, again = [*steps(f"{reset} {setup} {screen.on_ms}ms")], [*steps(setup)]
    return Program([*start, *again, *steps(f"{frame} LOOP")], len(start), len(start) + len(again))
