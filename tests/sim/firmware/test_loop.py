"""Time, keys and DO between C firmware and the chip."""

import pytest

from lc758xx.sim.firmware.settings import KeyPress, Wiring
from tests.sim.firmware.rig import DRIVER, MS, S1_LIT, build, codes, play

# The LC75853 asks for a read 615 ticks of 38 kHz after a key goes down, give or take a tick.
REQUEST_US = 615e6 / 38_000


def c_program(folder, body, before=""):
    return build(folder, {"main.c": f"{DRIVER}{before}\nint main(void) {{ {body} }}"})


@pytest.fixture(scope="module")
def poller(tmp_path_factory):
    body = """start();
        for (;;) if (!lc758xx_read_pin(5)) {
          unsigned time = lc758xx_time_ns() / 1000;
          printf("%u %u\\n", time, read_keys(5, 1500));
          lc758xx_delay_us(2);
        } else lc758xx_delay_us(10);"""
    return c_program(tmp_path_factory.mktemp("poller"), body)


def test_firmware_lights_the_glass_and_reads_a_key(poller, every_engine):
    presses = (KeyPress(7, 1 * MS, 20 * MS), KeyPress(30, 1 * MS, 20 * MS))
    result, ending = play(poller, engine=every_engine, presses=presses, duration=21 * MS)
    time, keys = map(int, ending.output.split())
    assert time == pytest.approx(1000 + REQUEST_US, abs=27 + 110)
    assert keys == 1 << 6 | 1 << 29
    assert [read.keys for read in result.reads] == [(7, 30)]
    assert result.shots[-1].pixels == S1_LIT
    assert (codes(result), ending.failure) == ([], None)


def test_overlapping_presses_of_one_key_hold_it_throughout(poller):
    presses = (KeyPress(3, 1 * MS, 10 * MS), KeyPress(3, 5 * MS, 20 * MS))
    assert [read.keys for read in play(poller, presses=presses)[0].reads] == [(3,)]


def test_a_press_shorter_than_two_scans_is_not_reported(poller):
    assert play(poller, presses=(KeyPress(3, 1 * MS, 5 * MS),))[0].reads == []


def test_a_run_is_repeatable(poller):
    settings = {"presses": (KeyPress(3, 20 * MS, 900 * MS),), "duration": 1000 * MS}
    (first, printed), (second, again) = play(poller, **settings), play(poller, **settings)
    assert len(first.reads) > 40
    assert (first.to_json(), printed) == (second.to_json(), again)


def test_wrong_pins_are_named(poller):
    result, _ = play(poller, wiring=Wiring(ce=9, cl=3, di=4, do=5))
    assert codes(result) == ["pin-not-driven"]
    assert "pin 9 (CE); the pins that it drives are: 2, 3, 4" in result.warnings[0].message


def test_a_write_that_leaves_ce_high_gives_a_warning(tmp_path):
    body = "start(); put(0x42); lc758xx_set_pin(2, 1); put(0); for (;;) lc758xx_delay_ms(1);"
    result, _ = play(c_program(tmp_path, body))
    assert "its last 8 bits" in result.warnings[codes(result).index("ce-left-high")].message


def test_a_faster_microcontroller_breaks_the_bus_timing(poller):
    assert codes(play(poller, pin_time=160)[0]) == []
    assert codes(play(poller, pin_time=100)[0]) == ["bus-timing"]


@pytest.mark.parametrize(
    ("reading", "delay"),
    [("read_keys(5, 1000);", "1.25 us"), ("read_keys(5, 1250); lc758xx_read_pin(5);", "250 ns")],
)
def test_reading_do_too_soon_is_a_warning(tmp_path, reading, delay):
    program = c_program(tmp_path, "start(); while (lc758xx_read_pin(5));" + reading)
    result, _ = play(program, presses=(KeyPress(1, 0, 20 * MS),))
    assert codes(result) == ["early-do-read"]
    assert f"{delay} after CL or CE falls" in result.warnings[0].message


def test_an_interrupt_ends_a_spin_on_a_flag(tmp_path):
    body = """start(); lc758xx_on_fall(5, on_request); while (!flag);
        printf("%u ", (unsigned)(lc758xx_time_ns() / 1000)); printf("%u", read_keys(5, 1500));
        lc758xx_delay_us(5); flag = 0; while (!flag);"""
    program = c_program(tmp_path, body, "volatile int flag; void on_request(void) { flag = 1; }")
    result, ending = play(program, presses=(KeyPress(2, 10 * MS, 28 * MS),))
    time, keys = map(int, ending.output.split())
    assert (time, keys) == (pytest.approx(10_000 + REQUEST_US, abs=27 + 110), 2)
    assert ending.failure is None
    assert "waiting for an interrupt" in result.notes[0]


def test_di_and_do_can_share_a_pin(tmp_path):
    body = """start(); lc758xx_set_pin(4, 1); while (lc758xx_read_pin(4));
        printf("%u", (unsigned)(lc758xx_time_ns() / 1000));"""
    wiring = Wiring(ce=2, cl=3, di=4, do=4)
    _, ending = play(c_program(tmp_path, body), wiring=wiring, presses=(KeyPress(2, MS, 40 * MS),))
    assert int(ending.output) == pytest.approx(1000 + REQUEST_US, abs=27 + 110)


def test_shots_are_taken_from_the_firmware_and_from_the_options(tmp_path):
    body = "lc758xx_show(); lc758xx_delay_ms(100); start(); lc758xx_show();"
    result, _ = play(c_program(tmp_path, body), shows=(90 * MS, 190 * MS), duration=200 * MS)
    assert [shot.pixels == S1_LIT for shot in result.shots] == [False, False, True, True, True]
    assert [shot.time for shot in result.shots][1::2] == [0.09, 0.19]


def test_the_end_of_the_run_cuts_no_set_of_transfers_short(tmp_path):
    program = c_program(tmp_path, "for (;;) { start(); lc758xx_delay_ms(2); }")
    result, _ = play(program, duration=30_000)
    assert [entry.transfer.bits for entry in result.transfers] == [56] * 3


def test_the_external_clock_is_supplied_or_chosen(tmp_path):
    program = c_program(tmp_path, 'send("\\x88", 1); lc758xx_delay_ms(1); send("\\0\\0\\x40", 3);')
    assert "OSC gets 300 kHz" in play(program, "lc75818")[0].notes[0]
    assert play(program, "lc75818", external_hz=200e3)[0].notes == []
    assert play(program, "lc75818", external_hz=0)[0].notes == []
