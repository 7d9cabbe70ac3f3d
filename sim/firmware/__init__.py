"""Firmware in the loop: C, C++ or an Arduino sketch. See docs/verify/firmware.md.

It takes source files, and produces the pin changes that drive a run. Of `sim/`, it imports only
`signals`, `engines`, `traffic` and `bench`.

`build` compiles the sources into a program, `link` talks to its process, and `loop` joins that to a
bench. In native/, avr/ and arduino/ are the headers that firmware includes, and runtime/ is the
microcontroller behind them. `avr` makes a program of a real AVR binary instead.
"""
