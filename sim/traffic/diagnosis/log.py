"""Warnings, and a log that merges their repeats."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from lc758xx.support.units import NS_PER_SECOND, seconds

# Beyond this many different messages under one code, further ones count as repeats of the last.
_MAX_TOPICS = 3
#: A warning keeps this many of its places. Further repeats are only counted.
MAX_PLACES = 10_000


class Place(NamedTuple):
    """One occurrence of a warning. Times are nanoseconds from power-on."""

    #: The `start` of the transfer that it concerns. If it concerns none, the moment itself.
    time: int
    #: A mask of the data bits at fault. Bit 0 was sent first.
    bits: int = 0
    #: The start and the end of the time that is too short, too long or not recorded.
    gap: tuple[int, int] | None = None
    #: The `start` of an earlier transfer that is part of the cause.
    earlier: int | None = None


class Problem(NamedTuple):
    #: Stable, and in kebab case.
    code: str
    #: The reason, then the remedy.
    message: str
    #: As in `Place`.
    bits: int = 0
    gap: tuple[int, int] | None = None
    earlier: int | None = None

    def at(self, time: int) -> Place:
        return Place(time, self.bits, self.gap, self.earlier)


@dataclass(frozen=True)
class Diagnosis:
    """One thing that is wrong with the traffic, however often it happened."""

    #: When it first happened, in seconds.
    time: float
    #: Stable, and in kebab case. docs/reference/warnings.md lists them all.
    code: str
    #: The reason, then the remedy.
    message: str
    count: int
    last_time: float
    #: The first `MAX_PLACES` occurrences.
    places: tuple[Place, ...] = field(default=(), repr=False, compare=False)

    @classmethod
    def of(cls, time: int, problem: Problem) -> "Diagnosis":
        """One that happened once, at `time` ns."""
        return Tally(1, time, time, [problem.at(time)]).warning(problem)

    def to_json(self, origin: int = 0) -> dict[str, Any]:
        return {
            "time": seconds(self.time, origin),
            "code": self.code,
            "message": self.message,
            "count": self.count,
            "last_time": seconds(self.last_time, origin),
        }


@dataclass
class Tally:
    """The occurrences of one warning."""

    count: int = 0
    first: int = 0
    last: int = 0
    places: list[Place] = field(default_factory=list)

    def add(self, place: Place, time: int | None = None) -> None:
        """`time` is when it happened, if not at the start of its transfer."""
        self.last = place.time if time is None else time
        self.first = self.first if self.count else self.last
        self.count += 1
        if len(self.places) < MAX_PLACES:
            self.places.append(place)

    def copy(self) -> "Tally":
        return replace(self, places=self.places.copy())

    def warning(self, problem: Problem) -> Diagnosis:
        first, last = self.first / NS_PER_SECOND, self.last / NS_PER_SECOND
        return Diagnosis(first, problem.code, problem.message, self.count, last, tuple(self.places))


class Log:
    """Holds one entry for each code and topic."""

    def __init__(self) -> None:
        self._codes: dict[str, dict[str, tuple[Problem, Tally]]] = {}

    def add(self, time: int, problem: Problem, topic: str = "") -> None:
        topics = self._codes.setdefault(problem.code, {})
        if topic not in topics and len(topics) == _MAX_TOPICS:
            topic = next(reversed(topics))
        _, tally = topics.setdefault(topic, (problem, Tally()))
        tally.add(problem.at(time))

    def copy(self) -> "Log":
        clone = Log()
        for code, topics in self._codes.items():
            clone._codes[code] = {topic: (p, tally.copy()) for topic, (p, tally) in topics.items()}
        return clone

    @property
    def entries(self) -> list[Diagnosis]:
        pairs = (pair for topics in self._codes.values() for pair in topics.values())
        return [tally.warning(problem) for problem, tally in pairs]
