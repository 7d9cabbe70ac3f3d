"""The latched shift registers that a chain can be made of, and their shift rates."""

from dataclasses import dataclass

OUTPUTS_PER_REGISTER = 8


@dataclass(frozen=True, kw_only=True)
class ShiftRegister:
    """One type of 8-bit shift register with an output latch and three-state outputs."""

    name: str
    #: The default shift rate.
    shift_hz: float
    #: The default where one register feeds another, whose slow serial output limits the rate.
    cascade_hz: float
    #: The data sheet's limit at the highest supply used here, with one register to a chain.
    fastest_hz: float
    #: Whether its output enable pin is active low.
    enable_active_low: bool


REGISTERS = {
    name.lower(): ShiftRegister(
        name=name, shift_hz=shift, cascade_hz=cascade, fastest_hz=fastest, enable_active_low=low
    )
    for name, shift, cascade, fastest, low in (
        ("74HCT595", 12e6, 12e6, 24e6, True),
        ("74HC595", 12e6, 12e6, 28e6, True),
        ("HEF4094B", 6e6, 4e6, 11e6, False),
        ("CD4094B", 1.2e6, 1.2e6, 2.5e6, False),
    )
}
