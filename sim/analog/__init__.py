"""The solver: from a drive stage's pins, through resistors and capacitors, to each dot's voltage.

Its inputs are a `Source` and a `Circuit`, which `boards/` fills with the devices' figures. It gives
the on/off ratio, the DC, the contrast error and the supply current, each at its worst corner. Of
`sim/`, it imports only `bench`.
"""
