"""The settings that a controller passes to the other blocks of the chip."""

from enum import Enum, auto
from typing import NamedTuple

from lc758xx.parts.part import Part, PinFunction


class KeyMode(Enum):
    #: No scan, and DO stays released even through a read.
    RESET = auto()
    #: No scan, and a read returns zeros.
    STOPPED = auto()
    ENABLED = auto()


class FrameSettings(NamedTuple):
    """The settings of the frame sequencer."""

    duty: int
    slot_ticks: int
    #: The LCD voltage in percent, and the bias's denominator.
    contrast: int
    bias: int


class Controls(NamedTuple):
    """Bit n of a mask is ``part.outputs[n]``."""

    frame: FrameSettings
    display_on: bool
    #: Masks of the pins that serve as KS lines and ports. The frame's duty chooses the COM lines.
    scan: int = 0
    port: int = 0
    #: Masks of the ports that are high, and of the one that puts out a clock.
    high_ports: int = 0
    clock_port: int = 0
    #: The bit of the tick count that the clock port shows.
    clock_bit: int = 0
    keys: KeyMode = KeyMode.RESET
    #: The KS lines that are high in standby; bit 0 is KS1. A pin in other use is not among them.
    standby_lines: int = 0
    #: Whether the 3-line bus's start command keeps requests off DO.
    requests_held: bool = False


def pin_mask(part: Part, function: PinFunction, chosen: int = -1) -> int:
    """The pins of `function` that are `chosen`, in which bit 0 is number 1. By default, all."""
    return sum(1 << pin for n, pin in enumerate(part.positions(function)) if chosen >> n & 1)


def first(count: int) -> int:
    """A mask of the numbers 1 to `count`."""
    return (1 << count) - 1
