"""The sequence that restores a dot-matrix part from any state. See docs/verify/recovery.md."""

from collections.abc import Iterable, Mapping

from lc758xx.parts import DotMatrixPart, InputError
from lc758xx.parts.dot_matrix import CGRAM_SIZE, GLYPH_WIDTH, Opcode
from lc758xx.sim.instructions.memories import write_adram, write_alatch, write_cgram, write_dcram
from lc758xx.sim.instructions.packing import PartName, bit_set, dot_matrix_part, listed
from lc758xx.sim.instructions.settings import (
    display_on_off,
    set_ac,
    set_contrast,
    set_display_technique,
    set_ports,
)

_SPACE = 0x20
#: SP or BU, in the last byte of "display on/off control".
_SLEEP = 0x08


def recovery_sequence(
    part: PartName,
    *,
    codes: Iterable[int] = (),
    accessories: Iterable[int] = (),
    patterns: Mapping[int, int | str] | None = None,
    settings: Iterable[bytes] = (),
) -> list[bytes]:
    """Set every register and RAM cell, whatever mode noise has left the chip in.

    On a chip that is already in this state, the glass does not change.

    Parameters
    ----------
    codes:
        DCRAM from address 0. The rest gets spaces.
    accessories:
        The n of each accessory segment that is lit: ADn of the ALATCH, or five to an ADRAM address.
    patterns:
        CGRAM by address, as for `write_cgram`. The rest is dark.
    settings:
        Instructions from `set_display_technique`, `set_ac`, `set_contrast`, `set_ports` and
        `display_on_off`. Each replaces that builder's defaults; the contrast adjuster is off.
    """
    part = dot_matrix_part(part)
    chosen = _settings(part, settings)
    technique = chosen.pop(Opcode.SET_DISPLAY_TECHNIQUE)
    on_off = chosen.pop(Opcode.DISPLAY_ON_OFF)
    codes = [*listed("codes", codes)]
    codes += [_SPACE] * (part.dcram_size - len(codes))

    # A whole write with IM = 0 ends its RAM's increment mode, and is harmless outside it.
    leave_increment = write_dcram(part, codes=codes[:1])
    memories = write_dcram(part, codes=codes)
    if part.adram_size:
        lit = bit_set("accessory segment", accessories, GLYPH_WIDTH * part.adram_size)
        data = [(lit >> GLYPH_WIDTH * n) % (1 << GLYPH_WIDTH) for n in range(part.adram_size)]
        leave_increment += write_adram(part, data=data[:1])
        memories += write_adram(part, data=data)
    else:
        memories.append(write_alatch(part, lit=accessories))
    for address, pattern in {**dict.fromkeys(range(CGRAM_SIZE), 0), **(patterns or {})}.items():
        memories.append(write_cgram(part, address=address, pattern=pattern))

    wake = display_on_off(part, outputs_low=True) if on_off[-1] & _SLEEP else on_off
    # The technique must come first after a power failure, and again in case it was refused.
    return [technique, *leave_increment, wake, technique, *memories, *chosen.values(), on_off]


def _settings(part: DotMatrixPart, given: Iterable[bytes]) -> dict[int, bytes]:
    defaults = [set_display_technique(part), set_ac(part), set_contrast(part, step=None)]
    defaults += [display_on_off(part), *([set_ports(part)] if part.keys else [])]
    chosen = {data[-1] >> 4: data for data in defaults}
    for data in listed("settings", given):
        default = chosen.get(data[-1] >> 4) if isinstance(data, bytes) and data else None
        if default is None or len(data) != len(default):
            raise InputError(f"{data!r} is not one of the {part.name.upper()}'s settings")
        chosen[data[-1] >> 4] = data
    return chosen
