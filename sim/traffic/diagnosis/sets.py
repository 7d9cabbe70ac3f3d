"""Checks that a segment driver gets a transfer for every DD within the time limit."""

from lc758xx.sim.model.controller import DdSet
from lc758xx.sim.signals import Transfer
from lc758xx.sim.traffic.diagnosis import problems
from lc758xx.sim.traffic.diagnosis.log import Log, Problem


class SetTimer:
    """Finds the sets of transfers that take too long.

    A single transfer, followed later by a fast and complete set, looks like a slow set at first. So
    the warning is held back until the set's last transfer can no longer be part of a fast one.
    """

    def __init__(self) -> None:
        #: When each DD last started to arrive.
        self._arrivals: dict[str, int] = {}
        self._pending: tuple[int, Problem] | None = None

    def watch(self, transfer: Transfer, dd_set: DdSet, log: Log) -> None:
        """Record an accepted transfer, which brought the controller to `dd_set`."""
        self._arrivals[dd_set.arrived[-1]] = transfer.start
        starts = [self._arrivals.get(dd) for dd in (*dd_set.arrived, *dd_set.missing)]
        since = transfer.end - problems.SET_LIMIT_NS
        # The glass changes only when CE falls, so a set of one transfer cannot be slow.
        if len(starts) == 1:
            return
        if self._pending and self._pending[0] < since:
            self.flush(log)
            self._pending = None
        if all(start is not None and start >= since for start in starts):
            self._pending = None
        elif not dd_set.missing and not self._pending:
            self._pending = transfer.start, problems.slow_set(dd_set.started, transfer.end)

    def flush(self, log: Log) -> None:
        """Log the warning that is held back, if there is one."""
        if self._pending:
            log.add(*self._pending)

    def never_sent(self, dd_set: DdSet) -> list[str]:
        return [dd for dd in dd_set.missing if dd not in self._arrivals]
