"""Detects and repairs sampling artefacts: unknown edge order, noise, lost pulses and cut-off ends.

The input is a capture's edges as they were sampled. The output is the edges that the host most
likely sent, and `Evidence` of where they cannot be trusted. `inspector.py` runs the other modules.

A *tie* is a rise of CL in the same sample as a change of CE or DI, so that their order is unknown.
A constant marked "tuned" was not derived: it was chosen by trial on the tests' simulated hosts and
on the car radio's recording. docs/verify/sampling.md gives the error rates on other seeds.
"""
