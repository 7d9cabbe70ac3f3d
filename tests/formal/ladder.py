"""No traffic leaves DC behind a ladder: a whole chip, from its input pins to the resistors.

A line is a fixed mix of one register output and one M wire. Suppose that these are all low, or show
a word, or show its exact inverse for exactly as many clocks. Then the voltage across every dot
sums to zero, whatever the resistors are.

`no_dc` states that. The two functions after it add the invariants that induction needs.
"""

from amaranth import C, Cat, Mux, Signal, signed

from lc758xx.gateware.pacing import shown_ticks
from tests.formal.counters import entry

#: The values of ``Cat(m_seg, m_com)``.
DARK, SECOND, FIRST = 0, 1, 2


def _register(proof, width, following, *, init=0):
    """A register, whose next value is a function of its present one."""
    signal = Signal(width, init=init)
    proof.m.d.sync += signal.eq(following(signal))
    return signal


def _named(proof, value):
    """Amaranth copies an expression wherever it is used. A signal is evaluated only once."""
    signal = Signal(value.shape())
    proof.m.d.comb += signal.eq(value)
    return signal


def _kept(proof, value, *, when):
    """`value` as it was in the latest clock of `when`, this one included."""
    before = Signal(len(value))
    now = _named(proof, Mux(when, value, before))
    proof.m.d.sync += before.eq(now)
    return now


def _shifter(proof):
    names = "timer", "shifted", "holding", "resting"
    return (proof.inside[f"drive.shifter.{name}"] for name in names)


class Circuit:
    """The shift registers, worked out from the wires. Words run through the chains end to end."""

    def __init__(self, proof):
        chip = proof.design
        wires, lines, outputs = chip.chain, chip.lines, chip.part.outputs
        self.layout = chip.drive.layout(chip.part)
        self.length = length = len(self.layout[0])

        shifts = wires.clock[0] & ~proof.past(wires.clock[0])
        self.stages = []
        for data in wires.data:
            before = Signal(length)
            self.stages.append(_named(proof, Mux(shifts, Cat(data, before[:-1]), before)))
            proof.m.d.sync += before.eq(self.stages[-1])
        latches = wires.latch & ~proof.past(wires.latch)
        self.kind = Cat(wires.m_seg, wires.m_com)

        # A pin that the host has made a port or KS line is its own business until the next slot.
        showing = lines.driving & ~lines.blank
        self.asked = _named(proof, Mux(showing, Mux(lines.polarity, SECOND, FIRST), DARK))
        self.asked_before = proof.past(self.asked)
        self.slot_starts = (self.asked == FIRST) & (self.asked_before != FIRST)
        direct = sum(1 << n for n in chip.drive.direct_positions(chip.part))
        self.glass = sum(1 << n for n, pin in enumerate(outputs) if pin.segment or pin.common)
        lcd_pins = self.glass & ~((lines.scan | lines.port) & ~C(direct, len(outputs)))
        self.lcd_pins = _register(
            proof,
            len(outputs),
            lambda old: Mux(self.slot_starts, lcd_pins, Mux(lines.driving, old, old & lcd_pins)),
            init=self.glass,
        )

        #: The outputs that are COM or segment lines in the latched word, and their levels.
        self.judged = _kept(proof, self.in_order(proof.past(self.lcd_pins)), when=latches)
        self.word = _kept(proof, Cat(self.stages), when=latches) & self.judged
        self.first_starts = (self.kind == FIRST) & (proof.past(self.kind) != FIRST)
        self.first_word = _kept(proof, self.word, when=self.first_starts)
        self.first_judged = _kept(proof, self.judged, when=self.first_starts)

        #: The clocks for which the first word has shown, less those of its inverse.
        self.owed = _register(proof, signed(20), lambda old: old + wires.m_com - wires.m_seg)
        self.ever_latched = _register(proof, 1, lambda old: old | latches)
        awake = proof.inside.blocks["core"].sequencer.driving
        #: The clocks since the display went off, to sleep or into reset, or lost its clock.
        self.off_for = _register(proof, 20, lambda old: Mux(awake, 0, old + ~old.all()))

    def in_order(self, mask):
        return Cat(
            Cat(*(mask[n] for n in chain), C(0, self.length - len(chain))) for chain in self.layout
        )


def no_dc(proof):
    chip, circuit = proof.design, Circuit(proof)
    wires, kind, word, owed = chip.chain, circuit.kind, circuit.word, circuit.owed
    longest_half, lag, on_its_way = _keeps_time(proof, circuit)
    _shifts_the_right_bits(proof, circuit, on_its_way)

    # A 595 latches on the edge and a 4094 while the wire is high. Then both act alike.
    proof.always(wires.clock == 0, when=wires.latch)
    proof.always(wires.clock[0] == wires.clock[1])
    proof.always(circuit.ever_latched, when=wires.enable | proof.past(wires.latch))
    proof.always(wires.enable, when=kind != DARK)
    proof.always(wires.latch & ~proof.past(wires.latch), when=~proof.stable(kind))

    proof.always(kind != FIRST | SECOND)
    proof.always(word == 0, when=kind == DARK)
    proof.always(word == circuit.first_word, when=kind == FIRST)
    proof.always(word == ~circuit.first_word & circuit.judged, when=kind == SECOND)
    proof.always(circuit.judged == circuit.first_judged, when=kind != DARK)
    proof.always((owed >= 0) & (owed <= longest_half))
    proof.always(owed == 0, when=circuit.first_starts)
    switched_off = circuit.off_for >= 2 * longest_half + lag
    proof.always((kind == DARK) & (owed == 0), when=switched_off)

    was_second = proof.past(kind) == SECOND
    has_shown = _register(proof, 1, lambda old: old | was_second)
    proof.cover("a slot follows a slot", was_second & circuit.first_starts)
    proof.cover("a slot outlasts the display", (kind == SECOND) & (circuit.off_for > lag))
    proof.cover("the glass goes off", has_shown & switched_off)
    if min(chip.part.contrasts) < 100:
        proof.cover("a blank parts the halves", (kind == DARK) & (owed > 0))
    if any(pin.segment and pin.port for pin in chip.part.outputs):
        taken = circuit.in_order(chip.lines.port) & circuit.judged
        proof.cover("a segment becomes a port in mid-slot", (kind == FIRST) & taken.any())


def _keeps_time(proof, circuit):
    """The wires follow the core by a fixed lag.

    Returns the longest half slot, that lag, and whether a new kind of word is on its way.
    """
    chip, inside = proof.design, proof.inside
    part, lines, asked, kind = chip.part, chip.lines, circuit.asked, circuit.kind
    slot, tick = inside.blocks["core"].sequencer.slot, inside.blocks["oscillator"].divisor
    period = chip.drive.shift_clocks(part, chip.clock_hz)
    lag = (circuit.length + 1) * period + 2

    halves = [ticks for (ticks,) in chip.drive.pacing.half_slot_ticks(part)]
    longest_half = max(halves) * tick
    half = _named(proof, entry([n * tick for n in halves], slot.duty))
    table = ([shown_ticks(n, percent) * tick for percent in part.contrasts] for n in halves)
    shown = _named(proof, entry([entry(row, slot.contrast) for row in table], slot.duty))

    # The clocks since the half began, and since it began or went blank.
    count = inside["oscillator.count"]
    in_half = Signal(range(longest_half))
    proof.m.d.sync += in_half.eq(Mux(in_half == half - 1, 0, in_half + 1))
    proof.always(in_half == inside["core.sequencer.elapsed"] * tick + count)
    in_part = _named(proof, Mux(lines.blank, in_half - shown, in_half))
    proof.always((count < tick) & (in_half < half))
    proof.always(lines.blank == (in_half >= shown))
    powering_on = inside["core.sequencer.powering_on"]
    proof.always((in_half == 0) & ~lines.driving & ~lines.polarity, when=powering_on)

    # The clocks since the core asked for this word, up to the lag.
    new = asked != circuit.asked_before
    aged = Signal(range(lag + 1), init=lag)
    age = _named(proof, Mux(new, 0, aged))
    proof.m.d.sync += aged.eq(age + (age < lag))
    on_its_way = age < lag
    proof.always(aged <= lag)
    proof.always((aged == lag) & (kind == circuit.asked_before), when=new)
    proof.always(inside["drive.sending"] == Cat(circuit.asked_before[1], circuit.asked_before[0]))
    proof.always(age == Mux(in_part < lag, in_part, lag), when=(asked != DARK) | on_its_way)
    proof.always(~on_its_way, when=~lines.driving & (lines.polarity | lines.blank))

    timer, shifted, holding, resting = _shifter(proof)
    proof.always((timer < period) & (shifted <= circuit.length))
    proof.always(shifted == 0, when=holding | resting)
    position = Mux(holding, 0, shifted + 1) * period + timer
    proof.always(~resting & (position == aged - 1), when=aged < lag)
    proof.always(~holding, when=aged == lag)

    before = Mux(
        asked == DARK,
        Mux(lines.driving & ~lines.polarity, FIRST, SECOND),
        Mux(asked == SECOND, Mux(shown == half, FIRST, DARK), kind & SECOND),
    )
    proof.always(kind == Mux(on_its_way, before, asked))

    # Case by case, because the solver is slow on long sums.
    owed, between = circuit.owed, Mux(on_its_way, asked == SECOND, lines.driving & ~lines.polarity)
    proof.always(owed == Mux(between, shown, 0), when=kind == DARK)
    proof.always(owed == in_half - lag, when=(kind == FIRST) & ~on_its_way)
    proof.always(owed == shown - lag + age, when=(kind == FIRST) & on_its_way)
    proof.always(owed == shown + lag - in_half, when=(kind == SECOND) & ~on_its_way)
    proof.always(owed == lag - age, when=(kind == SECOND) & on_its_way)

    proof.always(circuit.off_for <= Mux(lines.polarity, half, 0) + in_half, when=lines.driving)
    proof.always(circuit.off_for <= 2 * longest_half + age, when=~lines.driving & on_its_way)

    # The word of zeros that power-on starts is latched before the first slot can be driven.
    ending = chip.chain.latch & (shifted == 0)
    sent = Mux(ending, circuit.length + 1, shifted) * period + timer
    first_word = Mux(ending, timer == 0, ~resting) & (in_half == sent) & (aged == lag)
    proof.always(first_word & ~lines.driving & ~lines.polarity, when=~chip.chain.enable)
    return longest_half, lag, on_its_way


def _shifts_the_right_bits(proof, circuit, on_its_way):
    """The registers hold the start of the word that the core asked for."""
    chip, inside = proof.design, proof.inside
    part, lines, wires, length = chip.part, chip.lines, chip.chain, circuit.length

    segments = C((1 << part.segment_count) - 1, len(part.outputs))
    now = lines.common & lines.active | segments & ~lines.common & ~(lines.segment & lines.active)
    first = _register(proof, len(now), lambda old: Mux(circuit.slot_starts, now, old))
    in_slot = lines.driving & ~circuit.slot_starts
    unshared = 0
    for n, pin in enumerate(part.outputs):
        if pin.segment and (pin.scan or pin.port):
            lit, logic = inside[f"drive.held_s{pin.segment}"]
            proof.always(first[n] == ~lit, when=in_slot)
            if n not in chip.drive.direct_positions(part):
                proof.always(~logic, when=circuit.lcd_pins[n])
        else:
            unshared |= 1 << n
    proof.always((first ^ now) & unshared == 0, when=in_slot)
    proof.always(circuit.lcd_pins | circuit.glass == circuit.glass)

    arrived = in_slot & ~((circuit.asked == FIRST) & on_its_way)
    arrived |= circuit.asked_before == SECOND
    proof.always(circuit.first_judged == circuit.in_order(circuit.lcd_pins), when=arrived)
    proof.always(circuit.first_word == circuit.in_order(first & circuit.lcd_pins), when=arrived)

    timer, shifted, holding, resting = _shifter(proof)
    sending = circuit.asked_before
    wanted = circuit.in_order(Mux(sending == FIRST, first, Mux(sending == SECOND, ~first, 0)))
    wanted, judged = _named(proof, wanted), _named(proof, circuit.in_order(circuit.lcd_pins))

    # The wires come from flip-flops, so they run one clock behind the shifter's timer.
    full, moving = shifted == length, ~holding & ~resting
    rose = (timer > (chip.drive.shift_clocks(part, chip.clock_hz) + 1) // 2) & ~full
    proof.always((wires.clock[0] == rose) & (wires.latch == full), when=moving & (timer != 0))
    proof.always(~wires.latch, when=(shifted != 0) & (timer == 0))
    taken = _named(proof, shifted + rose)
    for index, (stages, data) in enumerate(zip(circuit.stages, wires.data, strict=True)):
        bits, mask = (_named(proof, word.word_select(index, length)) for word in (wanted, judged))
        for count in range(1, length + 1):
            wrong = (stages[:count] ^ bits[-count:]) & mask[-count:]
            proof.always(wrong == 0, when=moving & (taken == count))
        bit, matters = (word[::-1].bit_select(shifted, 1) for word in (bits, mask))
        proof.always(data == bit, when=moving & (timer != 0) & matters)
