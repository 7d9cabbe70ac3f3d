"""lc758xx monitor: the picture that a board built with --mirror sends, live."""

import os
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import cache
from itertools import islice
from typing import Annotated

import serial
import typer
from rich.console import Group, RenderableType
from rich.live import Live
from rich.text import Text

from lc758xx.cli import terminal
from lc758xx.cli.options import FontOption, PanelOption, choose_font, tell
from lc758xx.gateware.bringup.mirror import BAUD
from lc758xx.parts import PART_NAMES, get_part
from lc758xx.parts.dot_matrix import GLYPH_WIDTH
from lc758xx.sim.text.panel_file import load_panel
from lc758xx.sim.text.reader import Reader
from lc758xx.sim.traffic.walk import name_lone_segment
from lc758xx.sim.views.mirror import MirrorDecoder, MirroredPicture
from lc758xx.sim.views.plain import describe_text
from lc758xx.sim.views.terminal import render
from lc758xx.support.errors import InputError, ToolError


def monitor(
    port: Annotated[
        str, typer.Argument(metavar="PORT", help="The board's serial port, such as /dev/ttyUSB1.")
    ],
    part: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="The part file, if the board was built from one."),
    ] = None,
    pictures: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Stop after N different pictures.")
    ] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="Give up after this long without a picture.")
    ] = 10,
    panel: PanelOption = None,
    font: FontOption = None,
) -> None:
    """Show the picture of a board that was built with --mirror, until Ctrl-C."""
    if not timeout > 0:
        raise InputError(f"--timeout must be above 0 seconds, not {timeout:g}")
    decoder = MirrorDecoder(map(get_part, [part] if part else PART_NAMES))
    console, rom = terminal.console(), choose_font(font)
    # The board says which part it has, so the panel can be checked only once a picture has come.
    reader_of = cache(lambda chip: Reader(chip, rom, load_panel(panel, chip) if panel else None))
    with closing(_open(port)) as connection, suppress(KeyboardInterrupt):
        tell(f"Listening on {port}; Ctrl-C stops.")
        frames = islice(_changes(connection, decoder, timeout), pictures)
        if not console.is_terminal:
            for frame in frames:
                console.print(_picture(frame, reader_of(frame.part)))
            return
        with Live(console=console, refresh_per_second=20) as live:
            for frame in frames:
                live.update(_picture(frame, reader_of(frame.part)))


def _open(port: str) -> serial.Serial:
    try:
        return serial.Serial(port, BAUD, timeout=0.05)
    except (OSError, ValueError) as error:
        number = getattr(error, "errno", None)
        reason = os.strerror(number) if number else str(error)
        raise InputError(f"cannot open it as a serial port: {reason}", file=port) from None


def _changes(
    connection: serial.Serial, decoder: MirrorDecoder, timeout: float
) -> Iterator[MirroredPicture]:
    """Each frame that differs from the one before."""
    shown, deadline, heard = None, time.monotonic() + timeout, False
    while time.monotonic() < deadline:
        try:
            received = connection.read(4096)
        except OSError:
            raise ToolError(f"{connection.port} was disconnected") from None
        heard |= bool(received)
        for frame in decoder.feed(received):
            if frame != shown:
                yield frame
            shown, deadline, heard = frame, time.monotonic() + timeout, False

    if decoder.saw_unknown_part:
        hint = "the board mirrors another part; give its part file with --part"
    elif heard:
        hint = "the bytes that came are not a mirror's; was the board built with --mirror?"
    else:
        hint = "nothing came; build with --mirror, and try the board's other port if it has two"
    raise ToolError(f"no picture on {connection.port} for {timeout:g} s: {hint}")


def _picture(frame: MirroredPicture, reader: Reader) -> RenderableType:
    state = f"1/{len(frame.pixels)} duty" if frame.driving else "display off"
    ports = " ".join(f"{name}={level}" for name, level in frame.ports.items())
    caption = f"{frame.part.name.upper()}, {state}  {ports}".rstrip()
    if segment := name_lone_segment(frame.part, frame.pixels):
        caption += f"  {segment}"
    lines = [Text(caption), render(frame.part, frame.pixels, panel=reader.panel)]
    if "1" in "".join(frame.pixels) and (reading := reader.read(frame.pixels, GLYPH_WIDTH)):
        lines.append(Text(f"text: {describe_text(reading)}"))
    return Group(*lines)
