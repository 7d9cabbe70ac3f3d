"""What firmware reads from DO, depending on when it samples. KD7 is down."""

import pytest

from lc758xx.sim.firmware.key_reads import Samples

SENT = 1 << 7 | 1


def samples(first, count, *, rests_high, seen=SENT):
    taken = (1 << count) - 1 << first
    return Samples(taken, seen & taken, SENT & taken, 32, rests_high)


@pytest.mark.parametrize(
    ("taken", "read", "reason"),
    [
        (samples(1, 32, rests_high=True), (0x40, 32, 0), None),
        (samples(0, 33, rests_high=True), (0x40, 32, 0), None),
        (samples(1, 32, rests_high=False), (0x40, 32, 0), None),
        (samples(0, 32, rests_high=False), (0x81, 32, 1), None),  # As in the datasheets' figure.
        (samples(7, 1, rests_high=False), (1, 1, None), None),
        (samples(0, 0, rests_high=True), (0, 0, None), None),
        (samples(0, 32, rests_high=True), (0x81, 32, 1), "one place late"),
        (samples(2, 31, rests_high=False), (0x20, 31, None), "after 2 falls"),
        (samples(1, 32, rests_high=True, seen=0), (0, 32, 0), "make that pin an input"),
    ],
)
def test_the_value_read_and_its_warning(taken, read, reason):
    assert taken.as_read() == read
    assert reason in taken.problem().message if reason else taken.problem() is None
