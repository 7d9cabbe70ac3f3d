"""The playground: one offline page in which the gateware itself runs, as WebAssembly.

The page's scripts are the rest of a bench: a host, keys and glass. They compose transfers, but only
the gateware executes them.
"""
