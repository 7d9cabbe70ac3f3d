# A CCB decoder for libsigrokdecode, from lc758xx (BSD-2-Clause).
# It runs in PulseView's own Python, which may be 3.4.
# ruff: noqa: UP032, B905, RUF005, RUF012
# mypy: ignore-errors

from collections import namedtuple
from itertools import groupby

import sigrokdecode as srd

from .lc758xx_tables import CHARACTERS, DEFAULT_PART, KEY_COUNT, PARTS

CE, CL, DI, DO = range(4)
ADDRESS, FIELD, TRANSFER = range(3)
DCRAM_WRITE, ADRAM_WRITE, CGRAM_WRITE = 0xA, 0x6, 0xE
MOST_CHARACTERS = 16

# The sample at which CL rose, and the data lines then.
Bit = namedtuple("Bit", "sample di do")


def number(bits):
    return sum(bit.di << place for place, bit in enumerate(bits))


def is_display_bit(name):
    return name[0] == "D" and name[1:].isdigit()


def spans(numbers):
    """Such as "D1-D3 D7"."""
    runs = groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    names = (["D{}".format(n) for _, n in run] for _, run in runs)
    return " ".join(run[0] + "-" + run[-1] if run[1:] else run[0] for run in names)


def aligned(names, bits):
    """Each bit with its name. The chip keeps the last bits of a transfer."""
    return list(zip(names[::-1], bits[::-1]))[::-1]


class Decoder(srd.Decoder):
    api_version = 3
    id = "ccb"
    name = "CCB"
    longname = "Sanyo Computer Control Bus"
    desc = "The bus of the LC758xx LCD controllers."
    license = "bsd"
    inputs = ["logic"]
    outputs = []
    tags = ["Display"]
    channels = (
        {"id": "ce", "name": "CE", "desc": "Chip enable"},
        {"id": "cl", "name": "CL", "desc": "Clock"},
        {"id": "di", "name": "DI", "desc": "Data to the chip"},
    )
    optional_channels = ({"id": "do", "name": "DO", "desc": "Key data from the chip"},)
    options = (
        {"id": "part", "desc": "Part", "default": DEFAULT_PART, "values": tuple(sorted(PARTS))},
    )
    annotations = (("address", "Address"), ("field", "Field"), ("transfer", "Transfer"))
    annotation_rows = (
        ("fields", "Fields", (ADDRESS, FIELD)),
        ("transfers", "Transfers", (TRANSFER,)),
    )

    def __init__(self):
        self.reset()

    def reset(self):
        # The opcode of the writes in increment mode, and a segment driver's control bits.
        self.increment = None
        self.control = {}

    def start(self):
        self.output = self.register(srd.OUTPUT_ANN)
        self.part = PARTS[self.options["part"].lower()]

    def decode(self):
        address, bits, start = [], [], None
        before = self.wait({CE: "l"})  # A transfer that is under way has no known address.
        while True:
            pins = self.wait([{CE: "e"}, {CL: "e"}])
            if pins[CE] and not before[CE]:
                bits, start, self.cl_rests_high = [], self.samplenum, before[CL]
            elif before[CE] and not pins[CE] and len(address) == 8:
                self.transfer(address, bits, start)
            if pins[CL] and not before[CL]:
                bit = Bit(self.samplenum, pins[DI], pins[DO])
                if pins[CE]:
                    bits.append(bit)
                else:
                    address = address[-7:] + [bit]
            before = pins

    def transfer(self, address_bits, bits, start):
        part, address, bus = self.part, number(address_bits), self.part["three_line_bus"]
        self.ends = dict(zip(bits, [bit.sample for bit in bits[1:]] + [self.samplenum]))
        short = "{:02X}H".format(address)
        self.put(address_bits[0].sample, start, self.output, [ADDRESS, ["Address " + short, short]])
        if address == part["read_address"]:
            title, details = "key read", self.keys(bits)
        elif bus and address == bus["address"] and len(bits) >= 8:
            which = "stop" if number(bits[-8:]) == bus["stop"] else "start"
            title, details = "data communication {} command".format(which), []
        elif address != part["write_address"]:
            title, details = "for another chip", []
        else:
            title, details = self.instruction(bits) if "formats" in part else self.latch(bits)
        meaning = title + ": " + ", ".join(details) if details else title
        data = "".join(" {:02X}".format(number(bits[n : n + 8])) for n in range(0, len(bits), 8))
        whole = "{} [{}, {} bits:{}]".format(meaning, short, len(bits), data)
        self.put(start, self.samplenum, self.output, [TRANSFER, [whole, meaning, title]])

    def field(self, bits, *texts):
        self.put(bits[0].sample, self.ends[bits[-1]], self.output, [FIELD, list(texts)])
        return texts[0]

    def fields(self, named):
        """Annotate each run of bits that share a name, and return the texts."""
        texts = []
        for name, run in groupby(named, lambda pair: "D" if is_display_bit(pair[0]) else pair[0]):
            names, bits = zip(*run)
            value = number(bits)
            if name == "D":
                numbers = [int(each[1:]) for each in names]
                lit = spans(n for n, bit in zip(numbers, bits) if bit.di)
                text = lit + " on" if lit else spans(numbers) + " off"
                texts.append(self.field(bits, text, spans(numbers)))
            elif name == "DD":
                self.field(bits, "DD " + "".join(str(bit.di) for bit in bits), name)
            elif name == "OPCODE":
                self.field(bits, "Opcode {:X}H".format(value))
            elif name not in ("x", "0", "1", "ZERO"):
                text = ("{}={:02X}H" if len(bits) > 3 else "{}={}").format(name, value)
                if name.startswith("AC") and value in CHARACTERS:
                    text += ' "{}"'.format(CHARACTERS[value])
                texts.append(self.field(bits, text, name))
        return texts

    def keys(self, bits):
        if not self.has_channel(DO):
            return []
        # DO moves on when CL falls, so a clock that starts low rises once before KD1.
        bits = bits if self.cl_rests_high else bits[1:]
        keys = enumerate(bits[:KEY_COUNT], start=1)
        pressed = [self.field([bit], "KD{}".format(n)) for n, bit in keys if bit.do]
        sleep = [self.field([bit], "SA={}".format(bit.do)) for bit in bits[KEY_COUNT:][:1]]
        return [" ".join(pressed) or "no keys"] + sleep

    def latch(self, bits):
        part = self.part
        if len(bits) < part["shortest"]:
            return "write", ["only {} bits".format(len(bits))]
        dd = "".join(str(bit.di) for bit in bits[len(bits) - len(part["layouts"][0][0]) :])
        layouts = [(duty, names) for its_dd, duty, names in part["layouts"] if its_dd == dd]
        if not layouts:
            return "write", ["unknown DD " + dd]
        # Where control bits choose the duty, they also choose the layout.
        self.control.update((name, bit.di) for name, bit in aligned(layouts[0][1], bits))
        code = sum(self.control.get(name, 0) << n for n, name in enumerate(part["duty_bits"]))
        names = dict(layouts).get(part["duties"][code], layouts[0][1])
        return "DD " + dd if dd else "display data", self.fields(aligned(names, bits))

    def instruction(self, bits):
        if len(bits) < 8:
            return "no instruction", []
        opcode, run, self.increment = number(bits[-4:]), self.increment, None
        if run and len(bits) == 8:
            title, names = self.part["formats"][run]
            self.increment = run
            return title, self.fields(aligned(names[:8], bits))
        if opcode not in self.part["formats"]:
            return "unknown instruction", []
        title, names = self.part["formats"][opcode]
        flags, double = number(bits[-8:-6]), self.part["double_cgram_format"]
        if opcode == run and len(bits) == 16:  # The last write of increment mode has no address.
            names = names[:8] + names[16:]
        elif opcode == DCRAM_WRITE and "IM2" in names and flags == 2:
            count = min(max(len(bits) // 8 - 2, 1), MOST_CHARACTERS)
            names = ["AC{}".format(n // 8 + 1) for n in range(8 * count)] + names[8:]
        elif opcode == CGRAM_WRITE and double and flags & 1 and len(bits) >= len(double[1]):
            names = double[1]
        if len(bits) < len(names):
            return title, ["only {} bits".format(len(bits))]
        if opcode in (DCRAM_WRITE, ADRAM_WRITE) and names[-8] in ("IM", "IM1") and flags & 1:
            self.increment = opcode
        return title, self.fields(aligned(names, bits))
