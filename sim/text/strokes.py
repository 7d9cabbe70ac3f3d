r"""The sixteen strokes of a digit, and the shapes that they give to characters.

::

     a1   a2
    f h i j b
     g1   g2
    e k l m c
     d1   d2
"""

import re
from collections.abc import Iterable
from functools import cache

#: Lit strokes, by name.
Shape = frozenset[str]

STROKES = ("a1", "a2", "b", "c", "d1", "d2", "e", "f", "g1", "g2", *"hijklm")
#: What may follow a digit, and its character.
MARKS = {"dp": ".", "colon": ":"}
#: Pairs of strokes that form one straight line. Glass often lights both with one bit.
HALVES = (("a1", "a2"), ("d1", "d2"), ("g1", "g2"), ("i", "l"))


def shape(names: str) -> Shape:
    """The strokes of "abg1". Without its number, a, d or g stands for both halves."""
    strokes = re.findall(r"[adg][12]|[a-m]", names)
    return frozenset(s for name in strokes for s in STROKES if s.startswith(name))


def _table(text: str) -> dict[str, tuple[Shape, ...]]:
    return {entry[0]: tuple(map(shape, entry[2:].split(","))) for entry in text.split()}


#: Each character's usual shapes. Of characters that share one, the first is read.
SHAPES = {" ": (Shape(),)} | _table(r"""
    0=abcdefjk,abcdef,abcdefhm  1=bc,bcj,a1dil  2=abdeg,adeg1j,abdg2k  3=abcdg2,abcdg,acdg2j
    4=bcfg,fgil  5=acdfg,adfg1m  6=acdefg,cdefg  7=abc,abcf,ajl,ajk  8=abcdefg  9=abcdfg,abcfg
    A=abcefg,bcg2jk  B=abcdg2il,abcdgil  C=adef  D=abcdil  E=adefg1,adefg  F=aefg1,aefg
    G=acdefg2,acdef  H=bcefg  I=adil,il,ef  J=bcde,ad1eil  K=efg1jm,efjm,ijlm  L=def  M=bcefhj
    N=bcefhm  O=abcdef  P=abefg  Q=abcdefm  R=abefgm  S=acdfg,acdg2h  T=ail  U=bcdef  V=efjk,bchm
    W=bcefkm  X=hjkm  Y=hjl,bcdfg,bfgl,bcg2h  Z=adjk,adgjk
    a=abcdeg,deg1l  b=cdefg,defg1m,d1efg1l  c=deg,d1eg1  d=bcdeg,bcdg2k,bcd2g2l  e=abdefg,deg1k
    h=cefg,efg1l  l=ef  m=cegl  n=ceg,eg1l  o=cdeg,d1eg1l  r=eg,eg1  t=defg,defg1  u=cde,d1el
    v=ek  w=cekm  -=g  +=gil  /=jk  \=hm  _=d  ==dg  *=ghijklm,hijklm  <=jm  >=hk  [=a2d2il
    ]=a1d1il  °=abfg  "=bf  '=i  ?=abeg,abg2l  $=acdfgil
""")
#: What is shown for a letter on a digit that has too few strokes for its first shape.
_STAND_INS = _table("""
    B=abcdefg  D=abcdef  G=acdefg  I=bc  N=abcef  Q=abcfg  R=aef,abcefg  V=bcdef  Z=abdeg
""")


@cache
def characters_by_shape(groups: frozenset[Shape]) -> dict[Shape, str]:
    """Each shape that a digit can show and that is a character, with the characters that it may be.

    `groups` has the strokes that each of the digit's bits lights. The shapes come in order of
    preference, and so do their characters.
    """

    def drawable(shapes: Iterable[Shape]) -> list[Shape]:
        return [s for s in shapes if s == Shape().union(*(group for group in groups if group & s))]

    joined = [pair for pair in map(Shape, HALVES) if any(pair <= group for group in groups)]

    def widened(shapes: Iterable[Shape]) -> list[Shape]:
        return [s.union(*(pair for pair in joined if pair & s)) for s in shapes]

    entries = [(s, character) for character, shapes in SHAPES.items() for s in drawable(shapes)]
    for character in filter(str.isalpha, [*SHAPES, *map(str.swapcase, SHAPES)]):
        own = SHAPES.get(character, ())
        if not drawable(own[:1]):
            others = *own, *SHAPES.get(character.swapcase(), ())
            entries += [(s, character) for s in drawable(widened(others))]
            if not drawable(SHAPES[character.upper()][:1]):
                stand_ins = _STAND_INS.get(character.upper(), ())
                entries += [(s, character) for s in drawable(stand_ins)]
    table: dict[Shape, str] = {}
    for lit, character in dict.fromkeys(entries):
        table[lit] = table.get(lit, "") + character
    return table
