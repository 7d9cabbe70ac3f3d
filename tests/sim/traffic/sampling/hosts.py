"""Hosts of many styles, all within the datasheets' timing, and an analyser to sample them."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np

from lc758xx.parts import SegmentPart
from lc758xx.sim.instructions import segment_transfers
from lc758xx.sim.signals import CE, CL, DI, DO
from lc758xx.sim.traffic.captures.capture import Capture
from lc758xx.sim.traffic.captures.source import Samples, Source
from lc758xx.sim.traffic.decoding.decoder import Decoder
from lc758xx.sim.traffic.diagnosis.diagnoser import Diagnoser

PINS = {"CE": CE, "CL": CL, "DI": DI, "DO": DO}
MINIMUM_NS = 160


@dataclass(frozen=True)
class Style:
    """Times are in nanoseconds."""

    period: int = 4000
    high: int = 2000
    idle_high: bool = False
    #: DI changes with CL's "fall", in the "middle" of its low time, or `margin` "before" or
    #: "after" its rise.
    di: str = "fall"
    margin: int = MINIMUM_NS
    #: From the last edge of CL to an edge of CE, and from that to the next edge of CL.
    before_ce: tuple[int, int] = (2000, 2000)
    after_ce: int = 2000
    #: The maximum by which a clock is stretched, and the pause after each byte.
    jitter: int = 0
    pause: int = 0
    read_clocks: int = 32
    #: A pin that returns to an idle level once CE has fallen: DI low, or CL high.
    idle_pin: int = 0
    idle_after: int = MINIMUM_NS

    @classmethod
    def random(cls, rng, *, hurried=False):
        """Unless `hurried`, no pulse is under 0.3 periods, so 4 samples a clock see each."""
        period = rng.randrange(2000, 20_000)

        def gap():
            return rng.choice([rng.randrange(MINIMUM_NS, 400), rng.randrange(MINIMUM_NS, period)])

        around = [gap(), gap()]
        if not hurried:
            around[rng.randrange(2)] += max(0, round(0.3 * period) - sum(around))
        return cls(
            period=period,
            high=round(period * rng.choice([0.5, rng.uniform(0.3, 0.7)])),
            idle_high=rng.random() < 0.5,
            di=rng.choice(["fall", "middle", "before", "after"]),
            margin=rng.randrange(MINIMUM_NS, 400),
            before_ce=(around[0], gap()),
            after_ce=around[1],
            jitter=rng.choice([0, period // 8]),
            pause=rng.choice([0, 0, rng.randrange(3 * period)]),
            read_clocks=rng.choice([32, 33]),
            idle_pin=rng.choice([0, 0, DI, CL]),
            idle_after=gap() + (0 if hurried else round(0.3 * period)),
        )


class Host:
    """Keeps a list of (time, pin, level), and of the transfers that it has sent."""

    def __init__(self, style, rng):
        self.style, self._rng = style, rng
        self.time, self.sent = 50_000, []
        self.moves = [(0, CL, style.idle_high), (0, DO, 1)]

    def send(self, address, data, bits, *, keys=None):
        style = self.style
        if keys is not None:
            self.moves.append((self.time - 20_000, DO, 0))
        self.moves.append((self.time - style.period, CL, style.idle_high))
        self._shift(address, 8)
        self.time += style.before_ce[0]
        self.moves += [(self.time, CE, 1), (self.time, DO, 1)]
        self.time += style.after_ce
        self._shift(data, bits, keys and sum(1 << key - 1 for key in keys))
        self.time += style.before_ce[1]
        self.moves += [(self.time, CE, 0), (self.time, DO, 1)]
        self.moves.append((self.time + style.idle_after, style.idle_pin, style.idle_pin == CL))
        self.time += 200_000 + self._rng.randrange(style.period)
        self.sent.append((address, bits, data, keys))

    def _shift(self, data, bits, answer=None):
        """From the first edge of CL to the last."""
        style = self.style
        low = style.period - style.high
        for bit in range(bits):
            rise = self.time + (low if bit or style.idle_high else 0)
            if style.idle_high:
                self.moves.append((self.time, CL, 0))
            lead = {"fall": low, "middle": low // 2, "before": style.margin}.get(style.di, low)
            if not bit and not style.idle_high:  # DI must hold for the clock before.
                lead = min(lead, style.high + style.before_ce[0] + style.after_ce - MINIMUM_NS)
            if style.di != "after" or not bit:
                self.moves.append((rise - lead, DI, data >> bit & 1))
            if style.di == "after" and bit + 1 < bits:
                self.moves.append((rise + style.margin, DI, data >> bit + 1 & 1))
            self.moves.append((rise, CL, 1))
            self.time = rise
            if bit + 1 < bits or not style.idle_high:
                self.time += style.high + self._rng.randint(0, style.jitter)
            if not style.idle_high:
                self.moves.append((self.time, CL, 0))
            if answer is not None:  # DO moves on when CL falls.
                fall = rise - low if style.idle_high else self.time
                self.moves.append((fall + 100, DO, answer >> bit & 1))
            self.time += style.pause * (bit % 8 == 7 and bit + 1 < bits)

    def edges(self):
        state, states = 0, {}
        for time, pin, level in sorted(self.moves, key=lambda move: move[0]):
            state = states[time] = state | pin if level else state & ~pin
        return np.array([*states, self.time]), np.array([*states.values(), state])


def legal_traffic(host, part, rng):
    """A set-up, random display data, a key read, and other chips' transfers in between."""
    if isinstance(part, SegmentPart):
        duty = rng.choice(part.duties)
        lit = [bit for bit in part.display_bits(duty) if rng.random() < 0.5]
        writes = segment_transfers(part, duty=duty, lit=lit)
    else:
        text = [bytes([rng.randrange(0x20, 0x80), cell, 0xA0]) for cell in range(3)]
        writes = [b"\x80", *text, b"\x00\x20", b"\x07\x00\x41", b"\x3f\x90"]
    for data in writes:
        host.send(part.write_address, int.from_bytes(data, "little"), 8 * len(data))
        if rng.random() < 0.1:
            bits = rng.choice([16, 20, 24, 36, 44])
            host.send(rng.choice([0x28, 0x29, 0x81, 0x82, 0x84]), rng.getrandbits(bits), bits)
    if part.keys:
        keys = tuple(sorted(rng.sample(range(1, 31), 2)))
        host.send(0x43, 0, host.style.read_clocks, keys=keys)


class Recording(Source):
    """The pins as an analyser sees them every `period` ns, from `phase` of a period on."""

    PIECE = 100_000

    def __init__(self, edges, period, phase=0.0, *, pins=PINS, stated=True):
        super().__init__(Path("recording"))
        self.names, self._masks = list(pins), list(pins.values())
        self.sample_period = Fraction(period) if stated else None
        times, states = edges
        samples = np.maximum(np.ceil(times / period - phase), 0)
        lasting = np.diff(samples, append=np.inf) > 0
        self._times = np.rint(samples[lasting] * period).astype(np.int64)
        self._states = states[lasting]

    def read(self, channels, *, resting_high=0):
        bits = [(self._states & self._masks[n] != 0) << at for at, n in enumerate(channels)]
        levels = sum(bits).astype(np.uint64)
        for at in range(0, len(levels), self.PIECE):
            yield Samples(self._times[at : at + self.PIECE], levels[at : at + self.PIECE])


def decoded(source, part, **options):
    """The transfers as `Host.sent` lists them, the warnings, and the notes."""
    capture = Capture(source, part, {}, **options)
    diagnoser = Diagnoser(
        Decoder(part, has_do=capture.has_do),
        sample_period=capture.sample_period,
        evidence=capture.evidence,
    )
    found = [each for edges in capture.chunks() for each in diagnoser.feed(edges)]
    transfers = [
        (
            each.transfer.address,
            each.transfer.bits,
            each.transfer.data,
            each.read and each.read.keys,
        )
        for each in found
    ]
    return transfers, diagnoser.warnings, capture.notes + diagnoser.notes
