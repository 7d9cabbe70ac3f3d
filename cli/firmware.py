"""`lc758xx firmware`: run C, C++, an Arduino sketch or an AVR binary against a simulated chip."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from lc758xx.cli.expectations import Expectations, ExpectOption, GoldenOption, JunitOption
from lc758xx.cli.options import (
    FontOption,
    JsonOption,
    PanelOption,
    PartOption,
    choose_part,
    progress,
    tell,
)
from lc758xx.cli.simulation import (
    Choices,
    EngineOption,
    GifOption,
    HtmlOption,
    PngOption,
    VcdOption,
    simulate,
)
from lc758xx.cli.verdict import StrictOption
from lc758xx.sim.bench.run import Run
from lc758xx.sim.firmware.avr.chips import find_mcu
from lc758xx.sim.firmware.avr.target import find_target
from lc758xx.sim.firmware.build import build_firmware
from lc758xx.sim.firmware.loop import run_firmware
from lc758xx.sim.firmware.settings import (
    Settings,
    parse_clock,
    parse_input,
    parse_mcu_clock,
    parse_press,
    parse_time,
    parse_wiring,
)
from lc758xx.sim.firmware.sources import find_sources
from lc758xx.support.errors import InputError, ToolError
from lc758xx.support.files import open_binary, replacing
from lc758xx.support.text import escaped

T = TypeVar("T")

_MAX_LINES = 200


def _option(flag: str, metavar: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Firmware")


def firmware(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILES", help="Sources and library folders, or a .hex or .elf."),
    ],
    part: PartOption,
    pins: Annotated[
        str, _option("--pins", "WIRING", "As ce=2,cl=3,di=4,do=5. Also inh or res; do is optional.")
    ],
    mcu: Annotated[
        str | None, _option("--mcu", "NAME", "Build for this AVR and emulate it, as atmega328p.")
    ] = None,
    mcu_clock: Annotated[
        str | None, _option("--mcu-clock", "HZ", "The AVR's clock: by default F_CPU, or 16MHz.")
    ] = None,
    inputs: Annotated[
        list[str] | None,
        _option("--input", "PIN=VALUE", "Drive an AVR's pin, as 2=0@100ms or A0=2.5V. Repeatable."),
    ] = None,
    duration: Annotated[str, _option("--duration", "TIME", "How long to simulate.")] = "1s",
    presses: Annotated[
        list[str] | None,
        _option("--press", "KEY@TIME", "Hold a key for 100 ms, or as in 7@200ms+50ms. Repeatable."),
    ] = None,
    shows: Annotated[
        list[str] | None, _option("--show", "TIME", "Take a shot of the glass. Repeatable.")
    ] = None,
    pin_time: Annotated[
        str | None,
        _option("--pin-time", "TIME", "What a pin operation takes: 4us in a sketch, else 250ns."),
    ] = None,
    clock: Annotated[str | None, _option("--osc", "RATE", "Feed the OSC pin, as 38kHz.")] = None,
    serial_input: Annotated[
        Path | None, _option("--serial-input", "FILE", "What Serial or standard input reads.")
    ] = None,
    serial_output: Annotated[
        Path | None, _option("--serial-output", "FILE", "Save what the firmware prints.")
    ] = None,
    flags: Annotated[
        list[str] | None, _option("--cflag", "FLAG", "Pass -DNAME or the like on. Repeatable.")
    ] = None,
    engine: EngineOption = None,
    as_json: JsonOption = False,
    png: PngOption = None,
    gif: GifOption = None,
    vcd: VcdOption = None,
    html: HtmlOption = None,
    panel: PanelOption = None,
    font: FontOption = None,
    strict: StrictOption = False,
    expect: ExpectOption = None,
    golden: GoldenOption = None,
    junit: JunitOption = None,
) -> None:
    """Run C, C++, a sketch or an AVR binary against the chip, in simulated time."""
    chip = choose_part(part)
    target = find_target(
        files,
        None if mcu is None else _read("--mcu", find_mcu, mcu),
        None if mcu_clock is None else _read("--mcu-clock", parse_mcu_clock, mcu_clock),
        flags or (),
    )
    if target and pin_time:
        raise InputError("--pin-time does not apply to an emulated AVR; use --mcu-clock")
    if not target and (inputs or mcu_clock):
        raise InputError("--input and --mcu-clock need an emulated AVR; add --mcu")
    settings = Settings(
        wiring=_read("--pins", parse_wiring, pins, chip, target and target.mcu),
        duration=_read("--duration", parse_time, duration),
        presses=tuple(_read("--press", parse_press, text, chip) for text in presses or ()),
        shows=tuple(_read("--show", parse_time, text) for text in shows or ()),
        pin_time=None if pin_time is None else _read("--pin-time", parse_time, pin_time),
        external_hz=None if clock is None else _read("--osc", parse_clock, clock, chip),
        serial_input=serial_input,
    )
    if serial_input:
        open_binary(serial_input).close()
    if target:
        held = [_read("--input", parse_input, text, target.mcu, settings) for text in inputs or ()]
        sources, build = target.files, partial(target.build, inputs=held)
    else:
        found = find_sources(files)
        sources, build = found.files, partial(build_firmware, found)

    def within_the_run(time: int) -> int:
        if not 0 <= time <= settings.duration:
            raise InputError("--expect: that time is outside the run; give a longer --duration")
        return time

    choices = Choices(
        engine=engine,
        as_json=as_json,
        png=png,
        gif=gif,
        vcd=vcd,
        html=html,
        panel=panel,
        font=font,
        strict=strict,
        expectations=Expectations(golden=golden, junit=junit).at(expect, within_the_run),
    )
    choices.check_outputs([*sources, Path(part), *filter(None, [serial_input])], serial_output)

    failure = None
    with tempfile.TemporaryDirectory(prefix="lc758xx-") as folder:
        with progress("Compiling the firmware", log_steps=True):
            program = build(Path(folder), flags=flags or ())

        def drive(run: Run) -> None:
            nonlocal failure
            for note in target.notes if target else ():
                run.note(note)
            ending = run_firmware(run, program, settings)
            failure = ending.failure
            if serial_output:
                with replacing(serial_output) as draft:
                    draft.write_bytes(ending.output)
            else:
                _tell_output(ending.output)

        try:
            simulate(chip, choices, drive, source=files[0].resolve().name)
        except typer.Exit:  # From a failed check, which must not hide a crash.
            if failure is None:
                raise
    if failure:
        raise ToolError(failure)


def _read(flag: str, parse: Callable[..., T], *arguments: object) -> T:
    try:
        return parse(*arguments)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _tell_output(output: bytes) -> None:
    lines = escaped(output.decode(errors="replace").replace("\r\n", "\n")).splitlines()
    if len(lines) > _MAX_LINES:
        half = _MAX_LINES // 2
        left_out = len(lines) - _MAX_LINES
        lines[half:-half] = [f"... {left_out} lines left out; --serial-output keeps them ..."]
    for line in lines:
        tell(f"serial: {line[:1000]}")
