"""The rows of `gencost`, as points of total cost between a generator's limits."""

import math
from dataclasses import dataclass

import numpy as np

from pyflex.case.schema import LARGEST
from pyflex.sources.readers.curves import dips_slightly, lower_hull
from pyflex.sources.readers.matpower.text import Field

PRICE_STEP = 0.02
"""A polynomial is cut into blocks whose prices are about this far apart, in $/MWh."""
_PIECEWISE, _POLYNOMIAL = 1, 2
_MOST_COEFFICIENTS = 10


@dataclass(frozen=True)
class Curve:
    """Points, and the most by which the lines between them miss the true cost and price."""

    mw: np.ndarray
    usd: np.ndarray
    cost_error: float = 0.0
    price_error: float = 0.0


def cost_curve(field: Field, line: int, row: str, low: float, high: float, blocks: int) -> Curve:
    """`blocks` is the most that a polynomial gets."""
    values = np.array(field.numbers(row, line))
    if len(values) < 4 or values[0] not in (_PIECEWISE, _POLYNOMIAL):
        cause = "a row begins with MODEL (1 or 2), STARTUP, SHUTDOWN and NCOST"
        raise field.refused(cause, "correct the row", line)
    piecewise, count = values[0] == _PIECEWISE, float(values[3])
    least, most = (2, len(values) // 2 - 2) if piecewise else (0, len(values) - 4)
    if not (count.is_integer() and least <= count <= most):
        cause = f"NCOST is {count:g}, and the row has {len(values) - 4} values after it"
        raise field.refused(cause, "give NCOST coefficients, or NCOST points and at least 2", line)
    terms = values[4 : 4 + int(count) * (2 if piecewise else 1)]
    if not (np.abs(terms) <= LARGEST).all():
        raise field.refused("a cost is not a usable number", "write finite numbers", line)
    if piecewise:
        if (np.diff(terms[::2]) <= 0).any():
            raise field.refused("the points do not rise in MW", "put them in order", line)
        return _piecewise(terms[::2], terms[1::2], low, high)
    if len(terms := np.trim_zeros(terms, "f")) > _MOST_COEFFICIENTS:
        cause = f"the polynomial has more than {_MOST_COEFFICIENTS} coefficients"
        raise field.refused(cause, "give it as points", line)
    return _polynomial(np.append(0.0, terms), low, high, blocks)


def _piecewise(mw: np.ndarray, usd: np.ndarray, low: float, high: float) -> Curve:
    """As in MATPOWER, the first and the last segment go on past their points."""
    if dips_slightly(mw, usd):
        mw, usd = _highest_lines(mw, usd)
    at = np.unique([low, *mw[(mw > low + 1e-6) & (mw < high - 1e-6)], high])
    segment = np.clip(np.searchsorted(mw, at) - 1, 0, len(mw) - 2)
    return Curve(at, usd[segment] + (np.diff(usd) / np.diff(mw))[segment] * (at - mw[segment]))


def _highest_lines(mw: np.ndarray, usd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points of the highest of the segments' lines, which is the cost that MATPOWER pays."""
    slope = np.diff(usd) / np.diff(mw)
    intercept = usd[:-1] - slope * mw[:-1]
    order = np.lexsort((-intercept, slope))
    order = order[np.diff(slope[order], prepend=-np.inf) > 1e-9]
    order = order[lower_hull(slope[order], -intercept[order])]
    slope, intercept = slope[order], intercept[order]
    corners = -np.diff(intercept) / np.diff(slope)
    ends = [corners.min(initial=mw[0]) - 1, corners.max(initial=mw[-1]) + 1]
    points = np.unique([*corners, *ends])
    line = np.searchsorted(corners, points)
    return points, intercept[line] + slope[line] * points


def _polynomial(terms: np.ndarray, low: float, high: float, most: int) -> Curve:
    if low == high:
        return Curve(np.array([low]), np.polyval(terms, [low]))
    slope = np.polyder(terms)
    spread = np.ptp(np.polyval(slope, np.linspace(low, high, _MOST_COEFFICIENTS)))
    mw = np.linspace(low, high, min(max(math.ceil(spread / PRICE_STEP), 1), most) + 1)
    usd, marginal = np.polyval(terms, mw), np.polyval(slope, mw)
    price, width = np.diff(usd) / np.diff(mw), mw[1] - mw[0]
    if not spread:
        return Curve(mw, usd)
    # A convex curve lies between a block's chord and the tangents at its ends.
    cost_error = np.abs(np.diff(marginal)).max() * width / 4
    return Curve(mw, usd, cost_error, np.abs([price - marginal[:-1], marginal[1:] - price]).max())
