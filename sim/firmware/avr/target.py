"""Choosing the chip and the clock for the files that the user names."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lc758xx.sim.firmware.avr.build import build_elf
from lc758xx.sim.firmware.avr.chips import Mcu, find_mcu
from lc758xx.sim.firmware.avr.emulator import emulate
from lc758xx.sim.firmware.avr.image import SUFFIXES, Image, read_image
from lc758xx.sim.firmware.build import Program
from lc758xx.sim.firmware.settings import UNO_HZ, Input
from lc758xx.sim.firmware.sources import Sources, find_sources
from lc758xx.support.errors import InputError

_USB_SERIAL = "no USB host is emulated, so Serial is never ready and prints nothing; Serial1 works"


@dataclass(frozen=True)
class Target:
    """Firmware for the emulator."""

    code: Image | Sources
    mcu: Mcu
    hz: int
    #: What was assumed on the user's behalf.
    notes: list[str]

    @property
    def files(self) -> list[Path]:
        return [self.code.path] if isinstance(self.code, Image) else self.code.files

    def build(self, folder: Path, flags: Sequence[str], inputs: Sequence[Input]) -> Program:
        image = self.code
        if isinstance(image, Sources):
            image = read_image(build_elf(image, self.mcu, self.hz, folder, flags))
        return emulate(image, self.mcu, self.hz, inputs, folder)


def find_target(
    paths: Sequence[Path], mcu: Mcu | None, hz: int | None, flags: Sequence[str] = ()
) -> Target | None:
    """None for sources with no `mcu`, which are compiled for this computer."""
    code: Image | Sources
    notes = []
    if any(path.suffix.lower() in SUFFIXES for path in paths):
        if len(paths) > 1 or flags:
            raise InputError("a .hex or .elf file runs alone, with no other file and no --cflag")
        code = read_image(paths[0])
        if not mcu:
            if not code.likely_mcus:
                raise InputError("name the chip that it is for with --mcu", file=code.path)
            mcu = find_mcu(code.likely_mcus[0])
            if not code.device:
                notes.append(f"its stack suits the {mcu.name}, so it runs on that; see --mcu")
    elif mcu:
        code = find_sources(paths)
        if not hz and (hz := code.cpu_hz(flags)):
            notes.append(f"the {mcu.name} runs at {hz / 1e6:g} MHz, its F_CPU; see --mcu-clock")
    else:
        return None
    if not hz:
        notes.append(f"the {mcu.name} is taken to run at {UNO_HZ / 1e6:g} MHz; see --mcu-clock")
    if mcu.variant == "leonardo":
        notes.append(_USB_SERIAL)
    return Target(code, mcu, hz or UNO_HZ, notes)
