"""One product's cost less another's, and how sure that difference is."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyflex.analysis.digest import Pair, digest, has_real_time, once
from pyflex.analysis.inputs import weights_at
from pyflex.analysis.period import period_factor, weeks
from pyflex.analysis.risk import STATISTICS, technology_risk
from pyflex.products import PRODUCTS
from pyflex.results.reader import Results

CONFIDENCE = 0.95
RESAMPLES = 20_000
LEAST_WEEKS = 3
# Differences below this share of the cost are the solver's rounding.
ROUNDING = 1e-7
MEASURES = ("day_ahead", "simulated", "out_of_sample", "out_of_sample_alt")


def sampling_margin(values: ArrayLike, weights: ArrayLike, seed: int = 0) -> float:
    """Half the confidence interval of a weighted sum over weeks; NaN if there are too few.

    Whole weeks are drawn with replacement, each keeping its weight, and each draw is rescaled to
    the true total weight. The spread of a bootstrap from a dozen weeks is too narrow, so it is
    corrected for the effective number of weeks, (sum w)^2 / sum w^2, and taken times Student's t.
    """
    from scipy.special import stdtrit

    values, weights = np.asarray(values, float), np.asarray(weights, float)
    if len(values) < LEAST_WEEKS:
        return np.nan
    chances = np.full(len(values), 1 / len(values))
    drawn = np.random.default_rng(seed).multinomial(len(values), chances, RESAMPLES) * weights
    sums = weights.sum() * (drawn @ values) / drawn.sum(axis=1)
    freedom = max(1.0, weights.sum() ** 2 / (weights**2).sum() - 1)
    student = stdtrit(freedom, (1 + CONFIDENCE) / 2)
    return float(student * sums.std() * np.sqrt((freedom + 1) / freedom))


def verdict(difference: float, sampling: float, gap: float, pair: Pair) -> str:
    """The product that is cheaper beyond both margins added, or why neither is."""
    if abs(difference) <= gap:
        return "inside_both" if abs(difference) <= sampling else "inside_gap"
    if np.isnan(sampling):
        return "too_few_weeks"
    if abs(difference) <= sampling:
        return "inside_sampling"
    if abs(difference) <= sampling + gap:
        return "inside_sum"
    return pair[1] if difference > 0 else pair[0]


@once
def daily_costs(results: Results) -> pd.DataFrame:
    """By product and day: its weight, proven gap, and cost by each measure that the run has."""
    days = digest(results).days
    table = days[["product", "day", "weight", "da_gap_usd"]].copy()
    if has_real_time(results):
        table["simulated"] = days.system_cost_usd
    else:
        table["day_ahead"] = days.da_cost_usd
    if results.has("oos_costs"):
        columns = ["total_usd", "total_alt_usd", "cost_usd", "shortfall_mwh", "surplus_mwh"]
        means = pd.DataFrame(
            results.table("oos_costs", product, day, columns).mean()
            for product, day in zip(days["product"], days.day, strict=True)
        )
        table["out_of_sample"] = days.da_cost_usd + means.total_usd
        table["out_of_sample_alt"] = days.da_cost_usd + means.total_alt_usd
        table = table.join(means[columns[2:]]).assign(da_cost_usd=days.da_cost_usd)
    return table


def _measures(results: Results, *products: str) -> list[str]:
    """Out of sample only awards respond, so it is no measure of a market that makes none."""
    fair = MEASURES if all(PRODUCTS[key].trades for key in products) else MEASURES[:2]
    return [measure for measure in fair if measure in daily_costs(results)]


def _by_week(results: Results, product: str) -> pd.DataFrame:
    """A product's costs summed by week, with the week's days and weight."""
    days = daily_costs(results)
    days = days[days["product"] == product]
    groups = days.groupby(days.day.map(weeks(results)).rename("week"))
    sums = groups[[*_measures(results), "da_gap_usd"]].sum()
    return sums.assign(days=groups.size(), weight=groups.weight.first())


def weekly_difference(results: Results, pair: Pair) -> pd.DataFrame:
    """Each week's cost under the first less that under the second, beside the larger proven gap."""
    first, second = (_by_week(results, product) for product in pair)
    table = (first - second)[_measures(results, *pair)].add_suffix("_usd")
    table["gap_band_usd"] = np.maximum(first.da_gap_usd, second.da_gap_usd)
    return first[["days", "weight"]].join(table).reset_index()


@once
def difference(results: Results, pair: Pair) -> pd.DataFrame:
    """The first less the second over the period: its sampling margin, gap band and verdict."""
    first, second = (_by_week(results, product) for product in pair)
    weights, days, rows = first.weight * period_factor(results), first.days, []
    # A better solution lowers one product's objective by at most its gap, and raises neither.
    gap = max(weights @ first.da_gap_usd, weights @ second.da_gap_usd)
    for measure in _measures(results, *pair):
        weekly, usd = first[measure] - second[measure], weights @ first[measure]
        change = weights @ weekly
        sampling = sampling_margin(weekly / days, weights * days, results.settings.seed)
        rows.append(
            {
                "measure": measure,
                f"{pair[0]}_usd": usd,
                f"{pair[1]}_usd": usd - change,
                "difference_usd": change,
                "difference_pct": 100 * change / abs(usd) if usd else np.nan,
                "sampling_margin_usd": sampling,
                "gap_band_usd": gap,
                "verdict": verdict(change, sampling, max(gap, ROUNDING * abs(usd)), pair),
            }
        )
    return pd.DataFrame(rows)


def margin_change(results: Results, pair: Pair) -> pd.DataFrame:
    """Each technology's daily margin under the second less that under the first: mean and risk."""
    columns = STATISTICS if len(results.days) > 1 else ["mean_usd"]
    risk = technology_risk(results).set_index("technology")
    first, second = (risk.loc[risk["product"] == product, columns] for product in pair)
    return (second - first).reset_index()


def out_of_sample_costs(results: Results) -> pd.DataFrame:
    """Expected costs over all scenarios, at the main shortfall price and at the other."""
    if not results.has("oos_costs"):
        return pd.DataFrame()
    days = daily_costs(results)
    amounts = days[["da_cost_usd", "cost_usd", "shortfall_mwh", "surplus_mwh", *MEASURES[2:]]]
    amounts = amounts.mul(days.weight * period_factor(results), axis=0)
    names = {"cost_usd": "rt_cost_usd"} | {measure: f"{measure}_usd" for measure in MEASURES}
    return amounts.rename(columns=names).groupby(days["product"], sort=False).sum().reset_index()


def out_of_sample_error(results: Results) -> pd.DataFrame:
    """The fast out-of-sample model against the exact MILP, on the run's random sample."""
    if not results.has("oos_check"):
        return pd.DataFrame()
    rows = []
    for product, sample in results.table("oos_check").groupby("product", sort=False):
        weights, error = weights_at(results, sample.time), sample.fast_usd - sample.exact_usd
        size = np.average(sample.exact_usd.abs(), weights=weights)
        mean_error = np.average(error.abs(), weights=weights)
        rows.append(
            {
                "product": product,
                "scenario_days": len(sample),
                "mean_absolute_cost_usd": size,
                "mean_absolute_error_usd": mean_error,
                "largest_error_usd": error.abs().max(),
                "error_pct": 100 * mean_error / size if size else 0.0,
            }
        )
    return pd.DataFrame(rows)
