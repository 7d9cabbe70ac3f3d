"""The lc758xx command. It only reads options and prints: the work is done in the layers below.

Each of `main.COMMANDS` is a module here. The other modules hold what commands share:

- All commands: `options`, `quantities` and `terminal`.
- Those that read traffic: `reading` and `verdict`, and to play it, `simulation` and `shots`.
- Those that make hardware: `drive_options`, `setup_options` and `capture_options`.
"""
