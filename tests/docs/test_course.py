"""The course: each answer, as it stands in bold on its page, is what the simulation gives."""

import re
import runpy
import sys

import numpy as np
import pytest
from amaranth.sim import Simulator

from lc758xx.gateware.oscillator import Oscillator
from lc758xx.parts import get_part
from lc758xx.sim import Bench
from lc758xx.sim.analog.modes import DriveMode
from lc758xx.sim.analog.waveform import frame_kinds
from lc758xx.sim.bench.run import Run
from lc758xx.sim.traffic.script import load_script
from tests.boards.stages import source_of
from tests.support import ROOT, require

LESSONS = sorted((ROOT / "docs" / "learn").glob("[0-9]-*.md"))
SCRIPTS = ROOT / "examples" / "course"


def page(lesson):
    return LESSONS[lesson - 1].read_text(encoding="utf-8")


def answers(lesson):
    return re.findall(r"\*\*(.+?)\*\*", page(lesson).partition("<details>")[2])


def play(script, engine):
    run = Run(Bench("lc75818", engine), engine)
    run.play(load_script(SCRIPTS / script, run.bench.part))
    result = run.finish()
    assert result.warnings == []
    return result


def digit(shot, number):
    return [row[5 * number - 5 : 5 * number] for row in shot.pixels[1:]]


@pytest.mark.parametrize("lesson", range(1, 7))
def test_a_lesson_has_a_script_a_figure_and_one_gateware_file(lesson):
    # Lesson 4 has one of each for PWM, and one for the ladder.
    topics = 2 if lesson == 4 else 1
    for folder in ("../../examples/course/", "../figures/", "../../gateware/"):
        assert page(lesson).count(f"]({folder}") == topics


def test_1_the_script_has_one_transfer_for_another_chip():
    meanings = [entry.meaning for entry in play("bus.ccb", "model").transfers]
    assert ["another chip" in meaning for meaning in meanings] == [False, True, False]


def test_1_bits_in_the_wrong_order(engine):
    address, *data = (int(f"{byte:08b}"[::-1], 2) for byte in bytes.fromhex("42 FF FF 41"))
    run = Run(Bench("lc75818", engine), engine)
    run.bench.write(bytes(data), address=address)
    result = run.finish()
    seen, rows = result.transfers[0].to_json(), result.shots[0].pixels
    instruction = seen["meaning"].partition(":")[0]
    assert answers(1) == [f"{seen['address']:X}H", seen["data"], instruction, f"1/{len(rows)} duty"]
    assert "1" not in "".join(rows)


def test_2_the_script_redraws_two_digits_and_shifts(engine):
    heart, face, shifted, _ = play("characters.ccb", engine).shots
    assert digit(heart, 2)[1] == "01010"
    assert [n for n in range(1, 17) if digit(heart, n) != digit(face, n)] == [2, 6]
    assert [digit(shifted, n) for n in range(1, 6)] == [digit(face, n) for n in range(2, 7)]


def test_2_a_bar_in_cgram(engine):
    bench = Bench("lc75818", engine)
    bench.write(map(bytes.fromhex, ["80", *answers(2), "01 00 A0", "00 20", "01 00 41"]))
    assert digit(bench.shot(), 1) == ["10000"] * 7


@pytest.mark.parametrize(
    ("lesson", "script"),
    [
        (3, "multiplexing.py"),
        *(pytest.param(4, script, marks=pytest.mark.slow) for script in ("pwm.py", "ladder.py")),
    ],
)
def test_the_printout_on_the_page_is_the_scripts(lesson, script, capsys):
    runpy.run_path(str(SCRIPTS / script), run_name="__main__")
    assert f"```text\n{capsys.readouterr().out}```" in page(lesson)


def test_3_half_bias(engine):
    script = runpy.run_path(str(SCRIPTS / "multiplexing.py"))
    com, s1, s2 = np.array(script["one_frame"](engine, DR=1)).T
    lit, dark = script["rms"](com - s1), script["rms"](com - s2)
    assert answers(3) == [f"{value:.3f}" for value in (lit, dark, lit / dark)]


def test_4_bare_pulses():
    slot = source_of(get_part("lc75818")).slot(DriveMode(8, 4, frame_ticks=1536, contrast=100))
    frame = slot.repeated(frame_kinds(np.eye(8, 2, dtype=bool)))
    com1, s1, s2 = frame.levels[:, [0, 8, 9]].T
    lit, dark = (np.average(com1 != line, weights=frame.durations) ** 0.5 for line in (s1, s2))
    assert answers(4) == [f"{value:.3f}" for value in (lit, dark, lit / dark)]


def test_5_the_script_reports_only_the_real_press(engine):
    assert [read.keys for read in play("keys.ccb", engine).reads] == [(7,)]


def test_5_a_ghost_key(engine):
    def reported(diodes):
        bench = Bench("lc75818", engine, diodes=diodes)
        bench.write(b"\x80", b"\x3f\x90")
        bench.press(3, 5, 18)
        bench.wait(0.02)
        return ", ".join(f"KD{key}" for key in bench.read_keys().keys)

    assert answers(5) == [reported(diodes=False), reported(diodes=True)]


@pytest.mark.slow
def test_6_the_script_notices_a_difference(monkeypatch):
    require("c++")
    write = Bench.write

    def forgetful(bench, data):
        if type(bench.engine).__name__ == "ModelEngine" or data[-1] >> 4 != 0xA:
            write(bench, data)
        else:
            bench.write_bits(0, 8 * len(data))
            bench.wait(bench.execution_time)

    monkeypatch.setattr(Bench, "write", forgetful)
    monkeypatch.setattr(sys, "argv", ["compare.py"])
    with pytest.raises(SystemExit, match="they differ after"):
        runpy.run_path(str(SCRIPTS / "compare.py"))


def test_6_a_16_mhz_crystal():
    oscillator = Oscillator(clock_hz=16e6, tick_hz=get_part("lc75818").oscillator_hz)
    ticks = []

    async def watch(ctx):
        for _ in range(200):
            ticks.append(ctx.get(oscillator.tick))
            await ctx.tick()

    simulator = Simulator(oscillator)
    simulator.add_clock(1 / 16e6)
    simulator.add_testbench(watch)
    simulator.run()
    (divisor,) = set(np.diff(np.flatnonzero(ticks)))
    tick_hz = 16e6 / divisor
    assert answers(6) == [f"{divisor}", f"{tick_hz / 3072:.1f} Hz", f"{tick_hz / 300e3 - 1:.1%}"]
