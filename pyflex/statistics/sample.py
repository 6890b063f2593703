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
WHOLE_YEAR_DAYS = 350
DAYS_A_YEAR = 365


@dataclass(frozen=True)
class Estimate:
    """`error` is the standard error, and NaN where no interval can be claimed."""

    value: float
    error: float = np.nan
    freedom: float = np.inf

    def __add__(self, other: "Estimate") -> "Estimate":
        """Of two with independent errors. The degrees of freedom follow Welch's rule."""
        variance = self.error**2 + other.error**2
        parts = self.error**4 / self.freedom + other.error**4 / other.freedom
        freedom = variance**2 / parts if parts > 0 else np.inf
        return Estimate(self.value + other.value, variance**0.5, freedom)

    def margin(self, level: float = LEVEL) -> float:
        """Half the width of its confidence interval, by Student's t."""
        from scipy.special import stdtrit

        return float(stdtrit(min(self.freedom, 1e6), (1 + level) / 2) * self.error)


def variance_terms(
    population_share: Floats, size: Floats, taken: ArrayLike, spread: Floats, noise: Floats
) -> Floats:
    """What each stratum adds to the variance of a stratified two-stage mean.

    `taken` of its `size` days are in the sample. `spread` is the variance between those days'
    estimates, and `noise` is the part of it that their draws cause. Taking every day removes all
    but the noise: that is the finite population correction.
    """
    taken = np.asarray(taken)
    sampled = taken / size
    return population_share**2 * ((1 - sampled) * spread + sampled * noise) / taken


class Sample:
    """Rows of observations, each of one day and one draw of its weather.

    Args:
        rows: `day`, and its `weight`. Days that were drawn at random have their `stratum`, from the
            most stressed, and its number of `stratum_days`. Replays have each draw's `share` of
            its day and its `rank`; without those, a row is the day as it happened.
    """

    def __init__(self, rows: pd.DataFrame) -> None:
        days = rows.drop_duplicates("day")
        self.days = len(days)
        self._day = pd.factorize(rows.day)[0]
        self._drawn = "share" in rows
        self._share = rows.share.to_numpy(float) if self._drawn else np.ones(len(rows))
        self._order = np.lexsort((rows["rank"] if self._drawn else self._day, self._day))
        self._weights = (days.weight / days.weight.sum()).to_numpy(float)
        self.random = "stratum" in rows
        if self.random:
            self.stratum = pd.factorize(days.stratum, sort=True)[0]
            self.taken = np.bincount(self.stratum)
            self.sizes = days.groupby("stratum").stratum_days.first().to_numpy(float)
            if self.sizes.sum() < WHOLE_YEAR_DAYS:
                self.sizes = self.sizes * (DAYS_A_YEAR / self.sizes.sum())

    @property
    def supports_intervals(self) -> bool:
        return self.random and self.days >= LEAST_DAYS and bool(self.taken.min() >= 2)

    def mean(self, values: ArrayLike, rare: bool = False, heavy_tailed: bool = False) -> Estimate:
        """The mean a day.

        A `heavy_tailed` quantity has a few days far out. So has one that may be `rare`, and of that
        a sample with too few events says nothing.
        """
        values = np.asarray(values, float)
        daily = self._daily(values)
        value = float(self._weights @ daily)
        if not self.supports_intervals:
            return Estimate(value)
        is_census = (self.taken >= self.sizes).all() and not self._drawn
        if rare and not is_census and np.count_nonzero(daily.round(6)) < LEAST_EVENTS:
            return Estimate(value)
        spread, noise = self.spreads(values, rare or heavy_tailed)
        shares = self.sizes / self.sizes.sum()
        variance = float(variance_terms(shares, self.sizes, self.taken, spread, noise).sum())
        if variance <= 0:
            return Estimate(value, 0.0)
        return Estimate(value, variance**0.5, self._freedom(values))

    def of(
        self, function: Callable[[pd.Series], float], columns: pd.DataFrame, rare: bool = False
    ) -> Estimate:
        """A smooth function of the columns' means, such as a ratio, by the delta method."""
        means = columns.apply(lambda column: self._weights @ self._daily(column.to_numpy(float)))
        slopes = []
        with np.errstate(all="ignore"):
            value = function(means)
            for name in columns:
                step = 1e-6 * columns[name].abs().mean() or 1.0
                nudge = step * (means.index == name)
                slopes.append((function(means + nudge) - function(means - nudge)) / (2 * step))
        if not np.isfinite([value, *slopes]).all():
            return Estimate(value if np.isfinite(value) else np.nan)
        linear = self.mean(columns.to_numpy(float) @ slopes, rare)
        return Estimate(float(value), linear.error, linear.freedom)

    def spreads(self, values: Floats, heavy_tailed: bool = False) -> tuple[Floats, Floats]:
        """By stratum: the variance between its days' estimates, and the draws' part in one's.

        What a few calm days have not shown may still be there. So each stratum's variance counts
        one more day, as far out as is usual in the next more stressed one. With a heavy tail, that
        day is as far out as is usual in any more stressed one.
        """
        spread = np.bincount(self.stratum, self._deviations(self._daily(values))) / self.taken
        noise = np.bincount(self.stratum, self._noise(values)) / self.taken
        riskier = np.append(0.0, spread[:-1])
        if heavy_tailed:
            riskier = np.maximum.accumulate(riskier)
        unseen = np.maximum(riskier - spread, 0) / (self.taken + 1)
        return spread + unseen, noise

    def _freedom(self, values: Floats) -> float:
        """Satterthwaite's degrees of freedom, or fewer if a few days make most of the variance."""
        size = self.sizes[self.stratum]
        taken = self.taken[self.stratum]
        deviations = self._deviations(self._daily(values))
        terms = variance_terms(
            size / self.sizes.sum(), size, taken, deviations, self._noise(values)
        )
        by_day = terms / taken
        if not by_day.any():
            return float(self.taken.min() - 1)
        by_stratum = np.bincount(self.stratum, by_day)
        squared_total = by_day.sum() ** 2
        satterthwaite = squared_total / (by_stratum**2 / (self.taken - 1)).sum()
        return min(satterthwaite, 2 * squared_total / (by_day**2).sum())

    def _daily(self, values: Floats) -> Floats:
        return np.bincount(self._day, self._share * values).astype(float)

    def _deviations(self, daily: Floats) -> Floats:
        """Squared, and scaled so that their mean in a stratum is its variance."""
        means = np.bincount(self.stratum, daily) / self.taken
        scale = self.taken / np.maximum(self.taken - 1, 1)
        return (daily - means[self.stratum]) ** 2 * scale[self.stratum]

    def _noise(self, values: Floats) -> Floats:
        """By day, the variance of its draws' mean, by successive differences.

        Each stratum of draws has only one, so it is judged by its neighbours in rank, which errs on
        the wide side. A lone draw is judged by the other days.
        """
        if not self._drawn:
            return np.zeros(self.days)
        day = self._day[self._order]
        same_day = np.pad(np.diff(day) == 0, 1).astype(float)
        steps = np.pad(np.diff(values[self._order]) ** 2 / 2, 1) * same_day
        neighbours = np.maximum(same_day[:-1] + same_day[1:], 1)
        by_draw = (steps[:-1] + steps[1:]) / neighbours
        noise = np.bincount(day, self._share[self._order] ** 2 * by_draw)
        return np.where(np.bincount(day) > 1, noise, self._deviations(self._daily(values)))
