"""What a merit order foresees of a schedule's real time, in every one of the day's scenarios.

A draw's *luck* is its foreseen cost less the mean over all scenarios. So luck averages zero, and a
replay's cost less its luck has the same expectation but varies far less: the rare scenario that
exhausts the fleet is counted whether or not it is drawn. A poor merit order would widen an
interval, but cannot bias its middle.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pyflex.case.model import Case
from pyflex.case.outages import available_mw
from pyflex.forecast.distribution import Array
from pyflex.markets.outages import QUARTER
from pyflex.markets.windows import Plan
from pyflex.settings import Market

RUN_HOURS = 3.0  # over which a fast unit's start is spread


def foreseen(
    case: Case,
    market: Market,
    day_ahead: Mapping[str, pd.DataFrame],
    net_loads: Array,
    scenario: int | None = None,
) -> dict[str, float]:
    """The mean system cost over `net_loads` [scenario, quarter hour], and one scenario's luck."""
    plan = Plan(case, market, [day_ahead])
    floor, mw, price = _blocks(plan)
    spare = floor + mw.sum(axis=0) - net_loads
    cost, penalty = np.zeros((2, len(net_loads)))
    for now, need in enumerate((net_loads - floor).T):
        order = np.argsort(price[:, now], kind="stable")
        sizes = np.append(0.0, mw[order, now])
        cost += np.interp(
            need, sizes.cumsum(), (sizes * np.append(0.0, price[order, now])).cumsum()
        )
        penalty += _penalty(plan, now, spare[:, now])
    planned = (mw * price)[: len(plan.on)].sum()
    total, penalty = (cost - planned + penalty) * plan.fleet.hours, penalty * plan.fleet.hours
    found = {"foreseen_usd": day_ahead["da_solves"].cost_usd.sum() + total.mean()}
    if scenario is not None:
        found["luck_usd"] = total[scenario] - total.mean()
        found["luck_penalty_usd"] = penalty[scenario] - penalty.mean()
    return {name: float(usd) for name, usd in found.items()}


def _blocks(plan: Plan) -> tuple[Array, Array, Array]:
    """The output that cannot be avoided, and the MW and prices of all more by [block, interval]."""
    fleet, units = plan.fleet, slice(len(plan.on))
    left, fast, costs = (
        available_mw(fleet.case, plan.times, QUARTER),
        fleet.fast[:, None],
        fleet.costs,
    )
    # A slow unit has less to give just after its start, and just before its stop.
    now = np.arange(len(plan.times))
    since = now - np.maximum.accumulate(np.where(plan.on, -np.inf, now), axis=1)
    rise = fleet.hours * np.minimum(fleet.case.units.ramp_up_mw_per_h.to_numpy(float), 1e9)[:, None]
    reach = np.minimum(
        fleet.pmin[:, None] + rise * np.clip(since - 1, 0, 1e9),
        plan.descent(plan.on, left.out[units]),
    )
    top = np.minimum(left.mw[units] * ~left.out[units], np.where(fast, np.inf, reach * plan.on))
    least = np.minimum(fleet.pmin[:, None], top) * plan.on
    planned = np.clip(plan.unit_mw, least, top)
    start = fleet.startups.usd[:, -1:] + costs.start_fuel
    idle = ~plan.on * (costs.no_load + start / RUN_HOURS) / np.maximum(top, 1e-9)
    mw = np.vstack([planned - least, top - planned, left.mw[units.stop :] - plan.store_mw])
    up = costs.strike_up
    price = np.vstack([costs.strike_down[units], up[units] + idle, up[units.stop :]])
    return least.sum(axis=0) + plan.store_mw.sum(axis=0), mw.clip(min=0), price


def _penalty(plan: Plan, now: int, spare: Array) -> Array:
    """Dollars an hour. Upward services go short from the cheapest, and then load is lost."""
    fleet = plan.fleet
    counts, upward = fleet.nesting.counts.astype(float), fleet.services.upward
    own = (np.linalg.pinv(counts) @ plan.requirements[:, now]).clip(min=0) * upward
    worth = fleet.services.scarcity_price @ counts
    order = np.argsort(-worth, kind="stable")
    short = np.clip(own[order].cumsum() - spare[:, None], 0, own[order])
    return short @ worth[order] + np.maximum(-spare, 0) * fleet.options().lost_load_price
