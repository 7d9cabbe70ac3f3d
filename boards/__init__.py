"""From a part, an iCE40 board and requirements to a replacement: its circuit, bitstream and board.

`design` makes every choice. `fpga/` gives it the board and a pin plan, and `circuit/` the drive
stages, the component values and the netlist. `build` turns a `Design` into a bitstream and the
`documents/` for wiring it, and `adapter/` into a printed circuit board.
"""

from lc758xx.boards.design import Design, design
from lc758xx.boards.requirements import Requirements
from lc758xx.sim.views.pictures.screen import ScreenChoice

__all__ = ["Design", "Requirements", "ScreenChoice", "design"]
