"""The oscillator and the frame sequencer, to the tick."""

from itertools import pairwise

import pytest

from lc758xx.sim.signals import NO_EDGES
from tests.datasheets.dot_matrix_rig import Rig, every_part, keyed_parts, tick_of

#: The tick after which these tests turn the display on.
ON = 4000


def started(part, engine, technique="80"):
    rig = Rig(part, engine)
    rig.send(rig.technique(technique))
    rig.light_everything()
    rig.send_at(ON, "FF FF 43")
    return rig


def halves(rig):
    """Each half slot as (ticks after `ON`, (COM, polarity))."""
    return [(tick - ON, half) for tick, half in rig.ticks(rig.half_slot)]


def any_dots(rig):
    return [(tick - ON, on) for tick, on in rig.ticks(lambda o: bool(o.active & o.segment))]


@every_part
def test_slots_run_in_order_and_invert_in_the_middle(engine, part):
    rig = started(part, engine)
    rig.run_to(ON + 3072 + 10)
    assert halves(rig) == [(192 * n, (n // 2 % 8 + 1, n % 2)) for n in range(17)]


@every_part
@pytest.mark.parametrize("stop", ["FF FF 47", "FF FF 4B"], ids=["SC", "sleep"])
def test_the_sequencer_pauses_and_finishes_the_same_slot(engine, part, stop):
    rig = started(part, engine)
    rig.send_at(ON + 600, stop)
    rig.send_at(ON + 1601, "FF FF 43")
    rig.run_to(ON + 1800)
    assert halves(rig)[3:] == [(576, (2, 1)), (600, None), (1601, (2, 1)), (1769, (3, 0))]


@keyed_parts
def test_inh_pauses_the_sequencer(engine, part):
    rig = started(part, engine)
    for tick, level in (600, 0), (1601, 1):
        rig.run_to(ON + tick)
        rig.set_pin("INH", level)
    rig.run_to(ON + 1800)
    assert halves(rig)[3:] == [(576, (2, 1)), (600, None), (1601, (2, 1)), (1769, (3, 0))]


@every_part
@pytest.mark.parametrize(("written", "dark"), [(570, 768), (582, 1152)])
def test_a_row_is_worked_out_in_the_middle_of_the_slot_before(engine, part, written, dark):
    rig = started(part, engine)
    rig.send_at(ON + written, "FF FF 40")
    rig.run_to(ON + 1200)
    assert any_dots(rig) == [(384, True), (dark, False)]


@every_part
def test_the_frame_rate_is_taken_up_when_a_slot_starts(engine, part):
    rig = started(part, engine)
    rig.send_at(ON + 100, rig.technique("84"))
    rig.run_to(ON + 600)
    assert [tick for tick, _ in halves(rig)] == [0, 192, 384, 480, 576]


@every_part
def test_the_contrast_is_taken_up_when_a_slot_starts(engine, part):
    rig = started(part, engine)
    rig.send_at(ON + 100, "0A 11")
    rig.run_to(ON + 600)
    assert rig.ticks(lambda outputs: outputs.contrast) == [(ON + 384, 64)]


@every_part
def test_a_change_of_duty_restarts_the_frame_after_the_slot(engine, part):
    rig = started(part, engine)
    rig.send_at(ON + 980, "0A 11")
    rig.send_at(ON + 1000, rig.technique("85"))
    rig.run_to(ON + 1400)
    assert halves(rig)[5:] == [(960, (3, 1)), (1152, (1, 0)), (1248, (1, 1)), (1344, (2, 0))]
    assert any_dots(rig) == [(384, True), (1152, False), (1344, True)]
    assert rig.ticks(lambda outputs: outputs.contrast) == [(ON + 1152, 64)]


@every_part
def test_a_host_that_keeps_changing_the_duty_cuts_no_slot_short(engine, part):
    rig = started(part, engine)
    for n in range(1, 10):
        rig.send_at(ON + 130 * n, rig.technique(f"8{n % 3}"))
    assert [(tick, polarity) for tick, (_, polarity) in halves(rig)] == [
        (192 * n, n % 2) for n in range(7)
    ]


@every_part
def test_a_change_of_duty_restarts_a_paused_frame(engine, part):
    rig = started(part, engine)
    rig.send_at(ON + 600, "FF FF 47")
    rig.send_at(ON + 700, rig.technique("82"))
    rig.send_at(ON + 1000, "FF FF 43")
    rig.run_to(ON + 1200)
    assert halves(rig)[4:] == [(600, None), (1000, (1, 0)), (1192, (1, 1))]


@every_part
def test_the_first_slot_after_power_on_is_dark_and_has_the_settings_of_code_0(engine, part):
    rig = started(part, engine, "84")
    rig.run_to(ON + 500)
    assert [tick for tick, _ in halves(rig)] == [0, 192, 384, 480]
    assert any_dots(rig) == [(384, True)]


@pytest.mark.parametrize(("part", "pin"), [("lc75816", 65), ("lc75810", 80)])
def test_a_shared_pin_changes_function_as_the_frame_restarts(engine, part, pin):
    rig = started(part, engine)
    rig.send_at(ON + 500, rig.technique("81"))
    rig.run_to(ON + 800)
    assert rig.ticks(lambda o: pin in rig.pins(o, "segment", "segment")) == [(ON + 768, False)]
    assert rig.ticks(lambda o: 9 in rig.pins(o, "common", "common")) == [(ON + 768, True)]


def frame_lengths(rig):
    starts = [time for time, half in rig.transitions(rig.half_slot) if half == (1, 0)]
    return [later - earlier for earlier, later in pairwise(starts[1:])]


@pytest.mark.parametrize("hz", [100e3, 250e3, 500e3])
def test_lc75818_oc_1_takes_the_frame_from_the_external_clock(engine, hz):
    rig = Rig("lc75818", engine)
    rig.set_external_clock(hz)
    rig.show("OSC", "8C")
    rig.wait(3600 / hz)
    assert [round(length * 1e-9 * hz) for length in frame_lengths(rig)] == [1536]
    assert rig.text().rstrip() == "OSC"


def test_lc75818_oc_0_ignores_the_external_clock(engine):
    rig = Rig("lc75818", engine)
    rig.set_external_clock(100e3)
    rig.show("RC", "84")
    rig.wait(0.012)
    assert [round(length * 300e-6) for length in frame_lengths(rig)] == [1536]


@pytest.mark.parametrize("hz", [0, 2_100, 15e3])
def test_lc75818_runs_on_its_own_oscillator_if_the_clock_is_missing_or_far_too_slow(engine, hz):
    rig = Rig("lc75818", engine)
    rig.set_external_clock(hz)
    rig.send("8C", "FF FF 41")
    rig.wait(0.012)
    assert {round(length * 300e-6) for length in frame_lengths(rig)} == {1536}


def test_lc75818_frames_stay_on_the_internal_clock_until_the_display_is_off(engine):
    # At 100 kHz from time 0, OSC rises at 5 us, 15 us and so on: ticks 1.5, 4.5, ...
    rig = Rig("lc75818", engine)
    rig.set_external_clock(100e3)
    rig.send("88")
    rig.send_at(300, "FF FF 41")
    rig.play(NO_EDGES, 2_000_000)
    rig.set_external_clock(0)
    rig.play(NO_EDGES, 3_000_000)
    rig.set_external_clock(100e3)
    rig.play(NO_EDGES, 4_000_000)
    # 100 rises, 16 ticks of silence and 92 internal ticks make the half slot's 192.
    middle = tick_of(1_995_000) + 16 + 92
    assert rig.ticks(rig.half_slot) == [
        (300, (1, 0)),
        (middle, (1, 1)),
        (middle + 192, (2, 0)),
        (middle + 384, (2, 1)),
    ]
    rig.send("FF FF 45", "FF FF 41")
    rig.wait(0.006)
    (before, _), (after, _) = rig.ticks(rig.half_slot)[-2:]
    assert after - before == 3 * 192


@pytest.mark.parametrize(("running", "stopped"), [(576, 208), (384, 80), (1152, 400)])
def test_a_clock_that_comes_and_goes_in_step_with_the_slots_leaves_no_dc(engine, running, stopped):
    """Times are in ticks. Following every change of clock would make each first half far longer."""
    rig = Rig("lc75818", engine)
    rig.send("88", "FF FF 41")
    for _ in range(20):
        for hz, ticks in (100e3, running), (0, stopped):
            rig.set_external_clock(hz)
            rig.wait(ticks / 300e3)
    flips = [tick for tick, _ in rig.ticks(rig.half_slot)]
    halves = [later - earlier for earlier, later in pairwise(flips)]
    lopsided = [pair for pair in zip(halves[::2], halves[1::2], strict=False) if pair[0] != pair[1]]
    assert len(halves) > 40
    assert len(lopsided) <= 2
