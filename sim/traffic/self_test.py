"""A part's demo as a program for the player inside the FPGA."""

from lc758xx.gateware.bringup.player import Step
from lc758xx.parts import Part
from lc758xx.sim.traffic.demos import demo_steps
from lc758xx.sim.traffic.script import Show, Wait, Write
from lc758xx.support.units import NS_PER_SECOND

# Longer than two frames, so that every picture of the demo is shown in full.
_SHOW_FRAMES = 2.5
_REST_SECONDS = 1.0


def self_test_steps(part: Part) -> list[Step]:
    """The demo's writes and waits. The player reads no keys."""
    steps: list[Step] = []
    for step in demo_steps(part):
        if isinstance(step, Write):
            # Data is right-aligned, so a partial byte is padded at the front.
            padded = step.data << -step.bits % 8
            steps.append(padded.to_bytes((step.bits + 7) // 8, "little"))
        elif isinstance(step, Wait):
            steps.append(step.ns / NS_PER_SECOND)
        elif isinstance(step, Show):
            steps.append(_SHOW_FRAMES * part.longest_frame_ticks / part.oscillator_hz)
    return [*steps, _REST_SECONDS]
