"""A board, simulated from its .kicad_pcb file alone.

Nothing here trusts the name of a net or of a part. A plug's pin is known by where it lies, a pad
by the label beside it, and a chip by its value and its data sheet. Chips switch at once, with no
output resistance; the glass check of `faults_as_built` is the one that has those.
"""

import re
from collections import defaultdict
from functools import cache

import numpy as np

from lc758xx.boards.adapter.kicad.readback import read_layout
from lc758xx.boards.adapter.kicad.sexpr import child, children, numbers, parse
from lc758xx.sim.signals import CE, CL, DI, RESET_N
from tests.boards.adapter.data_sheets import ICEBREAKER, PINS, SUPPLIES
from tests.boards.adapter.fpga import Wave

_BUS = {"CE": CE, "CL": CL, "DI": DI, "INH": RESET_N, "RES": RESET_N}
_SCALES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "": 1, "R": 1, "k": 1e3, "M": 1e6}
#: Of each kind of buffer: its inputs and outputs, and the supply pin that they swing to.
_BUFFERS = {
    "74HC4050": ([(f"{n}A", f"{n}Y") for n in range(1, 7)], "VCC"),
    "74LVC8T245": ([(f"A{n}", f"B{n}") for n in range(1, 9)], "VCCB"),
    "74LVC126A": ([(f"{n}A", f"{n}Y") for n in range(1, 5)], "VCC"),
    "FAN3111E": ([("IN", "OUT")], "VDD"),
}


class Board:
    def __init__(self, pcb, *, rail, vdd=3.3, logic=3.3):
        parts = read_layout(pcb)
        self.sockets = _sockets(parts)
        #: The net of each pad towards the product, by the name in its label.
        self.pads, self.numbers = _labelled_pads(pcb, parts)
        self._chips = [
            (part.value, {name: part.nets.get(pin) for name, pin in PINS[part.value].items()})
            for part in parts.values()
            if part.value in PINS
        ]
        self._resistors, self._farads = defaultdict(list), defaultdict(float)
        for part in parts.values():
            if match := re.fullmatch(r"([\d.]+)([pnuRkM]?)(F \w+| [\d.]+%)", part.value):
                size, (one, two) = float(match[1]) * _SCALES[match[2]], part.nets.values()
                for net, other in (one, two), (two, one):
                    if match[3][0] == "F":
                        self._farads[net] += size
                    else:
                        self._resistors[net].append((other, size))

        given = {self.pads[name]: v for name, v in (("VSS", 0), ("VDD", vdd)) if name in self.pads}
        given[self.pads.get("VLCD") or self.pads["VDD"]] = rail
        self._fpga_nets = {}
        for socket, nets in self.sockets.items():
            for pin, net in zip(ICEBREAKER[socket], nets, strict=True):
                if net and pin.isdigit():
                    self._fpga_nets[pin] = net
                elif net:
                    volts = logic * (pin == "3V3")
                    assert given.setdefault(net, volts) == volts, f"{socket} shorts a supply"
        self._given = given
        #: The voltage on each net with no chip driving it.
        self.resting = self._solve_supplies()

    def _solve_supplies(self):
        on_chips = {net for _, pins in self._chips for net in pins.values() if net}
        nets = sorted({*self._resistors, *self._given, *self._farads, *on_chips})
        index, volts = {net: n for n, net in enumerate(nets)}, defaultdict(float)
        for _ in range(8):
            links = [(net, *link) for net, own in self._resistors.items() for link in own]
            for value, pins in self._chips:
                if "SENSE" in pins and (volts[pins["SENSE"]] < 0.405 or volts[pins["MR"]] < 2):
                    links.append((pins["RESET"], pins["GND"], 1))
                if "G" in pins:
                    drive = volts[pins["G"]] - volts[pins["S"]]
                    # The highest threshold of each.
                    if drive > 1.5 if value == "BSS138" else drive < -1.3:
                        links += (pins["S"], pins["D"], 1), (pins["D"], pins["S"], 1)
            matrix, currents = np.eye(len(nets)) * 1e-12, np.zeros(len(nets))
            for net, other, ohms in links:
                matrix[index[net], [index[net], index[other]]] += 1 / ohms, -1 / ohms
            for net, level in self._given.items():
                matrix[index[net]], currents[index[net]] = np.arange(len(nets)) == index[net], level
            volts = dict(zip(nets, np.linalg.solve(matrix, currents).round(3), strict=True))
        return volts

    def supplies_of(self, value):
        """The voltage on each supply pin of each such chip."""
        own = (pins for kind, pins in self._chips if kind == value)
        return [self.resting[pins[name]] for pins in own for name in SUPPLIES[value]]

    def badly_supplied(self):
        faults = []
        for value, pins in self._chips:
            grounds = {name: (0, 0) for name in pins if name.startswith(("GND", "VSS"))}
            for name, (least, most) in (SUPPLIES.get(value, {}) | grounds).items():
                if not least <= (volts := self.resting[pins[name]]) <= most:
                    faults.append(f"{name} of a {value} has {volts:g} V")
        return faults

    def _heard_by(self, pad):
        """The FPGA's pins that follow a pad, which must be through a buffer on 3.3 V."""
        net = self.pads.get(pad, "")
        assert net not in self._fpga_nets.values(), f"{pad} is wired straight to the FPGA"
        outputs = [
            pins[output]
            for value, pins in self._chips
            if value == "74HC4050" and self.resting[pins["VCC"]] == 3.3
            for source, output in _BUFFERS[value][0]
            if pins[source] == net
        ]
        return [pin for pin, own in self._fpga_nets.items() if own in outputs]

    def _behind(self, pad):
        nets = [other for other, ohms in self._resistors[self.pads[pad]] if ohms <= 1e3]
        return [pin for pin, own in self._fpga_nets.items() if own in nets]

    def play(self, fpga, rows):
        """Each row is a time, the host's bus, and the key that is down or 0."""
        heard = cache(self._heard_by)

        def at_fpga(time, bus, key):
            high = [pin for name, mask in _BUS.items() if bus & mask for pin in heard(name)]
            if not key:
                return time, high, [], []
            row, column = divmod(key - 1, 5)
            return time, high, self._behind(f"KS{row + 1}"), heard(f"KI{column + 1}")

        listening = {pin for pad in self.pads for pin in heard(pad)}
        assert set(fpga.inputs) <= listening, "an input of the FPGA floats"
        assert not listening & set(fpga.outputs), "a buffer fights the FPGA"
        self._high, self._driven = fpga.play([at_fpga(*row) for row in rows])
        self._waves = {
            net: Wave.of([0], [volts]) for net, volts in self.resting.items() if net in self._given
        }
        self._drivers = defaultdict(list)
        for pin, net in self._fpga_nets.items():
            if pin in fpga.outputs:
                self._waves[net] = self._high[pin]._replace(levels=3.3 * self._high[pin].levels)
        for value, pins in self._chips:
            for name, net in pins.items():
                if net and re.fullmatch(r"Q.*|\dY|B\d|OUT", name):
                    self._drivers[net].append((value, pins, name))
        self._clocked = {}

    def _wave(self, net):
        """In volts. It must have exactly one driver, or be a supply."""
        if inverters := [p for v, p in self._chips if v == "BSS138" and p["D"] == net]:
            ((pins,), ((supply, _),)) = inverters, self._resistors[net]
            gate = self._wave(pins["G"])
            assert self.resting[pins["S"]] == 0
            return Wave.of(gate.times, (gate.levels < 0.8) * self.resting[supply])
        if net not in self._waves and not self._drivers[net]:
            links = self._resistors[net]
            if len(links) != 1:
                return Wave.of([0], [self.resting[net]])
            self._waves[net] = self._wave(links[0][0])
        elif net not in self._waves:
            ((value, pins, name),) = self._drivers[net]
            output = self._buffer if value in _BUFFERS else self._register
            wave, supply = output(value, pins, name)
            self._waves[net] = wave._replace(levels=wave.levels * self.resting[pins[supply]])
        return self._waves[net]

    def _logic(self, value, pins, name):
        """An input, which must reach a level that the chip takes for a high."""
        wave = self._wave(pins[name])
        supply = self.resting[pins[next(iter(SUPPLIES[value]))]]
        return Wave.of(
            wave.times, wave.levels > (0.7 * supply if "59" in value or "94" in value else 2)
        )

    def _buffer(self, value, pins, name):
        pairs, supply = _BUFFERS[value]
        if value == "74LVC8T245":
            assert self.resting[pins["DIR"]] > 2 and self.resting[pins["OE"]] == 0
        if value == "74LVC126A":
            assert self.resting[pins[f"{name[0]}OE"]] > 2, "a supervisor holds the outputs off"
        return self._logic(value, pins, next(a for a, y in pairs if y == name)), supply

    def _register(self, value, pins, name):
        is_595 = value.endswith("595")
        data, shift, latch = ("DS", "SHCP", "STCP") if is_595 else ("D", "CP", "STR")
        if (key := id(pins)) not in self._clocked:
            assert not is_595 or self.resting[pins["MR"]] > 2
            shifts, latches = (self._logic(value, pins, pin) for pin in (shift, latch))
            shifts, latches = (w.times[1:][w.levels[1:] > 0] for w in (shifts, latches))
            # It wakes with every stage high.
            bits = np.append(np.ones(8), self._logic(value, pins, data).at(shifts - 1))
            # A 595 latches what it held before the edge. A 4094 is open while STR is high.
            counts = np.searchsorted(shifts, latches, side="left" if is_595 else "right")
            if not is_595:
                strobe = self._logic(value, pins, latch)
                assert not strobe.at(shifts).any(), "it shifts while its latch is open"
            self._clocked[key] = shifts, latches, bits, counts
        shifts, latches, bits, counts = self._clocked[key]
        supply = "VCC" if is_595 else "VDD"
        if name in ("Q7S", "QS1"):
            return Wave.of(np.append(0, shifts), bits[: len(shifts) + 1]), supply
        held = Wave.of(np.append(0, latches), np.append(1, bits[counts + 7 - int(name[-1])]))
        # While the outputs are off, all lines float alike.
        enable = self._logic(value, pins, "OE")
        times = np.union1d(held.times, enable.times)
        return Wave.of(times, held.at(times) * (enable.at(times) != is_595)), supply

    def volts(self, names, start, end, *, step):
        """The voltage on each pad, `step` ns apart. The filters get as long again to settle."""
        count = round((end - start) / step)
        borders = np.linspace(2 * start - end, end, 2 * count + 1)
        aims, keeps = [], []
        for net in map(self.pads.get, names):
            links = [(net, 1)] if self._drivers[net] else self._resistors[net]
            siemens = sum(1 / ohms for _, ohms in links)
            aims.append(sum(self._wave(o).means(borders) / ohms for o, ohms in links) / siemens)
            keeps.append(np.exp(-step * 1e-9 * siemens / max(self._farads[net], 1e-18)))
        levels, keeps = np.array(aims), np.array(keeps)
        for n in range(1, 2 * count):
            levels[:, n] += keeps * (levels[:, n - 1] - levels[:, n])
        return levels[:, count:]

    def do(self, times):
        """With the product's pull-up."""
        (pins,) = (p for v, p in self._chips if v == "BSS138" and p["D"] == self.pads["DO"])
        (pin,) = (pin for pin, net in self._fpga_nets.items() if net == pins["S"])
        assert self.resting[pins["G"]] == 3.3 and not self._high[pin].levels.any()
        return (1 - self._driven[pin].at(times)).astype(int)


def _sockets(parts):
    """The nets on places 1 to 12 of each socket, for a board that lies face up.

    The sockets open towards the board, PMOD1A on the left. Each has place 1 at the left of its
    upper row, which a right-angle plug joins to the holes further from the edge.
    """
    found = []
    for part in parts.values():
        if part.value.startswith("Pmod"):
            pads = sorted(part.places, key=lambda pad: part.places[pad][::-1])
            x, y = part.places[pads[0]]
            grid = [(x + 2.54 * (n % 6), y + 2.54 * (n // 6)) for n in range(12)]
            assert np.allclose([part.places[pad] for pad in pads], grid)
            found.append((-y, x, [part.nets.get(pad) for pad in pads]))
    found.sort()
    (y_a, x_a, _), (y_b, x_b, _) = found[:2]
    assert y_a == y_b and np.isclose(x_b - x_a, 22.86)
    return dict(zip(ICEBREAKER, (nets for *_, nets in found), strict=False))


def _labelled_pads(pcb, parts):
    texts = children(parse(pcb.read_text()), "gr_text")
    labels = [
        (t[1], *numbers(child(t, "at"))[:2]) for t in texts if child(t, "layer")[1] == "F.SilkS"
    ]
    nets, package = {}, {}
    for part in parts.values():
        for pad, net in part.nets.items() if part.value.startswith("Pins") else ():
            # Its solder pad is half a column further on than an even pin.
            (x, y), (_, first), (_, third) = (part.places[n] for n in (pad, "1", "3"))
            y += (third - first) / 2 * (int(pad) % 2 == 0)
            (label,) = (text for text, u, v in labels if abs(v - y) < 0.1 and 5 < abs(u - x) < 12)
            *number, name = label.split()
            nets[name], package[name] = net, int(*number)
    return nets, package
