"""Any file gives a capture or one clear error, and the limits are kept."""

import gzip
import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lc758xx.parts import InputError
from lc758xx.sim.traffic.captures import capture, source
from lc758xx.sim.traffic.captures.capture import open_capture
from lc758xx.sim.traffic.captures.readers import archive as archive_reader
from lc758xx.sim.traffic.captures.readers.session import SessionSource
from lc758xx.sim.traffic.decoding.decoder import Decoder
from lc758xx.sim.traffic.diagnosis.diagnoser import Diagnoser
from tests.sim.traffic.captures.recordings import (
    PART,
    Wires,
    known_traffic,
    load,
    saleae,
    session,
    sigrok_csv,
    table,
    vcd,
)
from tests.sim.traffic.captures.test_voltages import SCOPES

WIRES = known_traffic()
HEADER = vcd(Wires()).split("#0")[0]
CSV = "Time [s],CE,CL,DI\n0,0,0,0\n0.1,0,1,0\n0.2,0,0,0\n"


def archive(*names):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as file:
        for name in names:
            file.writestr(name, "")
    return content.getvalue()


BAD = [
    ("", None, "the file is empty"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\r", None, "not a script, a VCD, a sigrok session or a CSV"),
    (gzip.compress(CSV.encode()), None, "compressed; unpack it"),
    (archive("meta.json", "digital-0.bin"), None, r"Saleae \.sal is damaged.* Export Raw Data"),
    (archive("header", "L-0/0"), None, r"no readable \[header\]"),
    (archive("[Content_Types].xml"), None, "save it as CSV"),
    (archive("capture.csv"), None, "not a sigrok session"),
    (archive("metadata"), None, r"no readable \[device 1\]"),
    (archive("metadata")[:-9], None, "damaged or cut short"),
    (HEADER[:70], None, r"no \$enddefinitions"),
    (HEADER.replace("$timescale 1 ns $end", ""), None, r"no \$timescale"),
    (HEADER.replace("1 ns", "1 week"), 1, "a number and a unit"),
    (HEADER.replace("wire 1 !", "wire"), 3, "expected a type, a width"),
    (HEADER + "#0 0!\n#5 1!\n#4 0!", 11, "time runs backwards"),
    (HEADER + "#0 0!\n#1.5 1!", 10, "'#1.5' is not a time"),
    (HEADER + "#0 1?", 9, r"no \$var declares the identifier '\?'"),
    (HEADER + "#0\n\n7!", 11, "neither a time nor a change"),
    (HEADER + f"#0\n#{7 * 3600 * 10**9}", 10, "limit of 6 hours"),
    (HEADER + "#0\n" + "0" * 3_000_000, 10, "limit of 1,000,000 characters"),
    (CSV + "0.3,0,2,0", 5, "expected 0 or 1 for channel 'CL', but found '2'"),
    (CSV + "0.3,0", 5, "but found nothing"),
    (CSV + "0.1,0,1,1", 5, "time runs backwards"),
    (CSV + "#DIV/0!,0,1,1", 5, "is not a time"),
    (CSV + "nan,0,1,1", 5, "is not a time"),
    (CSV + "21601,0,1,1", 5, "limit of 6 hours"),
    (CSV.replace("\n0,", "\n(0.1),"), 2, "is not a time"),
    (CSV.replace("0,0,0,0", "0,n/a,0,0"), 2, "for channel 'CE', but found 'n/a'"),
    (table(WIRES, "Time [s]", lambda ns: f"{ns / 1e9:.5f}"), 5, "too few digits"),
    ("CE,CL,DI\n0,0,0\n0,1,0\n", None, "neither times nor a sample rate"),
    ("; Samplerate: 1,000,000\nCE,CL,DI\n0,0,0\n", 1, "cannot use the sample rate"),
    ("name,type,start_time,data\nI2C,data,0.1,0x42\n", None, "an SPI decoder's table"),
    ("Time [s],MOSI\n0.1,0x42\n0.2,0x4280\n", 3, "8 bits to a word"),
    ("Time [s],MOSI\n0.2,0x42\n0.1,0x80\n", 3, "time runs backwards"),
    ("42 80\n42 48 00 A0\n42 49 O1 A0\n", 3, "'o1' is not a byte in hex"),
    ("#N/A,80\n42,48,00,A0\n42,49,01,A0\n", 1, "is not a byte in hex"),
    (bytes(7) + b"\x01\x49" + bytes(329), None, "dump VCD instead"),
    ("Time [s],A,B\n0.0,3.29,0.02\n0.1,3.3,0.01\n0.2,high?,0\n", 4, "a voltage for channel 'A'"),
    ("Time [s],A,B\n0.2,3.29,0.02\n0.1,3.3,0.01\n", 3, "time runs backwards at '0.1'"),
    ("Time[s], Data[Hex]\n0.0, 0\n0.1, 2\n0.2, G\n", 4, "a number in base 16, but found 'G'"),
]


@pytest.mark.parametrize(("content", "line", "reason"), BAD, ids=[case[2] for case in BAD])
def test_a_bad_file_is_refused_with_its_place(tmp_path, content, line, reason):
    with pytest.raises(InputError, match=reason) as caught:
        load(tmp_path, content)
    assert (caught.value.file.name, caught.value.line) == ("capture.dat", line)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"samplerate": None}, "no sample rate"),
        ({"samplerate": "0 Hz"}, "cannot use the sample rate"),
        ({"unitsize": 0}, "unitsize"),
        ({"capturefile": "analog-1"}, "no logic data"),
    ],
)
def test_a_bad_session_is_refused(tmp_path, changes, reason):
    with pytest.raises(InputError, match=reason):
        open_capture(session(tmp_path / "a.sr", WIRES, settings=changes), PART)


def test_a_session_with_a_chunk_lost_or_changed_is_refused(tmp_path):
    content = session(tmp_path / "a.sr", WIRES, compression=zipfile.ZIP_STORED).read_bytes()
    with pytest.raises(InputError, match="chunk 2 is missing"):
        load(tmp_path, content.replace(b"logic-1-2", b"other-1-2"))
    with pytest.raises(InputError, match="fails its checksum"):
        load(tmp_path, content.replace(b"\x08" * 9, b"\x09" * 9, 1))


def test_a_session_beyond_the_limits_is_refused_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(SessionSource, "read", None)
    wires = Wires()
    wires.wait(500 * 22_000)
    with pytest.raises(InputError, match="limit of 6 hours"):
        open_capture(session(tmp_path / "a.sr", wires, settings={"samplerate": "1 Hz"}), PART)
    monkeypatch.setattr(archive_reader, "MAX_BYTES", 21_999)
    with pytest.raises(InputError, match="unpack to more than the limit"):
        open_capture(session(tmp_path / "a.sr", wires), PART)


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with (path := tmp_path / "sparse.vcd").open("wb") as file:
        file.truncate(32 * 10**9 + 1)
    with pytest.raises(InputError, match="limit of 32 GB"):
        open_capture(path, PART)
    path.unlink()


def test_an_endless_transfer_is_refused_before_any_is_given_out(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK", 100)
    monkeypatch.setattr(capture, "_CHUNK", 5)
    monkeypatch.setattr(capture, "MAX_EDGES_IN_A_WINDOW", 80)
    assert load(tmp_path, vcd(WIRES))
    monkeypatch.setattr(capture, "MAX_EDGES_IN_A_WINDOW", 60)
    with pytest.raises(InputError, match=r"capture\.dat: CE stays high"):
        load(tmp_path, vcd(WIRES))


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    for path, reason in (tmp_path / "none", "No such file"), (tmp_path, "it is a folder"):
        with pytest.raises(InputError, match=reason):
            open_capture(path, PART)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@pytest.fixture(scope="module")
def samples(folder):
    wires = Wires(500)
    wires.write(0x42, b"\x80")
    wires.time -= 299_000
    texts = {
        "vcd": vcd(wires),
        "saleae": saleae(wires, {"D0": 1, "D1": 2, "D2": 4}),
        "dated": table(wires, "Time [s]", lambda ns: f"2024-03-04T10:11:12.{ns:09}+00:00"),
        "sigrok": sigrok_csv(wires, heading="Time", stamp=lambda n: 500 * (n + 1)),
        "scope": SCOPES["rigol"],
        "timed scope": SCOPES["tektronix"],
    }
    stored = session(folder / "a.sr", wires, compression=zipfile.ZIP_STORED).read_bytes()
    packed = session(folder / "a.sr", wires).read_bytes()
    return {name: text.encode() for name, text in texts.items()} | {"stored": stored, "sr": packed}


WORDS = [
    "\n",
    ",",
    ";",
    '"',
    "#",
    "$end",
    "$var",
    "b1",
    "x",
    "-",
    ".",
    "0",
    "e99",
    "e-99",
    "e9999999",
    "99999999999999999999",
    "²",
    "inf",
]
pieces = st.sampled_from(WORDS).map(str.encode) | st.binary(max_size=3)
edits = st.tuples(
    st.integers(0, 250) | st.integers(0, 2000), st.sampled_from([0, 1, 4, 9999]), pieces
)


SCOPE_SAMPLES = [pytest.param(name, marks=pytest.mark.slow) for name in ("scope", "timed scope")]


@pytest.mark.parametrize(
    "name", ["vcd", "saleae", "dated", "sigrok", "stored", "sr", *SCOPE_SAMPLES]
)
@settings(max_examples=100, deadline=None, derandomize=True)
@given(edits=st.lists(edits, min_size=1, max_size=3))
def test_any_damage_gives_ordered_edges_or_an_error_that_names_the_file(
    folder, samples, name, edits
):
    content = bytearray(samples[name])
    for at, length, piece in edits:
        at %= len(content) + 1
        content[at : at + length] = piece
    try:
        found = load(folder, bytes(content))
    except InputError as error:
        assert error.file and str(error).isprintable()
        return
    if found:  # Otherwise it is left to the reader of scripts.
        diagnoser, times = Diagnoser(Decoder(PART, has_do=found.has_do)), []
        for edges in found.chunks():
            diagnoser.feed(edges)
            times += edges.times.tolist()
        assert times == sorted(set(times)) and all(0 <= time <= found.duration for time in times)
        assert all(warning.message for warning in diagnoser.warnings)
