"""A CCB decoder for sigrok and PulseView. See docs/verify/pulseview.md.

`export` copies `pd.py` out, beside tables that it makes from the parts. It imports nothing of
`sim/`.
"""
