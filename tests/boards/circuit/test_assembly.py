"""The netlists, followed from pin to pin."""

import csv
import re
from dataclasses import replace

import pytest

from lc758xx.boards.circuit import devices
from lc758xx.boards.circuit.assembly import assemble
from lc758xx.boards.circuit.devices import BUFFER, FPGA_PULL_UP_AMPS, LOGIC_LOW_VOLTS, N_MOSFET
from lc758xx.boards.circuit.netlist import GROUND, LOGIC, RAIL
from lc758xx.boards.circuit.passives import resistor
from lc758xx.boards.circuit.roles import choose_roles
from lc758xx.boards.documents.circuit_files import parts_list
from lc758xx.boards.fpga.board_file import get_board
from lc758xx.gateware.drive import REGISTERS, ChainDrive, LadderDrive
from lc758xx.gateware.drive.ladder import M_COM, M_SEG
from lc758xx.parts import PART_NAMES, InputError, get_part
from lc758xx.sim.analog.assessment import failures, measure
from lc758xx.sim.analog.circuit import Network
from lc758xx.sim.analog.modes import DriveMode
from tests.boards.stages import circuit_of, design_of, stage_of

FILTERS = {"segment": Network(39e3, 270e-12), "common": Network(8.2e3, 1.2e-9)}
LADDERS = {
    "segment": Network(280e3, 0, 280e3, M_SEG, 0.001),
    "common": Network(15e3, 0, 45.3e3, M_COM, 0.001),
}
BOARD = get_board("icebreaker")


def fitted(name, kind=LadderDrive, volts=8, board=BOARD, **roles):
    part = get_part(name)
    drive = kind(chains=2, register=REGISTERS[devices.register_for(volts).value.lower()])
    chosen = design_of(part, board, drive, keep_snap_off=True)
    circuit = circuit_of(chosen.stage, volts, **(LADDERS if kind is LadderDrive else FILTERS))
    roles = choose_roles(part, **roles)
    return chosen.plan, assemble(chosen.plan, roles, circuit, chosen.stage.register)


def pins_on(netlist, net):
    return [(own, own.device.pins[pin]) for own, pin in netlist.nets[net]]


def beyond(netlist, net):
    """Where a signal goes through one buffer or one resistor that leads to no supply."""
    for own, name in pins_on(netlist, net):
        if re.fullmatch(r"A\d", name):
            yield own.net(f"Y{name[1]}")
        elif own.device.ohms and name == "1" and own.nets["2"] not in (GROUND, LOGIC):
            yield own.nets["2"]


@pytest.fixture(scope="module", params=PART_NAMES)
def circuits(request):
    most = get_part(request.param).ranges.lcd_supply().maximum
    return [fitted(request.param, ChainDrive, 5), fitted(request.param, LadderDrive, most)]


def test_each_bit_reaches_the_pad_that_the_bitstream_means(circuits):
    for plan, netlist in circuits:
        for chain, positions in enumerate(plan.drive.layout(plan.part), start=1):
            [data] = beyond(netlist, netlist.fpga[f"DATA{chain}"])
            for index, position in enumerate(positions):
                if index % 8 == 0:
                    [register] = (own for own, name in pins_on(netlist, data) if name == "D")
                    data = register.net("SERIAL")
                output, pad = register.net(f"Q{index % 8}"), plan.part.outputs[position].name
                if pad in netlist.fpga:
                    assert output is None
                else:
                    assert list(beyond(netlist, output)) == [netlist.pads[pad]]
                for wire in ("SHIFT", "LATCH", "ENABLE"):
                    [shifted] = beyond(netlist, netlist.fpga[wire])
                    assert register.net(wire) in (shifted, *beyond(netlist, shifted))


def test_no_input_floats_no_outputs_meet_and_every_chip_is_decoupled(circuits):
    for plan, netlist in circuits:
        outside = {*netlist.fpga.values(), *netlist.pads.values(), LOGIC}
        for net in netlist.nets:
            names = [name for _, name in pins_on(netlist, net)]
            assert len(names) > 1 or net in outside
            assert sum(bool(re.fullmatch(r"[QY]\d|SERIAL", name)) for name in names) <= 1
        chips = [own for own in netlist.components if own.device.prefix == "U"]
        for chip in chips:
            unused = {name for pin, name in chip.device.pins.items() if pin not in chip.nets}
            assert all(re.fullmatch(r"[QY]\d|SERIAL|CT", name) for name in unused)
        assert sum(own.purpose == "decoupling" for own in netlist.components) >= len(chips)
        assert netlist.overstressed() == []
        assert set(netlist.fpga) == {signal.name for signal, pin in plan.pins.items() if pin}


def test_the_product_reaches_the_fpga_only_through_parts_rated_for_its_voltage(circuits):
    for _, netlist in circuits:
        assert not set(netlist.fpga.values()) & set(netlist.pads.values())
        for pad, net in netlist.pads.items():
            active = [
                (own.device, n[0]) for own, n in pins_on(netlist, net) if own.device.prefix in "UQ"
            ]
            if re.fullmatch(r"CE|CL|DI|INH|RES|OSC|KI\d", pad):
                assert active == [(BUFFER, "A")]
                assert list(beyond(netlist, net)) == [netlist.fpga[pad]]
            elif pad == "DO":
                assert active == [(N_MOSFET, "D")]


def test_an_unconfigured_fpga_leaves_the_outputs_off_and_the_common_wires_low(circuits):
    for plan, netlist in circuits:
        off = LOGIC if plan.drive.register.enable_active_low else GROUND
        for wire, level in (("ENABLE", off), (M_SEG, GROUND), (M_COM, GROUND)):
            if wire in netlist.fpga:
                [pull] = (own for own, _ in netlist.nets[netlist.fpga[wire]] if own.device.ohms)
                assert pull.nets["2"] == level
                assert pull.device.ohms * FPGA_PULL_UP_AMPS < LOGIC_LOW_VOLTS


def test_nothing_but_the_switch_is_on_the_products_rail(circuits):
    for _, netlist in circuits:
        assert {own.purpose for own, _ in netlist.nets["VLCD"]} in (
            {"rail switch", "soft start"},
            {"current limit"},
        )
        [switch] = (own for own, _ in netlist.nets[RAIL] if own.device.prefix == "Q")
        assert switch.net("D") == RAIL and switch.net("S") in ("VLCD", "RAIL_FEED")


def test_ports_on_an_8_v_chain_come_down_to_the_products_logic_supply():
    _, netlist = fitted("lc75818")
    [(buffer, _)] = netlist.nets[netlist.pads["P1"]]
    assert (buffer.device, buffer.net("VCC")) == (BUFFER, netlist.pads["VDD"])


def test_shared_pins_are_fitted_for_their_roles():
    _, netlist = fitted("lc75886", volts=5, duty=3, names=["p1", "S55"])
    lines = {netlist.roles.names[n]: network for n, network in netlist.lines().items()}
    assert lines["S54"] == lines["S55"] == LADDERS["segment"] and lines["COM3"] == LADDERS["common"]
    assert not {"P1", "S1", "KS2", "S56"} & set(lines)
    assert "S56/KS2" in netlist.fpga and "S55/KS1" not in netlist.fpga
    assert "Q0" in [name for _, name in pins_on(netlist, netlist.pads["S1/P1"])]
    assert netlist.roles.duties == (3,)


@pytest.mark.parametrize(
    ("names", "message"),
    [(["S99"], "its shared pins are S1/P1"), (["S54"], "--duty"), (["S1", "P1"], "one role")],
)
def test_roles_that_cannot_be_are_refused(names, message):
    with pytest.raises(InputError, match=message):
        choose_roles(get_part("lc75886"), names=names)


def test_the_parts_list_has_every_component_and_no_cell_that_a_spreadsheet_would_change(circuits):
    for _, netlist in circuits:
        _, *rows = csv.reader(parts_list(netlist).splitlines())
        listed = [reference for row in rows for reference in row[1].split()]
        assert sorted(listed) == sorted(own.reference for own in netlist.components)
        assert sum(int(row[0]) for row in rows) == len(listed)
        changed = r"[=+\-@].*|[\d.,:/ eE%-]+"
        assert not [cell for row in rows for cell in row[1:] if re.fullmatch(changed, cell)]


def altered(netlist, net, purpose, *, device=None, nets=None):
    [old] = (each for each, _ in netlist.nets[net] if each.purpose == purpose)
    new = replace(old, device=device or old.device, nets={**old.nets, **(nets or {})})
    return replace(netlist, components=[new if c is old else c for c in netlist.components])


def test_the_check_sees_one_wrong_part_on_one_line():
    plan, netlist = fitted("lc75818")

    def fails(built):
        mode = DriveMode(10, 4, 3840, 100)
        stage = stage_of(plan.part, plan.drive)
        return failures(measure(stage.source, built.circuit(stage.circuit(8)), [mode]))

    assert not fails(altered(netlist, "S70", "segment series"))
    assert fails(altered(netlist, "S70", "segment series", device=resistor(220e3, 0.001)))
    assert fails(altered(netlist, "COM7", "COM to M_COM", nets={"2": M_SEG}))
    with pytest.raises(InputError, match="does not belong on the line of S70"):
        fails(altered(netlist, "S70", "segment series", nets={"1": RAIL}))


def test_a_part_over_its_rating_is_named():
    _, netlist = fitted("lc75818")
    [problem] = altered(netlist, "Q_S1", "shift register", device=devices.HCT595).overstressed()
    assert problem.endswith("(74HCT595) gets 8 V, and is rated for 4.5 to 5.5 V")
