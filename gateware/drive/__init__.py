"""Drive stages: from the level that each line wants to pins that are high or low.

`DirectDrive`, `ChainDrive` and `LadderDrive` are settings, whose `create` method builds the stage.
All three have the same methods, so that their users need not ask which one they have. A
`LadderDrive` is also a `ChainDrive`, because it uses the same registers in the same way.
"""

from lc758xx.gateware.drive.chain import ChainDrive
from lc758xx.gateware.drive.direct import DirectDrive
from lc758xx.gateware.drive.ladder import LadderDrive, ladder_weights
from lc758xx.gateware.drive.registers import REGISTERS, ShiftRegister
from lc758xx.gateware.drive.shifter import ChainOutput
from lc758xx.gateware.pacing import FLICKER_HZ

Drive = DirectDrive | ChainDrive | LadderDrive

__all__ = [
    "FLICKER_HZ",
    "REGISTERS",
    "ChainDrive",
    "ChainOutput",
    "DirectDrive",
    "Drive",
    "LadderDrive",
    "ShiftRegister",
    "ladder_weights",
]
