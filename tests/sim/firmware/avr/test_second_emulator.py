"""The same binaries on avr8js, which shares no code with simavr. NODE_PATH must lead to it."""

import json
import re
import subprocess
from itertools import groupby, pairwise
from pathlib import Path

import pytest

from lc758xx.sim.firmware.avr.chips import MCUS
from lc758xx.sim.firmware.avr.image import read_image
from tests.sim.firmware.avr.rig import PROGRAMS, Emulation
from tests.support import ROOT, require

pytestmark = pytest.mark.sweep

EXAMPLES, OTHERS = ROOT / "examples" / "firmware", PROGRAMS.parents[1] / "programs"
CYCLE_NS = 62.5


def on_avr8js(run, pins):
    node = require("node")
    if subprocess.run([node, "-e", "require('avr8js')"], capture_output=True).returncode:
        pytest.skip("avr8js is not installed")
    wiring = [MCUS["atmega328p"].pin(item[3:]) for item in pins.split(",")[:4] if item[2] == "="]
    job = {
        "flash": list(read_image(run.program.path).flash),
        "wiring": wiring,
        "cycles": run.edges[-1][0] / CYCLE_NS + 1,
        "do": [(time / CYCLE_NS, level) for time, level in [(0, True), *run.do] if wiring[3:]],
    }
    command = [node, Path(__file__).with_name("avr8js.js")]
    return json.loads(subprocess.check_output(command, input=json.dumps(job), text=True))


@pytest.mark.parametrize(
    ("source", "pins", "options"),
    [
        (EXAMPLES / "keypad" / "keypad.ino", "ce=3,cl=4,di=5,do=2", {"presses": ["7@9ms+20ms"]}),
        (OTHERS / "mistakes" / "key-read-one-bit-early.ino", "ce=3,cl=4,di=5,do=2", {}),
        (OTHERS / "mistakes" / "read-address-reversed.ino", "ce=3,cl=4,di=5,do=2", {}),
        (OTHERS / "mistakes" / "floating-reset.ino", "ce=3,cl=4,di=5,do=2", {"part": "lc75886"}),
        (
            PROGRAMS / "keys.c",
            "ce=8,cl=9,di=11,do=12",
            {"flags": ["-DDO_PORT=PINB", "-DDO=4"], "presses": ["9@8ms+20ms"]},
        ),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_bit_banged_edges_come_in_the_same_cycles(source, pins, options, tmp_path):
    if source.suffix == ".ino":  # The two differ in when the UART's buffer is free again.
        text = re.sub(r"Serial\.print.*;", ";", source.read_text())
        (source := tmp_path / source.name).write_text(text)
    run = Emulation(tmp_path, source, pins, **options)
    changes = pairwise([(0, 0), *run.edges])
    ours = [
        [round(time / CYCLE_NS), new & 7] for (_, old), (time, new) in changes if (old ^ new) & 7
    ]
    assert len(ours) > 100 and ours == on_avr8js(run, pins)["edges"]


def test_the_spi_port_sends_the_same_transfers(tmp_path):
    pins = "ce=9,cl=13,di=11,res=8"
    run = Emulation(tmp_path, EXAMPLES / "ticker", pins, part="lc75810")
    sent = on_avr8js(run, pins)["bytes"]
    assert {order for _, order, _ in sent} == {"lsbFirst"}
    theirs = [bytes(item[2] for item in group) for _, group in groupby(sent, lambda item: item[0])]
    ours = [
        data
        for each in (decoded.transfer for decoded in run.record.transfers)
        for data in (bytes([each.address]), each.data.to_bytes(each.bits // 8, "little"))
    ]
    assert len(ours) > 40 and ours == theirs
