"""The circuit between the FPGA and the product.

`devices` and `passives` hold every figure that comes from outside the LC758xx datasheets. Each of
the `stages` knows its ratings, and `values` chooses its resistors and capacitors. `assembly` joins
all components into a `Netlist`, from which the glass check's `findings`, the wiring table, the
parts list and the schematics are all derived.
"""
