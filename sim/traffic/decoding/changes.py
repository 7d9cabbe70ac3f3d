"""The transfers that differ from the last of their kind. Most hosts repeat themselves."""

from collections.abc import Hashable, Iterable, Iterator

from lc758xx.parts.dot_matrix import Opcode
from lc758xx.sim.model import actions
from lc758xx.sim.traffic.decoding.decoder import Decoded
from lc758xx.sim.traffic.decoding.meaning import title

RAM_WRITES = (Opcode.DCRAM_WRITE, Opcode.ADRAM_WRITE, Opcode.CGRAM_WRITE)
# The fields that say where in a RAM a write goes.
_CELLS = ("DA", "RA", "CA")


class Changes:
    """Filters out the transfers that repeat the last one of their kind, and counts them.

    A kind is one DD, instruction or RAM cell, the key read, or another chip's address and length.
    """

    def __init__(self) -> None:
        self.repeats = 0
        self._last: dict[Hashable, Hashable] = {}

    def among(self, transfers: Iterable[Decoded]) -> Iterator[Decoded]:
        for decoded in transfers:
            kind, content = _kind(decoded), _content(decoded)
            if self._last.get(kind) == content:
                self.repeats += 1
            else:
                self._last[kind] = content
                yield decoded


def _kind(decoded: Decoded) -> Hashable:
    transfer, action = decoded.transfer, decoded.outcome.action
    match action:
        case actions.Instruction(opcode=opcode, values=dict(values)) if opcode in RAM_WRITES:
            return opcode, *(values.get(name) for name in _CELLS)
        case actions.ForAnotherChip():
            return transfer.address, transfer.bits
        case actions.Command():
            return transfer.address
    return title(action)


def _content(decoded: Decoded) -> Hashable:
    transfer, read = decoded.transfer, decoded.read
    data = (read.keys, read.sleep) if read else transfer.data
    return transfer.bits, data, decoded.outcome.ignored
