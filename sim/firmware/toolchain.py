"""The compiler's flags, and the cached build of the runtime and the Arduino shim."""

import json
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from lc758xx.sim.engines.compiler import HOW_TO_GET, find_compiler, is_zig
from lc758xx.sim.engines.native import building, fingerprint, is_intact
from lc758xx.support.errors import ToolError
from lc758xx.support.steps import begin_step
from lc758xx.support.tools import cache_folder, run_tool

NATIVE = Path(__file__).resolve().with_name("native")
AVR, SHIM, RUNTIME = NATIVE / "avr", NATIVE / "arduino", NATIVE / "runtime"

#: An Uno's macros. __AVR__ is left out, because it makes libraries choose assembly language.
UNO = (
    "-DARDUINO=10819",
    "-DARDUINO_AVR_UNO",
    "-DARDUINO_ARCH_AVR",
    "-D__AVR_ATmega328P__",
    "-DF_CPU=16000000L",
    "-fsigned-char",
)
#: Zig builds its libraries again for each optimisation level, so link at the compiled engine's.
LINK = ("-O2", "-g")

# Each of these is passed to a compiler that knows it. An AVR runs on when a function forgets to
# return its value, where Clang, and GCC from 13, would trap. Zig checks for undefined behaviour
# unless it is told not to. Windows lays out bit fields differently.
_LENIENT = (
    "-fno-strict-return",
    "-fno-unreachable-traps",
    "-fno-sanitize=undefined",
    "-mno-ms-bitfields",
)
# Ways to have a function called before each load and store: Clang's, then GCC's.
# native/runtime/watch.cpp has those functions, so no sanitizer's library is linked.
_WATCHES = (
    tuple(
        word
        for part in ("type=1", "trace-loads", "trace-stores")
        for word in ("-Xclang", f"-fsanitize-coverage-{part}")
    ),
    ("-fsanitize=thread",),
)
# Ways to check each index into an array: Clang's, then GCC's. watch.cpp has the handler.
_BOUNDS = ("-fsanitize=array-bounds", "-fsanitize=bounds")
#: An undefined symbol that replaces the registers if they cannot be watched, so that firmware which
#: uses one fails to link.
UNWATCHED = "lc758xx_unwatched_registers"


@dataclass(frozen=True)
class Toolchain:
    compiler: list[str]
    #: Holds the object files and the generated headers.
    folder: Path
    lenient: list[str]
    watch: list[str]
    bounds: list[str]

    def objects(self, *, arduino: bool) -> list[Path]:
        """The runtime comes first: on macOS, link order decides the start-up order."""
        kinds = (RUNTIME, SHIM) if arduino else (RUNTIME,)
        return [self.folder / f"{kind.name}.o" for kind in kinds]

    def watch_flags(self, users_flags: Sequence[str]) -> tuple[list[str], list[str]]:
        """The preprocessor's and the compiler's flags. GCC allows only one such sanitizer."""
        sanitizers = "".join(flag for flag in users_flags if flag.startswith("-fsanitize="))
        taken = any(name in sanitizers for name in ("address", "thread", "leak"))
        if self.watch and not (taken and self.watch == list(_WATCHES[-1])):
            return [], self.watch
        return [f"-Dlc758xx_registers={UNWATCHED}"], ["-fsanitize-coverage=trace-pc"]


def find_toolchain() -> Toolchain:
    compiler = find_compiler()
    if compiler is None:
        raise ToolError(f"no C++ compiler found; {HOW_TO_GET}, or install g++ or set CXX")
    files = sorted(path for path in NATIVE.rglob("*") if path.is_file())
    key = fingerprint([path.read_bytes() for path in (*files, Path(__file__))], compiler)
    target = cache_folder() / f"firmware-{key}"
    if not is_intact(target):
        with building(target) as draft:
            draft.mkdir()
            _prepare(compiler, draft)
    return Toolchain(compiler, target, **json.loads((target / "flags.json").read_text()))


def _prepare(compiler: list[str], folder: Path) -> None:
    slow = " (a minute or two the first time)" if is_zig(compiler) else ""
    begin_step(f"compiling the simulated microcontroller, which later runs reuse{slow}")
    (folder / "lc758xx_registers.h").write_text("".join(_register_macros()))
    (folder / "binary.h").write_text(
        "".join(f"#define B{n:0{w}b} {n}\n" for w in range(1, 9) for n in range(1 << w))
    )

    def run(*arguments: str) -> None:
        run_tool("the C++ compiler", [*compiler, *arguments], folder=folder)

    def accepts(*flags: str) -> bool:
        try:
            run(*flags, "-Werror", "-Wno-unused-command-line-argument", "-c", "empty.cpp")
        except ToolError:
            return False
        return True

    def compile_folder(sources: Path) -> None:
        # As one file, which reads the system's headers only once, and before the registers' macros.
        paths = [*sources.glob("system_*.cpp"), *sorted(sources.glob("*.cpp"))]
        names = dict.fromkeys(path.name for path in paths)
        (folder / f"{sources.name}.cpp").write_text("".join(f"#include <{n}>\n" for n in names))
        includes = [f"-I{path}" for path in (sources, NATIVE, AVR, RUNTIME, ".")]
        options = ["-std=gnu++17", "-O1", "-g0", "-fPIC", *UNO, *includes]
        run(*options, "-c", f"{sources.name}.cpp", "-o", f"{sources.name}.o")

    with ThreadPoolExecutor() as pool:
        list(pool.map(compile_folder, (RUNTIME, SHIM)))
    (folder / "empty.cpp").write_text("int main() {}\n")
    flags = {
        "lenient": [flag for flag in _LENIENT if accepts(flag)],
        "watch": next((watch for watch in _WATCHES if accepts(*watch)), ()),
        # Zig would link a handler of its own, which ends the program.
        "bounds": [] if is_zig(compiler) else [flag for flag in _BOUNDS if accepts(flag)][:1],
    }
    (folder / "flags.json").write_text(json.dumps(flags))
    if is_zig(compiler):  # Zig builds its libraries at the first link, so do that slow step now.
        run(*LINK, "empty.cpp", "-o", "empty")


def _register_macros() -> Iterator[str]:
    yield "#pragma once\n"
    for line in (AVR / "registers.txt").read_text().splitlines():
        if line.startswith("#"):
            continue
        address, name, *bits = line.split()
        if name.endswith("*"):
            yield f"#define {name[:-1]} _SFR_MEM16(0x{address})\n"
            yield f"#define {name[:-1]}L _SFR_MEM8(0x{address})\n"
            yield f"#define {name[:-1]}H _SFR_MEM8(0x{address} + 1)\n"
        else:
            yield f"#define {name} _SFR_MEM8(0x{address})\n"
        for place, bit in enumerate(reversed(bits)):
            if bit.endswith("#"):
                yield from (f"#define {bit[:-1]}{n} {n}\n" for n in range(8))
            elif bit != "-":
                yield f"#define {bit} {place}\n"
