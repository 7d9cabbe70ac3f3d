"""The drive stages as hardware: their pins, chips, ratings and component values.

Each wraps the settings of its gateware, from `gateware.drive`, and adds all that involves volts.
"""

from lc758xx.boards.circuit.stages.base import GlassStage, Stage
from lc758xx.boards.circuit.stages.chains import ChainPwm, Ladder, RegisterStage
from lc758xx.boards.circuit.stages.direct import DirectPwm
from lc758xx.boards.circuit.stages.screen import ScreenStage

#: By the names that `Requirements.drive` takes.
STAGES: dict[str, type[GlassStage]] = {stage.name: stage for stage in (DirectPwm, ChainPwm, Ladder)}

__all__ = [
    "STAGES",
    "ChainPwm",
    "DirectPwm",
    "GlassStage",
    "Ladder",
    "RegisterStage",
    "ScreenStage",
    "Stage",
]
