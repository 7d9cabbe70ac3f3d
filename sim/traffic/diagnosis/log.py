"""Warnings, and a log that merges their repeats."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from lc758xx.support.units import NS_PER_SECOND, seconds

# Beyond this many different messages under one code, further ones count as repeats of the last.
_MAX_TOPICS = 3


class Problem(NamedTuple):
    #: Stable, and in kebab case.
    code: str
    #: The reason, then the remedy.
    message: str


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

    @classmethod
    def of(cls, time: int, problem: Problem, *, count: int = 1, last: int = 0) -> "Diagnosis":
        """Make one from times in nanoseconds."""
        return cls(time / NS_PER_SECOND, *problem, count, max(time, last) / NS_PER_SECOND)

    def to_json(self, origin: int = 0) -> dict[str, Any]:
        return {
            "time": seconds(self.time, origin),
            "code": self.code,
            "message": self.message,
            "count": self.count,
            "last_time": seconds(self.last_time, origin),
        }


class Log:
    """Holds one entry for each code and topic."""

    def __init__(self) -> None:
        self._codes: dict[str, dict[str, Diagnosis]] = {}

    def add(self, time: int, problem: Problem, topic: str = "") -> None:
        topics = self._codes.setdefault(problem.code, {})
        if topic not in topics and len(topics) == _MAX_TOPICS:
            topic = next(reversed(topics))
        if first := topics.get(topic):
            topics[topic] = replace(first, count=first.count + 1, last_time=time / NS_PER_SECOND)
        else:
            topics[topic] = Diagnosis.of(time, problem)

    def copy(self) -> "Log":
        clone = Log()
        clone._codes = {code: dict(topics) for code, topics in self._codes.items()}
        return clone

    @property
    def entries(self) -> list[Diagnosis]:
        return [entry for topics in self._codes.values() for entry in topics.values()]
