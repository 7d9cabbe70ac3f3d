"""The adapter board: a `Design` as a KiCad project that can be ordered.

`connectors` adds connectors and test points to the circuit. `layout/` places and routes it,
`schematic/` draws it, and `kicad/` writes, checks and plots the files. `project` runs those steps
in order, and `delivery` moves the result into the user's folder.

Lengths are in millimetres, and y runs down, as in KiCad.
"""
