"""The whole circuit while VDD, VLCD and the FPGA's supply come and go in every order."""

from dataclasses import replace
from functools import cache
from itertools import permutations, product

import pytest

from lc758xx.boards.circuit.assembly import standing_amps, trip_volts
from lc758xx.boards.circuit.devices import HEF4094B, register_for
from lc758xx.boards.circuit.netlist import LOGIC, RAIL
from lc758xx.gateware.drive import ChainDrive
from tests.boards.circuit.power_model import EAGER, RELUCTANT, Deck
from tests.boards.circuit.test_assembly import BOARD, fitted

#: The shortest frame of any build.
FRAME = 0.010
#: The highest that the datasheets allow a port's low level to be.
LOW = 0.9
FAST, SLOW = 10e-6, 0.1
#: Longer than both supervisors' delays together.
SETTLED = 0.95

#: The part, its rail, its VDD if that is separate, and the pins that are ports.
BOARDS = {
    "lc75818 at 10 V": ("lc75818", 10, 3.6, []),
    "lc75818 at 5 V": ("lc75818", 5, 2.7, []),
    "lc75816 at 8 V": ("lc75816", 8, None, ["P1", "P2"]),
    "lc75853 at 5 V": ("lc75853", 5, None, ["P1", "P2"]),
    "lc75847 at 3.3 V": ("lc75847", 3.3, None, ["P1"]),
}
#: Each value of one of these meets each value of the other two.
CONDITIONS = {
    "fast, eager, display off": (FAST, EAGER, False),
    "fast, reluctant, display on": (FAST, RELUCTANT, True),
    "slow, eager, display on": (SLOW, EAGER, True),
    "slow, reluctant, display off": (SLOW, RELUCTANT, False),
}
IN_CI = "lc75818 at 10 V", "lc75853 at 5 V"


@cache
def board(name):
    """Its netlist as an adapter has it, and the volts of each supply that it uses."""
    part, rail, vdd, ports = BOARDS[name]
    carrier = replace(BOARD, port_register=vdd is not None)
    _, netlist = fitted(part, volts=rail, board=carrier, names=ports)
    return netlist, {"VLCD": rail, "FPGA": 3.3} | ({"VDD": vdd} if vdd else {})


def in_order(volts, order, edge):
    """The supplies rise one after the other, and then fall in the same order."""
    supplies, time = {name: [(0, 0)] for name in order}, 0.01
    for before, after in (0, 1), (1, 0):
        for name in order:
            supplies[name] += (time, before * volts[name]), (time + edge, after * volts[name])
            # With the rail last, the supervisor of the 3.3 V has already let go.
            time += edge + (0.45 if name == "FPGA" and after else 0.05)
        time += SETTLED * after
    return {name: [*points, (time, 0)] for name, points in supplies.items()}


def with_dips(volts, name, edge):
    """One supply drops to a few levels, for 1 ms and for 50 ms, and returns each time."""
    supplies, time = {each: [(0, 0), (1e-3, level)] for each, level in volts.items()}, SETTLED
    for share, length in (0.7, 1e-3), (0.55, 0.05), (0.3, 0.05), (0, 1e-3):
        full, low = volts[name], share * volts[name]
        supplies[name] += (time, full), (time + edge, low), (time + edge + length, low)
        supplies[name].append((time + 2 * edge + length, full))
        time += 2 * edge + length + 0.45
    return {each: [*points, (time + 0.45, volts[each])] for each, points in supplies.items()}


def faults(outcome):
    found = {
        "DC": outcome.dc_seconds > FRAME and f"{outcome.dc_seconds * 1e3:.0f} ms",
        "port": outcome.port_volts > LOW and f"{outcome.port_volts:.1f} V",
        "inrush": outcome.inrush > 0.1 and f"{outcome.inrush * 1e3:.0f} mA",
        "rating": outcome.overstressed,
    }
    return {kind: what for kind, what in found.items() if what}


def cases(courses):
    """Each board and course, with each of `CONDITIONS`. CI runs the first on two boards."""
    found = []
    for name in BOARDS:
        supplies = ["VLCD", "FPGA", *(["VDD"] if BOARDS[name][2] else [])]
        for course, (label, conditions) in product(courses(supplies), CONDITIONS.items()):
            quick = name in IN_CI and conditions == (FAST, EAGER, False)
            mark = pytest.mark.slow if quick else pytest.mark.sweep
            title = f"{name}, {'-'.join(course)}, {label}"
            found.append(pytest.param(name, course, *conditions, id=title, marks=mark))
    return pytest.mark.parametrize(("name", "course", "edge", "corner", "showing"), found)


def check(outcome):
    dc, inrush = outcome.dc_seconds * 1e3, outcome.inrush * 1e3
    print(f"\nDC for {dc:.1f} ms, ports at {outcome.port_volts:.2f} V, {inrush:.0f} mA")
    assert faults(outcome) == {}


@cases(permutations)
def test_every_order(tmp_path, name, course, edge, corner, showing):
    netlist, volts = board(name)
    outcome = Deck(netlist, corner, showing=showing).run(tmp_path, in_order(volts, course, edge))
    check(outcome)
    assert outcome.waves[RAIL].max() > 0.98 * volts["VLCD"]
    # A board that never drove its glass would pass too.
    assert not showing or outcome.across.min() < -0.9 * volts["VLCD"]


@cases(zip)
def test_a_brown_out(tmp_path, name, course, edge, corner, showing):
    netlist, volts = board(name)
    outcome = Deck(netlist, corner, showing=showing).run(tmp_path, with_dips(volts, *course, edge))
    check(outcome)
    assert (
        not showing
        or outcome.across[outcome.times > outcome.times[-1] - 0.02].min() < -0.9 * volts["VLCD"]
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lc75818 at 10 V", "lc75818 at 5 V"])
def test_the_ports_work_with_vlcd_off(tmp_path, name):
    netlist, volts = board(name)
    supplies = {each: [(0, 0), (1e-3, volts[each]), (0.5, volts[each])] for each in volts}
    supplies["VLCD"] = [(0, 0), (0.5, 0)]
    outcome = Deck(netlist, RELUCTANT, showing=False, ports_high=True).run(tmp_path, supplies)
    levels = [outcome.at(f"P{n}", 0.5) for n in range(1, 5)]
    assert levels == pytest.approx([volts["VDD"]] * 4, abs=0.01)


@pytest.mark.slow
def test_the_standing_current_is_the_one_that_is_reported(tmp_path):
    netlist, volts = board("lc75818 at 10 V")
    supplies = {each: [(0, 0), (1e-3, volts[each]), (0.45, volts[each])] for each in volts}
    outcome = Deck(netlist, EAGER, showing=False).run(tmp_path, supplies)
    reported = standing_amps(HEF4094B, 10, ladder=True)
    assert -outcome.at("VLCD amps", 0.42) == pytest.approx(reported, rel=0.03)


def without(netlist, purpose):
    kept = tuple(own for own in netlist.components if own.purpose != purpose)
    assert kept != netlist.components
    return replace(netlist, components=kept)


def rewired(netlist, purpose, pin, net):
    """With that pin of the chip or the transistor for `purpose` on another net."""
    [old] = (
        own for own in netlist.components if own.purpose == purpose and own.device.prefix in "UQ"
    )
    new = replace(old, nets={**old.nets, old.device.pin(pin): net})
    return replace(
        netlist, components=tuple(new if own is old else own for own in netlist.components)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "spoil", "kind"),
    [
        ("lc75818 at 10 V", lambda n: rewired(n, "current limit", "G", "VLCD"), "inrush"),
        ("lc75818 at 10 V", lambda n: rewired(n, "holds the outputs off", "OE1", LOGIC), "DC"),
        ("lc75818 at 10 V", lambda n: without(n, "rail drain"), "DC"),
        ("lc75853 at 5 V", lambda n: rewired(n, "holds the outputs off", "OE1", LOGIC), "port"),
        ("lc75818 at 10 V", lambda n: rewired(n, "port register", "VCC", RAIL), "rating"),
    ],
)
def test_each_safeguard_is_needed(tmp_path, name, spoil, kind):
    netlist, volts = board(name)
    order = [each for each in ("FPGA", "VDD", "VLCD") if each in volts]
    outcome = Deck(spoil(netlist), EAGER, showing=False).run(tmp_path, in_order(volts, order, FAST))
    assert kind in faults(outcome)


@pytest.mark.slow
@pytest.mark.parametrize("order", [("FPGA", "VLCD"), ("VLCD", "FPGA")], ids="-".join)
@pytest.mark.parametrize("corner", [EAGER, RELUCTANT], ids=["eager", "reluctant"])
def test_pwm_has_only_the_hazards_that_it_states(tmp_path, order, corner):
    _, netlist = fitted("lc75853", ChainDrive, 5, names=["P1"])
    supplies = in_order({"VLCD": 5, "FPGA": 3.3}, order, FAST)
    outcome = Deck(netlist, corner, showing=False).run(tmp_path, supplies)
    assert faults(outcome) | {"DC": None} == {"DC": None} and outcome.waves[RAIL].max() > 4.9


@pytest.mark.parametrize("rail", [2.7, 3.3, 4.5, 5, 5.5, 6.1, 8, 10])
def test_a_good_rail_releases_the_supervisor_and_a_low_one_trips_it(rail):
    """By SBVS050N: 2% on the threshold and 3% of hysteresis. The resistors add 2%."""
    trip = trip_volts(register_for(rail), rail)
    assert 1.02 * 1.03 * 1.02 * trip < 0.95 * rail - 12e-3 * 27
    # The gate drivers of a rail above 5.5 V need 4.5 V.
    assert rail < 6 or 0.98 * 0.98 * trip >= 4.5
