from dataclasses import replace

import numpy as np
import pytest

from lc758xx.gateware.drive import REGISTERS, LadderDrive, ladder_weights
from lc758xx.parts import PART_NAMES, InputError, get_part
from tests.gateware.drive.rig import CLOCK_HZ, FLOATING, mask, pin, play
from tests.gateware.drive.test_chain import pulse_widths
from tests.gateware.drive.test_stages import KINDS, columns, showing

LC75818, LC75886 = get_part("lc75818"), get_part("lc75886")
#: Eight outputs to a chain, and two clocks to a shift.
QUICK = LadderDrive(chains=12, register=REGISTERS["74hct595"], shift_hz=6e6)
#: The clocks that it has for each word.
WORD = 24
CLOCK, LATCH, M_SEG, M_COM = 1, 2, 4, 5


def ends(trace, part, names):
    """Some register outputs, then M_SEG and M_COM, in the last clock of each `WORD`."""
    both = np.hstack([columns(trace.glass, part, names), trace.wires[:, M_SEG:]])
    return both[WORD - 1 :: WORD].tolist()


@pytest.mark.parametrize(
    ("bias", "first", "second"),
    [
        (4, (4, 1, 0, 2), (0, 3, 4, 2)),
        (3, (3, 1, 0, 2), (0, 2, 3, 1)),
        (2, (2, 1, 0, 2), (0, 1, 2, 0)),
    ],
)
def test_the_resistors_make_the_bias_levels(bias, first, second):
    trace = play(LC75886, QUICK, (WORD, showing(LC75886)), (WORD, {"polarity": 1}))
    segment, common = ladder_weights(bias)
    for (*bits, m_seg, m_com), levels in zip(
        ends(trace, LC75886, KINDS), (first, second), strict=True
    ):
        commons = [common * bit + (1 - common) * m_com for bit in bits[:2]]
        segments = [segment * bit + (1 - segment) * m_seg for bit in bits[2:]]
        assert tuple(level * bias for level in commons + segments) == levels


def test_power_on_blank_and_off_are_all_low_and_a_port_goes_on():
    start = showing(LC75818, driving=0, port=mask(LC75818, "P2"))
    start["active"] |= start["port"]
    steps = start, {"driving": 1}, {"blank": 1}, {"blank": 0, "polarity": 1}, {"driving": 0}
    trace = play(LC75818, QUICK, (2 * WORD, start), *((WORD, step) for step in steps))
    assert (trace.glass[0] == FLOATING).all() and (trace.glass[: 3 * WORD, :90] < 1).all()
    assert (trace.glass[2 * WORD :, pin(LC75818, "P2")] == 1).all()
    # COM10 is beyond the duty, and follows the unselected COM2.
    assert ends(trace, LC75818, (*KINDS, "COM10"))[2:] == [
        [0, 0, 0, 0, 0, 0, 0],
        [1, 0, 0, 1, 0, 0, 1],
        [0, 0, 0, 0, 0, 0, 0],
        [0, 1, 1, 0, 1, 1, 0],
        [0, 0, 0, 0, 0, 0, 0],
    ]


def test_one_word_is_sent_for_each_half_and_none_for_a_key_scan():
    scan = [(5, {"active": mask(LC75886, f"KS{n}")}) for n in range(1, 7)]
    start = showing(LC75886, scan=mask(LC75886, *(f"KS{n}" for n in range(1, 7))))
    trace = play(LC75886, QUICK, (WORD + 2, start), *scan, (3 * WORD, {"polarity": 1}))
    rises = np.diff(trace.wires[:, [CLOCK, LATCH]].astype(bool).astype(int), axis=0) == 1
    assert rises.sum(axis=0).tolist() == [2 * 8, 2]
    assert trace.wires[-1, :3].tolist() == [0, 0, 0]
    lines = trace.fpga[WORD + 6 :: 5][:6, LC75886.positions("scan")]
    assert (lines == np.where(np.eye(6), 1, FLOATING)).all()


def test_the_m_wires_change_only_as_the_registers_latch():
    steps = (2 * WORD, showing(LC75886)), (2 * WORD, {"polarity": 1}), (2 * WORD, {"blank": 1})
    changes = np.diff(play(LC75886, QUICK, *steps).wires, axis=0)
    first, second, blank = np.flatnonzero(changes[:, LATCH] == 1)
    assert np.flatnonzero(changes[:, M_COM]).tolist() == [first, second]
    assert np.flatnonzero(changes[:, M_SEG]).tolist() == [second, blank]


@pytest.mark.slow
def test_a_port_in_any_clock_never_moves_a_half_slot_or_cuts_a_pulse():
    drive, port = replace(QUICK, shift_hz=3e6), mask(LC75818, "P1")
    half, steps = 100, [(50, showing(LC75818, driving=0, port=port))]
    active = steps[0][1]["active"]
    for n in range(46):
        active ^= port
        steps += [(half - n - 1, {"driving": 1, "polarity": n % 2}), (n + 1, {"active": active})]
    trace = play(LC75818, drive, *steps, (half, {}))
    wires = trace.wires
    flips = np.flatnonzero(np.diff(wires[:, M_COM]))
    assert len(flips) == 46 and set(np.diff(flips)) == {half}
    assert (np.diff(wires[:, LATCH])[flips] == 1).all()
    assert (trace.glass[50:, pin(LC75818, "COM1")] == wires[50:, M_COM]).all()
    assert np.count_nonzero(np.diff(trace.glass[50:, pin(LC75818, "P1")])) == 46
    for wire in wires[:, CLOCK] & 1, wires[:, LATCH]:
        assert min(widths.min() for widths in pulse_widths(wire)) >= 2


def test_a_shared_pin_changes_its_function_between_slots():
    s1, ks1 = mask(LC75886, "S1"), mask(LC75886, "KS1")
    lit_segments = {"segment": s1 | ks1, "active": s1 | ks1, "driving": 1}
    others = {"segment": 0, "port": s1, "scan": ks1, "active": ks1, "polarity": 1}
    steps = lit_segments, others, {"polarity": 0}, {"polarity": 1}, {"active": s1}
    trace = play(LC75886, QUICK, *((WORD, step) for step in steps))
    # KS1 has an FPGA pin, so its register output goes on as a dark segment.
    assert [row[:2] for row in ends(trace, LC75886, ("S1", "S55"))] == [
        [0, 0],
        [1, 1],
        [0, 1],
        [0, 0],
        [1, 0],
    ]


def test_a_ks_line_without_an_fpga_pin_scans_on_the_chain():
    start = {"scan": mask(LC75818, "KS3", "KS4"), "active": mask(LC75818, "KS3")}
    steps = (2 * WORD, start), (WORD, {"active": mask(LC75818, "KS4")})
    trace = play(LC75818, replace(QUICK, chains=13, direct=()), *steps)
    assert ends(trace, LC75818, ("KS3", "KS4"))[1:] == [[1, 0, 0, 0], [0, 1, 0, 0]]


@pytest.mark.parametrize("name", PART_NAMES)
@pytest.mark.parametrize("clock_hz", [8e6, 12e6, 48e6])
def test_one_chain_serves_every_part_at_little_over_1_mhz(name, clock_hz):
    part, drive = get_part(name), LadderDrive()
    assert len(drive.layout(part)) == 1
    assert 1e6 <= clock_hz / drive.shift_clocks(part, clock_hz) <= 1.4e6


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        # At 94% contrast, 22 of a half slot's 192 ticks are blank.
        ({"shift_hz": 1e6}, "would take 96 us, .* at most 73.33 us; use more chains"),
        ({"register": REGISTERS["cd4094b"]}, "use more chains"),
        ({"least_frame_hz": None}, "needs a steady frame"),
        ({"least_frame_hz": 0}, "above 0 Hz"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(InputError, match=message):
        LadderDrive(**settings).create(LC75818, clock_hz=CLOCK_HZ)
