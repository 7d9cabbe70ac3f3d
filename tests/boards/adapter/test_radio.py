"""The board for a real car radio, made from nothing but a recording of it."""

import csv
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lc758xx.boards.adapter.kicad.program import find_kicad
from lc758xx.boards.adapter.kicad.readback import circuit_as_built, read_layout
from lc758xx.boards.adapter.project import faults_as_built
from lc758xx.parts import get_part
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.signals import CE, CL, DO, POWER_ON
from lc758xx.sim.traffic.captures.capture import open_capture
from tests.boards.adapter.board_model import Board
from tests.boards.adapter.boards import check_gerbers, check_rebuild, design_of, edited, readme_of
from tests.boards.adapter.fpga import Fpga
from tests.boards.builds import lc758xx
from tests.boards.package_pins import pixels_of

pytestmark = pytest.mark.slow

PART = get_part("lc75853")
MS = 1_000_000
# 384 ticks of 316 clocks at 12 MHz.
FRAME_NS = 10_112_000
# The first read of each key, in seconds of the recording.
READS = {25: (4.1775, 4.1785), 20: (6.8410, 6.8417)}


def arguments(captures):
    return "--capture", captures / "lc75853-car-radio.sr", "--vlcd", "5"


class Replay:
    """The radio's own edges, with the long waits between them left out."""

    def __init__(self, path):
        capture, bench = open_capture(path, PART, {}), Bench(PART)
        chunks = list(capture.chunks())
        for edges in chunks:
            bench.play(edges, int(edges.times[-1]))
        bench.wait(0.05)
        self.picture = bench.shot().pixels
        times, states = (np.concatenate(column) for column in zip(*chunks, strict=True))
        self._times, self._states = times, states.astype(int)

        falls = times[1:][np.diff(self._states & CE) < 0]
        self.rows, self.reads = [(0, POWER_ON | CL, 0)], {}
        self._add(MS, falls[-4] + 1, falls[-1] + 1)
        for key, (start, end) in READS.items():
            self.rows.append((self.rows[-1][0] + 1000, self.rows[-1][1], key))
            self.reads[key] = self._add(18 * MS, start * 1e9, end * 1e9)
        self.end = self.rows[-1][0] + MS
        self.rows.append((self.end, *self.rows[-1][1:]))

    def _add(self, pause, start, end):
        """Returns when CL rises while CE is high, and what the real chip had on DO just before."""
        chosen = np.flatnonzero((self._times >= start) & (self._times < end))
        times = self._times[chosen] - self._times[chosen[0]] + self.rows[-1][0] + pause
        states, before = self._states[chosen], self._states[chosen - 1]
        self.rows += [(int(time), int(state), 0) for time, state in zip(times, states, strict=True)]
        rises = (states & ~before & CL > 0) & (states & CE > 0)
        return times[0], times[rises], (before[rises] & DO > 0).astype(int)


def picture_on(board, replay):
    """And the most DC on any dot, in volts."""
    commons, segments = ["COM1", "COM2", "COM3"], [f"S{n}" for n in range(1, 41)]
    levels = board.volts(commons + segments, replay.end - FRAME_NS, replay.end, step=4000)
    across = levels[:3, None] - levels[None, 3:]
    return pixels_of(across / 5, bias=3), abs(across.mean(axis=2)).max()


def keys_from(board, replay):
    """The keys for which DO asks to be read, and then gives what the real chip gave."""
    return [
        key
        for key, (start, clocks, recorded) in replay.reads.items()
        if board.do(start) == 0 and list(board.do(clocks[:32])) == list(recorded[:32])
    ]


# One test, so that one worker compiles the bitstream's simulation once.
def test_the_board_shows_the_picture_and_returns_the_keys(ordered, captures, tmp_path):
    report = ordered("radio", *arguments(captures))
    pcb, replay = Path(report["pcb"]), Replay(captures / "lc75853-car-radio.sr")
    fpga = Fpga(report["bitstream"], tmp_path)
    expected = tuple(row[:40] for row in replay.picture)
    assert "".join(expected).count("1") == 19
    assert [list(np.flatnonzero(read[2][:32]) + 1) for read in replay.reads.values()] == [
        [25],
        [20],
    ]

    def played(**changes):
        board = Board(edited(pcb, tmp_path, **changes) if changes else pcb, rail=5)
        board.play(fpga, replay.rows)
        return board

    board = played()
    picture, dc = picture_on(board, replay)
    assert picture == expected and dc < 0.020
    assert keys_from(board, replay) == [25, 20]
    assert board.badly_supplied() == []

    parts = read_layout(pcb)

    def pad_on(net, kind):
        own = ((name, part) for name, part in parts.items() if name.startswith(kind))
        return next((name, pad) for name, part in own for pad in part.nets if part.nets[pad] == net)

    swapped = played(swap=[pad_on("Q_S14", "U"), pad_on("Q_S15", "U")])
    assert picture_on(swapped, replay)[0] != expected
    assert keys_from(played(swap=[pad_on("KI4", "U"), pad_on("KI5", "U")]), replay) == []
    wrong = played(values={pad_on("S14", "R")[0]: "10M 1%"})
    assert picture_on(wrong, replay)[0] != expected


def test_the_circuit_read_back_passes_the_glass_limits(ordered, captures, tmp_path):
    pcb = Path(ordered("radio", *arguments(captures))["pcb"])
    design = design_of("lc75853", vlcd=5, duty=3, bias=3)
    built = circuit_as_built(design.netlist, pcb)
    assert [(c.device.value, c.nets) for c in built.components] == [
        (c.device.value, c.nets) for c in design.netlist.components
    ]
    assert faults_as_built(design, pcb) == []

    series = next(c for c in built.components if c.purpose == "COM series")
    wrong = edited(pcb, tmp_path, values={series.reference: "1M 1%"})
    assert "on/off ratio" in faults_as_built(design, wrong)[0]
    unknown = edited(pcb, tmp_path, values={series.reference: "10 k"})
    assert "has the value '10 k'" in faults_as_built(design, unknown)[0]
    too_high = design.findings.faults_of(replace(built, volts=6))
    assert "(74HCT595) gets 6 V, and is rated for 4.5 to 5.5 V" in "".join(too_high)


def test_without_the_fpga_the_registers_have_no_rail(ordered, captures):
    pcb = Path(ordered("radio", *arguments(captures))["pcb"])
    assert Board(pcb, rail=5).supplies_of("74HCT595") == pytest.approx([5] * 6, abs=0.01)
    assert set(Board(pcb, rail=5, logic=0).supplies_of("74HCT595")) == {0}


def test_the_folder_has_all_that_an_order_needs(ordered, captures):
    report = ordered("radio", *arguments(captures))
    assert report["part"] == "lc75853" and report["capture"]["setup_writes"] == 3
    for key in "pcb", "schematic", "bom", "gerbers", "bitstream", "placement", "top", "bottom":
        assert Path(report[key]).stat().st_size > 1000
    assert "No board has been made" in Path(report["pcb"]).with_name("README.md").read_text()

    with Path(report["bom"]).open() as bom, Path(report["placement"]).open() as placement:
        rows, placed = list(csv.DictReader(bom)), list(csv.DictReader(placement))
    assert all(row["Maker"] and row["Part number"] for row in rows)
    bought = {name: row["Value"] for row in rows for name in row["References"].split()}
    on_board = {name: part.value for name, part in read_layout(Path(report["pcb"])).items()}
    assert bought == {name: v for name, v in on_board.items() if name[0] in "UQRCJ"}
    assert {row["Ref"]: row["Val"] for row in placed} == bought
    width, height = report["size_mm"]
    assert all(0 < float(row["PosX"]) < width and 0 < float(row["PosY"]) < height for row in placed)


def test_the_assembly_files_have_an_order_code_and_a_place_for_every_part(ordered, captures):
    report = ordered("radio", *arguments(captures))
    parts, bom, placed, kicads = (
        list(csv.DictReader(Path(report[key]).read_text().splitlines()))
        for key in ("bom", "jlcpcb_bom", "jlcpcb_placement", "placement")
    )
    assert list(bom[0]) == ["Comment", "Designator", "Footprint", "JLCPCB Part #"]
    assert list(placed[0]) == ["Designator", "Mid X", "Mid Y", "Layer", "Rotation"]
    for row in parts:
        quantity, _, catalogue = row["Stock"].partition(" in ")
        assert int(quantity) >= 5 * int(row["Quantity"]) and "2026-05-21" in catalogue
    codes = {name: row["JLCPCB part"] for row in parts for name in row["References"].split()}
    assert all(re.fullmatch(r"C\d+", code) for code in codes.values())
    # The two long headers have to be cut from a strip.
    del codes["J4"], codes["J5"]
    assert {n: row["JLCPCB Part #"] for row in bom for n in row["Designator"].split(",")} == codes
    assert {row["Designator"]: (row["Mid X"], row["Mid Y"]) for row in placed} == {
        row["Ref"]: (f"{row['PosX']}mm", f"{row['PosY']}mm")
        for row in kicads
        if row["Ref"] in codes
    }


def test_it_is_a_ladder_that_draws_3_ma_at_most(ordered, captures):
    report = ordered("radio", *arguments(captures))
    assert report["drive"] == "ladder" and report["rail_ma"] <= 3


def test_the_guide_starts_with_the_guess_and_has_every_step(ordered, captures):
    text = readme_of(ordered("radio", *arguments(captures)))
    assert "## This board - The glass's capacitance is a guess" in text
    steps = (
        "Snap the section with the buttons and LEDs off",
        "pins 1, 4 and 7 of J3 each reach the same pin of PMOD2",
        "Power the iCEBreaker with 5 V",
        "draw an estimated 100 mA",
        "Never measure a line against ground",
        "Wire the glass",
        "keep one probe on COM1, and touch the other to every other S and COM line",
    )
    places = [text.index(step) for step in steps]
    assert places == sorted(places)


def test_the_folders_command_rebuilds_its_bitstream(ordered, captures, tmp_path):
    check_rebuild(ordered("radio", *arguments(captures)), tmp_path)


def test_the_placement_file_agrees_with_kicads(ordered, captures, tmp_path):
    report = ordered("radio", *arguments(captures))
    pcb = Path(shutil.copy(report["pcb"], tmp_path))
    options = "--format=csv", "--units=mm", "--use-drill-file-origin", "--exclude-fp-th"
    find_kicad().run("pcb export pos", pcb, "-o", "kicad.csv", *options)

    def places(path):
        rows = (
            row for row in csv.DictReader(path.read_text().splitlines()) if row["Ref"][0] in "UQRC"
        )
        return {
            r["Ref"]: [round(float(r[key]), 4) % 360 for key in ("PosX", "PosY", "Rot")]
            for r in rows
        }

    assert places(Path(report["placement"])) == places(tmp_path / "kicad.csv") != {}


def test_another_reader_finds_the_outline_and_the_holes(ordered, captures):
    check_gerbers(ordered("radio", *arguments(captures)))


def test_a_second_run_gives_the_same_files(ordered, captures, tmp_path):
    first = Path(ordered("radio", *arguments(captures))["pcb"]).parent
    assert lc758xx("adapter", *arguments(captures), "-o", tmp_path).returncode == 0
    sums = [
        set((folder / "adapter.sha256").read_text().splitlines()) for folder in (first, tmp_path)
    ]
    # nextpnr logs how long it took.
    assert {line.split()[1] for line in sums[0] ^ sums[1]} <= {"lc75853.log"}
    assert len(sums[0]) > 30


def test_kicad_reports_faults_even_of_the_kinds_that_it_usually_ignores(
    ordered, captures, tmp_path
):
    report = ordered("radio", *arguments(captures))
    folder = shutil.copytree(Path(report["pcb"]).parent, tmp_path / "copy")
    assert "ignore" not in (folder / "lc75853.kicad_pro").read_text()
    pcb = edited(report["pcb"], folder, swap=[("U1", "3"), ("U1", "5")], values={"C1": "1nF C0G"})
    pcb.write_text(pcb.read_text().replace('(layer "F.CrtYd")', '(layer "F.Fab")'))
    sheet = folder / "sheets" / "host.kicad_sch"
    sheet.write_text(sheet.read_text().replace('(global_label "DO"', '(global_label "D0"'))

    kicad = find_kicad()
    assert "[single_global_label]" in "".join(
        kicad.electrical_faults(pcb.with_suffix(".kicad_sch"))
    )
    faults = "".join(kicad.layout_faults(pcb))
    for kind in "net_conflict", "footprint_symbol_mismatch", "missing_courtyard":
        assert f"[{kind}]" in faults
