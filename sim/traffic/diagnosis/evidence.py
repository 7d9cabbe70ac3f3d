"""The faults of a recording itself, which must not be reported as the host's mistakes."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from lc758xx.sim.signals import Transfer
from lc758xx.sim.traffic.diagnosis.log import Diagnosis


@dataclass(frozen=True)
class Evidence:
    #: The warnings about the probe and the sample rate.
    warnings: Sequence[Diagnosis] = ()
    #: For each run of corrupted transfers, in order: the start times of its first and last.
    corrupted: Sequence[tuple[int, int]] = ()
    #: Whether the recording starts or ends inside a transfer.
    starts_inside: bool = False
    ends_inside: bool = False
    #: The warning for a recording with no transfers. It is given only if there is no other.
    no_transfers: Diagnosis | None = None
    #: When each stretch begins in which transfers may have gone unrecorded, in order.
    gaps: Sequence[int] = ()
    #: Whether the file holds only bytes, so that the times of the edges are made up.
    timing_assumed: bool = False

    def is_corrupted(self, transfer: Transfer) -> bool:
        run = bisect_right(self.corrupted, transfer.start, key=lambda span: span[0])
        return run > 0 and transfer.start <= self.corrupted[run - 1][1]
