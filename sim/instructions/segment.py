"""A segment driver's transfers."""

from collections.abc import Iterable, Mapping

from lc758xx.parts import InputError, SegmentPart, get_part
from lc758xx.parts.segment import ThreeLineBus, is_control_bit, is_display_bit
from lc758xx.sim.instructions.packing import PartName, bit_set, code_of


def segment_transfers(
    part: PartName, *, duty: int | None = None, lit: Iterable[int] = (), **control: int
) -> list[bytes]:
    """The transfers that together fill the display, one for each DD.

    `lit` has the n of each display bit Dn that is 1. `control` takes control bits by their
    datasheet names, such as ``SC=1``; the others are 0. `duty` defaults to the part's first. Where
    control bits choose the duty, give either them or `duty`.
    """
    part = _segment_part(part)
    names = dict.fromkeys(n for t in part.transfers for n in t.bits if is_control_bit(n))
    levels = {"1": 1}
    for name, level in control.items():
        if name not in names:
            raise InputError(
                f"the {part.name.upper()} has no control bit {name!r}; "
                f"it has {', '.join(names) or 'none'}"
            )
        levels[name] = code_of(name, level, (0, 1))
    duty, duty_bits = _choose_duty(part, duty, levels)
    levels |= duty_bits

    layouts = part.transfers_at(duty)
    count = max(int(name[1:]) for t in layouts for name in t.bits if is_display_bit(name))
    display = bit_set("display bit", lit, count)
    if unused := [n for n in sorted(part.unused_bits) if display >> n - 1 & 1]:
        raise InputError(f"no transfer of the {part.name.upper()} carries D{unused[0]}")
    levels |= {f"D{n + 1}": display >> n & 1 for n in range(count)}

    transfers = []
    for layout in layouts:
        bits = [levels.get(name, 0) for name in layout.bits if name != "DD"]
        bits += map(int, layout.dd)
        # Data is right-aligned, so the padding to whole bytes goes in front.
        bits = [0] * (-len(bits) % 8) + bits
        value = sum(bit << offset for offset, bit in enumerate(bits))
        transfers.append(value.to_bytes(len(bits) // 8, "little"))
    return transfers


def _choose_duty(
    part: SegmentPart, duty: int | None, given: Mapping[str, int]
) -> tuple[int, dict[str, int]]:
    """The duty, and the level of each control bit that chooses it."""
    if duty is not None:
        code_of("duty", duty, part.duties)
    setting = part.duty
    if not setting.bits:
        return duty or part.duties[0], {}
    for code in sorted(range(len(setting.values)), key=setting.reserved.__contains__):
        levels = setting.levels(code)
        agrees = all(given.get(name, level) == level for name, level in levels.items())
        if agrees and duty in (None, setting.values[code]):
            return setting.values[code], levels
    chosen = " ".join(f"{name}={given[name]}" for name in setting.bits if name in given)
    raise InputError(f"{chosen} does not choose 1/{duty} duty")


def start_command(part: PartName) -> bytes:
    """The 3-line bus's data communication start command, for address 00H."""
    return bytes([_three_line_bus(part).start])


def stop_command(part: PartName) -> bytes:
    """The 3-line bus's data communication stop command, for address 00H."""
    return bytes([_three_line_bus(part).stop])


def _segment_part(name: PartName) -> SegmentPart:
    part = get_part(name)
    if not isinstance(part, SegmentPart):
        raise InputError(f"the {part.name.upper()} is not a segment driver")
    return part


def _three_line_bus(name: PartName) -> ThreeLineBus:
    part = _segment_part(name)
    if part.three_line_bus is None:
        raise InputError(f"the {part.name.upper()} has no 3-line bus")
    return part.three_line_bus
