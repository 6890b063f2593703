"""The merit-order estimate of a schedule's real-time cost, in every one of the day's scenarios.

A draw's estimate less the mean over all scenarios is a control variate. It averages zero, so a
replay's cost less its control variate has the same expectation but varies far less: the rare
scenario that exhausts the fleet is counted whether or not it is drawn. A poor merit order would
widen an interval, but cannot bias its middle.

Perfect foresight would clear anew for each scenario. So its control variate is by a merit order of
the whole fleet, whatever was committed, and its one draw is the day as it happened.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.case.outages import available_mw
from pyflex.forecast.distribution import Array
from pyflex.forecast.draws import place_of
from pyflex.markets.outages import QUARTER
from pyflex.markets.results import DayAheadResult
from pyflex.markets.windows import Plan
from pyflex.products import Product
from pyflex.surrogate.merit_order import MeritOrder

ACTUAL = -1  # the place of the day as it happened


def estimated_costs(
    case: Case, product: Product, day_ahead: DayAheadResult, net_loads: Array
) -> pd.DataFrame:
    """The table `foreseen`, for `net_loads` by [scenario in order of rank, quarter hour].

    A market that knows each hour's weather does not know its quarters. Its estimate is that of its
    schedule on the actual day, plus what the whole fleet would spend more in the scenario.
    """
    plan = Plan(case, product, [day_ahead])
    left = available_mw(case, plan.times, QUARTER)
    committed = MeritOrder.of_commitment(plan, left)
    if product.knows_actuals:
        actual = -plan.actuals.sum(axis=0, keepdims=True)
        usd = np.array(MeritOrder.of_whole_fleet(plan, left).costs(np.vstack([actual, net_loads])))
        usd += np.array(committed.costs(actual)) - usd[:, :1]
        places = np.arange(ACTUAL, len(net_loads))
    else:
        usd = np.array(committed.costs(net_loads))
        places = np.arange(len(net_loads))
    columns = {"place": places, "rt_cost_usd": usd[0], "rt_penalty_usd": usd[1]}
    return pd.DataFrame({"time": plan.times[0], **columns})


def estimated_totals(
    day_ahead: Mapping[str, pd.DataFrame], rank: float | None = None
) -> dict[str, float]:
    """The scenarios' mean system cost, and the control variate at `rank` or of the actual day."""
    estimates = day_ahead["foreseen"].set_index("place")
    scenarios = estimates.drop(ACTUAL, errors="ignore")
    mean_usd = (scenarios.rt_cost_usd + scenarios.rt_penalty_usd).mean()
    totals = {"foreseen_usd": day_ahead["da_solves"].cost_usd.sum() + mean_usd}
    place = ACTUAL if rank is None else place_of(rank, len(scenarios))
    if place in estimates.index:
        own = estimates.loc[place]
        totals["luck_usd"] = own.rt_cost_usd + own.rt_penalty_usd - mean_usd
        totals["luck_penalty_usd"] = own.rt_penalty_usd - scenarios.rt_penalty_usd.mean()
    return {name: float(usd) for name, usd in totals.items()}
