import json
import os
import subprocess
import sys
from contextlib import suppress
from itertools import pairwise

import pytest
from PIL import Image
from typer.testing import CliRunner

from lc758xx.cli.main import create_app
from lc758xx.fonts import default_font
from lc758xx.parts import PART_NAMES, InputError
from tests.support import ROOT

COMMAND = sys.executable, "-c", "from lc758xx.cli.main import main; main()", "demo"
SEGMENT_DRIVERS = "lc75806", "lc75886", "lc75853", "lc75854"


def demo(*arguments):
    command = ["demo", *map(str, arguments)]
    return CliRunner().invoke(create_app(("demo",)), command, catch_exceptions=False).stdout


def played(part, engine="model"):
    return json.loads(demo("--part", part, "--engine", engine, "--json"))


def text(pixels, pitch=5):
    """Read the characters back through the font."""
    letters = {tuple(default_font().rows(code)[:7]): chr(code) for code in range(0x20, 0x7F)}
    starts = range(0, len(pixels[0]) - pitch + 1, pitch)
    return "".join(letters[tuple(row[at : at + 5] for row in pixels[1:])] for at in starts)


def test_the_default_is_the_lc75818s_sample_program_on_the_gateware():
    run = json.loads(demo("--json"))
    assert (run["part"], run["warnings"]) == ("lc75818", [])
    assert run["engine"] in ("compiled", "amaranth")
    assert [text(shot["pixels"]).rstrip() for shot in run["shots"][:-1]] == [
        "",
        "",
        " SANYO LSI LC758",
        "SANYO LSI LC7581",
        "ANYO LSI LC75818",
        "NYO LSI LC75818",
        "YO LSI LC75818",
        "O LSI LC75818",
        " LSI LC75818",
        "",
        " LSI LC75818",
        " SANYO LSI LC758",
    ]


@pytest.mark.parametrize("part", PART_NAMES)
def test_the_gateware_plays_each_demo_as_the_model_does_with_no_warning(part, engine):
    run = played(part, engine)
    pictures = [shot["pixels"] for shot in run["shots"]]
    assert run["warnings"] == []
    assert len(set(map(tuple, pictures))) >= 3
    assert pictures == [shot["pixels"] for shot in played(part)["shots"]]


def test_the_lc75810_scrolls_dot_by_dot():
    pictures = [shot["pixels"] for shot in played("lc75810")["shots"]]
    assert text(pictures[0], pitch=6) == "SANYO LC75810"
    for before, after in pairwise(pictures[:4]):
        assert [row[:77] for row in after] == [row[1:78] for row in before]
    assert pictures[-1] == pictures[0]


@pytest.mark.parametrize("part", SEGMENT_DRIVERS)
def test_a_segment_driver_spells_its_name_and_reads_a_key(part, tmp_path):
    lines = demo("--part", part, "--engine", "model", "--png", tmp_path / "a.png").splitlines()
    assert [line[2:27] for line in lines[2:6]] == [
        "▄        ▄▄▄▄▄▄▄  ▄▄▄▄▄▄▄",
        "█        █              █",
        "█        █              █",
        "█▄▄▄▄▄▄  █▄▄▄▄▄▄        █",
    ]
    assert any(line.endswith("key read: KD30") for line in lines)
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.size == (1028, 262)  # The 14-segment drawing in its bezel.


def test_a_part_file_gets_a_demo_too():
    run = played(ROOT / "examples/parts/tiny.toml")
    assert run["warnings"] == []
    assert run["shots"][0]["pixels"] != run["shots"][1]["pixels"]


def test_an_unwritable_output_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        demo("--engine", "model", "--gif", tmp_path / "nowhere" / "a.gif")


def test_piped_output_is_plain_in_any_encoding():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    command = [*COMMAND, "--engine", "model"]
    output = subprocess.run(command, capture_output=True, env=environment, check=True).stdout
    assert b"Step 23: display on" in output and b"####" in output
    assert b"\x1b" not in output


@pytest.mark.slow
def test_a_terminal_gets_the_scrolling_as_an_animation():
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm-256color", "PYTHONIOENCODING": "utf-8"}
    command = [*COMMAND, "--part", "lc75810", "--engine", "model"]
    output = b""
    with subprocess.Popen(command, stdout=theirs, env=environment) as process:
        os.close(theirs)
        with suppress(OSError):  # How Linux ends a terminal's output.
            while chunk := os.read(ours, 65536):
                output += chunk
    os.close(ours)
    animation = output.decode().partition("in real time")[2]
    assert process.returncode == 0
    assert len(set(animation.split("╭"))) > 114
