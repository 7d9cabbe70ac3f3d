"""A long wait skips whole frames, with exactly the same results."""

import pytest

from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.bench.playback import play_script
from lc758xx.sim.bench.run import Run
from lc758xx.sim.signals import NO_EDGES
from lc758xx.sim.traffic.script import parse_script
from tests.sim.traffic.diagnosis.drivers import CLOCKED, LC75810, SET_UP

#: The keys on, and fosc/8 on P4.
PORTS = "write 42 FF 90\n"
SEGMENTS = "".join(f"write 42 55 00 00 00 00 00 {last}\n" for last in ("00", "80", "40"))
STATES = {
    "lit": ("lc75818", SET_UP + PORTS),
    "1/9 duty, a key held": ("lc75818", SET_UP.replace("42 80", "42 81") + PORTS + "press 3"),
    "asleep": ("lc75818", SET_UP + PORTS + "write 42 00 00 48"),
    "external clock": ("lc75818", CLOCKED.replace("300kHz", "125kHz") + PORTS),
    "lost clock": ("lc75818", CLOCKED + PORTS + "clock off"),
    "no keys": ("lc75810", LC75810),
    "segments": ("lc75853", SEGMENTS),
}


class Steps:
    def __init__(self, needs_every_frame):
        self.needs_every_frame, self.count = needs_every_frame, 0

    def observe(self, edges, changes, until):
        self.count += 1


def after_idling(part, engine, text, *, skipping):
    bench, steps = Bench(part, engine), Steps(not skipping)
    play_script(bench, parse_script(text, bench.part))
    bench.watch(steps)
    bench.wait(8 * 8.1234 * bench.settling_time)
    count, seen = steps.count, [bench.look(), bench.outputs]
    if bench.part.keys:
        seen.append(bench.read_keys())
        bench.press(30)
    seen += [bench.play(NO_EDGES, bench.now + 40_000_000), bench.shot(), bench.warnings]
    return count, seen


@pytest.mark.parametrize(
    ("part", "text"),
    [pytest.param(*s, id=n, marks=[pytest.mark.slow] * ("clock" in n)) for n, s in STATES.items()],
)
def test_the_picture_the_phase_and_the_key_timing_are_exact(engine, part, text):
    if engine == "amaranth":
        pytest.skip("Amaranth's simulator leaves out no frames")
    few, skipped = after_idling(part, engine, text, skipping=True)
    many, played = after_idling(part, engine, text, skipping=False)
    assert skipped == played
    assert few <= many - 3


def test_the_film_and_the_tracks_miss_nothing():
    def record(skipping):
        bench = Bench("lc75818")
        run = Run(bench, "model", keep_frames=True, keep_tracks=True)
        bench.watch(Steps(not skipping))
        text = f"{SET_UP}{PORTS}wait 1s\npress 9\nwrite 42 4A 00 A0\nwait 1s\nread 43\nwait 1s"
        run.play(parse_script(text, bench.part))
        record = run.finish()
        *tracks, traffic = record.tracks
        edges = [(times.tolist(), states.tolist()) for times, states in traffic]
        return record.to_json(), record.frames, [vars(track) for track in tracks], edges

    assert record(skipping=True) == record(skipping=False)


def test_six_hours_take_a_few_steps():
    bench, steps = Bench("lc75818"), Steps(needs_every_frame=False)
    play_script(bench, parse_script(SET_UP, bench.part))
    bench.watch(steps)
    bench.wait(6 * 3600)
    assert steps.count < 5
