"""Places the parts on the board, and routes the tracks.

`floorplan` places everything, with a `tile` for each shift register and `cells` for the small
circuits. `router` draws the remaining tracks around the `obstacles`. The result is a `pcb.Layout`.
"""
