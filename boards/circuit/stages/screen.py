"""A screen in place of the glass: its wires and its supply."""

from typing import NamedTuple

from lc758xx.boards.circuit.devices import LOGIC_VOLTS
from lc758xx.boards.circuit.stages.base import Stage
from lc758xx.boards.fpga.board import DEVICES, Board
from lc758xx.boards.fpga.plan import Plan, plan_screen
from lc758xx.gateware.screen.drive import ScreenDrive
from lc758xx.parts import InputError
from lc758xx.parts.part import Range


class _Module(NamedTuple):
    """What modules with one controller need. No module maker's document was read for these."""

    current: str
    #: Whether the FPGA's board can be expected to supply that.
    from_board: bool = True
    advice: str = ""


_STRAPPED = "Many come strapped for another bus: move their resistors to 4-wire SPI."
_MODULES = {
    "SSD1306": _Module("about 30 mA with every pixel lit"),
    "SH1106": _Module("about 60 mA with every pixel lit"),
    "SSD1309": _Module("about 200 mA with every pixel lit", False, _STRAPPED),
    "SSD1322": _Module(
        "up to 310 mA for the 3.12 inch size, and 400 mA for the 5.5", False, _STRAPPED
    ),
    "ST7789": _Module(
        "about 20 to 100 mA, mostly for its backlight",
        advice="It must have a CS pin. Tie its backlight pin to the level that lights it.",
    ),
}


class ScreenStage(Stage):
    drive: ScreenDrive

    name = "screen"
    wires_title = "To the screen"
    size_remedy = "draw a panel with a higher --coarse or on a smaller screen"

    def _plan(self, board: Board, exact: bool) -> Plan:
        needed, present = self.drive.tables.block_rams, DEVICES[board.device].block_rams
        if needed > present:
            raise InputError(
                f"the panel alone needs {needed} block RAMs and the {board.device} has {present}: "
                f"at least {needed - present} short; {self.size_remedy}"
            )
        return plan_screen(self.part, board, self.drive)

    def safe_rails(self, volts: float | None = None) -> Range:
        return Range(LOGIC_VOLTS, LOGIC_VOLTS)

    def describe_rails(self, rails: Range, volts: float | None) -> str:
        return "none is used; leave the product's rail unconnected"

    @property
    def description(self) -> str:
        return self.drive.summary(self.part) + (", listening only" if self.drive.listens else "")

    @property
    def wire_targets(self) -> dict[str, str]:
        return {
            "SCREEN_CLK": "the module's SCLK, SCK, SCL or D0",
            "SCREEN_DATA": "its SDIN, MOSI, SDA or D1",
            "SCREEN_CS": "its CS",
            "SCREEN_DC": "its D/C, DC or A0",
            "SCREEN_RESET": "its RES or RST",
        }

    @property
    def wiring_notes(self) -> list[str]:
        module = _MODULES[self.drive.screen.controller]
        source = (
            "The board's 3.3 V pin can supply it."
            if module.from_board
            else "Give it a 3.3 V regulator of its own, fed from the board's 5 V so that both "
            "come up together."
        )
        return [
            f"The screen needs 3.3 V, and {module.current}; that is an estimate, so check your "
            f"module's data sheet. {source} Never give its signals 5 V.",
            "Modules differ in the order of their pins, so go by their labels, and keep the wires "
            f"under 20 cm. {module.advice}".rstrip(),
            "The old chip stays, and still answers the host. The FPGA drives none of its pins."
            if self.drive.listens
            else "Remove the old chip, or lift the pins that the FPGA drives.",
        ]
