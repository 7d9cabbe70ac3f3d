"""`lc758xx panel`, on traffic for an invented glass."""

import json
import random
import tomllib

import pytest

from lc758xx.sim.instructions import segment_transfers
from tests.cli.command import lc758xx

CODES = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x27, 0x7F, 0x67]
#: Digit k has its strokes a to g, and then its point, on D(8k + 1) on.
WIRING = [{name: 8 * k + n for n, name in enumerate("abcdefg", 1)} for k in range(3)]
WIRING[1]["dp"] = 16


def recording(folder, texts):
    """Each text is shown for a second, with a legend on D100 that is always lit."""
    lines = []
    for text in texts:
        figures = text.replace(".", "").rjust(3)
        data = [0 if each == " " else CODES[int(each)] for each in figures]
        data[1] |= 0x80 * ("." in text)
        lit = [8 * k + n + 1 for k, code in enumerate(data) for n in range(8) if code >> n & 1]
        (transfer,) = segment_transfers("lc75823", lit=[*lit, 100])
        lines += [f"write 41 {transfer.hex(' ')}", "wait 1s"]
    (folder / "a.ccb").write_text("\n".join(lines))
    return folder / "a.ccb"


def learn(path, texts, *options):
    seen = [f"--seen={text}@{n}.5s" for n, text in enumerate(texts)]
    output = path.with_name("glass.toml")
    return lc758xx(
        "panel", path, "--part=lc75823", "--digits=7", *seen, "-o", output, *options
    ), output


def test_it_learns_a_glass_and_names_the_wrong_reading(tmp_path):
    chance = random.Random(1)
    texts = [chance.choice([f"{n}", f"{n / 10:.1f}"]) for n in chance.sample(range(10, 1000), 40)]
    path = recording(tmp_path, texts)
    (status, out, _), output = learn(path, [*texts[:7], "888", *texts[8:]])
    assert status == 0 and "found 22 of 22" in out and "D100" in out
    assert "wrong reading: '888@7.5s'" in out
    assert tomllib.loads(output.read_text())["digit"] == [{"segments": each} for each in WIRING]
    run = lc758xx(
        "run", path, "--part=lc75823", "--engine=model", "--panel", output, "--changes", "--json"
    )
    assert [change["text"].strip() for change in json.loads(run.out)["changes"][1:]] == texts


def test_a_few_readings_leave_strokes_undecided_and_the_file_never_misreads(tmp_path):
    texts = ["87.9", "10.3", "456", "221", "700", "935"]
    path = recording(tmp_path, texts)
    (status, out, _), output = learn(path, texts[:4])
    assert status == 0 and "undecided" in out and "to settle the rest" in out
    run = lc758xx(
        "run",
        path,
        "--part=lc75823",
        "--engine=model",
        "--panel",
        output,
        "--json",
        *(f"--show={n}.5s" for n in range(6)),
        "--png",
        tmp_path / "a.png",
    )
    for shot, text in zip(json.loads(run.out)["shots"], texts, strict=False):
        read = zip(shot["text"].replace(".", ""), text.replace(".", ""), strict=True)
        assert all(got in (wanted, "\ufffd") for got, wanted in read)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--digits=9"], "expected 7, 14 or 16"),
        (["--seen=87.9"], "a text and a time"),
        (["--seen=MIX@1s"], "'M' in 'MIX' has no known shape on 7 segments"),
        (["--seen=1@-1s"], "before the start"),
        (["--seen=@1s"], None),
        (["--part=lc75818"], "for segment drivers"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, options, reason):
    path = recording(tmp_path, ["1"])
    (status, _, err), output = learn(path, [] if reason is None else ["1"], *options)
    assert status == 2 and (reason or "no reading has any text") in err and not output.exists()


def test_the_car_radios_three_texts_claim_nothing_false(captures, tmp_path):
    seen = "--seen=   87.9@5s", "--seen=BAS 0 @7s", "--seen=BAS 1 @9s"
    output = tmp_path / "radio.toml"
    status, _, err = lc758xx(
        "panel", captures / "lc75853-car-radio.sr", "--digits=7", *seen, "-o", output
    )
    assert status == 0 and "identified as the LC75853" in err
    fifth = tomllib.loads(output.read_text())["digit"][4]
    # From the photograph of the glass.
    for stroke, bit in {"a": 39, "b": 42, "c": 40, "d": 43, "e": 46, "f": 45, "dp": 37}.items():
        assert fifth["segments"].get(stroke) == bit or bit in fifth["undecided"][stroke]
