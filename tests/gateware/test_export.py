import json
import re
from dataclasses import replace

import numpy as np
import pytest

from lc758xx.gateware import ChainDrive, DirectDrive, LadderDrive, to_verilog
from lc758xx.parts import PART_NAMES, get_part
from lc758xx.sim import Bench, instructions
from lc758xx.sim.analog.modes import DriveMode
from lc758xx.sim.analog.waveform import frame_kinds
from lc758xx.sim.bench.glass import ideal_rms
from lc758xx.sim.signals import CE, CL
from lc758xx.support.tools import run_yowasp
from tests.boards.stages import source_of
from tests.gateware.verilog_ports import CLOCK_HZ, Traffic, play_at_ports, run_tool

slow = pytest.mark.slow


def ports_of(verilog):
    order = re.search(r"^module \w+\((.*)\);", verilog, re.M)[1].split(", ")
    declared = re.findall(r"^  (input|output) (\[\d+:0\] )?(\w+);", verilog, re.M)
    found = {name: (direction, name + width.strip()) for direction, width, name in declared}
    assert sorted(order) == sorted(found)
    return tuple(
        " ".join(found[name][1] for name in order if found[name][0] == direction)
        for direction in ("input", "output")
    )


PORTS = {
    "lc75818": ("inh_n osc ki[4:0]", "do_oe ks[5:0] p[3:0] seg[79:0] com[9:0]"),
    "lc75816": ("inh_n ki[4:0]", "do_oe ks[5:0] p[1:0] seg[64:0] com[9:0]"),
    "lc75810": ("res_n", "seg[79:0] com[9:0]"),
    "lc75806": ("res_n osc ki[4:0]", "do_oe ks[5:0] p[8:0] seg[76:0] com[3:0]"),
    "lc75886": ("res_n osc ki[4:0]", "do_oe ks[5:0] p[4:0] seg[56:0] com[3:0]"),
    "lc75853": ("ki[4:0]", "do_oe ks[5:0] p[3:0] seg[41:0] com[2:0]"),
    "lc75854": ("ki[4:0]", "do_oe ks[5:0] p[3:0] seg[40:0] com[3:0]"),
    "lc75823": ("inh_n", "seg[51:0] com[2:0]"),
    "lc75824": ("inh_n", "p[11:0] seg[50:0] com[3:0]"),
    "lc75847": ("inh_n", "p[7:0] seg[105:0] com[3:0]"),
    "lc75874": ("inh_n", "p[7:0] seg[65:0] com[3:0]"),
    "lc75883": ("res_n ki[4:0]", "do_oe ks[5:0] p[3:0] seg[56:0] com[2:0]"),
}


def compile_cleanly(verilog, folder):
    (folder / "chip.v").write_text(verilog)
    assert run_tool(folder, "iverilog", "-g2005", "chip.v") == ""
    assert "%Warning" not in run_tool(folder, "verilator", "--cc", "chip.v")


@slow
@pytest.mark.parametrize("heading", ["", "`timescale 1us / 1ns"])
def test_verilator_takes_it_beside_a_module_with_or_without_a_timescale(heading, tmp_path):
    (tmp_path / "chip.v").write_text(to_verilog("lc75823"))
    (tmp_path / "own.v").write_text(f"{heading}\nmodule own; lc75823 chip(); endmodule\n")
    for files in ("own.v", "chip.v"), ("chip.v", "own.v"):
        assert "%W" not in run_tool(tmp_path, "verilator", "--lint-only", "-Wno-PINMISSING", *files)


@pytest.mark.parametrize(
    "name", [name if name == "lc75818" else pytest.param(name, marks=slow) for name in PART_NAMES]
)
def test_each_part_is_one_module_with_its_own_pins_that_compiles(name, tmp_path):
    verilog, (inputs, outputs) = to_verilog(name), PORTS[name]
    assert re.findall(r"^module (\w+)", verilog, re.M) == [name]
    assert ports_of(verilog) == (f"clk rst ce cl di {inputs}", outputs)
    compile_cleanly(verilog, tmp_path)


@slow
def test_a_ladder_adds_its_two_wires_to_the_ports_of_chains(tmp_path):
    verilog = to_verilog("lc75853", drive=LadderDrive())
    assert ports_of(verilog)[1].endswith("chain_clock chain_latch chain_enable m_seg m_com")
    heading = " ".join(line[5:] for line in verilog.splitlines() if line.startswith("// | "))
    assert "weight of 1 in a segment's level, and of 1/2" in heading and "PWM" not in heading
    compile_cleanly(verilog, tmp_path)


def test_text_from_a_part_file_stays_a_comment(tmp_path):
    notice = '*/ \\\nmodule oops; `include "x"\r' + " verilator oops synthesis translate_off" * 9
    verilog = to_verilog(replace(get_part("lc75853"), notice=notice), drive=ChainDrive(chains=2))
    assert all(line.startswith("// | ") for line in verilog.splitlines() if "oops" in line)
    assert ports_of(verilog)[1].endswith("chain_data[1:0] chain_clock chain_latch chain_enable")
    compile_cleanly(verilog, tmp_path)


@slow
@pytest.mark.parametrize(("name", "block_rams"), [("lc75818", 12), ("lc75806", 14), ("lc75854", 9)])
def test_plain_synthesis_is_small_and_keeps_the_roms(name, block_rams, tmp_path):
    (tmp_path / "chip.v").write_text(to_verilog(name))
    log = run_yowasp(
        "yosys", ["-q", "-p", "synth_ice40 -json chip.json", "chip.v"], folder=tmp_path
    )
    assert "Warning" not in log
    cells = json.loads((tmp_path / "chip.json").read_text())["modules"][name]["cells"].values()
    rams = [cell["parameters"] for cell in cells if cell["type"] == "SB_RAM40_4K"]
    contents = ["".join(ram[f"INIT_{n:X}"] for n in range(16)) for ram in rams]
    assert {"x" in bits for bits in contents if "1" in bits} == {False}
    assert len(rams) <= block_rams
    assert sum(cell["type"] == "SB_LUT4" for cell in cells) < 700


def start_lc75818(bench):
    part = bench.part
    bench.write(
        instructions.set_display_technique(part, fast_frame=True),
        instructions.set_ports(part, ports={2: 1}),
        instructions.set_contrast(part, step=4),
        instructions.write_text(part, "Verilog, at pins"),
    )
    return [instructions.display_on_off(part)], DriveMode(8, 4, 1536, 82)


def start_lc75854(bench):
    *first, last = instructions.segment_transfers(bench.part, lit=[5, *range(20, 150, 7)], P1=1)
    bench.write(first)
    return [last], DriveMode(4, 3, 512, 100)


@pytest.mark.parametrize(
    ("name", "start", "drive"),
    [
        pytest.param("lc75818", start_lc75818, DirectDrive(), id="lc75818-direct", marks=slow),
        pytest.param("lc75818", start_lc75818, ChainDrive(), id="lc75818-chains", marks=slow),
        pytest.param(
            "lc75854",
            start_lc75854,
            ChainDrive(chains=3, shift_hz=6e6),
            id="lc75854-chains",
            marks=slow,
        ),
    ],
)
def test_the_ports_show_what_the_model_shows(name, start, drive, tmp_path):
    bench = Bench(name)
    part, traffic = bench.part, Traffic(bench)
    bench.press(7)
    switch_on, mode = start(bench)
    dark_clocks = int(bench.time * CLOCK_HZ)
    bench.write(switch_on)
    frame = mode.frame_ticks / part.oscillator_hz
    bench.wait(max(1.6 * frame, (part.keys.request_ticks + 50) / part.oscillator_hz))
    read_from = len(traffic.edges)
    assert bench.read_keys().keys == (7,)
    ports = play_at_ports(traffic, drive, tmp_path)
    shot = bench.shot()

    assert not ports["com"][:dark_clocks].any() and not ports["seg"][:dark_clocks].any()
    assert {f"P{n + 1}": ports["p"][-1, n] for n in range(len(shot.ports))} == shot.ports
    assert 1 in shot.ports.values()
    rises = [time for time, state in traffic.edges[read_from:] if state & CE and state & CL]
    do = ~ports["do_oe"][(np.array(rises) * CLOCK_HZ / 1e9).astype(int), 0]
    # DO is still released at the first rise of CL, and then gives KD1 onward.
    assert np.flatnonzero(do).tolist() == [0, 7]

    # The pins that serve as ports or KS lines do not reach the glass.
    on_glass = [n for n in range(part.segment_count) if bench.outputs.segment >> n & 1]
    clocks = round(frame * CLOCK_HZ)
    commons, segments = ports["com"][-clocks:, : mode.duty], ports["seg"][-clocks:, on_glass]
    lines = np.hstack([commons, segments])
    assert len(set(lines.sum(axis=0))) == 1, "a dot has DC"

    # Means over a twelfth of a slot stand in for the filters.
    means = lines.reshape(12 * mode.duty, -1, lines.shape[1]).mean(axis=1)
    rms = np.sqrt(((means[:, : mode.duty, None] - means[:, None, mode.duty :]) ** 2).mean(axis=0))
    dots = rms > sum(ideal_rms(mode.duty, mode.bias)) / 2 * mode.contrast / 100
    assert ["".join("01"[dot] for dot in row) for row in dots.tolist()] == [
        "".join(row[n] for n in on_glass) for row in shot.pixels
    ]
    assert dots.any()

    # `glass` puts its frames together from one recorded slot. The whole chip does the very same.
    wave = source_of(part, drive).slot(mode).repeated(frame_kinds(dots))
    expected = wave.levels.repeat((wave.durations * CLOCK_HZ).round().astype(int), axis=0)
    assert np.packbits(expected, axis=1).tobytes() in np.packbits(lines, axis=1).tobytes() * 2
