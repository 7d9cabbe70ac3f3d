"""Measures how well transfers fit a part, in order to suggest another part or bit order."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from lc758xx.parts import DotMatrixPart, Part, SegmentPart
from lc758xx.parts.dot_matrix import Opcode
from lc758xx.parts.segment import DONT_CARE
from lc758xx.sim.model import actions, faults
from lc758xx.sim.model.controller import Outcome, create_controller
from lc758xx.sim.signals import Transfer

#: The faults in a transfer's format, each with the words that follow "3 of 5 writes".
FORMAT_FAULTS: dict[type, str] = {
    faults.TooShort: "are too short",
    faults.TooLong: "are too long",
    faults.UnknownCode: "come with an unknown DD or opcode",
    faults.FixedZeroSet: "come with a 1 in a fixed 0",
    faults.FixedOneCleared: "come with a 0 in a fixed 1",
    faults.InIncrementMode: "are out of place in increment mode",
}
_VALUE_FAULTS = (faults.ReservedValue, faults.ReservedSetting, faults.NoSuchAddress)
# A part still fits if fewer than one write in this many is malformed, as by noise. Tuned.
_WRITES_PER_MALFORMED = 10


@dataclass
class Fit:
    part: Part
    writes: int = 0
    #: The malformed writes, by the type of each one's first format fault.
    flaws: Counter[type] = field(default_factory=Counter)
    #: The writes with a value or a RAM address that the part lacks.
    unsupported: int = 0
    #: The instructions with a 1 in a don't-care bit.
    padded: int = 0
    #: The transfers that are legally shorter than the part's register.
    short: int = 0
    #: The DDs that came, in order of arrival.
    dds: dict[str, None] = field(default_factory=dict)
    #: The duty that the last of them selected.
    duty: int = 0
    #: The values that a segment driver's don't-care bits had, with their DD.
    ignored_bits: set[tuple[str, int]] = field(default_factory=set)

    @property
    def malformed(self) -> int:
        return self.flaws.total()

    @property
    def is_well_formed(self) -> bool:
        return self.writes > _WRITES_PER_MALFORMED * self.malformed

    @property
    def is_mostly_short(self) -> bool:
        """Short transfers are weak evidence: a part that allows them accepts almost any traffic."""
        return 2 * self.short > self.writes

    @property
    def is_match(self) -> bool:
        return self.is_well_formed and not self.missing() and not self.is_mostly_short

    def missing(self) -> list[str]:
        """The compulsory DDs that never came, at the duty with the fewest missing."""
        if not isinstance(part := self.part, SegmentPart):
            return []
        wanted = (
            [each.dd for each in part.transfers_at(duty) if not each.optional]
            for duty in part.duties
        )
        return min(([dd for dd in dds if dd not in self.dds] for dds in wanted), key=len)


def fit_of(part: Part, transfers: Iterable[Transfer]) -> Fit:
    """Only the transfers to the part's write address count."""
    fit, writes = Fit(part), [each for each in transfers if each.address == part.write_address]
    if not writes:  # A controller is slow to make.
        return fit
    controller = create_controller(part)
    if isinstance(part, DotMatrixPart):
        # A recording may have missed the set-up, without which nothing else is executed.
        bits = part.formats[Opcode.SET_DISPLAY_TECHNIQUE].bits
        data = Opcode.SET_DISPLAY_TECHNIQUE << bits - 4
        controller.execute(Transfer(0, 0, part.write_address, bits, data))
    for transfer in writes:
        _count(fit, controller.execute(transfer))
    return fit


def _count(fit: Fit, outcome: Outcome) -> None:
    transfer = outcome.transfer
    fit.writes += 1
    fit.flaws.update([type(f) for f in outcome.faults if type(f) in FORMAT_FAULTS][:1])
    fit.unsupported += any(isinstance(fault, _VALUE_FAULTS) for fault in outcome.faults)
    if isinstance(outcome.action, actions.LoadLatch):
        layout, data = outcome.action.layout, outcome.action.data
        fit.dds[layout.dd], fit.duty = None, layout.duty
        if DONT_CARE in layout.bits:
            ignored = sum(1 << at for at, name in enumerate(layout.bits) if name == DONT_CARE)
            fit.ignored_bits.add((layout.dd, data & ignored))
        fit.short += transfer.bits < fit.part.register_bits
    elif isinstance(outcome.action, actions.Instruction):
        used = sum((1 << width) - 1 << offset for _, offset, width in outcome.fields)
        fit.padded += bool(transfer.data & ~used)
