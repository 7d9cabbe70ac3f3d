"""Describes a transfer's outcome in one line, in the datasheet's words."""

from typing import assert_never

from lc758xx.parts import DotMatrixPart, SegmentPart
from lc758xx.parts.part import KEY_COUNT
from lc758xx.sim.model import actions
from lc758xx.sim.model.outcome import Outcome
from lc758xx.sim.traffic.decoding import dot_matrix_words, segment_words


def title(action: actions.Action) -> str:
    """The kind of transfer: an instruction's title, "DD 001", "key read" and so on."""
    match action:
        case actions.Instruction(form=form):
            return form.title
        case actions.LoadLatch(layout):
            return f"DD {layout.dd}" if layout.dd else "display data"
        case actions.ReadKeys():
            return "key read"
        case actions.ForAnotherChip():
            return "for another chip"
        case actions.NoInstruction():
            return "no instruction"
        case actions.UnknownInstruction():
            return "unknown instruction"
        case actions.NoDatum():
            return "not a datum"
        case actions.WriteInReset():
            return "write during reset"
        case actions.ShortWrite() | actions.WriteToNoLatch():
            return "write"
        case actions.Command(starts):
            return f"data communication {'start' if starts else 'stop'} command"
        case _:
            assert_never(action)


def meaning(outcome: Outcome) -> str:
    line = ": ".join(filter(None, (title(outcome.action), _details(outcome))))
    return f"{line} (ignored)" if outcome.ignored else line


def _details(outcome: Outcome) -> str:
    part, transfer = outcome.part, outcome.transfer
    match outcome.action:
        case actions.Instruction() as instruction if isinstance(part, DotMatrixPart):
            return dot_matrix_words.words(part, instruction)
        case actions.LoadLatch(layout, data, display) if isinstance(part, SegmentPart):
            return segment_words.words(part, layout, data, display)
        case actions.ReadKeys(offset) if transfer.do is not None and not outcome.ignored:
            return _key_words(transfer.do >> offset, transfer.bits - offset)
        case actions.ForAnotherChip():
            return f"address {transfer.address:02X}H, {transfer.bits} bits"
        case actions.NoDatum():
            return f"{transfer.bits} bits in increment mode"
        case actions.ShortWrite():
            return f"only {transfer.bits} bits"
        case actions.WriteToNoLatch(dd):
            return f"unknown DD {dd}"
    return ""


def _key_words(data: int, bits: int) -> str:
    keys = [f"KD{n + 1}" for n in range(min(bits, KEY_COUNT)) if data >> n & 1]
    words = " ".join(keys) or "no keys"
    return f"{words}, SA={data >> KEY_COUNT & 1}" if bits > KEY_COUNT else words
