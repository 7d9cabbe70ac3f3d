"""The messages for the faults that the model finds in a transfer. Each has a reason and a remedy.

The codes are stable: users' scripts match them.
"""

from typing import assert_never

from lc758xx.parts import DotMatrixPart, Part, SegmentPart
from lc758xx.parts.catalogue import is_shipped
from lc758xx.parts.dot_matrix import Opcode
from lc758xx.sim.model import actions, faults
from lc758xx.sim.model.faults import Assumption
from lc758xx.sim.model.outcome import Outcome
from lc758xx.sim.traffic.decoding.meaning import title
from lc758xx.sim.traffic.decoding.segment_words import bit_values
from lc758xx.sim.traffic.diagnosis.log import Problem
from lc758xx.sim.traffic.diagnosis.problems import MISSED_SET_UP

_KEEP_CE_HIGH = "keep CE high until the whole instruction is sent"
_END_THE_MODE = "the mode by sending the last datum in the 16-bit format, with IM = 0"
_ADDRESS_FIELDS = {"DCRAM": "DA", "ADRAM": "RA", "CGRAM": "CA"}

#: By field: how the datasheet writes the value, and what the chip is assumed to do about it.
_RESERVED = {
    "DT": ("DT1 = DT2 = 1", "act as 1/10 duty"),
    "CT": ("CT = {value}", "act as CT = 10"),
    "KP": ("KP1 = KP2 = 1", "make both pins ports"),
    "OZ": ("OZ1 = OZ2 = 1", "act as 16 digits x 4 lines"),
    "HS": ("HS = {value}", "move nothing sideways"),
    "VS": ("VS = {value} at 1/{duty} duty", "move nothing up or down"),
    "IM": ("IM1 = IM2 = 1", "change nothing"),
}
#: What is assumed, and how a driver can avoid relying on it.
_ASSUMPTIONS = {
    Assumption.LONG_WRITE_RESTARTS_INCREMENT: (
        "a write of 24 bits or more in increment mode starts a new write",
        f"end {_END_THE_MODE}",
    ),
    Assumption.INCREMENT_GOES_ON: (
        "increment mode goes on after a 16-bit write with IM = 1",
        f"end {_END_THE_MODE}",
    ),
    Assumption.NEW_DUTY_CLEARS_VA: (
        "VA becomes 0 when the new duty's cell has no such row",
        "set VA before the duty",
    ),
    Assumption.SECOND_PATTERN_STAYS: (
        "the second of two patterns for one address is the one that stays",
        "give two different addresses",
    ),
    Assumption.LONE_CHARACTER_IS_STORED: (
        "a super-increment write of one character stores it",
        "send a single character with IM2 = 0",
    ),
    Assumption.LONE_PATTERN_IS_STORED: (
        "a CGRAM write with WM = 1 but only one pattern stores that one",
        "send a single pattern with WM = 0",
    ),
}


def problems_of(outcome: Outcome) -> list[Problem]:
    return [_problem(f, outcome)._replace(bits=_bits_at_fault(f, outcome)) for f in outcome.faults]


def _bits_at_fault(fault: faults.Fault, outcome: Outcome) -> int:
    """A mask of the transfer's data bits. 0 if the fault lies in no particular bits."""
    transfer = outcome.transfer

    def fields(*prefixes: str) -> int:
        named = (field for field in outcome.fields if field.name.startswith(prefixes))
        return sum((1 << width) - 1 << offset for _, offset, width in named)

    match fault:
        case faults.TooLong(needed):
            return (1 << transfer.bits - needed) - 1
        case faults.UnknownCode() if isinstance(outcome.part, DotMatrixPart):
            return 0xF << transfer.bits - 4
        case faults.UnknownCode():
            return fields("DD", "COMMAND")
        case faults.FixedZeroSet():
            return fields("ZERO") & transfer.data
        case faults.FixedOneCleared():
            return fields("ONE") & ~transfer.data
        case faults.ReservedValue(field):
            return fields(field)
        case faults.ReservedSetting(setting):
            return fields(*setting.bits)
        case faults.NoSuchAddress(memory):
            return fields(_ADDRESS_FIELDS.get(memory, memory))
    return 0


def ignored_in_reset(kind: str, *, power_on: bool = False) -> Problem:
    remedy = "first send a transfer with every DD" if power_on else "set RES high first"
    return Problem("ignored-in-reset", f"a {kind} does nothing while the chip is reset; {remedy}")


def _problem(fault: faults.Fault, outcome: Outcome) -> Problem:
    part, name, bits = outcome.part, title(outcome.action), outcome.transfer.bits
    reading = isinstance(outcome.action, actions.ReadKeys)
    match fault:
        case faults.TooShort() if reading:
            return Problem(
                "short-transfer",
                f"a key read of {bits} clocks clears the request before KD1 to KD30 and SA are all "
                "out; send 32 clocks",
            )
        case faults.TooShort() | faults.TooLong() | faults.UnknownCode() | faults.FixedZeroSet():
            wording = _malformed_write if isinstance(part, SegmentPart) else _malformed_instruction
            return wording(fault, outcome)
        case faults.FixedOneCleared():
            return _malformed_write(fault, outcome)
        case faults.ReservedValue(field, value, duty):
            setting, effect = _RESERVED[field]
            return _reserved(setting.format(value=value, duty=duty), effect)
        case faults.ReservedSetting(control, code):
            return _reserved(bit_values(control, code), "act as the part file says")
        case faults.NoSuchAddress(memory, address, size):
            kind = "dot address" if memory in ("HA", "VA") else "address"
            return Problem(
                "address-out-of-range",
                f"{memory} {kind} {address:02X}H does not "
                "exist, and is assumed to be ignored while the rest of the instruction runs; "
                f"use 00H to {size - 1:02X}H",
            )
        case faults.Asleep(bit):
            return Problem(
                "ignored-in-sleep",
                f'"{name}" cannot be executed while {bit} is 1; '
                f'first send "display on/off control" with {bit} = 0',
            )
        case faults.InIncrementMode(memory):
            return Problem(
                "ignored-in-increment-mode",
                f"these {bits} bits are not {memory} data, and increment mode allows nothing "
                f"else; first end {_END_THE_MODE}",
            )
        case faults.TooEarly(awaited):
            return Problem(
                "ignored-before-setup",
                f'"{name}" does nothing until "{_title_of(part, awaited)}" has been executed; '
                f"send that first; {MISSED_SET_UP}, as `build --setup FILE` does for an FPGA that "
                "misses it while it configures",
            )
        case faults.ShownTooEarly(awaited):
            return Problem(
                "incomplete-setup",
                f'the display is turned on with no "{_title_of(part, awaited)}" since reset, so '
                "the picture depends on assumed power-on values; the datasheet asks for that "
                "instruction first",
            )
        case faults.InReset(power_on):
            return ignored_in_reset("key read" if reading else "write", power_on=power_on)
        case faults.ClockOutputInSleep(port):
            return Problem(
                "clock-output-in-sleep",
                f"P{port} cannot be a clock output in sleep mode, and is assumed to stay low until "
                "the chip wakes; select the clock output only in normal mode",
            )
        case faults.AddressWrapped(memory, last):
            assumption = f"the {memory} address after {last:02X}H is 00H"
            return _assumed(assumption, "start a new write at 00H")
        case Assumption():
            return _assumed(*_ASSUMPTIONS[fault])
        case _:
            assert_never(fault)


def _malformed_instruction(fault: faults.Fault, outcome: Outcome) -> Problem:
    name, bits = title(outcome.action), outcome.transfer.bits
    match fault:
        case faults.TooShort() if isinstance(outcome.action, actions.NoInstruction):
            return Problem(
                "short-transfer",
                f"{bits} bits are too few for any instruction, so the transfer is ignored; "
                f"{_KEEP_CE_HIGH}",
            )
        case faults.TooShort(needed):
            return Problem(
                "short-transfer",
                f'"{name}" needs {needed} bits but got {bits}, so it is ignored; {_KEEP_CE_HIGH}',
            )
        case faults.TooLong(needed):
            return Problem(
                "wrong-length",
                f'"{name}" has {needed} bits but got {bits}; the first {bits - needed} are assumed '
                "to be harmless; send each instruction in a CE-high window of its own, without "
                "padding",
            )
        case faults.UnknownCode(opcode):
            return Problem(
                "unknown-opcode",
                f"no {outcome.part.name.upper()} instruction ends in "
                f"{' '.join(f'{opcode:04b}'[::-1])}, so the transfer is ignored; "
                "send the byte with the opcode last, and every byte least significant bit first",
            )
    return Problem(
        "fixed-zero-set",
        f'"{name}" has a 1 in D139, which the datasheet fixes at 0; it is assumed to be '
        "harmless; send 0",
    )


def _malformed_write(fault: faults.Fault, outcome: Outcome) -> Problem:
    def mismatch(code: str, reason: str) -> Problem:
        """If the layout does not come from a datasheet, the part file may be what is wrong."""
        if is_shipped(part := outcome.part) and not part.notice:
            return Problem(
                code,
                f"the transfer does not fit the {part.name.upper()}: {reason}; check the driver "
                "against the datasheet's figure of the transfers",
            )
        return Problem(
            code,
            f"the transfer does not fit the part file of the {outcome.part.name.upper()}: "
            f"{reason}; if the firmware drives a real chip well, correct the part file "
            "(see docs/reference/part-files.md)",
        )

    bits = outcome.transfer.bits
    match fault, outcome.action:
        case faults.TooShort(needed), _:
            expected = f"at least {needed}" if needed < outcome.part.register_bits else needed
            reason = f"it has {bits} bits instead of {expected}, so it is ignored"
            return mismatch("short-transfer", reason)
        case faults.TooLong(needed), actions.Command():
            return mismatch("wrong-length", f"a 3-line command has {needed} bits, not {bits}")
        case faults.TooLong(needed), _ if count := transfers_in_one_window(outcome):
            return Problem(
                "wrong-length",
                f"the driver sends {count} transfers of {needed} bits in one CE-high window, so "
                "only the last counts; lower CE after each transfer, and send the address again "
                "before the next",
            )
        case faults.TooLong(needed), _:
            reason = f"it has {bits} bits instead of {needed}, so only the last ones count"
            return mismatch("wrong-length", reason)
        case faults.UnknownCode(), actions.WriteToNoLatch(dd):
            return mismatch("unknown-dd", f"there is no DD {dd}, so it is ignored")
        case faults.UnknownCode(command), _:
            reason = f"{command:02X}H is neither command, so it is taken for the start command"
            return mismatch("unknown-command", reason)
        case faults.FixedOneCleared(), _:
            reason = f"{title(outcome.action)} has a 0 where a fixed 1 belongs"
            return mismatch("fixed-zero-set", reason)
    return mismatch("fixed-zero-set", f"{title(outcome.action)} has a 1 where a fixed 0 belongs")


def transfers_in_one_window(outcome: Outcome) -> int:
    """How many whole transfers a long write holds, with or without addresses between; else 0."""
    part, transfer = outcome.part, outcome.transfer
    if not isinstance(part, SegmentPart) or transfer.bits <= part.register_bits:
        return 0
    wire, size = f"{transfer.data:0{transfer.bits}b}"[::-1], part.register_bits
    for address in "", f"{part.write_address:08b}"[::-1]:
        step, text = len(address) + size, address + wire
        pieces = [text[start : start + step] for start in range(0, len(text), step)]
        if all(len(p) == step and p.startswith(address) and p.endswith(part.dds) for p in pieces):
            return len(pieces)
    return 0


def _title_of(part: Part, opcode: Opcode) -> str:
    assert isinstance(part, DotMatrixPart)
    return part.formats[opcode].title


def _reserved(setting: str, effect: str) -> Problem:
    return Problem(
        "reserved-code",
        f"the datasheet does not allow {setting}; it is assumed to {effect}; "
        "use a value from the datasheet's table",
    )


def _assumed(assumption: str, remedy: str) -> Problem:
    return Problem(
        "assumed-behaviour",
        f"the datasheet does not say so, but it is assumed that {assumption}; {remedy}",
    )
