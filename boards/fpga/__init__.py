"""The FPGA's side: boards, pin plans, the top level and the build flow.

`board_file` finds a `Board`: a user's own, or one of the `catalogue`, which `makers` corrects.
`plan` gives each of the `signals` a pin. `top` joins the chip and its `extras` to those pins,
`flow` makes the bitstream, and `programmer` loads it.
"""
