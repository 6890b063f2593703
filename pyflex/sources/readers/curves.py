"""Offers from a curve of total cost."""

from collections.abc import Sequence

import numpy as np

from pyflex.case.offers import DIP_SHARE, DIP_USD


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


def dips_slightly(mw: np.ndarray, usd_per_h: np.ndarray) -> bool:
    """Whether the price of a MW falls somewhere, and never by so much that a case refuses it."""
    prices = np.diff(usd_per_h) / np.diff(mw)
    highest = np.maximum.accumulate(prices)
    fall = highest - prices
    allowed = np.maximum(DIP_SHARE * np.abs(highest), DIP_USD)
    return bool((fall > 1e-7).any() and (fall <= allowed).all())


def lower_hull(x: np.ndarray, y: np.ndarray) -> list[int]:
    """The places of the points on the greatest convex curve below them all. `x` must rise."""
    kept: list[int] = []
    for new in range(len(x)):
        while len(kept) > 1:
            first, middle = kept[-2:]
            to_middle = (y[middle] - y[first]) / (x[middle] - x[first])
            to_new = (y[new] - y[first]) / (x[new] - x[first])
            if to_middle < to_new:
                break
            kept.pop()
        kept.append(new)
    return kept
