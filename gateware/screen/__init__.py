"""A stock OLED or TFT module in place of the glass.

::

    lines -> Picture -> Raster -> Link -> the module's five wires
                          ^         ^
                        Strips   program

`modules.py` has each module's facts. An `Artwork` says which dot each pixel shows, and `strips.py`
packs it into the tables that the `Raster` reads.
"""
