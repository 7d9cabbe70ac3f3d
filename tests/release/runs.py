"""Command lines whose JSON has every field, and the plainest traffic that earns each warning."""

import json

from lc758xx.sim import Bench
from tests.release import adapter
from tests.release.facts import STORED, json_fields, succeed

MODEL = ("--engine", "model", "--json")
_STEP_NS = 10_000
#: An LC75818 shows "HI".
HI = ("80", "48 00 A0", "49 01 A0", "00 20", "03 00 41")
SET_UP = "".join(f"write 42 {data}\n" for data in HI)
KEYS = SET_UP + "write 42 3F 91\npress 7\nwait 20ms\nrelease 7\nread 43\n"
CLOCKED = "clock 300kHz\n" + SET_UP.replace("write 42 80", "write 42 88")
SLEEP = SET_UP + "write 42 00 00 48\n"
#: An LC75853's three transfers.
DD = [f"write 42 00 00 00 00 00 00 {last}\n" for last in ("00", "80", "40")]
SEGMENTS = "".join(DD)
LC75810 = "write 4E 00 80\nwrite 4E 48 00 A0\nwrite 4E 00 00 00 20\nwrite 4E 01 00 41\n"
BACKWARDS = ("01", "12 00 05", "92 80 05", "00 04", "C0 00 82")

SCRIPTS = {
    "msb-first": ("lc75818", "".join(f"write 42 {data}\n" for data in BACKWARDS * 4)),
    "wrong-address": ("lc75818", SET_UP.replace("write 42", "write 41") * 4),
    "wrong-part": ("lc75818", LC75810 * 4),
    "execution-time": ("lc75818", SET_UP.replace("write", "send", 1)),
    "slow-transfer-set": ("lc75853", "wait 50ms\n".join(DD)),
    "short-transfer": ("lc75818", SET_UP + "write 42 00 A0"),
    "wrong-length": ("lc75818", SET_UP + "write 42 00 00 20"),
    "unknown-opcode": ("lc75818", SET_UP + "write 42 F0"),
    "unknown-dd": ("lc75853", SEGMENTS + "write 42 00 00 00 00 00 00 C0"),
    "unknown-command": ("lc75806", "write 00 55"),
    "fixed-zero-set": ("lc75853", SEGMENTS + "write 42 00 00 00 00 00 00 81"),
    "reserved-code": ("lc75818", SET_UP + "write 42 83"),
    "address-out-of-range": ("lc75818", SET_UP + "write 42 00 00 00 00 00 00 10 E0"),
    "assumed-behaviour": ("lc75818", SET_UP + "write 42 41 00 A1\nwrite 42 42 01 A0"),
    "ignored-before-setup": ("lc75818", "write 42 48 00 A0\nread 43\n" + SET_UP),
    "ignored-in-sleep": ("lc75818", SLEEP + "write 42 41 00 A0"),
    "ignored-in-increment-mode": ("lc75818", SET_UP + "write 42 41 00 A1\nwrite 42 00 20"),
    "ignored-in-reset": ("lc75853", "read 43\n" + SEGMENTS),
    "clock-output-in-sleep": ("lc75818", SLEEP + "write 42 BF 90"),
    "incomplete-setup": ("lc75818", SET_UP.replace("write 42 00 20", "")),
    "incomplete-transfer-set": ("lc75853", DD[0] + DD[1]),
    "undefined-ram": ("lc75818", SET_UP + "write 42 FF FF 41"),
    "read-without-request": ("lc75818", KEYS + "read 43"),
    "pin-left-low": ("lc75818", SET_UP + "pin inh 0\nwait 100ms"),
    "slow-oscillator": ("lc75818", SET_UP + "send 42 00 20\nwait 17us\nwrite 42 00 20"),
    "clock-out-of-range": ("lc75818", CLOCKED + "clock 700kHz"),
    "no-external-clock": ("lc75818", CLOCKED + "clock off"),
    "write-without-clock": ("lc75818", CLOCKED + "write 42 00 00 44\nclock off\nwrite 42 41 00 A0"),
    "clock-stopped-early": ("lc75818", CLOCKED + "send 42 00 00 48\nwait 24us\nclock off"),
    "read-address-reversed": ("lc75853", SEGMENTS + "write C2 FF FF FF FF"),
}
#: The part and the script for each reason for blank glass, and any options.
BLANK = {
    "reset": ("lc75886", "pin res 0"),
    "inhibited": ("lc75818", SET_UP + "pin inh 0"),
    "no-write": ("lc75818", "wait 1ms"),
    "other-address": ("lc75818", "write 41 80"),
    "no-setup": ("lc75818", "write 42 48 00 A0"),
    "incomplete-set": ("lc75853", DD[0]),
    "sleep": ("lc75818", SLEEP),
    "display-off": ("lc75818", SET_UP + "write 42 00 00 40"),
    "settling": ("lc75818", SET_UP, "--show", "1ms"),
    "nothing-lit": ("lc75853", SEGMENTS),
}
#: CE's level for the address, for the data and at rest, and the wire that carries the bits.
CAPTURES = {
    "ce-during-address": (1, 1, 0, "di"),
    "ce-inverted": (0, 0, 1, "di"),
    "di-do-swapped": (0, 1, 0, "do"),
}
#: How each spoils a sound capture's list of (time in ns, wire, level).
RECORDINGS = {
    "glitch": lambda changes: _with_pulses(changes, 3000, slice(12, 13)),
    "ringing": lambda changes: _with_pulses(changes, 50),
    "undersampled": lambda changes: _without_clock(changes, 30),
    "edge-order": lambda changes: _with_late_di(changes, 27),
    "no-transfers": lambda changes: changes[:40],
}
FIRMWARE = (
    "firmware-failed",
    "pin-not-driven",
    "early-do-read",
    "nothing-sent",
    "ce-left-high",
    "keys-misread",
)


def warning_codes(code, folder):
    """The codes that the traffic for `code` gets."""
    if code == "bus-timing":
        bench = Bench("lc75818", half_period=50e-9)
        bench.write(*map(bytes.fromhex, HI))
        return [warning.code for warning in bench.warnings]
    if code in FIRMWARE:
        output = _firmware(code)
    elif code in CAPTURES or code in RECORDINGS:
        changes = _changes(*CAPTURES[code]) if code in CAPTURES else RECORDINGS[code](_changes())
        path = _save(folder / "bus.vcd", _vcd(changes))
        channels = "ce=ce,cl=cl,di=di,do=do"
        output = succeed("run", path, "--part", "lc75818", "--map", channels, *MODEL)
    else:
        part, text = ("lc75818", _fast_read()) if code == "fast-key-read" else SCRIPTS[code]
        output = succeed("run", _save(folder / "bus.ccb", text), "--part", part, *MODEL)
    return [warning["code"] for warning in json.loads(output)["warnings"]]


def blank_code(code, folder):
    part, text, *options = BLANK[code]
    output = succeed("run", _save(folder / "bus.ccb", text), "--part", part, *options, *MODEL)
    return json.loads(output)["shots"][0]["blank"]["code"]


def _fast_read():
    """A pin holds for 500 ns, so CL runs at 1 MHz."""
    pulse = "pin cl 1\npin cl 0\n"
    address = "".join(f"pin di {0x43 >> n & 1}\n{pulse}" for n in range(8))
    return KEYS.replace("read 43\n", f"{address}pin ce 1\n{pulse * 32}pin ce 0\n")


def _changes(at_address=0, at_data=1, at_rest=0, wire="di"):
    levels = [("ce", at_rest), ("cl", 0), ("di", 0), ("do", 0)]
    for data in HI * 4:
        for ce, piece in (at_address, b"\x42"), (at_data, bytes.fromhex(data)):
            levels.append(("ce", ce))
            for bit in (byte >> n & 1 for byte in piece for n in range(8)):
                levels += [(wire, bit), ("cl", 1), ("cl", 0)]
        levels += [("ce", at_rest)] * 20
    start = [(0, name, level) for name, level in levels[:4]]
    return start + [(_STEP_NS * n, name, level) for n, (name, level) in enumerate(levels, 1)]


def _times(changes, wire, level):
    return [time for time, *change in changes[8:] if change == [wire, level]]


def _with_pulses(changes, delay, which=slice(None)):
    """A pulse of 50 ns on CL, `delay` after some of its falls."""
    falls = _times(changes, "cl", 0)[which]
    return sorted(
        changes + [(time + delay + 50 * n, "cl", 1 - n) for time in falls for n in (0, 1)]
    )


def _with_late_di(changes, number):
    """DI changes as CL falls, but for one bit it changes as CL rises."""
    rise, start = _times(changes, "cl", 1)[number], changes[7][0]
    moved = {time: time - _STEP_NS for time, wire, _ in changes if wire == "di" and time > start}
    moved[rise - _STEP_NS] = rise
    return sorted((moved.get(time, time), *rest) for time, *rest in changes)


def _without_clock(changes, number):
    lost = _times(changes, "cl", 1)[number]
    return [change for change in changes if change[0] != lost]


def _vcd(changes):
    wires = "".join(f"$var wire 1 {name} {name} $end\n" for name in ("ce", "cl", "di", "do"))
    body = "".join(f"#{time}\n{level}{name}\n" for time, name, level in changes)
    return f"$timescale 1 ns $end\n{wires}$enddefinitions $end\n{body}"


def _firmware(code):
    flag = f"--cflag=-D{code.upper().replace('-', '_')}"
    wiring = ("--part", "lc75818", "--pins", "ce=2,cl=3,di=4,do=5")
    times = (
        "--duration",
        "100ms",
        "--press",
        "7@5ms+25ms",
        "--show",
        "40ms",
        "--pin-time",
        "250ns",
    )
    source = STORED / ("firmware.c" if code in FIRMWARE[:3] else "firmware-mistakes.c")
    return adapter.lc758xx("firmware", source, *wiring, *times, flag, *MODEL)[1]


QUICK_JSON = ("demo", "run", "run with blank glass", "decode", "identify", "identify with a glitch")
SLOW_JSON = (
    "firmware",
    "glass",
    "glass with chains",
    "glass with a board",
    "build",
    "build with a capture",
)


def json_of(name, folder):
    script = _save(folder / "all.ccb", KEYS + "write 42 F0\n" * 2)
    if name == "firmware":
        return json_fields(_firmware("early-do-read"))
    capture = _save(folder / "bus.vcd", _vcd(_changes()))
    glitched = _save(folder / "glitch.vcd", _vcd(RECORDINGS["glitch"](_changes())))
    circuit = ("--board", "icebreaker", "--vlcd", "8", "--json")
    glass = ("glass", "--part", "lc75853", "--bias", "3", "--json")
    chains = ("--chains", "4", "--register", "hef4094b", "--shift-rate", "2MHz", "--vlcd", "5V")
    too_slow = ("--r", "1M", "--c", "10nF")  # So that `failures` has an entry.
    arguments = {
        "demo": ("demo", "--part", "lc75854", *MODEL),
        "run": ("run", script, "--part", "lc75818", *MODEL),
        "run with blank glass": ("run", script, "--part", "lc75853", *MODEL),
        "identify": ("identify", capture, "--json"),
        "identify with a glitch": ("identify", glitched, "--json"),
        "glass with a board": ("glass", "--part", "lc75816", *circuit),
        "build with a capture": (
            "build",
            "--capture",
            capture,
            "--part",
            "lc75816",
            *circuit,
            "-o",
            folder,
        ),
        "decode": ("decode", script, "--part", "lc75818", "--json"),
        "glass": (*glass, "--r", "10k", "--c", "470p"),
        "glass with chains": (*glass, *chains, *too_slow),
        "build": ("build", "--part", "lc75886", "--board", "icestick", "-o", folder, "--json"),
    }[name]
    status, output, errors = adapter.lc758xx(*arguments)
    assert status == 0 or (status == 1 and name.startswith("glass") and output), errors
    found = json_fields(output)
    if name == "glass":
        found["defaults"] = {key: json.loads(output)[key] for key in ("clock_hz", "skew", "drive")}
    return found


def make_adapter(folder):
    """Run `adapter` into `folder`. Returns its JSON's fields, and the files that are there then."""
    capture = folder.with_suffix(".vcd")
    succeed("demo", "--part", "lc75823", "--vcd", capture, *MODEL)
    options = ("--capture", capture, "--part", "lc75823", "--vlcd", "5", "-o", folder, "--json")
    fields = json_fields(succeed("adapter", *options))
    files = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return {"json": fields, "files": sorted(files)}


def _save(path, text):
    path.write_text(text, encoding="utf-8")
    return path
