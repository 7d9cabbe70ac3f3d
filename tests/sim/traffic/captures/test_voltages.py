"""Oscilloscopes' CSVs and sigrok's analogue channels give the traffic that was probed."""

import re
import subprocess
import zipfile

import numpy as np
import pytest

from lc758xx.parts import InputError
from lc758xx.sim.traffic.captures import source
from lc758xx.sim.traffic.captures.capture import open_capture
from lc758xx.sim.traffic.captures.readers import scope
from lc758xx.sim.traffic.captures.readers.threshold import Histogram, Slicer, choose_thresholds
from lc758xx.sim.traffic.captures.source import Hints
from tests.sim.traffic.captures.recordings import (
    PART,
    PINS,
    Wires,
    assert_known,
    known_traffic,
    load,
    samples,
    session,
    transfers,
)
from tests.sim.traffic.resaving import RESAVED
from tests.support import require

WIRES = Wires()
WIRES.write(0x42, b"\x80")
WIRES.time -= 290_000
THREE = dict(list(PINS.items())[:3])


def noisy(levels, high=3.3):
    return high * levels + np.random.default_rng(1).normal(0, high / 40, levels.shape)


VOLTS = noisy(samples(WIRES, 500, THREE))


def rows(form, volts=VOLTS):
    """`form` gets the row's number, its time and its voltages."""
    return "".join(form.format(n, n * 5e-7 - 2e-5, *row) + "\n" for n, row in enumerate(volts))


THREE_DIGITS = "{2:.2e},{3:.2e},{4:.2e}"
TIMED = "{1:.7f},{2:.3f},{3:.3f},{4:.3f}"
#: Each follows the header of a real file, or of a program that reads one.
SCOPES = {
    "rigol": "X,CH1,CH2,CH3,Start,Increment,\nSequence,Volt,Volt,Volt,-2.000000e-05,5.000000e-07\n"
    + rows("{0}," + THREE_DIGITS + ","),
    "rigol, unnumbered": "CH1,CH2,CH3,Start,Increment,\nVolt,Volt,Volt,-2.00000e-05,5.00000e-07\n"
    + rows(THREE_DIGITS + ","),
    "rigol ds1000b": ",CH1,CH2,CH3\nSecond,Volt,Volt,Volt\n" + rows(TIMED + ", "),
    "rigol mso5000": "Time(s),CH1V,CH2V,CH3V\n" + rows(TIMED),
    "rigol dho": "CH1V,CH2V,CH3V,t0 =-2.000000e-05, tInc = 5.000000e-07,\n"
    + rows(THREE_DIGITS + ",,"),
    "siglent": "Record Length,Analog:120\nSample Interval,CH1:0.0000000000013\n"
    "Vertical Units,CH1:V,,,\nHorizontal Units,us,,,\nHorizontal Scale,20.0000000000,,,\n"
    "Source,CH1,CH2,CH3\nSecond,Volt,Volt,Volt\n" + rows(" " + TIMED),
    "keysight": "x-axis,1,2,3\nsecond,Volt,Volt,Volt\n"
    + rows("{1:+.6E},{2:+.6E},{3:+.6E},{4:+.6E}"),
    "tektronix": "Model,MSO3014\nFirmware Version,2.40\n\nHorizontal Units,s,,\n"
    "Sample Interval,5e-07,,\nProbe Attenuation,1,1,1\nVertical Offset,0,0,0\n,,,\nLabel,,,\n"
    "TIME,CH1,CH2,CH3\n" + rows("{1:.4e},{2:.4g},{3:.4g},{4:.4g}"),
    "no noise": "Time [s],CE,CL,DI\n" + rows("{1:.7f},{2},{3},{4}", 5 * samples(WIRES, 500, THREE)),
    "millivolts": "Time,A,B,C\n(s),(mV),(mV),(mV)\n" + rows(TIMED, 1000 * VOLTS),
    "times last": "A,B,C,Time [s]\n" + rows(THREE_DIGITS + ",{1:.7f}"),
}
SPREADSHEETS = {
    "tabs": lambda text: text.replace(",", "\t"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "empty cells": lambda text: text.replace("\n", ",,\n,,,,\n"),
}


def assert_one_write(capture):
    found = [(t.address, t.bits, t.data, t.start, t.end) for t in transfers(capture)]
    assert found == [(0x42, 8, 0x80, 25_000, 50_000)]


@pytest.mark.parametrize("name", SCOPES)
def test_each_oscilloscope_s_file(tmp_path, name):
    found = load(tmp_path, SCOPES[name])
    assert_one_write(found)
    assert (found.origin, found.sample_period) == (-20_000, 500)
    middle = "2.5" if name == "no noise" else r"1\.6\d"
    assert re.search(rf"threshold with hysteresis: channel \w+ at {middle} V \+/-", found.notes[0])


@pytest.mark.parametrize("name", ["rigol", "siglent", "tektronix"])
def test_a_file_saved_another_way_gives_the_same(tmp_path, name, subtests):
    for how, save in (RESAVED | SPREADSHEETS).items():
        with subtests.test(how):
            assert_one_write(load(tmp_path, save(SCOPES[name])))


def test_a_long_file_is_streamed(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK", 100)
    monkeypatch.setattr(scope, "_IN_MEMORY", 200)
    for name in "rigol dho", "keysight":
        assert_one_write(load(tmp_path, SCOPES[name]))


def test_times_that_a_spreadsheet_rounded_are_spaced_evenly_again(tmp_path):
    text = "Time [s],CE,CL,DI\n" + rows("{1:.1E}," + THREE_DIGITS)
    found = load(tmp_path, text)
    assert [(t.address, t.data) for t in transfers(found)] == [(0x42, 0x80)]
    assert "too few digits" in found.notes[0]


def test_missing_and_clipped_samples(tmp_path):
    lines = SCOPES["keysight"].splitlines()
    lines[2] = lines[2].split(",")[0] + ",,,"
    lines[5] = lines[5].split(",")[0] + ",-inf,0,0"
    found = load(tmp_path, "\n".join(lines))
    assert_one_write(found)
    assert "lack a voltage" in found.notes[0]


@pytest.mark.parametrize("row", ["#DIV/0!,0.1,0.1,0.1", "-0.00003,0.1,n/a,n/a"])
def test_a_damaged_first_row_is_not_taken_for_a_heading(tmp_path, row):
    with pytest.raises(InputError) as caught:
        load(tmp_path, SCOPES["rigol mso5000"].replace("\n", f"\n{row}\n", 1))
    assert caught.value.line == 2


def test_a_file_for_each_channel_as_a_tektronix_tds_saves_them(tmp_path):
    for channel in 1, 2, 3:
        settings = ["Record Length,1.2e+02", "Sample Interval,5e-07", ",", f"Source,CH{channel}"]
        settings += ["Horizontal Units,s", *[","] * len(VOLTS)]
        lines = rows(f",,  {{1:.12f}},  {{{channel + 1}:.5f}},").splitlines()
        text = "".join(f"{left}{right}\n" for left, right in zip(settings, lines, strict=False))
        (tmp_path / f"F0007CH{channel}.CSV").write_text(text)
    (tmp_path / "F0008CH4.CSV").write_text("Another recording")
    found = open_capture(tmp_path / "F0007CH2.CSV", PART)
    assert_one_write(found)
    assert any("ce=CH1,cl=CH2,di=CH3" in note for note in found.notes)


def test_the_user_s_threshold_is_used(tmp_path):
    (path := tmp_path / "a.csv").write_text(SCOPES["no noise"])
    found = open_capture(path, PART, hints=Hints(threshold=1.2))
    assert_one_write(found)
    assert "channel CE at 1.2 V +/- 0.4 V" in found.notes[0]


def sliced(*channels):
    histograms = [Histogram() for _ in channels]
    for histogram, volts in zip(histograms, channels, strict=True):
        histogram.add(volts.astype(np.float32))
    pairs = zip(choose_thresholds(histograms, None), channels, strict=True)
    return [Slicer(threshold).levels(volts.astype(np.float32)) for threshold, volts in pairs]


def test_noise_on_a_slow_edge_makes_one_edge():
    volts = noisy(np.clip(np.linspace(-2, 3, 5000), 0, 1))
    assert np.count_nonzero(np.diff(volts > 1.65)) > 10
    assert np.count_nonzero(np.diff(sliced(volts)[0])) == 1


@pytest.mark.parametrize("high", [0.075, 0.33, 3.3, 50])
def test_rare_pulses_spikes_and_constant_lines(high):
    clock, pulse = np.arange(200_000) // 50 % 2, np.zeros(200_000)
    pulse[1000:1005] = 1
    levels = [clock, pulse, 1 - pulse, np.zeros(200_000), np.ones(200_000)]
    volts = [noisy(channel, high) for channel in levels]
    volts[0][75] = 4 * high
    for found, expected in zip(sliced(*volts), levels, strict=True):
        assert np.array_equal(found, expected)


@pytest.mark.parametrize("logic", [[], ["CL", "DI", "DO"]])
def test_a_session_s_analogue_channels(tmp_path, logic):
    wires = known_traffic()
    probes = {f"probe{n + 1}": name if name in logic else None for n, name in enumerate(PINS)}
    analog = {f"analog{n + 5}": name for n, name in enumerate(PINS) if name not in logic}
    path = session(tmp_path / "a.sr", wires, settings=probes | analog)
    with zipfile.ZipFile(path, "a") as file:
        for n, volts in enumerate(noisy(samples(wires, 500)).T):
            data = volts.astype("<f4").tobytes()
            for at in range(0, len(data), 801):
                file.writestr(f"analog-1-{n + 5}-{at // 801 + 1}", data[at : at + 801])
    found = open_capture(path, PART)
    assert_known(found)
    assert "threshold with hysteresis: channel CE at 1.6" in found.notes[0]


def test_an_analogue_session_as_sigrok_itself_writes_it(tmp_path):
    (tmp_path / "a.csv").write_text("CE,CL,DI\n" + rows("{2:.3f},{3:.3f},{4:.3f}"))
    form = "csv:column_formats=3a:samplerate=2000000"
    command = [require("sigrok-cli"), "-I", form, "-i", "a.csv", "-o", "a.sr"]
    subprocess.run(command, check=True, cwd=tmp_path)
    assert_one_write(open_capture(tmp_path / "a.sr", PART))


def test_one_probe_set_to_10x_is_logic_but_a_converter_s_flicker_is_not():
    clock, select = np.arange(20_000) // 50 % 2, np.arange(20_000) // 900 % 2
    flicker = 0.2 * np.random.default_rng(1).integers(0, 2, 20_000)
    _, weak, still = sliced(noisy(clock, 5), noisy(select, 0.5), flicker)
    assert np.array_equal(weak, select) and not still.any()


def test_a_picoscope_s_sign_for_a_sample_off_the_screen(tmp_path):
    text = "Time,CE,CL,DI\n(s),(V),(V),(V)\n" + rows(TIMED) + "0.0001,-∞,-∞,∞\n"
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    assert_one_write(open_capture(tmp_path / "a.csv", PART))
