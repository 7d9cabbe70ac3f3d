"""Bits in wire order, where the least significant comes first."""

import numpy as np
from numpy.typing import NDArray

ADDRESS_BITS = 8


def digits_of(states: NDArray[np.uint8], pin: int) -> bytes:
    """The level of `pin` in each bus state, as the characters 0 and 1."""
    return ((states & pin != 0).astype(np.uint8) + ord("0")).tobytes()


def number_of(digits: bytes) -> int:
    return int(digits[::-1] or b"0", 2)


def backwards(value: int, bits: int = ADDRESS_BITS) -> int:
    """The value with its bits reversed, as the chip sees it if it is sent MSB first."""
    return int(f"{value:0{bits}b}"[::-1], 2)


def hex_bytes(value: int, bits: int) -> str:
    """The bytes in wire order, such as "48 00 A0"."""
    return value.to_bytes((bits + 7) // 8, "little").hex(" ").upper()
