"""The arithmetic that clearing and settlement share."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

INTERVAL_H = 0.25
SIGNS = {"up": 1.0, "down": -1.0}
NARROWEST_MW = 1e-6  # a narrower tier or step is rounding in the forecast, and counts as empty


def share(part: Array, whole: Array) -> Array:
    """part / whole, and 0 where the whole is."""
    return part / np.where(whole == 0, np.inf, whole)


def ratio(top: Array, bottom: Array) -> Array:
    """top / bottom, and 0 where the bottom is not positive."""
    shape = np.broadcast_shapes(top.shape, bottom.shape)
    return np.divide(top, bottom, out=np.zeros(shape), where=bottom > 0)


def shares(amounts: Array) -> Array:
    """Each participant's part of the total along the first axis; all 0 where there is none."""
    return ratio(amounts, amounts.sum(axis=0))
