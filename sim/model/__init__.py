"""The golden model: what the chip does, in plain Python to read beside the datasheets.

It takes the edges on the chip's pins. It returns the chip's outputs, and for each transfer an
`Outcome`, which is data and holds no messages. Start at `chip.py`. Of `sim/`, it imports only
`signals`.
"""
