"""What a recording shows about its product, and how that completes the requirements."""

import pytest

from lc758xx.boards import Requirements
from lc758xx.parts import InputError, get_part
from lc758xx.sim import Bench, instructions
from lc758xx.sim.signals import CE, CL, DI, DO
from lc758xx.sim.traffic.recording import read_recording
from tests.sim.traffic.captures.recordings import Wires, vcd


def recorded(folder, name, *transfers):
    """Read a CSV of a host that sends `transfers`."""
    rows = ["Time [s],CE,CL,DI", "0,0,0,0"]

    class Analyser:
        def observe(self, edges, changes, until):
            for time, state in zip(*edges, strict=True):
                levels = (int(bool(state & pin)) for pin in (CE, CL, DI))
                rows.append("{:.9f},{},{},{}".format(time / 1e9, *levels))

    bench = Bench(name)
    bench.watch(Analyser())
    bench.wait(1e-3)
    bench.write(*transfers)
    (folder / "host.csv").write_text("\n".join(rows))
    return read_recording(folder / "host.csv", get_part(name), {}, print)


def in_wire_order(*bits):
    return int("".join(bits)[::-1], 2).to_bytes(7, "little")


def lc75853(k="00", p="00", dr="0"):
    """D1 to D42 and four zeros; S0, S1, K0, K1, P0, P1, SC, DR and DD; then the other two."""
    first = in_wire_order("1" * 42, "0000", "00", k, p, "0", dr, "00")
    return [first, *(in_wire_order("1" * 42, "0" * 12, dd) for dd in ("01", "10"))]


def test_the_bias_and_the_roles_come_from_the_control_bits(tmp_path):
    recording = recorded(tmp_path, "lc75853", lc75853(k="01", p="01", dr="1"))
    completed, notes = Requirements().completed_by(recording)
    assert (completed.duty, completed.bias) == (3, 2) and notes == []
    assert completed.roles == ("P1", "P2", "S3", "S4", "S41", "KS2")
    assert len(recording.setup.writes) == 3
    shown, unseen = "; ".join(recording.concluded), "; ".join(recording.unseen)
    assert (
        "S1/P1 and S2/P2 are ports, S3/P3, S4/P4 and S41/KS1 are segments, S42/KS2 scans" in shown
    )
    assert "1/2 bias" in shown and "any key read" in unseen and "rail's voltage" in unseen


def test_the_users_options_come_first(tmp_path):
    recording = recorded(tmp_path, "lc75853", lc75853())
    completed, notes = Requirements(bias=2, roles=["p1"]).completed_by(recording)
    assert completed.bias == 2 and completed.roles == ("P1", "S2", "S3", "S4", "KS1", "KS2")
    printed = " ".join(notes)
    assert "--bias 2 overrides the recording's 1/3" in printed and "--role P1 overrides" in printed


def test_a_setting_that_changes_is_announced(tmp_path):
    recording = recorded(tmp_path, "lc75853", lc75853(dr="1"), lc75853(), lc75853())
    assert recording.usage.bias == 3
    assert "the bias is 1/3 and 1/2 at different times" in recording.notes[0]


def test_a_dot_matrix_host_that_never_sets_its_ports(tmp_path):
    part = get_part("lc75816")
    technique = instructions.set_display_technique(part, duty=9)
    recording = recorded(tmp_path, part.name, technique, instructions.display_on_off(part))
    assert (recording.usage.duty, [*recording.usage.roles.values()]) == (
        9,
        ["P1", "P2"],
    )  # As at power-on.
    assert "the package, LC75816W or LC75816E" in "".join(recording.unseen)


def test_a_recording_that_starts_after_the_set_up(tmp_path):
    part = get_part("lc75818")
    recording = recorded(tmp_path, part.name, instructions.write_text(part, "Late"))
    assert (recording.usage.duty, recording.usage.bias, recording.setup) == (None, 4, None)
    assert "give --duty" in recording.unseen[0] and "give --setup" in recording.unseen[1]


def test_a_host_that_leaves_out_the_transfers_that_a_small_glass_does_not_need(tmp_path):
    first, *_ = instructions.segment_transfers(get_part("lc75847"), duty=3, lit=[1])
    assert recorded(tmp_path, "lc75847", first).usage.duty == 3


def timed(folder, *phases, pins=None, channels=None):
    """An LC75823 gets each phase's last byte so many times, and then waits for so many ms."""
    wires = Wires()
    for last, count, ms in phases:
        for _ in range(count):
            wires.write(0x41, bytes(19) + bytes([last]))
        wires.wait(ms * 1_000_000)
    (folder / "host.vcd").write_text(vcd(wires, {"CE": CE, "CL": CL, "DI": DI} | (pins or {})))
    return read_recording(folder / "host.vcd", get_part("lc75823"), channels or {}, print)


HALF_BIAS, THIRD_BIAS, SAVING = 0x00, 0x10, 0x40


def test_settings_are_weighed_by_the_time_for_which_they_drive_the_glass(tmp_path):
    assert timed(tmp_path, (THIRD_BIAS, 1, 100), (HALF_BIAS, 9, 0)).usage.bias == 3
    assert timed(tmp_path, (HALF_BIAS | SAVING, 9, 900), (THIRD_BIAS, 1, 0)).usage.bias == 3


def test_a_recording_that_cannot_show_the_lasting_setting_is_refused(tmp_path):
    with pytest.raises(InputError, match="too briefly"):
        timed(tmp_path, (HALF_BIAS, 1, 1), (THIRD_BIAS, 1, 0))
    with pytest.raises(InputError, match="never drives the glass"):
        timed(tmp_path, (SAVING, 2, 100))
    phases, spare = [(HALF_BIAS, 1, 100), (THIRD_BIAS, 1, 30)], {"D3": DO}
    with pytest.raises(InputError, match="--map INH="):
        timed(tmp_path, *phases, pins=spare)
    assert timed(tmp_path, *phases, pins=spare, channels={"reset": "none"}).usage.bias == 2
