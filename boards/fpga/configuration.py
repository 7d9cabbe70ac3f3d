"""How fast an iCE40 reads its bitstream from the flash at power-on."""

from lc758xx.boards.fpga.board import DEVICES, Board
from lc758xx.support.errors import ToolError

# A bitstream opens with a synchronisation word and the command that sets the range. The command
# that starts the CRC comes only after it, so the range can change without a new CRC.
_SET_RANGE = bytes.fromhex("7E AA 99 7E 51")
_START_CRC = bytes.fromhex("01 05")


def configuration_ms(board: Board) -> int:
    """From the moment that the FPGA's supplies are up until its pins are active."""
    return DEVICES[board.device].configuration_ms[board.configuration]


def at_fastest_rate(bitstream: bytes, board: Board) -> bytes:
    """Set the board's configuration rate, since icepack always writes the low one."""
    head, found, rest = bitstream.partition(_SET_RANGE)
    if not found or rest[1:3] != _START_CRC:
        raise ToolError("icepack wrote a bitstream whose header is not understood")
    return head + found + bytes([board.configuration]) + rest[1:]
