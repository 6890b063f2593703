"""A run as observations: a row for each product, day and draw. Draw 0 is the day as it happened."""

import pandas as pd

from pyflex.analysis import flexibility, inputs, slopes
from pyflex.analysis.digest import (
    digest,
    forecasting_product,
    has_network,
    once,
    payments,
)
from pyflex.results.reader import SCREENED, Results
from pyflex.statistics.contrasts import Statistic, difference_of_statistic
from pyflex.statistics.evidence import best_evidence, less_control_variate
from pyflex.statistics.sample import Estimate, Sample
from pyflex.statistics.two_phase import pooled
from pyflex.statistics.verdict import Pair
from pyflex.study.totals.exposures import MOMENTS, upward_moments
from pyflex.surrogate.costs import estimated_totals

KEYS = ["product", "day"]
_LEDGER_COLUMNS = ["participant", "stage", "item", "usd"]
# Two volumes or schedules differ if they are apart by this share of the [5, 95] interval.
TOLERANCE = 0.01


@once
def observed(results: Results) -> pd.DataFrame:
    """A replay has its own figures of real time, and its day's of the day-ahead market."""
    days = _days(results).merge(results.days.drop(columns="weight"), on="day")
    rows = [days.assign(draw=0)]
    if results.has("study/replays"):
        replays = results.study_table("replays")
        known = days.loc[~days["product"].isin(replays["product"]), KEYS]
        variates = [_control_variate(results, *day) for day in known.itertuples(index=False)]
        rows[0] = rows[0].join(pd.DataFrame(variates, known.index))
        replays = _with_ledgers(results, replays)
        rows.append(replays.merge(days[[*KEYS, *days.columns.difference(replays.columns)]]))
    table = pd.concat(rows, ignore_index=True).sort_values([*KEYS, "draw"], ignore_index=True)
    if results.has("study/screened"):
        table = _with_day_ahead(results, table, "")
    return _with_derived(results, table)


def _control_variate(results: Results, product: str, day: pd.Timestamp) -> dict[str, float]:
    return estimated_totals({n: results.table(n, product, day) for n in ("foreseen", "da_solves")})


def _with_derived(results: Results, table: pd.DataFrame) -> pd.DataFrame:
    """With the whole congestion rent, and the squares of the cash flows whose risk is measured."""
    if has_network(results):
        rents = table.filter(regex="^(da|rt)_congestion_usd$")
        table = table.assign(congestion_usd=rents.sum(axis=1))
    flows = table.filter(items=["sellers_revenue_usd", "sellers_margin_usd", "buyers_payment_usd"])
    return table.join((flows**2).add_suffix("_squared"))


@once
def day_ahead_sample(results: Results) -> pd.DataFrame | None:
    """The clearings of the day-ahead-only sample, and its replays less the control variate."""
    if not results.has("study/screened"):
        return None
    rows = [results.study_table("screened")]
    if results.has("study/screened_replays"):
        rows.append(_with_ledgers(results, results.study_table("screened_replays")))
    table = _with_day_ahead(results, pd.concat(rows, ignore_index=True), SCREENED)
    return _with_derived(results, less_control_variate(table))


def evidence(results: Results, products: tuple[str, ...], columns: list[str]) -> pd.DataFrame:
    """The best rows for the products, with the day-ahead-only sample's replays if those serve."""
    rows, more = best_evidence(observed(results), products), day_ahead_sample(results)
    if more is None or not {"share", *columns} <= set(more):
        return rows
    return pooled(rows, more[more.share.notna()])


def _with_ledgers(results: Results, replays: pd.DataFrame) -> pd.DataFrame:
    """With each replay's payments, from its own ledger."""
    flows = []
    for product, day, draw in replays[[*KEYS, "draw"]].itertuples(index=False):
        ledger = results.table("replay_ledger", product, day, _LEDGER_COLUMNS, draw=draw)
        flows.append(payments(results, product, ledger))
    paid = pd.DataFrame(flows, replays.index)
    return replays.drop(columns=paid.columns, errors="ignore").join(paid)


def _with_day_ahead(results: Results, rows: pd.DataFrame, prefix: str) -> pd.DataFrame:
    """With what each row's clearing tells of its costs. `prefix` is that of the day's tables."""
    known = []
    for product, day in rows[KEYS].drop_duplicates().itertuples(index=False):
        cost = results.table(f"{prefix}da_solves", product, day, ["cost_usd"]).cost_usd.sum()
        scenarios = results.table(f"{prefix}foreseen", product, day)
        scenarios = scenarios[scenarios.place >= 0]
        known.append(
            {
                "product": product,
                "day": day,
                "da_cost_usd": cost,
                "surrogate_rt_cost_usd": scenarios.rt_cost_usd.mean(),
                "surrogate_rt_penalty_usd": scenarios.rt_penalty_usd.mean(),
            }
        )
    rows = rows.drop(columns="da_cost_usd", errors="ignore")
    return rows.merge(pd.DataFrame(known), on=KEYS, how="left")


def is_rare(columns: list[str]) -> bool:
    """A few days of scarcity make most of the penalties, and of any variance."""
    return any(name == "rt_penalty_usd" or name.endswith("_squared") for name in columns)


def has_spread(results: Results) -> bool:
    """Whether there is more than one observation of a product."""
    return len(best_evidence(observed(results), (forecasting_product(results),))) > 1


def estimate(results: Results, product: str, statistic: Statistic, columns: list[str]) -> Estimate:
    """A function of the means of some columns, from the best evidence that there is."""
    rows = evidence(results, (product,), columns)
    return Sample(rows).of(statistic, rows[columns], is_rare(columns))


def contrast(
    results: Results,
    pair: Pair,
    statistic: Statistic,
    columns: list[str],
    rule: str = "",
) -> Estimate:
    """The same under the first product less that under the second, on their common draws. With a
    `rule` for ties, the first one's awards are those of that rule."""
    names = [f"{name}@{rule}" if rule else name for name in columns]
    rows = evidence(results, pair, names)
    first, second = (rows[rows["product"] == key].reset_index(drop=True) for key in pair)
    return difference_of_statistic(
        Sample(first), statistic, first[names], second[columns], is_rare(columns)
    )


def _days(results: Results) -> pd.DataFrame:
    table = digest(results).days.copy()
    for name in filter(results.has, ("uplift", "lost_opportunity")):
        cells = zip(table["product"], table.day, strict=True)
        table[f"{name}_usd"] = [results.table(name, *cell, ["usd"]).usd.sum() for cell in cells]
    for sums in (_hours(results), _moments(results)):
        table[sums.columns] = (
            sums.reindex(pd.MultiIndex.from_frame(table[KEYS])).fillna(0.0).to_numpy(float)
        )
    return table


def _hours(results: Results) -> pd.DataFrame:
    uncertain, frames = inputs.uncertain_hours(results).index, []
    for product in results.products:
        hours = flexibility.product_hours(results, product)
        counted = hours.index.isin(uncertain)
        above = hours.scheduled_mw - hours.median_mw > TOLERANCE * hours.width_mw
        sums = {"uncertain_hours": counted, "hours_above": above & counted}
        sums |= {"up_price_hours": hours.up_price.notna(), "up_prices": hours.up_price.fillna(0.0)}
        frames.append(hours[KEYS].assign(**sums))
    return pd.concat(frames).groupby(KEYS).sum()


def _moments(results: Results) -> pd.DataFrame:
    points = slopes.rt_cost_against_error(results)
    if points.empty:
        return pd.DataFrame(columns=[*KEYS, *MOMENTS]).set_index(KEYS)
    days = points.groupby([points["product"], points.time.dt.normalize()])
    sums = {day: upward_moments(rows.error_mw, rows.rt_cost_usd_per_h) for day, rows in days}
    return pd.DataFrame.from_dict(sums, orient="index")
