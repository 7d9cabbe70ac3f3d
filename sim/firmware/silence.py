"""Warnings for firmware that never drives a pin, never writes, or never ends a write."""

from collections.abc import Callable, Collection, Mapping

from lc758xx.parts import Part
from lc758xx.sim.firmware.settings import Wiring
from lc758xx.sim.traffic.diagnosis.log import Problem
from lc758xx.support.units import LONGEST_NS, NS_PER_SECOND, format_duration

LISTENING = (
    "its SPI port is a slave; firmware that listens in the chip's place is not supported, only "
    "firmware that drives the chip"
)


def advise(duration: int, wakes: int | None) -> str:
    """Advice for a run with no write. `wakes` is when its last delay ends; None if it exited."""
    if wakes is None:
        return "it ended before it wrote anything"
    advice = f"if it starts late, give a longer --duration than {format_duration(duration)}"
    if 1.01 * duration < wakes < LONGEST_NS:
        return f"it was in a delay until {wakes / NS_PER_SECOND:.3f} s; {advice}"
    return advice


def advise_on_polling(levels: Mapping[str, int]) -> str:
    """Advice for a run with no write, from the last level of each input that it kept reading."""
    pins = ", ".join(f"pin {name} ({('low', 'high')[level]})" for name, level in levels.items())
    name, level = next(iter(levels.items()))
    example = f"--input {name.partition('/')[0]}={1 - level}@100ms"
    return f"it keeps reading {pins}; if it waits for that, drive it, as with {example}"


def nothing_sent(advice: str) -> Problem:
    return Problem("nothing-sent", f"the firmware sent the chip no write: {advice}")


def left_open(bits: int) -> Problem:
    return Problem(
        "ce-left-high",
        f"the firmware leaves CE high after its last {bits} bits, but the chip takes a write only "
        "when CE falls; lower CE after the last bit",
    )


def idle_pins(
    part: Part, wiring: Wiring, driven: Collection[int], advice: str, name_of: Callable[[int], str]
) -> Problem | None:
    needed = {"CE": wiring.ce, "CL": wiring.cl, "DI": wiring.di, part.reset_pin: wiring.reset}
    idle = {name: pin for name, pin in needed.items() if pin is not None and pin not in driven}
    if not idle:
        return None
    pins = ", ".join(f"pin {name_of(pin)} ({name})" for name, pin in idle.items())
    clauses = [
        f"the firmware never drives {pins}",
        f"the pins that it drives are: {', '.join(map(name_of, sorted(driven))) or 'none'}",
    ]
    if part.reset_pin in idle:
        clauses.append(
            f"{part.reset_pin} is taken as high here, but on a board it would float, and might "
            "hold the chip in reset"
        )
    clauses += ["check --pins, and that a sketch makes each an OUTPUT", advice]
    return Problem("pin-not-driven", "; ".join(filter(None, clauses)))
