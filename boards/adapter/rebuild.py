"""The files and the command with which `lc758xx build` makes an adapter's bitstream again."""

import shlex
from pathlib import Path
from typing import NamedTuple

from lc758xx.boards.adapter.connectors import CARRIER
from lc758xx.boards.build import setup_path
from lc758xx.boards.design import Design
from lc758xx.boards.fpga.board_file import format_board_file
from lc758xx.boards.fpga.extras import Extras
from lc758xx.support.errors import InputError


class Sources(NamedTuple):
    """What the user gave for the part and the font."""

    #: The part's file, unless it is a shipped one.
    part_file: Path | None = None
    font_file: Path | None = None


def write_rebuild_files(design: Design, extras: Extras, sources: Sources, folder: Path) -> str:
    """Returns the command, which is to be run in `folder`."""
    plan, name = design.plan, design.part.name
    assert plan

    def keep(ending: str, content: bytes) -> str:
        (folder / f"{name}{ending}").write_bytes(content)
        return f"{name}{ending}"

    def copy(ending: str, path: Path) -> str:
        try:
            return keep(ending, path.read_bytes())
        except OSError as error:
            raise InputError(f"cannot copy it: {error.strerror}", file=path) from None

    part = copy("-part.toml", sources.part_file) if sources.part_file else name
    board = keep("-board.toml", format_board_file(plan.board, CARRIER).encode())
    words = ["lc758xx", "build", "--part", part, "--board", board]
    words += " ".join(design.glass_stage.options).split()
    if sources.font_file:
        words += "--font", copy("-font.bdf", sources.font_file)
    if extras.setup:
        words += "--setup", setup_path(plan, folder).name
    return shlex.join([*words, "-o", "rebuilt"])
