"""Text as display bits, for the example glass of eight 14-segment digits."""

DIGITS = 8
#: In the order of their display bits. The last is the decimal point.
_SEGMENTS = "abcdefghijklmnp"

_ALPHABET = dict(
    entry.split("=")
    for entry in """
    0=abcdefkl 1=bc 2=abdegh 3=abcdh 4=bcfgh 5=acdfgh 6=acdefgh 7=abc 8=abcdefgh 9=abcdfgh
    A=abcefgh B=abcdhjm C=adef D=abcdjm E=adefg F=aefg G=acdefh H=bcefgh I=adjm J=bcde K=efgkn
    L=def M=bcefik N=bcefin O=abcdef P=abefgh Q=abcdefn R=abefghn S=acdfgh T=ajm U=bcdef V=efkl
    W=bcefln X=ikln Y=ikm Z=adkl -=gh +=ghjm /=kl _=d *=ghijklmn
    """.split()  # noqa: SIM905
)


def spell(text: str) -> set[int]:
    """The n of each Dn to light. A full stop joins the digit before; unknown text is blank."""
    digits: list[str] = []
    for character in text.upper():
        if character == "." and digits:
            digits[-1] += "p"
        else:
            digits.append(_ALPHABET.get(character, ""))
    return {segment_bit(n, segment) for n, lit in enumerate(digits[:DIGITS]) for segment in lit}


def segment_bit(digit: int, segment: str) -> int:
    return digit * len(_SEGMENTS) + _SEGMENTS.index(segment) + 1
