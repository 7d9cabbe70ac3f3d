"""The questions put to the release and to today's code alike. Each answer is plain data."""

import inspect
import json
import re
from enum import Enum
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import serial
from amaranth import Fragment, Shape
from amaranth.lib.wiring import In

from lc758xx import gateware
from lc758xx.fonts import default_font, load_bdf
from lc758xx.parts import get_part
from lc758xx.sim import Bench
from tests.release import adapter

STORED = Path(__file__).parent / "stored"
DRIVES = {
    "direct": gateware.DirectDrive,
    "chains": gateware.ChainDrive,
    "ladder": gateware.LadderDrive,
}


def succeed(*arguments):
    status, output, errors = adapter.lc758xx(*arguments)
    assert status == 0, errors
    return output


def commands():
    group = adapter.command_group()
    return {name: _command(each) for name, each in {"lc758xx": group, **group.commands}.items()}


def _command(command):
    found, required, arguments = {}, [], 0
    for parameter in command.params:
        names = [*parameter.opts, *parameter.secondary_opts]
        if parameter.param_type_name == "argument":  # Users never type its name.
            arguments += 1
            names = [f"argument {arguments}"]
        found |= {name: list(_traits(parameter)) for name in names}
        if parameter.required:
            required.append(max(names, key=len))
    return found | {"required": required}


def _traits(parameter):
    yield "flag" if getattr(parameter, "is_flag", False) else "value"
    if parameter.multiple or parameter.nargs == -1:
        yield "repeats"
    choices, case_sensitive = adapter.choices(parameter)
    yield from (f"choice {_literal(choice)}" for choice in choices)
    if not case_sensitive:
        yield "any case"
    if parameter.default not in (None, ""):
        yield f"default {_literal(parameter.default)}"


def _literal(value):
    """Equal values read alike, and an object's own fields stay out."""
    value = value.value if isinstance(value, Enum) else value
    if type(value) in (int, float):
        return f"{value:.12g}"
    if value is None or isinstance(value, bool | str | range | tuple):
        return repr(value)
    registers = (name for name, register in gateware.REGISTERS.items() if register == value)
    return next(registers, type(value).__name__)


def json_fields(text):
    """The kinds of value at each path, such as "shots[].time"."""
    found = {}

    def walk(value, path):
        kinds = found.setdefault(path or "top", [])
        kind = "number" if type(value) in (int, float) else type(value).__name__
        if value is not None and kind not in kinds:
            kinds.append(kind)
        if isinstance(value, dict):
            for key, item in value.items():
                walk(item, f"{path}.{key}".lstrip("."))
        elif isinstance(value, list):
            for item in value:
                walk(item, f"{path}[]")

    walk(json.loads(text), "")
    return found


def component_ports(part, drive):
    component = gateware.Replacement(part, drive=DRIVES[drive]())
    Fragment.get(component, None)  # Amaranth warns of a component that is never elaborated.
    return {
        name: f"{'input' if member.flow == In else 'output'} {Shape.cast(member.shape).width}"
        for name, member in component.signature.members.items()
    }


def verilog_ports(part, drive, folder):
    """Direct drive is asked for by saying nothing, which pins the default too."""
    path = folder / "chip.v"
    succeed("export", "--part", part, "-o", path, *["--drive", drive] * (drive != "direct"))
    text = re.sub(r"(?s)\bfunction\b.*?\bendfunction\b", "", path.read_text(encoding="utf-8"))
    module, order = re.search(r"^module (\w+)\((.*?)\);", text, re.M | re.S).groups()
    ports = re.findall(r"^\s*(input|output|inout) (?:\[(\d+):0\] )?(\w+);", text, re.M)
    return {
        "module": module,
        "order": re.findall(r"\w+", order),
        "ports": {name: f"{way} {int(top or 0) + 1}" for way, top, name in ports},
    }


def python_name(module, name, members):
    thing = getattr(import_module(module), name)
    found = {"exported": name in import_module(module).__all__}
    if not callable(thing):
        return found | {"holds": list(thing)}
    if not inspect.isclass(thing):
        return found | _parameters(thing)
    found["bases"] = [base.__name__ for base in thing.__mro__[1:]]
    # Amaranth's metaclass hides a component's own signature.
    found |= _parameters(thing.__init__, skip=1)
    if members:
        sample = _sample(name)
        assert isinstance(sample, thing)
        values = {member: getattr(sample, member) for member in members if hasattr(sample, member)}
        found["members"] = {
            member: _parameters(value) if callable(value) else "attribute"
            for member, value in values.items()
        }
    return found


def _sample(name):
    bench = Bench("lc75818")
    bench.write(b"\xf0")
    return {
        "Bench": lambda: bench,
        "Shot": bench.shot,
        "KeyRead": bench.read_keys,
        "Diagnosis": lambda: bench.warnings[0],
        "Part": lambda: get_part("lc75854"),
        "DotMatrixPart": lambda: bench.part,
        "Font": default_font,
    }[name]()


def _parameters(function, skip=0):
    found = {"order": [], "keywords": {}, "required": []}
    for item in list(inspect.signature(function).parameters.values())[skip:]:
        name = {item.VAR_POSITIONAL: "*", item.VAR_KEYWORD: "**"}.get(item.kind, item.name)
        has_default = item.default is not item.empty
        if item.kind not in (item.KEYWORD_ONLY, item.VAR_KEYWORD):
            found["order"].append(name)
        if item.kind not in (item.POSITIONAL_ONLY, item.VAR_POSITIONAL):
            found["keywords"][name] = _literal(item.default) if has_default else None
        if name == item.name and not has_default:
            found["required"].append(name)
    return found


def c_functions():
    """Each prototype, less the names of its parameters."""
    text = re.sub(r"(?s)/\*.*?\*/|//[^\n]*", "", adapter.c_header())
    prototypes = re.findall(r"\w+ lc758xx_\w+\([^;]*\)(?=;)", " ".join(text.split()))
    return [re.sub(r"(?<=\w) \w+(?=[,)])|(?<=\(\*)\w+", "", each) for each in prototypes]


def script(name, part):
    path = STORED / "scripts" / name
    panel = ["--panel", path.with_suffix(".svg")] * path.with_suffix(".svg").exists()
    result = json.loads(succeed("run", path, "--part", part, "--engine", "model", "--json", *panel))
    steps = adapter.script_steps(path, get_part(part))
    counts = {"shots": len(result["shots"]), "reads": len(result["reads"]), "steps": len(steps)}
    return {"part": part, **counts, "order": steps}


def part_file(name):
    part = get_part(STORED / "parts" / name)
    public = ("name", "summary", "notice", "write_address", "segment_count", "oscillator_hz")
    public += ("has_external_clock", "reset_pin", "duties", "biases")
    found = {member: repr(getattr(part, member)) for member in public}
    return found | {key: _stated(value) for key, value in adapter.part_fields(part).items()}


def _stated(value):
    return "absent" if value is None else value


def board_file(name):
    path = STORED / "boards" / name
    return adapter.board_fields(path) | {"plan": adapter.pin_plan("lc75818", path)}


def circuit(name):
    """The wiring for a name such as "lc75818 icebreaker 8V"."""
    part, board, volts = name.split()
    return adapter.pin_plan(part, board, "--vlcd", volts)


def mirror_packets(part, transfers):
    """The packets of one frame, once the picture stands still."""
    bench = Bench(part)
    bench.write(transfers := [bytes.fromhex(data) for data in transfers])
    packets = re.findall(rb"[\x80-\xff][\x00-\x7f]*", adapter.mirror_stream(part, transfers))
    # The simulation may end within the last one.
    return [packet.hex() for packet in packets[-1 - len(bench.shot().pixels) : -1]]


def monitor(packets):
    """What `monitor` prints when a serial port brings `packets`, and the port's baud rate."""
    port = serial.serial_for_url("loop://")
    port.write(bytes.fromhex("".join(packets)) * 2)

    def open_port(name, baudrate, timeout):
        port.baudrate, port.timeout = baudrate, timeout
        return port

    with patch("serial.Serial", open_port):
        return succeed("monitor", "PORT", "--pictures", "1", "--timeout", "2"), port.baudrate


def font(name):
    """The dots of each glyph that is not the built-in one."""
    pairs = zip(load_bdf(STORED / "fonts" / name).glyphs, default_font().glyphs, strict=True)
    return {f"{code:02X}": f"{dots:012X}" for code, (dots, own) in enumerate(pairs) if dots != own}
