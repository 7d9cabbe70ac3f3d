"""A chip with a screen, compiled, on the wires of an independent model of that screen."""

import ctypes

import numpy as np
from amaranth import Cat, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.chip import Chip
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.engines.native import compile_design
from lc758xx.sim.signals import CE, CL, DI, POWER_ON, RESET_N
from tests.screens import make_module
from tests.support import require

CLOCK_HZ = 12e6
_HARNESS = """
#include "design.h"
EXPORT void run(const int64_t *clocks, const uint8_t *states, int64_t count, uint8_t *wires) {
  cxxrtl_design::p_top top;
  for (int64_t clock = 0, next = 0; next < count; clock++) {
    while (next < count && clocks[next] <= clock) top.p_bus.set<uint8_t>(states[next++]);
    top.p_clk.set(false); top.step();
    top.p_clk.set(true); top.step();
    wires[clock] = top.p_wires.get<uint8_t>();
  }
}
"""


class _Top(wiring.Component):
    bus: In(8)
    wires: Out(5)

    def __init__(self, part, drive):
        self.chip = Chip(part, clock_hz=CLOCK_HZ, drive=drive)
        super().__init__()

    def elaborate(self, platform):
        m = Module()
        m.submodules.chip = chip = self.chip
        for pin, mask in (chip.ce, CE), (chip.cl, CL), (chip.di, DI), (chip.reset_n, RESET_N):
            m.d.comb += pin.eq((self.bus & mask).any())
        wires = chip.screen
        m.d.comb += self.wires.eq(Cat(wires.clk, wires.data, wires.cs_n, wires.dc, wires.reset_n))
        return m


class Host(Bench):
    """The golden model, which also keeps the edges that it is given."""

    def __init__(self, part):
        super().__init__(part)
        self.times, self.states = [0], [POWER_ON]
        self.watch(self)

    needs_every_frame = False

    def observe(self, edges, changes, until):
        self.times += edges.times.tolist()
        self.states += edges.states.tolist()


def wires_of(host, drive, *, speed=1.0):
    """Each change of the screen's wires, with its time in ns. `speed` scales the FPGA's clock."""
    require("c++")
    library = ctypes.CDLL(str(compile_design(_Top(host.part, drive), _HARNESS, flags=["-O1"])))
    period = 1e9 / CLOCK_HZ / speed
    clocks = (np.array([*host.times, host.now]) / period).astype(np.int64)
    states = np.array([*host.states, host.states[-1]], np.uint8)
    wires = np.zeros(clocks[-1] + 1, np.uint8)
    pointers = [ctypes.c_void_p(array.ctypes.data) for array in (clocks, states, wires)]
    library.run(*pointers[:2], ctypes.c_int64(len(clocks)), pointers[2])
    changes = np.flatnonzero(np.diff(wires, prepend=0xFF))
    return changes * period, wires[changes]


def played(name, host, drive, *, speed=1.0):
    module = make_module(name)
    module.play(*wires_of(host, drive, speed=speed))
    return module


def frame_at(module, seconds):
    """The last whole frame that the screen had by then."""
    return next(picture for time, picture in reversed(module.frames) if time <= seconds * 1e9)
