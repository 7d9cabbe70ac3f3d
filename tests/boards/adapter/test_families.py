"""A board of each other family, and the sweep over every part and rail."""

from pathlib import Path

import numpy as np
import pytest

from lc758xx.boards.adapter.kicad.readback import read_layout
from lc758xx.parts import PART_NAMES, DotMatrixPart, get_part
from lc758xx.sim import instructions
from lc758xx.sim.signals import CE, CL
from tests.boards.adapter.board_model import Board
from tests.boards.adapter.boards import (
    check_gerbers,
    check_rebuild,
    design_of,
    drawn,
    edited,
    readme_of,
)
from tests.boards.adapter.fpga import Fpga
from tests.boards.package_pins import pixels_of
from tests.boards.test_bitstreams import Recording

EVERY_RAIL = [(name, 5) for name in PART_NAMES]
EVERY_RAIL += [(name, 8) for name in PART_NAMES if isinstance(get_part(name), DotMatrixPart)]


def adapter_for(ordered, name, volts):
    return ordered(f"{name}-{volts}v", "--part", name, "--vlcd", volts)


@pytest.mark.slow
def test_an_lc75818_at_8_volts(ordered, tmp_path):
    part, report = get_part("lc75818"), adapter_for(ordered, "lc75818", 8)
    pcb = Path(report["pcb"])
    assert max(report["size_mm"]) <= 100

    recording = Recording(part)
    recording.bench.write(
        instructions.set_display_technique(part, duty=10),
        instructions.write_text(part, "A board at 8 V.#"),
        instructions.write_adram(part, address=2, data=[0b10101]),
        # All KS lines high, with P1 and P4.
        bytes.fromhex("7F 91"),
        instructions.display_on_off(part, adata=True),
    )
    read = recording.tap(14)
    recording.bench.wait(10e-3)
    shot = recording.bench.shot()
    rows = [(time, bus, keys.bit_length()) for time, bus, keys in recording.rows]
    fpga, end = Fpga(report["bitstream"], tmp_path), round(shot.time * 1e9)
    lines = [f"COM{n}" for n in range(1, 11)] + [f"S{n}" for n in range(1, 81)]

    def across_dots(pcb):
        board = Board(pcb, rail=8)
        board.play(fpga, rows)
        levels = board.volts(lines, end - 12_800_000, end, step=8000)
        return board, levels[:10, None] - levels[None, 10:]

    def ratio(across):
        rms, lit = np.sqrt(np.mean(across**2, axis=2)), np.array([*map(list, shot.pixels)]) == "1"
        return rms[lit].min() / rms[~lit].max() / (25 / 13) ** 0.5

    board, across = across_dots(pcb)
    assert (
        pixels_of(across / 8, bias=4) == shot.pixels
        and "1" in shot.pixels[0]
        and "1" in shot.pixels[4]
    )
    assert abs(across.mean(axis=2)).max() < 0.020 and ratio(across) > 0.97
    assert list(board.volts(["P1", "P2", "P3", "P4"], end - 1000, end, step=1000)[:, 0]) == (
        pytest.approx([3.3, 0, 0, 3.3], abs=0.01)
    )
    times, bus, _ = np.array(rows).T
    rises = times[1:][(np.diff(bus & CL) > 0) & (bus[1:] & CE > 0)]
    bits = board.do(rises[rises > recording.requested][:32])
    assert read.keys == (14,) and sum(int(bit) << n for n, bit in enumerate(bits)) == read.raw
    assert board.badly_supplied() == []
    unlit = Board(pcb, rail=0)
    assert unlit.supplies_of("74HC595") == [3.3] and unlit.resting["LOGIC_GOOD"] > 2
    # From the datasheet's pin table.
    numbers = {"S1": 1, "COM10": 81, "COM1": 90, "VLCD": 107, "VSS": 113, "DI": 120}
    assert numbers.items() <= board.numbers.items()
    assert list(board.numbers.values()) == sorted(board.numbers.values())

    parts = read_layout(pcb)
    resistor = next(name for name, part in parts.items() if part.nets.get("1") == "Q_S7")
    assert ratio(across_dots(edited(pcb, tmp_path, values={resistor: "47k 0.1%"}))[1]) < 0.97


@pytest.mark.slow
def test_the_folders_command_rebuilds_its_bitstream(ordered, tmp_path):
    check_rebuild(adapter_for(ordered, "lc75818", 8), tmp_path)


@pytest.mark.slow
def test_a_part_over_its_rating_is_found(tmp_path, ordered):
    pcb = Path(adapter_for(ordered, "lc75818", 8)["pcb"])
    buffer = next(name for name, part in read_layout(pcb).items() if part.value == "74HC4050")
    register = next(name for name, part in read_layout(pcb).items() if part.value == "HEF4094B")
    moved = edited(pcb, tmp_path, swap=[(buffer, "1"), (register, "16")])
    assert Board(moved, rail=8).badly_supplied() == ["VCC of a 74HC4050 has 8 V"]


@pytest.mark.slow
def test_a_keyless_part_file_with_ports_and_a_long_name(tmp_path):
    shipped = Path(__file__).parents[3] / "parts" / "shipped" / "lc75824.toml"
    name = "lc75824_WWWWWWWWWWWWWWWWWWWWWWWW"
    text = shipped.read_text().replace('name = "lc75824"', f'name = "{name}"')
    (tmp_path / "own.toml").write_text(text)
    design = design_of(tmp_path / "own.toml", vlcd=5, drive="ladder", bias=2, roles=["P1", "P2"])
    assert design.plan.part.name == name.lower()
    board = Board(drawn(design, tmp_path / 'a "folder"').files["pcb"], rail=5)
    assert list(board.sockets) == ["PMOD1A", "PMOD1B"] and board.badly_supplied() == []
    assert list(board.pads)[:3] == ["P1", "P2", "S3"]


@pytest.mark.sweep
@pytest.mark.parametrize(("name", "volts"), EVERY_RAIL)
def test_every_part_and_rail(ordered, name, volts):
    """The command refuses a board in which either of KiCad's checks finds anything."""
    report = adapter_for(ordered, name, volts)
    vdd = get_part(name).ranges.vdd.maximum
    board = Board(Path(report["pcb"]), rail=volts, vdd=vdd)
    assert board.badly_supplied() == []
    known = [number for number in board.numbers.values() if number]
    assert known == sorted(known)
    check_gerbers(report)
    lowest, highest = (farads * 1e12 for farads in report["glass"]["passing_range"])
    print(f"\n{name} {volts} V: {lowest:g} to {highest:g} pF, {report['rail_ma']:.1f} mA")
    assert report["drive"] == "ladder" and "too few of these" not in readme_of(report)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("name", "requirements"),
    [
        ("lc75816e", {"vlcd": 6, "duty": 8, "roles": ["P1", "P2"]}),
        ("lc75810e", {"vlcd": 10}),
        ("lc75886", {"vlcd": 5, "duty": 3, "roles": ["P1", "P2", "P5", "S55"]}),
        ("lc75806", {"vlcd": 5, "drive": "ladder", "roles": ["S75", "S76", "P9"]}),
        ("lc75847", {"vlcd": 3.3}),
        ("lc75853", {"vlcd": 5, "drive": "chains"}),
        ("lc75818", {"vlcd": 5, "drive": "chains"}),
        ("lc75874w", {"vlcd": 6, "drive": "ladder", "bias": 2, "roles": ["P1", "P2", "P3"]}),
        ("lc75818", {"vlcd": 5, "drive": "ladder", "chains": 3, "register": "cd4094b"}),
    ],
)
def test_other_packages_roles_and_stages(tmp_path, name, requirements):
    drawn(design_of(name, **requirements), tmp_path)
