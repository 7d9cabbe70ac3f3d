"""Draws the schematic: `sheets` of blocks, which `drawing` makes and `paper` arranges."""
