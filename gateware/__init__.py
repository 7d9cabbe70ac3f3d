"""The chips as synthesizable Amaranth components: ``from lc758xx.gateware import LC75818``.

A class named after a part has that part's pins. `Replacement` is the same for a part file.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lc758xx.gateware.drive import REGISTERS, ChainDrive, DirectDrive, LadderDrive
    from lc758xx.gateware.export import to_verilog
    from lc758xx.gateware.picture import Picture
    from lc758xx.gateware.replacement import (
        LC75806,
        LC75810,
        LC75816,
        LC75818,
        LC75823,
        LC75824,
        LC75847,
        LC75853,
        LC75854,
        LC75874,
        LC75883,
        LC75886,
        Replacement,
    )

__all__ = [
    "LC75806",
    "LC75810",
    "LC75816",
    "LC75818",
    "LC75823",
    "LC75824",
    "LC75847",
    "LC75853",
    "LC75854",
    "LC75874",
    "LC75883",
    "LC75886",
    "REGISTERS",
    "ChainDrive",
    "DirectDrive",
    "LadderDrive",
    "Picture",
    "Replacement",
    "to_verilog",
]

_HOMES = {
    "REGISTERS": "drive",
    "ChainDrive": "drive",
    "DirectDrive": "drive",
    "LadderDrive": "drive",
    "Picture": "picture",
    "to_verilog": "export",
}


def __getattr__(name: str) -> object:
    # Loaded on first use, so that importing one block does not import them all.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'replacement')}"), name)


def __dir__() -> list[str]:
    return __all__
