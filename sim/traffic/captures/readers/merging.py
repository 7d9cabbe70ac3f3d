"""Merges channels that are stored separately into one stream of samples."""

from collections.abc import Iterable, Iterator

import numpy as np

from lc758xx.sim.traffic.captures.source import Samples, gathered

# Each piece of any stream costs one pass over all the streams, so small pieces are joined first.
_PIECE = 10_000


def merged(streams: Iterable[Iterable[Samples]]) -> Iterator[Samples]:
    """Each stream starts at time 0, and uses different bits of `levels`."""
    flip_streams = [_flips(stream) for stream in streams]
    waiting = {stream: piece for stream in flip_streams if (piece := next(stream, None))}
    levels = np.uint64(0)
    while waiting:
        known = min(piece.times[-1] for piece in waiting.values())
        due = []
        for stream, (times, flips) in list(waiting.items()):
            cut = np.searchsorted(times, known, "right")
            due.append((times[:cut], flips[:cut]))
            rest = Samples(times[cut:], flips[cut:]) if cut < len(times) else next(stream, None)
            if rest:
                waiting[stream] = rest
            else:
                del waiting[stream]
        times, flips = map(np.concatenate, zip(*due, strict=True))
        order = np.argsort(times, kind="stable")
        times, history = times[order], np.bitwise_xor.accumulate(flips[order]) ^ levels
        levels = history[-1]
        # Changes that share a time are one sample: their order is not known.
        last = np.append(times[1:] != times[:-1], True)
        yield Samples(times[last], history[last])


def _flips(stream: Iterable[Samples]) -> Iterator[Samples]:
    """The same times, each with the bits that change then."""
    before = np.zeros(1, np.uint64)
    for times, levels in gathered(stream, _PIECE):
        yield Samples(times, levels ^ np.concatenate([before, levels[:-1]]))
        before = levels[-1:]
