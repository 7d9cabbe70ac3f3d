"""The key scanner: thirty switches on eleven pins.

In standby the KS lines are all high, so any key raises its KI pin and starts a scan. The lines
then go high one at a time, which tells the keys on each KI pin apart::

    KS1  ‾‾‾‾\\_________/‾\\_________/‾‾‾‾
    KS2  ‾‾\\_/‾\\_________/‾\\_______/‾‾‾‾
     :
    KS6  ‾‾\\_________/‾\\_________/‾‾‾‾‾‾
           | first pass| second pass |  ^ request

A contact bounces, so a key counts only if two passes agree.
"""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import enum, wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.idioms import delayed, successor, synchronized
from lc758xx.parts.part import KEY_COUNT, KEY_INPUTS, SCAN_LINES, KeyScan


class KeyDataSignature(wiring.Signature):
    """The result of a scan, handed over a bit at a time.

    Members
    -------
    request : Out(1)
        A scan found keys. It stays high, and no scan runs, until `acknowledge`.
    first : Out(1)
        KD1, and after each `shift` the next bit.
    shift : In(1)
        Only while `request` is high.
    after_last : In(1)
        The bit that each `shift` appends behind KD30.
    acknowledge : In(1)
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "request": Out(1),
                "first": Out(1),
                "shift": In(1),
                "after_last": In(1),
                "acknowledge": In(1),
            }
        )


class Phase(enum.Enum, shape=3):  # type: ignore[call-arg]
    STANDBY = 0
    FIRST_PASS = 2
    SECOND_PASS = 3
    #: The pause between the second pass and the request.
    VERDICT = 1
    REQUEST = 4


class KeyScanner(wiring.Component):
    """Scans the matrix whenever a key is down.

    Members
    -------
    tick : In(1)
    enable : In(1)
        Low stops a scan and drops a request.
    standby : In(6)
        The KS lines that take part; the others stay low. Bit 0 is KS1.
    ki : In(5)
        The pins, asynchronous.
    asleep : In(1)
    mode_set : In(1)
        High for one clock as a transfer sets `asleep`, even to what it was.
    acknowledges_sleep : Out(1)
        SA: `asleep` when the key was pressed, unless a transfer sets it during the request.
    ks : Out(6)
    keys : Out(KeyDataSignature)
    """

    def __init__(self, timing: KeyScan) -> None:
        self._pulse_ticks = timing.period_ticks // SCAN_LINES
        self._verdict_ticks = timing.request_ticks - 2 * timing.period_ticks
        if timing.period_ticks % SCAN_LINES or min(self._pulse_ticks, self._verdict_ticks) < 1:
            raise ValueError(f"{timing} does not allow two passes of six equal pulses")
        super().__init__(
            {
                "tick": In(1),
                "enable": In(1),
                "standby": In(SCAN_LINES),
                "ki": In(KEY_INPUTS),
                "asleep": In(1),
                "mode_set": In(1),
                "acknowledges_sleep": Out(1),
                "ks": Out(SCAN_LINES),
                "keys": Out(KeyDataSignature()),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        ki = synchronized(m, self.ki)

        phase = Signal(Phase)
        line = Signal(range(SCAN_LINES))
        #: Ticks since the pulse or the pause began.
        elapsed = Signal(range(max(self._pulse_ticks, self._verdict_ticks)))
        key_data = Signal(KEY_COUNT)
        agreed = Signal()
        found = Signal()

        scanning = (phase == Phase.FIRST_PASS) | (phase == Phase.SECOND_PASS)
        m.d.comb += [
            self.ks.eq(self.standby & Mux(scanning, 1 << line, -1)),
            self.keys.request.eq(phase == Phase.REQUEST),
            self.keys.first.eq(key_data[0]),
        ]

        with m.If(self.tick):
            m.d.sync += elapsed.eq(elapsed + 1)

        def start_if_pressed() -> None:
            m.d.sync += [elapsed.eq(0), line.eq(0), agreed.eq(1), found.eq(0)]
            m.d.sync += phase.eq(Mux(ki.any(), Phase.FIRST_PASS, Phase.STANDBY))

        with m.Switch(phase):
            with m.Case(Phase.FIRST_PASS, Phase.SECOND_PASS):
                # KI is read at the end of the pulse, when its weak pull-down has done its work.
                with m.If(self.tick & (elapsed == self._pulse_ticks - 1)):
                    m.d.sync += [
                        elapsed.eq(0),
                        line.eq(successor(line, SCAN_LINES)),
                        key_data.eq(Cat(key_data[KEY_INPUTS:], ki)),
                        found.eq(found | ki.any()),
                    ]
                    # Six pulses on, the same line's first result is about to drop out.
                    with m.If((phase == Phase.SECOND_PASS) & (ki != key_data[:KEY_INPUTS])):
                        m.d.sync += agreed.eq(0)
                    with m.If(line == SCAN_LINES - 1):
                        first = phase == Phase.FIRST_PASS
                        m.d.sync += phase.eq(Mux(first, Phase.SECOND_PASS, Phase.VERDICT))

            with m.Case(Phase.VERDICT):
                with m.If(self.tick & (elapsed == self._verdict_ticks - 1)):
                    start_if_pressed()
                    with m.If(agreed & found):
                        m.d.sync += phase.eq(Phase.REQUEST)

            with m.Case(Phase.REQUEST):
                with m.If(self.keys.shift):
                    m.d.sync += key_data.eq(Cat(key_data[1:], self.keys.after_last))
                with m.If(self.keys.acknowledge):
                    m.d.sync += phase.eq(Phase.STANDBY)

            with m.Default():
                with m.If(self.tick):
                    start_if_pressed()

        with m.If((phase == Phase.STANDBY) | self.keys.request & delayed(m, self.mode_set)):
            m.d.sync += self.acknowledges_sleep.eq(self.asleep)

        with m.If(~self.enable):
            m.d.sync += phase.eq(Phase.STANDBY)

        return m
