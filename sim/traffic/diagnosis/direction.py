"""How many of a transfer's last bits are DD, the direction data that says where the rest goes.

Each transfer of one refresh has a different DD, and the next refresh uses the same values. So DD is
the shortest tail that differs between all the transfers of a burst, or that repeats in a cycle.
"""

from collections.abc import Sequence
from itertools import pairwise

from lc758xx.sim.signals import Transfer

# No known part has a wider DD, and wider tails often differ by chance.
_MAX_USUAL_WIDTH = 4
# A burst ends with a pause of about a frame of the display, or one much longer than the shortest.
_PAUSE_NS, _PAUSE_RATIO = 8_000_000, 3
# The tails are cyclic if over this share of their runs hold every value once. Tuned.
_MIN_CYCLIC_SHARE = 0.8


def tail(transfer: Transfer, width: int) -> str:
    """The last bits, in wire order."""
    return f"{transfer.data:0{transfer.bits}b}"[:width][::-1]


def dd_width(transfers: Sequence[Transfer]) -> int:
    """The number of DD bits, or 0 if nothing suggests a DD."""
    # Imported on demand, so that `decode` starts sooner on a dot-matrix part.
    from lc758xx.parts.part_file.transfers import MAX_DD_BITS

    widest = min(MAX_DD_BITS, min(transfer.bits for transfer in transfers) - 1)
    tails = {width: [tail(each, width) for each in transfers] for width in range(widest + 1)}
    usual = [width for width in tails if width <= _MAX_USUAL_WIDTH]
    bursts = _bursts(transfers)
    longest = max(map(len, bursts))

    def duplicates(width: int) -> int:
        return sum(len(burst) - len({tail(each, width) for each in burst}) for burst in bursts)

    def distinct(width: int) -> int:
        return len(set(tails[width]))

    def fills_bursts(width: int) -> bool:
        """In one long burst, two refreshes of other data can differ in their tails by chance."""
        dense = 2 * distinct(width) > 1 << width
        return distinct(width) == longest and (len(bursts) > 1 or dense)

    # Without bursts, one more round is needed to rule out chance.
    cyclic = [width for width in usual if _is_cyclic(tails[width], 2 if longest > 1 else 3)]
    cycle = max(cyclic, key=distinct, default=None)
    unique = next((width for width in tails if not duplicates(width)), None)
    if unique is not None and fills_bursts(unique) and distinct(unique) > distinct(cycle or 0):
        return unique
    if cycle is not None and (unique not in usual or _is_cyclic(tails[cycle], 3)):
        return cycle
    if unique is not None and unique in usual:
        return unique

    def repeats(width: int) -> int:
        pairs = (pair for burst in bursts for pair in pairwise(burst))
        return sum(tail(one, width) == tail(other, width) for one, other in pairs)

    # The host sends only what has changed, with no pauses: use the tail that seldom repeats.
    fewest = min(map(repeats, usual))
    return next(width for width in usual if repeats(width) <= fewest + len(transfers) // 20)


def ends_in_dd(transfers: Sequence[Transfer]) -> bool:
    """Whether there is a DD. Control bits that alternate to blink the display do not count."""
    width = dd_width(transfers)
    changes = sum(
        tail(one, width) != tail(other, width)
        and tail(one, one.bits)[:-width] != tail(other, other.bits)[:-width]
        for one, other in pairwise(transfers)
        if other.start - one.end <= _PAUSE_NS
    )
    return changes >= 2 and 3 * changes >= len(transfers)


def _bursts(transfers: Sequence[Transfer]) -> list[list[Transfer]]:
    """Runs of transfers that come close together, each without its exact repeats."""
    steps = [after.start - before.start for before, after in pairwise(transfers)]
    longest_step = _PAUSE_RATIO * min(steps, default=0)
    bursts = [[transfers[0]]]
    for step, (before, after) in zip(steps, pairwise(transfers), strict=True):
        if step > longest_step or after.start - before.end > _PAUSE_NS:
            bursts.append([])
        bursts[-1].append(after)
    return [list({(t.bits, t.data): t for t in burst}.values()) for burst in bursts]


def _is_cyclic(tails: Sequence[str], rounds: int) -> bool:
    """Whether the tails cycle through two or more values, at least `rounds` times."""
    count = len(set(tails))
    if count < 2 or len(tails) < rounds * count:
        return False
    starts = range(len(tails) - count + 1)
    complete = sum(len(set(tails[at : at + count])) == count for at in starts)
    return complete > _MIN_CYCLIC_SHARE * len(starts)
