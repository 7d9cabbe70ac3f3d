"""A run's shots and key reads in the terminal, in the order of their times."""

from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from lc758xx.cli import terminal
from lc758xx.sim.bench.record import FirmwareRead, Record
from lc758xx.sim.signals import Pixels
from lc758xx.support.units import seconds

if TYPE_CHECKING:
    from rich.console import RenderableType


def print_shots_and_reads(
    record: Record, render_glass: "Callable[[Pixels], RenderableType] | None"
) -> None:
    from rich.text import Text

    from lc758xx.sim.views.terminal import render

    console = terminal.console()
    render_glass = render_glass or partial(render, record.part, digit_width=record.digit_width)

    def caption(time: float, *items: str) -> None:
        line = "  ".join(filter(None, (f"{seconds(time, record.origin):.6f} s", *items)))
        line = "".join(letter if letter.isprintable() else " " for letter in line)
        line = line.encode(console.encoding, "replace").decode(console.encoding)
        console.print(Text(line), soft_wrap=True)

    reads, shown = record.reads[::-1], None
    for shot, step in zip(record.shots, record.shot_steps, strict=True):
        due = []
        while reads and reads[-1].time <= shot.time:
            due.append(reads.pop())
        # Firmware that polls the keys reads the same thing thousands of times.
        for (held, asleep, got), group in groupby(
            due, lambda read: (read.keys, read.sleep, record.firmware_reads.get(read.time))
        ):
            times = [read.time for read in group]
            keys = " ".join(f"KD{key}" for key in held) or "no keys"
            repeats = f"({len(times)} times, until {seconds(times[-1], record.origin):.6f} s)"
            sent = f"key read: {keys}, asleep" if asleep else f"key read: {keys}"
            caption(
                times[0], sent, repeats if times[1:] else "", _describe_read(got) if got else ""
            )
        last = shot is record.shots[-1]
        ports = " ".join(f"{name}={level}" for name, level in shot.ports.items())
        title = step.comment or f"line {step.line}" if step else "end" if last else ""
        repeated = last and shot.pixels == shown
        caption(shot.time, title + (", the same picture" if repeated else ""), ports)
        if not repeated:
            console.print(render_glass(shot.pixels))
        if shot.blank:
            console.print(Text(f"blank: {shot.blank.message}"), soft_wrap=True)
        shown = shot.pixels


def _describe_read(read: FirmwareRead) -> str:
    if not read.bits:
        return "the firmware did not read DO's pin"
    place = "without KD1" if read.kd1_bit is None else f"with KD1 in bit {read.kd1_bit}"
    return f"the firmware got {read.value:02X}H in {read.bits} bits, {place}"
