"""A binary for an AVR, read from an Intel HEX or ELF file."""

import re
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from lc758xx.sim.firmware.avr.chips import MCUS, Mcu
from lc758xx.support.errors import InputError
from lc758xx.support.files import open_binary

SUFFIXES = (".hex", ".elf")
_LONGEST_FILE = 64_000_000
# The linker puts each memory at its own address. The fuses come after the EEPROM.
_RAM, _EEPROM, _FUSES = 0x800000, 0x810000, 0x820000
_ELF_AVR, _ELF_LOAD = 83, 1
# avr-libc's start-up code: clear SREG, load the end of the RAM with two LDIs, and set SPH.
_STACK_SET_UP = re.compile(rb"\x1f\xbe([\xc0-\xcf][\xe0-\xef][\xd0-\xdf][\xe0-\xef])\xde\xbf")
# The end of avr-libc's note on the device.
_DEVICE_NOTE = re.compile(rb"\x08\0\0\0\x01\0\0\0\0(at[a-z0-9]{3,20})\0")


@dataclass(frozen=True)
class Image:
    path: Path
    flash: bytes
    eeprom: bytes
    #: The chip that an ELF file names.
    device: str | None

    @property
    def ram_end(self) -> int | None:
        """Where the start-up code puts the stack, if that code is avr-libc's."""
        if not (match := _STACK_SET_UP.search(self.flash)):
            return None
        low, high = (word >> 4 & 0xF0 | word & 0xF for word in struct.unpack("<2H", match[1]))
        return high << 8 | low

    @property
    def likely_mcus(self) -> list[str]:
        if self.device:
            return [self.device]
        return [name for name, mcu in MCUS.items() if mcu.ram_end == self.ram_end]

    def check(self, mcu: Mcu) -> None:
        """Refuse a binary that is for another chip."""
        named = MCUS.get(self.device or "")
        if self.device and (not named or named.pins != mcu.pins or named.ram_end != mcu.ram_end):
            reason = f"it was built for the {self.device}, not the {mcu.name}"
        elif self.ram_end not in (None, mcu.ram_end):
            example = f", such as the {self.likely_mcus[0]}" if self.likely_mcus else ""
            reason = (
                f"it was built for a chip whose RAM ends at 0x{self.ram_end:X}{example}, "
                f"not for the {mcu.name}"
            )
        elif len(self.flash) > mcu.flash_bytes or len(self.eeprom) > mcu.eeprom_bytes:
            reason = f"it does not fit the flash or the EEPROM of the {mcu.name}"
        else:
            return
        raise InputError(reason, file=self.path)


def read_image(path: Path) -> Image:
    with open_binary(path) as stream:
        data = stream.read(_LONGEST_FILE)
    is_elf = data.startswith(b"\x7fELF")
    try:
        blocks = list(_elf_blocks(data, path) if is_elf else _hex_blocks(data, path))
    except struct.error:
        raise InputError("the ELF file is cut short or damaged", file=path) from None
    if any(start >= 1 << 24 for start, _ in blocks):
        raise InputError("its addresses are too high for an AVR", file=path)
    flash = _memory(blocks, 0, _RAM)
    if flash[:2] in (b"", b"\xff\xff"):
        raise InputError("it has no code at address 0; is it only a bootloader?", file=path)
    device = _DEVICE_NOTE.search(data) if is_elf else None
    return Image(path, flash, _memory(blocks, _EEPROM, _FUSES), device and device[1].decode())


def _memory(blocks: Iterable[tuple[int, bytes]], first: int, end: int) -> bytes:
    memory = bytearray()
    for start, data in blocks:
        if first <= start < end and data:
            memory += b"\xff" * (start - first - len(memory))
            memory[start - first : start - first + len(data)] = data
    return bytes(memory)


def _elf_blocks(data: bytes, path: Path) -> Iterator[tuple[int, bytes]]:
    machine, table, entry_size, count = struct.unpack_from("<18xH8xI10xHH", data)
    if machine != _ELF_AVR:
        raise InputError("this ELF file is not for an AVR", file=path)
    for entry in range(count):
        kind, offset, address, size = struct.unpack_from(
            "<II4xII", data, table + entry * entry_size
        )
        if kind == _ELF_LOAD and size:
            yield address, struct.unpack_from(f"{size}s", data, offset)[0]


def _hex_blocks(data: bytes, path: Path) -> Iterator[tuple[int, bytes]]:
    base = 0
    for number, line in enumerate(map(bytes.strip, data.splitlines()), start=1):
        if not line:
            continue
        if not re.fullmatch(rb":([0-9A-Fa-f]{2}){5,260}", line):
            raise InputError("this is not a record of Intel HEX", file=path, line=number)
        record = bytes.fromhex(line[1:].decode())
        (size, address, kind), body = struct.unpack_from(">BHB", record), record[4:-1]
        if size != len(body) or sum(record) % 256:
            raise InputError("the record's length or checksum is wrong", file=path, line=number)
        if kind == 0:
            yield base + address, body
        elif kind == 1:
            return
        elif kind in (2, 4):
            base = int.from_bytes(body) << (4 if kind == 2 else 16)
    raise InputError("the file is cut short: it has no end record", file=path)
