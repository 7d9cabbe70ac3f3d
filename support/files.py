"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import io
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from lc758xx.support.errors import InputError

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS = "lc758xx-cp1252"


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WINDOWS, _as_windows_text)


def open_binary(path: Path) -> BinaryIO:
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", file=path) from None


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head[:1].strip(b"\0") and head[1:2] == b"\0":
        return "utf-16-le"
    if head[:1] == b"\0" and head[1:2].strip(b"\0"):
        return "utf-16-be"
    return "utf-8-sig"


def open_text(path: Path) -> TextIO:
    """Open UTF-8, UTF-16 or UTF-32 text with any line ending.

    A byte that is not UTF-8 is read as Windows' Western code page has it, which keeps the micro
    sign. Every format here has ASCII syntax, so another page can spoil only comments and labels.
    """
    stream = io.BufferedReader(open_binary(path).detach())  # type: ignore[attr-defined]
    encoding = _encoding(stream.peek(4))
    return io.TextIOWrapper(stream, encoding, _WINDOWS if encoding == "utf-8-sig" else "replace")


def read_text(path: Path, *, limit: int = 16_000_000) -> str:
    """The whole of a text file of at most `limit` characters."""
    with open_text(path) as stream:
        text = stream.read(limit + 1)
    if len(text) > limit:
        raise InputError(f"longer than the limit of {limit:,} characters", file=path)
    return text


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft to write, with the same suffix; it becomes `path` only if all goes well."""
    if path.is_dir():
        raise InputError("cannot write it: it is a folder", file=path)
    target = path.resolve()
    draft = target.with_name(f".draft-{os.urandom(4).hex()}{path.suffix}")
    try:
        if path.exists() and not path.is_file():
            yield path  # A device or pipe, such as /dev/stdout, must not be renamed over.
            return
        draft.touch()
        yield draft
        draft.replace(target)
    except BrokenPipeError:  # The reader has had enough, as `head` does.
        raise
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        raise InputError(f"cannot write it: {reason}", file=path) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


class _Writable(Exception):
    """Leaves `replacing` before it replaces anything."""


def check_outputs(*outputs: Path | None, inputs: Iterable[str | Path | None]) -> None:
    """Fail now, not after the long work, if a file cannot be written or another would be lost."""
    taken = [Path(path) for path in inputs if path]
    for path in filter(None, outputs):
        with suppress(_Writable), replacing(path):
            raise _Writable
        if any(_is_same(path, other) for other in taken) and not path.is_char_device():
            raise InputError("cannot write it: the command also uses that file", file=path)
        taken.append(path)


def nearest_existing(path: Path) -> Path:
    """`path`, or the nearest of its parents that exists."""
    return next(each for each in (path, *path.absolute().parents) if os.path.lexists(each))


def check_folder(folder: Path) -> None:
    """Raise `InputError` unless `folder` can be written into, or created."""
    nearest = nearest_existing(folder)
    if not nearest.is_dir():
        raise InputError("cannot write into it: it is not a folder", file=nearest)
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError("cannot write into it: permission denied", file=nearest)


def _is_same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)  # A file system may ignore the names' letter case.
    except OSError:
        return one.resolve() == other.resolve()
