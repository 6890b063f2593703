"""One day's out-of-sample costs, and a sample of them held against the exact MILP."""

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.forecast.outlook import Outlook
from pyflex.markets.outages import after_trips
from pyflex.markets.state import State
from pyflex.settings import OutOfSample
from pyflex.surrogate.out_of_sample.awards import read_awards
from pyflex.surrogate.out_of_sample.exact import solve_exact
from pyflex.surrogate.out_of_sample.fast import solve_fast

EXACT_TOLERANCE = 1e-3  # of the day's mean absolute cost


def evaluate_day(
    case: Case,
    rules: OutOfSample,
    tables: dict[str, pd.DataFrame],
    outlook: Outlook,
    before: State,
    seed: int,
    strike_markup: float = 0.0,
) -> dict[str, pd.DataFrame]:
    """Try a day's day-ahead `tables` against each of the outlook's scenarios.

    Returns:
        `oos_costs`: each scenario's `cost_usd` of deployment and starts, its `shortfall_mwh` and
        `surplus_mwh`, and its `total_usd` with those two priced. `total_alt_usd` is the total when
        it is dispatched again at the other shortfall price.
        `oos_check`: for a random sample, the same under every product, that total as `fast_usd`,
        the MILP's best as `exact_usd`, and the MILP's proven `bound_usd`.
        `oos_ties`: the means of the two totals with the awards of each other `rule` for ties.
    """
    before = after_trips(case, before, outlook.hours[0])
    awards = read_awards(case, tables, outlook.hours, before.to_frame(), strike_markup)
    needs = outlook.net_load_scenarios() - awards.scheduled
    prices = rules.shortfall_price, rules.alt_shortfall_price
    costs = solve_fast(awards, needs, prices, rules.surplus_price)
    total, first_hour = costs.total_usd[0], outlook.hours[:1]

    rng = np.random.default_rng([seed, first_hour[0].toordinal()])
    sample = np.sort(rng.permutation(len(needs))[: rules.check_scenarios])
    tolerance = max(EXACT_TOLERANCE * np.abs(total).mean(), 0.01)
    exact = [
        solve_exact(awards, needs[s], prices[0], rules.surplus_price, tolerance) for s in sample
    ]
    oos_costs = {
        "time": first_hour.repeat(len(needs)),
        "scenario": np.arange(len(needs)),
        "cost_usd": costs.usd[0],
        "shortfall_mwh": costs.shortfall_mwh[0],
        "surplus_mwh": costs.surplus_mwh[0],
        "total_usd": total,
        "total_alt_usd": costs.total_usd[1],
    }
    oos_check = {
        "time": first_hour.repeat(len(sample)),
        "scenario": sample,
        "fast_usd": total[sample],
        # The MILP stops within a tolerance, and the search's dispatch is one of its solutions too.
        "exact_usd": np.clip(total[sample], [e.bound_usd for e in exact], [e.usd for e in exact]),
        "bound_usd": np.array([each.bound_usd for each in exact]),
    }
    others = []
    for rule, sold in tables.get("tie_awards", pd.DataFrame({"rule": []})).groupby("rule"):
        given = tables | {"flex_awards": sold.assign(side="sell")}
        awards = read_awards(case, given, outlook.hours, before.to_frame(), strike_markup)
        usd = solve_fast(awards, needs, prices, rules.surplus_price).total_usd.mean(axis=1)
        others.append((first_hour[0], rule, *usd))
    types = {"time": first_hour.dtype, "rule": "str", "total_usd": float, "total_alt_usd": float}
    return {
        "oos_costs": pd.DataFrame(oos_costs),
        "oos_check": pd.DataFrame(oos_check),
        "oos_ties": pd.DataFrame(others, columns=list(types)).astype(types),
    }
