"""What the glass says: a picture read as text, through a font or a panel file.

It takes pictures, and knows nothing of the traffic or the RAMs that made them.
"""
