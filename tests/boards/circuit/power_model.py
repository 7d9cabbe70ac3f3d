"""A whole netlist in ngspice, while its three supplies come and go.

Resistors, capacitors and MOSFETs are ngspice's own. The chips and the FPGA are models of their
behaviour, which take the worst case wherever a data sheet promises nothing. All segment lines are
alike and so are all COM lines, so one of each stands for the others.
"""

import re
import subprocess
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lc758xx.boards.circuit.netlist import GROUND, LOGIC, PRODUCT_LOGIC, PRODUCT_RAIL
from tests.support import require


class Corner(NamedTuple):
    #: The gate thresholds of the BSS138 and the AO3401A, from their data sheets.
    n_volts: float
    p_volts: float
    #: The TPS3808's delay with CT open, and with a resistor on it.
    delays: tuple[float, float]


EAGER, RELUCTANT = Corner(0.8, 0.5, (0.012, 0.18)), Corner(1.5, 1.3, (0.028, 0.42))

#: Assumed: each chip's outputs conduct from this supply on, and its logic holds from the second.
#: The 74HCT595 is rated from 4.5 V, but only its inputs differ from the 74HC595's.
CHIPS = {
    "74HCT595": (0.8, 3.0),
    "74HC595": (0.8, 2.0),
    "HEF4094B": (1.5, 3.0),
    "FAN3111E": (1.5, 1.5),
    "74LVC8T245": (0.8, 0.8),
    "74LVC126A": (0.8, 0.8),
    "74HC4050": (0.8, 0.8),
    "TPS3808G01": (0.8, 1.8),
}
#: The absolute maximum on any pin. The FAN3111E's is the top of its recommended range.
RATINGS = {"HEF4094B": 18, "FAN3111E": 18, "74LVC8T245": 6.5, "74LVC126A": 3.6}
RATINGS |= dict.fromkeys(("74HCT595", "74HC595", "74HC4050", "TPS3808G01"), 7)
#: From the gate to the source, and to the drain at its highest.
GATE_FARADS = {"BSS138": (21e-12, 20e-12), "AO3401A": (600e-12, 200e-12)}
#: Assumed: the FPGA resets below the first, and its clock stops below the second.
FPGA_RESET, FPGA_CLOCK = 1.5, 2.6
CONFIGURATION, REST, SLOT = 0.05, 0.087, 4e-3
STEP = 1e-3


def node(net):
    return "0" if net == GROUND else re.sub(r"\W", "_", net).lower()


def course(points):
    return f"PWL({' '.join(f'{time:.9g} {volts:g}' for time, volts in points)})"


def state(name, sets, clears):
    """A node that goes to 1 while `sets`, and to 0 in about a word's time while `clears`."""
    slope = f"({sets})*(1-({clears}))*(1-v({name}))/20u - ({clears})*v({name})/100u"
    return [f"B{name} 0 {name} I = 1p*({slope})", f"C{name} {name} 0 1p"]


def output(name, net, supply, level, enabled, ohms):
    """A push-pull output, which takes its current from `supply`, with its diode to that."""
    pin = node(net)
    # Halfway through an edge neither transistor conducts, as the edges here are far too slow.
    return [
        f"B{name}h {supply} {pin} I = v({supply},{pin})*({enabled})*max(2*({level})-1,0)/{ohms}",
        f"B{name}l {pin} 0 I = v({pin})*({enabled})*max(1-2*({level}),0)/{ohms}",
        f"D{name} {pin} {supply} clamp",
    ]


class Deck:
    """If `showing`, the display is on whenever a supply changes.

    If `ports_high`, the host has set every port.
    """

    def __init__(self, netlist, corner, *, showing, ports_high=False):
        self.netlist, self._corner, roles = netlist, corner, netlist.roles
        lines = {roles.names[n]: roles.function(n) for n in netlist.lines()}
        self._first = {kind: next(n for n in lines if lines[n] == kind) for kind in lines.values()}
        self._copies = {self._first[kind]: n for kind, n in Counter(lines.values()).items()}
        left_out = {net for n in lines if n not in self._copies for net in (n, f"Q_{n}")}
        self._left_out = left_out
        self.ports = [name for n, name in enumerate(roles.names) if roles.function(n) == "port"]
        self._words = {"segment": "v(on)*v(phase)", "common": "v(on)*(1-v(phase))"}
        self._showing = showing
        self._words["port"] = int(ports_high)
        self._function = {name: roles.function(n) for n, name in enumerate(roles.names)}

        self._comparisons = {}
        self.lines = [*self._fpga()]
        for own in netlist.components:
            self.lines += self._chip(own) if own.device.prefix == "U" else self._discrete(own)
        self.lines += self._comparators()
        self.lines += (f"Cstray_{node(n)} {node(n)} 0 10p" for n in self.nets)
        self.lines += (f"Rleak_{node(n)} {node(n)} 0 1e9" for n in self.nets)
        segment, common = self.dot
        farads = 5e-12 * self._copies[segment] * self._copies[common]
        self.lines.append(f"Cglass {node(segment)} {node(common)} {farads}")

    @property
    def dot(self):
        return self._first["segment"], self._first["common"]

    @property
    def nets(self):
        return [net for net in self.netlist.nets if net not in {*self._left_out, GROUND}]

    def _above(self, volts, threshold):
        """A smooth comparison, from 0 to 1. Its lag of 1 us helps ngspice to converge."""
        name = self._comparisons.setdefault((volts, threshold), f"above{len(self._comparisons)}")
        return f"min(max(v({name}),0),1)"

    def _comparators(self):
        for (volts, threshold), name in self._comparisons.items():
            yield f"B{name} 0 {name} I = (0.5+0.5*tanh(({volts}-({threshold}))*25)-v({name}))/1meg"
            yield f"C{name} {name} 0 1p"

    def _timer(self, name, running, seconds):
        """A node that passes 1 once `running` has been 1 for so long."""
        on = self._above(running, 0.5)
        slope = f"{on}*(2-v({name}))*{0.693 / seconds} - (1-{on})*v({name})/10u"
        yield f"B{name} 0 {name} I = 1p*({slope})"
        yield f"C{name} {name} 0 1p"

    def _discrete(self, own):
        device, nets = own.device, list(own.nets.values())
        if device.prefix == "Q":
            drain, gate, source = (node(own.net(pin)) for pin in "DGS")
            to_source, to_drain = GATE_FARADS[device.value]
            return [
                f"M{own.reference} {drain} {gate} {source} {source} m{device.value}",
                f"Cgs{own.reference} {gate} {source} {to_source}",
                f"Cgd{own.reference} {gate} {drain} {to_drain}",
            ]
        if self._left_out.intersection(nets):
            return []
        copies = max(self._copies.get(net, 1) for net in nets)
        value = device.ohms / copies if device.ohms else device.farads * copies
        return [f"{own.reference} {' '.join(map(node, nets))} {value}"]

    def _fpga(self):
        """With its clock stopped, it leaves the outputs on and a common wire high."""
        logic = node(LOGIC)
        yield from self._timer("loading", self._above(f"v({logic})", FPGA_RESET), CONFIGURATION)
        yield f"Bloaded loaded 0 V = {self._above('v(loading)', 1)}"
        yield f"Brunning running 0 V = v(loaded)*{self._above(f'v({logic})', FPGA_CLOCK)}"
        yield "Bphase phase 0 V = v(clock)*v(running) + 1 - v(running)"
        yield f"Vwords words 0 PULSE(0 1 {REST} 20u 20u 0.3m {REST})"
        # A slow edge would make both transistors of every following output conduct.
        first_word = f"(1-{self._above('1000*v(loading)', 1200)})"
        enable = self._above("1000*v(loading)", 1100)
        active_low = any(own.device.value.endswith("595") for own in self._registers)
        levels = {
            "LATCH": f"max(max(v(words),v(on)),{first_word})*v(running)",
            "ENABLE": f"(1-{enable})" if active_low else enable,
            "M_SEG": "v(on)*v(phase)*v(running) + 1 - v(running)",
            "M_COM": "v(on)*(1-v(phase))",
        }
        for signal, net in self.netlist.fpga.items():
            if re.fullmatch(r"CE|CL|DI|DO|INH|RES|OSC|KI\d", signal):
                continue
            level = self._words["port"] if net.removeprefix("FPGA_") in self.ports else 0
            yield from output(node(net), net, logic, levels.get(signal, level), "v(loaded)", 50)
            # The strongest pull-up of an unconfigured pin.
            pin = node(net)
            yield f"Bup_{pin} {logic} {pin} I = v({logic},{pin})*(1-v(loaded))/26k"

    @property
    def _registers(self):
        return [own for own in self.netlist.components if own.purpose == "shift register"]

    def _chip(self, own):
        value, name, supply = own.device.value, own.reference.lower(), node(own.net("VCC"))
        conducts, holds = (self._above(f"v({supply})", volts) for volts in CHIPS[value])

        def high(pin, reference=supply):
            return self._above(f"v({node(own.net(pin))})-v({reference})/2", 0.2)

        def channels():
            numbers = (pin[1:] for pin in own.device.pins.values() if re.fullmatch(r"Y\d", pin))
            return [n for n in numbers if own.net(f"Y{n}")]

        if value == "TPS3808G01":
            sense = self._above(f"10*v({node(own.net('SENSE'))})", 4.05)
            seconds = self._corner.delays[own.net("CT") is not None]
            yield f"B{name}ok {name}ok 0 V = {holds}*{sense}*{high('/MR')}"
            yield from self._timer(f"{name}t", f"v({name}ok)", seconds)
            good, released = node(own.net("GOOD")), self._above(f"100*v({name}t)", 100)
            yield f"B{name} {good} 0 I = v({good})*{conducts}*(1-{released})/300"
        elif "LATCH" in own.device.pins.values():
            yield from self._register(own, conducts, holds, high)
        elif "VLOGIC" in own.device.pins.values():
            logic = node(own.net("VLOGIC"))
            for n in channels():
                net, level, enabled = own.net(f"Y{n}"), high(f"A{n}", logic), conducts
                if value == "74LVC8T245":
                    enabled += f"*{self._above(f'v({logic})', 0.8)}"
                else:
                    # Without a reference of 2 V, it may take any input for a high.
                    unsure = f"(1-{self._above(f'v({logic})', 2)})"
                    level = f"max({level},{unsure})" if net != "M_COM" else level
                yield from output(f"{name}_{n}", net, supply, level, enabled, 20)
        else:
            for n in channels():
                enabled = f"{conducts}*{high(f'OE{n}')}" if value == "74LVC126A" else conducts
                yield from output(
                    f"{name}_{n}", own.net(f"Y{n}"), supply, high(f"A{n}"), enabled, 50
                )

    def _register(self, own, conducts, holds, high):
        """Until it has latched a word, its contents are the worst: ports and segments high."""
        name, supply = own.reference.lower(), node(own.net("VCC"))
        nets = (own.net(f"Q{n}") for n in range(8))
        nets = [net for net in nets if net and net not in self._left_out]
        if not nets:
            return
        latched = f"{high('LATCH')}*v(running)"
        lost = f"max(1-{holds},v(loaded)-v(running))"
        yield from state(f"{name}known", latched, lost)
        known = self._above(f"v({name}known)", 0.5)
        low = self._above(f"v({supply})/2-v({node(own.net('ENABLE'))})", 0.2)
        active = low if own.device.enable_active_low else high("ENABLE")
        for net in nets:
            line = net.removeprefix("Q_")
            function = self._function[line]
            level = f"{known}*{self._words[function]} + (1-{known})*{int(function != 'common')}"
            ohms = (100 if own.device.enable_active_low else 500) / self._copies.get(line, 1)
            yield from output(node(net), net, supply, level, f"{conducts}*{active}", ohms)

    def _display(self, supplies, end):
        """The node `on`, and the polarity `clock`. To save time, it is on only around each edge."""
        starts = np.arange(1, end / SLOT) * SLOT
        near = starts > end - 0.02
        for points in supplies.values():
            for (start, one), (stop, other) in pairwise(points):
                near |= (one != other) & (starts > start - 0.01) & (starts < stop + 0.025)
        on, clock, edge = [(0, 0)], [(0, 0)], 0.1e-3
        for start in starts[near & self._showing]:
            middle, stop = start + SLOT / 2, start + SLOT - edge
            on += (start, 0), (start + edge, 1), (stop - edge, 1), (stop, 0)
            clock += (start, 0), (start + edge, 1), (middle, 1), (middle + edge, 0)
        return [f"Von on 0 {course(on)}", f"Vclock clock 0 {course(clock)}"]

    def run(self, folder, supplies):
        """`supplies` has the times and the volts of "VDD", "VLCD" and "FPGA"."""
        corner, end = self._corner, max(points[-1][0] for points in supplies.values())
        nets = {"VDD": PRODUCT_LOGIC, "VLCD": PRODUCT_RAIL, "FPGA": LOGIC}
        saved = {net: f"v({node(net)})" for net in self.nets}
        deck = ["* power", *self.lines, *self._display(supplies, end)]
        for name, points in supplies.items():
            deck.append(f"V{name} {node(nets[name])} 0 {course(points)}")
            saved[f"{name} amps"] = f"i(V{name})"
        deck += [
            f".model mBSS138 NMOS(vto={corner.n_volts} kp=0.5 rd=1)",
            f".model mAO3401A PMOS(vto={-corner.p_volts} kp=20 rd=0.05)",
            ".model clamp D(is=1e-14 rs=20)",
            ".options method=gear maxord=1 reltol=3e-3 chgtol=1e-9 vntol=1e-4 abstol=1e-9 itl4=100",
            *(".control", "set wr_singlescale", "set numdgt=10", f"tran {STEP} {end} 0 {STEP} uic"),
            *(f"wrdata power.txt {' '.join(saved.values())}", "quit", ".endc", ".end"),
        ]
        (folder / "power.cir").write_text("\n".join(deck))
        command = [require("ngspice"), "-b", "power.cir"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        times, *columns = np.loadtxt(folder / "power.txt").T
        assert times[-1] > 0.999 * end, done.stderr[-200:]
        waves = dict(zip(saved, columns, strict=True)) | {GROUND: 0 * times}
        return Outcome(self, times, waves)


class Outcome(NamedTuple):
    deck: Deck
    times: np.ndarray
    waves: dict

    def at(self, net, time):
        return float(np.interp(time, self.times, self.waves[net]))

    @property
    def across(self):
        segment, common = self.deck.dot
        return self.waves[segment] - self.waves[common]

    @property
    def dc_seconds(self):
        """The longest time for which a dot has over 50 mV of one sign."""
        signs = np.sign(self.across) * (abs(self.across) > 0.05)
        starts = np.r_[0, np.flatnonzero(np.diff(signs)) + 1]
        lengths = np.diff(self.times[np.r_[starts, len(signs) - 1]])
        return float((lengths * abs(signs[starts])).max())

    @property
    def port_volts(self):
        return max((self.waves[port].max() for port in self.deck.ports), default=0)

    @property
    def inrush(self):
        """The most current from either of the product's supplies."""
        amps = (wave for name, wave in self.waves.items() if name in ("VDD amps", "VLCD amps"))
        return max(float(-wave.min()) for wave in amps)

    @property
    def overstressed(self):
        found = []
        for own in self.deck.netlist.components:
            device = own.device
            pins = {device.pins[n]: self.waves.get(net) for n, net in own.nets.items()}
            if device.prefix == "U":
                limit = RATINGS[device.value]
                # A 74HC4050's inputs take 15 V.
                exempt = r"A\d" if device.value == "74HC4050" else ""
                waves = (w for pin, w in pins.items() if not re.fullmatch(exempt, pin))
                volts = max(abs(wave).max() for wave in waves if wave is not None)
            elif device.prefix == "Q":
                limit, volts = device.volts.maximum, abs(pins["G"] - pins["S"]).max()
            elif any(wave is None for wave in pins.values()):
                continue
            else:
                limit, across = device.volts.maximum, pins["1"] - pins["2"]
                volts = abs(across).max()
                if device.ohms and self._most_watts(across**2 / device.ohms) > 1 / 16:
                    found.append(f"{own.reference} ({own.purpose}) takes over 1/16 W")
            if volts > limit:
                found.append(f"{own.reference} ({own.purpose}) has {volts:.1f} V")
        return found

    def _most_watts(self, watts, window=0.02):
        """The highest mean over 20 ms, which is assumed to be shorter than a resistor's warm-up."""
        joules = np.r_[0, np.cumsum(np.diff(self.times) * (watts[1:] + watts[:-1]) / 2)]
        return (np.interp(self.times + window, self.times, joules) - joules).max() / window
