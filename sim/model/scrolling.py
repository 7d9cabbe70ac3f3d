"""The LC75810: a display that scrolls by dots, with an ALATCH and faster writes."""

from functools import cache
from typing import TYPE_CHECKING

from lc758xx.fonts import Font
from lc758xx.parts import DotMatrixPart
from lc758xx.parts.dot_matrix import (
    GLYPH_WIDTH,
    SUPER_INCREMENT_CHARACTERS,
    SUPER_INCREMENT_US_PER_BYTE,
    Field,
    Format,
    Opcode,
)
from lc758xx.sim.model import actions, faults
from lc758xx.sim.model.actions import Values, characters
from lc758xx.sim.model.controls import Controls, first
from lc758xx.sim.model.dot_matrix import DotMatrixController, Increment
from lc758xx.sim.model.outcome import Outcome
from lc758xx.sim.model.ram import Ram

if TYPE_CHECKING:
    from lc758xx.sim.signals import Transfer

#: A cell is a character with a blank column to its right. It also has a blank row below, which
#: makes it as high as the duty.
_CELL_WIDTH = GLYPH_WIDTH + 1
#: The digits in a line, by OZ.
_LINE_LENGTHS = (64, 32, 16, 16)


@cache
def _super_increment_format(title: str, count: int) -> Format:
    fields = {f"AC[{n + 1}]": Field(8 * n, 8) for n in range(count)}
    tail = ("DA", 0, 6), ("IM1", 8, 1), ("IM2", 9, 1), ("ZERO", 11, 1), ("OPCODE", 12, 4)
    fields |= {name: Field(8 * count + offset, width) for name, offset, width in tail}
    time = SUPER_INCREMENT_US_PER_BYTE * (count + 1)
    return Format(title, 8 * count + 16, time, fields)


class ScrollingController(DotMatrixController):
    """The glass's top left dot is column HA and row VA of the cell at DCRAM address DA."""

    _SLEEP = "BU"
    _INCREMENT = "IM1"

    def __init__(self, part: DotMatrixPart, font: Font | None) -> None:
        super().__init__(part, font)
        self.alatch = Ram("ALATCH", 1)
        self._handlers |= {
            Opcode.SET_DISPLAY_TECHNIQUE: self._set_technique,
            Opcode.DISPLAY_ON_OFF: self._switch_display,
            Opcode.DISPLAY_SHIFT: self._scroll,
            Opcode.SET_AC: self._set_ac_and_sc,
            Opcode.DCRAM_WRITE: self._write_dcram,
            Opcode.ADRAM_WRITE: self._write_alatch,
            Opcode.CGRAM_WRITE: self._write_cgram,
        }

    def _power_on_registers(self) -> dict[str, int]:
        names = ["OZ", "DW", "DT", "FC", "DG", "M", "A", "BU", "DA", "HA", "VA", "CT", "CTC"]
        return dict.fromkeys(names, 0) | {"SC": 1}

    @property
    def external_clock(self) -> bool:
        return False

    @property
    def digit_width(self) -> int:
        return _CELL_WIDTH if self.registers["DW"] else GLYPH_WIDTH

    def _key_read_fault(self) -> None:
        """There are no keys, so there are no key reads."""

    def _reset_pin_fell(self) -> None:
        self.registers |= self._power_on_registers()
        self._increment = None
        self._executed.clear()
        for ram in self.dcram, self.cgram, self.alatch:
            ram.forget()

    # Decoding.

    def _write(self, transfer: "Transfer", outcome: Outcome) -> None:
        if self.reset_level:
            super()._write(transfer, outcome)
        else:
            outcome.action = actions.WriteInReset()
            outcome.refuse(faults.InReset(power_on=False))

    def _format(self, opcode: Opcode, transfer: "Transfer") -> Format:
        """Two instructions have longer forms, which the first bits of the last byte select."""
        last_byte = transfer.data >> transfer.bits - 8
        if opcode == Opcode.DCRAM_WRITE and last_byte & 0b11 == 0b10:
            count = min(max(transfer.bits // 8 - 2, 1), SUPER_INCREMENT_CHARACTERS[-1])
            return _super_increment_format(self.part.formats[opcode].title, count)
        double = self.part.double_cgram_format
        if opcode == Opcode.CGRAM_WRITE and last_byte & 1 and double:
            return double if transfer.bits >= double.bits else self.part.formats[opcode]
        return self.part.formats[opcode]

    def _continues(self, run: Increment, transfer: "Transfer") -> bool:
        im2 = transfer.data >> transfer.bits - 7 & 1
        return super()._continues(run, transfer) and not im2

    # Instructions.

    def _set_technique(self, values: Values, outcome: Outcome) -> None:
        self._set_duty(values, outcome)
        self._set(outcome, OZ=values["OZ"], DW=values["DW"])
        if values["OZ"] == 3:
            outcome.warn(faults.ReservedValue("OZ", 3))
        if self.registers["VA"] >= self.duty:
            self._set(outcome, VA=0)
            outcome.warn(faults.Assumption.NEW_DUTY_CLEARS_VA)

    def _scroll(self, values: Values, outcome: Outcome) -> None:
        across, along = values["HS"], values["VS"]
        if across > _CELL_WIDTH:
            outcome.warn(faults.ReservedValue("HS", across))
            across = 0
        if along > self.duty:
            outcome.warn(faults.ReservedValue("VS", along, self.duty))
            along = 0
        left = -across if values["RL"] else across
        up = -along if values["DU"] else along
        digits, column = divmod(self.registers["HA"] + left, _CELL_WIDTH)
        lines, row = divmod(self.registers["VA"] + up, self.duty)
        self._set(outcome, DA=self._address(digits, lines), HA=column, VA=row)

    def _set_ac_and_sc(self, values: Values, outcome: Outcome) -> None:
        self._set(outcome, DA=values["DA"])
        for name, size in ("HA", _CELL_WIDTH), ("VA", self.duty):
            if values[name] < size:
                self._set(outcome, **{name: values[name]})
            else:
                outcome.warn(faults.NoSuchAddress(name, values[name], size))

    def _write_dcram(self, values: Values, outcome: Outcome) -> None:
        if not values["IM2"]:
            super()._write_dcram(values, outcome)
        elif values["IM1"]:
            outcome.refuse(faults.ReservedValue("IM", 3))
        else:
            codes = characters(values)
            for address, code in enumerate(codes, start=values["DA"]):
                self.dcram.write(address % self.dcram.size, code, outcome)
            if len(codes) not in SUPER_INCREMENT_CHARACTERS:
                outcome.warn(faults.Assumption.LONE_CHARACTER_IS_STORED)

    def _write_alatch(self, values: Values, outcome: Outcome) -> None:
        self.alatch.write(0, values["AD"], outcome)

    def _write_cgram(self, values: Values, outcome: Outcome) -> None:
        if "CD" in values:
            super()._write_cgram(values, outcome)
            if values["WM"]:
                outcome.warn(faults.Assumption.LONE_PATTERN_IS_STORED)
            return
        self.cgram.write(values["CA1"], values["CD1"], outcome)
        self.cgram.write(values["CA2"], values["CD2"], outcome)
        if values["CA1"] == values["CA2"] and values["CD1"] != values["CD2"]:
            outcome.warn(faults.Assumption.SECOND_PATTERN_STAYS)

    # The picture.

    def _work_out_controls(self) -> Controls:
        return Controls(self._frame, self._display_on)

    def _address(self, digits: int, lines: int) -> int:
        """The address so many digits to the right of DA and lines below it. Both wrap."""
        length = _LINE_LENGTHS[self.registers["OZ"]]
        line, digit = divmod(self.registers["DA"], length)
        return ((line + lines) * length + (digit + digits) % length) % self.dcram.size

    def _digits(self) -> tuple[int, list[int]]:
        """The width of a digit on the glass, and the digits that are on."""
        width = self.digit_width
        return width, self._lit_digits(self.part.segment_count // width)

    def _work_out_row(self, slot: int) -> int:
        r, dots = self.registers, 0
        width, digits = self._digits()
        if slot == 0:
            lit = sum(first(width) << width * digit for digit in digits)
            return self.alatch.cells[0] & lit if r["A"] else 0

        lines, row = divmod(r["VA"] + slot - 1, self.duty)
        if not r["M"] or row == self.duty - 1:
            return 0
        for digit in digits:
            # A digit shows the end of its own cell and the start of the next.
            current = self._character_row(self._address(digit, lines), row)
            following = self._character_row(self._address(digit + 1, lines), row)
            both = current | following << _CELL_WIDTH
            dots |= (both >> r["HA"] & first(width)) << width * digit
        return dots

    def undefined_on_display(self) -> tuple[str, ...]:
        r, names = self.registers, []
        width, digits = self._digits()
        if self._display_on and r["M"]:
            # The cells that reach the glass with more than their blank column or row.
            columns = (divmod(r["HA"] + column, _CELL_WIDTH) for column in range(width))
            rows = (divmod(r["VA"] + row, self.duty) for row in range(self.duty - 1))
            right = sorted({cell for cell, column in columns if column < GLYPH_WIDTH})
            below = sorted({cell for cell, row in rows if row < self.duty - 1})
            names += self._undefined_characters(
                self._address(digit + step, lines)
                for lines in below
                for digit in digits
                for step in right
            )
        if self._display_on and r["A"] and digits and not self.alatch.defined[0]:
            names.append(self.alatch.name)
        return tuple(names)
