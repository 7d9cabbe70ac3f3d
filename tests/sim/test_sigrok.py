"""The exported decoder in sigrok-cli, against `decode` and a real recording."""

import ast
import csv
import os
import re
import subprocess

import pytest

from lc758xx.parts import PART_NAMES, InputError, get_part
from lc758xx.sim import Bench
from lc758xx.sim.bench.run import Run
from lc758xx.sim.sigrok.export import write_decoder
from lc758xx.sim.traffic.demos import demo_steps
from tests.cli.command import lc758xx
from tests.support import ROOT, require

LINE = re.compile(r"ccb-1: (.*) \[(\w\w)H, (\d+) bits: ?(.*)\]")


@pytest.fixture(scope="module")
def decoder(tmp_path_factory):
    return write_decoder(tmp_path_factory.mktemp("decoders"))


def sigrok(decoder, part, *source):
    """The meaning, address, length and bytes of each transfer."""
    options = "-P", f"ccb:ce=CE:cl=CL:di=DI:do=DO:part={part}", "-A", "ccb=transfer"
    done = subprocess.run(
        [require("sigrok-cli"), "-i", *source, *options],
        env=os.environ | {"SIGROKDECODE_DIR": str(decoder.parent), "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert (done.returncode, done.stderr) == (0, "")
    return [LINE.fullmatch(line).groups() for line in done.stdout.splitlines()]


class Samples:
    """The bus as one byte for each edge. DO is as it was just before."""

    needs_every_frame = False

    def __init__(self):
        self.data, self._do = bytearray(1), 1

    def observe(self, edges, changes, until):
        events = [(time, 0, state) for time, state in zip(*edges, strict=True)]
        for _, is_do, value in sorted(
            events + [(c.time, 1, not c.outputs.do_low) for c in changes]
        ):
            if is_do:
                self._do = value
            else:
                self.data.append(value & 7 | self._do << 3)


@pytest.mark.slow
@pytest.mark.parametrize("part", PART_NAMES)
def test_it_agrees_with_decode_on_the_demo(part, decoder, tmp_path):
    run, samples = Run(Bench(part), "model"), Samples()
    run.bench.watch(samples)
    run.play(demo_steps(get_part(part), paced=False))
    (tmp_path / "bus").write_bytes(samples.data + bytes(2))
    channels = "-I", "binary:numchannels=4", "-C", "0=CE,1=CL,2=DI,3=DO"
    found = sigrok(decoder, part, tmp_path / "bus", *channels)
    expected = run.finish().transfers
    assert len(found) == len(expected) > 0
    for (meaning, *raw), decoded in zip(found, expected, strict=True):
        entry = decoded.to_json()
        assert raw == [f"{entry['address']:02X}", str(entry["bits"]), entry["data"]]
        assert meaning.partition(":")[0] == entry["meaning"].partition(":")[0]
        if decoded.read:
            assert meaning == entry["meaning"]
        elif values := getattr(decoded.outcome.action, "values", None):
            values = {re.sub(r"\W", "", name): value for name, value in values.items()}
            fields = re.findall(r"(\w+)=([0-9A-F]+)", meaning)
            assert fields and all(values[name] == int(value, 16) for name, value in fields)
        else:
            assert lit_bits(meaning) == lit_bits(entry["meaning"])
            assert set(re.findall(r"\w+=\d", meaning)) == set(
                re.findall(r"\w+=\d", entry["meaning"])
            )


def lit_bits(meaning):
    lit = " ".join(re.findall(r"[:,] ((?:D\d+[- ])+)on", meaning))
    spans = re.findall(r"D(\d+)(?:-D(\d+))?", lit)
    return {n for first, last in spans for n in range(int(first), int(last or first) + 1)}


@pytest.mark.slow
def test_the_car_radio(decoder, captures):
    found = sigrok(decoder, "lc75853", captures / "lc75853-car-radio.sr")
    with (captures / "lc75853-car-radio.transfers.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    assert len(found) == 920 and [list(each[1:]) for each in found] == [row[4:7] for row in rows]
    reads = [(each[0], row[7]) for each, row in zip(found, rows, strict=True) if row[4] == "43"]
    assert any("KD" in meaning for meaning, _ in reads)
    for meaning, do in reads:  # CL rests high, so KD1 is bit 0.
        bits = int.from_bytes(bytes.fromhex(do), "little")
        assert re.findall(r"KD(\d+)", meaning) == [str(n + 1) for n in range(30) if bits >> n & 1]


def test_it_is_python_3_4_and_stands_alone(decoder):
    for path in decoder.glob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 4))
        for node in ast.walk(tree):
            # `feature_version` lets these through.
            assert not isinstance(node, ast.JoinedStr)
            assert not any(isinstance(item, ast.Starred) for item in getattr(node, "elts", ()))
            assert not isinstance(node, ast.Dict) or None not in node.keys
            if isinstance(node, ast.ImportFrom) and not node.level:
                assert node.module in ("collections", "itertools")


def test_the_command_adds_a_part_file_and_spares_another_decoder(tmp_path):
    part = ROOT / "examples" / "parts" / "tiny.toml"
    for _ in range(2):
        assert lc758xx("export", "--sigrok", tmp_path / "new", "--part", part).status == 0
    tables = tmp_path / "new" / "ccb" / "lc758xx_tables.py"
    assert "DEFAULT_PART = 'tiny'" in tables.read_text(encoding="utf-8")
    tables.unlink()
    with pytest.raises(InputError, match="another decoder"):
        write_decoder(tmp_path / "new")
