"""The [[transfer]] tables of a part file."""

from collections import Counter
from collections.abc import Collection, Sequence

from lc758xx.parts.part import OutputPin
from lc758xx.parts.part_file.fields import Field
from lc758xx.parts.segment import DONT_CARE, TransferLayout, is_control_bit, is_display_bit
from lc758xx.support.text import abridged

MAX_TRANSFERS = 32
MAX_TRANSFER_BITS = 1024
MAX_DD_BITS = 8
MAX_COMMONS = 8


def read_transfers(
    field: Field, *, length: int, version: int, has_duty_bits: bool
) -> tuple[TransferLayout, ...]:
    layouts: list[TransferLayout] = []
    items = field.items(MAX_TRANSFERS)
    for item in items:
        table = item.table("duty", "dd", "bits", "optional")
        duty = table["duty"].integer(2, MAX_COMMONS)
        distinct_from = [other for other in layouts if other.duty == duty or not has_duty_bits]
        dd = ""
        if "dd" in table or distinct_from or (len(items) > 1 and not has_duty_bits):
            what = f'1 to {MAX_DD_BITS} bits in quotes, such as "001"'
            dd = table["dd"].matching(f"[01]{{1,{MAX_DD_BITS}}}", what)
        if any(dd == other.dd for other in distinct_from):
            raise table["dd"].error(f"an earlier transfer has DD {dd} too")
        if layouts and len(dd) != len(layouts[0].dd):
            raise table["dd"].error(f"{len(dd)} bits, but the first DD has {len(layouts[0].dd)}")

        bits = [bit for entry in table["bits"].items(length) for bit in _spell_out(entry, version)]
        if len(bits) + len(dd) != length:
            with_dd = f" and {len(dd)} of DD make {len(bits) + len(dd)}" if dd else ""
            raise table["bits"].error(
                f"{len(bits)} bits{with_dd}, but bus.transfer_bits is {length}"
            )
        named = Counter(bit for bit in bits if is_display_bit(bit) or is_control_bit(bit))
        if twice := [bit for bit, count in named.items() if count > 1]:
            raise table["bits"].error(f"sent twice: {abridged(twice)}")
        layouts.append(TransferLayout(duty, dd, (*bits, *["DD"] * len(dd)), table.flag("optional")))
    return tuple(layouts)


def _spell_out(entry: Field, version: int) -> list[str]:
    # In format 1, X is a control bit's name like any other.
    fillers = {"0": "0"} if version == 1 else {"0": "0", "1": "1", "X": DONT_CARE}
    text = entry.matching(
        rf"[{''.join(fillers)}](\*\d{{1,4}})?|[A-Z][A-Z0-9]*(-[A-Z0-9]+)?",
        '"D1-D56", "0*5", "SC" or the like',
    )
    name, _, count = text.partition("*")
    if name in fillers:
        return [fillers[name]] * int(count or 1)
    if text == "DD":
        raise entry.error("leave DD out of the list: the key dd puts it at the end")
    return entry.run()


def read_unused_bits(field: Field) -> frozenset[int]:
    names = [name for item in field.items(MAX_TRANSFER_BITS) for name in item.run()]
    if others := [name for name in names if not is_display_bit(name) or not int(name[1:])]:
        raise field.error(f"expected display bits, not {abridged(others)}")
    return frozenset(int(name[1:]) for name in names)


def check_control_bits(
    field: Field, layouts: Sequence[TransferLayout], *, known: Collection[str]
) -> None:
    """Each control bit needs a table, a compulsory transfer, and one position at every duty."""
    places: dict[str, dict[str, int]] = {}
    for item, layout in zip(field.items(MAX_TRANSFERS), layouts, strict=True):
        table = item.table()
        carried = {bit: at for at, bit in enumerate(layout.bits) if is_control_bit(bit)}
        if unknown := [bit for bit in carried if bit not in known]:
            raise table["bits"].error(f"no table under [control] gives {unknown[0]} a meaning")
        if places.setdefault(layout.dd, carried) != carried:
            raise table["bits"].error(
                "the control bits must stand where they do in this transfer at the other duty"
            )
        compulsory = [t for t in layouts if t.duty == layout.duty and not t.optional]
        if not compulsory:
            raise table["optional"].error(f"1/{layout.duty} duty needs one compulsory transfer")
        if lost := [bit for bit in carried if not any(bit in t.bits for t in compulsory)]:
            raise table["optional"].error(f"no compulsory transfer carries {abridged(lost)}")


def check_coverage(
    field: Field,
    layouts: Sequence[TransferLayout],
    *,
    outputs: Sequence[OutputPin],
    control_bits: Collection[str],
    unused_bits: Collection[int],
) -> None:
    """Each duty's transfers must carry every display bit once, and every control bit."""
    for duty in dict.fromkeys(layout.duty for layout in layouts):
        sent = Counter(bit for layout in layouts if layout.duty == duty for bit in layout.bits)
        pins = [pin for pin in outputs if pin.is_segment_at(duty)]
        shown = dict.fromkeys(f"D{n + 1}" for n in range(len(pins) * duty))
        unused = dict.fromkeys(f"D{n}" for n in sorted(unused_bits))
        wanted = [bit for bit in shown if bit not in unused]
        problems = {
            "sent twice": [bit for bit in wanted if sent[bit] > 1],
            "never sent": [bit for bit in (*wanted, *control_bits) if not sent[bit]],
            "sent, but in pins.unused_bits": [bit for bit in unused if sent[bit]],
            f"outside D1-D{len(shown)}, which {len(pins)} S pins show": [
                bit for bit in sent if is_display_bit(bit) and bit not in shown
            ],
        }
        if found := [f"{problem}: {abridged(bits)}" for problem, bits in problems.items() if bits]:
            raise field.error(f"at 1/{duty} duty, {'; '.join(found)}")
        if not any(sent[bit] for bit in wanted):
            raise field.error(f"at 1/{duty} duty, no display bit is sent")
