"""Judges shots against what a test says that they should show."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from lc758xx.parts import InputError, Part, SegmentPart
from lc758xx.sim.bench.bench import Shot
from lc758xx.sim.bench.record import Record
from lc758xx.sim.signals import Pixels
from lc758xx.sim.text.panel import lit_bits
from lc758xx.sim.text.reader import NEEDS_PANEL, Reader
from lc758xx.sim.traffic.script import Expect
from lc758xx.support.text import abridged, counted, quote
from lc758xx.support.units import seconds


@dataclass(frozen=True)
class Verdict:
    #: What was asked for, in the words of a script or an option.
    name: str
    shot: Shot
    #: What was expected beside what was shown, a line each. Empty if they agree.
    differences: list[str]
    #: The script's line, if it came from one.
    line: int | None = None

    @property
    def passed(self) -> bool:
        return not self.differences

    def to_json(self, origin: int) -> dict[str, Any]:
        return {
            "name": self.name,
            "time": seconds(self.shot.time, origin),
            "line": self.line,
            "passed": self.passed,
            "message": "\n".join(self.differences),
        }


def check_expectation(expect: Expect, reader: Reader) -> None:
    """Raise `InputError` if no shot of this glass could be judged by it."""
    if expect.text is not None and not reader.has_text:
        raise InputError(f"{NEEDS_PANEL}; give one with --panel")
    ports, panel = _port_names(reader.part), reader.panel
    legends = list(dict.fromkeys(legend.name for legend in panel.legends)) if panel else []
    fields = tuple(f"{name} " for name in panel.fields) if panel else ()
    for name, _ in expect.levels:
        is_legend = name in legends or name.startswith(fields)
        if is_legend and name.upper() in ports:
            raise InputError(f"{name} is both a port and a legend; give the legend another name")
        if not is_legend and name.upper() not in ports:
            known = abridged([*ports, *legends], 40) or "none"
            hint = "" if reader.has_text else "; legends need a panel file"
            raise InputError(f"no port or legend is called {quote(name)}; there are {known}{hint}")


def judge_run(record: Record, at_end: Iterable[Expect] = ()) -> list[Verdict]:
    """A verdict for each shot that an expectation took, and for each of `at_end`."""
    shots = [*zip(record.shot_steps, record.shots, strict=True)]
    shots += [(expect, record.shots[-1]) for expect in at_end]
    return [
        Verdict(str(step), shot, _explained(_differences(step, shot, record.part), shot), step.line)
        for step, shot in shots
        if isinstance(step, Expect)
    ]


def judge_picture(name: str, stored: Pixels, shot: Shot, part: Part) -> Verdict:
    """Compare a shot with a stored picture, dot by dot."""
    if stored == shot.pixels:
        return Verdict(name, shot, [])
    lines = []
    if len(stored) != len(shot.pixels):
        lines.append(f"expected 1/{len(stored)} duty, shown 1/{len(shot.pixels)} duty")
    if isinstance(part, SegmentPart):
        expected, lit = lit_bits(part, stored), lit_bits(part, shot.pixels)
        for what, bits in ("lit", expected - lit), ("dark", lit - expected):
            if names := [f"D{bit}" for bit in sorted(bits)]:
                lines.append(f"should be {what}: {abridged(names, 40)}")
    marks = {("1", "1"): "#", ("0", "1"): "+", ("1", "0"): "-", ("0", "0"): "."}
    rows = zip_longest(stored, shot.pixels, fillvalue="0" * len(stored[0]))
    picture = ["".join(marks[dots] for dots in zip(*row, strict=True)) for row in rows]
    extra, missing = ("".join(picture).count(mark) for mark in "+-")
    lines.append(
        f"{counted(extra, 'dot')} lit that should be dark (+), {missing} the other way (-)"
    )
    return Verdict(name, shot, [*_explained(lines, shot), *picture])


def _port_names(part: Part) -> list[str]:
    return [f"P{n}" for n in range(1, len(part.positions("port")) + 1)]


def _differences(expect: Expect, shot: Shot, part: Part) -> Iterator[str]:
    if expect.text is not None and not shot.shows(expect.text):
        yield f'expected "{expect.text.strip()}"'
        yield f'shown    "{(shot.text or "").strip()}"'
    for name, level in expect.levels:
        if name.upper() not in _port_names(part):
            if (name in shot.legends) != level:
                lit = ", ".join(shot.legends) or "none"
                yield f"expected {name} {'lit' if level else 'dark'}; the lit legends are: {lit}"
        elif (shown := shot.ports.get(name.upper())) != level:
            state = "that pin is not a port now" if shown is None else f"shown {name}={shown}"
            yield f"expected {name}={level}; {state}"


def _explained(differences: Iterable[str], shot: Shot) -> list[str]:
    lines = list(differences)
    return [*lines, f"the glass is blank: {shot.blank.message}"] if lines and shot.blank else lines
