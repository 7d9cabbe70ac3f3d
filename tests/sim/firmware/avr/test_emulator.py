"""Firmware built by avr-gcc, on simavr. Cycle counts are from the AVR instruction set's manual."""

from itertools import pairwise

import pytest

from lc758xx.sim.firmware.avr.chips import MCUS
from lc758xx.sim.signals import CL
from tests.sim.firmware.avr.rig import PROGRAMS, Emulation, emulate_text
from tests.support import ROOT

pytestmark = pytest.mark.slow

KEYPAD = ROOT / "examples" / "firmware" / "keypad"
BITS = "ce=PB0,cl=PB1,di=PB3"


def clock_edges(run):
    return [time for (_, old), (time, new) in pairwise(run.edges) if (old ^ new) & CL]


def in_main(body):
    headers = "avr/io.h", "avr/interrupt.h", "avr/wdt.h", "avr/eeprom.h", "util/delay.h"
    return "".join(f"#include <{name}>\n" for name in headers) + f"int main(void) {{\n{body}\n}}\n"


@pytest.mark.parametrize("mcu", MCUS)
def test_every_chip_polls_do_and_reads_a_key(mcu, tmp_path):
    options = {"flags": ["-DDO_PORT=PINB", "-DDO=4"], "presses": ["9@8ms+20ms"], "hz": 7_372_800}
    run = Emulation(tmp_path, PROGRAMS / "keys.c", f"{BITS},do=PB4", mcu=mcu, **options)
    assert (run.failure, run.keys, run.lit) == (None, [(9,)], 9)
    assert run.warnings == {}


@pytest.mark.parametrize(
    ("mcu", "pin", "vector", "enable", "after"),
    [
        ("atmega328p", "D2", "INT0", "EIMSK=1", ""),  # A low level.
        ("atmega328p", "D2", "INT0", "EICRA=2;EIMSK=1", "EIFR=1"),
        ("atmega328p", "D2", "INT0", "EICRA=2;_delay_ms(25);EIMSK=1", "EIFR=1"),
        ("atmega328p", "D6", "PCINT2", "PCMSK2=64;PCICR=4", "PCIFR=4"),
        ("atmega2560", "E4", "INT4", "EICRB=2;EIMSK=16", "EIFR=16"),
        ("atmega32u4", "D0", "INT0", "EICRA=2;EIMSK=1", "EIFR=1"),
        ("atmega8", "D3", "INT1", "MCUCR=8;GICR=128", "GIFR=128"),
        ("atmega32", "D2", "INT0", "GICR=64", ""),
        ("attiny85", "B2", "INT0", "MCUCR=2;GIMSK=64", "GIFR=64"),
    ],
)
def test_do_interrupts_once_for_a_key(mcu, pin, vector, enable, after, tmp_path):
    macros = {"DO_PORT": f"PIN{pin[0]}", "DO": pin[1], "VECTOR": f"{vector}_vect"}
    flags = [f"-D{k}={v}" for k, v in (macros | {"ENABLE": enable, "AFTER": after}).items()]
    pins = f"{BITS},do=P{pin}"
    run = Emulation(
        tmp_path, PROGRAMS / "keys.c", pins, mcu=mcu, flags=flags, presses=["9@5ms+20ms"]
    )
    assert (run.keys, run.lit, run.warnings) == ([(9,)], 9, {})


@pytest.mark.parametrize(
    ("mcu", "ss", "sck", "mosi", "miso", "mode"),
    [
        ("atmega328p", 2, 5, 3, 4, 0),
        ("atmega328p", 2, 5, 3, 4, 3),
        ("atmega8", 2, 5, 3, 4, 3),
        ("atmega2560", 0, 1, 2, 3, 0),
        ("atmega32u4", 0, 1, 2, 3, 3),
        ("atmega32", 4, 7, 5, 6, 0),
    ],
)
def test_the_spi_port_writes_and_reads_at_its_own_rate(mcu, ss, sck, mosi, miso, mode, tmp_path):
    # In mode 0 the released DO comes first, so KD3 is bit 3.
    macros = {"SS": ss, "SCK": sck, "MOSI": mosi, "MODE": mode, "KEY_BITS": 4 if mode else 9}
    pins = f"ce=PB{ss},cl=PB{sck},di=PB{mosi},do=PB{miso}"
    flags = [f"-D{name}={value}" for name, value in macros.items()]
    run = Emulation(tmp_path, PROGRAMS / "spi.c", pins, mcu=mcu, flags=flags, presses=["3@3ms"])
    last = run.record.transfers[-1].transfer
    assert (run.keys, last.bits, last.data) == ([(3,)], 56, 0)
    assert {b - a for a, b in pairwise(clock_edges(run)[-16:])} == {2000}  # 16 MHz / 64.


@pytest.mark.parametrize(
    ("pulse", "cycles"),
    [
        ("out 11, r17 \\n nop \\n out 11, r1", 2),
        ("sbi 11, 4 \\n cbi 11, 4", 2),
        ("sbi 11, 4 \\n out 11, r1", 1),
        ("out 11, r17 \\n sts 0x2B, r1", 2),
        ("sbi 9, 4 \\n rjmp .+0 \\n sbi 9, 4", 4),
    ],
)
def test_a_pin_changes_when_its_instruction_ends(pulse, cycles, tmp_path):
    body = f'DDRD = 0x38; asm volatile("ldi r17, 16 \\n {pulse}" ::: "r17");'
    run = emulate_text(tmp_path, in_main(body), hz=10_000_000, ms=1)
    rise, fall = clock_edges(run)
    assert fall - rise == 100 * cycles
    assert {state & 7 for _, state in run.edges} == {0, CL}


@pytest.mark.parametrize(
    ("mcu", "pins"), [("atmega328p", "do=2"), ("atmega2560", "do=PE4"), ("atmega32u4", "do=D2")]
)
def test_the_keypad_sketch_runs_on_each_arduino(mcu, pins, tmp_path):
    run = Emulation(tmp_path, KEYPAD, f"ce=3,cl=4,di=5,{pins}", mcu=mcu, presses=["7@9ms+20ms"])
    assert (run.keys, run.lit, run.warnings) == ([(7,)], 21, {})
    assert run.printed == (b"" if mcu == "atmega32u4" else b"ready\r\nkey 7\r\n")


def test_a_sketch_has_an_unos_types_library_inputs_and_serial_port(tmp_path):
    (tmp_path / "input").write_text("hi")
    sketch = """
    #include <EEPROM.h>
    byte saved EEMEM = 77;
    ISR(TIMER2_OVF_vect) {}
    void setup() {
      Serial.begin(115200);
      pinMode(8, INPUT_PULLUP);
      while (digitalRead(8)) {}
      volatile int big = 800;
      char text[60];
      sprintf(text, "%d %d %.1f %lu %d %d ", sizeof(int), big * 100, 1.5, millis(),
              analogRead(A1) / 10, EEPROM.read((int)&saved));
      Serial.print(text);
    }
    void loop() { if (Serial.available()) Serial.write(Serial.read()); }
    """
    options = {"inputs": ["8=0@20.6ms", "A1=2.5V"], "serial_input": tmp_path / "input"}
    run = emulate_text(tmp_path, sketch, name="a.ino", **options)
    assert run.printed == b"2 14464 ? 20 51 77 hi"


def test_reading_a_button_is_no_sample_of_do_on_the_same_port(tmp_path):
    sketch = KEYPAD.joinpath("keypad.ino").read_text()
    button = "if (PIND & 128) delay(1); if (digitalRead(7)) delay(1);\n  return bits"
    text = sketch.replace("digitalWrite(PIN_CE, LOW);\n  return bits", f"PORTD &= ~8; {button}")
    run = emulate_text(tmp_path, text, name="a.ino", presses=["7@9ms+20ms"])
    assert text != sketch and (run.keys, run.warnings) == ([(7,)], {})


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("PORTB = 2; while (PINB & 2) {}", "reading pin 9/PB1 (high); if it waits for that"),
        ("SPCR = _BV(SPE); for (;;) {}", "listens in the chip's place is not supported"),
        ('for (;;) asm volatile("sleep");', "give a longer --duration"),
        ("", "it ended before it wrote anything"),
    ],
)
def test_a_silent_run_says_why(body, words, tmp_path):
    run = emulate_text(tmp_path, in_main(f"DDRD = 0x38; {body}"), ms=2)
    assert words in run.warnings["nothing-sent"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("*(volatile char *)0x2000 = 1;", "an address outside the RAM"),
        ('asm volatile(".word 0x0001");', "no instruction"),
        ("((void (*)(void))0x3000)();", "jumped outside its program"),
        ('for (;;) asm volatile("push r0");', "stack overflowed"),
        ("((void (*)(void))0)();", "nothing but restart"),
    ],
)
def test_a_crash_gives_its_cause_and_its_line(body, cause, tmp_path):
    run = emulate_text(tmp_path, in_main(body), ms=5)
    assert cause in run.failure and "firmware-failed" in run.warnings
    assert "main.c:" in run.failure or "restart" in cause or "jumped" in cause


def test_a_deep_stack_that_fits_is_no_overflow(tmp_path):
    # The inner frame takes SP from 0x13x to 0x0Ex, so that for two instructions it is 0x03x.
    inner = "__attribute__((noinline)) void inner(void) { volatile char a[80]; a[0] = 0; }\n"
    text = inner + in_main("volatile char b[290]; for (;;) inner(), b[0]++;")
    assert emulate_text(tmp_path, text, mcu="attiny85").failure is None


def test_the_watchdog_timer_restarts_the_firmware_and_releases_its_pins(tmp_path):
    body = "DDRD = 0x38; PORTD = 16; wdt_enable(WDTO_15MS); for (;;) {}"
    run = emulate_text(tmp_path, in_main(body), ms=20)
    assert "restarted by its watchdog timer once, at 0.016" in run.record.notes[0]
    assert len(clock_edges(run)) == 3


def test_an_atmega8_prints_at_its_baud_rate_whichever_register_comes_first(tmp_path):
    body = """UCSRC = 0x86; UBRRL = 8; UCSRB = _BV(TXEN);
    for (char c = 'a'; c < 'f'; c++) { loop_until_bit_is_set(UCSRA, UDRE); UDR = c; }"""
    assert emulate_text(tmp_path, in_main(body), mcu="atmega8", ms=1).printed == b"abcde"
