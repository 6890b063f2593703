"""Two-phase sampling: many days are cleared day-ahead, and some of those also have real time.

Every cleared day has a merit-order estimate of its cost. The mean cost is the mean of that estimate
over all cleared days, plus the mean of its error over the days with real time.

`day_ahead_only` has a row for each clearing of a day that was not simulated whole, and one for each
replay of such a day. Only a replay has a `share`.
"""

from collections.abc import Mapping
from typing import TypeGuard

import numpy as np
import pandas as pd

from pyflex.statistics.sample import Estimate, Floats, Sample


def combined(
    rows: pd.DataFrame,
    weights: Mapping[str, float],
    column: str,
    day_ahead_only: pd.DataFrame | None = None,
    estimated: str = "foreseen_usd",
) -> Estimate:
    """The mean a day of a weighted sum of the products' amounts, on the days that they all have.

    `estimated` is the column that estimates `column` from the day-ahead clearing alone. Scarcity
    gives it a heavy tail.
    """
    if not _has_every_product(day_ahead_only, rows):
        sample, amounts = paired(rows, rows[column], weights)
        return sample.mean(amounts)
    cleared, replayed = phases(rows, day_ahead_only)
    first_phase, estimates = paired(cleared, cleared[estimated], weights)
    second_phase, errors = paired(replayed, replayed[column] - replayed[estimated], weights)
    return first_phase.mean(estimates, heavy_tailed=True) + second_phase.mean(errors)


def paired(
    rows: pd.DataFrame, amounts: pd.Series, weights: Mapping[str, float]
) -> tuple[Sample, Floats]:
    """The products' common days and draws, and on each the weighted sum of their `amounts`."""
    terms = [
        weight * amounts[rows["product"] == product].to_numpy(float)
        for product, weight in weights.items()
    ]
    return Sample(rows[rows["product"] == min(weights)]), np.sum(terms, axis=0)


def mean_gap(rows: pd.DataFrame, product: str, day_ahead_only: pd.DataFrame | None = None) -> float:
    """A product's proven MIP gap a day, over the days that all the rows' products cleared."""
    if _has_every_product(day_ahead_only, rows):
        rows, _ = phases(rows, day_ahead_only)
    own = rows[rows["product"] == product]
    if not np.isfinite(own.da_gap_usd).all():
        return np.inf
    return Sample(own).mean(own.da_gap_usd).value


def phases(rows: pd.DataFrame, day_ahead_only: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each product and day that was cleared, and a row for each replay."""
    is_replay = day_ahead_only.get("share", pd.Series(np.nan, day_ahead_only.index)).notna()
    simulated_days = rows.drop_duplicates(["product", "day"])
    cleared = pooled(simulated_days, day_ahead_only[~is_replay])
    cleared = cleared.drop(columns=["share", "rank"], errors="ignore")
    if is_replay.any():
        rows = pooled(rows, day_ahead_only[is_replay])
    return cleared, rows


def pooled(rows: pd.DataFrame, more: pd.DataFrame) -> pd.DataFrame:
    """With those of `more` days that have all the same products, weighted as one sample."""
    more = more[more["product"].isin(rows["product"])]
    common = more.groupby("day")["product"].transform("nunique") == rows["product"].nunique()
    if common.any():
        rows = pd.concat([rows, more[common]])
    rows = rows.sort_values(["product", "day"], kind="stable", ignore_index=True)
    strata = rows.groupby(["product", "stratum"])
    sizes = strata.stratum_days.transform("first")
    return rows.assign(stratum_days=sizes, weight=sizes / strata.day.transform("nunique"))


def _has_every_product(more: pd.DataFrame | None, rows: pd.DataFrame) -> TypeGuard[pd.DataFrame]:
    return more is not None and set(rows["product"]) <= set(more["product"])
