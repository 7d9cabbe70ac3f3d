"""Moves a finished project into the user's folder, whole or not at all.

A list of checksums is saved with it. A later run may replace or remove the files that still match
that list, but never the user's own files or edits.
"""

import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from lc758xx.boards.build import MANIFEST
from lc758xx.support.errors import InputError
from lc758xx.support.files import check_folder, nearest_existing, read_text

# KiCad rewrites this whenever the project is opened.
_SETTINGS = ".kicad_pro"


def check_destination(folder: Path, names: Iterable[str] = ()) -> None:
    """Raise `InputError` if `folder` cannot be written, or has one of `names` from elsewhere."""
    check_folder(folder)
    generated = _generated_files(folder)
    for name in names:
        if os.path.lexists(folder / name) and name not in generated:
            raise InputError(
                "the adapter would replace it, but it is not as an earlier run left it; move it "
                "away, or give -o another folder",
                file=folder / name,
            )


@contextmanager
def delivering(folder: Path) -> Iterator[Path]:
    """Yield an empty folder to fill. If all goes well, its files then move into `folder`."""
    with TemporaryDirectory(prefix="lc758xx-") as scratch:
        yield Path(scratch)
        try:
            _deliver(Path(scratch), folder)
        except OSError as error:
            raise InputError(f"cannot write into it: {error.strerror}", file=folder) from None


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _generated_files(folder: Path) -> set[str]:
    """The files of an earlier run that have not been changed since."""
    if not (folder / MANIFEST).is_file():
        return set()
    generated = {MANIFEST}
    for line in read_text(folder / MANIFEST).splitlines():
        checksum, _, name = line.partition("  ")
        path = folder / name
        is_inside = path.is_file() and path.resolve().is_relative_to(folder.resolve())
        if is_inside and (path.suffix == _SETTINGS or _checksum(path) == checksum):
            generated.add(name)
    return generated


def _deliver(draft: Path, folder: Path) -> None:
    names = sorted(p.relative_to(draft).as_posix() for p in draft.rglob("*") if p.is_file())
    lines = (f"{_checksum(draft / name)}  {name}\n" for name in names)
    (draft / MANIFEST).write_bytes("".join(lines).encode())
    names.append(MANIFEST)

    check_destination(folder, names)
    generated = _generated_files(folder)

    # After the copy, every step is a rename within one file system, which can be undone.
    with TemporaryDirectory(prefix=".draft-", dir=nearest_existing(folder)) as beside:
        new, old = Path(beside, "new"), Path(beside, "old")
        shutil.copytree(draft, new, copy_function=shutil.copyfile)
        leaving = sorted(name for name in {*names, *generated} if os.path.lexists(folder / name))
        moves = [(folder / name, old / name) for name in leaving]
        moves += [(new / name, folder / name) for name in names]
        done = []
        try:
            for source, target in moves:
                target.parent.mkdir(parents=True, exist_ok=True)
                source.rename(target)
                done.append((source, target))
        except BaseException:
            for source, target in reversed(done):
                target.rename(source)
            raise
