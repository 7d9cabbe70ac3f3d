"""Builds the compiled engine's C++ as WebAssembly, for the playground."""

from lc758xx.fonts import Font
from lc758xx.parts import Part
from lc758xx.sim.engines.compiled import COUNTERS, STIMULUS, source_fingerprint
from lc758xx.sim.engines.compiler import HOW_TO_GET, find_zig
from lc758xx.sim.engines.native import building, fingerprint, is_intact, write_sources
from lc758xx.support.errors import ToolError
from lc758xx.support.steps import begin_step
from lc758xx.support.tools import cache_folder, run_tool

_EXPORTS = ("create", "destroy", "set_keys", "set_external_clock", "play", "malloc", "free")
_FLAGS = (
    *("-std=c++17", "-O2", "-s", "-fno-exceptions", "-DNDEBUG", "-DCXXRTL_NDEBUG"),
    *("-target", "wasm32-wasi", "-mexec-model=reactor"),
    *(f"-Wl,--export={name}" for name in _EXPORTS),
)


def compile_to_webassembly(part: Part, font: Font | None = None) -> bytes:
    """A module with the functions of stimulus.cpp. The result is cached."""
    zig = find_zig()
    if zig is None:
        raise ToolError(f"the playground needs a compiler for WebAssembly; {HOW_TO_GET}")
    key = fingerprint(source_fingerprint(), part, font and font.glyphs, zig)
    module = cache_folder() / f"{part.name}-{key}.wasm"
    if not is_intact(module):
        from amaranth.back import rtlil

        from lc758xx.sim.engines.harness import Harness

        netlist = rtlil.convert(Harness(part, font=font), name="top", emit_src=False)
        with building(module) as draft:
            folder = draft.parent
            sources = write_sources(netlist, STIMULUS.read_text(encoding="utf-8"), folder, COUNTERS)
            begin_step("step 2 of 2: compiling that to WebAssembly (a minute more the first time)")
            run_tool("Zig", [*zig, *_FLAGS, *sources, "-o", draft.name], folder=folder)
    return module.read_bytes()
