"""The vectorised reader against the model's bus receiver, which takes one edge at a time."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from lc758xx.parts import get_part
from lc758xx.sim.model.bus import BusReceiver, Event
from lc758xx.sim.signals import CE, CL, DI, POWER_ON, RESET_N, Edges
from lc758xx.sim.traffic.windows import WindowReader
from tests.sim.traffic.captures.recordings import Wires

toggles = st.sampled_from([CL] * 6 + [DI, DI, CL | DI, CE, CE | CL, RESET_N, CL | RESET_N])


def read_in_pieces(reader, edges, cuts):
    spans = pairwise([0, *sorted(cuts), len(edges.times)])
    pieces = (Edges(edges.times[a:b], edges.states[a:b]) for a, b in spans)
    return [window.transfer for piece in pieces for window in reader.feed(piece)]


@pytest.mark.parametrize("part", ["lc75818", "lc75810", "lc75806"])
@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.lists(toggles, min_size=40, max_size=120), st.lists(st.integers(0, 120), max_size=4))
@example([DI, CE, CE | CL, CE, CE], [3])
def test_any_edges_cut_anywhere_give_the_model_s_transfers(part, toggles, cuts):
    states = np.bitwise_xor.accumulate(np.array(toggles, np.uint8)) ^ np.uint8(POWER_ON)
    edges = Edges(np.arange(1, len(states) + 1), states)
    bus = BusReceiver(get_part(part))
    expected = [bus.transfer for _, event in bus.follow(edges) if event is Event.CE_FELL]
    reader = WindowReader(
        reset_stops_bus=part == "lc75810", address=get_part(part).power_on_address
    )
    assert read_in_pieces(reader, edges, cuts) == expected


def test_the_address_survives_long_traffic_for_a_chip_that_has_its_own_enable():
    wires = Wires()
    wires.shift(b"\x55" * 1000)
    wires.write(0x42, b"\x80")
    (transfer,) = read_in_pieces(WindowReader(), wires.edges, [9000, 24_010])
    assert (transfer.address, transfer.bits, transfer.data) == (0x42, 8, 0x80)
