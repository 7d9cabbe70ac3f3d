"""A chip with the pins that its datasheet names, to use inside a design of your own."""

from os import PathLike
from typing import ClassVar

from amaranth import Cat, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from lc758xx.fonts import Font
from lc758xx.gateware.chip import DEFAULT_CLOCK_HZ, DEFAULT_DRIVE, AnyDrive, Chip, listens
from lc758xx.gateware.picture import Picture, picture_members
from lc758xx.parts import Part
from lc758xx.parts.part import KEY_INPUTS


class Replacement(wiring.Component):
    """Any part, by its name or its part file. It has only the members that the part has pins for.

    Bit 0 of a bus is the pin numbered 1. A shared pin, such as S65/COM9, appears in each of its
    buses, with the same level in both. Inputs may be asynchronous.

    Parameters
    ----------
    clock_hz:
        The rate of the ``sync`` domain.
    font:
        Replaces the character ROM of a dot-matrix part.
    drive:
        A `DirectDrive`, a `ChainDrive` or a `LadderDrive`.
    picture:
        Add the members of a `Picture`, each with "picture_" before its name.

    Attributes
    ----------
    lines:
        The level that each output should have, for a `Picture` of your own.

    Members
    -------
    ce, cl, di, osc : In(1)
    inh_n, res_n : In(1)
        They rest high.
    ki : In(5)
    do_oe : Out(1)
        1 pulls DO low; 0 lets it float.
    ks : Out(6)
        A key can join two of these, so where one is 0 its pin must float, or sit behind a diode.
    p : Out
    seg, com : Out
        PWM, to be filtered. Only with a `DirectDrive`.
    chain_data, chain_clock, chain_latch, chain_enable : Out
        Only with shift registers; see `ChainSignature`. `chain_enable` is active high.
    m_seg, m_com : Out(1)
        Only with a `LadderDrive`. They change as `chain_latch` rises.
    """

    def __init__(
        self,
        part: str | PathLike[str] | Part,
        *,
        clock_hz: float = DEFAULT_CLOCK_HZ,
        font: Font | None = None,
        drive: AnyDrive = DEFAULT_DRIVE,
        picture: bool = False,
    ) -> None:
        self._chip = chip = Chip(part, clock_hz=clock_hz, font=font, drive=drive)
        self.part = part = chip.part
        self.lines = chip.lines
        self._picture = Picture(part) if picture else None
        answers = not listens(drive)
        self._has_keys = bool(part.keys) and answers

        # Members that pass straight through, with their names on `Chip`.
        self._inputs = {name: name for name in ("ce", "cl", "di")}
        if part.reset_pin:
            self._inputs[f"{part.reset_pin.lower()}_n"] = "reset_n"
        if part.has_external_clock and answers:
            self._inputs["osc"] = "osc"
        members = {name: chip.signature.members[inner] for name, inner in self._inputs.items()}
        if self._has_keys:
            members |= {"ki": In(KEY_INPUTS), "do_oe": Out(1)}

        buses = {"ks": part.positions("scan"), "p": part.positions("port")} if answers else {}
        self._outputs = {name: Cat(chip.pins[n] for n in bus) for name, bus in buses.items() if bus}
        self._outputs |= drive.ports(chip)
        members |= {name: Out(len(level)) for name, level in self._outputs.items()}
        if picture:
            members |= {f"picture_{name}": each for name, each in picture_members(part).items()}
        super().__init__(members)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.chip = chip = self._chip

        for name, inner in self._inputs.items():
            m.d.comb += getattr(chip, inner).eq(getattr(self, name))
        if self._has_keys:
            m.d.comb += [chip.ki.eq(self.ki), self.do_oe.eq(chip.do_oe)]
        for name, level in self._outputs.items():
            m.d.comb += getattr(self, name).eq(level)
        if self._picture:
            m.submodules.picture = picture = self._picture
            wiring.connect(m, chip.lines, picture.lines)
            for name, member in picture_members(self.part).items():
                inner, outer = getattr(picture, name), getattr(self, f"picture_{name}")
                m.d.comb += inner.eq(outer) if member.flow is In else outer.eq(inner)
        return m


class _ShippedPart(Replacement):
    _name: ClassVar[str]

    def __init__(
        self,
        *,
        clock_hz: float = DEFAULT_CLOCK_HZ,
        font: Font | None = None,
        drive: AnyDrive = DEFAULT_DRIVE,
        picture: bool = False,
    ) -> None:
        super().__init__(self._name, clock_hz=clock_hz, font=font, drive=drive, picture=picture)


class LC75818(_ShippedPart):
    """16 characters of 5x7 to 5x9 dots, with keys. See `Replacement`."""

    _name = "lc75818"


class LC75816(_ShippedPart):
    """13 characters of 5x7 to 5x9 dots, with keys. See `Replacement`."""

    _name = "lc75816"


class LC75810(_ShippedPart):
    """16 characters with smooth scrolling. See `Replacement`."""

    _name = "lc75810"


class LC75806(_ShippedPart):
    """A driver of 77 segment lines, with keys. See `Replacement`."""

    _name = "lc75806"


class LC75886(_ShippedPart):
    """A driver of 57 segment lines, with keys. See `Replacement`."""

    _name = "lc75886"


class LC75853(_ShippedPart):
    """A driver of 42 segment lines at 1/3 duty, with keys. See `Replacement`."""

    _name = "lc75853"


class LC75854(_ShippedPart):
    """A driver of 41 segment lines at 1/4 duty, with keys. See `Replacement`."""

    _name = "lc75854"


class LC75823(_ShippedPart):
    """A driver of 52 segment lines at 1/3 duty. See `Replacement`."""

    _name = "lc75823"


class LC75824(_ShippedPart):
    """A driver of 51 segment lines at 1/4 duty. See `Replacement`."""

    _name = "lc75824"


class LC75847(_ShippedPart):
    """A driver of 106 segment lines, with contrast. See `Replacement`."""

    _name = "lc75847"


class LC75874(_ShippedPart):
    """A driver of 66 segment lines at 1/4 duty. See `Replacement`."""

    _name = "lc75874"


class LC75883(_ShippedPart):
    """A driver of 57 segment lines at 1/3 duty, with keys. See `Replacement`."""

    _name = "lc75883"
