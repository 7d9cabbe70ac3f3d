"""KiCad: its file formats, its libraries, and its `program`, which checks and plots a board."""
