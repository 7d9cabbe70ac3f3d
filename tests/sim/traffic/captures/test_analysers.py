"""The analysers' own files: Logic 2's .sal and binary export, and DSView's .dsl."""

import json
import struct
import zipfile
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lc758xx.parts import InputError, get_part
from lc758xx.sim.traffic.captures.capture import open_capture
from lc758xx.sim.traffic.captures.formats import open_source
from lc758xx.sim.traffic.captures.readers import archive, merging, saleae
from tests.sim.traffic.captures.recordings import (
    PART,
    PINS,
    assert_known,
    known_traffic,
    samples,
    transfers,
)

WIRES = known_traffic()
CHANNELS = samples(WIRES, 500).T  # At 2 MHz.


def pack(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return path


def run_bytes(length):
    value, tail = length - 1, []
    while value >= 64:
        tail.insert(0, value & 0x7F | (0x80 if tail else 0))
        value >>= 7
    return bytes([value | (0x40 if tail else 0), *tail])


def sal_chunk(version, start, level, lengths):
    runs, end = b"".join(map(run_bytes, lengths)), start + sum(lengths)
    if version == 2:
        return struct.pack("<QQHQ", start, end, level, len(runs)) + runs
    fields = struct.pack("<6Q", start, end, end - start, 2_000_000, 1, len(runs))
    return fields + runs + struct.pack("<Q", 2) + 2 * struct.pack("<QQI", 0, 0, level)


def sal_channel(chunks, version, first=None):
    header = b"<SALEAE>" + struct.pack("<IIBdQd", version, 100, 1, 2e6, 0, 0)
    header += (b"\0" if first is None else struct.pack("<BQ", 1, first)) + b"\0"
    return header + struct.pack("<Q", len(chunks)) + b"".join(chunks)


def sal(version=1, lead=0):
    """`lead` samples of noise come before the first valid one."""
    rows = [
        {"name": name, "channel": {"type": "Digital", "deviceChannel": 3 * n}}
        for n, name in enumerate(PINS)
    ]
    members = {"meta.json": json.dumps({"data": {"rowsSettings": rows}})}
    for n, levels in enumerate(CHANNELS):
        levels, chunks = np.concatenate([np.arange(lead) % 2, levels]), []
        for start in range(0, len(levels), 700):
            piece = levels[start : start + 700]
            bounds = [0, *(np.flatnonzero(np.diff(piece)) + 1).tolist(), len(piece)]
            chunks.append(sal_chunk(version, start, piece[0], [b - a for a, b in pairwise(bounds)]))
        members[f"digital-{3 * n}.bin"] = sal_channel(chunks, version, lead or None)
    return members


def dsl(version=2, mode=0, total=CHANNELS.shape[1]):
    header = f"[version]\nversion = {version}\n[header]\ndevice mode = {mode}\n"
    header += f"total samples = {total}\nsamplerate = 2 MHz\n"
    members = {}
    for n, (name, levels) in enumerate(zip(PINS, CHANNELS, strict=True)):
        header += f"probe{3 * n} = {name}\n trigger{n} = R\n"
        data = np.packbits(np.pad(levels, (0, 8), "edge"), bitorder="little").tobytes()[:-1]
        members |= {f"L-{3 * n}/{at // 20}": data[at : at + 20] for at in range(0, len(data), 20)}
    return {"header": header} | dict(sorted(members.items()))


def export(folder, version):
    for n, levels in enumerate(CHANNELS):
        times = (np.flatnonzero(np.diff(levels)) + 1) * 500e-9 - 1
        chunks, rate = (struct.pack("<Q", 1), struct.pack("<d", 2e6)) if version else (b"", b"")
        (folder / f"digital_{n}.bin").write_bytes(
            b"<SALEAE>"
            + struct.pack("<ii", version, 0)
            + chunks
            + struct.pack("<I", levels[0])
            + rate
            + struct.pack("<ddQ", -1, len(levels) * 500e-9 - 1, len(times))
            + times.astype("<f8").tobytes()
        )
    return folder / "digital_1.bin"


FILES = {"sal 1": sal(), "sal 2": sal(2), "sal, trimmed": sal(lead=750), "dsl": dsl()}


@pytest.mark.parametrize("in_pieces", [False, True])
@pytest.mark.parametrize("name", FILES)
def test_the_known_traffic_is_read(tmp_path, monkeypatch, name, in_pieces):
    if in_pieces:
        monkeypatch.setattr(archive, "_BLOCK", 7)
        monkeypatch.setattr(saleae, "_BATCH", 1)
        monkeypatch.setattr(merging, "_PIECE", 1)
    found = open_capture(pack(tmp_path / "a", FILES[name]), PART)
    assert_known(found)
    assert (found.sample_period, found.duration, found.notes) == (500, WIRES.time, [])
    assert found.origin == (750 * 500 if "trimmed" in name else 0)


def test_the_radio_s_sal_holds_the_transfers_of_its_sr(captures):
    part = get_part("lc75853")
    ours, theirs = (
        transfers(open_capture(captures / name, part))
        for name in ("LC75853N_startup.sal", "lc75853-car-radio.sr")
    )
    assert len(ours) == 920
    for one, other in zip(ours, theirs, strict=True):
        assert (one.address, one.bits, one.data) == (other.address, other.bits, other.data)
        assert one.do == other.do and abs(one.start - other.start) <= 200


def test_the_radio_s_sal_holds_every_edge_of_its_vcd(captures):
    part = get_part("lc75853")
    ours, theirs = (
        np.concatenate(list(open_capture(captures / name, part).chunks()), axis=1)
        for name in ("LC75853N_startup.sal", "lc75853-car-radio.vcd")
    )
    assert np.array_equal(ours, theirs)


def test_runs_of_every_width(tmp_path):
    assert run_bytes(0x52000) == bytes.fromhex("54 BF 7F")  # As in the radio's file.
    lengths = [1, 64, 65, 65, 8192, 8193, 64 + 64 * 128, 1 << 20, (1 << 20) + 1, 1 << 30, 3]
    members = {"meta.json": "", "digital-0.bin": sal_channel([sal_chunk(2, 0, 1, lengths)], 2)}
    source = open_source(pack(tmp_path / "a", members))
    times = np.concatenate([piece.times for piece in source.read([0])])
    assert (np.diff(times) // 500).tolist() == lengths


def test_a_dsl_saved_between_cursors_is_as_long_as_its_samples(tmp_path):
    found = open_capture(pack(tmp_path / "a", dsl(version=3, total=10**9)), PART)
    assert_known(found)
    assert found.duration - WIRES.time in range(4000)


@pytest.mark.parametrize("version", [0, 1])
def test_a_binary_export_is_read_from_its_folder_or_any_of_its_files(tmp_path, version):
    for path in export(tmp_path, version), tmp_path:
        found = open_capture(path, PART)
        assert_known(found)
        assert found.origin == -(10**9) and "digital_3.bin" in found.notes[0]


def test_a_binary_export_that_is_cut_short_or_newer_is_refused(tmp_path):
    path = export(tmp_path, 0)
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError, match=r"digital_1\.bin: the file was cut short"):
        open_capture(tmp_path, PART)
    with pytest.raises(InputError, match=r"version 2.* as CSV"):
        open_capture(export(tmp_path, 2), PART)


def changed(members, name, change):
    return members | {name: change(members[name])}


def test_unknown_versions_and_damaged_files_are_refused(tmp_path, subtests):
    good, name = sal(), "digital-3.bin"
    for members, reason in [
        (changed(good, name, lambda b: b[:8] + b"\3" + b[9:]), "version 3.* Export Raw Data"),
        (changed(good, name, lambda b: b[:8] + b"\2" + b[9:]), "unknown version.* Export Raw"),
        (changed(good, name, lambda b: b[:-50]), "is damaged"),
        (changed(good, name, lambda b: b + b"\0"), "is damaged"),
        (changed(good, name, lambda b: b[:100] + b"\x09" + b[101:]), "is damaged"),
        ({"meta.json": "{}", "analog-0.bin": ""}, "no digital channels"),
        (dsl(version=4), "version '4'; use DSView to export"),
        (dsl(mode=1), "not from a logic analyser"),
        ({key: data for key, data in dsl().items() if key != "L-3/2"}, "chunk 2 is missing"),
        (changed(dsl(), "L-3/2", lambda b: b[1:]), "differ in length"),
    ]:
        with subtests.test(reason), pytest.raises(InputError, match=reason):
            open_capture(pack(tmp_path / "a", members), PART)


@pytest.mark.parametrize("name", ["sal 1", "dsl"])
def test_a_zip_bomb_is_refused_unread(tmp_path, monkeypatch, name):
    monkeypatch.setattr(archive, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="unpack to more than the limit"):
        open_source(pack(tmp_path / "a", FILES[name]))
    monkeypatch.setattr(archive, "MAX_BYTES", 10**6)
    monkeypatch.setattr(archive, "_LONGEST_SETTINGS", 100)
    with pytest.raises(InputError, match="larger than the limit of 100 bytes"):
        open_source(tmp_path / "a")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["digital-0.bin", "meta.json", "header", "digital_0.bin"])
@settings(max_examples=150, deadline=None, derandomize=True)
@given(at=st.integers(0, 130), length=st.sampled_from([0, 1, 8]), data=st.binary(max_size=8))
def test_any_damage_gives_ordered_samples_or_an_error(folder, name, at, length, data):
    def damaged(content):
        content = content.encode() if isinstance(content, str) else content
        return content[:at] + data + content[at + length :]

    if name == "digital_0.bin":
        path = export(folder, 1)
        path.write_bytes(damaged(path.read_bytes()))
    else:
        members = FILES["dsl" if name == "header" else "sal 2"]
        path = pack(folder / "a", changed(members, name, damaged))
    with suppress(InputError):
        if source := open_source(path):
            times = [t for piece in source.read(range(len(source.names))) for t in piece.times]
            assert times == sorted(times) and times[0] == 0
