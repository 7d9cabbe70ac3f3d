"""Each kind of fault in a recording, on each line and in each place."""

import random
from dataclasses import replace

import numpy as np
import pytest

from lc758xx.parts import InputError, get_part
from lc758xx.sim.signals import CE, CL, DI, DO
from lc758xx.sim.traffic.captures import capture
from lc758xx.sim.traffic.sampling.grid import sample_period
from tests.sim.traffic.sampling.hosts import PINS, Host, Recording, Style, decoded, legal_traffic

PART = get_part("lc75818")
PLAIN = Style()
FAST = 1000 / 24
UNNAMED = {"D0": DI, "D1": CE, "D2": DO, "D3": CL}


def host(style=PLAIN, part=PART):
    rng = random.Random(1)
    legal_traffic(sender := Host(style, rng), part, rng)
    return sender


def result(edges, period, part=PART, *, pins=PINS, stated=True, **options):
    recording = Recording(edges, period, pins=pins, stated=stated)
    transfers, warnings, notes = decoded(recording, part, **options)
    return transfers, {warning.code for warning in warnings}, " ".join(notes)


def edge_times(sender, pin, level):
    times, states = sender.edges()
    return times[1:][((states[1:] ^ states[:-1]) & pin != 0) & ((states[1:] & pin != 0) == level)]


def with_pulses(edges, pin, starts, width):
    """The pin is inverted for `width` ns from each of `starts`."""
    times, states = edges
    flips = np.sort(np.concatenate([starts, np.add(starts, width)]))
    merged = np.union1d(times, flips)
    held = states[np.searchsorted(times, merged, "right") - 1]
    return merged, held ^ np.searchsorted(flips, merged, "right") % 2 * pin


@pytest.mark.parametrize("pins", [PINS, UNNAMED], ids=["named", "unnamed"])
@pytest.mark.parametrize("pin", [CE, CL])
@pytest.mark.parametrize("levels", [[0], [1], [0, 1]], ids=str)
@pytest.mark.parametrize("bounces", [1, 3])
def test_ringing_is_reported_and_deglitch_removes_it(pins, pin, levels, bounces):
    sender = host()
    edges = np.concatenate([edge_times(sender, pin, level) for level in levels])
    starts = np.concatenate([edges + 50 + 100 * bounce for bounce in range(bounces)])
    ringing = with_pulses(sender.edges(), pin, starts, 50)
    assert result(ringing, FAST, pins=pins)[1] == {"ringing"}
    transfers, codes, notes = result(ringing, FAST, pins=pins, deglitch=100)
    assert (transfers, codes) == (sender.sent, set())
    assert f"removed {len(starts)} pulses" in notes


def test_ringing_on_di_is_only_a_note_until_it_reaches_a_clock():
    for style, expected in (PLAIN, set()), (replace(PLAIN, di="before", margin=200), {"ringing"}):
        sender = host(style)
        ringing = with_pulses(sender.edges(), DI, edge_times(sender, DI, 1) + 80, 50)
        _, codes, notes = result(ringing, FAST)
        assert codes == expected and ("DI has glitches or ringing" in notes) != bool(expected)


@pytest.mark.parametrize(
    ("pin", "clock", "after", "width", "period"),
    [
        (CL, 19, 1000, 50, FAST),
        (CL, 19, 3000, 50, FAST),
        (CL, 30, 1000, 100, 10),
        (CL, 19, 900, 250, 250),
        (CL, 30, 2900, 250, 250),
        (CE, 19, 1000, 50, FAST),
        (CE, 30, 1000, 50, FAST),
        (CE, 30, 900, 250, 250),
        (DI, 30, -50, 100, FAST),
        (DO, -5, -50, 100, FAST),
    ],
)
def test_one_glitch_is_one_warning(pin, clock, after, width, period):
    sender = host()
    glitched = with_pulses(sender.edges(), pin, [edge_times(sender, CL, 1)[clock] + after], width)
    transfers, codes, _ = result(glitched, period)
    assert transfers != sender.sent and codes == {"glitch"}
    assert result(glitched, period, deglitch=width + 42)[:2] == (sender.sent, set())


def test_a_glitch_does_not_hide_the_driver_s_own_mistake_elsewhere():
    sender = host()
    sender.send(0x42, 0xF0, 8)
    glitched = with_pulses(sender.edges(), CL, [edge_times(sender, CL, 1)[11] + 1000], 50)
    assert result(glitched, FAST)[1] == {"glitch", "unknown-opcode"}


@pytest.mark.parametrize(("period", "high"), [(200, 100), (4000, 80), (4000, 3920)])
def test_a_host_that_is_too_fast_is_not_reported_as_noise(period, high):
    codes = result(host(replace(PLAIN, period=period, high=high)).edges(), FAST)[1]
    assert "bus-timing" in codes and not codes & {"glitch", "ringing", "undersampled"}


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize("idle_high", [False, True])
@pytest.mark.parametrize("ratio", [0.7, 1.1, 1.25, 1.5, 1.6, 1.9])
def test_under_two_samples_a_clock_is_undersampled(ratio, idle_high, stated):
    edges = host(replace(PLAIN, idle_high=idle_high)).edges()
    assert result(edges, 4000 / ratio, stated=stated)[1] == {"undersampled"}


def test_ideal_times_on_a_coarse_grid_do_not_hide_a_short_transfer():
    sender = host()
    sender.send(0x42, 0x1000, 15)
    assert result(sender.edges(), 2000)[1] == {"short-transfer"}


@pytest.mark.parametrize("idle_high", [False, True])
def test_wherever_a_recording_starts_or_ends_no_transfer_is_made_up(idle_high):
    part = get_part("lc75853")
    sender = host(replace(PLAIN, idle_high=idle_high), part)
    legal_traffic(sender, part, random.Random(2))
    times, states = sender.edges()
    first_end, last_start = (np.searchsorted(times, edge_times(sender, CE, n)[-n]) for n in (0, 1))
    for cut in range(4, first_end, 7):
        transfers, codes, notes = result((times[cut:] - times[cut], states[cut:]), 100, part)
        assert transfers == sender.sent[1:] and "starts" in notes and "inside a transfer" in notes
        assert codes <= {"ignored-in-reset"}
    for cut in range(last_start - 10, len(times) - 2, 7):
        transfers, codes, notes = result((times[:cut], states[:cut]), 100, part)
        assert (transfers, codes) == (sender.sent[:-1], set()) and "inside a transfer" in notes


def test_one_change_of_di_in_a_clock_s_sample_could_be_either_bit():
    sender = host()
    rise = edge_times(sender, CL, 1)[27]  # In the first character, which may be any byte.
    assert result(with_pulses(sender.edges(), DI, [rise], 2000), 500)[1] == {"edge-order"}


def test_a_clock_in_the_sample_of_ce_s_fall_warns_if_either_length_would_do():
    sender = host()
    sender.send(0x28, 0x1234, 23)
    sender.moves.append((edge_times(sender, CE, 0)[-1], CL, 1))
    assert result(sender.edges(), 500)[1] == {"edge-order"}


def spi(mode, delay):
    """Modes 1 and 2 move DI `delay` ns after CL rises."""
    if mode == 1:
        return host(replace(PLAIN, di="before", margin=-delay))
    return host(replace(PLAIN, idle_high=True, di="after", margin=delay))


@pytest.mark.parametrize("mode", [1, 2])
@pytest.mark.parametrize(("delay", "period"), [(0, 1), (20, FAST), (60, 100), (0, 2000)])
def test_the_spi_mode_is_named(mode, delay, period):
    _, warnings, _ = decoded(Recording(spi(mode, delay).edges(), period), PART)
    assert warnings and all("SPI mode 0 or 3" in warning.message for warning in warnings)


def test_where_samples_cannot_tell_a_tight_host_from_a_wrong_spi_mode_a_note_says_so():
    _, codes, notes = result(spi(2, 0).edges(), 500)
    assert not codes and "SPI mode 0 or 3" in notes


@pytest.mark.parametrize("chunk", [7, 100])
def test_the_result_does_not_depend_on_the_chunks(monkeypatch, chunk):
    sender = host(replace(PLAIN, idle_high=True, before_ce=(160, 160), di="after"))
    legal_traffic(sender, PART, random.Random(2))
    ringing = with_pulses(sender.edges(), CL, edge_times(sender, CL, 0) + 300, 300)
    monkeypatch.setattr(capture, "_CHUNK", chunk)
    monkeypatch.setattr(Recording, "PIECE", chunk)
    assert result(sender.edges(), 1000)[:2] == (sender.sent, set())
    assert result(ringing, 300, deglitch=600)[:2] == (sender.sent, set())


@pytest.mark.parametrize("period", [1000 / 24, 100, 1824.8, 333.3, 62.5, 20_000 / 7])
def test_any_sample_period_shows_in_the_rounded_times(period):
    times = np.rint(np.cumsum(random.Random(1).choices([2, 3, 5, 41, 700], k=99)) * period)
    assert sample_period(np.unique(np.diff(times)).astype(np.int64)) == np.ceil(period)


def test_a_glitch_of_one_sample_is_named_in_another_chip_s_data():
    sender = host()
    sender.send(0x28, 0x123456, 24)
    glitched = with_pulses(sender.edges(), CL, [edge_times(sender, CL, 1)[-9] + 1000], 125)
    assert result(glitched, 125)[1] == {"glitch"}


def test_a_glitch_close_to_an_edge_is_not_reported_as_undersampling():
    sender = host(Style(period=1000, high=350))
    glitched = with_pulses(sender.edges(), CL, [edge_times(sender, CL, 1)[30] - 200], 50)
    assert result(glitched, 50)[1] == {"glitch", "fast-key-read"}


def test_a_glitch_before_the_address_is_only_a_note():
    sender = host()
    glitched = with_pulses(sender.edges(), CL, [edge_times(sender, CL, 1)[16] - 1000], 40)
    transfers, codes, notes = result(glitched, 20)
    assert (transfers, codes) == (sender.sent, set()) and "CL has glitches" in notes


def test_a_capture_of_part_of_one_transfer_says_so():
    times, states = host().edges()
    _, (warning,), _ = decoded(Recording((times[:30], states[:30]), 100), PART)
    assert warning.code == "no-transfers" and "only a piece of one" in warning.message


def test_keys_get_a_note_if_ce_always_rises_as_cl_falls():
    assert "one higher" in result(host(replace(PLAIN, before_ce=(0, 2000))).edges(), 100)[2]
    assert "one higher" not in result(host().edges(), 100)[2]


def test_crossed_names_get_the_map_that_fits():
    notes = result(host().edges(), 100, pins={"CE": CE, "CL": DI, "DI": CL})[2]
    assert '--map "ce=CE,cl=DI,di=CL"' in notes


def test_do_may_be_named_from_the_host_s_side():
    sender = host()
    transfers, codes, notes = result(sender.edges(), 100, pins={"CE": CE, "CL": CL, "DO": DI})
    assert (transfers[:-1], codes) == (sender.sent[:-1], set()) and "di=DO" in notes


def test_a_filter_that_removes_the_bus_is_named():
    with pytest.raises(InputError, match="--deglitch may have removed"):
        result(host().edges(), 100, pins=UNNAMED, deglitch=10_000)


@pytest.mark.parametrize("name", ["lc75823", "lc75824"])
def test_an_address_that_alone_is_reversed_is_named(name):
    part, sender = get_part(name), Host(PLAIN, random.Random(1))
    for _, bits, data, _ in host(part=part).sent:
        sender.send(0x82, data, bits)
    _, (warning,), _ = decoded(Recording(sender.edges(), 100), part)
    assert warning.code == "msb-first" and "82H, which is 41H" in warning.message


def test_a_wrong_length_does_not_suggest_correcting_a_shipped_part_file():
    sender = Host(PLAIN, random.Random(1))
    sender.send(0x41, 0, 168)
    _, (warning,), _ = decoded(Recording(sender.edges(), 100), get_part("lc75823"))
    assert warning.code == "wrong-length" and "part file" not in warning.message


@pytest.mark.parametrize(("pin", "clock"), [(CL, 19), (CL, 30), (CE, 30)])
def test_beside_a_slow_clock_a_pulse_of_legal_length_is_still_a_glitch(pin, clock):
    sender = host(Style(period=12_000, high=6000))
    glitched = with_pulses(sender.edges(), pin, [edge_times(sender, CL, 1)[clock] + 3000], 300)
    assert result(glitched, 100)[1] == {"glitch"}


def test_lines_that_rise_with_the_supply_are_not_a_cut_transfer():
    sender = host()
    sender.moves += [(time, pin, time < 9000) for time in (5000, 9000) for pin in (CE, CL)]
    _, codes, notes = result(sender.edges(), 100)
    assert not codes and "inside a transfer" not in notes
