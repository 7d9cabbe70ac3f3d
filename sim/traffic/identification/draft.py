"""Drafts a part file from the traffic alone.

A bit that never changes may be a fixed bit, a control bit, or a segment that stayed as it was.
The traffic does not show which, so every bit before DD is drafted as a segment, with a comment.
"""

import textwrap
from collections.abc import Iterator, Mapping
from itertools import groupby

from lc758xx.parts.part import SCAN_LINES
from lc758xx.parts.part_file.pins import MAX_OUTPUTS
from lc758xx.parts.part_file.transfers import (
    MAX_COMMONS,
    MAX_DD_BITS,
    MAX_TRANSFER_BITS,
    MAX_TRANSFERS,
)
from lc758xx.sim.traffic.decoding.dot_matrix_words import spans
from lc758xx.sim.traffic.diagnosis.direction import dd_width
from lc758xx.sim.traffic.identification.census import AddressTraffic, BitLevels
from lc758xx.support.errors import InputError
from lc758xx.support.text import counted

_LENGTHS = range(8, MAX_TRANSFER_BITS + 1)


def draft_part_file(writes: AddressTraffic, reads: AddressTraffic | None = None) -> str:
    """The text of a part file for the chip that gets `writes`, and perhaps key `reads`."""
    lengths = _usual_lengths(writes)
    width = dd_width([t for t in writes.transfers if t.bits in lengths] or writes.transfers)
    longest = max(lengths)
    latches = _latches(writes, lengths, width)
    if len(latches) > MAX_TRANSFERS:
        raise _cannot_describe(writes, f"{len(latches)} values of DD")

    max_pins = MAX_OUTPUTS - SCAN_LINES if reads else MAX_OUTPUTS
    # The bits of each transfer that become segments: all, or failing that, those that were 1.
    shown = {
        dd: (1 << longest - width) - (1 << longest - bits) for dd, (bits, _) in latches.items()
    }
    if not _duty(shown, max_pins):
        shown = {dd: shown[dd] & levels.ever for dd, (_, levels) in latches.items()}
    count, duty = sum(mask.bit_count() for mask in shown.values()), _duty(shown, max_pins)
    if not duty or not count:
        raise _cannot_describe(writes, f"{count} bits that are ever 1")

    lines = [*_header(writes, reads, lengths, width), *_pins(count, duty, keys=bool(reads))]
    first = 1
    for dd, (bits, levels) in latches.items():
        offsets = range(longest - bits, longest - width)
        segments = [offset for offset in offsets if shown[dd] >> offset & 1]
        numbers = {offset: number for number, offset in enumerate(segments, start=first)}
        first += len(segments)
        lines += _transfer(dd, duty, offsets, numbers, levels)
    lines += ["", "[control]", f"frame_ticks = {128 * duty}  # Guess: the family's usual frame."]
    lines += ["bias = 3  # Guess: 1/3 bias. Measure the levels on a COM line before driving glass."]
    return "\n".join(lines) + "\n"


def _usual_lengths(writes: AddressTraffic) -> list[int]:
    """The writes' lengths, except rare ones, which noise or a reset has probably cut short."""
    legal = {bits: count for bits, count in writes.lengths.items() if bits in _LENGTHS}
    if not legal:
        raise _cannot_describe(writes, f"transfers of {writes.usual_length} bits")
    usual = max(legal.values())
    return [bits for bits, count in legal.items() if bits % 8 == 0 or 20 * count > usual]


def _latches(
    writes: AddressTraffic, lengths: list[int], width: int
) -> dict[str, tuple[int, BitLevels]]:
    """For each DD, in order: its longest transfer's length, and its levels, right-aligned."""
    latches: dict[str, tuple[int, BitLevels]] = {}
    for (bits, last), seen in writes.levels.items():
        if bits in lengths:
            dd, unsent = f"{last:0{MAX_DD_BITS}b}"[:width][::-1], max(lengths) - bits
            levels = BitLevels(seen.ever << unsent, seen.always << unsent, seen.count)
            if dd in latches:
                bits, levels = max(bits, latches[dd][0]), levels | latches[dd][1]
            latches[dd] = bits, levels
    return dict(sorted(latches.items()))


def _duty(shown: Mapping[str, int], max_pins: int) -> int:
    """3 for three transfers, as on the known parts, else 4; more if needed; 0 if nothing fits."""
    count = sum(mask.bit_count() for mask in shown.values())
    duties = range(3 if len(shown) == 3 else 4, MAX_COMMONS + 1)
    return next((duty for duty in duties if -(-count // duty) + duty <= max_pins), 0)


def _cannot_describe(writes: AddressTraffic, what: str) -> InputError:
    return InputError(f"no part file can describe address {writes.address:02X}H, with {what}")


def _header(
    writes: AddressTraffic, reads: AddressTraffic | None, lengths: list[int], width: int
) -> list[str]:
    tail = (
        f"Guess: DD has {counted(width, 'bit')}, the shortest tail that "
        "tells the transfers of one refresh apart."
        if width
        else "Guess: there is no DD, since no tail tells the transfers of one refresh apart."
    )
    lines = [
        *_comment(
            f"Drafted by `lc758xx identify` from {writes.count} transfers. What is not marked as a "
            "guess was seen in them. docs/reference/part-files.md explains the format."
        ),
        "",
        "format = 2",
        f'name = "unknown_{writes.address:02x}"  # Guess: put the chip\'s own name here.',
        'notice = "this part file is a draft, whose pins, duty, bias and timing are guesses"',
        "oscillator_hz = 38_000  # Guess: the family's usual rate.",
        "power_on_reset = false  # Guess: so the glass shows whatever has come.",
        "",
        "[bus]",
        f'write_address = "{writes.address:02X}H"',
        f"transfer_bits = {max(lengths)}",
    ]
    if len(lengths) > 1:
        remark = "Guess: a shorter transfer lacks its first bits."
        lines.append(f"shortest_transfer_bits = {min(lengths)}  # {remark}")
    if reads:
        lines += [
            f'read_address = "{reads.address:02X}H"  # Guess: its {reads.usual_length} clocks, '
            "with DI at rest, are key reads.",
            "",
            "[key_scan]  # Guess: the LC75853's timing.",
            "period_ticks = 288",
            "request_ticks = 615",
        ]
    return [*lines, "", *_comment(tail)]


def _pins(count: int, duty: int, *, keys: bool) -> list[str]:
    pins = -(-count // duty)
    outputs = [_run("S", 1, pins), _run("COM", 1, duty)]
    if keys:
        outputs.append(_run("KS", 1, SCAN_LINES))
    lines = ["", "[pins]", f"outputs = [{', '.join(outputs)}]  # Guess: a place for every bit."]
    if count % duty:
        lines.append(f"unused_bits = [{_run('D', count + 1, pins * duty)}]")
    return lines


def _transfer(
    dd: str, duty: int, offsets: range, numbers: Mapping[int, int], levels: BitLevels
) -> Iterator[str]:
    """`offsets` are the bits that are sent before DD. `numbers` has the n of each that is a Dn."""
    yield ""
    yield f"[[transfer]]  # Seen {counted(levels.count, 'time')}."
    yield f"duty = {duty}  # Guess: count the glass's COM lines."
    if dd:
        yield f'dd = "{dd}"'
    for mask, remark in (
        (levels.ever & ~levels.always, "These change: {}. Guess: segments, not control bits."),
        (levels.always, "Always 1: {}. Guess: lit segments, not control bits."),
        (~levels.ever, "Always 0: {}. Guess: dark segments, not fixed zeros or control bits."),
    ):
        if matching := [number for offset, number in numbers.items() if mask >> offset & 1]:
            yield from _comment(remark.format(spans("D", matching)))
    runs = [f'"X*{offsets.start}"'] if offsets.start else []
    for is_display, group in groupby(offsets, lambda offset: offset in numbers):
        run = list(group)
        runs.append(
            _run("D", numbers[run[0]], numbers[run[-1]]) if is_display else f'"0*{len(run)}"'
        )
    yield from textwrap.wrap(f"bits = [{', '.join(runs)}]", 100, break_on_hyphens=False)


def _run(prefix: str, first: int, last: int) -> str:
    return f'"{prefix}{first}-{prefix}{last}"' if last > first else f'"{prefix}{first}"'


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text, 98, break_on_hyphens=False)]
