"""`--expect`, `--golden` and `--junit`, and the printing of their verdicts."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from lc758xx.cli.options import tell
from lc758xx.sim.bench.expectations import Verdict, check_expectation, judge_picture, judge_run
from lc758xx.sim.bench.record import Record
from lc758xx.sim.text.reader import Reader
from lc758xx.sim.traffic.script import Expect, Step
from lc758xx.support.errors import InputError
from lc758xx.support.text import counted
from lc758xx.support.units import TIME_UNITS, parse_quantity, seconds


def _option(flag: str, metavar: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Expectations")


ExpectOption = Annotated[
    list[str] | None,
    _option("--expect", "TEXT[@TIME]", "Fail unless the glass shows this then, or at the end."),
]
GoldenOption = Annotated[
    Path | None, _option("--golden", "FILE", "Fail unless the last shot is as in this --png file.")
]
JunitOption = Annotated[
    Path | None, _option("--junit", "FILE", "Save the expectations and warnings as JUnit XML.")
]


def split_time(given: str) -> tuple[str, int | None]:
    """Read TEXT@TIME, in nanoseconds. What follows an @ is text, unless it is a time."""
    text, at, time = given.rpartition("@")
    try:
        return (text, round(parse_quantity(time, TIME_UNITS, signed=True))) if at else (given, None)
    except InputError:
        return given, None


class Expectations(NamedTuple):
    #: Each with its time in nanoseconds from power-on.
    timed: tuple[tuple[int, Expect], ...] = ()
    at_end: tuple[Expect, ...] = ()
    golden: Path | None = None
    junit: Path | None = None

    def at(self, texts: Iterable[str] | None, since_start: Callable[[int], int]) -> "Expectations":
        """With the texts of `--expect`. `since_start` checks a time, and converts it."""
        given = [split_time(text) for text in texts or ()]
        return self._replace(
            timed=tuple((since_start(t), Expect(text)) for text, t in given if t is not None),
            at_end=tuple(Expect(text) for text, time in given if time is None),
        )

    def prepare(
        self, reader: Reader, script: Sequence[Step], source: str
    ) -> Callable[[Record], list[Verdict]]:
        """Check them and the script's own before the run. The result judges the run."""
        for step in *script, *self.at_end, *(expect for _, expect in self.timed):
            try:
                if isinstance(step, Expect):
                    check_expectation(step, reader)
            except InputError as error:
                place = source if step.line else "--expect"
                raise InputError(error.reason, file=place, line=step.line) from None
        if self.golden is None:
            return lambda record: judge_run(record, self.at_end)
        from lc758xx.sim.views.pictures.stored import load_picture

        name, stored = f"golden {self.golden.name}", load_picture(self.golden, reader.part)
        return lambda record: [
            *judge_run(record, self.at_end),
            judge_picture(name, stored, record.shots[-1], record.part),
        ]


def print_verdicts(verdicts: Sequence[Verdict], origin: int) -> None:
    failed = [verdict for verdict in verdicts if not verdict.passed]
    for verdict in failed:
        place = f"{seconds(verdict.shot.time, origin):.6f} s"
        place += f", line {verdict.line}" if verdict.line else ""
        tell("\n  ".join([f"FAIL: {verdict.name} at {place}", *verdict.differences]))
    if verdicts:
        total = counted(len(verdicts), "expectation")
        tell(f"FAIL: {len(failed)} of {total}" if failed else f"PASS: {total}")
