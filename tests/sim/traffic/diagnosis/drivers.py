"""Drivers with one mistake each, under the code that it must get. Bytes are the datasheets'."""

from lc758xx.parts import get_part
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.bench.playback import play_script
from lc758xx.sim.signals import CE, CL, DI, DO
from lc758xx.sim.traffic.decoding.decoder import Decoder
from lc758xx.sim.traffic.diagnosis.diagnoser import Diagnoser
from lc758xx.sim.traffic.script import parse_script
from tests.sim.traffic.captures.recordings import Wires

#: An LC75818 shows "HI": technique, two DCRAM writes, set AC, two digits on.
HI = ["80", "48 00 A0", "49 01 A0", "00 20", "03 00 41"]
SET_UP = "".join(f"write 42 {data}\n" for data in HI)
CLOCKED = "clock 300kHz\n" + SET_UP.replace("write 42 80", "write 42 88")
KEYS = SET_UP + "write 42 3F 90\npress 7\nwait 20ms\nrelease 7\n"
#: An LC75853's three transfers.
DD = [f"write 42 00 00 00 00 00 00 {last}\n" for last in ("00", "80", "40")]
SEGMENTS = "".join(DD)
#: An LC75810 shows "H".
LC75810 = "write 4E 00 80\nwrite 4E 48 00 A0\nwrite 4E 00 00 00 20\nwrite 4E 01 00 41\n"


def scripted(text, part="lc75818", **options):
    bench = Bench(part, **options)
    play_script(bench, parse_script(text, bench.part))
    return bench.warnings


def recorded(wires, part="lc75818", **options):
    decoder = Decoder(get_part(part), has_do=options.pop("has_do", True))
    diagnoser = Diagnoser(decoder, **options)
    diagnoser.feed(wires.edges)
    return diagnoser.warnings


def bit_banged(write=Wires.write, *, step=1000, idle=0):
    """`HI`, sent by any function of the wires, an address and the data."""
    wires = Wires(step, idle=idle)
    for data in HI:
        write(wires, 0x42, bytes.fromhex(data))
    return wires


def framed(before, between, after):
    """A write with CE at these levels for the address, for the data and at rest."""

    def write(wires, address, data):
        for level, piece in (before, [address]), (between, data), (after, b""):
            wires.set(CE, level)
            wires.shift(piece)
        wires.wait(300_000)

    return write


def without_addresses():
    wires = Wires()
    for first in range(3):
        wires.set(CE, 1)
        wires.shift(range(first, first + 7))
        wires.set(CE, 0)
    return wires


def data_with_the_clock(wires, address, data):
    """One port write sets DI and raises CL."""
    for level, piece in (0, [address]), (1, data), (0, b""):
        wires.set(CE, level)
        for bit in (byte >> n & 1 for byte in piece for n in range(8)):
            wires.set(DI, bit)
            wires.set(CL, 1, after=0)
            wires.set(CL, 0)
    wires.wait(300_000)


def read_as_fast_as_a_write():
    wires = bit_banged(step=300)
    wires.write(0x42, b"\x3f\x90")
    wires.read(7)
    return wires


def reversed_script(text):
    """Every byte of every write goes out most significant bit first."""
    return " ".join(
        f"{int(f'{int(word, 16):08b}'[::-1], 2):02X}" if len(word) == 2 else word
        for word in text.replace("\n", " \n ").split(" ")
    )


def script(text, part="lc75818"):
    return lambda: scripted(text, part)


WRONG = {
    "bus-timing": [
        lambda: scripted(SET_UP, half_period=159e-9),
        lambda: recorded(bit_banged(data_with_the_clock)),
    ],
    "fast-key-read": [lambda: recorded(read_as_fast_as_a_write())],
    "execution-time": [
        script(SET_UP + "send 42 41 00 A0\nwrite 42 42 01 A0"),
        script(SET_UP.replace("write 42 80", "send 42 80\nwait 90us")),
        script("clock 100kHz\nwrite 42 88\nsend 42 00 20\nwait 60us\nwrite 42 00 20"),
    ],
    "slow-oscillator": [
        script(SET_UP + "send 42 00 20\nwait 17us\nwrite 42 00 20"),
        script(SET_UP + "send 42 00 20\nwait 27us\nwrite 42 00 20", "lc75816"),
        script(SET_UP.replace("write 42 80", "send 42 80\nwait 143us")),
        script(LC75810 + "send 4E 41 42 00 A2\nwait 40us\nwrite 4E 01 00 41", "lc75810"),
    ],
    "clock-out-of-range": [
        script(CLOCKED.replace("300kHz", "99kHz")),
        script(CLOCKED + "clock 601kHz"),
    ],
    "no-external-clock": [
        script(CLOCKED.replace("300kHz", "off")),
        script(CLOCKED + "clock off"),
        script(CLOCKED + "clock off\nwait 1ms\nclock 300kHz"),
        script(
            CLOCKED
            + "write 42 3F 90\nwrite 42 00 00 48\nclock off\n"
            + "press 7\nwait 20ms\nread 43"
        ),
    ],
    "write-without-clock": [
        script(CLOCKED + "write 42 00 00 44\nclock off\nwrite 42 41 00 A0"),
        script(CLOCKED.replace("clock 300kHz\nwrite 42 88", "write 42 88\nclock 300kHz\n")),
    ],
    "clock-stopped-early": [script(CLOCKED + "send 42 00 00 48\nwait 24us\nclock off")],
    "short-transfer": [
        script(SET_UP + "write 42 00 A0"),
        script(SET_UP + "write 42 08 bits=4"),
        script(KEYS + "read 43 clocks=16"),
        script(SEGMENTS + "write 42 00 00 00 00 00 80", "lc75853"),
    ],
    "wrong-length": [
        script(SET_UP + "write 42 00 00 20"),
        script(SEGMENTS + "write 42 00 00 00 00 00 00 00 80", "lc75853"),
    ],
    "unknown-opcode": [script(SET_UP + "write 42 F0")],
    "unknown-dd": [script(SEGMENTS + "write 42 00 00 00 00 00 00 C0", "lc75853")],
    "read-address-reversed": [script(SEGMENTS + "write C2 FF FF FF FF", "lc75853")],
    "unknown-command": [script("write 00 55", "lc75806")],
    "fixed-zero-set": [
        script(SEGMENTS + "write 42 00 00 00 00 00 00 81", "lc75853"),
        script(LC75810 + "write 4E 48 00 A8", "lc75810"),
    ],
    "reserved-code": [script(SET_UP + "write 42 83")],
    "address-out-of-range": [script(SET_UP + "write 42 00 00 00 00 00 00 10 E0")],
    "assumed-behaviour": [script(SET_UP + "write 42 41 00 A1\nwrite 42 42 01 A0")],
    "ignored-in-sleep": [script(SET_UP + "write 42 00 00 48\nwrite 42 41 00 A0")],
    "ignored-in-increment-mode": [script(SET_UP + "write 42 41 00 A1\nwrite 42 00 20")],
    "ignored-before-setup": [
        script(SET_UP.replace("write 42 80", "")),
        script(SET_UP + "read 43"),
    ],
    "ignored-in-reset": [
        script("read 43\n" + SEGMENTS, "lc75853"),
        script("pin res 0\nwrite 4E 00 80\npin res 1\n" + LC75810, "lc75810"),
    ],
    "clock-output-in-sleep": [script(SET_UP + "write 42 00 00 48\nwrite 42 BF 90")],
    "incomplete-setup": [script(SET_UP.replace("write 42 00 20", ""))],
    "undefined-ram": [
        script(SET_UP + "write 42 FF FF 41"),
        script(SET_UP + "write 42 05 00 A0"),
    ],
    "read-without-request": [script(KEYS + "read 43\nread 43")],
    "slow-transfer-set": [script("wait 16ms\n".join(DD), "lc75853")],
    "incomplete-transfer-set": [script(DD[0] + DD[1], "lc75853")],
    "pin-left-low": [
        script("pin inh 0\n" + KEYS + "read 43"),
        script("pin res 0\n" + LC75810, "lc75810"),
    ],
    "msb-first": [
        script(reversed_script(SET_UP)),
        script(reversed_script(SEGMENTS), "lc75853"),
        script(reversed_script(LC75810), "lc75810"),
    ],
    "ce-during-address": [
        lambda: recorded(bit_banged(framed(1, 1, 0))),
        lambda: recorded(bit_banged(framed(1, 1, 1), idle=CE)),
    ],
    "ce-inverted": [
        lambda: recorded(bit_banged(framed(1, 0, 1), idle=CE)),
        lambda: recorded(bit_banged(framed(0, 0, 1), idle=CE)),
    ],
    "di-do-swapped": [
        lambda: recorded(bit_banged(lambda *write: Wires.write(*write, pin=DO))),
        lambda: recorded(bit_banged(lambda *write: Wires.write(*write, pin=DO)), has_do=False),
    ],
    "di-inverted": [
        lambda: recorded(
            bit_banged(lambda wires, _, data: wires.write(0xBD, bytes(b ^ 0xFF for b in data)))
        )
    ],
    "no-address": [lambda: recorded(without_addresses())],
    "wrong-address": [script(SET_UP.replace("write 42", "write 41"))],
    "wrong-part": [
        script(SEGMENTS),
        script(LC75810),
        script(SET_UP, "lc75810"),
        script(SET_UP, "lc75853"),
        script(SEGMENTS, "lc75806"),
    ],
}
