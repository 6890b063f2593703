"""Who pays and whose cash flow varies, from replays where there are any, with intervals."""

import numpy as np
import pandas as pd

from pyflex.analysis.digest import has_real_time
from pyflex.analysis.observed import Statistic, estimate, evidence, has_spread, is_rare, observed
from pyflex.analysis.period import period_days
from pyflex.evidence.sample import Sample
from pyflex.evidence.verdict import Pair
from pyflex.products import PRODUCTS
from pyflex.results.reader import Results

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
    """Each amount over the period under both products, and half the interval of its difference."""
    if not has_real_time(results):
        return pd.DataFrame()
    days, found = period_days(results), []
    for column in (name for name in BURDENS if name in observed(results)):
        rows = evidence(results, pair, [column])
        sides = [rows[rows["product"] == key] for key in pair]
        sample = Sample(sides[0])
        label, sign = BURDENS[column]
        first, second = (sign * days * side[column].to_numpy() for side in sides)
        apart = sample.mean(first - second, is_rare([column]))
        means = (sample.mean(usd).value + 0.0 for usd in (first, second))
        found.append((label, *means, apart.value, apart.margin()))
    names = [*(f"{key}_usd" for key in pair), "difference_usd", "sampling_margin_usd"]
    return pd.DataFrame(found, columns=["amount", *names])


def variance(column: str) -> tuple[Statistic, list[str]]:
    squared = f"{column}_squared"
    return lambda means: means[squared] - means[column] ** 2, [column, squared]


def imbalance_risk(results: Results) -> pd.DataFrame:
    """The mean and standard deviation of a day's cash flow from imbalances, over days and draws."""
    if not has_real_time(results) or not has_spread(results):
        return pd.DataFrame()
    found = []
    for column, party in PARTIES.items():
        for key in PRODUCTS:
            if key in results.products and not PRODUCTS[key].knows_actuals:
                rows = evidence(results, (key,), [column])
                mean, spread = (
                    Sample(rows).mean(rows[column]),
                    estimate(results, key, *variance(column)),
                )
                ends = spread.value + np.array([0, -1, 1]) * [0, *[spread.margin()] * 2]
                found.append((party, key, mean.value, mean.margin(), *ends.clip(0) ** 0.5))
    names = ["mean_usd", "sampling_margin_usd", "std_usd", "std_low_usd", "std_high_usd"]
    return pd.DataFrame(found, columns=["party", "product", *names])
