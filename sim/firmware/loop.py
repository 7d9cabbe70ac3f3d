"""Running firmware against a bench: its pin changes go in, and DO comes back."""

import os
import tempfile
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lc758xx.parts.part import DO_DELAY_NS
from lc758xx.sim.bench.run import Run
from lc758xx.sim.firmware import failure, silence
from lc758xx.sim.firmware.build import Program
from lc758xx.sim.firmware.key_reads import Samples
from lc758xx.sim.firmware.link import MAX_OUTPUT_BYTES, Kind, Link
from lc758xx.sim.firmware.messages import EXACT_ROUTE
from lc758xx.sim.firmware.settings import ARDUINO_PIN_NS, NATIVE_PIN_NS, REGISTER_CYCLES, Settings
from lc758xx.sim.signals import CE, NO_EDGES, Edges
from lc758xx.sim.traffic.diagnosis.log import Problem
from lc758xx.support.files import open_binary
from lc758xx.support.units import NS_PER_SECOND, format_duration

#: How late firmware may see a key request. Asking the engine at every read would be slow.
POLL_NS = 100_000
_NEVER = 2**62
# Firmware that uses no CPU time and sends nothing for this many times `hang_seconds` is blocked in
# a system call.
_TIMEOUT_FACTOR = 5
_MAX_INPUT_BYTES = 64_000_000
# Each restart is a new process. Past this many, one for each simulated millisecond is allowed.
_FREE_RESTARTS = 100
_FAILED = Problem(
    "firmware-failed", "the firmware crashed, hung or exited with an error, so the run ends here"
)
_APPROXIMATE = (
    "this is AVR code compiled for this computer, so its arithmetic and timing, and with them the "
    f"verdict, are approximate; {EXACT_ROUTE}"
)


@dataclass(frozen=True)
class Ending:
    #: What the firmware printed, through Serial or the C library.
    output: bytes
    #: How it crashed, hung or failed; None if it did not.
    failure: str | None


def run_firmware(run: Run, program: Program, settings: Settings) -> Ending:
    """Power the firmware and the chip on together, and run both for the duration."""
    return _Loop(run, program, settings).run()


class _Loop:
    def __init__(self, run: Run, program: Program, settings: Settings) -> None:
        self._run, self._bench = run, run.bench
        self._program, self._settings = program, settings
        #: The last value of each kind of record. PIN_USED and FRAME also keep every value.
        self._seen: dict[int, int] = {}
        self._pins_used: list[int] = []
        self._stack: list[int] = []
        #: The last level of each input that the firmware kept reading.
        self._polled: dict[int, int] = {}
        self._output, self._text = bytearray(), bytearray()
        #: The time of each restart, and whether the watchdog timer caused it.
        self._restarts: list[tuple[int, int]] = []

        events: list[tuple[int, Callable[[], None]]] = []
        for key in {press.key for press in settings.presses}:
            spans = [(start, end) for pressed, start, end in settings.presses if pressed == key]
            for time in {time for span in spans for time in span}:
                held = any(start <= time < end for start, end in spans)
                action = self._bench.press if held else self._bench.release
                events.append((time, partial(action, key)))
        events += [(time, partial(run.show, settle=False)) for time in settings.shows]
        self._events = deque(sorted(events, key=lambda event: event[0]))

    def run(self) -> Ending:
        settings = self._settings
        if settings.external_hz is not None:
            self._run.feed_clock(settings.external_hz)
        with tempfile.TemporaryDirectory(prefix="lc758xx-") as folder:
            problem = self._run_until_it_ends(Path(folder))
        if len(self._output) == MAX_OUTPUT_BYTES:
            self._run.note(f"only the first {MAX_OUTPUT_BYTES:,} bytes printed are kept")
        self._note_restarts()
        if problem is None:
            self._play(NO_EDGES, settings.duration)
            self._check_silence()
        else:  # The JSON and the report must show that the run ended early.
            self._run.warn(self._bench.now, _FAILED)
        if self._program.avr and not self._program.mcu:
            self._run.note(_APPROXIMATE)
        return Ending(bytes(self._output), problem)

    def _run_until_it_ends(self, folder: Path) -> str | None:
        # A copy, because a pipe could not be opened again after a restart.
        with open_binary(self._settings.serial_input or Path(os.devnull)) as stream:
            (folder / "input").write_bytes(stream.read(_MAX_INPUT_BYTES))
        while len(self._restarts) < _FREE_RESTARTS + self._bench.now // 1_000_000:
            with Link(
                self._program.command,
                self._setup(),
                serial_input=folder / "input",
                state=folder / "state",
                output=self._output,
                timeout=_TIMEOUT_FACTOR * self._settings.hang_seconds,
            ) as link:
                for batch in link.batches():
                    self._follow(batch, link)
                status = link.exit_status()
            if Kind.RESTARTED not in self._seen:
                return self._describe_failure(status, blocked=link.blocked)
            self._restarts.append((self._bench.now, self._seen.pop(Kind.RESTARTED)))
        return f"the firmware does nothing but restart at {self._bench.time:.6f} s"

    def _setup(self) -> list[int]:
        """In the order of `Setup` in native/runtime/machine.h."""
        settings, keys = self._settings, self._bench.part.keys
        return [
            settings.duration,
            settings.pin_time or (ARDUINO_PIN_NS if self._program.arduino else NATIVE_PIN_NS),
            settings.pin_time or REGISTER_CYCLES * NS_PER_SECOND // self._program.cpu_hz,
            DO_DELAY_NS,
            round(1000 * settings.hang_seconds),
            int(self._program.avr),
            self._program.cpu_hz,
            keys.read_address if keys else -1,
            *(-1 if pin is None else pin for pin in settings.wiring),
        ]

    def _follow(self, batch: NDArray[np.int64], link: Link) -> None:
        start = 0
        for index in np.flatnonzero(batch[:, 1]).tolist():
            time, kind, value = batch[index].tolist()
            self._seen[kind] = value
            self._play(Edges(batch[start:index, 0], batch[start:index, 2].astype(np.uint8)), time)
            start = index + 1
            if kind == Kind.SHOW:
                self._run.show()
            if kind in (Kind.SHOW, Kind.READ_DO):
                link.reply(self._bench.now, self._bench.do, self._do_holds_until())
            elif kind == Kind.PIN_USED:
                self._pins_used.append(value)
            elif kind == Kind.FRAME:
                self._stack.append(value)
            elif kind == Kind.EARLY_READ:
                self._run.warn(time, _early_read(value))
            elif kind == Kind.KEYS_READ:
                self._take_key_read(time, *divmod(value, 2))
            elif kind == Kind.LETTER:
                self._text.append(value)
            elif kind == Kind.OVERRUN:
                self._run.warn(time, failure.overrun(self._take_text()))
            elif kind == Kind.NO_SUCH_INTERRUPT:
                self._run.warn(time, _no_such_interrupt(value))
            elif kind == Kind.RESET:
                self._restarts.append((time, value))
            elif kind == Kind.POLLED:
                self._polled[value // 2] = value % 2
        if start < len(batch):
            self._play(Edges(batch[start:, 0], batch[start:, 2].astype(np.uint8)), batch[-1, 0])

    def _take_text(self) -> str:
        text, self._text = self._text.decode(errors="replace"), bytearray()
        return text

    def _take_key_read(self, time: int, falls: int, cl_level: int) -> None:
        taken, seen, sent = (self._seen[k] for k in (Kind.DO_SAMPLED, Kind.DO_SEEN, Kind.DO_SENT))
        samples = Samples(taken, seen, sent, falls, bool(cl_level))
        self._run.add_firmware_read(time, samples.as_read())
        if problem := samples.problem():
            self._run.warn(time, problem)

    def _play(self, edges: Edges, end: int) -> None:
        """Play the edges and run to `end`, stopping for each key press or shot on the way."""
        bench = self._bench
        end = max(int(end), bench.now)
        while True:
            due = max(self._events[0][0], bench.now) if self._events else _NEVER
            until = min(end, due, self._next_clock_check(edges))
            earlier, edges = edges.split(until)
            bench.advance(earlier, until)
            if until == due:
                self._events.popleft()[1]()
            elif until == end:
                return

    def _next_clock_check(self, edges: Edges) -> int:
        """When CE next falls, if `Run` may have to start the external clock just then."""
        if not self._run.supplies_clock or not len(edges.times):
            return _NEVER
        selected = np.concatenate([[self._bench.bus], edges.states]) & CE
        falls = np.flatnonzero(selected[:-1] > selected[1:])
        return int(edges.times[falls[0]]) if len(falls) else _NEVER

    def _do_holds_until(self) -> int:
        """With no traffic, DO can only fall, and only within two scans of a key being down."""
        part, now = self._bench.part, self._bench.now
        if part.keys is None or not self._bench.do:
            return _NEVER
        slowest_hz = min(part.oscillator_hz, self._settings.external_hz or part.oscillator_hz)
        margin = POLL_NS + 2 * part.keys.request_ticks * NS_PER_SECOND / slowest_hz
        starts = [start for _, start, end in self._settings.presses if now < end + margin]
        return max(min(starts, default=_NEVER), now + POLL_NS)

    def _describe_failure(self, status: int, *, blocked: bool) -> str | None:
        """How the firmware failed, or None. If it halted or was still waiting, add a note."""
        seen, when = self._seen, f"at {self._bench.time:.6f} s"
        frames = failure.find_frames(self._program.path, self._stack)
        if blocked:
            problem = (
                f"hung {when}: it waits in a system call. Only the simulated delays pass time, "
                "not sleep() or input"
            )
        elif Kind.HALTED in seen:
            self._run.note(failure.with_frames(f"the firmware halted {when}", frames[:1]))
            return None
        elif Kind.HUNG in seen:
            problem = (
                f"hung {when}: it computed for {self._settings.hang_seconds:g} s without touching "
                "a pin, a delay or the clock, so simulated time stood still"
            )
        elif Kind.CRASHED in seen:
            problem = f"crashed {when}: {failure.CRASHES[seen[Kind.CRASHED]]}"
        elif Kind.FAULT in seen:
            problem = f"crashed {when}: {self._take_text()}"
        elif status < 0:
            problem = f"crashed {when}: {failure.describe_signal(-status)}"
        elif status:
            problem = f"exited with status {status} {when}"
        else:
            if Kind.WAITING in seen:
                note = "the firmware was still spinning at the end, waiting for an interrupt"
                self._run.note(failure.with_frames(note, frames[:1]))
            return None
        return failure.with_frames(f"the firmware {problem}", frames)

    def _note_restarts(self) -> None:
        for by_watchdog, how in enumerate(("by a jump to address 0", "by its watchdog timer")):
            if times := [time for time, cause in self._restarts if cause == by_watchdog]:
                count = "once," if len(times) == 1 else f"{len(times)} times, first"
                when = f"at {times[0] / NS_PER_SECOND:.6f} s"
                self._run.note(f"the firmware was restarted {how} {count} {when}")

    def _check_silence(self) -> None:
        """Warn of a write that never ended, and of pins never driven or a run with no write."""
        seen, settings = self._seen, self._settings
        has_written = Kind.FIRST_WRITE in seen
        wakes = seen.get(Kind.TIME_UP, seen.get(Kind.WAITING))
        name_of = self._program.mcu.pin_name if self._program.mcu else str
        advice = "" if has_written else silence.advise(settings.duration, wakes)
        polled = {
            name_of(pin): at for pin, at in self._polled.items() if pin not in settings.wiring
        }
        if polled and not has_written:
            advice = f"{silence.advise_on_polling(polled)}; {advice}"
        idle = silence.idle_pins(
            self._bench.part, settings.wiring, self._pins_used, advice, name_of
        )
        if Kind.LISTENING in seen and not has_written:
            idle, advice = None, silence.LISTENING
        if Kind.LEFT_OPEN in seen:
            self._run.warn(self._bench.now, silence.left_open(seen[Kind.LEFT_OPEN]))
        if idle:
            self._run.warn(0, idle)
        elif not has_written and not self._run.warn_of_silence(silence.nothing_sent(advice)):
            self._run.warn(self._bench.now, silence.nothing_sent(advice))  # It only read keys.


def _no_such_interrupt(pin: int) -> Problem:
    return Problem(
        "no-such-interrupt",
        f"the sketch attaches an interrupt to pin {pin}, but an Uno has them only on pins 2 and 3, "
        "and would never call the handler; move DO, or name another board's chip with --mcu",
    )


def _early_read(delay: int) -> Problem:
    return Problem(
        "early-do-read",
        f"DO is read {format_duration(delay)} after CL or CE falls in a key read, but may take "
        f"{format_duration(DO_DELAY_NS)} to follow; wait that long before reading it",
    )
