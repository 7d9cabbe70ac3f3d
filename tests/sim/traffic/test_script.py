import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lc758xx.parts import InputError, get_part
from lc758xx.sim.bench.bench import Bench
from lc758xx.sim.bench.run import Run
from lc758xx.sim.traffic.script import (
    Clock,
    Pin,
    Press,
    Read,
    Release,
    Show,
    Wait,
    Write,
    format_script,
    load_script,
    parse_script,
)
from tests.sim.traffic.resaving import RESAVED

PART = get_part("lc75818")
SCRIPT = """write 42 FF FF 41   # Display on
press 7
wait 1.5ms
read 43
release 7
pin inh 0
show
"""
STEPS = [
    Write(0x42, 0x41FFFF, 24),
    Press((7,)),
    Wait(1_500_000),
    Read(0x43),
    Release((7,)),
    Pin("inh", 0),
    Show(),
]


def test_each_step_knows_its_line_and_comment():
    steps = parse_script(f"\n# Heading\n{SCRIPT}", PART)
    assert steps == STEPS
    assert (steps[0].line, steps[0].comment, steps[-1].line) == (3, "Display on", 9)


@pytest.mark.parametrize(
    ("line", "step"),
    [
        ("WRITE 0x42, 0x3f, 90H", Write(0x42, 0x903F, 16)),
        ("write 42", Write(0x42, 0, 0)),
        ("write 42 FF FF bits = 9", Write(0x42, 0x1FF, 9)),
        ("send 42 80", Write(0x42, 0x80, 8, wait=False)),
        ("read 43 clocks=33", Read(0x43, 33)),
        ("press KD1,30", Press((1, 30))),
        ("wait 20 us", Wait(20_000)),
        ("wait 20\N{MICRO SIGN}s", Wait(20_000)),
        ("wait\N{NO-BREAK SPACE}0,5s", Wait(500_000_000)),
        ("wait 1e-3s", Wait(1_000_000)),
        ("pin CE 1", Pin("ce", 1)),
        ("clock 300kHz", Clock(300_000)),
        ("clock off", Clock(0)),
    ],
)
def test_spellings(line, step):
    assert parse_script(line, PART) == [step]


@pytest.mark.parametrize("save", RESAVED.values(), ids=RESAVED)
def test_a_script_saved_another_way_gives_the_same_steps(tmp_path, save):
    (path := tmp_path / "a.ccb").write_bytes(save(SCRIPT))
    assert load_script(path, PART, tell=lambda note: None) == STEPS


@pytest.mark.parametrize("row", ["write\t42\t80\t", "write;42;80;;", '"write","42","80",,'])
def test_a_spreadsheet_may_put_each_word_in_a_cell(row):
    assert parse_script(f"{row}\n;;;\n,,,\n", PART) == [Write(0x42, 0x80, 8)]


def test_a_title_is_announced_and_keeps_the_line_numbers(tmp_path):
    (path := tmp_path / "a.ccb").write_text("Front panel test\n\nshow\n")
    notes = []
    assert [step.line for step in load_script(path, PART, notes.append)] == [3]
    assert notes == ["line 1 is taken for a title: 'Front panel test'"]


@pytest.mark.parametrize(
    "text", ["pn inh 0\nshow", "output 42 80\nshow", "42 FF 41\nshow", "go\nshow", "not a script"]
)
def test_a_mistyped_first_line_is_not_a_title(tmp_path, text):
    (path := tmp_path / "a.ccb").write_text(text)
    with pytest.raises(InputError, match=r"a\.ccb:1: unknown command"):
        load_script(path, PART, tell=pytest.fail)


@pytest.mark.parametrize(
    ("part", "line", "reason"),
    [
        ("lc75818", "wirte 42 80", "unknown command 'wirte'"),
        ("lc75818", "write", "expected an address, such as 42"),
        ("lc75818", "write 42 1FF", "'1FF' is not a byte"),
        ("lc75818", "write 42 FF bits=9", "takes 2 data bytes, not 1"),
        ("lc75818", "write 42" + " 00" * 1025, "at most 1024 bytes"),
        ("lc75818", "read 43 00", "expected one address"),
        ("lc75818", "read 43 clocks=-1", "clocks must be a number"),
        ("lc75818", "press 31", "a key from 1 to 30"),
        ("lc75818", "release", "a key from 1 to 30"),
        ("lc75818", "wait 20", "a number and a unit"),
        ("lc75818", "wait -1ms", "a number and a unit"),
        ("lc75818", "wait 1,000ms", "ambiguous"),
        ("lc75818", "wait 21601s", "limit of 6 hours"),
        ("lc75818", "pin res 0", "no input 'res'; it has inh"),
        ("lc75818", "pin inh low", "a pin and 0 or 1"),
        ("lc75818", "clock 1Hz", "outside 1 kHz to 2 MHz"),
        ("lc75818", "show me", "takes nothing"),
        ("lc75816", "clock 300kHz", "takes no external clock"),
        ("lc75810", "press 1", "has no keys"),
        ("lc75810", "read 43", "has no keys"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_line_is_refused_with_its_place(part, line, reason):
    with pytest.raises(InputError, match=rf"^my\.ccb:2: .*{reason}"):
        parse_script(f"show\n{line}\n", get_part(part), file="my.ccb")


def test_shows_are_limited():
    with pytest.raises(InputError, match=":10001: more than the limit of 10,000 shows"):
        parse_script("show\n" * 10_001, PART)


keys = st.lists(st.integers(1, 30), min_size=1, max_size=3).map(tuple)
steps = st.one_of(
    st.integers(0, 70).flatmap(
        lambda bits: st.builds(
            Write,
            st.sampled_from([0x42, 0x42, 0x43, 0x82]),
            st.integers(0, 2**bits - 1),
            st.just(bits),
            st.booleans(),
        )
    ),
    st.builds(Read, st.sampled_from([0x43, 0x42]), st.integers(0, 40)),
    st.builds(Press, keys),
    st.builds(Release, keys),
    st.builds(Wait, st.integers(0, 10**7)),
    st.builds(Pin, st.sampled_from(["inh", "ce", "cl", "di"]), st.integers(0, 1)),
    st.builds(Clock, st.sampled_from([0, 38_000.5, 2e6])),
    st.builds(Show, comment=st.text()),
)


@pytest.mark.slow
@settings(max_examples=80, deadline=None, derandomize=True)
@given(st.lists(steps, max_size=12))
def test_any_steps_can_be_written_read_back_and_played(steps):
    assert parse_script(format_script(steps), PART) == steps
    run = Run(Bench(PART), "model")
    run.play(steps)
    assert len(run.finish().shots) == 1 + steps.count(Show())


words = st.sampled_from([*SCRIPT.split(), "send", "clock", "bits=3", "9e99s", "\n"]) | st.text(
    max_size=3
)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.lists(words, max_size=6).map(" ".join))
def test_any_text_gives_steps_or_an_error_with_its_line(text):
    try:
        steps = parse_script(text, PART)
    except InputError as error:
        assert error.line and str(error).isprintable()
    else:
        assert parse_script(format_script(steps), PART) == steps


@pytest.mark.parametrize(
    ("line", "noted"),
    [
        ("write 42 00 20 ; AC", True),
        ("write 42 00 20; AC", True),
        ("write;42;00;20 ; AC", True),
        ("; write 42 00 20 AC", True),
        ("write;42;00;20;AC;;", False),
        (';"write";"42";"00";"20";"AC"', False),
        ("write 42 00 20 AC;;; # One; two", False),
    ],
)
def test_a_semicolon_that_looks_like_a_comment_gets_a_note(tmp_path, line, noted):
    (path := tmp_path / "a.ccb").write_text(f"write 42 80\n{line}\n")
    notes = []
    assert str(load_script(path, get_part("lc75818"), notes.append)[1]) == "write 42 00 20 AC"
    assert notes == ["line 2: the words after ';' count too; only # starts a comment"] * noted


@pytest.mark.parametrize("line", ["write 42 80 ; duty", "; set up", "write 42 80 // duty"])
def test_an_error_in_another_language_s_comment_says_how_to_write_one(line):
    with pytest.raises(InputError, match="only # starts a comment"):
        parse_script(line, get_part("lc75818"))
