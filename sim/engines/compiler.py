"""Finds a C++ compiler, and gives each operating system's file suffixes."""

import os
import shlex
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

#: The advice in every message about a missing compiler.
HOW_TO_GET = '`pip install "lc758xx[zig]"` brings one'

_WINDOWS = sys.platform == "win32"
PROGRAM_SUFFIX = ".exe" if _WINDOWS else ""
LIBRARY_SUFFIX = ".dll" if _WINDOWS else ".dylib" if sys.platform == "darwin" else ".so"
#: Defines EXPORT, for a library's public functions. It follows the compiler's target system.
EXPORT_HEADER = """\
#ifdef _WIN32
#define EXPORT extern "C" __declspec(dllexport)
#else
#define EXPORT extern "C" __attribute__((visibility("default")))
#endif
"""


def find_zig() -> list[str] | None:
    """The command of Zig's C++ compiler, from the `zig` extra. It can also build WebAssembly."""
    package = find_spec("ziglang")
    if package is None or package.origin is None:
        return None
    program = Path(package.origin).with_name(f"zig{PROGRAM_SUFFIX}")
    return [str(program), "c++"] if program.is_file() else None


def find_compiler() -> list[str] | None:
    """The command of a compiler for this computer: `$CXX` if that is set, or the best there is."""
    if chosen := _split(os.environ.get("CXX", "")):
        return chosen if shutil.which(chosen[0]) else None
    system = next(([name] for name in ("c++", "g++", "clang++") if shutil.which(name)), None)
    # Prefer Zig outside Linux: there the path may hold only a stub, or a compiler whose libraries
    # Python cannot load.
    return (system or find_zig()) if sys.platform == "linux" else (find_zig() or system)


def is_zig(compiler: list[str]) -> bool:
    """Whether this is Zig, whose first compile spends over a minute on its C++ library."""
    return any(Path(word).stem in ("zig", "ziglang") for word in compiler)


def _split(command: str) -> list[str]:
    if shutil.which(command):  # A path may hold spaces.
        return [command]
    try:
        return shlex.split(command.replace("\\", "/") if _WINDOWS else command)
    except ValueError:
        return [command]
