"""Where each warning lies: its transfers, and the bits, gap or earlier transfer at fault."""

from pathlib import Path

import pytest

from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.bench.playback import play_script
from lc758xx.sim.traffic.diagnosis import log
from lc758xx.sim.traffic.script import parse_script
from tests.sim.traffic.captures.recordings import Wires
from tests.sim.traffic.diagnosis.drivers import DD, SEGMENTS, SET_UP, WRONG, recorded, scripted

REPEATED = (Path(__file__).parents[1] / "faults" / "repeated-warning.ccb").read_text()


def played(text, part="lc75818"):
    """The transfers, and the only warning."""
    bench, transfers = Bench(part), []
    bench.analyser.listen(lambda decoded: transfers.append(decoded.transfer))
    play_script(bench, parse_script(text, bench.part))
    (warning,) = bench.warnings
    return transfers, warning


def test_a_repeated_warning_has_each_late_transfer_with_its_gap():
    transfers, warning = played(REPEATED)
    pairs = zip(transfers[1::2], transfers[2::2], strict=True)
    expected = [(late.start, 0, (busy.end, late.start), busy.start) for busy, late in pairs]
    assert list(warning.places) == expected and warning.count == 3


def test_only_the_first_places_are_kept(monkeypatch):
    monkeypatch.setattr(log, "MAX_PLACES", 2)
    transfers, warning = played(REPEATED)
    assert (len(warning.places), warning.count) == (2, 3)
    assert warning.last_time == transfers[-1].start / 1e9


@pytest.mark.parametrize(
    ("part", "text", "bits"),
    [
        ("lc75818", SET_UP + "write 42 00 F0", 0xF000),
        ("lc75818", SET_UP + "write 42 00 00 20", 0xFF),
        ("lc75818", SET_UP + "write 42 83", 0x03),
        ("lc75816", SET_UP + "write 42 48 3F A0", 0x3F00),
        ("lc75853", SEGMENTS + "write 42 00 00 00 00 00 00 C0", 0xC0 << 48),
        ("lc75853", SEGMENTS * 4 + "write 42 00 00 00 00 00 08 00", 1 << 43),
    ],
)
def test_the_bits_at_fault(part, text, bits):
    transfers, warning = played(text, part)
    assert [(place.time, place.bits) for place in warning.places] == [(transfers[-1].start, bits)]


@pytest.mark.parametrize(
    "ending",
    [
        "write 42 00 00 48\nwrite 42 48 00 A0",
        "write 42 48 00 A1\nwrite 42 03 00 41",
    ],
)
def test_an_ignored_instruction_names_the_transfer_that_began_the_mode(ending):
    transfers, warning = played(SET_UP + ending)
    assert [place.earlier for place in warning.places] == [transfers[-2].start]


def test_a_slow_set_has_its_span():
    (first, _, last), warning = played("wait 16ms\n".join(DD), "lc75853")
    assert warning.places == ((last.start, 0, (first.start, last.end), first.start),)


def test_a_single_transfer_may_take_any_time():
    assert scripted("write 41" + " 00" * 20, "lc75823", half_period=200e-6) == []


def test_a_timing_fault_has_its_shortest_gap():
    wires = Wires(100)
    wires.write(0x42, b"\x80")
    ((place,),) = (warning.places for warning in recorded(wires))
    assert place.gap[1] - place.gap[0] == 100 and set(place.gap) <= set(wires.edges.times)


@pytest.mark.parametrize("code", WRONG)
def test_every_warning_has_a_place_for_each_repeat(code):
    for warning in WRONG[code][0]():
        assert len(warning.places) == warning.count
        assert warning.places[0].time / 1e9 == warning.time
