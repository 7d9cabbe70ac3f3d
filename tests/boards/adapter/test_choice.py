"""What `adapter` chooses: its stage, its values for real glass, and its pins."""

from dataclasses import replace

import numpy as np
import pytest

from lc758xx.boards import Requirements, design
from lc758xx.boards.adapter.cable import cable_notes, with_safe_cable
from lc758xx.boards.circuit.assembly import suits_port_register
from lc758xx.boards.circuit.passives import E12, filter_capacitor, resistor, standard_values
from lc758xx.boards.fpga.board_file import format_board_file, get_board
from lc758xx.parts import PART_NAMES, get_part
from lc758xx.sim.analog.assessment import failures, measure
from lc758xx.sim.analog.circuit import Tracks
from lc758xx.sim.analog.original import original_ratio
from tests.boards.adapter.boards import design_of

HOST = {"CE", "CL", "DI", "DO", "INH", "RES", "OSC"}


def planned(name, drive, board="icebreaker"):
    part = get_part(name)
    board = replace(get_board(board), port_register=suits_port_register(part))
    return with_safe_cable(design(part, board, Requirements(drive=drive)).plan, board)


@pytest.mark.parametrize("drive", ["ladder", "chains"])
@pytest.mark.parametrize("name", PART_NAMES)
def test_a_cable_that_swaps_its_rows_joins_no_two_outputs(name, drive):
    plan = planned(name, drive)
    cabled = {
        int(pin.position.removeprefix("PMOD2.")): signal.name
        for signal, pin in plan.pins.items()
        if pin and pin.position.startswith("PMOD2")
    }
    assert not HOST & set(cabled.values())
    for place in 1, 2, 3, 4:
        pair = [cabled[n] for n in (place, place + 6) if n in cabled]
        assert len({name.startswith("KI") for name in pair}) < 2
    assert cable_notes(plan) == [] and plan.loaded_scan_lines == []
    assert plan.must_snap_off == bool(cabled)


@pytest.mark.parametrize("drive", ["ladder", "chains"])
@pytest.mark.parametrize("name", PART_NAMES)
def test_its_board_file_gives_the_same_plan(name, drive, tmp_path):
    plan = planned(name, drive)
    (tmp_path / "own.toml").write_text(format_board_file(plan.board, "icebreaker"))
    wanted = Requirements(drive=drive, chains=plan.drive.chains)
    again = design(name, tmp_path / "own.toml", wanted).plan
    assert (again.pins, again.chain_outputs) == (plan.pins, plan.chain_outputs)


@pytest.mark.parametrize(
    ("name", "entries"),
    [("lc75818", 'OSC = "none"\nKS6 = "none"\nP4 = "none"'), ("lc75853", 'P1 = "PMOD1A.1"')],
)
def test_its_board_file_keeps_the_ports_of_a_pin_map(name, entries, tmp_path):
    (tmp_path / "map.toml").write_text(f'format = 1\nbase = "icebreaker"\n[pins]\n{entries}')
    plan = planned(name, "ladder", tmp_path / "map.toml")
    (tmp_path / "own.toml").write_text(format_board_file(plan.board, "icebreaker"))
    again = design(name, tmp_path / "own.toml", Requirements(drive="ladder")).plan
    assert (again.pins, again.chain_outputs) == (plan.pins, plan.chain_outputs)


def test_a_pin_map_is_followed_and_its_hazard_is_stated(tmp_path):
    text = 'format = 1\nbase = "icebreaker"\n[pins]\nDI = "PMOD2.2"\nKS1 = "PMOD2.8"\n'
    (tmp_path / "own.toml").write_text(text)
    plan = planned("lc75818", "ladder", tmp_path / "own.toml")
    assert {s.name: p.position for s, p in plan.pins.items() if p}["DI"] == "PMOD2.2"
    assert "joins outputs to outputs" in cable_notes(plan)[0]


def test_it_takes_the_ladder_unless_asked_for_pwm():
    assert design_of("lc75853", vlcd=5).stage.name == "ladder"
    assert design_of("lc75853", vlcd=5, chains=2).stage.name == "ladder"


@pytest.mark.slow
def test_pwm_states_its_hazards():
    chosen = design_of("lc75853", vlcd=5, drive="chains")
    assert chosen.stage.name == "chains" and "Hazard: with PWM" in "".join(chosen.notes)


@pytest.mark.slow
def test_the_lc75818_passes_from_3_to_10_pf_behind_its_tracks():
    chosen = design_of("lc75818", vlcd=8)
    findings = chosen.findings
    assert findings.circuit.tracks == (30e3, 10e3) and "Hazard" not in "".join(chosen.notes)
    lowest, highest = findings.passing_range
    assert lowest <= 3e-12 and highest >= 10e-12
    modes = list({reading.mode for reading in findings.readings})

    def fails(farads):
        return failures(measure(chosen.stage.source, findings.circuit.with_dots(farads), modes))

    assert not any(map(fails, (lowest, 3e-12, 6e-12, 10e-12, highest)))
    assert fails(20e-12)


def test_a_measured_capacitance_gets_a_narrower_range():
    circuit = design_of("lc75853", vlcd=5, dot_farads=200e-12).findings.circuit
    assert circuit.dot_range == pytest.approx((160e-12, 250e-12), abs=1e-15)


def test_the_originals_ratio_is_that_of_the_datasheets_levels_behind_the_tracks():
    """With tracks on the segments alone, each column is one RC filter, stepped through here."""
    ohms, farads, steps = 200e3, 100e-12, 500
    rms = {True: [], False: []}
    for column in (0, 0, 0), (1, 1, 1), (0, 1, 0), (1, 0, 1):
        first = np.array([[*(1 if n == slot else 1 / 3 for n in range(3))] for slot in range(3)])
        first = np.c_[first, [0 if lit else 2 / 3 for lit in column]]
        levels = np.repeat(np.stack([first, 1 - first], axis=1).reshape(6, 4), steps, axis=0)
        dots = farads * np.where(column, 1, 0.5)
        coupled = levels[:, :3] @ dots / dots.sum()
        keep, charge, segment = np.exp(-0.5e-3 / steps / (ohms * dots.sum())), 0, []
        for aim in np.tile(levels[:, 3] - coupled, 2):
            segment.append(aim + (charge - aim) * keep**0.5)
            charge = aim + (charge - aim) * keep
        across = levels[:, :3] - (segment[len(levels) :] + coupled)[:, None]
        for lit, volts in zip(column, np.sqrt((across**2).mean(axis=0)), strict=True):
            rms[bool(lit)].append(volts)
    expected = min(rms[True]) / max(rms[False])
    assert expected < 0.95 * (11 / 3) ** 0.5
    assert original_ratio(3, 3, 40, 1e-3, farads, Tracks(ohms, 0)) == pytest.approx(expected, 1e-3)


def test_a_meter_between_two_lines_finds_a_leak_and_adds_none():
    """The lines' mean voltages, with a meter of 10 MOhm as the guide places it, or to ground."""
    circuit = design_of("lc75853", vlcd=5).findings.circuit
    segment, common = (1 / n.ohms + 1 / n.shunt_ohms for n in (circuit.segment, circuit.common))
    meter = leak = 1e-7

    def reading(to_ground):
        matrix = [[segment + to_ground + meter, -meter], [-meter, common + meter]]
        return abs(np.subtract(*np.linalg.solve(matrix, [2.5 * segment, 2.5 * common])))

    assert reading(0) < 1e-9 and reading(leak) > 0.020


def test_every_value_that_a_filter_can_have_is_in_stock():
    resistors = map(resistor, standard_values(E12, 1e3, 1e6))
    capacitors = map(filter_capacitor, standard_values(E12, 100e-12, 10e-9))
    assert all(device.stock for device in (*resistors, *capacitors))


@pytest.mark.slow
def test_build_states_the_hazards_that_its_pins_leave():
    chosen = design("lc75818", "icebreaker", Requirements(vlcd=5, drive="ladder"))
    assert "LEDs load KS1, KS2, KS3" in "".join(chosen.wiring_notes)
    notes = "".join(chosen.notes)
    assert "P1, P2, P3, P4 stay low while VLCD is off" in notes and "supply of its own" in notes
