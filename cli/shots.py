"""A run's shots and key reads in the terminal, in the order of their times."""

from itertools import groupby
from typing import Any

from lc758xx.cli import terminal
from lc758xx.sim.bench.record import FirmwareRead, Record
from lc758xx.sim.views import plain
from lc758xx.support.units import seconds


def print_text_changes(record: Record) -> None:
    for time, reading in record.text_changes():
        print(f"{seconds(time, record.origin):11.6f} s  {plain.describe_text(reading)}")


def text_changes_as_json(record: Record) -> list[dict[str, Any]]:
    return [
        {"time": seconds(time, record.origin), "text": each.text, "legends": list(each.legends)}
        for time, each in record.text_changes()
    ]


def print_shots_and_reads(record: Record) -> None:
    from rich.text import Text

    from lc758xx.sim.views.terminal import render

    console, panel = terminal.console(), record.reader.panel

    def say(line: str) -> None:
        line = "".join(letter if letter.isprintable() else " " for letter in line)
        line = line.encode(console.encoding, "replace").decode(console.encoding)
        console.print(Text(line), soft_wrap=True)

    def caption(time: float, *items: str) -> None:
        say("  ".join(filter(None, (f"{seconds(time, record.origin):.6f} s", *items))))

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
        title = "end" if last else ""
        if step:
            title = step.comment or (f"line {step.line}" if step.line else str(step))
        repeated = last and shot.pixels == shown
        caption(shot.time, title + (", the same picture" if repeated else ""), ports)
        if not repeated:
            console.print(
                render(record.part, shot.pixels, digit_width=shot.digit_width, panel=panel)
            )
        for line in plain.caption(shot) if shot.blank or not repeated else ():
            say(line)
        shown = shot.pixels


def _describe_read(read: FirmwareRead) -> str:
    if not read.bits:
        return "the firmware did not read DO's pin"
    place = "without KD1" if read.kd1_bit is None else f"with KD1 in bit {read.kd1_bit}"
    return f"the firmware got {read.value:02X}H in {read.bits} bits, {place}"
