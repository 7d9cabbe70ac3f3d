"""Writes hello.csv: the script hello.ccb, as a Saleae analyser would export it.

It also shows how to watch a bench's pins: an observer is told of every step.
"""

from heapq import merge
from pathlib import Path

from lc758xx.sim.bench import Bench
from lc758xx.sim.script import load_script, play_script
from lc758xx.sim.signals import CE, CL, DI, Change, Edges, Outputs

HERE = Path(__file__).resolve().parent


class Probes:
    """Channels 0 to 3 are on DO, DI, CL and CE."""

    def __init__(self) -> None:
        self.rows = {0: [1, 0, 0, 0]}
        self._levels = self.rows[0]

    def observe(self, edges: Edges, changes: list[Change], until: int) -> None:
        inputs = zip(edges.times.tolist(), edges.states.tolist(), strict=True)
        for time, event in merge(inputs, changes, key=lambda pair: pair[0]):
            if isinstance(event, Outputs):
                levels = [int(not event.do_low), *self._levels[1:]]
            else:
                levels = [self._levels[0], *(int(bool(event & pin)) for pin in (DI, CL, CE))]
            if levels != self._levels:
                self.rows[time] = self._levels = levels


def capture() -> str:
    bench, probes = Bench("lc75818"), Probes()
    bench.observers.append(probes)
    play_script(bench, load_script(HERE.parent / "scripts" / "hello.ccb", bench.part))
    rows = (f"{ns / 1e9:.9f},{','.join(map(str, levels))}\n" for ns, levels in probes.rows.items())
    return "Time [s],Channel 0,Channel 1,Channel 2,Channel 3\n" + "".join(rows)


if __name__ == "__main__":
    (HERE / "hello.csv").write_text(capture())
