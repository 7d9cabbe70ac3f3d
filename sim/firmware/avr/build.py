"""Building sources with avr-gcc, and sketches with the Arduino core, as the Arduino IDE does."""

import re
import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from lc758xx.sim.engines.native import building, fingerprint, is_intact
from lc758xx.sim.firmware.aliases import write_aliases
from lc758xx.sim.firmware.avr.chips import Mcu
from lc758xx.sim.firmware.build import declare_functions, run_compiler
from lc758xx.sim.firmware.messages import AVR_GCC_HINTS
from lc758xx.sim.firmware.sources import Sources
from lc758xx.support.errors import InputError, ToolError
from lc758xx.support.steps import begin_step
from lc758xx.support.tools import cache_folder

#: Where the Arduino IDE keeps its packages, under the home folder.
_IDE_FOLDERS = (".arduino15", "Library/Arduino15")
_DEBIAN_CORE = Path("/usr/share/arduino/hardware/arduino/avr")

_COMMON = ("-Os", "-gdwarf-2", "-w", "-ffunction-sections", "-fdata-sections")
_CPP = ("-std=gnu++11", "-fpermissive", "-fno-exceptions", "-fno-threadsafe-statics")
_DIALECTS = {".c": ("-std=gnu11",), ".S": ()}
# Debian's avr-gcc leaves DECIMAL_DIG out of <float.h> in C++, and the core needs it.
_ARDUINO = ("-flto", "-DARDUINO=10819", "-DARDUINO_ARCH_AVR", "-DDECIMAL_DIG=__DECIMAL_DIG__")


def build_elf(sources: Sources, mcu: Mcu, hz: int, folder: Path, flags: Sequence[str] = ()) -> Path:
    """Compile into `folder`. An error in the firmware raises `InputError` with its messages."""
    folder = folder.resolve()
    gcc = [_find_gcc(), f"-mmcu={mcu.name}", f"-DF_CPU={hz}UL", *_COMMON]
    units, searched, core_archive = list(sources.units), list(sources.folders), []
    if sources.arduino:
        if not mcu.variant:
            raise InputError(
                f"the Arduino core has no board with the {mcu.name}; "
                "build the sketch with its own core, and run the .hex or .elf"
            )
        root = _find_core()
        gcc += [*_ARDUINO, *(f"-D{macro}" for macro in mcu.macros)]
        core = [root / "cores" / "arduino", root / "variants" / mcu.variant]
        core_archive = [_build_core([*gcc, *flags, *(f"-I{path}" for path in core)], core[0])]
        libraries = _libraries(root, sources)
        units += [unit for library in libraries for unit in _units_in(library)]
        searched += [*libraries, *core]
    beside = dict.fromkeys(file.parent for file in sources.files)
    write_aliases(sources.includes, [*searched, *beside], folder / "aliases")
    gcc += [*(f"-I{path}" for path in searched), "-idirafter", str(folder / "aliases")]

    if sources.tabs:
        tabs = [item for tab in ("Arduino.h", *sources.tabs) for item in ("-include", str(tab))]
        (folder / "sketch.cpp").touch()
        units.insert(0, sketch := folder / "sketch.ii")
        _run([*gcc, *flags, *_CPP, *tabs, "-E", "sketch.cpp", "-o", sketch], folder)
        # Latin-1 carries any bytes through unchanged.
        sketch.write_text(declare_functions(sketch.read_text("latin-1")), "latin-1")
    objects = _compile_all([*gcc, *flags], units, folder)
    elf = folder / "firmware.elf"
    _run([*gcc, "-Wl,--gc-sections", *objects, *core_archive, *flags, "-lm", "-o", elf], folder)
    return elf


def _from_the_ide(pattern: str) -> Path | None:
    """The newest version of something that the IDE has installed."""
    found = [path for name in _IDE_FOLDERS for path in (Path.home() / name).glob(pattern)]
    return max(found, key=lambda path: [*map(int, re.findall(r"\d+", str(path)))], default=None)


def _find_gcc() -> str:
    gcc = _from_the_ide("packages/arduino/tools/avr-gcc/*/bin/avr-gcc") or shutil.which("avr-gcc")
    if not gcc:
        raise ToolError(
            "avr-gcc is not installed; run `sudo apt install gcc-avr avr-libc`, "
            "or `arduino-cli core install arduino:avr`"
        )
    return str(gcc)


def _find_core() -> Path:
    root = _from_the_ide("packages/arduino/hardware/avr/*") or _DEBIAN_CORE
    if not (root / "cores" / "arduino").is_dir():
        raise ToolError(
            "the Arduino core is not installed; run `sudo apt install arduino-core-avr`, "
            "or `arduino-cli core install arduino:avr`"
        )
    return root


def _libraries(root: Path, sources: Sources) -> list[Path]:
    """The core's libraries that the sketch includes, and does not bring itself."""
    wanted = {name.lower() for name in sources.includes}
    wanted -= {file.name.lower() for file in sources.files}
    folders = sorted(root.glob("libraries/*/src"))
    return [folder for folder in folders if f"{folder.parent.name.lower()}.h" in wanted]


def _units_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix in (".c", ".cpp", ".S"))


def _build_core(gcc: list[str], sources: Path) -> Path:
    files = [path.read_bytes() for path in sorted(sources.glob("*.*"))]
    archive = cache_folder() / f"arduino-{fingerprint(gcc, Path(gcc[0]).stat().st_mtime, files)}.a"
    if not is_intact(archive):
        begin_step("compiling the Arduino core, which later runs reuse")
        with building(archive) as draft:
            objects = _compile_all(gcc, _units_in(sources), draft.parent)
            _run([f"{gcc[0]}-ar", "rcs", draft, *objects], draft.parent)
    return archive


def _compile_all(gcc: list[str], units: Sequence[Path], folder: Path) -> list[str]:
    def compile_unit(number: int, unit: Path) -> str:
        dialect = _DIALECTS.get(unit.suffix, _CPP)
        # The user's flags come later, so that their -std wins.
        _run([gcc[0], *dialect, *gcc[1:], "-c", unit, "-o", f"{number}.o"], folder)
        return f"{number}.o"

    with ThreadPoolExecutor() as pool:
        return list(pool.map(compile_unit, range(len(units)), units))


def _run(command: Sequence[str | Path], folder: Path) -> None:
    run_compiler(list(map(str, command)), folder, AVR_GCC_HINTS)
