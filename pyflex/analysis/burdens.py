"""Who pays and whose cash flow varies, from replays where there are any, with intervals."""

import numpy as np
import pandas as pd

from pyflex.analysis.digest import has_real_time, once, parties, products
from pyflex.analysis.expected import COSTS, cost_difference, expected_cost
from pyflex.analysis.observed import (
    KEYS,
    Statistic,
    day_ahead_sample,
    estimate,
    evidence,
    has_spread,
    observed,
)
from pyflex.analysis.period import period_days
from pyflex.results.reader import SCREENED, Results
from pyflex.statistics.evidence import best_evidence
from pyflex.statistics.sample import Estimate, Sample
from pyflex.statistics.two_phase import combined
from pyflex.statistics.verdict import Pair

# By column: who bears it, and the sign that makes it a cost to them.
BURDENS = {
    "load_bill_usd": ("Load's whole bill", 1),
    "operator_balance_usd": ("What the operator must raise elsewhere", -1),
    "buyers_payment_usd": ("Load, wind and solar pay for imbalances", 1),
    "sellers_margin_usd": ("Sellers' margin on imbalances", 1),
    "uplift_usd": ("Make-whole need", 1),
    "lost_opportunity_usd": ("Sellers' lost opportunity", 1),
    "rt_penalty_usd": ("Real-time scarcity penalties", 1),
    "congestion_usd": ("Congestion rent, which the operator collects", 1),
}
PARTIES = {"sellers_margin_usd": "Sellers' margin", "buyers_payment_usd": "Buyers' payment"}


def who_pays(results: Results, pair: Pair) -> pd.DataFrame:
    """Each amount over the period under both products, and half the interval of its difference.

    A difference is `resolved` if it has an interval, and that excludes the other sign.
    """
    if not has_real_time(results):
        return pd.DataFrame()
    days = period_days(results)
    found = []
    for column in (name for name in BURDENS if name in observed(results)):
        label, sign = BURDENS[column]
        if column in COSTS:
            first, second = (expected_cost(results, product, column) for product in pair)
            apart = cost_difference(results, pair, column)
        else:
            first = _mean(results, pair, column, (1, 0)).value
            second = _mean(results, pair, column, (0, 1)).value
            apart = _mean(results, pair, column, (1, -1))
        usd = [sign * days * amount + 0.0 for amount in (first, second, apart.value)]
        resolved = bool(abs(apart.value) >= apart.margin())
        found.append((label, *usd, days * apart.margin(), resolved))
    names = [*(f"{key}_usd" for key in pair), "difference_usd", "sampling_margin_usd", "resolved"]
    return pd.DataFrame(found, columns=["amount", *names])


def _mean(results: Results, pair: Pair, column: str, times: tuple[int, int]) -> Estimate:
    """Load's bill is mostly day-ahead, and that part is known of the day-ahead-only sample too."""
    rows, more = best_evidence(observed(results), pair), day_ahead_sample(results)
    if column == "load_bill_usd" and more is not None and rows.draw.any():
        more = more[more["product"].isin(pair)]
        rows = rows.assign(da_usd=_day_ahead_bills(results, "ledger", rows))
        more = more.assign(da_usd=_day_ahead_bills(results, f"{SCREENED}ledger", more))
        return combined(rows, dict(zip(pair, times, strict=True)), column, more, "da_usd")
    rows = evidence(results, pair, [column])
    first, second = (rows[rows["product"] == key] for key in pair)
    usd = times[0] * first[column].to_numpy() + times[1] * second[column].to_numpy()
    return Sample(first).mean(usd)


def _day_ahead_bills(results: Results, table: str, rows: pd.DataFrame) -> list[float]:
    return [_day_ahead_bill(results, table, *day) for day in rows[KEYS].itertuples(index=False)]


@once
def _day_ahead_bill(results: Results, table: str, product: str, day: pd.Timestamp) -> float:
    ledger = results.table(table, product, day, ["stage", "participant", "usd"])
    of_loads = ledger.participant.isin(parties(results).loads)
    return -ledger.usd[(ledger.stage == "da") & of_loads].sum()


def variance(column: str) -> tuple[Statistic, list[str]]:
    squared = f"{column}_squared"
    return lambda means: means[squared] - means[column] ** 2, [column, squared]


def imbalance_risk(results: Results) -> pd.DataFrame:
    """The mean and standard deviation of a day's cash flow from imbalances, over days and draws."""
    if not has_real_time(results) or not has_spread(results):
        return pd.DataFrame()
    found = []
    for column, party in PARTIES.items():
        for key, product in products(results).items():
            if not product.knows_actuals:
                rows = evidence(results, (key,), [column])
                mean, spread = (
                    Sample(rows).mean(rows[column]),
                    estimate(results, key, *variance(column)),
                )
                ends = spread.value + np.array([0, -1, 1]) * [0, *[spread.margin()] * 2]
                found.append((party, key, mean.value, mean.margin(), *ends.clip(0) ** 0.5))
    names = ["mean_usd", "sampling_margin_usd", "std_usd", "std_low_usd", "std_high_usd"]
    return pd.DataFrame(found, columns=["party", "product", *names])
