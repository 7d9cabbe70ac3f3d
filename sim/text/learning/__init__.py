"""Learns which display bit is which stroke, from pictures and the text that each one showed."""
