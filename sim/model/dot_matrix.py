"""The instruction decoder and the character generator that the dot-matrix parts share."""

from abc import abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from lc758xx.fonts import Font, default_font
from lc758xx.parts import DotMatrixPart
from lc758xx.parts.dot_matrix import CGRAM_SIZE, GLYPH_WIDTH, SLOT_TICKS, Field, Format, Opcode
from lc758xx.sim.model import actions, faults
from lc758xx.sim.model.actions import Values
from lc758xx.sim.model.base import Controller
from lc758xx.sim.model.controls import FrameSettings, first
from lc758xx.sim.model.outcome import Outcome
from lc758xx.sim.model.ram import Ram

if TYPE_CHECKING:
    from lc758xx.sim.signals import Transfer

#: "Execution" of one instruction, given the values of its fields.
Handler = Callable[[Values, Outcome], None]

RUNS_IN_SLEEP = {Opcode.DISPLAY_ON_OFF, Opcode.SET_CONTRAST, Opcode.SET_PORTS}
_LAST_CONTRAST_STEP = 10


class Increment(NamedTuple):
    """Increment mode: a run of writes to one RAM."""

    opcode: Opcode
    ram: Ram
    #: The names of the instruction's address and data fields.
    address_field: str
    data_field: str
    #: The address of the datum that came last.
    address: int


class DotMatrixState(NamedTuple):
    """A dot-matrix controller's `state_class`."""

    #: "before set-up", "normal", "sleep", "DCRAM increment" or "ADRAM increment".
    mode: str
    reset_pin_low: bool


class DotMatrixController(Controller):
    """Subclasses add how the display moves, the accessory segments and the pins."""

    part: DotMatrixPart
    #: What this part's datasheet calls the bit for sleep, and the bit for increment mode.
    _SLEEP: str
    _INCREMENT: str

    def __init__(self, part: DotMatrixPart, font: Font | None) -> None:
        super().__init__(part, self._power_on_registers())
        self.dcram = Ram("DCRAM", part.dcram_size)
        self.cgram = Ram("CGRAM", CGRAM_SIZE)
        self._font = font
        self._increment: Increment | None = None
        #: The instructions that have been executed since reset.
        self._executed: set[int] = set()
        self._handlers: dict[int, Handler] = {Opcode.SET_CONTRAST: self._set_contrast}

    @abstractmethod
    def _power_on_registers(self) -> dict[str, int]: ...

    @property
    def asleep(self) -> bool:
        return bool(self.registers[self._SLEEP])

    @property
    def duty(self) -> int:
        return self.part.duties[min(self.registers["DT"], len(self.part.duties) - 1)]

    @property
    def state_class(self) -> DotMatrixState:
        if self._awaits_technique:
            mode = "before set-up"
        elif self._increment:
            mode = f"{self._increment.ram.name} increment"
        else:
            mode = "sleep" if self.asleep else "normal"
        return DotMatrixState(mode, not self.reset_level)

    @property
    def _awaits_technique(self) -> bool:
        return bool(self.part.start_up_us) and Opcode.SET_DISPLAY_TECHNIQUE not in self._executed

    # Decoding. Data is right-aligned, so the opcode is in the last four bits of any transfer.

    def _write(self, transfer: "Transfer", outcome: Outcome) -> None:
        if self._increment:
            self._write_in_increment_mode(self._increment, transfer, outcome)
        elif transfer.bits < 8:
            outcome.action = actions.NoInstruction()
            outcome.refuse(faults.TooShort(8))
        else:
            self._run_instruction(transfer, outcome)

    def _run_instruction(self, transfer: "Transfer", outcome: Outcome) -> None:
        opcode = transfer.data >> transfer.bits - 4
        if opcode not in self._handlers:
            outcome.action = actions.UnknownInstruction()
            outcome.lay_out({"OPCODE": Field(0, 4)}, transfer.bits - 4)
            outcome.refuse(faults.UnknownCode(opcode))
            return
        form = self._format(Opcode(opcode), transfer)
        if transfer.bits < form.bits:
            outcome.action = actions.Instruction(opcode, form, None)
            outcome.refuse(faults.TooShort(form.bits))
            return

        values = self._unpack(form, transfer, outcome)
        outcome.action = actions.Instruction(opcode, form, values)
        if self._awaits_technique and opcode != Opcode.SET_DISPLAY_TECHNIQUE:
            outcome.refuse(faults.TooEarly(Opcode.SET_DISPLAY_TECHNIQUE))
        elif self.asleep and opcode not in RUNS_IN_SLEEP:
            outcome.refuse(faults.Asleep(self._SLEEP))
        else:
            self._handlers[opcode](values, outcome)
            if not outcome.ignored:
                self._executed.add(opcode)

    def _format(self, opcode: Opcode, transfer: "Transfer") -> Format:
        return self.part.formats[opcode]

    def _unpack(self, form: Format, transfer: "Transfer", outcome: Outcome) -> Values:
        """Cut the last bits of a transfer into the fields of `form`."""
        extra = transfer.bits - form.bits
        values = {
            name: transfer.data >> extra + offset & (1 << width) - 1
            for name, (offset, width) in form.fields.items()
        }
        outcome.execution_us = form.execution_us
        outcome.lay_out(form.fields, extra)
        if extra:
            outcome.warn(faults.TooLong(form.bits))
        if values.get("ZERO"):
            outcome.warn(faults.FixedZeroSet())
        return values

    # Increment mode.

    def _store(self, run: Increment, values: Values, outcome: Outcome) -> None:
        """Write one datum. The 8-bit format has no IM bit, and stays in increment mode."""
        run.ram.write(run.address, values[run.data_field], outcome)
        self._increment = run if values.get(self._INCREMENT, 1) else None

    def _write_in_increment_mode(
        self, run: Increment, transfer: "Transfer", outcome: Outcome
    ) -> None:
        """Only the length tells the formats apart, since any byte is a datum."""
        if transfer.bits == 8 or (transfer.bits == 16 and self._continues(run, transfer)):
            self._write_next_datum(run, transfer, outcome)
        elif transfer.bits >= 24 and self._continues(run, transfer):
            self._run_instruction(transfer, outcome)
            outcome.warn(faults.Assumption.LONG_WRITE_RESTARTS_INCREMENT)
        else:
            outcome.action = actions.NoDatum()
            outcome.refuse(faults.InIncrementMode(run.ram.name))

    def _continues(self, run: Increment, transfer: "Transfer") -> bool:
        return transfer.data >> transfer.bits - 4 == run.opcode

    def _write_next_datum(self, run: Increment, transfer: "Transfer", outcome: Outcome) -> None:
        form = self._increment_formats[run.opcode, transfer.bits]
        values = self._unpack(form, transfer, outcome)
        ram = run.ram
        address = run.address + 1 if run.address + 1 < ram.size else 0
        values[run.address_field] = address
        outcome.action = actions.Instruction(run.opcode, form, values, continued=True)
        self._store(run._replace(address=address), values, outcome)
        # If the size is a power of two, the address counter wraps naturally, so do not warn.
        if run.address + 1 == ram.size and ram.size.bit_count() > 1:
            outcome.warn(faults.AddressWrapped(ram.name, run.address))
        if values.get(self._INCREMENT):
            outcome.warn(faults.Assumption.INCREMENT_GOES_ON)

    @cached_property
    def _increment_formats(self) -> dict[tuple[int, int], Format]:
        """The 8-bit format is a write's first byte; the 16-bit one adds its last."""
        formats = {}
        for opcode in (Opcode.DCRAM_WRITE, Opcode.ADRAM_WRITE):
            full = self.part.formats[opcode]
            datum = {name: field for name, field in full.fields.items() if field.offset < 8}
            tail = {n: Field(f.offset - 8, f.width) for n, f in full.fields.items() if f[0] >= 16}
            formats[int(opcode), 8] = Format(full.title, 8, full.execution_us, datum)
            formats[int(opcode), 16] = Format(full.title, 16, full.execution_us, datum | tail)
        return formats

    # The instructions, or the parts of them, that are the same on all three chips.

    def _set_duty(self, values: Values, outcome: Outcome) -> None:
        self._set(outcome, DT=values["DT"], FC=values["FC"])
        if values["DT"] == 3:
            outcome.warn(faults.ReservedValue("DT", 3))

    def _switch_display(self, values: Values, outcome: Outcome) -> None:
        was_visible = self._visible
        self._set(outcome, **{name: values[name] for name in ("DG", "M", "A", "SC", self._SLEEP)})
        outcome.sets_mode = True
        if self.asleep:
            outcome.execution_us = self.part.sleep_entry_us
        if self._visible and not was_visible:
            for opcode in (Opcode.SET_DISPLAY_TECHNIQUE, Opcode.SET_AC):
                if opcode not in self._executed:
                    outcome.warn(faults.ShownTooEarly(opcode))

    def _write_dcram(self, values: Values, outcome: Outcome) -> None:
        run = Increment(Opcode.DCRAM_WRITE, self.dcram, "DA", "AC", values["DA"])
        self._store(run, values, outcome)

    def _write_cgram(self, values: Values, outcome: Outcome) -> None:
        self.cgram.write(values["CA"], values["CD"], outcome)

    def _set_contrast(self, values: Values, outcome: Outcome) -> None:
        self._set(outcome, CT=values["CT"], CTC=values["CTC"])
        if values["CTC"] and values["CT"] > _LAST_CONTRAST_STEP:
            outcome.warn(faults.ReservedValue("CT", values["CT"]))

    # The picture.

    @property
    def _display_on(self) -> bool:
        return bool(self.reset_level) and not self.registers["SC"] and not self.asleep

    @property
    def _visible(self) -> bool:
        """Whether the last "display on/off control" asked for any dots."""
        r = self.registers
        return bool(r["DG"] and (r["M"] or r["A"])) and not r["SC"] and not self.asleep

    @property
    def _frame(self) -> FrameSettings:
        r = self.registers
        step = 1 + min(r["CT"], _LAST_CONTRAST_STEP) if r["CTC"] else 0
        return FrameSettings(
            self.duty, SLOT_TICKS[r["FC"]], self.part.contrasts[step], self.part.biases[0]
        )

    def _lit_digits(self, count: int) -> list[int]:
        """Of the first `count` digits, those that DG turns on, counted from 0."""
        return [digit for digit in range(count) if self.registers["DG"] >> digit & 1]

    def _character_row(self, address: int, row: int) -> int:
        """One row of the character at a DCRAM address. Bit 0 is its leftmost dot."""
        code = self.dcram.cells[address]
        pattern = self.cgram.cells[code] if code < CGRAM_SIZE else self._cgrom[code]
        return pattern >> GLYPH_WIDTH * row & first(GLYPH_WIDTH)

    @cached_property
    def _cgrom(self) -> tuple[int, ...]:
        return (self._font or default_font()).glyphs

    def _undefined_characters(self, addresses: Iterable[int]) -> list[str]:
        names = []
        for address in addresses:
            code = self.dcram.cells[address]
            if not self.dcram.defined[address]:
                names.append(self.dcram.cell_name(address))
            elif code < CGRAM_SIZE and not self.cgram.defined[code]:
                names.append(self.cgram.cell_name(code))
        return list(dict.fromkeys(names))
