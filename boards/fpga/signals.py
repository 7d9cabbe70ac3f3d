"""The signals that need FPGA pins, for a part and a drive stage."""

from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from lc758xx.gateware.chip import AnyDrive, listens
from lc758xx.parts import Part
from lc758xx.parts.part import KEY_INPUTS


class Role(Enum):
    #: CE, CL or DI.
    BUS = auto()
    DO = auto()
    #: INH or RES.
    RESET = auto()
    OSC = auto()
    KEY_INPUT = auto()
    #: One of ``part.outputs``.
    OUTPUT = auto()
    #: One of the drive stage's `wires`.
    CHAIN = auto()


class Tolerance(IntEnum):
    """The heaviest load that a signal can share its pin with."""

    NOTHING = 0
    #: An input of the USB bridge, with its weak pull-up.
    BRIDGE = 1
    #: An LED would pull an open input low, and put DC on a line to the glass.
    LED = 2
    #: A press pulls the pin high, which is safe only on a line that never drives low.
    BUTTON = 3


@dataclass(frozen=True)
class PinSignal:
    #: Every name of the pin, such as ``("S65", "COM9")``.
    names: tuple[str, ...]
    role: Role
    tolerance: Tolerance
    #: Its bit in the chip's `ki` or `pins`.
    index: int = 0

    @property
    def name(self) -> str:
        return "/".join(self.names)


def list_signals(part: Part, drive: AnyDrive) -> list[PinSignal]:
    signals = [PinSignal((name,), Role.BUS, Tolerance.LED) for name in ("CE", "CL", "DI")]
    has_keys = part.keys and not listens(drive)
    if has_keys:
        signals.append(PinSignal(("DO",), Role.DO, Tolerance.BRIDGE))
    if part.reset_pin:
        signals.append(PinSignal((part.reset_pin,), Role.RESET, Tolerance.BRIDGE))
    if part.has_external_clock and not listens(drive):
        signals.append(PinSignal(("OSC",), Role.OSC, Tolerance.LED))
    for name in drive.wires(part):
        signals.append(PinSignal((name,), Role.CHAIN, Tolerance.NOTHING))
    on_chains = drive.outputs(part)
    for position in drive.direct_positions(part):
        pin = part.outputs[position]
        to_glass = (pin.segment or pin.common) and position not in on_chains
        tolerance = Tolerance.NOTHING if to_glass else Tolerance.LED
        if pin.scan and not pin.port and not to_glass:
            tolerance = Tolerance.BUTTON
        signals.append(PinSignal(pin.names, Role.OUTPUT, tolerance, position))
    for n in range(KEY_INPUTS if has_keys else 0):
        signals.append(PinSignal((f"KI{n + 1}",), Role.KEY_INPUT, Tolerance.NOTHING, n))
    return signals
