"""Builders for every instruction and transfer. See docs/reference/instructions.md.

Each takes a part (a name, the path of a part file, or a `Part`) and settings, and returns the bytes
for `Bench.write`. It imports nothing else of `sim/`.
"""

from lc758xx.sim.instructions.memories import (
    glyph,
    write_adram,
    write_alatch,
    write_cgram,
    write_cgram_double,
    write_dcram,
    write_text,
)
from lc758xx.sim.instructions.recovery import recovery_sequence
from lc758xx.sim.instructions.segment import segment_transfers, start_command, stop_command
from lc758xx.sim.instructions.settings import (
    display_on_off,
    display_scroll,
    display_shift,
    set_ac,
    set_contrast,
    set_display_technique,
    set_ports,
)

__all__ = [
    "display_on_off",
    "display_scroll",
    "display_shift",
    "glyph",
    "recovery_sequence",
    "segment_transfers",
    "set_ac",
    "set_contrast",
    "set_display_technique",
    "set_ports",
    "start_command",
    "stop_command",
    "write_adram",
    "write_alatch",
    "write_cgram",
    "write_cgram_double",
    "write_dcram",
    "write_text",
]
