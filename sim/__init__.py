"""Simulation: traffic drives a bench, which leaves a record, which views draw.

docs/develop/architecture.md shows the way through, and docs/reference/python.md the public names.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lc758xx.sim.bench.bench import Bench, Shot
    from lc758xx.sim.hdl import CocotbChip
    from lc758xx.sim.signals import KeyRead
    from lc758xx.sim.traffic.diagnosis.log import Diagnosis

__all__ = ["Bench", "CocotbChip", "Diagnosis", "KeyRead", "Shot"]

# Imported on first use, because `decode` and every run of pytest pass through this file.
_HOMES = {
    "Bench": "bench.bench",
    "CocotbChip": "hdl",
    "Diagnosis": "traffic.diagnosis.log",
    "KeyRead": "signals",
    "Shot": "bench.bench",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
