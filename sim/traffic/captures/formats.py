"""Detects a file's format from its content. The extension is ignored."""

import re
import stat
from contextlib import suppress
from pathlib import Path

from lc758xx.parts import Part
from lc758xx.sim.traffic.captures.source import MAX_BYTES, NO_HINTS, Hints, Source
from lc758xx.support.errors import InputError
from lc758xx.support.files import open_binary, open_text

_HEAD = 1 << 16
_COMPRESSED = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf")
# FST's header block, the same packed with gzip, and GHDL's own format.
_WAVEFORM = re.compile(rb"\0{7}\x01\x49|\xfe.{16}\x1f\x8b|GHDLwave", re.DOTALL)
_HEADING = re.compile(r"\W*(time|name|logic|x-axis|second)\b.*[,;\t]", re.IGNORECASE)
_MOSI = re.compile("mosi|copi", re.IGNORECASE)
_VCD = re.compile(r"^\s*\$(date|version|comment|timescale|scope|var)\s", re.I | re.M)
_SCRIPT = re.compile(
    r'^[ \t"]*((write|send|read|press|release|wait)[ \t,;"]+(0x)?[0-9]|pin[ \t]+\w+[ \t]+[01])',
    re.I | re.M,
)


def open_source(path: Path, hints: Hints = NO_HINTS, part: Part | None = None) -> Source | None:
    """The reader for a capture, or None for other text, which can only be a script.

    `part` helps to interpret a file that holds only bytes.
    """
    with suppress(OSError):  # Logic 2 exports its binary files as a folder.
        path = min(path.glob("digital_[0-9]*.bin"), default=path)
    source = _open_file(path, hints, part)
    if source and len(source.names) == 1:
        from lc758xx.sim.traffic.captures.readers.bundle import with_siblings

        return with_siblings(source, lambda sibling: _open_file(sibling, hints, part))
    return source


def _open_file(path: Path, hints: Hints, part: Part | None) -> Source | None:
    """Each reader is imported on demand, to keep `decode` quick."""
    _check_size(path)
    with open_binary(path) as stream:
        magic = stream.read(20)
    if magic.startswith((b"PK\3\4", b"PK\5\6")):
        return _open_archive(path, hints)
    if magic.startswith(b"<SALEAE>"):
        from lc758xx.sim.traffic.captures.readers.saleae_export import SaleaeExportSource

        return SaleaeExportSource(path, hints)
    if _WAVEFORM.match(magic):
        raise InputError(
            "this is a simulator's FST or GHW dump; dump VCD instead, or convert an FST with "
            "GTKWave's fst2vcd",
            file=path,
        )
    if magic.startswith(_COMPRESSED):
        raise InputError("the file is compressed; unpack it first", file=path)

    with open_text(path) as text:
        head = text.read(_HEAD)
    if not head.strip():
        raise InputError("the file is empty", file=path)
    if _VCD.search(head) and "\0" not in head:
        from lc758xx.sim.traffic.captures.readers.vcd import VcdSource

        return VcdSource(path, hints)
    if _SCRIPT.search(head):
        return None
    if "\0" in head:
        raise InputError(
            "the file is not a script, a VCD, a sigrok session or a CSV, nor a .sal or a .dsl; "
            "export the capture as CSV",
            file=path,
        )
    lines = head.split("\n")
    lines = lines if len(head) < _HEAD else lines[:-1]
    return _open_bytes(path, lines, hints, part) or _open_csv(path, lines, hints)


def _open_bytes(path: Path, lines: list[str], hints: Hints, part: Part | None) -> Source | None:
    if _MOSI.search("".join(lines)):
        from lc758xx.sim.traffic.captures.readers.decoder_table import open_table

        if table := open_table(path, lines, hints, part):
            return table
    if hints.threshold is None and not any(map(_HEADING.match, lines[:1])):
        from lc758xx.sim.traffic.captures.readers.byte_log import open_log

        return open_log(path, lines, hints, part)
    return None


def _open_archive(path: Path, hints: Hints) -> Source:
    from lc758xx.sim.traffic.captures.readers.archive import Archive

    archive = Archive(path)
    if "metadata" in archive.members:
        from lc758xx.sim.traffic.captures.readers.session import SessionSource

        return SessionSource(archive, hints)
    if "meta.json" in archive.members:
        from lc758xx.sim.traffic.captures.readers.saleae import SaleaeSource

        return SaleaeSource(archive, hints)
    if "header" in archive.members:
        from lc758xx.sim.traffic.captures.readers.dsview import DsviewSource

        return DsviewSource(archive, hints)
    if archive.members.keys() & {"[Content_Types].xml", "content.xml"}:
        raise InputError("this is a spreadsheet or a document; save it as CSV", file=path)
    raise InputError(
        "this zip archive is not a sigrok session, a .sal or a .dsl; unpack it first", file=path
    )


def _open_csv(path: Path, lines: list[str], hints: Hints) -> Source | None:
    from lc758xx.sim.traffic.captures.readers.table_layout import find_layout

    layout = find_layout(lines, analog=hints.threshold is not None)
    if layout and layout.volts:
        from lc758xx.sim.traffic.captures.readers.scope import ScopeSource

        return ScopeSource(path, layout, hints)
    if layout and layout.channels:
        from lc758xx.sim.traffic.captures.readers.table import TableSource

        return TableSource(path, layout, hints)
    if layout or any(_HEADING.match(line) for line in lines[:20]):
        raise InputError(
            "the CSV has no columns of 0 and 1, and none of voltages; export the raw channels, "
            "or an SPI decoder's table with a MOSI column in hex",
            file=path,
        )
    return None


def _check_size(path: Path) -> None:
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", file=path) from None
    if stat.S_ISDIR(status.st_mode):
        raise InputError("cannot read it: it is a folder", file=path)
    if not stat.S_ISREG(status.st_mode):
        raise InputError("cannot read a pipe or a device; save the data in a file", file=path)
    if status.st_size > MAX_BYTES:
        raise InputError(f"larger than the limit of {MAX_BYTES // 10**9} GB", file=path)
