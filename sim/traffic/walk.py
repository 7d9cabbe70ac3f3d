"""The segment walk: one display bit lit at a time, to find out which segment each one is."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from lc758xx.parts import InputError, Part, SegmentPart
from lc758xx.parts.segment import ClockPin, TransferLayout
from lc758xx.sim.model.controller import Controller, create_controller
from lc758xx.sim.signals import Pixels, Transfer
from lc758xx.sim.traffic.decoding.segment_words import display_bit_numbers
from lc758xx.sim.traffic.script import Show, Step, Wait, Write
from lc758xx.sim.traffic.setup import Setup


@dataclass(frozen=True)
class Walk:
    part: SegmentPart
    duty: int
    #: The data of each transfer with every segment dark, and a mask of the bits to light in turn.
    transfers: tuple[tuple[int, int], ...]
    step_ns: int

    def steps(self) -> Iterator[Step]:
        """The walk as a script. Each `show` names its bit."""
        part, places = self.part, self.part.display_bits(self.duty)
        for index, layout in enumerate(part.transfers_at(self.duty)):
            for offset, bit in display_bit_numbers(layout).items():
                if not self.transfers[index][1] >> offset & 1:
                    continue
                for other, (dark, _) in enumerate(self.transfers):
                    data = dark | 1 << offset if other == index else dark
                    yield Write(part.write_address, data, part.register_bits)
                yield Show(comment=_label(bit, *places[bit]))
                yield Wait(self.step_ns)


def _label(bit: int, row: int, column: int) -> str:
    return f"D{bit}: S{column + 1} on COM{row + 1}"


def name_lone_segment(part: Part, pixels: Pixels) -> str | None:
    """The display bit and the pins of the one lit segment, if there is just one."""
    if not isinstance(part, SegmentPart) or "".join(pixels).count("1") != 1:
        return None
    row = next(row for row, dots in enumerate(pixels) if "1" in dots)
    column = pixels[row].index("1")
    bit = part.display_bit(duty=len(pixels), segment=column + 1, common=row + 1)
    return _label(bit, row, column) if bit else None


def plan_walk(
    part: Part, *, step_ns: int, duty: int | None = None, setup: Setup | None = None
) -> Walk:
    """Walk every pin that can be a segment, at the highest duty unless one is given.

    With the host's `setup`, its duty, bias, ports and key lines stay as the host has them.
    """
    name = part.name.upper()
    if not isinstance(part, SegmentPart):
        raise InputError(f"the {name} is not a segment driver: its dots follow its pins in order")
    if duty is not None and duty not in part.duties:
        duties = " or ".join(f"1/{n}" for n in sorted(part.duties))
        raise InputError(f"the {name} has no 1/{duty} duty, only {duties}")

    levels = part.mode.lowest(lambda mode: mode.asleep) | part.blank.lowest(int)
    sent: dict[str, int] = {}
    if setup:
        after_setup = _controller_after(part, [write.data for write in setup.writes])
        host_duty = after_setup.controls.frame.duty
        if duty not in (None, host_duty):
            raise InputError(f"the set-up has 1/{host_duty} duty, not 1/{duty}")
        duty = host_duty
        pairs = product(part.transfers_at(duty), setup.writes)
        sent = {layout.dd: write.data for layout, write in pairs if _has_dd(layout, write.data)}
    else:
        duty = duty or max(part.duties)
        levels |= _all_segments_bits(part, duty)

    layouts = part.transfers_at(duty)
    data = [_fill(layout, sent.get(layout.dd, 0), levels) for layout in layouts]
    controls = _controller_after(part, data).controls
    on_glass = [not (controls.scan | controls.port) >> pin & 1 for pin in part.positions("segment")]
    shown = {n for n, (_, column) in part.display_bits(duty).items() if on_glass[column]}
    masks = [
        sum(1 << offset for offset, bit in display_bit_numbers(each).items() if bit in shown)
        for each in layouts
    ]
    if not any(masks):
        raise InputError(f"with this set-up, no pin of the {name} is a segment")
    transfers = ((value & ~mask, mask) for value, mask in zip(data, masks, strict=True))
    return Walk(part, duty, tuple(transfers), step_ns)


def _all_segments_bits(part: SegmentPart, duty: int) -> dict[str, int]:
    """Control bits that make every dual-function pin a segment, at the best contrast."""
    return (
        part.duty.lowest(lambda value: value != duty)
        | part.scan_segments.lowest(lambda count: -count)
        | part.port_count.lowest(int)
        | part.clock_pin.lowest(lambda use: use is not ClockPin.SEGMENT)
        | part.external_clock.lowest(int)
        | part.frame_ticks.lowest(lambda ticks: 0)
        | part.contrast.lowest(lambda percent: -percent)
        | part.bias.lowest(lambda bias: -bias)
    )


def _has_dd(layout: TransferLayout, data: int) -> bool:
    return data >> len(layout.bits) - len(layout.dd) == int(layout.dd[::-1] or "0", 2)


def _fill(layout: TransferLayout, data: int, levels: Mapping[str, int]) -> int:
    """`data` with the layout's DD and fixed bits, and with the control bits of `levels`."""
    wanted = {"0": 0, "1": 1, **levels}
    bits = [wanted.get(name, data >> n & 1) for n, name in enumerate(layout.bits) if name != "DD"]
    return sum(bit << n for n, bit in enumerate([*bits, *map(int, layout.dd)]))


def _controller_after(part: SegmentPart, transfers: list[int]) -> Controller:
    controller = create_controller(part)
    for data in transfers:
        controller.execute(Transfer(0, 0, part.write_address, part.register_bits, data))
    return controller
