"""Three ways to simulate a chip, with one interface: the model and two gateware simulators.

An engine takes edges, keys and a clock, and returns the changes of the outputs. Of `sim/`, it
imports only `signals` and `model`.
"""

from collections.abc import Callable

from lc758xx.fonts import Font
from lc758xx.parts import InputError, Part
from lc758xx.sim.engines.protocol import Engine


def create_engine(
    name: str, part: Part, *, font: Font | None = None, trace_ports: bool = False
) -> Engine:
    # Each engine is imported on demand, so that the model never loads Amaranth.
    if name == "model":
        from lc758xx.sim.model.chip import ModelEngine

        return ModelEngine(part, font=font, trace_ports=trace_ports)
    if name == "amaranth":
        from lc758xx.sim.engines.interpreted import AmaranthEngine

        return AmaranthEngine(part, font=font, trace_ports=trace_ports)
    if name == "compiled":
        from lc758xx.sim.engines.compiled import CompiledEngine

        return CompiledEngine(part, font=font, trace_ports=trace_ports)
    raise InputError(f"unknown engine {name!r}; choose model, amaranth or compiled")


def default_engine(tell: Callable[[str], None]) -> str:
    """The compiled engine if there is a C++ compiler, and otherwise Amaranth's simulator."""
    from lc758xx.sim.engines.compiled import find_compiler
    from lc758xx.sim.engines.compiler import HOW_TO_GET

    if find_compiler():
        return "compiled"
    tell(
        "no C++ compiler was found, so the gateware runs in Amaranth's simulator, which is slow; "
        f"{HOW_TO_GET}, or choose --engine model"
    )
    return "amaranth"
