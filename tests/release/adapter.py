"""Every private name that the release test needs. Change the way in, never what comes out."""

import io
import re
import sys
from contextlib import redirect_stderr, redirect_stdout
from enum import Enum
from importlib.metadata import entry_points
from pathlib import Path
from unittest.mock import patch

import typer

from lc758xx import sim
from lc758xx.boards.fpga.board_file import get_board
from lc758xx.cli import main
from lc758xx.gateware import REGISTERS
from lc758xx.parts import DotMatrixPart, get_part
from lc758xx.sim.traffic.script import load_script
from tests.gateware.bringup.rig import mirrored

(_COMMAND,) = entry_points(group="console_scripts", name="lc758xx")
_RANGES = ("vdd", "vlcd", "vlcd_with_contrast", "oscillator_hz", "external_clock_hz")


def lc758xx(*arguments):
    """Run the installed command in this process. Returns its status, output and error output."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    with (
        patch.object(sys, "argv", ["lc758xx", *map(str, arguments)]),
        patch.object(main, "gc", create=True),  # Its tuning would outlast the command.
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            _COMMAND.load()()
        except SystemExit as ending:
            status = ending.code or 0
    return status, out.getvalue(), err.getvalue()


def command_group():
    return typer.main.get_command(main.create_app())


def choices(parameter):
    """The only values that an option takes, if it has such a list, and whether case matters."""
    kind = parameter.type
    return list(getattr(kind, "choices", [])), getattr(kind, "case_sensitive", True)


def c_header():
    (path,) = Path(sim.__file__).parent.rglob("lc758xx.h")
    return path.read_text(encoding="utf-8")


def script_steps(path, part):
    """Each step in its plainest spelling, with the caption of a `show`."""
    return [
        f"{step.line}: {step}" + (f" # {step.comment}" if str(step) == "show" else "")
        for step in load_script(path, part, lambda note: None)
    ]


def part_fields(part):
    """What a part file gave, under the file's own keys, where no public member shows it."""
    keys, bus = part.keys, part.three_line_bus
    return {
        "package": part.package,
        "transfer_bits": part.register_bits,
        "three_line": bus and f"{bus.address:02X}H, start {bus.start:02X}H, stop {bus.stop:02X}H",
        "read_address": keys and keys.read_address,
        "period_ticks": keys and keys.period_ticks,
        "request_ticks": keys and keys.request_ticks,
        "high_in_reset": part.reset_scan_lines,
        "outputs": _runs(pin.name for pin in part.outputs),
        "numbers": _numbers(part.pin_numbers),
        "transfer": {
            dd: "; ".join(f"1/{t.duty}: {_runs(t.bits)}" for t in part.transfers if t.dd == dd)
            for dd in part.dds
        },
        "optional": _words(f"{t.dd} at 1/{t.duty}" for t in part.transfers if t.optional),
        "other_names": _words(part.other_names),
        "packages": {name: _numbers(numbers) for name, numbers in part.other_packages.items()},
        "power_on_reset": part.has_power_on_reset,
        "ranges": {name: _range(getattr(part.ranges, name)) for name in _RANGES},
        "ranges_assumed": part.ranges.assumed,
        "shortest_transfer_bits": part.shortest_transfer_bits,
        "minimum_ns": part.bus_minimum_ns,
        "common_order": "descending" if part.commons_reversed else "ascending",
        "unused_bits": _words(sorted(part.unused_bits)),
        "clock_port": part.clock_port,
        "control": {
            "oscillator": _table(part.external_clock),
            "sleep": _table(part.mode, lambda mode: f"{mode.asleep}/{mode.scan_lines:06b}"),
            "scan_segments": _table(part.scan_segments),
            "ports": _table(part.port_count),
            "clock_pin": _table(part.clock_pin),
            "segments": _table(part.blank),
            "key_scan": _table(part.scan_disabled),
            "frame_ticks": _table(part.frame_ticks),
            "contrast": _table(part.contrast),
            "bias": _table(part.bias),
            "duty": _table(part.duty),
            "current": _table(part.low_current),
        },
    }


def _numbers(numbers):
    return _words(f"{name}={number}" for name, number in sorted(numbers.items()))


def _range(allowed):
    return f"{allowed.minimum:g} to {allowed.maximum:g}" if allowed else "absent"


def _table(setting, show=lambda value: value.value if isinstance(value, Enum) else value):
    """The bits, then the value of each code. A star marks a reserved one."""
    values = (f"{show(v)}{'*' * (n in setting.reserved)}" for n, v in enumerate(setting.values))
    return f"[{_words(setting.bits)}] {_words(values)}"


def board_fields(path):
    board = get_board(path)
    return {
        "device": board.device,
        "package": board.package,
        "clock": {"pin": board.clock_pin or "internal", "hz": board.clock_hz},
        "serial_pin": board.serial_pin,
        "programmer": board.programmer,
        "configuration": board.configuration.name.lower(),
        "headers": {pin.position: pin.fpga for pin in board.pins},
        "pins": {name: pin.fpga if pin else "none" for name, pin in board.pin_map.items()},
    }


class _Planned(BaseException):
    """Carries the plan out of `build`, before any tool runs."""


def pin_plan(part, board, *options):
    """The wiring that the `build` command chooses, or None if it refuses."""

    def stop(design, *arguments):
        raise _Planned(design.plan)

    try:
        with patch("lc758xx.cli.build.build_design", stop):
            status, _, errors = lc758xx("build", "--part", part, "--board", board, *options)
    except _Planned as planned:
        (plan,) = planned.args
    else:
        assert status == 2, errors
        return None
    chains = {}
    for position, place in plan.chain_outputs.items():
        stage = 8 * place.register + place.output
        chains.setdefault(place.chain, {})[stage] = plan.part.outputs[position].name
    register = getattr(plan.drive, "register", None)
    return {
        "drive": type(plan.drive).__name__,
        "register": next((name for name in REGISTERS if REGISTERS[name] == register), "none"),
        "pins": {signal.name: pin.fpga for signal, pin in plan.pins.items() if pin},
        # What each register output carries, from the one nearest the FPGA.
        "chains": {
            f"DATA{chain + 1}": _runs(names.get(n, "-") for n in range(max(names) + 1))
            for chain, names in sorted(chains.items())
        },
    }


def mirror_stream(part, transfers):
    """The bytes that the gateware's mirror sends until `transfers` have had their effect."""
    chip = get_part(part)
    if isinstance(chip, DotMatrixPart):
        slot_ticks, seconds = 384, 5e-3
    else:
        slot_ticks, seconds = chip.frame_ticks.values[0] // chip.duties[0], 4e-3
    return bytes(mirrored(part, tuple(transfers), slot_ticks=slot_ticks, seconds=seconds))


def _runs(names):
    """With "S1-S3" for S1, S2 and S3."""
    runs, following = [], None
    for name in names:
        if name == following:
            runs[-1][1:] = [name]
        else:
            runs.append([name])
        match = re.fullmatch(r"([A-Z]+)(\d+)", name)
        following = match and f"{match[1]}{int(match[2]) + 1}"
    return _words("-".join(run) for run in runs)


def _words(items):
    return " ".join(map(str, items))
