"""Other tools that do the same work. A simulator's speed is a multiple of real time."""

import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.stopwatch import Reading, Stopwatch, lc758xx
from benchmarks.workloads import Workload
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.engines import Engine
from lc758xx.sim.engines.compiled import CompiledEngine
from lc758xx.sim.engines.interpreted import AmaranthEngine
from lc758xx.sim.engines.packing import CLOCK_HZ
from lc758xx.support.units import NS_PER_SECOND

# sigrok's fastest settings. With CE as a chip select it would also mark the transfers, but take
# twice as long.
_SPI = "spi:clk=CL:mosi=DI:miso=DO:cpol=1:cpha=1"


def sigrok_decode(stopwatch: Stopwatch, workload: Workload) -> Reading:
    """Time sigrok's SPI decoder, which prints a line for each byte, addresses included."""
    command = ["sigrok-cli", "-i", workload.path, "-P", _SPI, "-A", "spi=mosi-data"]
    return stopwatch.median(command)


def verilator_speed(stopwatch: Stopwatch, workload: Workload) -> float:
    """One second of the exported Verilog, built with Verilator's options for speed."""
    part = workload.part
    folder = stopwatch.folder / part.name
    folder.mkdir()
    stopwatch.once(lc758xx("export", "--part", part.name, "-o", folder / "chip.v"))
    pin = ["-CFLAGS", f"-DRESET_PIN={part.reset_pin.lower()}_n"] if part.reset_pin else []
    stopwatch.once(
        [
            *("verilator", "--cc", "--exe", "--build", "--prefix", "Vchip", "--Mdir", folder),
            *("-O3", "--x-assign", "fast", "--x-initial", "fast", "--noassert", "-Wno-fatal"),
            *("-MAKEFLAGS", "OPT_FAST=-O2", *pin),
            *(folder / "chip.v", Path(__file__).resolve().with_name("plain.cpp")),
        ]
    )
    times, states = workload.stretch(NS_PER_SECOND)
    np.savetxt(folder / "edges", np.c_[times * CLOCK_HZ // NS_PER_SECOND, states], "%d")
    reading = stopwatch.median([folder / "Vchip", folder / "edges", CLOCK_HZ])
    if int(reading.output) < 100:
        sys.exit(f"the exported {part.name} never drove its COM lines under Verilator")
    return 1 / reading.seconds


def every_clock_speed(stopwatch: Stopwatch, workload: Workload) -> float:
    """One second of the compiled engine, made to simulate the idle clocks too."""
    engine = CompiledEngine(workload.part, every_clock=True)
    return _engine_speed(stopwatch, workload, engine, NS_PER_SECOND)


def amaranth_speed(stopwatch: Stopwatch, workload: Workload) -> float:
    """A tenth of a second of the `amaranth` engine, which already leaves out idle clocks."""
    return _engine_speed(stopwatch, workload, AmaranthEngine(workload.part), NS_PER_SECOND // 10)


def _engine_speed(stopwatch: Stopwatch, workload: Workload, engine: Engine, ns: int) -> float:
    """Start-up is not counted, which favours the engine that is compared."""
    bench, edges = Bench(workload.part, engine), workload.stretch(ns)
    clock = time.process_time if stopwatch.cpu else time.perf_counter
    began = clock()
    bench.play(edges, ns)
    return ns / NS_PER_SECOND / (clock() - began)
