"""The cocotb example, and copies of it with a fault."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT, require

pytestmark = pytest.mark.slow


def simulate(folder, simulator, *changes):
    require({"icarus": "iverilog"}.get(simulator, simulator))
    texts = {path.name: path.read_text() for path in (ROOT / "examples" / "hdl").glob("*.*")}
    for old, new in changes:
        assert sum(old in text for text in texts.values()) == 1
        texts = {name: text.replace(old, new) for name, text in texts.items()}
    for name, text in texts.items():
        (folder / name).write_text(text)
    # Under pytest, cocotb's runner names its files differently.
    environment = {k: v for k, v in os.environ.items() if k != "PYTEST_CURRENT_TEST"}
    command = [sys.executable, "check_master.py", simulator]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
def test_the_example_passes(simulator, tmp_path):
    status, printed = simulate(tmp_path, simulator)
    assert status == 0 and "PASS=1 FAIL=0" in printed, printed


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("CLOCK_NS = 4000", "CLOCK_NS = 100", "bus-timing at"),
        ("<= bits[sent];", "<= bits[sent ^ 7];", "unknown-opcode at"),
        ("lcd_di <= bits[sent];", "", "di-do-swapped at"),
        ("<= bits[sent];", "<= 1'bz;", "DI is z at an edge"),
        ("      lcd_ce <= 1;", "      lcd_ce <= 1'bx;", "CE is x at an edge"),
        ('prefix="lcd_"', 'prefix="lcd_", do="miso"', "the design has no miso"),
    ],
)
def test_a_faulty_master_fails(old, new, words, tmp_path):
    status, printed = simulate(tmp_path, "icarus", (old, new))
    assert status == 1 and words in printed and "FAIL=1" in printed, printed
