from itertools import permutations

import pytest

from lc758xx.parts import InputError
from lc758xx.sim.signals import CE, CL, DI, DO, RESET_N
from lc758xx.sim.traffic.captures.channels import parse_map
from tests.sim.traffic.captures.recordings import (
    Wires,
    assert_known,
    known_traffic,
    load,
    saleae,
    vcd,
)

WIRES = known_traffic()
UNNAMED = {"D0": DO, "D1": DI, "D2": CL, "D3": CE}


def named(*names):
    return saleae(WIRES, dict(zip(names, (CE, CL, DI, DO), strict=True)))


@pytest.mark.parametrize(
    "names", [("ce", "Cl", "DI", "do"), ("LCD CE", "lcd_cl", "DI (pin 4)", "ccb-do")]
)
def test_named_channels_need_no_note(tmp_path, names):
    capture = load(tmp_path, named(*names))
    assert_known(capture)
    assert capture.notes == []


def test_unnamed_channels_are_found_in_any_order_and_announced(tmp_path):
    for order in permutations([CE, CL, DI, DO]):
        capture = load(tmp_path, vcd(WIRES, {f"D{n}": pin for n, pin in enumerate([*order, 0])}))
        assert_known(capture)
        wiring = "ce=D{},cl=D{},di=D{},do=D{}".format(*map(order.index, (CE, CL, DI, DO)))
        assert capture.notes == [
            f"channels inferred from the traffic: {wiring}; --map overrides them"
        ]


def test_channels_may_be_bare_numbers(tmp_path):
    assert_known(load(tmp_path, named("0", "1", "2", "3")))


def test_the_traffic_outranks_spi_names_given_from_the_chip_s_side(tmp_path):
    assert_known(load(tmp_path, named("CS", "SCK", "MISO", "MOSI")))


def test_spi_names_are_used_when_inference_finds_no_bus(tmp_path):
    wires = Wires()
    wires.write(0x11, b"\0")
    capture = load(tmp_path, saleae(wires, {"MOSI": DI, "SCK": CL, "CS": CE}))
    assert "from their names: ce=CS,cl=SCK,di=MOSI" in capture.notes[0]


@pytest.mark.parametrize("name", ["INH", "/INH", "inh_n", "nRES"])
def test_the_reset_pin_is_found_by_name(tmp_path, name):
    capture = load(tmp_path, saleae(WIRES, UNNAMED | {name: 0}))
    assert not any((edges.states & RESET_N).any() for edges in capture.chunks())


@pytest.mark.parametrize(
    "text", ["ce=D3,cl=D2,di=D1,do=D0", "CE = 3, CL = ch2, DI = channel 1", "cl=d2"]
)
def test_a_map_may_be_spelled_freely_and_be_partial(tmp_path, text):
    assert_known(load(tmp_path, saleae(WIRES, UNNAMED), parse_map(text)))


def test_a_map_overrides_names_and_can_leave_do_out(tmp_path):
    channels = parse_map("ce=CL,cl=CE,do=none")
    assert_known(load(tmp_path, named("CL", "CE", "DI", "DO"), channels), with_do=False)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("ce", "cannot read 'ce' in --map"),
        ("cs=D3", "cannot read 'cs=D3' in --map"),
        ("ce=D3,CE=D2", "twice"),
        ("ce=D9", "no channel is named 'D9'; the channels are D0, D1, D2, D3"),
        ("ce=D3,cl=D3", "gives channel D3 to ce and cl"),
        ("di=none", "cannot leave di out"),
    ],
)
def test_a_bad_map_is_refused(tmp_path, text, reason):
    with pytest.raises(InputError, match=reason):
        load(tmp_path, saleae(WIRES, UNNAMED), parse_map(text))


@pytest.mark.parametrize(
    ("pins", "reason"),
    [
        ({"A": CE, "B": CL, "C": DO}, "no channel is named CE or CL or DI.* are A, B, C; .*--map"),
        ({"CE": CE, "CL": CL}, "no channel is named DI"),
        (UNNAMED | {"D4": DI}, "fits both 'ce=D3,cl=D2,di=D1' and 'ce=D3,cl=D2,di=D4'"),
        ({"CE": CE, "ce": 0, "CL": CL, "DI": DI}, "several channels could be CE"),
    ],
)
def test_what_stays_ambiguous_is_refused_with_its_cause(tmp_path, pins, reason):
    with pytest.raises(InputError, match=rf"capture\.dat: .*{reason}"):
        load(tmp_path, saleae(WIRES, pins))
