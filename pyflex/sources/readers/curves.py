"""Offers from a curve of total cost."""

from collections.abc import Sequence

import numpy as np


def offer_curve(mw: Sequence[float], usd_per_h: Sequence[float]) -> tuple[float, list[tuple]]:
    """The no-load cost and (up_to_mw, price) blocks that cost the same at every point.

    The first segment is extended down to 0 MW, which can make the no-load cost negative. A
    single point is one block at its average cost. `mw` must rise.
    """
    if len(mw) == 1:
        price = usd_per_h[0] / mw[0] if mw[0] else 0.0
        return (0.0 if mw[0] else usd_per_h[0]), [(mw[0], price)]
    with np.errstate(all="ignore"):
        prices = np.diff(usd_per_h) / np.diff(mw)
        highest = np.maximum.accumulate(prices)
        # A fall that is only rounding is levelled. A real one is left to be reported.
        prices = np.where(np.isclose(prices, highest, rtol=1e-7, atol=1e-7), highest, prices)
        return float(usd_per_h[0] - prices[0] * mw[0]), list(zip(mw[1:], prices, strict=True))
