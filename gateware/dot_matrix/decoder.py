"""The instruction decoder: decides whether a transfer is an instruction that may run.

The opcode is the *last* thing sent. Whatever its length, an instruction therefore ends up at the
top of the shift register with each of its fields in a fixed place, and runs in a single clock.
"""

from amaranth import Module, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.ccb import TransferSignature
from lc758xx.parts.dot_matrix import DotMatrixPart, Format, Opcode

_ALLOWED_IN_SLEEP = (Opcode.DISPLAY_ON_OFF, Opcode.SET_CONTRAST, Opcode.SET_PORTS)


def operands(register: Value, format: Format) -> data.View:
    """The shift register, read as one row of the instruction table."""
    fields = {name: data.Field(width, offset) for name, (offset, width) in format.fields.items()}
    return data.FlexibleLayout(format.bits, fields)(register[-format.bits :])


class InstructionSignature(wiring.Signature):
    """A transfer to this chip, on the clock after CE falls.

    Members
    -------
    received : Out(1)
        High for one clock for every transfer to this chip's address.
    valid : Out(1)
        High on the same clock if it is an instruction to execute.
    opcode : Out(4)
    register, length : Out
        The shift register, and how many of its bits belong to the transfer.
    """

    def __init__(self, part: DotMatrixPart) -> None:
        super().__init__(
            {
                "received": Out(1),
                "valid": Out(1),
                "opcode": Out(4),
                "register": Out(part.register_bits),
                "length": Out(range(part.register_bits + 1)),
            }
        )


def executing(instruction: wiring.PureInterface, opcode: Opcode) -> Value:
    """High on the clock on which an instruction with this opcode executes."""
    return instruction.valid & (instruction.opcode == opcode)


class Decoder(wiring.Component):
    """Passes on the transfers that are whole, known and allowed in the present state.

    Members
    -------
    transfer : In(TransferSignature)
    asleep : In(1)
    incrementing : In(1)
        A RAM is in increment mode, where transfers are data and not instructions.
    instruction : Out(InstructionSignature)
    """

    def __init__(self, part: DotMatrixPart) -> None:
        self._part = part
        super().__init__(
            {
                "transfer": In(TransferSignature(part.register_bits)),
                "asleep": In(1),
                "incrementing": In(1),
                "instruction": Out(InstructionSignature(part)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        part, transfer, instruction = self._part, self.transfer, self.instruction
        opcode = instruction.opcode

        whole = Signal()
        with m.Switch(opcode):
            for known, format in part.formats.items():
                with m.Case(known):
                    m.d.comb += whole.eq(transfer.length >= format.bits)

        allowed = ~self.incrementing & (~self.asleep | opcode.matches(*_ALLOWED_IN_SLEEP))
        if part.start_up_us:
            # The original has no clock until "set display technique" selects one.
            started = Signal()
            with m.If(instruction.valid):
                m.d.sync += started.eq(1)
            allowed &= started | (opcode == Opcode.SET_DISPLAY_TECHNIQUE)

        m.d.comb += [
            instruction.received.eq(transfer.done & (transfer.address == part.write_address)),
            instruction.valid.eq(instruction.received & whole & allowed),
            opcode.eq(transfer.data[-4:]),
            instruction.register.eq(transfer.data),
            instruction.length.eq(transfer.length),
        ]
        return m
