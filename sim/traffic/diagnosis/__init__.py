"""Finds mistakes in the traffic, each with a time and a remedy. See docs/reference/warnings.md."""
