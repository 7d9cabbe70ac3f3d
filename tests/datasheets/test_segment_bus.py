"""Segment drivers: transfers and their latches, and the 4-line and 3-line bus."""

import pytest

from lc758xx.sim.bench.playback import play_script
from lc758xx.sim.traffic.script import Pin
from tests.datasheets.segment_sheets import ALL, Driver, every_part, main_parts, siblings

START, STOP = "00110111", "11000111"


@every_part
@pytest.mark.parametrize("cl_idle", ["low", "high"])
def test_writes_work_at_either_clock_level_and_the_shortest_pulses(engine, part, cl_idle):
    chip = Driver(part, engine, cl_idle=cl_idle, half_period=160e-9)
    assert chip.load({1, 3}).lit() == {(1, 1), (1, 3)}


@every_part
def test_one_transfer_changes_only_its_own_display_bits(engine, part):
    chip = Driver(part, engine).load()
    duty, layouts = next(iter(chip.sheet.layouts.items()))
    _, first, last, *_ = layouts[1]
    chip.send(chip.wires(ALL)[1])
    assert {duty * (s - 1) + com for s, com in chip.lit()} == set(range(first, last + 1))


@main_parts
def test_dd_selects_the_duty_and_each_dd_has_its_own_latch(engine, part):
    chip = Driver(part, engine)
    assert len(chip.shot().pixels) == 4
    chip.load({4}, duty=4)
    chip.send(chip.wires(duty=3)[2])
    assert (len(chip.shot().pixels), chip.lit()) == (3, set())
    assert chip.load({4}, duty=3).lit() == {(2, 1)}
    chip.send(chip.wires(duty=4)[3])
    assert chip.lit() == {(1, 4)}


@main_parts
def test_control_bits_and_ports_hold_what_the_last_transfer_that_carried_them_said(engine, part):
    chip = Driver(part, engine).load({5}, duty=4, P0=1, FC1=1)
    chip.send(chip.wires(duty=3)[2])
    assert (chip.ports["P2"], chip.frame_ticks()) == (1, 192)
    chip.send(chip.wires({5}, duty=3, P0=1)[0])
    assert (chip.ports["P2"], chip.frame_ticks()) == (0, 192)
    chip.send(chip.wires(duty=4)[3])
    assert chip.ports["P2"] == 0


@every_part
def test_a_transfer_that_is_one_bit_short_changes_nothing(engine, part):
    chip = Driver(part, engine).load({1})
    chip.send(*(wire[1:] for wire in chip.wires(ALL)))
    assert chip.lit() == {(1, 1)}


@pytest.mark.parametrize(
    ("part", "dd"), [("lc75886", "111"), ("lc75806", "111"), ("lc75853", "11")]
)
def test_an_unknown_dd_changes_nothing(engine, part, dd):
    chip = Driver(part, engine).load({1})
    before = chip.shot().pixels
    chip.send(dd.rjust(len(chip.wires()[0]), "1"))
    assert chip.shot().pixels == before != ()
    assert chip.lit() == {(1, 1)}


@every_part
@pytest.mark.parametrize("extra", [1, 8, 500])
def test_of_a_longer_transfer_the_last_bits_count(engine, part, extra):
    chip = Driver(part, engine)
    chip.send(*("1" * extra + wire for wire in chip.wires({2})))
    assert chip.lit() == {(1, 2)}


@every_part
def test_the_fixed_zeros_are_ignored(engine, part):
    assert Driver(part, engine).load({2}, zero="1").lit() == {(1, 2)}


@every_part
@pytest.mark.parametrize("address", [0x00, 0x41, 0x82, 0xC2])
def test_a_transfer_to_another_address_changes_nothing(engine, part, address):
    chip = Driver(part, engine).load({1})
    chip.send(*chip.wires(ALL), address=address)
    assert chip.lit() == {(1, 1)}


@main_parts
@pytest.mark.parametrize("cl_idle", ["low", "high"])
def test_the_start_command_holds_requests_back_until_the_stop_command(engine, part, cl_idle):
    chip = Driver(part, engine, three_line=True, cl_idle=cl_idle).load()
    chip.send(START, address=0x00)
    chip.hold(14)
    assert chip.do == 1
    assert chip.load({1}).lit() == {(1, 1)}
    assert chip.do == 1
    chip.send(STOP, address=0x00)
    assert chip.do == 0


@main_parts
@pytest.mark.parametrize("cl_idle", ["low", "high"])
def test_a_key_read_on_the_three_line_bus_lets_requests_through_again(engine, part, cl_idle):
    chip = Driver(part, engine, three_line=True, cl_idle=cl_idle).load()
    chip.hold(14)
    assert chip.do == 0
    # The request holds the shared wire low, which is why the commands' address is 00H.
    chip.send(START, address=0x00)
    assert (chip.do, chip.read_keys().keys) == (1, (14,))
    chip.hold(15)
    assert chip.do == 0


@main_parts
def test_without_the_start_command_a_request_spoils_a_three_line_write(engine, part):
    chip = Driver(part, engine, three_line=True).load({1})
    chip.hold(14)
    assert chip.load({2}).lit() == {(1, 1)}


@main_parts
def test_the_three_line_commands_work_in_reset_and_their_last_eight_bits_count(engine, part):
    chip = Driver(part, engine, three_line=True)
    chip.send(STOP + START, address=0x00)
    chip.load().hold(14)
    assert chip.do == 1
    chip.set_pin("RES", 0)
    chip.send(START + STOP, address=0x00)
    chip.set_pin("RES", 1)
    chip.hold(14)
    assert chip.do == 0


@main_parts
@pytest.mark.parametrize("wire", ["00110110", "00000000", "11000110", STOP + "10000000"])
def test_any_byte_but_the_stop_command_acts_as_start(engine, part, wire):
    chip = Driver(part, engine).load()
    chip.send(wire, address=0x00)
    chip.hold(14)
    assert chip.do == 1
    assert [w.code for w in chip.warnings] == ["wrong-length" if wire[8:] else "unknown-command"]
    chip.send(STOP, address=0x00)
    assert chip.do == 0


@main_parts
@pytest.mark.parametrize(("wire", "address"), [(START, 0x01), (START[1:], 0), (STOP, 0)])
def test_nothing_else_acts_as_the_start_command(engine, part, wire, address):
    chip = Driver(part, engine).load()
    chip.send(wire, address=address)
    chip.hold(14)
    assert chip.do == 0


@main_parts
@pytest.mark.parametrize("address_bits", ["", "0"])
def test_a_transfer_under_way_at_power_on_is_no_start_command(engine, part, address_bits):
    chip = Driver(part, engine)
    steps = []
    for enable, wire in enumerate((address_bits, "01" * 8)):
        steps.append(Pin("ce", enable))
        for bit in wire:
            steps += [Pin("cl", 0), Pin("di", int(bit)), Pin("cl", 1)]
    play_script(chip, [*steps, Pin("ce", 0)])
    chip.load().hold(14)
    assert chip.do == 0


@main_parts
def test_a_start_command_in_two_pieces_is_none(engine, part):
    chip = Driver(part, engine).load()
    chip.send(START[:4], address=0)
    chip.send(START[4:], address=0)
    chip.hold(14)
    assert chip.do == 0


@main_parts
def test_addresses_that_overlap_to_43h_do_not_end_the_start_command(engine, part):
    chip = Driver(part, engine).load()
    chip.send(START, address=0)
    chip.send("0" * 8, address=0x80)
    chip.send("0" * 8, address=0x21)
    chip.hold(14)
    assert chip.do == 1


@siblings
def test_the_siblings_have_no_three_line_bus(engine, part):
    chip = Driver(part, engine).load()
    chip.send(START, address=0x00)
    chip.hold(14)
    assert chip.do == 0
