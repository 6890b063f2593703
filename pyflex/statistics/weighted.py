"""Statistics of observations that each stand for several, such as a characteristic week's days.

Weights are frequencies: a weight of 3 gives the same answer as the observation repeated 3 times.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def mean(values: ArrayLike, weights: ArrayLike) -> float:
    return float(np.average(np.asarray(values, float), weights=np.asarray(weights, float)))


def std(values: ArrayLike, weights: ArrayLike) -> float:
    """The standard deviation of the weighted distribution (so 0 for one observation)."""
    deviations = np.asarray(values, float) - mean(values, weights)
    return mean(deviations**2, weights) ** 0.5


def quantile(values: ArrayLike, weights: ArrayLike, shares: ArrayLike) -> NDArray[np.float64]:
    """For each share, the least value that has that share of the weight at or below it."""
    values, weights = np.asarray(values, float), np.asarray(weights, float)
    return np.quantile(values, np.asarray(shares, float), weights=weights, method="inverted_cdf")


def cvar(values: ArrayLike, weights: ArrayLike, share: float = 0.05) -> float:
    """The mean of the lowest `share` of the weight; the observation on the edge counts in part."""
    values, weights = np.asarray(values, float), np.asarray(weights, float)
    order = np.argsort(values)
    covered = np.minimum(np.cumsum(weights[order]), share * weights.sum())
    return mean(values[order], np.diff(covered, prepend=0.0))


def line(x: ArrayLike, y: ArrayLike, weights: ArrayLike) -> tuple[float, float, float] | None:
    """The weighted regression of y on x: slope, intercept and R². None where x does not vary."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    if len(x) < 2 or np.ptp(x) <= 1e-9 * max(1.0, np.abs(x).max()):
        return None
    dx, dy = x - mean(x, weights), y - mean(y, weights)
    slope = mean(dx * dy, weights) / mean(dx**2, weights)
    variance = mean(dy**2, weights)
    r_squared = slope**2 * mean(dx**2, weights) / variance if variance > 0 else 1.0
    return slope, mean(y, weights) - slope * mean(x, weights), r_squared
