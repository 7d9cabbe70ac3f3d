"""The program that runs a binary on simavr. simavr is GPL, so it stays in that process."""

import sys
from collections.abc import Sequence
from pathlib import Path

from lc758xx.sim.engines.compiler import find_compiler
from lc758xx.sim.engines.native import building, fingerprint, is_intact
from lc758xx.sim.firmware.avr.chips import Mcu
from lc758xx.sim.firmware.avr.image import Image
from lc758xx.sim.firmware.build import Program
from lc758xx.sim.firmware.settings import Input
from lc758xx.sim.firmware.toolchain import NATIVE, RUNTIME
from lc758xx.support.errors import ToolError
from lc758xx.support.steps import begin_step
from lc758xx.support.tools import cache_folder, run_tool

_SOURCES = [*sorted(NATIVE.glob("emulator/*.cpp")), RUNTIME / "bus.cpp", RUNTIME / "channel.cpp"]
_INSTALL = "run `sudo apt install g++ libsimavr-dev`"


def emulate(image: Image, mcu: Mcu, hz: int, inputs: Sequence[Input], folder: Path) -> Program:
    """Write the emulator's configuration into `folder`, and return the program that runs it."""
    image.check(mcu)
    events = [number for event in sorted(inputs, key=lambda event: event.time) for number in event]
    # Lists of numbers, each after its length, in the order in which native/emulator/ reads them.
    lists = image.flash, image.eeprom, mcu.spi, mcu.channels, events
    configuration = folder / "emulator.txt"
    configuration.write_text("\n".join(" ".join(map(str, [len(each), *each])) for each in lists))
    command = _find_emulator(), mcu.name, configuration
    return Program(image.path.resolve(), command, avr=True, cpu_hz=hz, mcu=mcu)


def _find_emulator() -> Path:
    if sys.platform == "win32":
        raise ToolError(f"the emulator needs Linux or macOS; use WSL, and there {_INSTALL}")
    if not (compiler := find_compiler()):
        raise ToolError(f"the emulator needs a C++ compiler and simavr; {_INSTALL}")
    cache = cache_folder()
    try:  # Another version of simavr may lay out its structs differently, so this is in the key.
        probe = [*compiler, "-E", "-x", "c++", "-include", "simavr/sim_avr.h", "/dev/null"]
        headers = run_tool("the C++ compiler", probe, folder=cache)
    except ToolError:
        raise ToolError(f"simavr's library is not installed; {_INSTALL}") from None
    files = [*_SOURCES, *sorted(NATIVE.glob("emulator/*.h")), *sorted(RUNTIME.glob("*.h"))]
    key = fingerprint([path.read_bytes() for path in (*files, Path(__file__))], compiler, headers)
    program = cache / f"emulator-{key}"
    if not is_intact(program):
        begin_step("compiling the link to simavr, which later runs reuse")
        with building(program) as draft:
            # As one file, which lets the compiler inline across them.
            included = [word for path in _SOURCES for word in ("-include", str(path))]
            options = ["-std=gnu++17", "-O2", f"-I{RUNTIME}", *included, "-x", "c++", "/dev/null"]
            command = [*compiler, *options, "-lsimavr", "-o", draft.name]
            run_tool("the C++ compiler", command, folder=draft.parent)
    return program
