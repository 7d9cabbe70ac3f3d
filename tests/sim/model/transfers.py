"""Feeding a controller one transfer at a time."""

from lc758xx.parts import get_part
from lc758xx.sim.model.controller import create_controller
from lc758xx.sim.signals import Transfer
from lc758xx.sim.traffic.decoding.meaning import meaning, title
from lc758xx.sim.traffic.diagnosis.rules import problems_of


class Worded:
    """An outcome, with its decoded meaning and its warning messages."""

    def __init__(self, outcome):
        self._outcome = outcome
        self.name, self.problems = title(outcome.action), problems_of(outcome)

    @property
    def meaning(self):
        return meaning(self._outcome)

    def __getattr__(self, name):
        return getattr(self._outcome, name)


class Chip:
    def __init__(self, part, *transfers):
        self.controller = create_controller(get_part(part))
        self.time = 0
        self.outcomes = [self.write(transfer) for transfer in transfers]

    def write(self, data, address=None):
        """`data` is bytes, or hex in wire order."""
        data = bytes.fromhex(data) if isinstance(data, str) else data
        return self.window(int.from_bytes(data, "little"), 8 * len(data), address)

    def window(self, data, bits, address=None, **more):
        address = self.controller.part.write_address if address is None else address
        self.time += 1000
        transfer = Transfer(self.time, self.time + 500, address, bits, data, **more)
        return Worded(self.controller.execute(transfer))

    def read(self, bits=32, **more):
        return self.window(0, bits, 0x43, **more)


def codes(outcome):
    return [problem.code for problem in outcome.problems]
