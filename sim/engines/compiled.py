"""The gateware compiled to native code. The loop that clocks it is in stimulus.cpp."""

import ctypes
import weakref
from ctypes import c_bool, c_int64, c_uint32, c_void_p
from functools import cache, lru_cache
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from lc758xx.fonts import Font
from lc758xx.parts import Part
from lc758xx.parts.part import tick_divisor
from lc758xx.sim.engines.native import compile_design, find_compiler, fingerprint, is_intact
from lc758xx.sim.engines.packing import CLOCK_HZ, PORTS, edge_time, unpack
from lc758xx.sim.signals import POWER_ON, Change, Edges, Outputs
from lc758xx.support.errors import ToolError
from lc758xx.support.files import write_text
from lc758xx.support.tools import cache_folder

__all__ = ["CompiledEngine", "find_compiler", "is_cached"]

_HERE = Path(__file__).resolve().parent
STIMULUS = _HERE / "stimulus.cpp"
#: The registers that change with nearly every tick.
COUNTERS = ("elapsed", "divided")
#: CXXRTL's loops over two to four words are quickest fully unrolled, and slowest as vectors.
FLAGS = ("-O3", "-fno-tree-vectorize", "-DNDEBUG")


@cache
def source_fingerprint() -> str:
    """A hash of a library's sources, so that finding it in the cache need not load Amaranth."""
    root = _HERE.parent.parent
    folders = (root / "gateware", root / "parts", root / "fonts", _HERE)
    sources = (path for folder in folders for path in sorted(folder.rglob("*")))
    kinds = (".py", ".cpp", ".txt")
    return fingerprint([path.read_bytes() for path in sources if path.suffix in kinds])


def _index_entry(part: Part, font: Font | None) -> Path:
    """The file that names this part's library. Edits that change no logic reuse the library."""
    key = fingerprint(source_fingerprint(), part, font and font.glyphs, find_compiler())
    return cache_folder() / f"{part.name}-{key}.txt"


def _cached(part: Part, font: Font | None) -> Path | None:
    entry = _index_entry(part, font)
    try:
        library = entry.with_name(entry.read_text())
        return library if is_intact(library) else None
    except (OSError, ValueError):  # The entry is missing or damaged.
        return None


def is_cached(part: Part, font: Font | None = None) -> bool:
    """Whether an engine would start at once, without compiling."""
    return _cached(part, font) is not None


def load(path: Path) -> ctypes.CDLL:
    """Open a library that was compiled from stimulus.cpp."""
    library = ctypes.CDLL(str(path))
    for function, result, arguments in (
        (library.create, c_void_p, (c_int64, c_int64, c_bool, c_bool)),
        (library.destroy, None, (c_void_p,)),
        (library.set_keys, None, (c_void_p, c_uint32)),
        (library.set_external_clock, None, (c_void_p, c_int64, c_int64)),
        (library.skip, c_int64, (c_void_p, c_int64, c_int64)),
        (library.play, c_void_p, (c_void_p, c_void_p, c_void_p, c_int64, c_int64, c_void_p)),
    ):
        function.restype, function.argtypes = result, arguments
    return library


@cache
def library_for(part: Part, font: Font | None) -> ctypes.CDLL:
    path = _cached(part, font)
    if path is None:
        from lc758xx.sim.engines.harness import Harness

        design, stimulus = Harness(part, font=font), STIMULUS.read_text()
        path = compile_design(design, stimulus, flags=FLAGS, counters=COUNTERS)
        write_text(_index_entry(part, font), path.name)
    return load(path)


def _port_sizes(part: Part) -> list[int]:
    """The bytes that each of `PORTS` takes in a trace, which holds whole 32-bit words."""
    return [4, *[4 * -(-len(part.outputs) // 32)] * (len(PORTS) - 1)]


@lru_cache(maxsize=1024)  # Every frame repeats the last one's outputs.
def _outputs(part: Part, packed: bytes) -> Outputs:
    spans = pairwise(accumulate(_port_sizes(part), initial=0))
    return unpack(part, [int.from_bytes(packed[start:end], "little") for start, end in spans])


class CompiledEngine:
    """See `Engine`.

    Parameters
    ----------
    clock_hz:
        The system clock.
    every_clock:
        Simulate the idle clocks too. The result is the same.
    """

    def __init__(
        self,
        part: Part,
        *,
        font: Font | None = None,
        trace_ports: bool = False,
        clock_hz: int = CLOCK_HZ,
        every_clock: bool = False,
    ) -> None:
        self.part = part
        self.time = 0
        self._clock_hz = clock_hz
        self._library = library_for(part, font)
        divisor = tick_divisor(clock_hz, part.oscillator_hz)
        self._handle = self._library.create(clock_hz, divisor, every_clock, trace_ports)
        if not self._handle:
            raise ToolError("CXXRTL sees a combinational loop in the design; use --engine amaranth")
        weakref.finalize(self, self._library.destroy, self._handle)
        self.play(Edges(np.zeros(1, np.int64), np.array([POWER_ON], np.uint8)), 0)

    def set_keys(self, joined: int) -> None:
        self._library.set_keys(self._handle, joined)

    def set_external_clock(self, period: int) -> None:
        self._library.set_external_clock(self._handle, self.time, period)

    def skip(self, until: int) -> None:
        """See `Skipping`."""
        self.time = self._library.skip(self._handle, self.time, until)

    def play(self, edges: Edges, until: int) -> list[Change]:
        times = np.ascontiguousarray(edges.times, np.int64)
        states = np.ascontiguousarray(edges.states, np.uint8)
        if len(times) != len(states):
            raise ValueError(f"{len(times)} times do not match {len(states)} states")
        words = c_int64()
        start = self._library.play(
            self._handle, times.tobytes(), states.tobytes(), len(times), until, ctypes.byref(words)
        )
        trace = ctypes.string_at(start, 4 * words.value)

        # Each entry is the clock edge in 8 bytes, then the outputs.
        size = 8 + sum(_port_sizes(self.part))
        changes = []
        for at in range(0, len(trace), size):
            time = edge_time(int.from_bytes(trace[at : at + 8], "little"), self._clock_hz)
            changes.append(Change(time, _outputs(self.part, trace[at + 8 : at + size])))
        self.time = until
        self.outputs = changes.pop().outputs
        return changes
