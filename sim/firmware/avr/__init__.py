"""Real AVR firmware: built by avr-gcc or read from a file, and run on simavr.

`target` is the way in. `chips` has the facts, `build` and `image` give the binary, and `emulator`
makes a program of it that `loop` can run. native/emulator/ is that program's source.
"""
