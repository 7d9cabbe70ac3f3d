"""The traffic that is timed, and its files in each format."""

import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lc758xx.parts import Part, get_part
from lc758xx.sim import instructions
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.bench.playback import play_script
from lc758xx.sim.signals import CE, CL, DI, DO, Change, Edges
from lc758xx.sim.traffic.captures.capture import open_capture
from lc758xx.sim.traffic.script import Step, Wait, Write, format_script
from lc758xx.support.units import NS_PER_SECOND

_SAMPLE_NS = 200
# In the order of the radio's channels.
_PINS = {"DO": DO, "DI": DI, "CL": CL, "CE": CE}
_LEVELS = [[int(bool(state & pin)) for pin in _PINS.values()] for state in range(2 * DO)]


@dataclass(frozen=True)
class Workload:
    title: str
    part: Part
    #: The capture that holds it.
    path: Path
    edges: Edges
    #: In nanoseconds.
    duration: int
    #: The same traffic as a script, if there is one.
    script: Path | None = None

    @property
    def seconds(self) -> float:
        return self.duration / NS_PER_SECOND

    def stretch(self, ns: int) -> Edges:
        """The edges of `ns` nanoseconds, moved so that the first transfer starts after 1 ms."""
        times, states = self.edges
        times = times - times[np.argmax(states & CE)] + 1_000_000
        kept = (times >= 0) & (times < ns)
        return Edges(times[kept], states[kept])

    def write(self, path: Path, copies: int) -> Path:
        """Save it `copies` times over, in the format that the suffix names."""
        _WRITERS[path.suffix](self, path, copies)
        return path


def car_radio(path: Path) -> Workload:
    part = get_part("lc75853")
    capture = open_capture(path, part)
    assert capture
    edges = Edges(*map(np.concatenate, zip(*capture.chunks(), strict=True)))
    return Workload("Car radio", part, path, edges, capture.duration)


def refreshed_display(folder: Path, *, seconds: int = 10, rate: int = 20) -> Workload:
    """An LC75818 whose 16 characters are all rewritten `rate` times a second."""
    part, steps = get_part("lc75818"), list[Step]()
    bench, probe = Bench(part), _Probe()
    bench.watch(probe)
    for count in range(seconds * rate):
        transfers = instructions.write_text(part, f"TRACK 01 {count / rate:6.2f}s")
        if not count:
            technique = instructions.set_display_technique(part)
            start = [instructions.set_ac(part), instructions.display_on_off(part)]
            transfers = [technique, *transfers, *start]
        writes = [Write.of(part.write_address, data) for data in transfers]
        play_script(bench, writes)
        pause = Wait((count + 1) * NS_PER_SECOND // rate - bench.now)
        play_script(bench, [pause])
        steps += [*writes, pause]

    times, states = map(np.concatenate, zip(*probe.pieces, strict=True))
    path, script = folder / "refreshed.sr", folder / "refreshed.ccb"
    edges = Edges(times, states | DO)
    workload = Workload(f"LC75818 at {rate} Hz", part, path, edges, bench.now, script)
    workload.write(path, 1)
    script.write_text(format_script(steps))
    return workload


class _Probe:
    def __init__(self) -> None:
        self.pieces: list[Edges] = []

    def observe(self, edges: Edges, changes: list[Change], until: int) -> None:
        self.pieces.append(edges)


def _changes(workload: Workload, copies: int) -> Iterator[tuple[int, int]]:
    times, states = workload.edges
    yield 0, DO
    for copy in range(copies):
        yield from zip((times + copy * workload.duration).tolist(), states.tolist(), strict=True)
    yield copies * workload.duration, int(states[-1])


def _write_session(workload: Workload, path: Path, copies: int) -> None:
    times, states = workload.edges
    lengths = np.diff(times // _SAMPLE_NS, prepend=0, append=workload.duration // _SAMPLE_NS)
    packed = np.packbits(_LEVELS, axis=1, bitorder="little")[:, 0]
    samples = np.repeat(packed[[DO, *states]], lengths)
    probes = "".join(f"probe{n}={name}\n" for n, name in enumerate(_PINS, start=1))
    chunks = np.array_split(samples, len(samples) // 4_000_000 + 1) * copies
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", "2")
        archive.writestr(
            "metadata",
            f"[device 1]\ncapturefile=logic-1\ntotal probes={len(_PINS)}\n"
            f"samplerate={NS_PER_SECOND // _SAMPLE_NS} Hz\n{probes}unitsize=1\n",
        )
        for number, chunk in enumerate(chunks, start=1):
            archive.writestr(f"logic-1-{number}", chunk.tobytes())


def _write_vcd(workload: Workload, path: Path, copies: int) -> None:
    def words(before: int, after: int) -> str:
        pins = zip("abcd", _LEVELS[before], _LEVELS[after], strict=True)
        return " ".join(f"{new}{code}" for code, old, new in pins if old != new)

    states = range(len(_LEVELS))
    changed = [[words(before, after) for after in states] for before in states]
    with path.open("w") as file:
        file.write("$timescale 1 ns $end\n")
        for code, name in zip("abcd", _PINS, strict=True):
            file.write(f"$var wire 1 {code} {name} $end\n")
        file.write("$enddefinitions $end\n")
        before = CE | CL | DI
        for time, state in _changes(workload, copies):
            file.write(f"#{time} {changed[before][state]}\n")
            before = state


def _write_csv(workload: Workload, path: Path, copies: int) -> None:
    rows = [",".join(map(str, levels)) for levels in _LEVELS]
    with path.open("w") as file:
        file.write(f"Time [s],{','.join(_PINS)}\n")
        for time, state in _changes(workload, copies):
            file.write(f"{time / NS_PER_SECOND:.9f},{rows[state]}\n")


_WRITERS: dict[str, Callable[[Workload, Path, int], None]] = {
    ".sr": _write_session,
    ".vcd": _write_vcd,
    ".csv": _write_csv,
}
