"""Compiling firmware, with the runtime and the Arduino shim, into a program for this computer."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lc758xx.sim.engines.compiler import PROGRAM_SUFFIX, is_zig
from lc758xx.sim.firmware.aliases import write_aliases
from lc758xx.sim.firmware.avr.chips import Mcu
from lc758xx.sim.firmware.messages import EXACT_ROUTE, PC_HINTS, Hints, explain
from lc758xx.sim.firmware.prototypes import add_prototypes
from lc758xx.sim.firmware.rewriting import rewrite
from lc758xx.sim.firmware.settings import UNO_HZ
from lc758xx.sim.firmware.sources import Sources
from lc758xx.sim.firmware.toolchain import AVR, LINK, NATIVE, RUNTIME, SHIM, UNO, find_toolchain
from lc758xx.support.errors import InputError
from lc758xx.support.tools import run_process

# Unoptimised, so that a crash has an exact line and a spinning loop stays a loop. With DWARF 5,
# some releases of addr2line name the wrong file.
_COMMON = ("-gdwarf-4", "-O0", "-fPIC", "-w", "-DLC758XX_SIMULATION")
# These are errors to a current desktop compiler, but at most warnings to the Arduino's.
_CPP = ("-std=gnu++17", "-fpermissive", "-Wno-narrowing", "-Wno-register", "-Wno-return-mismatch")
_C = (
    *("-std=gnu11", "-fcommon", "-Wno-implicit-function-declaration", "-Wno-implicit-int"),
    *("-Wno-int-conversion", "-Wno-incompatible-pointer-types", "-Wno-return-mismatch"),
)


@dataclass(frozen=True)
class Program:
    #: The file that has the firmware's debugging information.
    path: Path
    command: Sequence[str | Path]
    #: Whether it was written for an AVR. That includes every sketch.
    avr: bool
    cpu_hz: int
    #: Whether it was built against the Arduino shim.
    arduino: bool = False
    #: The emulated chip; None for firmware that was compiled for this computer.
    mcu: Mcu | None = None


def build_firmware(sources: Sources, folder: Path, *, flags: Sequence[str] = ()) -> Program:
    """Compile into `folder`. An error in the firmware raises `InputError` with its messages."""
    toolchain, folder = find_toolchain(), folder.resolve()
    watch_macros, watch = toolchain.watch_flags(flags)
    hints = [*PC_HINTS, {"": EXACT_ROUTE}] if sources.avr else PC_HINTS
    bounds = toolchain.bounds if sources.avr else []

    def compile_(*arguments: str | Path) -> None:
        run_compiler([*toolchain.compiler, *map(str, arguments)], folder, hints)

    # The firmware's folders come first, so that its own SPI.h or util/delay.h wins.
    ours = [NATIVE, AVR, *([SHIM] if sources.arduino else []), toolchain.folder]
    beside = dict.fromkeys(file.parent for file in sources.files)
    write_aliases(sources.includes, [*sources.folders, *beside, *ours], folder / "aliases")
    headers = [
        *(f"-I{path}" for path in sources.folders),
        *flags,
        *(f"-I{path}" for path in ours),
        *("-idirafter", str(folder / "aliases"), "-include", str(RUNTIME / "prelude.h")),
    ]
    options = [*_COMMON, *toolchain.lenient, *(UNO if sources.arduino else ()), *watch_macros]

    def compile_unit(name: str, *inputs: str | Path, is_c: bool, is_sketch: bool = False) -> str:
        language, dialect, suffix = ("c", _C, ".i") if is_c else ("c++", _CPP, ".ii")
        path = folder / f"{name}{suffix}"
        compile_("-x", language, *dialect, *headers, *options, "-E", *inputs, "-o", path.name)
        # Latin-1 carries any bytes through unchanged.
        text = path.read_text(encoding="latin-1")
        text = rewrite(declare_functions(text) if is_sketch else text, avr=sources.avr)
        path.write_text(text, encoding="latin-1")
        # g++ would take it for C++. Zig goes by the suffix, and does not know the option.
        as_c = ("-x", "cpp-output") if is_c and not is_zig(toolchain.compiler) else ()
        compile_(*as_c, *dialect, *flags, *options, *watch, *bounds, "-c", path, "-o", f"{name}.o")
        return f"{name}.o"

    objects = []
    if sources.tabs:
        tabs = [item for tab in ("Arduino.h", *sources.tabs) for item in ("-include", str(tab))]
        (folder / "sketch.cpp").touch()
        objects.append(compile_unit("sketch", *tabs, "sketch.cpp", is_c=False, is_sketch=True))
    for number, unit in enumerate(sources.units):
        objects.append(compile_unit(str(number), unit, is_c=unit.suffix.lower() == ".c"))
    program = folder / f"firmware{PROGRAM_SUFFIX}"
    compile_(*toolchain.objects(arduino=sources.arduino), *objects, *LINK, *flags, "-o", program)
    cpu_hz = (sources.avr and sources.cpu_hz(flags)) or UNO_HZ
    return Program(program, [program], sources.avr, cpu_hz, sources.arduino)


def declare_functions(text: str) -> str:
    """Add the prototypes to a preprocessed sketch."""
    first_tab = re.search(r'^# 1 ".*\.(ino|pde|c|cc|cpp|cxx)" 1', text, re.M | re.I)
    return add_prototypes(text, start=first_tab.start() if first_tab else 0)


def run_compiler(command: list[str], folder: Path, hints: Hints) -> None:
    name = shlex.quote(command[0])
    status, printed = run_process(name, command, folder=folder, settings={"LC_ALL": "C"})
    if status:
        raise InputError(explain(printed, hints))
