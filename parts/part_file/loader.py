"""From the text of a part file to a checked `SegmentPart`."""

from pathlib import Path
from typing import Literal

from lc758xx.parts.part import BUS_MINIMUM_NS, SCAN_LINES, KeyScan, OutputPin, Ranges
from lc758xx.parts.part_file.control import read_control
from lc758xx.parts.part_file.document import load_document
from lc758xx.parts.part_file.fields import Field, Table
from lc758xx.parts.part_file.names import read_name, read_other_names
from lc758xx.parts.part_file.pins import read_numbers, read_outputs, read_packages, read_scan_lines
from lc758xx.parts.part_file.ranges import read_ranges
from lc758xx.parts.part_file.transfers import (
    MAX_TRANSFER_BITS,
    check_control_bits,
    check_coverage,
    read_transfers,
    read_unused_bits,
)
from lc758xx.parts.part_file.versions import check_format_1
from lc758xx.parts.segment import SegmentPart, ThreeLineBus, TransferLayout

FORMAT = 2

_KEYS = (
    "format",
    "name",
    "other_names",
    "summary",
    "notice",
    "package",
    "oscillator_hz",
    "power_on_reset",
    "ranges",
    "bus",
    "key_scan",
    "pins",
    "packages",
    "transfer",
    "control",
)
_BUS_KEYS = (
    "write_address",
    "read_address",
    "transfer_bits",
    "shortest_transfer_bits",
    "minimum_ns",
    "three_line",
)
_COMMON_ORDERS = {"ascending": False, "descending": True}


def load_part_file(path: Path) -> SegmentPart:
    """Read and check a part file. Whatever is wrong with it raises `InputError`."""
    return load_document(path, _part, kind="part file", newest=FORMAT)


def _part(document: Field) -> SegmentPart:
    top = document.table(*_KEYS)
    version = top["format"].integer(1, FORMAT)
    if version == 1:
        check_format_1(top)
    bus = top["bus"].table(*_BUS_KEYS)
    pins = top["pins"].table("outputs", "reset", "numbers", "common_order", "unused_bits")

    length = bus["transfer_bits"].integer(8, MAX_TRANSFER_BITS)
    transfers = read_transfers(
        top["transfer"],
        length=length,
        version=version,
        has_duty_bits="duty" in top["control"].table(),
    )
    duties = tuple(dict.fromkeys(layout.duty for layout in transfers))
    outputs = read_outputs(pins["outputs"], duties=duties, has_keys="key_scan" in top)
    settings, clock_port = read_control(top["control"], outputs=outputs, duties=duties)
    control_bits = dict.fromkeys(bit for setting in settings.values() for bit in setting.bits)
    unused = read_unused_bits(pins["unused_bits"]) if "unused_bits" in pins else frozenset()
    check_control_bits(top["transfer"], transfers, known=control_bits)
    check_coverage(
        top["transfer"], transfers, outputs=outputs, control_bits=control_bits, unused_bits=unused
    )

    addresses = _Addresses()
    write_address = addresses.read(bus["write_address"])
    keys, reset_scan_lines, three_line_bus = None, 0, None
    if "key_scan" in top:
        scan = top["key_scan"].table("period_ticks", "request_ticks", "high_in_reset")
        keys = _key_scan(scan, addresses.read(bus["read_address"]))
        if "high_in_reset" in scan:
            reset_scan_lines = read_scan_lines(scan["high_in_reset"])
        if "three_line" in bus:
            three_line_bus = _three_line_bus(bus["three_line"], addresses)
    elif needs_keys := bus.get("read_address") or bus.get("three_line"):
        raise needs_keys.error("only a part with a [key_scan] table has this")

    reset_pin = _reset_pin(pins["reset"]) if "reset" in pins else None
    package, packages = _packages(top, outputs, reset_pin)
    hertz = top["oscillator_hz"].integer(10_000, 400_000)
    return SegmentPart(
        name=read_name(top["name"]),
        other_names=read_other_names(top["other_names"]) if "other_names" in top else (),
        summary=top.optional_text("summary"),
        notice=top.optional_text("notice"),
        package=package,
        pin_numbers=packages.pop(package),
        other_packages=packages,
        outputs=outputs,
        commons_reversed="common_order" in pins and pins["common_order"].choice(_COMMON_ORDERS),
        unused_bits=unused,
        reset_pin=reset_pin,
        has_power_on_reset=top.flag("power_on_reset", default=True),
        write_address=write_address,
        register_bits=length,
        shortest_transfer_bits=_shortest_transfer(bus, transfers[0]),
        bus_minimum_ns=bus["minimum_ns"].integer(100, 1000)
        if "minimum_ns" in bus
        else BUS_MINIMUM_NS,
        keys=keys,
        oscillator_hz=hertz,
        ranges=read_ranges(top["ranges"], typical_hz=hertz) if "ranges" in top else Ranges(),
        has_external_clock=any(settings["external_clock"].values),
        duties=tuple(dict.fromkeys((*settings["duty"].values, *duties))),
        biases=tuple(dict.fromkeys(settings["bias"].values)),
        contrasts=tuple(dict.fromkeys(settings["contrast"].values)),
        longest_frame_ticks=max(settings["frame_ticks"].values),
        longest_execution_us=0,
        transfers=transfers,
        three_line_bus=three_line_bus,
        reset_scan_lines=reset_scan_lines,
        clock_port=clock_port,
        **settings,
    )


def _reset_pin(field: Field) -> Literal["INH", "RES"]:
    return "INH" if field.matching("RES|INH", '"RES" or "INH"') == "INH" else "RES"


def _packages(
    top: Table, outputs: tuple[OutputPin, ...], reset_pin: str | None
) -> tuple[str, dict[str, dict[str, int]]]:
    """The chosen package, and the pin numbers of every one."""
    numbers = top["pins"].table().get("numbers")
    if "packages" not in top:
        name = top.optional_text("package")
        return name, {name: read_numbers(numbers, outputs, reset_pin=reset_pin) if numbers else {}}
    if numbers:
        raise numbers.error("give pin numbers here or under [packages], not in both")
    packages = read_packages(top["packages"], outputs, reset_pin=reset_pin)
    return top["package"].choice({name.lower(): name for name in packages}), packages


def _shortest_transfer(bus: Table, layout: TransferLayout) -> int:
    field = bus.get("shortest_transfer_bits")
    if field is None:
        return len(layout.bits)
    if "three_line" in bus:
        raise field.error("a part with a 3-line bus cannot take short transfers")
    return field.integer(max(1, len(layout.dd)), len(layout.bits))


class _Addresses:
    """Reads CCB addresses, and refuses one that is taken."""

    def __init__(self) -> None:
        self._users: dict[int, Field] = {}

    def read(self, field: Field) -> int:
        text = field.matching(r"[0-9A-F]{2}H", 'an address in quotes, such as "42H"')
        address = int(text[:2], 16)
        if self._users.setdefault(address, field) is not field:
            raise field.error(f"{text} is also {self._users[address].path}")
        return address


def _key_scan(table: Table, read_address: int) -> KeyScan:
    period = table["period_ticks"].integer(4 * SCAN_LINES, 8192)
    if period % SCAN_LINES:
        raise table["period_ticks"].expected(f"a multiple of {SCAN_LINES}, one share a KS pin")
    request = table["request_ticks"].integer(1, 32768)
    if request <= 2 * period:
        raise table["request_ticks"].expected(f"more than two scan periods ({2 * period})")
    return KeyScan(read_address=read_address, period_ticks=period, request_ticks=request)


def _three_line_bus(field: Field, addresses: _Addresses) -> ThreeLineBus:
    table = field.table("address", "start", "stop")
    start, stop = (
        int(table[key].matching(r"[01]{8}", "8 bits in wire order, in quotes")[::-1], 2)
        for key in ("start", "stop")
    )
    if start == stop:
        raise table["stop"].error("the same as the start command")
    return ThreeLineBus(addresses.read(table["address"]), start, stop)
