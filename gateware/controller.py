"""What the two families' controllers have in common: their interface."""

from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from lc758xx.gateware.ccb import TransferSignature
from lc758xx.gateware.sequencer import RowSignature, technique_layout
from lc758xx.parts import Part
from lc758xx.parts.part import SCAN_LINES


class ControlSignature(wiring.Signature):
    """How a controller steers the shared blocks. What it leaves at 0 costs no logic.

    Members
    -------
    display_on : Out(1)
        Low puts every COM and SEG line at 0 V.
    technique : Out(technique_layout)
    external_clock : Out(1)
        OC.
    asleep : Out(1)
    mode_set : Out(1)
        High for one clock as a transfer sets `asleep`, even to what it was.
    port_pins, port_levels : Out
        The ports that serve as such, and their levels. Bit 0 is P1.
    scan_pins, scan_levels : Out(6)
        The KS lines that serve as such, and their levels in standby. Bit 0 is KS1.
    scan_enable : Out(1)
    keys_in_reset : Out(1)
        DO stays released, even in a key read.
    do_muted : Out(1)
        DO makes no request.
    bus_reset : Out(1)
        Holds the CCB port in reset: it drops its transfer and ignores the bus.
    next_byte : Out(1)
        See `CCBPort`.
    """

    def __init__(self, part: Part) -> None:
        ports = len(part.positions("port"))
        super().__init__(
            {
                "display_on": Out(1),
                "technique": Out(technique_layout(part)),
                "external_clock": Out(1),
                "asleep": Out(1),
                "mode_set": Out(1),
                "port_pins": Out(ports),
                "port_levels": Out(ports),
                "scan_pins": Out(SCAN_LINES),
                "scan_levels": Out(SCAN_LINES),
                "scan_enable": Out(1),
                "keys_in_reset": Out(1),
                "do_muted": Out(1),
                "bus_reset": Out(1),
                "next_byte": Out(1),
            }
        )


class Controller(wiring.Component):
    """Decodes transfers, stores the picture, and renders its rows.

    Members
    -------
    transfer : In(TransferSignature)
    reset_n : In(1)
        INH or RES, synchronised.
    divided : In(3)
        See `ClockSelector`.
    rows : In(RowSignature)
    control : Out(ControlSignature)
    """

    def __init__(self, part: Part) -> None:
        super().__init__(
            {
                "transfer": In(TransferSignature(part.register_bits)),
                "reset_n": In(1, init=1),
                "divided": In(3),
                "rows": In(RowSignature(part)),
                "control": Out(ControlSignature(part)),
            }
        )
