"""Any segment driver, as its part file describes it."""

from typing import TYPE_CHECKING, NamedTuple, TypeVar

from lc758xx.parts import SegmentPart
from lc758xx.parts.dot_matrix import Field
from lc758xx.parts.segment import ClockPin, Setting
from lc758xx.sim.model import actions, faults
from lc758xx.sim.model.base import Controller, DdSet
from lc758xx.sim.model.controls import Controls, FrameSettings, KeyMode, first, pin_mask
from lc758xx.sim.model.outcome import Outcome, Update
from lc758xx.sim.model.segment_layout import BitMap, fields_of

if TYPE_CHECKING:
    from lc758xx.sim.signals import Transfer

T = TypeVar("T")

#: The register that the 3-line bus's start command sets.
_HELD = "requests held"


class SegmentState(NamedTuple):
    """A segment driver's `state_class`."""

    #: "power-on reset", "normal" or "sleep".
    mode: str
    reset_pin_low: bool
    duty: int
    requests_held: bool


def _port_register(number: int) -> str:
    # Plain "P1" is taken: it is one of the control bits that say how many ports there are.
    return f"P{number} level"


class SegmentController(Controller):
    part: SegmentPart

    def __init__(self, part: SegmentPart) -> None:
        maps = [BitMap(part, layout) for layout in part.transfers]
        self._maps_at = {d: [each for each in maps if each.layout.duty == d] for d in part.duties}
        self._maps_of = {dd: [each for each in maps if each.layout.dd == dd] for dd in part.dds}
        #: The last transfer with each DD. A latch that was never written holds zeros.
        self._latches: dict[str, int] = {}
        self._shift_register = 0
        registers = {
            name: 0 for each in maps for name in (*each.control, *map(_port_register, each.ports))
        }
        super().__init__(part, registers | {"duty": part.duties[0], _HELD: 0})
        self._settings = part.settings
        self._power_on_reset = part.has_power_on_reset

    def _value(self, setting: Setting[T]) -> T:
        return setting.values[setting.code(self.registers)]

    @property
    def duty(self) -> int:
        return self.registers["duty"]

    @property
    def external_clock(self) -> bool:
        return self._value(self.part.external_clock)

    @property
    def asleep(self) -> bool:
        return self._value(self.part.mode).asleep

    @property
    def in_power_on_reset(self) -> bool:
        return self._power_on_reset

    @property
    def in_reset(self) -> bool:
        return self._power_on_reset or not self.reset_level

    @property
    def state_class(self) -> SegmentState:
        mode = "power-on reset" if self._power_on_reset else "sleep" if self.asleep else "normal"
        return SegmentState(mode, not self.reset_level, self.duty, bool(self.registers[_HELD]))

    @property
    def _never_written(self) -> list[str]:
        """The compulsory DDs of the present duty that have not been received."""
        layouts = (each.layout for each in self._maps_at[self.duty])
        return [each.dd for each in layouts if not each.optional and each.dd not in self._latches]

    # Transfers.

    def _write(self, transfer: "Transfer", outcome: Outcome) -> None:
        # The bits enter at the far end, so after a short transfer the rest is earlier data.
        part, length = self.part, self.part.register_bits
        data = (self._shift_register | transfer.data << length) >> transfer.bits
        self._shift_register = data
        if transfer.bits < part.shortest_transfer_bits:
            outcome.action = actions.ShortWrite()
            outcome.refuse(faults.TooShort(part.shortest_transfer_bits))
            return
        if transfer.bits > length:
            outcome.warn(faults.TooLong(length))

        dd_bits = len(part.transfers[0].dd)
        code = data >> length - dd_bits
        dd = f"{code:0{dd_bits}b}"[::-1] if dd_bits else ""
        if dd in self._maps_of:
            self._load(dd, data, transfer.bits, outcome)
            self._note_arrival(dd, transfer.start)
        else:
            outcome.action = actions.WriteToNoLatch(dd)
            outcome.lay_out({"DD": Field(0, dd_bits)}, transfer.bits - dd_bits)
            outcome.refuse(faults.UnknownCode(code))

    def _load(self, dd: str, data: int, bits: int, outcome: Outcome) -> None:
        before, self._latches[dd] = self._latches.get(dd, 0), data
        maps = self._maps_of[dd]
        control = {name: data >> offset & 1 for name, offset in maps[0].control.items()}
        if (chosen := self.part.duty).bits:
            duty = chosen.values[chosen.code(self.registers | control)]
            port_sources = self._maps_at[duty]  # A new duty moves the bits that the ports follow.
        else:
            duty, port_sources = maps[0].layout.duty, maps
        bit_map = next((each for each in maps if each.layout.duty == duty), maps[0])
        layout = bit_map.layout

        unsent = max(len(layout.bits) - bits, 0)
        sent = -1 << unsent
        outcome.action = actions.LoadLatch(layout, data, bit_map.display & sent)
        outcome.lay_out(fields_of(layout.bits[unsent:]), max(bits - len(layout.bits), 0))
        changed = (before ^ data) & bit_map.display
        while changed:
            offset = (changed & -changed).bit_length() - 1
            new = data >> offset & 1
            outcome.changes.append(Update(layout.bits[offset], 1 - new, new))
            changed &= changed - 1
        ports = {
            _port_register(number): self._latches.get(each.layout.dd, 0) >> offset & 1
            for each in port_sources
            for number, offset in each.ports.items()
        }
        self._set(outcome, duty=duty, **control, **ports)
        outcome.sets_mode = not control.keys().isdisjoint(self.part.mode.bits)

        if data & bit_map.zeros & sent:
            outcome.warn(faults.FixedZeroSet())
        if ~data & bit_map.ones & sent:
            outcome.warn(faults.FixedOneCleared())
        if control:
            self._check_settings(control, outcome)

    def _check_settings(self, control: dict[str, int], outcome: Outcome) -> None:
        def carried(setting: Setting[T]) -> bool:
            return not control.keys().isdisjoint(setting.bits)

        for setting in self._settings:
            if setting.reserved and carried(setting):
                code = setting.code(self.registers)
                if code in setting.reserved:
                    outcome.warn(faults.ReservedSetting(setting, code))
        part = self.part
        clocked = self._value(part.clock_pin) is ClockPin.CLOCK
        if clocked and self.asleep and (carried(part.mode) or carried(part.clock_pin)):
            outcome.warn(faults.ClockOutputInSleep(part.clock_port or 0))

    def _note_arrival(self, dd: str, time: int) -> None:
        if self._power_on_reset and not self._never_written:
            self._power_on_reset, self._controls = False, None
        so_far = self.dd_set
        if so_far is None or dd not in so_far.missing:
            # An optional transfer belongs to the set once the host has shown that it uses it.
            layouts = (each.layout for each in self._maps_at[self.duty])
            used = (each.dd for each in layouts if not each.optional or each.dd in self._latches)
            so_far = DdSet(time, (), tuple(used))
        missing = tuple(other for other in so_far.missing if other != dd)
        self.dd_set = DdSet(so_far.started, (*so_far.arrived, dd), missing)

    def _key_read_fault(self) -> faults.Fault | None:
        return faults.InReset(self._power_on_reset) if self.in_reset else None

    def _read_keys(self, transfer: "Transfer", outcome: Outcome) -> None:
        super()._read_keys(transfer, outcome)
        self._set(outcome, **{_HELD: 0})

    def _other_address(self, transfer: "Transfer", outcome: Outcome) -> None:
        bus = self.part.three_line_bus
        if bus is None or transfer.address != bus.address or transfer.bits < 8:
            return
        command = transfer.data >> transfer.bits - 8
        # The start command's bits are a guess, and missing one would leave DO low for ever.
        starts = command != bus.stop
        outcome.action = actions.Command(starts)
        outcome.lay_out({"COMMAND": Field(0, 8)}, transfer.bits - 8)
        self._set(outcome, **{_HELD: int(starts)})
        if transfer.bits > 8:
            outcome.warn(faults.TooLong(8))
        elif starts and command != bus.start:
            outcome.warn(faults.UnknownCode(command))

    # Pins and picture.

    def _work_out_controls(self) -> Controls:
        part, duty = self.part, self.duty
        if self.in_reset:
            scan_segments, port_count, clock_pin = len(part.positions("scan")), 0, ClockPin.LOW
            keys, standby = KeyMode.RESET, part.reset_scan_lines
        else:
            scan_segments = self._value(part.scan_segments)
            port_count, clock_pin = self._value(part.port_count), self._value(part.clock_pin)
            keys = KeyMode.STOPPED if self._value(part.scan_disabled) else KeyMode.ENABLED
            standby = self._value(part.mode).scan_lines

        segment = pin_mask(part, "segment")
        scan = pin_mask(part, "scan") & ~(pin_mask(part, "scan", first(scan_segments)) & segment)
        lines = sum((scan >> pin & 1) << n for n, pin in enumerate(part.positions("scan")))

        last_port = pin_mask(part, "port", 1 << part.clock_port - 1) if part.clock_port else 0
        port = pin_mask(part, "port", first(port_count))
        levels = sum(self.registers.get(_port_register(n + 1), 0) << n for n in range(port_count))
        high_ports = pin_mask(part, "port", levels)
        if clock_pin is not ClockPin.SEGMENT:
            port |= last_port
        if clock_pin is ClockPin.HIGH:
            high_ports |= last_port

        slot_ticks = self._value(part.frame_ticks) // duty
        return Controls(
            FrameSettings(duty, slot_ticks, self._value(part.contrast), self._value(part.bias)),
            display_on=not self.in_reset and not self.asleep,
            scan=scan,
            port=port,
            high_ports=high_ports,
            clock_port=last_port if clock_pin is ClockPin.CLOCK and not self.asleep else 0,
            keys=keys if part.keys else KeyMode.RESET,
            standby_lines=standby & lines,
            requests_held=bool(self.registers[_HELD]),
        )

    def _work_out_row(self, slot: int) -> int:
        # While a new duty waits for the slot to end, the sequencer may ask for a row that it lacks.
        if self._value(self.part.blank) or slot >= self.duty:
            return 0
        return sum(
            (self._latches.get(each.layout.dd, 0) >> offset & 1) << column
            for each in self._maps_at[self.duty]
            for column, offset in each.dots[slot]
        )

    def undefined_on_display(self) -> tuple[str, ...]:
        """Unwritten latches show after a change of duty, or on a part with no power-on reset."""
        if not self.controls.display_on or self._value(self.part.blank):
            return ()
        return tuple(f"DD {dd}" if dd else "D1 onward" for dd in self._never_written)
