"""The pictures that give the worst on/off ratio and DC."""

from functools import cache
from itertools import product

import numpy as np

from lc758xx.sim.analog.waveform import Bits


def _worst_case_columns(duty: int) -> Bits:
    """Columns that hold the weakest lit dot and the strongest dark one.

    A filter takes a little from a dot's RMS at each step of its voltage. The steps into and out of
    the dot's own slot depend on its two neighbours, and the others on how often the rest of the
    column changes. So three dots are set against plain and striped surroundings.
    """
    rows = np.arange(duty)
    neighbourhoods = ((0, 0, 0), (1, 1, 1), (0, 1, 0), (1, 0, 1))
    surroundings = (rows * 0, rows * 0 + 1, rows % 2, 1 - rows % 2)
    columns = [np.r_[near, far][:duty] for near, far in product(neighbourhoods, surroundings)]
    return np.unique(np.array(columns, bool), axis=0).T


@cache
def worst_case_pictures(duty: int, segments: int) -> list[Bits]:
    """The worst-case columns beside dark, lit and striped glass, which load the COM lines."""
    columns = _worst_case_columns(duty)
    pictures = []
    for background in (np.zeros(duty, bool), np.ones(duty, bool), np.arange(duty) % 2 == 0):
        picture = np.repeat(background[:, None], segments, axis=1)
        picture[:, : columns.shape[1]] = columns[:, :segments]
        pictures.append(picture)
    return pictures
