"""Recordings that could mislead, through the command line. They were simulated for these tests."""

import json
import re
from pathlib import Path

import pytest

from lc758xx.parts import PART_NAMES, get_part
from lc758xx.sim.traffic.identification.ranking import ASSUMED_LAYOUTS
from lc758xx.sim.traffic.recording import read_recording
from lc758xx.sim.traffic.setup import load_setup
from tests.cli.command import HELLO, lc758xx

FAULTS = Path(__file__).with_name("faults")
GLITCH = FAULTS.with_name("sampling") / "faults" / "glitch-in-address.csv"


def codes(done):
    return re.findall(r"^warning: (\S+)", done.err, re.MULTILINE)


def decode(name, *options, part="lc75818"):
    done = lc758xx("decode", "--part", part, FAULTS / name, "--strict", "--json", *options)
    return done, json.loads(done.out)


def build(tmp_path, *options, rail=("--vlcd", 5)):
    done = lc758xx("build", "--board", "icebreaker", *rail, "-o", tmp_path / "out", *options)
    assert done.status == 2 and not (tmp_path / "out").exists()
    return done


def test_ports_that_are_chosen_while_inh_is_low():
    usage = read_recording(FAULTS / "ports-under-inh.csv", None, {}, print).usage
    assert [*usage.roles.values()] == ["P1", "P2", "P3", "P4", *(f"S{n}" for n in range(5, 13))]


def test_a_bias_that_holds_only_while_inh_is_low_does_not_count():
    usage = read_recording(FAULTS / "clear-under-inh.csv", None, {}, print).usage
    assert (usage.bias, usage.changes) == (3, [])


@pytest.mark.parametrize(
    ("name", "options", "reason"),
    [
        ("ce-inverted.csv", [], "warning: ce-inverted"),
        ("ce-inverted.csv", ["--part", "lc75818"], "warning: ce-inverted"),
        ("di-inverted.csv", [], "warning: di-inverted"),
        ("relative-112-bits.csv", [], "weak evidence.*marking.*3 COM lines.*--part lc75823"),
        ("relative-third-duty.csv", [], "DD 11 never comes.*4 COM lines.*--part lc75824"),
        ("relative-4x72.csv", [], "is assumed.*--part lc75886"),
        ("lc75854.csv", ["--part", "lc75853"], "does not fit the LC75853.*it fits the LC75854"),
        ("other-chip-at-41.csv", ["--part", "lc75823"], "does not fit the LC75823"),
        ("two-displays.csv", [], "choose the bus.*ce=Channel 0.*ce=Channel 1"),
        ("two-displays.csv", ["--part", "lc75853"], "choose the bus"),
        ("saleae-gap.csv", ["--part", "lc75818"], "warning: capture-gap"),
    ],
)
def test_nothing_is_built_on_weak_evidence(tmp_path, name, options, reason):
    assert re.search(reason, build(tmp_path, "--capture", FAULTS / name, *options).err)


def test_part_confirms_a_part_that_is_in_doubt():
    part = get_part("lc75824")
    assert read_recording(FAULTS / "relative-third-duty.csv", part, {}, print).usage.duty == 4


def test_the_assumed_layouts_are_those_that_the_part_files_admit():
    admitted = {name for name in PART_NAMES if "layouts are assumed" in get_part(name).notice}
    assert admitted == ASSUMED_LAYOUTS


def test_a_set_up_is_not_stored_from_a_spoilt_capture_or_for_another_part(tmp_path):
    assert codes(build(tmp_path, "--part", "lc75818", "--setup", GLITCH, rail=())) == ["glitch"]
    done = build(tmp_path, "--part", "lc75853", "--setup", FAULTS / "lc75854.csv", rail=())
    assert "it fits the LC75854" in done.err


def test_deglitch_filters_a_set_up():
    setup = load_setup(GLITCH, get_part("lc75818"), {}, print, deglitch=100, start_up_only=True)
    assert "write 42 48 00 A1" in map(str, setup.writes)
    run = "run", "--part", "lc75818", "--engine", "model", HELLO, "--setup", GLITCH
    assert codes(lc758xx(*run)) == ["glitch"]
    done = lc758xx(*run, "--deglitch", "100ns")
    assert (done.status, codes(done)) == (0, [])


@pytest.mark.parametrize("code", ["ce-inverted", "di-inverted"])
def test_identify_gives_the_warning_that_decode_gives_and_names_no_part(tmp_path, code):
    file = FAULTS / f"{code}.csv"
    found = json.loads(lc758xx("identify", file, "--json").out)
    assert (found["parts"], [warning["code"] for warning in found["warnings"]]) == ([], [code])
    assert codes(decode(file, part="lc75818" if code == "ce-inverted" else "lc75853")[0]) == [code]
    done = lc758xx("identify", file, "--toml", tmp_path / "draft.toml")
    assert done.status == 2 and not any(tmp_path.iterdir())
    assert ("BDH, which is 42H inverted" in done.err) == (code == "di-inverted")


def test_identify_lists_both_buses():
    found = json.loads(lc758xx("identify", FAULTS / "two-displays.csv", "--json").out)
    buses = [
        (b["channels"]["ce"], b["addresses"][0]["count"]) for b in (found, *found["other_buses"])
    ]
    assert buses == [("Channel 0", 9), ("Channel 1", 6)]


def test_another_chip_may_use_the_clock_between_two_writes():
    _, inferred = decode("second-ce.vcd", part="lc75823")
    assert [each["bits"] for each in inferred] == [160, 160]
    assert inferred == decode("second-ce.vcd", "--map", "ce=D5,cl=D3,di=D2", part="lc75823")[1]


def test_a_uart_is_not_do():
    done, transfers = decode("uart-beside-bus.sr")
    assert "has no DO" in done.err and not any("keys" in each for each in transfers)


@pytest.mark.parametrize("options", [[], ["--map", "ce=D0,cl=D1,di=D2"]])
def test_transfers_without_an_address_are_named(options):
    done = lc758xx("identify", FAULTS / "no-address.csv", *options)
    assert done.status == 2 and "6 transfers of 56 bits, as to an LC7580 or LC7582" in done.err


def test_short_writes_with_a_dd_are_not_for_the_lc75823():
    done, _ = decode("other-chip-at-41.csv", part="lc75823")
    assert (done.status, codes(done)) == (1, ["wrong-part"])


def test_an_x_that_is_clocked_in_is_a_warning():
    done, transfers = decode("di-unknown.vcd")
    assert (done.status, codes(done)) == (1, ["unknown-level"])
    assert all(each["meaning"].endswith("(unreliable)") for each in transfers)


@pytest.mark.parametrize(
    ("name", "gap"),
    [("saleae-gap.csv", "0.000500 s to 0.000892 s"), ("dumpoff.vcd", "0.000583 s to 0.000683 s")],
)
def test_a_gap_is_named_and_the_host_is_not_blamed(name, gap):
    done, transfers = decode(name)
    assert codes(done) == ["capture-gap"] and gap in done.err
    assert {each["address"] for each in transfers} == {0x42}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rigol-upper-pod.csv", ["--map", "inh=D12"]),
        ("rigol-ce-analogue.csv", []),
        ("rigol-mso5000-pod.csv", []),
    ],
)
def test_every_channel_of_a_rigol_is_read(name, options):
    done, transfers = decode(name, *options)
    assert done.status == 0
    assert [each["data"] for each in transfers[:3]] == ["80", "48 00 A1", "45"]


def test_a_decoder_s_table():
    done, transfers = decode("spi-table.csv", part="lc75823")
    assert done.status == 0 and "CE and the timing are assumed" in done.err
    assert [(each["time"], "D1-D24 on" in each["meaning"]) for each in transfers] == [
        (0.001, True),
        (0.051, True),
    ]
    assert json.loads(lc758xx("identify", FAULTS / "spi-table.csv", "--json").out)["parts"] == [
        "lc75823"
    ]


@pytest.mark.parametrize("gray", [0, 1])
def test_a_counter_s_lines_do_not_pass_for_two_chips_on_one_clock(tmp_path, gray):
    counts = (n ^ n >> 1 & -gray for n in range(2000))
    rows = (f"{n},{','.join(f'{count & 255:08b}')}" for n, count in enumerate(counts))
    (file := tmp_path / "counter.csv").write_text("\n".join(["Time [us],A,B,C,D,E,F,G,H", *rows]))
    assert "no CCB traffic" in lc758xx("identify", file).err
