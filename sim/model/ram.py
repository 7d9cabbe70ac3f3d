"""A RAM that knows which of its cells are undefined."""

from lc758xx.sim.model import faults
from lc758xx.sim.model.outcome import Outcome, Update


class Ram:
    """Cells hold 0 at power-on, but the datasheets call them undefined until they are written."""

    def __init__(self, name: str, size: int) -> None:
        self.name, self.size = name, size
        self.cells = [0] * size
        self.defined = [False] * size

    def cell_name(self, address: int) -> str:
        return f"{self.name}[{address:02X}]" if self.size > 1 else self.name

    def write(self, address: int, value: int, outcome: Outcome) -> None:
        if address >= self.size:
            outcome.warn(faults.NoSuchAddress(self.name, address, self.size))
            return
        old = self.cells[address] if self.defined[address] else None
        if old != value:
            outcome.changes.append(Update(self.cell_name(address), old, value))
            outcome.changed_cells[self.cell_name(address)] = address, value
            self.cells[address], self.defined[address] = value, True

    def forget(self) -> None:
        """The cells keep their contents, but firmware may no longer count on that."""
        self.defined = [False] * self.size
