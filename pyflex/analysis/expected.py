"""Expected costs and payments, from replays. Every table and sentence takes them from here."""

from collections.abc import Mapping

import pandas as pd

from pyflex.analysis.digest import main_pairs, once
from pyflex.analysis.observed import day_ahead_sample, evidence, is_rare, observed
from pyflex.analysis.period import period_days
from pyflex.results.reader import Results
from pyflex.statistics.contrasts import rare_difference
from pyflex.statistics.evidence import cost_evidence
from pyflex.statistics.sample import Estimate, Sample
from pyflex.statistics.two_phase import combined, mean_gap

# Each cost, and its estimate from the clearing alone, which the day-ahead-only sample has too.
COSTS = {
    "da_cost_usd": "da_cost_usd",
    "rt_cost_usd": "surrogate_rt_cost_usd",
    "rt_penalty_usd": "surrogate_rt_penalty_usd",
    "system_cost_usd": "foreseen_usd",
}
_PAYMENTS = (
    r"^(\w+_(da|rt)_(energy|flex_up|flex_down)|(sellers|buyers)_(da|rt)|operator_balance"
    r"|(da|rt)_congestion|flex_rent)_usd$"
)


@once
def replayed_totals(results: Results) -> pd.DataFrame:
    """By product: its costs, proven gap and payments over the period."""
    payments = list(observed(results).filter(regex=_PAYMENTS))
    daily = {}
    for product in results.products:
        products = (*_headline_products(results), product)
        amounts = {column: expected_cost(results, product, column) for column in COSTS}
        rows = cost_evidence(observed(results), products)
        amounts["da_gap_usd"] = mean_gap(rows, product, day_ahead_sample(results))
        rows = evidence(results, products, payments)
        own = rows[rows["product"] == product]
        sample = Sample(own)
        daily[product] = amounts | {column: sample.mean(own[column]).value for column in payments}
    table = pd.DataFrame.from_dict(daily, orient="index")
    return period_days(results) * table.rename_axis("product")


def expected_cost(results: Results, product: str, column: str) -> float:
    """One of a product's `COSTS`, a day.

    `none` and `perfect` are cleared on fewer days than the products that trade. So that the choice
    of days does not pass for a saving, each cost is the first product's plus a paired difference.
    """
    products = _headline_products(results)
    first = products[0]
    cost = _weighted_cost(results, products, {first: 1}, column).value
    if product == first:
        return cost
    return cost - cost_difference(results, (first, product), column).value


def cost_difference(results: Results, pair: tuple[str, str], column: str) -> Estimate:
    """One of `COSTS` under the first less that under the second, a day, on their common days."""
    estimate = _weighted_cost(results, pair, {pair[0]: 1, pair[1]: -1}, column)
    if not is_rare([column]):
        return estimate
    rows = evidence(results, pair, [column])
    return rare_difference(estimate, rows, pair, column, day_ahead_sample(results) is not None)


def _weighted_cost(
    results: Results, products: tuple[str, ...], weights: Mapping[str, float], column: str
) -> Estimate:
    rows = cost_evidence(observed(results), products)
    return combined(rows, weights, column, day_ahead_sample(results), COSTS[column])


def _headline_products(results: Results) -> tuple[str, ...]:
    """The pair that the run is about, or its only product."""
    return next(iter(main_pairs(results)), (results.products[0],))
