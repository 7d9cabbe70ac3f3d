"""Loading a bitstream into a board."""

import os
import shutil
from pathlib import Path

from lc758xx.boards.fpga.board import PROGRAMMERS, RAM_NOTE, Board
from lc758xx.support.errors import InputError, ToolError
from lc758xx.support.tools import run_tool


def programmer_command(board: Board) -> list[str]:
    """The command that loads `board`, without the file. `$ICEPROG` names another iceprog."""
    if board.programmer is None:
        raise InputError(
            f"--program knows no programmer for {board.name}; load the bitstream with the board's "
            "own tool, or set programmer in a board file"
        )
    tool, *options = PROGRAMMERS[board.programmer]
    tool = os.environ.get("ICEPROG") or tool
    path = shutil.which(tool)
    if path is None:
        raise ToolError(f"--program needs {tool}, which is not on PATH; it is part of IceStorm")
    return [str(Path(path).absolute()), *options]


def load_board(board: Board, bitstream: Path) -> str:
    """Load the bitstream. Returns a sentence that says whether it survives power-off."""
    command = [*programmer_command(board), str(bitstream.absolute())]
    run_tool("iceprog", command, folder=bitstream.parent)
    if board.loads_ram:
        return f"The board is loaded, but only until power-off. {RAM_NOTE}"
    return "The board is loaded. The bitstream is in its flash, and survives power-off."
