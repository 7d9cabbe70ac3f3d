"""What a core asks of a drive stage."""

from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from lc758xx.parts import Part


class LinesSignature(wiring.Signature):
    """The level that each output pin should have. Bit n of a mask is ``part.outputs[n]``.

    `polarity`, `bias`, `contrast` and the dots change only at the start or middle of a COM slot,
    or while not `driving`. The others may change on any clock.

    Members
    -------
    segment, common, scan, port : Out(len(part.outputs))
        The pins that serve each function now. A pin in none of them is held low. The bits of pins
        with one function are constant, and synthesis removes their logic.
    active : Out(len(part.outputs))
        1 for a lit segment, the selected COM, and a KS line or port that is high.
    driving : Out(1)
        If 0, every segment and COM line must be at 0 V, whatever `active` says.
    polarity : Out(1)
        0 in the first half of a COM slot, 1 in the second.
    blank : Out(1)
        Lowers the contrast: high for the end of each half slot, equally long in both. Every segment
        and COM line must then be at 0 V.
    bias : Out(range(len(part.biases)))
        An index into ``part.biases``.
    contrast : Out(range(len(part.contrasts)))
        An index into ``part.contrasts``, for views that show ideal levels, not `blank`.
    """

    def __init__(self, part: Part) -> None:
        masks = ("segment", "common", "scan", "port", "active")
        super().__init__(
            {
                **{name: Out(len(part.outputs)) for name in masks},
                "driving": Out(1),
                "polarity": Out(1),
                "blank": Out(1),
                "bias": Out(range(len(part.biases))),
                "contrast": Out(range(len(part.contrasts))),
            }
        )
