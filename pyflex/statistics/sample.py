"""Means a day from a sample of days and of draws within them, with their intervals."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

LEVEL = 0.95
LEAST_DAYS = 7
LEAST_EVENTS = 5  # days on which a quantity is not zero, for its interval to be believed
# A case of fewer days is taken as a sample of a year like them.
WHOLE_YEAR_DAYS, DAYS_A_YEAR = 350, 365


@dataclass(frozen=True)
class Estimate:
    """`error` is the standard error, and NaN where no interval can be claimed."""

    value: float
    error: float = np.nan
    freedom: float = np.inf

    def __add__(self, other: "Estimate") -> "Estimate":
        """Of two with independent errors, by Welch's rule."""
        variance = self.error**2 + other.error**2
        parts = self.error**4 / self.freedom + other.error**4 / other.freedom
        return Estimate(
            self.value + other.value, variance**0.5, variance**2 / parts if parts > 0 else np.inf
        )

    def margin(self, level: float = LEVEL) -> float:
        from scipy.special import stdtrit

        return float(stdtrit(min(self.freedom, 1e6), (1 + level) / 2) * self.error)


class Sample:
    """Rows of observations, each of one day and one draw of its weather.

    Args:
        rows: `day`, and its `weight`. Days that were drawn at random have their `stratum`, from the
            most stressed, and its number of `stratum_days`. Replays have each draw's `share` of
            its day and its `rank`; without those, a row is the day as it happened.
    """

    def __init__(self, rows: pd.DataFrame) -> None:
        self._day, days = pd.factorize(rows.day)
        firsts = rows.drop_duplicates("day")
        self.days, self._drawn = len(days), "share" in rows
        self._share = rows.share.to_numpy(float) if self._drawn else np.ones(len(rows))
        self._order = np.lexsort((rows["rank"] if self._drawn else self._day, self._day))
        self._weights = (firsts.weight / firsts.weight.sum()).to_numpy(float)
        self.random = "stratum" in rows
        if self.random:
            self.stratum = pd.factorize(firsts.stratum, sort=True)[0]
            self.taken = np.bincount(self.stratum)
            sizes = firsts.groupby("stratum").stratum_days.first().to_numpy(float)
            self.sizes = sizes * (DAYS_A_YEAR / sizes.sum() if sizes.sum() < WHOLE_YEAR_DAYS else 1)

    @property
    def supports_intervals(self) -> bool:
        return self.random and self.days >= LEAST_DAYS and bool(self.taken.min() >= 2)

    def mean(self, values: ArrayLike, rare: bool = False, wild: bool = False) -> Estimate:
        """A `wild` quantity has a few days far out. So has one that may be `rare`, and of that a
        sample with too few events says nothing."""
        values = np.asarray(values, float)
        daily = self._daily(values)
        value = float(self._weights @ daily)
        if not self.supports_intervals:
            return Estimate(value)
        known = (self.taken >= self.sizes).all() and not self._drawn
        if rare and not known and np.count_nonzero(daily.round(6)) < LEAST_EVENTS:
            return Estimate(value)
        spread, noise = self.spreads(values, rare or wild)
        weight, left = self.sizes / self.sizes.sum(), 1 - self.taken / self.sizes
        variance = float(weight**2 @ ((left * spread + (1 - left) * noise) / self.taken))
        if variance <= 0:
            return Estimate(value, 0.0)
        # Satterthwaite's degrees of freedom, or fewer where a few days make most of the variance.
        each = left[self.stratum] * self._deviations(daily) + (1 - left)[
            self.stratum
        ] * self._noise(values)
        each *= (weight / self.taken)[self.stratum] ** 2
        if not each.any():
            return Estimate(value, variance**0.5, float(self.taken.min() - 1))
        by_stratum = np.bincount(self.stratum, each)
        usual = each.sum() ** 2 / (by_stratum**2 / (self.taken - 1)).sum()
        return Estimate(value, variance**0.5, min(usual, 2 * each.sum() ** 2 / (each**2).sum()))

    def of(
        self, function: Callable[[pd.Series], float], columns: pd.DataFrame, rare: bool = False
    ) -> Estimate:
        """A smooth function of the columns' means, such as a ratio, by the delta method."""
        means = columns.apply(lambda column: self._weights @ self._daily(column.to_numpy(float)))
        with np.errstate(all="ignore"):
            value, slopes = function(means), []
            for name in columns:
                step = 1e-6 * columns[name].abs().mean() or 1.0
                up, down = (
                    function(means + step * sign * (means.index == name)) for sign in (1, -1)
                )
                slopes.append((up - down) / (2 * step))
        if not np.isfinite([value, *slopes]).all():
            return Estimate(value if np.isfinite(value) else np.nan)
        linear = self.mean(columns.to_numpy(float) @ slopes, rare)
        return Estimate(float(value), linear.error, linear.freedom)

    def spreads(self, values: Floats, wild: bool = False) -> tuple[Floats, Floats]:
        """By stratum: the variance between its days' estimates, and the draws' part in one's.

        What a few calm days have not shown may still be there. So each stratum's variance counts
        one more day, as far out as is usual in the next more stressed one. Of a `wild` quantity,
        that day is as far out as is usual in any more stressed one.
        """
        spread = np.bincount(self.stratum, self._deviations(self._daily(values))) / self.taken
        noise = np.bincount(self.stratum, self._noise(values)) / self.taken
        riskier = np.append(0.0, spread[:-1])
        riskier = np.maximum.accumulate(riskier) if wild else riskier
        return spread + np.maximum(riskier - spread, 0) / (self.taken + 1), noise

    def _daily(self, values: Floats) -> Floats:
        return np.bincount(self._day, self._share * values).astype(float)

    def _deviations(self, daily: Floats) -> Floats:
        """Squared, and scaled so that their mean in a stratum is its variance."""
        means = np.bincount(self.stratum, daily) / self.taken
        scale = self.taken / np.maximum(self.taken - 1, 1)
        return (daily - means[self.stratum]) ** 2 * scale[self.stratum]

    def _noise(self, values: Floats) -> Floats:
        """By day, the variance of its draws' mean. Each stratum of draws has only one, so it is
        judged by its neighbours, which errs on the wide side; and a lone draw by other days."""
        if not self._drawn:
            return np.zeros(self.days)
        day, y, share = (each[self._order] for each in (self._day, values, self._share))
        beside = np.pad(np.diff(day) == 0, 1).astype(float)
        steps = np.pad(np.diff(y) ** 2 / 2, 1) * beside
        own = (steps[:-1] + steps[1:]) / np.maximum(beside[:-1] + beside[1:], 1)
        noise = np.bincount(day, share**2 * own)
        return np.where(np.bincount(day) > 1, noise, self._deviations(self._daily(values)))
