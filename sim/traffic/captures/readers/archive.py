"""Reads the zip archives of sigrok, DSView and Logic 2, whose contents are untrusted."""

import configparser
import re
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from zlib_ng import zlib_ng

from lc758xx.sim.traffic.captures.source import MAX_BYTES
from lc758xx.support.errors import InputError

_LONGEST_SETTINGS = 16_000_000
# Small enough to stay in the processor's cache.
_BLOCK = 1 << 18
# The start of a member: its signature, then the lengths of its name and of its extra field.
_MEMBER_HEADER = struct.Struct("<4s22xHH")
# Encryption and unknown features are RuntimeErrors; bad names and offsets, ValueErrors.
_DAMAGE: tuple[type[Exception], ...] = (  # type: ignore[assignment]  # A bug in zlib-ng's stubs.
    zipfile.BadZipFile,
    zlib.error,
    zlib_ng.error,
    struct.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)

Member = zipfile.ZipInfo


class Archive:
    def __init__(self, path: Path) -> None:
        self.path = path
        with self._reporting_damage(), zipfile.ZipFile(path) as archive:
            self.members = {member.filename: member for member in archive.infolist()}

    def check_size(self) -> None:
        """No member is unpacked beyond its stated size, so this holds for a zip bomb too."""
        if sum(member.file_size for member in self.members.values()) > MAX_BYTES:
            raise self._error(
                f"its samples unpack to more than the limit of {MAX_BYTES // 10**9} GB"
            )

    def text(self, name: str) -> str:
        if self.members[name].file_size > _LONGEST_SETTINGS:
            raise self._error(f"its {name} is larger than the limit of {_LONGEST_SETTINGS:,} bytes")
        return b"".join(self.blocks([self.members[name]])).decode("utf-8-sig", errors="replace")

    def section(self, name: str, section: str) -> dict[str, str]:
        """A section of a member in INI format."""
        parser = configparser.ConfigParser(interpolation=None, strict=False, delimiters="=")
        try:
            # DSView indents some keys, which would make them part of the value above.
            parser.read_file(map(str.strip, self.text(name).split("\n")))
            return dict(parser[section])
        except (configparser.Error, KeyError, AttributeError):
            raise self._error(f"its {name} has no readable [{section}] section") from None

    def chunks(self, pattern: str, *, first: int) -> list[Member]:
        """The members that match, ordered by the number in the pattern's group, if it has one."""
        matches = filter(None, map(re.compile(pattern).fullmatch, self.members))
        numbered = sorted((int(match[1] or first), match[0]) for match in matches)
        start = min(numbered[0][0], first) if numbered else first
        for expected, (number, _) in enumerate(numbered, start=start):
            if number != expected:
                raise self._error(f"the file is damaged: chunk {expected} is missing or doubled")
        return [self.members[name] for _, name in numbered]

    def blocks(self, members: Iterable[Member], width: int = 1) -> Iterator[bytes]:
        """The members' contents in turn, in whole samples of `width` bytes however they are cut."""
        rest = b""
        with self._reporting_damage(), self.path.open("rb") as file:
            for member in members:
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise self._error("the archive does not use deflate, as analysers do")
                for block in _unpack(file, member):
                    block = rest + block
                    whole = len(block) - len(block) % width
                    rest = block[whole:]
                    if whole:
                        yield block[:whole]

    def _error(self, reason: str) -> InputError:
        return InputError(reason, file=self.path)

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except _DAMAGE as error:
            raise self._error(f"the zip archive is damaged or cut short ({error})") from None


def _unpack(file: IO[bytes], member: Member) -> Iterator[bytes]:
    """Like `ZipFile.open`, but with zlib-ng: on long runs it is ten times as fast as zlib."""
    file.seek(member.header_offset)
    signature, name_length, extra_length = _MEMBER_HEADER.unpack(file.read(_MEMBER_HEADER.size))
    if signature != b"PK\3\4":
        raise zipfile.BadZipFile(f"{member.filename} is not where the directory says")
    file.seek(name_length + extra_length, 1)

    inflater = zlib_ng.decompressobj(-zlib.MAX_WBITS)
    unread, packed, size, checksum = member.compress_size, b"", 0, 0
    while size < member.file_size:
        if not packed:
            packed = file.read(min(unread, _BLOCK))
            unread -= len(packed)
        exhausted = not packed or inflater.eof
        if member.compress_type == zipfile.ZIP_STORED:
            block, packed = packed, b""
        else:
            block, packed = inflater.decompress(packed, _BLOCK), inflater.unconsumed_tail
        if exhausted and not block:
            break
        size, checksum = size + len(block), zlib_ng.crc32(block, checksum)
        yield block
    if (size, checksum) != (member.file_size, member.CRC):
        raise zipfile.BadZipFile(f"{member.filename} fails its checksum")
