"""Random draws: even samples, and standard normal series with a given autocorrelation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def strata(rng: np.random.Generator, count: int) -> Array:
    """One number from each of `count` equal parts of 0 to 1, in random order."""
    return (rng.permutation(count) + rng.random(count)) / count


@dataclass(frozen=True)
class Persistence:
    """An autocorrelation: a share that decays by `hourly` each hour, and a smooth remainder.

    The remainder is a Matérn 3/2 process with the time scale `smooth_hours`.
    """

    hourly: float = 0.0
    share: float = 1.0
    smooth_hours: float = 1.0

    def at(self, lag: NDArray) -> Array:
        scaled = lag / self.smooth_hours
        return self.share * self.hourly**lag + (1 - self.share) * (1 + scaled) * np.exp(-scaled)

    def path(self, rng: np.random.Generator, hours: int) -> Array:
        """One long series, by circulant embedding."""
        size = 2 * hours
        lag = np.minimum(np.arange(size), size - np.arange(size))
        spectrum = np.fft.rfft(self.at(lag)).real.clip(min=0)
        return np.fft.irfft(np.fft.rfft(rng.standard_normal(size)) * np.sqrt(spectrum))[:hours]

    def days(self, rng: np.random.Generator, count: int) -> Array:
        """Independent days [day, hour], each distributed as any 24 hours of `path`."""
        lag = np.abs(np.subtract.outer(np.arange(24), np.arange(24)))
        return rng.standard_normal((count, 24)) @ np.linalg.cholesky(self.at(lag)).T
