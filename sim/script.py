"""The names that the first release's examples/captures/make.py imports from here."""

from collections.abc import Iterable
from dataclasses import replace

from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.bench.playback import play_step
from lc758xx.sim.traffic.script import Step, Write, load_script

__all__ = ["load_script", "play_script"]


def play_script(bench: Bench, steps: Iterable[Step]) -> None:
    """Play the steps with that release's wait after a write: the typical execution time."""
    for step in steps:
        if isinstance(step, Write) and step.wait:
            play_step(bench, replace(step, wait=False))
            bench.wait(bench.part.longest_execution_us * 1e-6)
        else:
            play_step(bench, step)
