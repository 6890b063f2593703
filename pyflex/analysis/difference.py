"""One product's cost less another's, and how sure that difference is."""

import numpy as np
import pandas as pd

from pyflex.analysis.digest import Pair, digest, has_real_time, once, pairs, products
from pyflex.analysis.inputs import weights_at
from pyflex.analysis.observed import day_ahead_sample, observed
from pyflex.analysis.period import period_days, period_factor, weeks
from pyflex.analysis.risk import STATISTICS, technology_risk
from pyflex.products import BASELINE, Product
from pyflex.results.formats import read_record
from pyflex.results.reader import SENSITIVITY, Results
from pyflex.statistics.contrasts import percent_of_saving
from pyflex.statistics.evidence import cost_evidence
from pyflex.statistics.sample import DAYS_A_YEAR, Estimate
from pyflex.statistics.verdict import Comparison, compare

MEASURES = ("day_ahead", "simulated", "out_of_sample", "out_of_sample_alt")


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


def _releases_awards(product: Product) -> bool:
    return product.options is not None or product.reserves != product.held_reserves


def _measures(results: Results, *keys: str) -> list[str]:
    """Out of sample only released awards respond, so it is no measure of a market with none."""
    respond = all(_releases_awards(products(results)[key]) for key in keys)
    fair = MEASURES if respond else MEASURES[:2]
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
def comparisons(results: Results, pair: Pair) -> dict[str, Comparison]:
    """By measure of cost, the best first, in dollars a day."""
    found, share = {}, results.settings.study.margin
    if has_real_time(results) and (rows := cost_evidence(observed(results), pair)).draw.any():
        found["replayed"] = compare(rows, pair, "system_cost_usd", share, day_ahead_sample(results))
    days = daily_costs(results).merge(results.days.drop(columns="weight"), on="day")
    for measure in _measures(results, *pair):
        # Day-ahead cost alone leaves out what flexibility saves, so it can give no verdict. Nor
        # can one weather on a few days, which misses the scarcity in the day-ahead-only sample.
        blind = measure == "day_ahead" or ("replayed" in found and results.has("study/screened"))
        rows = days.drop(columns="stratum", errors="ignore") if blind else days
        found[measure] = compare(rows, pair, measure, share)
    return found


def difference(results: Results, pair: Pair) -> pd.DataFrame:
    """The first less the second over the period: its uncertainties and verdict."""
    days, rows = period_days(results), []
    for measure, found in comparisons(results, pair).items():
        usd, change = days * found.cost, days * found.difference.value
        rows.append(
            {
                "measure": measure,
                f"{pair[0]}_usd": usd,
                f"{pair[1]}_usd": usd - change,
                "difference_usd": change,
                "difference_pct": 100 * change / abs(usd) if usd else np.nan,
                "sampling_margin_usd": days * found.difference.margin(),
                "gap_band_usd": days * found.gap,
                "verdict": found.verdict(),
            }
        )
    return pd.DataFrame(rows)


def every_pair(results: Results) -> pd.DataFrame:
    """Each two products' difference in cost over the period, by the best measure that they have."""
    rows = []
    for first, second in pairs(results):
        best = difference(results, (first, second)).iloc[0]
        columns = ["measure", "difference_usd", "sampling_margin_usd", "gap_band_usd", "verdict"]
        rows.append({"product": first, "less": second, **best[columns].to_dict()})
    return pd.DataFrame(rows)


def savings(results: Results) -> pd.DataFrame:
    """What each product saves against having none, and its share of what perfect foresight does."""
    if BASELINE not in results.products or not has_real_time(results):
        return pd.DataFrame()
    rows = []
    for product in (key for key in products(results) if key != BASELINE):
        best = difference(results, (BASELINE, product)).iloc[0]
        margins = best[["sampling_margin_usd", "gap_band_usd", "verdict"]].to_dict()
        rows.append({"product": product, "saving_usd": best.difference_usd, **margins})
    table = pd.DataFrame(rows)
    for most in rows:
        # A share of a distance that may be nothing would mean nothing.
        blur = np.nan_to_num(most["sampling_margin_usd"]) + most["gap_band_usd"]
        knows_actuals = products(results)[most["product"]].knows_actuals
        if knows_actuals and most["saving_usd"] > max(blur, 0.005):
            shares = [_share_of(results, key, most["product"]) for key in table["product"]]
            table["of_perfect_pct"] = [share.value for share in shares]
            table["share_margin_pct"] = [share.margin() for share in shares]
    return table


def _share_of(results: Results, product: str, best: str) -> Estimate:
    """In percent of what the `best` one saves, on the days that all three have."""
    rows = cost_evidence(observed(results), (BASELINE, product, best))
    return percent_of_saving(rows, BASELINE, product, best, day_ahead_sample(results))


def sensitivity(results: Results, pair: Pair) -> pd.DataFrame:
    """The difference over the period with each assumption varied, those that move it most first."""
    if not (results.path / SENSITIVITY).exists():
        return pd.DataFrame()
    rows = pd.DataFrame(read_record(results.path / SENSITIVITY, "variants")["variants"])
    if rows.empty or (rows := rows[rows.pair == "-".join(pair)]).empty:
        return pd.DataFrame()
    usd = rows[["difference_usd", "shift_usd", "sampling_margin_usd", "gap_usd"]].astype(float)
    usd = usd.set_axis(["varied_usd", "shift_usd", "sampling_margin_usd", "gap_band_usd"], axis=1)
    table = pd.DataFrame({"assumption": rows.title, "change": rows.change})
    table = table.join(usd * period_days(results) / DAYS_A_YEAR)
    table = table.join(rows[["verdict", "flips", "sure"]])
    reach = table.shift_usd.abs().groupby(table.assumption).transform("max")
    return table.loc[reach.sort_values(ascending=False, kind="stable").index].reset_index(drop=True)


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
