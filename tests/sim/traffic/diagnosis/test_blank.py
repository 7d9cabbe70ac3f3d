import re

import pytest

from lc758xx.parts import PART_NAMES, get_part
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.bench.playback import play_script
from lc758xx.sim.bench.run import Run
from lc758xx.sim.traffic.demos import demo_steps
from lc758xx.sim.traffic.diagnosis.log import Problem
from lc758xx.sim.traffic.script import Write, parse_script
from tests.sim.traffic.diagnosis.drivers import DD, LC75810, SEGMENTS, SET_UP, scripted
from tests.support import ROOT

#: The LC75823's one transfer, with every segment on and this last byte: bits 156 to 159 are
#: DR, SC, BU and one that does not matter.
LC75823 = "write 41" + " FF" * 19 + " {}\n"


def blank(part, text):
    bench = Bench(part)
    play_script(bench, parse_script(text, bench.part))
    return bench.shot().blank


@pytest.mark.parametrize(
    ("part", "text", "code", "words"),
    [
        ("lc75818", "read 43", "no-write", "no write"),
        ("lc75818", "pin ce 1\npin ce 0", "no-write", "no write"),
        ("lc75818", LC75810, "other-address", "42H.*4EH"),
        ("lc75818", "write 42 03 00 41", "no-setup", "set display technique.*--setup"),
        ("lc75816", "write 42 48 00 A0", "no-setup", "display on/off control.*--setup"),
        ("lc75816", "write 42 00 41", "no-setup", "were ignored"),
        ("lc75810", LC75810 + "pin res 0", "reset", "RES is low"),
        ("lc75810", LC75810 + "pin res 0\npin res 1", "no-setup", "turned it on"),
        ("lc75810", LC75810 + "write 4E 01 00 49", "sleep", "power saving.*BU=1"),
        ("lc75818", SET_UP + "pin inh 0", "inhibited", "INH is low"),
        ("lc75818", SET_UP + "write 42 03 00 49", "sleep", "SP=1"),
        ("lc75818", SET_UP + "write 42 03 00 45", "display-off", "SC=1"),
        ("lc75818", SET_UP + "write 42 03 00 40", "display-off", "M=0 and A=0"),
        ("lc75818", SET_UP + "write 42 00 00 41", "display-off", "DG"),
        ("lc75818", SET_UP + "write 42 10 20", "nothing-lit", "AC address"),
        ("lc75853", DD[1], "incomplete-set", "DD 00, 10"),
        ("lc75853", SEGMENTS, "nothing-lit", "every display bit"),
        ("lc75853", SEGMENTS + "write 42 FF 00 00 00 00 80 00", "sleep", "S0=0 S1=1"),
        ("lc75823", "", "no-write", "no write"),
        ("lc75823", LC75823.format("2F"), "display-off", "SC=1"),
        ("lc75823", LC75823.format("4F"), "sleep", "power saving.*BU=1"),
        ("lc75823", LC75823.format("0F") + "pin inh 0", "inhibited", "INH is low"),
        ("lc75874", "write 45" + " 00" * 10, "nothing-lit", "every display bit"),
    ],
)
def test_blank_glass_has_its_reason(part, text, code, words):
    reason = blank(part, text)
    assert reason.code == code
    assert re.search(words, reason.message)
    assert f"`{code}`" in (ROOT / "docs" / "verify" / "scripts.md").read_text(encoding="utf-8")


def test_lit_glass_has_no_reason():
    assert blank("lc75818", SET_UP) is None


def test_the_record_has_the_reason_at_every_moment():
    run = Run(Bench("lc75818"), "model", keep_frames=True)
    run.play(parse_script(f"{SET_UP}wait 1s\npin inh 0\nwait 1s\npin inh 1", get_part("lc75818")))
    on = ["settling", "nothing-lit"]
    codes = [reason.code for _, reason in run.finish().blanks]
    assert codes == ["no-write", "no-setup", *on, "inhibited", *on]


@pytest.mark.parametrize(("text", "silent"), [("wait 1s", True), ("write 4E 00", False)])
def test_a_caller_can_explain_why_no_write_came(text, silent):
    run, problem = Run(Bench("lc75818"), "model"), Problem("too-soon", "raise --duration")
    run.play(parse_script(text, get_part("lc75818")))
    assert run.warn_of_silence(problem) == silent
    record = run.finish()
    assert (record.shots[-1].blank.message == problem.message) == silent
    assert ("too-soon" in [warning.code for warning in record.warnings]) == silent


@pytest.mark.parametrize("repeats_address", [False, True])
@pytest.mark.parametrize(
    "name", [name for name in PART_NAMES if len(getattr(get_part(name), "dds", ())) > 1]
)
def test_a_whole_set_in_one_window_blames_the_driver(name, repeats_address):
    part = get_part(name)
    writes = [step for step in demo_steps(part) if isinstance(step, Write)]
    data = bits = 0
    for write in writes[: len(part.transfers_at(part.duties[0]))]:
        if bits and repeats_address:
            data, bits = data | part.write_address << bits, bits + 8
        data, bits = data | write.data << bits, bits + write.bits
    messages = [w.message for w in scripted(str(Write(part.write_address, data, bits)), name)]
    assert len(messages) == 1
    assert "one CE-high window" in messages[0] and "part file" not in messages[0]
