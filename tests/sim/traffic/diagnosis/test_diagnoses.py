import re

import numpy as np
import pytest

from lc758xx.parts import PART_NAMES, get_part
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.signals import CE, CL, DI, Edges
from lc758xx.sim.traffic.demos import demo_steps
from lc758xx.sim.traffic.diagnosis import diagnoser
from lc758xx.sim.traffic.script import Write, format_script
from tests.sim.traffic.captures.recordings import Wires
from tests.sim.traffic.diagnosis.drivers import (
    CLOCKED,
    DD,
    KEYS,
    LC75810,
    SEGMENTS,
    SET_UP,
    WRONG,
    bit_banged,
    recorded,
    reversed_script,
    scripted,
)
from tests.support import ROOT


def codes(warnings):
    return {warning.code for warning in warnings}


@pytest.mark.parametrize(
    ("code", "driver"),
    [(code, driver) for code, drivers in WRONG.items() for driver in drivers],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_driver_gets_just_its_diagnosis_and_a_remedy(code, driver):
    warnings = driver()
    assert codes(warnings) == {code}
    assert all("; " in warning.message for warning in warnings)


def test_every_code_is_in_the_docs_and_has_a_wrong_driver():
    def made_in(folder):
        source = "".join(path.read_text() for path in (ROOT / folder).rglob("*.py"))
        return set(re.findall(r'(?:Problem|mismatch)\(\s*"([a-z-]+)"', source))

    page = (ROOT / "docs" / "reference" / "warnings.md").read_text()
    assert set(re.findall(r"^\| `([a-z-]+)` \|", page, re.MULTILINE)) == made_in("sim")
    # The codes that only `firmware` gives have their drivers among its tests.
    assert set(WRONG) == made_in("sim/traffic/diagnosis")


def test_the_diagnoser_s_groups_name_only_real_codes():
    groups = [value for value in vars(diagnoser).values() if isinstance(value, set)]
    assert groups and set().union(*groups) <= set(WRONG)


@pytest.mark.parametrize("cl_idle", ["low", "high"])
@pytest.mark.parametrize("name", PART_NAMES)
def test_no_demo_gets_a_warning_even_at_the_datasheet_s_limits(name, cl_idle):
    text = format_script(demo_steps(get_part(name), paced=False))
    assert scripted(text.replace("show", "#"), name, cl_idle=cl_idle, half_period=160e-9) == []


@pytest.mark.parametrize("name", PART_NAMES)
def test_every_part_s_demo_is_recognised_when_sent_msb_first(name):
    writes = [step for step in demo_steps(get_part(name)) if isinstance(step, Write)]
    text = "".join(f"{step}\n" for step in writes)
    assert codes(scripted(reversed_script(text), name)) == {"msb-first"}


CORRECT = {
    "a key read on request": ("lc75818", KEYS + "read 43 clocks=33"),
    "other chips on the bus": ("lc75818", f"write 82 42 42\n{SET_UP}{LC75810}write 81 00"),
    "INH low during set-up": ("lc75818", f"pin inh 0\n{SET_UP}pin inh 1"),
    "a reset pulse": ("lc75810", f"pin res 0\nwait 1ms\npin res 1\n{LC75810}"),
    "just enough execution time": ("lc75818", SET_UP + "send 42 00 20\nwait 28us\nwrite 42 00 20"),
    "an external clock needs no margin": (
        "lc75818",
        "clock 300kHz\nwrite 42 88\nsend 42 00 20\nwait 17us\nwrite 42 00 20",
    ),
    "the clock stops in sleep": (
        "lc75818",
        CLOCKED + "send 42 00 00 48\nwait 27us\nclock off\nwait 1s\nwrite 42 00 00 48\n"
        "write 42 3F 90\nclock 100kHz\nwrite 42 03 00 41",
    ),
    "the clock starts late, and the host waits": (
        "lc75818",
        "write 42 88\nwait 1ms\nclock 600kHz\nwait 55us\nwrite 42 00 20",
    ),
    "a request from before the clock stopped": (
        "lc75818",
        KEYS.replace(SET_UP, CLOCKED) + "write 42 00 00 48\nclock off\nread 43",
    ),
    "a clock out of range that is not selected": ("lc75818", "clock 15kHz\n" + SET_UP),
    "a set just in time": ("lc75853", "wait 14ms\n".join(DD)),
    "one DD at a time": ("lc75853", SEGMENTS + f"wait 50ms\n{DD[1]}" * 3),
    "a lone DD, then a whole set": ("lc75853", f"{SEGMENTS}{DD[2]}wait 50ms\n{SEGMENTS}"),
}


@pytest.mark.parametrize(("part", "text"), CORRECT.values(), ids=CORRECT)
def test_correct_traffic_gets_no_warning(part, text):
    assert scripted(text, part) == []


def test_a_capture_that_starts_within_a_transfer_is_not_the_host_s_mistake():
    wires = Wires(idle=CE)
    wires.shift(b"\x42\x00\xa0")
    wires.set(CE, 0)
    wires.write(0x42, b"\x80")
    assert recorded(wires) == []


@pytest.mark.parametrize("name", ["DI set-up", "DI hold", "CL high", "CE set-up", "CE hold"])
@pytest.mark.parametrize(
    ("ns", "period", "warned"), [(159, 0, 1), (160, 0, 0), (100, 100, 0), (50, 50, 1)]
)
def test_timing_checks_allow_for_one_sample_period(name, ns, period, warned):
    moves = {
        "DI set-up": [(DI, 1, 1000), (CL, 1, ns), (CL, 0, 1000), (CE, 0, 1000)],
        "DI hold": [(CL, 1, 1000), (DI, 1, ns), (CL, 0, 1000), (CE, 0, 1000)],
        "CL high": [(CL, 1, 1000), (CL, 0, ns), (CE, 0, 1000)],
        "CE set-up": [(CL, 1, ns), (CL, 0, 1000), (CE, 0, 1000)],
        "CE hold": [(CL, 1, 1000), (CE, 0, ns)],
    }
    wires = Wires()
    wires.shift([0x42])
    wires.set(CE, 1)
    for pin, level, after in moves[name]:
        wires.set(pin, level, after=after)
    found = [w.message for w in recorded(wires, sample_period=period) if w.code == "bus-timing"]
    assert len(found) == warned
    assert all(f": {name} {ns} ns;" in message for message in found)


def test_a_run_of_pulses_shows_what_slow_sampling_hides_in_each():
    (warning,) = recorded(bit_banged(step=90), sample_period=100)
    assert "mean CL pulse 135 ns" in warning.message


def test_repeats_are_merged_with_their_count_and_their_times():
    (warning,) = scripted(SET_UP + "wait 1s\nwrite 42 F0\n" * 3)
    assert (warning.count, round(warning.time, 2), round(warning.last_time, 2)) == (3, 1, 3)


def test_one_code_gives_three_messages_at_most():
    warnings = scripted(SET_UP + "".join(f"write 42 {'00 ' * n}00 20\n" for n in range(1, 6)))
    assert [warning.count for warning in warnings] == [1, 1, 3]


def test_a_root_cause_hides_its_consequences_but_not_bad_timing():
    assert codes(scripted(reversed_script(SET_UP), half_period=100e-9)) == {
        "msb-first",
        "bus-timing",
    }


def test_asking_after_every_edge_changes_nothing():
    wires = bit_banged()
    wires.write(0x42, b"\xf0")
    bench = Bench("lc75818")
    for time, state in zip(*wires.edges, strict=True):
        bench.play(Edges(np.array([time]), np.array([state])), int(time))
        warnings = bench.warnings
    assert warnings == recorded(wires) != []
