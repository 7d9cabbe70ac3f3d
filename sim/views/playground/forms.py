"""The layout of each transfer that a part takes, for composing one and for naming its bits."""

from collections.abc import Mapping
from typing import Any

from lc758xx.parts import DotMatrixPart, Part, SegmentPart
from lc758xx.parts.dot_matrix import Field, Format, Opcode
from lc758xx.parts.segment import TransferLayout, is_display_bit
from lc758xx.sim.model.dot_matrix import RUNS_IN_SLEEP
from lc758xx.sim.model.segment_layout import fields_of


def forms(part: Part) -> list[dict[str, Any]]:
    """One form for each kind of transfer. Its `marks` are the field values that identify it.

    Forms with the same `latch` overwrite the same register in the chip.
    """
    if isinstance(part, SegmentPart):
        return [_transfer(part, layout) for layout in part.transfers]
    assert isinstance(part, DotMatrixPart)
    found = [_instruction(opcode, form) for opcode, form in part.formats.items()]
    if double := part.double_cgram_format:
        title = f"{double.title}, two patterns"
        found.append(
            _instruction(Opcode.CGRAM_WRITE, double, WM=1) | {"title": title, "latch": title}
        )
    return found


def rules(part: Part) -> dict[str, Any]:
    """The field values that put the chip to sleep or turn the display off, and what it ignores."""
    if isinstance(part, SegmentPart):
        mode, blank = part.mode, part.blank
        return {
            "sleep": [mode.levels(code) for code, each in enumerate(mode.values) if each.asleep],
            "off": [blank.levels(code) for code, is_blank in enumerate(blank.values) if is_blank],
        }
    assert isinstance(part, DotMatrixPart)
    return {
        "sleep": [{"BU" if part.scrolls else "SP": 1}],
        "off": [{"SC": 1}, {"M": 0}, {"DG": 0}],
        "firstLatch": Opcode.SET_DISPLAY_TECHNIQUE.name if part.start_up_us else None,
        "resetClears": part.reset_stops_bus,
    }


def _instruction(opcode: Opcode, form: Format, **marks: int) -> dict[str, Any]:
    return {
        "title": form.title,
        "latch": opcode.name,
        "bits": form.bits,
        "fields": _listed(form.fields),
        "marks": {"OPCODE": opcode, **marks},
        "runsInSleep": opcode in RUNS_IN_SLEEP,
    }


def _transfer(part: SegmentPart, layout: TransferLayout) -> dict[str, Any]:
    marks = {"DD": int(layout.dd[::-1], 2)} if layout.dd else {}
    if part.duty.bits and set(part.duty.bits) <= set(layout.bits):
        code = part.duty.values.index(layout.duty)
        marks |= part.duty.levels(code)
    name = f"DD {layout.dd}" if layout.dd else "display data"
    return {
        "title": f"{name}, 1/{layout.duty} duty",
        "latch": name,
        "bits": len(layout.bits),
        "fields": _listed(fields_of(layout.bits)),
        "marks": marks,
        "runsInSleep": True,
        "duty": layout.duty,
        "display": {bit: offset for offset, bit in enumerate(layout.bits) if is_display_bit(bit)},
    }


def _listed(fields: Mapping[str, Field]) -> list[tuple[str, int, int]]:
    return [(name, *field) for name, field in fields.items()]
