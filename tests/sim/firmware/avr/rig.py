"""Builds firmware with avr-gcc, and runs it on the emulator."""

from pathlib import Path

from lc758xx.sim import Bench
from lc758xx.sim.bench.run import Run
from lc758xx.sim.firmware.avr.chips import MCUS
from lc758xx.sim.firmware.avr.target import find_target
from lc758xx.sim.firmware.loop import run_firmware
from lc758xx.sim.firmware.settings import Settings, parse_input, parse_press, parse_wiring
from tests.support import require

PROGRAMS = Path(__file__).with_name("programs")


class Emulation:
    """One run. `edges` has the time and the state of each change of the bus, and `do` of DO."""

    needs_every_frame = False

    def __init__(
        self, folder, source, pins="ce=3,cl=4,di=5,do=2", *, mcu="atmega328p", hz=16_000_000,
        part="lc75853", ms=40, flags=(), presses=(), inputs=(), serial_input=None,
    ):  # fmt: skip
        require("avr-gcc")
        require("simavr")
        bench, self.edges, self.do = Bench(part), [], []
        settings = Settings(
            wiring=parse_wiring(pins, bench.part, MCUS[mcu]),
            duration=ms * 1_000_000,
            presses=tuple(parse_press(text, bench.part) for text in presses),
            serial_input=serial_input,
        )
        held = [parse_input(text, MCUS[mcu], settings) for text in inputs]
        self.program = find_target([source], MCUS[mcu], hz).build(folder, flags, held)
        run = Run(bench, "model")
        bench.watch(self)
        ending = run_firmware(run, self.program, settings)
        self.record, self.printed, self.failure = run.finish(), ending.output, ending.failure
        self.warnings = {warning.code: warning.message for warning in self.record.warnings}
        self.lit = "".join(self.record.shots[-1].pixels).count("1")
        self.keys = [read.keys for read in self.record.reads]

    def observe(self, edges, changes, until):
        self.edges += zip(edges.times.tolist(), edges.states.tolist(), strict=True)
        # The firmware learns of a change when it asks, which ends the step.
        self.do += [(until, not change.outputs.do_low) for change in changes]


def emulate_text(folder, text, *pins, name="main.c", **options):
    (folder / name).write_text(text)
    return Emulation(folder, folder / name, *pins, **options)
