"""A host, keys and ideal glass around an engine, with a logic analyser on the bus.

It takes bus traffic, and produces one `Record` of the run. Of `sim/`, it imports only `signals`,
`text`, `model`, `engines` and `traffic`.
"""

from lc758xx import sim


def __getattr__(name: str) -> object:
    # The first release's examples/captures/make.py imports `Bench` from here.
    if name == "Bench":
        return sim.Bench
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
