"""The circuit for every part on the iCEBreaker, and the table in docs/replace/drive.md."""

import json
import subprocess
import sys

import pytest

from lc758xx.boards import Requirements, design
from lc758xx.parts import PART_NAMES, DotMatrixPart, InputError, get_part
from lc758xx.support.units import format_si
from tests.boards.builds import lc758xx
from tests.support import ROOT


def rails(part):
    return sorted({5, part.ranges.lcd_supply().maximum, *[8] * isinstance(part, DotMatrixPart)})


EVERY_RAIL = [(name, volts) for name in PART_NAMES for volts in rails(get_part(name))]
#: One of each register, and of each reason for a ladder.
IN_CI = {("lc75818", 5), ("lc75818", 8), ("lc75886", 6), ("lc75874", 5)}


def check(report, name, volts):
    worst = report["worst"]
    assert report["passed"] and report["volts"] == volts
    assert worst["share_of_ideal"] >= 0.97
    assert worst["dc"] <= 0.020
    assert worst["contrast_error"] <= 0.02
    if (name, volts) == ("lc75818", 8):
        assert report["rail_ma"] <= 5 and report["asleep_ma"] <= 0.1


def table_row(report):
    def values(network):
        second = network["shunt_ohms"], network["farads"]
        other = format_si(second[0], "Ω") if second[0] else format_si(second[1], "F")
        return f"{format_si(network['ohms'], 'Ω')}, {other}"

    worst, chains = report["worst"], report["chains"]
    cells = (
        report["part"].upper(),
        f"{report['volts']:g}",
        "ladder" if report["drive"] == "ladder" else "PWM",
        f"{chains['count']} of {chains['register']}",
        values(report["segment_filter"]),
        values(report["common_filter"]),
        f"{100 * worst['share_of_ideal']:.1f}",
        f"{worst['dc'] * 1e3:.0f}",
        f"{100 * worst['contrast_error']:.1f}" if worst["contrast_error"] else "-",
        f"{report['rail_ma']:.1f}" if report["rail_ma"] < 10 else f"{report['rail_ma']:.0f}",
    )
    return f"| {' | '.join(cells)} |"


@pytest.mark.parametrize(
    ("name", "volts"),
    [
        pytest.param(*c, marks=pytest.mark.slow if c in IN_CI else pytest.mark.sweep)
        for c in EVERY_RAIL
    ],
)
def test_the_glass_is_served_well_at_the_worst_corner(name, volts):
    chosen = design(name, "icebreaker", Requirements(vlcd=volts))
    report = chosen.findings.as_data()
    print(f"\n{table_row(report)}")
    check(report, name, volts)
    assert chosen.plan.left_out == []
    assert table_row(report) in (ROOT / "docs" / "replace" / "drive.md").read_text("utf-8")


@pytest.mark.sweep
@pytest.mark.parametrize(("name", "volts"), EVERY_RAIL)
def test_it_builds(name, volts, tmp_path):
    options = "--board", "icebreaker", "--vlcd", volts, "-o", tmp_path, "--json"
    done = lc758xx("build", "--part", name, *options)
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout)
    check(report["glass"], name, volts)
    assert report["left_out"] == [] and report["highest_rail_volts"] >= volts


@pytest.mark.slow
@pytest.mark.parametrize(
    ("board", "drive", "register"),
    [("ice40_hx8k_b_evn", "direct", None), ("icebreaker", "chains", "74HC595")],
)
def test_a_rail_of_3_3_volts_is_direct_if_there_are_pins_for_it(board, drive, register):
    chosen = design("lc75853", board, Requirements(vlcd=3.3))
    report = chosen.findings.as_data()
    assert (report["drive"], report["chains"] and report["chains"]["register"]) == (drive, register)
    assert report["passed"] and any("may stay faint" in note for note in chosen.notes)


def test_designing_loads_nothing_of_the_command():
    program = (
        "import sys; from lc758xx.boards import Requirements, design;"
        "made = design('lc75823', 'icebreaker', Requirements(vlcd=5, drive='ladder', bias=2));"
        "print(made.stage.name, made.pins['CE'].position, made.findings.passed,"
        " [name for name in sys.modules if name.startswith(('lc758xx.cli', 'typer'))])"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed == "ladder PMOD1A.1 True []\n"


def test_without_a_rail_there_are_pins_but_no_circuit():
    chosen = design("lc75818", "icebreaker")
    assert (chosen.stage.name, chosen.netlist, chosen.findings) == ("chains", None, None)
    assert chosen.pins["CE"].fpga == "4"


@pytest.mark.parametrize(
    ("requirements", "message"),
    [
        ({"vlcd": 0}, "must be above 0 V"),
        ({"vlcd": float("nan")}, "must be above 0 V"),
        ({"vlcd": 5, "dot_farads": -1e-12}, "0 F or more"),
        ({"drive": "pwm"}, "choose from direct, chains, ladder"),
        ({"vlcd": 5, "roles": "P1,P9"}, "has no output 'P9'"),
        ({"vlcd": 8}, "at most 6 V"),
    ],
)
def test_wrong_requirements_are_refused(requirements, message):
    with pytest.raises(InputError, match=message):
        design("lc75886", "icebreaker", Requirements(**requirements))
