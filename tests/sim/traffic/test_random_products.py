"""`--capture` on random products, and on invented relatives of the shipped parts.

Run this module with a first seed and a count to measure the rates on other seeds, as
docs/verify/identify.md describes.
"""

import random
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pytest

from lc758xx.parts import PART_NAMES, InputError, SegmentPart, get_part
from lc758xx.sim import instructions
from lc758xx.sim.signals import CE, CL, DI, RESET_N
from lc758xx.sim.traffic.recording import read_recording
from tests.sim.traffic.captures.recordings import Wires, vcd

MS = 1_000_000


def choose(rng, setting):
    """A legal value of one of a part file's tables, and the control bits that select it."""
    code = rng.choice([n for n in range(len(setting.values)) if n not in setting.reserved])
    return setting.values[code], setting.levels(code)


def segment_settings(rng, part):
    """The writes for random settings; and the duty, the bias, and the roles that are no segment."""
    duty = rng.choice(part.duties)
    (bias, dr), (ports, p), (segments, k) = (
        choose(rng, setting) for setting in (part.bias, part.port_count, part.scan_segments)
    )
    lit = [bit for bit in part.display_bits(duty) if rng.random() < 0.4]
    writes = instructions.segment_transfers(part, duty=duty, lit=lit, **dr, **p, **k)
    roles = {f"P{n + 1}" for n in range(ports)}
    roles |= {f"KS{pin.scan}" for pin in part.outputs if pin.segment and (pin.scan or 0) > segments}
    if part.clock_port and part.clock_pin.values[0].value != "segment":
        roles.add(f"P{part.clock_port}")
    return writes, (duty, bias, roles)


def dot_matrix_settings(rng, part):
    duty, roles = rng.choice(part.duties), set()
    lines = {"lines": 2} if duty > 10 else {}
    writes = [instructions.set_display_technique(part, duty=duty, **lines)]
    if part.name == "lc75816":
        ports = range(1, rng.randrange(3) + 1)
        writes.append(instructions.set_ports(part, ports=dict.fromkeys(ports, 1)))
        roles = {f"P{n}" if n in ports else f"KS{n}" for n in (1, 2)}
    writes += [*instructions.write_text(part, "Random"), instructions.display_on_off(part)]
    return writes, (duty, 5 if duty > 10 else 4, roles)


def product(seed, folder):
    """One of "right", "stopped" and "wrong", without `--part` and with it."""
    rng, part = random.Random(seed), get_part(PART_NAMES[seed % len(PART_NAMES)])
    settings = segment_settings if isinstance(part, SegmentPart) else dot_matrix_settings
    writes, expected = settings(rng, part)
    wires, pins = Wires(rng.choice([500, 2000])), {"CE": CE, "CL": CL, "DI": DI}

    def send(transfers):
        for data in transfers:
            wires.write(part.write_address, data)

    if held_low := part.reset_pin and rng.random() < 0.7:
        pins[rng.choice([part.reset_pin] * 3 + ["D3"])] = RESET_N
        wires.set(RESET_N, 0, after=0)
    wires.wait(rng.randrange(1, 50) * MS)
    if part.reset_stops_bus:
        wires.set(RESET_N, 1)
    # Other settings come first, in more writes: for long if the glass is off, else briefly.
    hidden = held_low and not part.reset_stops_bus
    if rng.random() < 0.6:
        decoy, _ = settings(rng, part)
        send(decoy * (rng.randint(1, 4) if hidden else 1))
        wires.wait(rng.randrange(500) * MS if hidden else 0)
    send(writes)
    wires.set(RESET_N, 1)
    for _ in range(rng.randrange(3)):
        wires.wait(rng.randrange(20, 100) * MS)
        send(writes)
    wires.wait(rng.choice([0, 100 * MS]))
    (path := folder / "host.vcd").write_text(vcd(wires, pins))

    def outcome(named):
        try:
            found = read_recording(path, named, {}, lambda note: None)
        except InputError:
            return "stopped"
        usage = found.usage
        roles = {name for name in usage.roles.values() if name[0] != "S"}
        right = found.part is part and (usage.duty, usage.bias, roles) == expected
        return "right" if right else "wrong"

    return outcome(None), outcome(part)


def relative(seed, folder):
    """A shipped segment driver's traffic with one change, or none. Returns it and the outcome."""
    rng = random.Random(seed)
    part = rng.choice([p for p in map(get_part, PART_NAMES) if isinstance(p, SegmentPart)])
    changes = ["none", "longer", "shorter", "address", "one more DD", "a rare DD"]
    changes += ["one DD fewer", "more segments"] if part.dds[1:] else []
    change, size = rng.choice(changes), rng.randint(1, 3)
    address = part.write_address ^ (0x10 << rng.randrange(4) if change == "address" else 0)
    wires, sent, duty = Wires(), [], rng.choice(part.duties)
    layouts = part.transfers_at(duty)
    for refresh in range(rng.randint(2, 14)):
        lit = [bit for bit in part.display_bits(duty) if rng.random() < 0.4]
        writes = instructions.segment_transfers(part, duty=duty, lit=lit)
        if change == "longer":
            writes = [rng.randbytes(size) + data for data in writes]
        elif change == "shorter":
            writes = [data[size:] for data in writes]
        elif change == "one DD fewer":
            del writes[-1]
        elif change == "more segments":
            value = int.from_bytes(writes[-1], "little") | 1 << layouts[-1].bits.index("0")
            writes[-1] = value.to_bytes(len(writes[-1]), "little")
        elif change == "one more DD" or (change == "a rare DD" and not refresh):
            # The first DD's transfer again, ending in a tail that the part never sends.
            extra = next(
                writes[0][:-1] + bytes([last])
                for last in range(255, 0, -1)
                if all(last >> 5 != data[-1] >> 5 for data in writes)
            )
            writes.append(extra)
        for data in writes:
            wires.write(address, data)
            sent.append("".join(f"{byte:08b}"[::-1] for byte in data))
        wires.wait(40 * MS)
    (path := folder / "host.vcd").write_text(vcd(wires, {"CE": CE, "CL": CL, "DI": DI}))
    try:
        found = read_recording(path, None, {}, lambda note: None)
    except InputError:
        return change, "stopped"
    if "a relative" not in " ".join(found.notes):
        return change, "built with no note"
    same = address == found.part.write_address and is_traffic_of(found.part, found.usage.duty, sent)
    return change, "built, with a note" if same else "built, though its traffic differs"


def is_traffic_of(part, duty, sent):
    """Whether the writes have just the lengths, fixed zeros and DDs that the part file gives."""
    patterns = [
        "".join("0" if bit == "0" else "." for bit in layout.bits if bit != "DD") + layout.dd
        for layout in part.transfers_at(duty)
    ]
    matched = [[p for p in patterns if re.fullmatch(p, bits)] for bits in sent]
    return all(matched) and {each[0] for each in matched} == set(patterns)


@pytest.mark.parametrize(
    "seeds", [range(12), pytest.param(range(12, 120), marks=pytest.mark.slow)], ids=str
)
def test_capture_is_right_or_stops(tmp_path, seeds):
    unnamed, named = zip(*(product(seed, tmp_path) for seed in seeds), strict=True)
    assert "wrong" not in unnamed + named
    assert unnamed.count("right") >= len(seeds) / 2 and named.count("right") >= 0.8 * len(seeds)


@pytest.mark.slow
def test_a_relative_is_built_only_if_its_traffic_is_the_same_and_then_with_a_note(tmp_path):
    assert {relative(seed, tmp_path)[1] for seed in range(100)} == {"stopped", "built, with a note"}


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:3])
    with tempfile.TemporaryDirectory() as folder:
        for trial in product, relative:
            outcomes = Counter(trial(first + n, Path(folder)) for n in range(count))
            for outcome, number in sorted(outcomes.items()):
                print(f"{number:6}  {trial.__name__}: {' / '.join(outcome)}")
