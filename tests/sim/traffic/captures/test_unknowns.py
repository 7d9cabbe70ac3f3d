"""Stretches of a recording in which a line has no known level."""

import pytest

from lc758xx.sim.signals import CE, DI
from lc758xx.sim.traffic.captures import capture
from lc758xx.sim.traffic.decoding.decoder import Decoder
from lc758xx.sim.traffic.diagnosis.diagnoser import Diagnoser
from tests.sim.traffic.captures.recordings import PART, PINS, Wires, load, rows
from tests.sim.traffic.diagnosis.drivers import HI

WIRES = Wires()
WIRES.wait(10_000)
for data in [*HI, "3F 90"]:
    WIRES.write(0x42, bytes.fromhex(data))
WIRES.read(7)
TIMES, STATES = WIRES.edges
#: When CE rises and falls for each transfer.
WINDOWS = TIMES[1:][(STATES[1:] ^ STATES[:-1]) & CE != 0].reshape(-1, 2).tolist()


def decoded(tmp_path, names, start, end, cell="X"):
    """With `cell` in the columns `names` from `start` to `end`."""
    lines = ["Time [ns]," + ",".join(PINS)]
    for time, levels in rows(WIRES):
        hidden = names if start <= time < end else ()
        cells = (
            cell if name in hidden else level for name, level in zip(PINS, levels, strict=True)
        )
        lines.append(",".join(map(str, [time, *cells])))
    found = load(tmp_path, "\n".join(lines))
    diagnoser = Diagnoser.of(found, Decoder(PART, has_do=True))
    transfers = [each.transfer for edges in found.chunks() for each in diagnoser.feed(edges)]
    return transfers, diagnoser.warnings


@pytest.mark.parametrize("length", [7_000, 450_000])
def test_wherever_a_gap_falls_no_transfer_is_invented_and_the_host_is_not_blamed(tmp_path, length):
    whole, _ = decoded(tmp_path, (), 0, 0)
    for start in TIMES[1:-8:23].tolist():
        transfers, warnings = decoded(tmp_path, PINS, start, start + length)
        assert [warning.code for warning in warnings] == ["capture-gap"], start
        assert set(transfers) <= set(whole), start
        assert all(t in transfers for t in whole if not start <= t.end < start + length + 150_000)


def test_a_gap_may_span_the_chunks(tmp_path, monkeypatch):
    arguments = tmp_path, ["CE"], WINDOWS[1][0] + 5000, WINDOWS[3][0] + 5000
    expected = decoded(*arguments)
    monkeypatch.setattr(capture, "_CHUNK", 40)
    monkeypatch.setattr("lc758xx.sim.traffic.captures.source.BLOCK", 300)
    assert decoded(*arguments) == expected and len(expected[0]) == 4


@pytest.mark.parametrize(
    ("names", "start", "end", "cell", "codes"),
    [
        (PINS, 0, 5000, "x", []),
        (["CE"], 0, WINDOWS[0][0], "x", ["capture-gap"]),
        (["DI"], *WINDOWS[-1], "z", []),
        (["DO"], 0, WINDOWS[-2][1], "z", []),
        (["DO"], *WINDOWS[-1], "x", ["unknown-level"]),
        (["CL"], *WINDOWS[1], "x", ["unknown-level"]),
    ],
)
def test_an_unknown_level_matters_only_where_a_transfer_depends_on_it(
    tmp_path, names, start, end, cell, codes
):
    assert [w.code for w in decoded(tmp_path, names, start, end, cell)[1]] == codes


def test_the_warning_has_the_bits_that_are_unknown(tmp_path):
    start = WINDOWS[1][0]  # Each bit takes 3 us.
    _, (warning,) = decoded(tmp_path, ["DI"], start + 7000, start + 13_000)
    assert [(place.time, place.bits) for place in warning.places] == [(start, 0b1100)]


def test_missing_voltages_are_a_gap(tmp_path):
    lines = ["Time [ns],CE [V],CL [V],DI [V]"]
    for time, levels in rows(WIRES, {"CE": CE, "CL": PINS["CL"], "DI": DI}):
        missing = WINDOWS[4][0] < time < WINDOWS[4][1]
        lines.append(",".join([str(time), *("nan" if missing else f"{3.3 * x}" for x in levels)]))
    assert [w.code for w in load(tmp_path, "\n".join(lines)).evidence.warnings] == ["capture-gap"]
