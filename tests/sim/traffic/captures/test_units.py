"""A time's unit is understood, refused or announced, and odd columns are read."""

from pathlib import Path

import pytest

from lc758xx.parts import InputError
from tests.cli.command import lc758xx
from tests.sim.traffic.captures.recordings import (
    assert_known,
    known_traffic,
    load,
    rows,
    samples,
    table,
)

ODD = Path(__file__).with_name("odd")
WIRES = known_traffic()


def decode(name, *options):
    return lc758xx("decode", "--part", "lc75818", ODD / name, "--strict", *options)


def in_microseconds(heading, below=""):
    text = table(WIRES, heading, lambda ns: f"{ns / 1000:g}")
    return text.replace("\n", f"\n{below}\n", 1)


@pytest.mark.parametrize("name", ["unit-cp1252.csv", "unit-row.csv"])
def test_a_file_in_microseconds_gets_the_same_warning(name):
    expected = decode("unit-utf8.csv")
    assert expected.status == 1 and "warning:" in expected.err
    assert decode(name) == expected


@pytest.mark.parametrize(
    "arguments",
    [
        "unit-in-cells.csv",
        "decoder-column.csv",
        "packed-hex.csv",
        "oscilloscope.csv",
        "oscilloscope.csv --threshold 1,5V",
        "no-timescale.vcd --time-unit ns",
        "timescale-1s.vcd --time-unit 1ns",
    ],
)
def test_one_write_of_80h(arguments):
    done = decode(*arguments.split())
    assert done.status == 0
    assert [line.split()[:6] for line in done.out.splitlines()] == [
        ["0.000044", "s", "42H", "8", "bits", "80"]
    ]
    assert ("threshold with hysteresis" in done.err) == ("oscilloscope" in arguments)


@pytest.mark.parametrize("name", ["no-timescale.vcd", "timescale-1s.vcd"])
def test_a_vcd_without_a_real_unit_says_how_to_give_one(name):
    done = decode(name)
    assert done.status == 2 and "$timescale" in done.err and "--time-unit 1ns" in done.err


@pytest.mark.parametrize("option", ["--time-unit=5", "--time-unit=0s", "--threshold=high"])
def test_a_bad_option_is_named(option):
    done = decode("oscilloscope.csv", option)
    assert done.status == 2 and f"{option.partition('=')[0]}: " in done.err


@pytest.mark.parametrize(
    ("heading", "below"),
    [
        *((name, "") for name in ("time_us", "Time/µs", "Time in usec", "Zeit (μs)", "TimeUs")),
        *((name, "") for name in ("Time [Âµs]", "t [1000 ns]", "Microseconds", "Temps us")),
        ("# Time unit: us\nTime", ""),
        ("Time", "us"),
        ("Time", "[µs],[],[],[],[]"),
        ("Time", "us,bit,bit,bit,bit"),
    ],
)
def test_spellings_of_a_unit(tmp_path, heading, below):
    found = load(tmp_path, in_microseconds(heading, below))
    assert_known(found)
    assert found.notes == []


@pytest.mark.parametrize(
    ("heading", "below"),
    [
        *((name, "") for name in ("Time [ticks]", "Time [?s]", "time_min", "Zeit (Takte)")),
        ("Time [мкс]", ""),
        ("Time \N{REPLACEMENT CHARACTER}s", ""),
        ("Time", "(ticks),,,,"),
        ("Time", "ticks,bit,bit,bit,bit"),
        ("Time [ms]", "us"),
    ],
)
def test_a_unit_that_is_not_understood_is_refused(tmp_path, heading, below):
    text = table(WIRES, heading, lambda ns: f"{ns / 1e9:.9f}").replace("\n", f"\n{below}\n", 1)
    with pytest.raises(InputError, match=r"cannot tell the unit .* --time-unit"):
        load(tmp_path, text)


def test_times_with_no_unit_are_seconds_with_a_note_or_refused_if_implausible(tmp_path):
    found = load(tmp_path, table(WIRES, "Time", lambda ns: f"{ns / 1e9:.9f}"))
    assert_known(found)
    assert "taken for seconds" in found.notes[0]
    with pytest.raises(InputError, match="too far apart for seconds"):
        load(tmp_path, in_microseconds("Time"))


def test_each_cell_may_have_its_own_unit(tmp_path):
    text = table(WIRES, "Time", lambda ns: f"{ns / 1e6}ms" if ns > 1e5 else f"{ns // 1000} µs")
    assert_known(load(tmp_path, text.replace("\n0 µs", "\n0").encode("cp1252")))
    for cell in "25", "25 ticks":
        with pytest.raises(InputError, match=f"cannot tell the unit of the time '{cell}'"):
            load(tmp_path, text.replace("\n25 µs", f"\n{cell}"))


@pytest.mark.parametrize(
    ("base", "form"), [("Hex", "X"), ("Hex", "#x"), ("Dec", "d"), ("Bin", "b")]
)
def test_channels_packed_into_a_number(tmp_path, base, form):
    lines = [f"Time[s], Data[{base}]"]
    for time, levels in rows(WIRES):
        bits = sum(level << 2 * n + 1 for n, level in enumerate(levels))
        lines.append(f"{time / 1e9:.9f}, {bits:{form}}")
    assert_known(load(tmp_path, "\n".join(lines)))


@pytest.mark.parametrize("idle", ["X", "0", ""])
def test_a_decoder_s_column_is_not_a_channel(tmp_path, idle):
    lines = ["Time (s),SPI,A,B,C,D"]
    for n, levels in enumerate(samples(WIRES, 1000).tolist()):
        decoded = f"h{n:X}" if 30 < n < 50 else idle
        lines.append(",".join(map(str, [n / 1e6, decoded, *levels])))
    found = load(tmp_path, "\n".join(lines))
    assert_known(found)
    assert found.sample_period == 1000
