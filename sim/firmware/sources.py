"""Sorting the files and folders that the user names into what the compiler needs."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from lc758xx.support.errors import InputError
from lc758xx.support.files import open_binary

_SKETCHES = (".ino", ".pde")
_UNITS = (".c", ".cc", ".cpp", ".cxx")
_HEADERS = (".h", ".hh", ".hpp")
_LONGEST_FILE = 16_000_000

_COMMENT = re.compile(rb"//.*|/\*(?s:.*?)\*/")
_INCLUDES_ARDUINO = re.compile(
    rb'#\s*include\s*[<"]([Aa]rduino|WProgram)\.h|#\s*include\s*<(SPI|Wire|EEPROM)\.h'
)
_INCLUDES_LC758XX = re.compile(rb'#\s*include\s*[<"]lc758xx\.h')
_INCLUDE = re.compile(rb'#\s*include\s*[<"]([\w./\\ +-]+)[>"]')
_DEFINES_SETUP = re.compile(rb"\bvoid\s+setup\s*\(\s*(void\s*)?\)\s*\{")
_F_CPU = re.compile(rb"#\s*define\s+F_CPU[\s(]+([1-9]\d{3,8})[UL)\s]*$", re.I | re.M)
_DEFINES_MAIN = re.compile(rb"\bmain\s*\(")


@dataclass(frozen=True)
class Sources:
    #: The tabs of the sketch, which are joined into one file. The main one is first.
    tabs: list[Path]
    #: C and C++ files, each compiled by itself.
    units: list[Path]
    #: Where headers are looked for.
    folders: list[Path]
    #: The tabs, the units, and the headers that were named or found.
    files: list[Path]
    #: Whether it needs the Arduino shim.
    arduino: bool
    #: The name in each #include, as it is spelt.
    includes: frozenset[str]
    #: Each plain number that the files, unless they are a sketch, define as F_CPU.
    clocks: frozenset[int]

    @property
    def avr(self) -> bool:
        return self.arduino or any(re.match(r"avr[/\\]", name, re.I) for name in self.includes)

    def cpu_hz(self, flags: Iterable[str]) -> int | None:
        """F_CPU, if the compiler's flags give it, or the files give only one value."""
        given = re.findall(r"-DF_CPU=([1-9]\d{3,8})[ULul]*(?: |$)", " ".join(flags))
        if given and not self.arduino:
            return int(given[-1])
        return min(self.clocks) if len(self.clocks) == 1 else None


def find_sources(paths: Iterable[Path]) -> Sources:
    """A folder is taken as Arduino takes a sketch or a library: its files, `src` and `utility`."""
    files, folders = [], []
    for path in paths:
        if not path.is_dir():
            open_binary(path).close()
            if path.suffix.lower() not in (*_SKETCHES, *_UNITS, *_HEADERS):
                raise InputError("expected a .c, .cpp, .h or .ino file, or a folder", file=path)
            if not _is_main_tab(path):
                files.append(path)
                folders.append(path.parent)
                continue
            path = path.parent
        inner = [folder for name in ("src", "utility") if (folder := path / name).is_dir()]
        held = [*path.glob("*"), *(file for folder in inner for file in folder.rglob("*"))]
        files += sorted(file for file in held if file.is_file() and file.name[0] != ".")
        folders += [path, *inner]

    files = list(dict.fromkeys(file.resolve() for file in files))
    tabs = [file for file in files if file.suffix.lower() in _SKETCHES]
    units = [file for file in files if file.suffix.lower() in _UNITS]
    if not tabs and not units:
        raise InputError("there is no .c, .cpp or .ino file to compile")
    folders = list(dict.fromkeys(folder.resolve() for folder in folders))
    beside = [file for folder in folders for file in sorted(folder.glob("*")) if file.is_file()]
    headers = [file for file in dict.fromkeys(files + beside) if file.suffix.lower() in _HEADERS]
    code = {file: _read_code(file) for file in (*tabs, *units, *headers)}

    def found(pattern: re.Pattern[bytes], among: Iterable[Path] = code) -> list[Path]:
        return [file for file in among if pattern.search(code[file])]

    if not tabs and not found(_DEFINES_MAIN, units):
        # Sketches are often published as .cpp files.
        tabs = found(_DEFINES_SETUP, units)
        units = [unit for unit in units if unit not in tabs]
    tabs.sort(key=lambda tab: (not _is_main_tab(tab), not _DEFINES_SETUP.search(code[tab])))
    # A portable driver may include Arduino.h under an #ifdef.
    arduino = bool(tabs or (found(_INCLUDES_ARDUINO) and not found(_INCLUDES_LC758XX)))
    includes = frozenset(name.decode() for text in code.values() for name in _INCLUDE.findall(text))
    clocks = [int(hz) for text in code.values() for hz in _F_CPU.findall(text) if not arduino]
    return Sources(tabs, units, folders, list(code), arduino, includes, frozenset(clocks))


def _read_code(path: Path) -> bytes:
    with open_binary(path) as stream:
        text = stream.read(_LONGEST_FILE + 1)
    if len(text) > _LONGEST_FILE:
        raise InputError(f"longer than the limit of {_LONGEST_FILE:,} bytes", file=path)
    is_utf16 = text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if is_utf16 and path.suffix.lower() not in _HEADERS:  # A header may well be unused.
        raise InputError("compilers cannot read UTF-16; save it as UTF-8", file=path)
    return _COMMENT.sub(b" ", text)


def _is_main_tab(path: Path) -> bool:
    return path.suffix.lower() in _SKETCHES and path.stem == path.resolve().parent.name
