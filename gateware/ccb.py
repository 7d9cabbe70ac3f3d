"""The receiving side of Sanyo's CCB bus.

::

    CE  ___________________/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾\\____
    CL  __/‾\\_/‾\\_ .. _/‾\\___/‾\\_/‾\\_ .. _/‾\\_________
    DI   | B0| B1| .. | A3|  | D0| D1| .. |D63|
          8 address bits         data           ^ takes effect

CE is not a chip select: every chip on the bus hears the address while CE is low, and only then
learns whether the data is its own. Both fields are sent least significant bit first. Only CL's
rises matter to the receiver, so CL may rest at either level.
"""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.idioms import delayed, synchronized

#: The bus is sampled, so each 160 ns pulse, set-up and hold must span a clock edge. A period of
#: 125 ns leaves 35 ns for skew between the pins and for a synchroniser that resolves late.
MINIMUM_CLOCK_HZ = 8_000_000


class TransferSignature(wiring.Signature):
    """The transfer in progress, three clocks behind the pins.

    Members
    -------
    address : Out(8)
        The last 8 bits clocked while CE was low. Steady from CE's rise until `done`.
    data : Out(register_bits)
        The shift register. The last bit sent is the highest, so a short transfer fills the top.
    length : Out(range(register_bits + 1))
        The bits received since CE rose, counted up to the register's length.
    ce : Out(1)
        The level of CE.
    cl_fell : Out(1)
        High for one clock after each fall of CL.
    done : Out(1)
        High for one clock after CE falls. Everything else is final during it.
    """

    def __init__(self, register_bits: int) -> None:
        super().__init__(
            {
                "address": Out(8),
                "data": Out(register_bits),
                "length": Out(range(register_bits + 1)),
                "ce": Out(1),
                "cl_fell": Out(1),
                "done": Out(1),
            }
        )


class CCBPort(wiring.Component):
    """Collects the address and data of every transfer, whichever chip it is for.

    Parameters
    ----------
    only_for:
        If given, only transfers to this address enter the shift register. That matters to a part
        that takes short transfers, and so latches bits that earlier ones left there.
    power_on_address:
        The address register's value before any bit is received.

    Members
    -------
    ce, cl, di : In(1)
        The pins, asynchronous.
    transfer : Out(TransferSignature)
    next_byte : In(1)
        Moves the shift register up by a byte, to bring earlier data to where its reader looks.
        Left unconnected, it costs no logic.
    """

    def __init__(
        self, *, register_bits: int, only_for: int | None = None, power_on_address: int = 0
    ) -> None:
        if register_bits < 8:
            raise ValueError(f"register_bits must be at least 8, not {register_bits!r}")
        self._only_for, self._power_on_address = only_for, power_on_address
        super().__init__(
            {
                "ce": In(1),
                "cl": In(1),
                "di": In(1),
                "transfer": Out(TransferSignature(register_bits)),
                "next_byte": In(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        transfer = self.transfer

        # Equal delays keep the three pins in the order in which they changed.
        ce, cl, di = (synchronized(m, pin) for pin in (self.ce, self.cl, self.di))
        ce_before, cl_before = delayed(m, ce), delayed(m, cl)
        cl_rose = cl & ~cl_before

        m.d.comb += [
            transfer.ce.eq(ce),
            transfer.cl_fell.eq(~cl & cl_before),
            transfer.done.eq(~ce & ce_before),
        ]

        address = Signal(8, init=self._power_on_address)
        m.d.comb += transfer.address.eq(address)
        with m.If(cl_rose & ~ce):
            m.d.sync += address.eq(Cat(address[1:], di))

        shifting = cl_rose & ce
        if self._only_for is not None:
            shifting &= transfer.address == self._only_for
        with m.If(shifting):
            m.d.sync += transfer.data.eq(Cat(transfer.data[1:], di))
        with m.Elif(self.next_byte):
            m.d.sync += transfer.data.eq(transfer.data.shift_left(8))

        full = transfer.length == len(transfer.data)
        m.d.sync += transfer.length.eq(Mux(ce, transfer.length + (cl_rose & ~full), 0))

        return m
