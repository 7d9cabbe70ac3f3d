"""Output for people: the terminal, pictures, waveforms and the report.

The views turn a `Record` into text and files. Only the VCD, which can be huge, is written while the
bench runs. It may import all of `sim/` but `firmware`, and nothing there imports it.
"""
