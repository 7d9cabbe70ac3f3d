"""The `firmware` command on AVR binaries, and what it says of AVR code on the PC."""

import json
import subprocess

import pytest

from lc758xx.sim.firmware.avr import build, emulator
from tests.cli.command import lc758xx
from tests.sim.firmware.avr.rig import PROGRAMS
from tests.support import ROOT, require

KEYPAD = ROOT / "examples" / "firmware" / "keypad"
WIRING = "--part=lc75853", "--pins=ce=3,cl=4,di=5,do=2", "--engine=model"
#: RJMP to itself, and the end record.
LOOP, END = ":02000000FFCF30\n", ":00000001FF\n"


@pytest.fixture(scope="module")
def binaries(tmp_path_factory):
    require("simavr")
    folder = tmp_path_factory.mktemp("binaries")
    options = "-mmcu=atmega32", "-Os", "-DF_CPU=8000000", "-DDO_PORT=PINB", "-DDO=4"
    elf, ihex = folder / "keys.elf", folder / "keys.hex"
    subprocess.run([require("avr-gcc"), *options, PROGRAMS / "keys.c", "-o", elf], check=True)
    subprocess.run(["avr-objcopy", "-O", "ihex", elf, ihex], check=True)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("name", ["keys.elf", "keys.hex"])
def test_a_binary_runs_on_its_own_chip_and_no_other(name, binaries, tmp_path):
    common = "firmware", binaries / name, *WIRING, "--pins=ce=PB0,cl=PB1,di=PB3,do=PB4"
    options = "--press=4@9ms+20ms", "--duration=50ms", "--mcu-clock=8MHz", "--strict", "--json"
    done = lc758xx(*common, *options, "--html", tmp_path / "report.html")
    record = json.loads(done.out)
    assert done.status == 0 and [read["keys"] for read in record["reads"]] == [[4]]
    assert any("suits the atmega32" in note for note in record["notes"]) == (name == "keys.hex")
    refused = lc758xx(*common, "--mcu=atmega328p")
    assert refused.status == 2 and "the atmega32," in refused.err


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (LOOP.replace("30", "31") + END, "", "a.hex:1: the record's length or checksum"),
        (LOOP, "", "no end record"),
        ("hello", "", "not a record of Intel HEX"),
        (END, "", "no code at address 0"),
        (":020000040800F2\n" + LOOP + END, "", "too high for an AVR"),
        ("\x7fELF", "", "cut short"),
        ("\x7fELF" + "\0" * 60, "", "not for an AVR"),
        (LOOP + END, "", "name the chip"),
        (LOOP + ":02200000FFCF10\n" + END, "--mcu=atmega8", "does not fit"),
        (LOOP + END, "--mcu=pic16", "choose from atmega328p"),
        (LOOP + END, "--mcu=atmega32", "has no pin '3'; name one as PB3"),
        (LOOP + END, "--mcu=atmega8 --pins=ce=3,cl=PD3,di=5", "3/PD3 is given twice"),
        (LOOP + END, "--mcu=atmega8 --input=PD3=0", "already wired"),
        (LOOP + END, "--mcu=atmega8 --input=A0=2.5", "0, 1 or volts"),
        (LOOP + END, "--mcu=atmega8 --input=A0=6V", "above the supply"),
        (LOOP + END, "--mcu=atmega8 --input=7=1@2s", "longer --duration"),
        (LOOP + END, "--mcu=atmega8 --mcu-clock=16", "from 1 kHz"),
        (LOOP + END, "--mcu=atmega8 --pin-time=1us", "use --mcu-clock"),
    ],
)
def test_a_bad_file_or_option_gives_its_cause(content, options, words, tmp_path):
    (tmp_path / "a.hex").write_text(content)
    done = lc758xx("firmware", tmp_path / "a.hex", *WIRING, *options.split())
    assert done.status == 2 and words in done.err


def test_a_missing_tool_gives_the_command_that_installs_it(tmp_path, monkeypatch):
    monkeypatch.setattr(build, "_from_the_ide", lambda pattern: None)
    monkeypatch.setenv("PATH", str(tmp_path))
    done = lc758xx("firmware", KEYPAD, *WIRING, "--mcu=atmega328p")
    assert done.status == 1 and "apt install gcc-avr" in done.err

    monkeypatch.setattr(emulator, "find_compiler", lambda: ["/bin/false"])
    (tmp_path / "a.hex").write_text(LOOP + END)
    done = lc758xx("firmware", tmp_path / "a.hex", *WIRING, "--mcu=atmega328p")
    assert done.status == 1 and "libsimavr-dev" in done.err


def on_the_pc(folder, name, text, *options):
    require("c++")
    (folder / name).write_text(text)
    done = lc758xx("firmware", folder / name, *WIRING, "--duration=20ms", "--json", *options)
    record = json.loads(done.out)
    assert "approximate; --mcu" in record["notes"][-1]
    return {warning["code"]: warning["message"] for warning in record["warnings"]}, done.err


@pytest.mark.slow
def test_on_the_pc_a_sketch_meets_an_unos_limits(tmp_path):
    sketch = """char text[40], small[2], spare[16];
    void setup() {
      sprintf(text, "%d%%|%4.1f|%-3e|%s", 5, 1.5, 2.5, "x"); Serial.println(text);
      snprintf(text, 3, "%f123", 1.5); Serial.println(text);
      dtostrf(1.5, 3, 1, small);
      volatile int n = 2; text[0] = small[n];
      attachInterrupt(digitalPinToInterrupt(6), loop, FALLING);
      pinMode(3, OUTPUT); pinMode(4, OUTPUT); pinMode(5, OUTPUT); shiftOut(5, 4, LSBFIRST, 0x42);
      digitalWrite(3, 1); PORTD |= 16; delayMicroseconds(1); PORTD &= ~16; digitalWrite(3, 0);
    }
    void loop() {}
    """
    warnings, printed = on_the_pc(tmp_path, "a.ino", sketch, "--pins=ce=3,cl=4,di=5,do=6")
    assert "serial: 5%|   ?|?  |x\nserial: ?1\n" in printed
    assert "a.ino:5 goes outside" in warnings["buffer-overrun"] and "2 times" in printed
    assert "pin 6" in warnings["no-such-interrupt"] and "125 ns" in warnings["bus-timing"]


@pytest.mark.slow
@pytest.mark.parametrize(("hz", "too_fast"), [("1000000UL", False), ("16000000", True)])
def test_on_the_pc_f_cpu_sets_the_time_of_a_register(hz, too_fast, tmp_path):
    program = f"""#define F_CPU {hz}
    #include <avr/io.h>
    int main(void) {{
      DDRD = 0x38;
      for (int n = 0; n < 64; n++) PORTD = (n > 7) << 3 | (0x42 >> n % 8 & 1) << 5, PORTD |= 16;
      PORTD = 0;
    }}"""
    assert ("bus-timing" in on_the_pc(tmp_path, "a.c", program)[0]) == too_fast
