"""How fast `decode` and `run` are, beside their targets. See docs/develop/performance.md.

Run it as `python -m benchmarks.speed`. It exits with status 1 if a target is missed.
"""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from benchmarks import rivals
from benchmarks.browser import playground_speed
from benchmarks.stopwatch import Stopwatch, lc758xx
from benchmarks.workloads import Workload, car_radio, refreshed_display
from lc758xx.sim.engines.compiler import find_zig

_ROOT = Path(__file__).resolve().parent.parent
_CAPTURES = Path(os.environ.get("LC758XX_CAPTURES", _ROOT.parent / "shared" / "captures"))
_SECTIONS = ("starting", "decoding", "replaying", "idling", "browsing", "emulating", "scaling")


class Row(NamedTuple):
    title: str
    figure: str
    target: str = ""
    met: bool = True


def at_least(title: str, detail: str, ratio: float, target: int) -> Row:
    return Row(title, f"{detail}: {ratio:.1f}x", f"at least {target}x", ratio >= target)


def at_most(title: str, detail: str, ratio: float, target: int) -> Row:
    return Row(title, f"{detail}: {ratio:.1f}x", f"at most {target}x", ratio <= target)


def starting(stopwatch: Stopwatch, workload: Workload) -> Iterator[Row]:
    ours = stopwatch.median(lc758xx("--version")).seconds
    typer_alone = stopwatch.median([sys.executable, "-c", "import typer"]).seconds
    yield at_most("`--version`, against importing Typer", f"{ours:.2f} s", ours / typer_alone, 3)


def idling(stopwatch: Stopwatch, workload: Workload) -> Iterator[Row]:
    """Time a long wait with the display on, so that the chip has frames to draw."""
    assert workload.script
    opening = workload.script.read_text().partition("wait")[0]
    for engine in "model", "compiled":
        times = []
        for idle in 1, 1500:
            (script := stopwatch.folder / "idle.ccb").write_text(f"{opening}wait {idle}s\n")
            run = lc758xx("run", "--part", workload.part.name, script, "--engine", engine)
            times.append(stopwatch.median(run).seconds)
        title = f"`run`, {engine}, 1,500 idle seconds against 1"
        yield at_most(title, f"{times[1]:.2f} s", times[1] / times[0], 2)


def browsing(stopwatch: Stopwatch, workload: Workload) -> Iterator[Row]:
    title, chromium = "the playground in Chromium, against real time", shutil.which("chromium")
    if not chromium or not find_zig():
        yield Row(title, "Chromium or the zig extra is not installed")
        return
    page = stopwatch.folder / "playground.html"
    stopwatch.once(lc758xx("playground", "--part", workload.part.name, "-o", page))
    speed = playground_speed(chromium, page)
    yield Row(title, f"{speed:.1f}x", "more than 1x", speed > 1)


def emulating(stopwatch: Stopwatch, workload: Workload) -> Iterator[Row]:
    """The sketch is built in each run. Its `delay` spins, so the AVR never sleeps."""
    title = "`firmware --mcu atmega328p`, model, against real time"
    if not shutil.which("avr-gcc") or not shutil.which("simavr"):
        yield Row(title, "avr-gcc or simavr is not installed")
        return
    sketch, seconds = Path(__file__).with_name("refresh.ino"), 10
    options = "--part=lc75818", "--pins=ce=4,cl=5,di=6,do=7", "--engine=model", "--strict"
    expected = f"--duration={seconds}s", "--expect=REFRESH 200"
    reading = stopwatch.median(lc758xx("firmware", sketch, "--mcu=atmega328p", *options, *expected))
    yield at_least(title, f"{reading.seconds:.2f} s", seconds / reading.seconds, 1)


def decoding(stopwatch: Stopwatch, workload: Workload) -> Iterator[Row]:
    ours = stopwatch.median(lc758xx("decode", "--part", workload.part.name, workload.path))
    decode = lc758xx("decode", "--part", workload.part.name, workload.path, "--json")
    found = json.loads(stopwatch.once(decode).output)
    transfers, size = len(found), sum(8 + transfer["bits"] for transfer in found) // 8
    yield Row(f"`decode`, {transfers} transfers", f"{ours.seconds:.2f} s")
    if not shutil.which("sigrok-cli"):
        yield Row("against sigrok-cli", "not installed")
        return
    theirs = rivals.sigrok_decode(stopwatch, workload)
    if len(theirs.output.splitlines()) != size:
        sys.exit(f"sigrok-cli and decode find different numbers of bytes in {workload.path}")
    ratio = theirs.seconds / ours.seconds
    yield at_least("against sigrok-cli's SPI decoder", f"{theirs.seconds:.2f} s", ratio, 4)


def replaying(stopwatch: Stopwatch, workload: Workload) -> Iterator[Row]:
    targets = {"model": 10, "compiled": 2 if workload.part.name == "lc75818" else 5}
    speeds, pictures = {}, set()
    for path in filter(None, (workload.path, workload.script)):
        for engine, target in targets.items():
            run = lc758xx("run", "--part", workload.part.name, path, "--json", "--engine", engine)
            reading = stopwatch.median(run)
            pictures.add("".join(json.loads(reading.output)["shots"][-1]["pixels"]))
            speed = speeds[path, engine] = workload.seconds / reading.seconds
            title = f"`run` of a {path.suffix}, {engine}, against real time"
            yield at_least(title, f"{reading.seconds:.2f} s", speed, target)
    if len(pictures) != 1 or "1" not in pictures.pop():
        sys.exit(f"the runs of {workload.path} do not all end on one picture")
    yield from _against_rivals(stopwatch, workload, speeds[workload.path, "compiled"])


def _against_rivals(stopwatch: Stopwatch, workload: Workload, speed: float) -> Iterator[Row]:
    if shutil.which("verilator"):
        other = rivals.verilator_speed(stopwatch, workload)
        title = "compiled, against plain Verilator"
        yield at_least(title, f"{other:.2f} of real time", speed / other, 15)
    else:
        yield Row("compiled, against plain Verilator", "not installed")
    other = rivals.amaranth_speed(stopwatch, workload)
    title = "compiled, against Amaranth's simulator"
    yield at_least(title, f"{other:.3f} of real time", speed / other, 100)
    other = rivals.every_clock_speed(stopwatch, workload)
    yield Row("CXXRTL on every clock", f"{other:.2f} of real time")


def scaling(stopwatch: Stopwatch, workload: Workload) -> Iterator[Row]:
    """Start-up dominates a short capture's time, so one format is also timed at 100 copies."""
    commands = [("decode",), ("run", "--engine", "compiled")]
    for suffix, counts in (".sr", (1, 10)), (".csv", (1, 10)), (".vcd", (1, 10, 100)):
        before = {}
        for copies in counts:
            path = workload.write(stopwatch.folder / f"long{suffix}", copies)
            measure = stopwatch.median if copies == 1 else stopwatch.once
            for command in commands:
                reading = measure(lc758xx(*command, "--part", workload.part.name, path))
                if command in before:
                    ratio = reading.seconds / before[command]
                    yield Row(
                        f"`{command[0]}`, {suffix}, {copies} copies against {copies // 10}",
                        f"{reading.seconds:.1f} s: {ratio:.1f}x, {reading.megabytes:.0f} MB",
                        "at most 12x, 300 MB",
                        ratio <= 12 and reading.megabytes < 300,
                    )
                before[command] = reading.seconds


def main(
    only: Annotated[str, typer.Option(help=f"One of: {', '.join(_SECTIONS)}.")] = "",
    repeats: Annotated[int, typer.Option(min=1, help="Runs of each short command.")] = 5,
    cpu: Annotated[bool, typer.Option("--cpu", help="Count processor time.")] = False,
) -> None:
    """Measure decode and run, and print a Markdown table."""
    if only not in ("", *_SECTIONS):
        raise typer.BadParameter(f"choose one of {', '.join(_SECTIONS)}", param_hint="--only")
    missed = False
    with tempfile.TemporaryDirectory(prefix="lc758xx-") as folder:
        stopwatch = Stopwatch(Path(folder), repeats=repeats, cpu=cpu)
        workloads = [refreshed_display(Path(folder))]
        if (radio := _CAPTURES / "lc75853-car-radio.sr").exists():
            workloads.insert(0, car_radio(radio))
        else:
            print("The car radio's recording is not in $LC758XX_CAPTURES.", file=sys.stderr)

        print("| Traffic | Measurement | Figure | Target |\n|---|---|---|---|")
        first = workloads[0]
        for section, workload in (
            (starting, first),
            (decoding, first),
            *((replaying, each) for each in workloads),
            (idling, workloads[-1]),
            (browsing, workloads[-1]),
            (emulating, workloads[-1]),
            (scaling, first),
        ):
            for row in section(stopwatch, workload) if only in ("", section.__name__) else ():
                target = row.target if row.met else f"**missed**: {row.target}"
                traffic = {starting: "None", idling: "LC75818", browsing: "LC75818"}
                name = traffic.get(section, workload.title)
                print(f"| {name} | {row.title} | {row.figure} | {target} |", flush=True)
                missed |= not row.met
    raise typer.Exit(missed)


if __name__ == "__main__":
    typer.run(main)
