"""The variance of a stratified two-stage sample, written again from docs/evidence.md."""

import numpy as np
import pandas as pd
from scipy import stats


def half_interval(rows, replayed, heavy_tailed):
    """Of the mean a day of the column `usd`."""
    variance, freedom = _variance(rows, replayed, heavy_tailed)
    return stats.t.ppf(0.975, freedom) * variance**0.5


def _variance(rows, replayed, heavy_tailed):
    """With its degrees of freedom."""
    strata = [[draws for _, draws in days.groupby("day")] for _, days in rows.groupby("stratum")]
    if sum(map(len, strata)) < 7 or min(map(len, strata)) < 2:
        return np.nan, np.nan
    population = sum(days[0].stratum_days.iloc[0] for days in strata)
    variance, riskier, parts = 0.0, 0.0, []
    for days in strata:
        count, size = len(days), days[0].stratum_days.iloc[0]
        taken = count / size * (population / 365 if population < 350 else 1)
        means = np.array([draws.share @ draws.usd for draws in days])
        apart = (means - means.mean()) ** 2 * count / (count - 1)
        noise = [
            _noise(draws) if len(draws) > 1 else replayed * far
            for draws, far in zip(days, apart, strict=True)
        ]
        parts.append(
            (size / population / count) ** 2 * ((1 - taken) * apart + taken * np.array(noise))
        )
        unseen = max(riskier - apart.mean(), 0) / (count + 1)
        variance += parts[-1].sum() + (size / population) ** 2 * (1 - taken) * unseen / count
        riskier = max(riskier * heavy_tailed, apart.mean())
    each, freedom = np.concatenate(parts), min(map(len, strata)) - 1.0
    if each.any():
        by_stratum = sum(part.sum() ** 2 / (len(part) - 1) for part in parts)
        freedom = each.sum() ** 2 / max(by_stratum, (each**2).sum() / 2)
    return variance, freedom


def _noise(draws):
    sides = pd.concat([draws.usd.diff(), draws.usd.diff(-1)], axis=1)
    return float(draws.share**2 @ (sides**2 / 2).mean(axis=1))
