"""Recordings of logic analysers, oscilloscopes and simulators. See docs/verify/captures.md.

`capture.open_capture` is the entry point. `formats` chooses one of the `readers`, and `channels`
finds the bus among its channels, by their names or by `inference`.
"""
