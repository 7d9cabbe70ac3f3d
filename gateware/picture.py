"""The picture on the glass, as a memory that other logic can read.

Like glass, it sees only the COM and segment lines. It copies each row into one bank of a RAM while
the other bank is read, and swaps them after the last row::

    COM line  | 1 | 2 | 3 | 1 | 2 | 3 | 1 | 2 | 3 | 1 |
    a write         ^
    frame     |   mixed   |    new    | new again |
    updated   ________________________________^_______

A write in the middle of a frame mixes two pictures. So a frame is passed on only if its checksum
equals that of the frame before it.
"""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.crc.catalog import CRC16_XMODEM
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.idioms import BLOCK_RAM, delayed
from lc758xx.gateware.lines import LinesSignature
from lc758xx.parts import Part, get_part

#: The narrowest word of an iCE40 block RAM.
_WORD = 2
#: A picture that never stands still is passed on after this many frames, mixed or not.
_PATIENCE = 4


def picture_members(part: Part) -> dict[str, wiring.Member]:
    """The members of `Picture` that its reader uses."""
    return {
        "row": In(range(max(part.duties))),
        "column": In(range(part.segment_count)),
        "hold": In(1),
        "dot": Out(1),
        "on": Out(1),
        "contrast": Out(range(len(part.contrasts))),
        "updated": Out(1),
    }


class Picture(wiring.Component):
    """Turns a chip's lines into whole pictures.

    Members
    -------
    lines : In(LinesSignature)
    row, column : In
        The dot to read. Row 0 is COM1, and column 0 is S1.
    hold : In(1)
        While it is high, the picture stays as it is.
    dot : Out(1)
        1 if that dot is lit, one clock after `row` and `column`. Rows beyond the duty are dark.
    on : Out(1)
        Whether the glass is driven. If not, every dot is dark.
    contrast : Out(range(len(part.contrasts)))
        The host's setting, as an index into ``part.contrasts``; 0 is the highest.
    updated : Out(1)
        High for a clock once a picture has been taken over, whether or not it differs. While the
        glass is not driven and `hold` is low, it stays high.
    moving : Out(1)
        High if the last two frames differed.
    """

    def __init__(self, part: str | Part) -> None:
        self._part = part = get_part(part)
        members = {"lines": In(LinesSignature(part)), **picture_members(part), "moving": Out(1)}
        super().__init__(members)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        part, lines = self._part, self.lines

        commons = part.positions("common")[: max(part.duties)]
        in_use = Cat(lines.common[pin] for pin in commons)
        selected = in_use & Cat(lines.active[pin] for pin in commons)
        is_last_row = (selected & ~(in_use >> 1)).any()
        row = Signal.like(self.row)
        m.d.comb += row.eq(
            Cat(
                Cat(selected[n] for n in range(len(commons)) if n >> bit & 1).any()
                for bit in range(len(row))
            )
        )

        # Copy the row in the second half of its slot, a word at a time.
        dots = Cat(lines.active[pin] & lines.segment[pin] for pin in part.positions("segment"))
        word = Signal(len(self.column) - 1)
        copying = Signal()
        row_ends = copying & (word == (len(dots) - 1) // _WORD)
        with m.If(lines.polarity & ~delayed(m, lines.polarity)):
            m.d.sync += [copying.eq(1), word.eq(0)]
        with m.Elif(copying):
            m.d.sync += [copying.eq(~row_ends), word.eq(word + 1)]

        shown_bank = Signal()
        depth = 2 << len(row) + len(word)
        m.submodules.banks = banks = Memory(shape=_WORD, depth=depth, init=[], attrs=BLOCK_RAM)
        write, read = banks.write_port(), banks.read_port()
        m.d.comb += [
            write.en.eq(copying),
            write.addr.eq(Cat(word, row, ~shown_bank)),
            write.data.eq(dots.word_select(word, _WORD)),
            read.addr.eq(Cat(self.column[1:], self.row, shown_bank)),
        ]

        frame_ends = delayed(m, row_ends & is_last_row)
        m.submodules.checksum = checksum = CRC16_XMODEM(data_width=_WORD).create()
        m.d.comb += [
            checksum.start.eq(frame_ends),
            checksum.valid.eq(copying),
            checksum.data.eq(write.data),
        ]
        previous = Signal.like(checksum.crc)
        differs = checksum.crc != previous
        #: The frame was interrupted, so some of its rows may be old.
        interrupted = Signal(init=1)
        waited = Signal(range(_PATIENCE))
        last_row = Signal.like(row)

        m.d.sync += self.updated.eq(0)
        with m.If(~lines.driving):
            m.d.sync += [interrupted.eq(1), waited.eq(0)]
            with m.If(~self.hold):
                m.d.sync += [self.on.eq(0), self.updated.eq(1)]
        with m.Elif(frame_ends):
            is_due = waited == _PATIENCE - 1
            m.d.sync += [previous.eq(checksum.crc), self.moving.eq(differs), interrupted.eq(0)]
            m.d.sync += waited.eq(Mux(differs, waited + ~is_due, 0))
            with m.If(~self.hold & ~interrupted & (~differs | is_due)):
                m.d.sync += [
                    shown_bank.eq(~shown_bank),
                    last_row.eq(row),
                    self.on.eq(1),
                    self.contrast.eq(lines.contrast),
                    self.updated.eq(1),
                    waited.eq(0),
                ]

        is_shown = delayed(m, self.on & (self.row <= last_row))
        m.d.comb += self.dot.eq(is_shown & read.data.bit_select(delayed(m, self.column[0]), 1))
        return m
