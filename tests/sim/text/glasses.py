"""Invented glasses, with their own fonts, on which the learning of panels is measured.

python -m tests.sim.text.glasses FIRST_SEED COUNT
"""

import random
import re
import sys
from statistics import median

from lc758xx.sim.text.learning.advice import texts_to_show
from lc758xx.sim.text.learning.readings import Seen
from lc758xx.sim.text.learning.solver import solve

BITS = range(1, 201)
NAMES = {
    7: "a b c d e f g",
    14: "a b c d e f g1 g2 h i j k l m",
    16: "a1 a2 b c d1 d2 e f g1 g2 h i j k l m",
}
#: Each host takes one of a character's shapes.
FIGURES = """
    0=abcdef 1=bc 2=abdeg 3=abcdg 4=bcfg 5=acdfg 6=acdefg,cdefg 7=abc,abcf 8=abcdefg 9=abcdfg,abcfg
"""
LETTERS = """
    0=abcdef,abcdefjk 1=bc,bcj 3=abcdg,abcdg2 A=abcefg B=abcdg2il C=adef D=abcdil E=adefg1,adefg
    F=aefg1,aefg G=acdefg2 H=bcefg I=adil J=bcde K=efg1jm L=def M=bcefhj N=bcefhm O=abcdef P=abefg
    Q=abcdefm R=abefgm S=acdfg,acdg2h T=ail U=bcdef V=efjk W=bcefkm X=hjkm Y=hjl Z=adjk
"""


class Glass:
    def __init__(self, seed, kind):
        self.random = chance = random.Random(seed * 100 + kind)
        self.kind, self.count = kind, chance.randint(3, 8)
        entries = FIGURES + LETTERS * (kind > 7) + " [=a2d2il ]=a1d1il" * (kind == 16)
        self.font = {" ": ""} | {e[0]: chance.choice(e[2:].split(",")) for e in entries.split()}
        free = chance.sample(BITS, len(BITS))
        self.wiring = {(k, s): free.pop() for k in range(self.count) for s in NAMES[kind].split()}
        self.points = chance.sample(range(self.count), chance.randint(0, 2))
        self.wiring |= {(k, "dp"): free.pop() for k in self.points}
        if kind == 14 and chance.random() < 0.3:  # Both uprights on one bit, as on car stereos.
            self.wiring |= {(k, "l"): self.wiring[k, "i"] for k in range(self.count)}
            self.font["Y"] = "bcdfg"
        #: Each legend's bit, and how often it is lit.
        self.legends = {free.pop(): chance.choice([0.1, 0.5, 1]) for _ in range(12)}

    def text(self):
        """A full line, or a shorter one against the right end."""
        chance, characters = self.random, list(self.font)[1:]
        length = chance.choice([self.count] * 3 + [self.count - 1])
        return "".join(
            chance.choice(characters) + "." * (k in self.points and chance.random() < 0.5)
            for k in range(self.count - length, self.count)
        )

    def show(self, text):
        cells = re.findall(r"[^.]\.?", text)
        lit = {bit for bit, often in self.legends.items() if self.random.random() < often}
        for k, cell in enumerate(cells, start=self.count - len(cells)):
            strokes = re.findall(r"[adg][12]|[a-m]", self.font[cell[0]])
            lit |= {
                bit
                for (at, name), bit in self.wiring.items()
                if at == k and ("." in cell if name == "dp" else {name, name[0]} & set(strokes))
            }
        return Seen(text, frozenset(lit), text)

    def readings(self, count):
        """The first fills the glass, which tells how many digits it has."""
        return [self.show("8" * self.count), *(self.show(self.text()) for _ in range(count - 1))]

    def misread(self, seen):
        """The same picture, with one character or the whole text wrong."""
        while True:
            at = self.random.choice([n for n, each in enumerate(seen.text) if each != "."])
            slip = seen.text[:at] + self.random.choice(list(self.font)[1:]) + seen.text[at + 1 :]
            text = self.random.choice([slip, self.text()])
            if text != seen.text:
                return seen._replace(text=text)

    def solve(self, readings):
        return solve(readings, self.kind, BITS)

    def wrong_bits(self, solution):
        """Strokes that are found wrongly, or whose candidates lack the true bit."""
        found = [s for s, bit in solution.found.items() if self.wiring.get(s) != bit]
        undecided = solution.undecided.items()
        return found + [
            s for s, bits in undecided if s in self.wiring and self.wiring[s] not in bits
        ]

    def is_whole(self, solution):
        return solution.found == self.wiring


def trial(seed, kind):
    """Learn from 2 to 40 readings, of which one is wrong on every other seed."""
    glass = Glass(seed, kind)
    readings, wrong = glass.readings(glass.random.randint(2, 40)), None
    if seed % 2:
        wrong = glass.random.randrange(1, len(readings))
        readings[wrong] = glass.misread(readings[wrong])
    return glass, glass.solve(readings), wrong


def readings_needed(seed, kind, *, advised):
    glass = Glass(seed, kind)
    readings = glass.readings(2) + [glass.show(glass.text()) for _ in glass.points]
    while not glass.is_whole(solution := glass.solve(readings)) and len(readings) < 200:
        texts = texts_to_show(solution, kind) if advised else []
        # The advice can name only the points that some reading has had.
        if not texts or any(
            (k, "dp") not in {*solution.found, *solution.undecided} for k in glass.points
        ):
            texts += [glass.text() for _ in range(1 if advised else 4)]
        readings += map(glass.show, texts)
    return len(readings)


def main(first, count):
    for kind in NAMES:
        trials = [trial(seed, kind) for seed in range(first, first + count)]
        wrong = sum(len(glass.wrong_bits(solution)) for glass, solution, _ in trials)
        found = sum(len(solution.found) for _, solution, _ in trials)
        named = [
            s.suspects for _, s, index in trials if index is not None and s.suspects == [index]
        ]
        blamed = sum(bool(s.suspects) and index not in s.suspects for _, s, index in trials)
        print(f"{kind} segments: {found} found, {wrong} wrong; {len(named)} of {count // 2} wrong")
        print(f"  readings named alone, and {blamed} times only right ones blamed")
        for advised in False, True:
            needs = [
                readings_needed(s, kind, advised=advised) for s in range(first, first + count // 10)
            ]
            print(
                f"  {advised=}: median {median(needs):g} readings, at most {max(needs)}", flush=True
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
