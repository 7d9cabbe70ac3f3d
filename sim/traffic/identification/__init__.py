"""Identifies the chip in a recording, or drafts a part file for one that is not in the catalogue.

`identify.identify_capture` is the entry point. See docs/verify/identify.md.
"""
