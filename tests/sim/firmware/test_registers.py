"""An ATmega328P's peripherals, from C. The expected times follow from its 16 MHz clock."""

from pathlib import Path

import pytest

from lc758xx.sim.firmware.settings import KeyPress, Wiring
from tests.sim.firmware.rig import MS, S1_LIT, build, codes, play

SOURCE = Path(__file__).with_name("programs") / "peripherals.c"
SPI = Wiring(ce=10, cl=13, di=11, do=12)


@pytest.fixture(scope="module")
def attempt(tmp_path_factory):
    folder = tmp_path_factory.mktemp("peripherals")
    program = build(folder, {"main.c": SOURCE.read_bytes()})

    def attempt(typed, **settings):
        (folder / "input").write_text(typed)
        return play(program, wiring=SPI, serial_input=folder / "input", **settings)

    return attempt


def numbers(ending):
    return [int(word) for word in ending.output.split()]


def test_spi_registers_pointers_and_bit_fields_light_the_glass_and_read_a_key(attempt):
    result, ending = attempt("k", presses=(KeyPress(10, 5 * MS, 25 * MS),))
    assert (result.shots[-1].pixels, codes(result)) == (S1_LIT, [])
    assert ending.output == b"00020000"
    assert list(result.firmware_reads.values()) == [(1 << 9, 32, 0)]


def test_a_byte_takes_its_time_so_ce_can_come_too_soon(attempt):
    result, _ = attempt("e")
    assert result.shots[-1].pixels != S1_LIT and codes(result)


def test_a_timer_that_clears_on_a_match_interrupts_only_once_that_is_enabled(attempt):
    # 250 counts of 4 us. The match that waited for sei() is not among the twenty.
    assert numbers(attempt("c")[1]) == [0, 125, pytest.approx(22_005, abs=6)]


def test_a_timer_that_counts_up_and_down_ends_a_sleep(attempt):
    assert numbers(attempt("o")[1]) == [pytest.approx(10 * 510 * 4 + 5, abs=6)]


def test_a_flag_can_be_polled_and_cleared(attempt):
    assert numbers(attempt("p")[1]) == [pytest.approx(100 * 16, abs=2), 0]


def test_the_uart_receives_at_its_baud_rate(attempt):
    assert attempt("uHAL9000")[1].output == b"IBM"  # 1.04 ms each.


@pytest.mark.parametrize(
    ("letter", "printed", "note"),
    [
        ("w", b"7 0 0;7 0 1;7 0 1;", "by its watchdog timer 2 times, first at 0.032"),
        ("j", b"7 0 0;7 1 0;7 1 0;", "by a jump to address 0 2 times, first at 0.030"),
    ],
)
def test_a_restart_keeps_the_eeprom_and_a_jump_to_zero_also_keeps_registers(
    attempt, letter, printed, note
):
    result, ending = attempt(letter, duration=80 * MS)
    assert (ending.output, ending.failure) == (printed, None)
    assert note in result.notes[0]


def test_restarting_without_end_is_a_failure(attempt):
    assert "does nothing but restart" in attempt("l")[1].failure
