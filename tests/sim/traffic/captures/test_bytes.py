"""Sniffers' logs and decoders' tables, which hold bytes and no edges."""

import json

import pytest

from lc758xx.parts import get_part
from tests.cli.command import lc758xx
from tests.sim.traffic.captures.recordings import load, transfers

HI = [bytes.fromhex(f"42 {data}") for data in ("80", "42 00 A0", "49 01 A0", "00 20", "03 00 41")]
SEGMENTS = [bytes.fromhex(f"42 42 11 00 00 00 00 {dd}") for dd in ("00", "80", "40")]


def read(tmp_path, text, part="lc75818"):
    found = transfers(load(tmp_path, text, part=get_part(part)))
    return [bytes([t.address]) + t.data.to_bytes(t.bits // 8, "little") for t in found]


def mirrored(data):
    return bytes(int(f"{byte:08b}"[::-1], 2) for byte in data)


@pytest.mark.parametrize(
    "spell",
    [
        lambda data: data.hex(" "),
        lambda data: data.hex().upper(),
        lambda data: " ".join(f"{byte:X}" for byte in data),
        lambda data: "{" + ", ".join(f"0x{byte:02X}" for byte in data) + "},  // Sent.",
        lambda data: f"12:00:01.250 -> Addr: {data[0]:X} Data: {data[1:].hex(' ')}",
        lambda data: f"[ 12.50] {data[0]:X}: {data[1:].hex(':')}",
        lambda data: f"2024-05-06 12:30:01 {data.hex(' ')}",
        lambda data: f"1250 ms: {data.hex(' ')}",
        lambda data: data.hex(":"),
        lambda data: mirrored(data).hex(";"),
    ],
)
def test_each_line_of_a_log_is_a_write(tmp_path, spell):
    assert read(tmp_path, "\n".join(["Sniffer ready", *map(spell, HI)])) == HI


def table(writes, heading, row, *, pause=30):
    """A byte takes 10 us, and raising CE 5 us more."""
    rows, time = [heading], 1000
    for number, data in enumerate(writes):
        for at, byte in enumerate(data):
            rows.append(row(time / 1e6, number, byte, at))
            time += 10 + (5 if pause and not at else 0)
        time += pause
    return "\n".join(rows)


LOGIC_1 = "Time [s],Packet ID,MOSI,MISO"


def logic_2(time, number, byte, at):
    return (
        f'"SPI","enable",{time},0,,\n' * (not at)
        + f'"SPI, LCD","result",{time},8e-6,{byte:#04x},0x00'
    )


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        (LOGIC_1, lambda time, number, byte, at: f"{time},,0x{byte:02X},0xFF"),
        (LOGIC_1, lambda time, number, byte, at: f"{time},{number},{byte},0"),
        (LOGIC_1, lambda time, number, byte, at: f"{time},0,'{byte}' (0x{byte:02X}),"),
        (LOGIC_1, lambda time, number, byte, at: f"{time},,0b{f'{byte:08b}'[::-1]},"),
        ("Id,Time[ns],0:SPI: MOSI data", lambda time, _, byte, at: f"7,{time * 1e9},{byte:02X}"),
        ('name,type,start_time,duration,"mosi","miso"', logic_2),
    ],
)
def test_a_table_is_divided_into_transfers(tmp_path, heading, row):
    assert read(tmp_path, table(HI, heading, row)) == HI


def test_a_segment_driver_s_transfers_need_no_pause(tmp_path):
    text = table(SEGMENTS, LOGIC_1, lambda time, _, byte, at: f"{time},,{byte:#x},", pause=0)
    assert read(tmp_path, text, "lc75853") == SEGMENTS


def test_a_decoder_that_ce_enabled_leaves_the_addresses_out(tmp_path):
    text = table([data[1:] for data in HI], "name,type,start_time,duration,mosi,miso", logic_2)
    assert read(tmp_path, text) == HI
    assert "the LC75818's are assumed" in " ".join(load(tmp_path, text).notes)


def test_miso_gives_the_keys_and_made_up_timing_gets_no_warning(tmp_path):
    writes = [*HI, b"\x42\x3f\x90", b"\x43" + bytes(4)]

    def row(time, number, byte, at):
        return f"{time},{number},{byte:#x},{0xFF if number < 6 else 0x40 * (at == 1):#x}"

    (file := tmp_path / "table.csv").write_text(table(writes, LOGIC_1, row, pause=1))
    status, out, _ = lc758xx("decode", "--part", "lc75818", file, "--strict", "--json")
    assert (status, json.loads(out)[-1]["keys"]) == (0, [7])


def test_a_log_lights_the_glass_as_the_same_script_does(tmp_path, engine):
    def picture(prefix):
        (file := tmp_path / "hi.txt").write_text("".join(f"{prefix}{d.hex(' ')}\n" for d in HI))
        done = lc758xx("run", "--part", "lc75818", file, "--engine", engine, "--strict", "--json")
        assert done.status == 0
        return json.loads(done.out)["shots"][-1]["pixels"]

    assert picture("") == picture("write ") and "1" in "".join(picture(""))
