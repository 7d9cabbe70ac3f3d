import json
import re
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lc758xx.parts import InputError, get_part
from lc758xx.parts.catalogue import SHIPPED_FILES
from tests.support import ROOT

TEXTS = {name: path.read_text() for name, path in SHIPPED_FILES.items()}
TEXT = TEXTS["lc75886"]


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("parts") / "mine.toml"

    def load(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return get_part(path)

    return load


def facts(part):
    prose = ("summary", "notice", "package", "_positions")
    return {key: value for key, value in vars(part).items() if key not in prose}


def test_a_layout_is_spelled_out_in_wire_order():
    first = get_part("lc75853").transfers[0]
    control = ("S0", "S1", "K0", "K1", "P0", "P1", "SC", "DR")
    assert first.bits == (*(f"D{n}" for n in range(1, 43)), *"0000", *control, "DD", "DD")


def test_the_first_column_of_a_row_is_bit_0_of_its_code():
    ticks = get_part("lc75886").frame_ticks
    assert (ticks.values[0b011], ticks.values[0b100]) == (768, 288)
    assert ticks.reserved == {0b001, 0b101, 0b110}


def test_a_run_may_count_down(load):
    part = load(TEXT.replace('"D113-D168"', '"D168-D113"'))
    assert part.transfers[2].bits[:2] == ("D168", "D167")


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: f"# Rückseite\n{text}".encode("cp1252"),
        lambda text: text.replace(" = ", "\t=\t").replace("\n", " \n\n"),
        lambda text: text.replace(" ", "\N{NO-BREAK SPACE}"),
        str.upper,
        str.lower,
    ],
    ids=["notepad", "utf-16", "code page", "tabs", "pasted", "upper case", "lower case"],
)
def test_a_file_saved_another_way_gives_the_same_part(load, save):
    assert facts(load(save(TEXT))) == facts(get_part("lc75886"))


MISTAKES = [
    ("format = 2", "format = 3\nnovelty = 1", "format: the file has format 3.*upgrade"),
    ("format = 2", "", "format: missing"),
    ("format = 2", "format = true", "format: expected a whole number"),
    ("format = 2", "format = 2\nFORMAT = 1", "FORMAT: given twice"),
    ("summary =", "sumary =", "sumary: unknown key"),
    ("224 segments", r"\u001b[2J", "summary: expected one line"),
    ('"lc75886"', '"module"', "name: module is a Verilog keyword"),
    ('"lc75886"', '"../chip"', "name: expected a letter"),
    ("38_000", "38", "oscillator_hz: expected a whole number from 10000"),
    ('"43H"', '"42H"', "bus.read_address: 42H is also bus.write_address"),
    ('"43H"', "67", 'bus.read_address: expected an address in quotes, such as "42H"'),
    ("bits = 72", "bits = 71", r"transfer\[1\].bits: 69 bits and 3 of DD make 72, but .* is 71"),
    ("bits = 72", "bits = 4096", "bus.transfer_bits: expected a whole number from 8 to 1024"),
    ('"11000111"', '"00110111"', "bus.three_line.stop: the same as the start"),
    ("period_ticks = 288", "period_ticks = 290", "key_scan.period_ticks: .*multiple of 6"),
    ("= 615", "= 576", "key_scan.request_ticks: .*more than two scan periods"),
    ('"0*10"', '"0*11"', r"transfer\[2\].bits: 70 bits and 3 of DD make 73, but .* is 72"),
    ('"0*10"', '"0*9", "DD"', r"transfer\[2\].bits\[3\]: leave DD out"),
    ('"0*10"', '"0*9", "FC0"', r"transfer\[2\].bits: sent twice: FC0"),
    ('"0*10"', '"0*9", "BU"', r"transfer\[2\].bits: no table under \[control\] gives BU"),
    ('"D113-D168"', '"D112-D167"', "transfer: at 1/4 duty, sent twice: D112; never sent: D168"),
    ('"D115-D171", "0*12"', '"D115-D172", "0*11"', "transfer: at 1/3 duty, outside D1-D171.*D172"),
    ('"0*9", "FC0"', '"0*10"', "transfer: at 1/3 duty, never sent: FC0"),
    ('"D113-D168"', '"D113-S168"', r"transfer\[3\].bits\[1\]: the two ends"),
    ('"D113-D168"', '"D1-D9999"', r"transfer\[3\].bits\[1\]: .*longer than the limit"),
    ('dd = "001"', 'dd = "000"', r"transfer\[2\].dd: an earlier transfer has DD 000"),
    ('dd = "001"', 'dd = "01"', r"transfer\[2\].dd: 2 bits, but the first DD has 3"),
    ('"S5-S53"', '"S6-S53"', "pins.outputs: S5 is missing"),
    ('"S5-S53"', '"S4-S53"', "pins.outputs: S4 is listed twice"),
    ('"S5-S53"', '"S5-S530"', "pins.outputs: .*more than the limit"),
    ('"COM4/S54"', '"S54"', "pins.outputs: 1/4 duty needs COM1 to COM4"),
    ('"COM1-COM3"', '"COM1-COM2", "COM3/S58"', "pins.outputs: S58/COM3 is a COM at every duty"),
    ('"KS3-KS6"', '"KS3-KS5"', "pins.outputs: the key scan needs KS1 to KS6"),
    ('"KS3-KS6"', '"KS3-KS5", "KS6/P6"', r"pins.outputs\[7\]: KS6/P6: a shared pin is"),
    ('"KS3-KS6"', '"KS3-KS5", "KS6/S58"', "control: KS pins become segments from KS1 up"),
    ('"P5/S57",', '"P5", "S57",', 'control.clock_pin.11: expected "low" or "high" or "clock"'),
    ("[79, 80]", "[79, 81]", "pins.numbers.s1-s2: 2 names do not fit pins 79 to 81"),
    ("CE = 76", "CE = 77", "pins.numbers.CL: pin 77 is used twice"),
    ("CE = 76", "S57 = 76", "pins.numbers.S57: S57/P5 has a number already"),
    ("CE = 76", "INH = 76", "pins.numbers.INH: there is no pin INH"),
    ("1X = 2", "1X = 3", "control.scan_segments.1X: expected a whole number from 0 to 2"),
    ("1X = 2", "XX = 2", "control.scan_segments.XX: an earlier row covers 00"),
    ("1X = 2", "1 = 2", "control.scan_segments.1: unknown key; a row has .* K0 K1"),
    ("1X = 2", "10 = 2", "control.scan_segments: no row for 11"),
    ("100 = 4", "100 = 5", "control.ports.100: expected a whole number from 0 to 4"),
    ('["SC"]', '["D1"]', "control.segments.bits: D1 cannot be the name of a control bit"),
    ('high = "KS6"', 'high = "KS7"', "control.sleep.01.high: expected"),
    ("010 = 192", "010 = 200", "control.frame_ticks.010: 200 ticks do not divide .* 1/3 duty"),
    ("010 = 192", "010 = 48", "control.frame_ticks.010: expected a whole number from 64"),
]


@pytest.mark.parametrize(("old", "new", "message"), MISTAKES, ids=[m[2][:44] for m in MISTAKES])
def test_a_mistake_is_refused_by_file_and_field(load, old, new, message):
    with pytest.raises(InputError, match=rf"(?i)mine\.toml(:\d+)?: {message}"):
        load(TEXT.replace(old, new, 1))


MISTAKES_IN_FORMAT_2 = {
    "lc75823": [
        ("format = 2", "format = 1", "other_names: this key needs format = 2"),
        ('"PT6523"', '"PT 6523!"', r"other_names\[2\]: expected a marking"),
        ("reset = false", 'reset = "no"', "power_on_reset: expected true or false"),
        ("[4.5, 6.0]", "[6.0, 4.5]", "ranges.vdd: the minimum, 6.0, is above the maximum"),
        ("[4.5, 6.0]", "5", "ranges.vdd: expected the minimum and the maximum"),
        ("[4.5, 6.0]", "[4.5, nan]", r"ranges.vdd\[2\]: expected a number from 1 to 30"),
        ("19_000", "39_000", "ranges.oscillator_hz: the typical rate, 38000, is outside"),
        ("_bits = 4 ", "_bits = 161 ", "bus.shortest_transfer_bits: .* from 1 to 160"),
        ('"descending"', '"up"', 'pins.common_order: expected "ascending" or "descending"'),
        ('"INH"', '"CE"', 'pins.reset: expected "RES" or "INH"'),
        ('"INH"', '"RES"', "packages.LC75823E.INH: there is no pin INH"),
        ('"INH"', '"INH"\nnumbers.CE = 1', "pins.numbers: .* not in both"),
        ('"INH"', '"INH"\nunused_bits = ["D156"]', "transfer: .* in pins.unused_bits: D156"),
        ('"INH"', '"INH"\nunused_bits = ["SC"]', "pins.unused_bits: expected display bits"),
        ('package = "LC75823E"', 'package = "DIP"', 'package: expected "lc75823e" or "lc75823w"'),
        ('W = "LC75823E"', 'W = "DIP"', 'packages.LC75823W: expected "lc75823e"'),
        ('"X"]', '"X*2"]', r"transfer\[1\].bits: 161 bits, but bus.transfer_bits is 160"),
        ('"X"]', '"X"]\noptional = true', r"transfer\[1\].optional: .* one compulsory"),
        ("ticks = 384", "ticks = 384\nduty = 3", "control.duty: leave this out"),
        ('"saving"', '"sleep"', 'control.power_saving.1: expected "normal" or "saving"'),
    ],
    "lc75824": [
        ('dd = "01"', "", r"transfer\[2\].dd: missing"),
        ('"D53-D104", "0*10"', '"D53-D104", "0*9", "DT"', r"transfer\[2\].bits: no table"),
    ],
    "lc75847": [
        ("\n1 = 3", "\n1 = 2", "control.duty.1: no transfer has duty 2"),
        ("\n1 = 3", "\n1 = 4", "control.duty: no row chooses 1/3 duty"),
        ('"DT", "FC"', '"FC", "DT"', r"transfer\[5\].bits: the control bits must stand where"),
        ('dd = "10"', 'dd = "01"', r"transfer\[3\].dd: an earlier transfer has DD 01"),
    ],
    "lc75886": [
        ('"FC2"]', '"FC2"]\noptional = true', r"transfer\[2\].optional: no compulsory .* FC0"),
        ("bits = 72", "bits = 72\nshortest_transfer_bits = 8", "bus.shortest.*: .* 3-line bus"),
    ],
}


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        pytest.param(name, *mistake, id=mistake[2][:44])
        for name, mistakes in MISTAKES_IN_FORMAT_2.items()
        for mistake in mistakes
    ],
)
def test_a_mistake_in_what_format_2_added_is_refused(load, name, old, new, message):
    with pytest.raises(InputError, match=rf"(?i)mine\.toml(:\d+)?: {message}"):
        load(TEXTS[name].replace(old, new, 1))


def test_x_is_still_a_control_bits_name_in_format_1(load):
    text = (ROOT / "examples" / "parts" / "tiny.toml").read_text()
    part = load(re.sub("format = .", "format = 1", text).replace('"SC"', '"X"'))
    assert part.blank.bits == ("X",)
    assert "X" in part.transfers[0].bits


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 1\nname = lc75886\n", "toml:2: not valid TOML"),
        ("a = " + "[" * 20_000, "nested too deeply"),
        ("a." * 20_000 + "a = 1", "too many dots"),
        ("format = " + "9" * 5000, "not valid TOML"),
        ("format = 0x" + "F" * 5000, "a huge number"),
        ("#" * 60_000, "longer than the limit"),
    ],
    ids=["syntax", "deep", "dotted", "decimal", "hex", "long"],
)
def test_text_that_is_no_part_file_is_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_toml(k)} = {as_toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def places(node):
    """Every (container, key) of a document."""
    if isinstance(node, dict | list):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            yield node, key
            yield from places(node[key])


WORDS = sorted({word for text in TEXTS.values() for word in re.findall(r'"([^"]{1,16})"', text)})
SCALARS = st.sampled_from(WORDS) | st.integers(-1, 9) | st.integers() | st.text(max_size=6)
VALUES = st.recursive(
    SCALARS | st.booleans() | st.floats(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner),
    max_leaves=4,
)


def assert_sound_or_refused(load, content):
    try:
        part = load(content)
    except InputError as error:
        assert error.file and str(error).isprintable()
        return
    assert {len(layout.bits) for layout in part.transfers} == {part.register_bits}
    for duty in part.duties:
        sent = [bit for layout in part.transfers if layout.duty == duty for bit in layout.bits]
        shown = {
            part.display_bit(duty=duty, segment=segment + 1, common=common + 1)
            for segment in range(part.segment_count)
            for common in range(duty)
        }
        assert sorted(bit for bit in sent if re.fullmatch(r"D\d+", bit)) == sorted(
            f"D{n}" for n in shown if n
        )


@settings(max_examples=200, deadline=None)
@given(st.sampled_from(list(TEXTS)), st.data())
def test_any_change_of_a_field_gives_a_sound_part_or_an_input_error(load, name, data):
    document = tomllib.loads(TEXTS[name])
    for _ in range(data.draw(st.integers(1, 2))):
        choices = list(places(document))
        node, key = choices[data.draw(st.integers(0, len(choices) - 1))]
        if data.draw(st.booleans()):
            node[key] = data.draw(VALUES)
        else:
            del node[key]
    assert_sound_or_refused(load, "".join(f"{k} = {as_toml(v)}\n" for k, v in document.items()))


@settings(max_examples=200, deadline=None)
@given(st.sampled_from(list(TEXTS)), st.data())
def test_any_change_of_bytes_gives_a_sound_part_or_an_input_error(load, name, data):
    content = bytearray(TEXTS[name].encode())
    start = data.draw(st.integers(0, len(content)))
    typed = st.text('0123456789XDSP-/*"', max_size=3).map(str.encode)
    content[start : start + data.draw(st.integers(0, 3))] = data.draw(typed | st.binary(max_size=3))
    assert_sound_or_refused(load, bytes(content))
