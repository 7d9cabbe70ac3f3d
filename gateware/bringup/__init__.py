"""Gateware that surrounds a chip on a board: bring-up aids, and the power-on set-up."""
