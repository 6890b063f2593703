"""A seller's profit at the guessed prices."""

import numpy as np

from pyflex.engine.price_taker import congestion, margins
from pyflex.engine.problem import Stores, Units
from pyflex.engine.request import Request
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Floats


def of_units(priced: Request, solution: Solution) -> Floats:
    """In $ by unit, after the costs of running, of standing by and of going over a budget."""
    schedule = solution.schedule
    hourly = revenue_per_h(priced, priced.units, schedule.mw, solution.reserve_awards.mw)
    cost = schedule.cost_usd
    if priced.tiers.shape[1]:
        options = solution.flex_awards
        up, down = margins.tier_margins(priced, priced.units, priced.commitment)
        sold_up = options.up_mw + options.offline_mw
        hourly = hourly + (sold_up * up + options.down_mw * down).sum(axis=2)
        expected_starts = (options.standby * priced.tiers.up_probability).sum(axis=2)
        cost = cost + expected_starts * priced.standby_usd
    over_budget = solution.budget_results.over_mwh * priced.budgets.over_price
    return (hourly * priced.options.period_hours - cost).sum(axis=1) - over_budget.sum(axis=1)


def of_stores(priced: Request, solution: Solution) -> Floats:
    """In $ by store, after the cost of leaving its plan."""
    plans = priced.store_plans
    mw = solution.store_results.discharge_mw - solution.store_results.charge_mw
    hourly = revenue_per_h(priced, priced.stores, mw, solution.store_reserves.mw)
    options = solution.store_flex
    up, down = margins.tier_margins(priced, priced.stores, plans)
    hourly = hourly + (options.up_mw * up + options.down_mw * down).sum(axis=2)
    moved = mw - plans.planned_mw
    cost = moved * np.where(moved > 0, plans.up_price, plans.down_price)
    return (hourly - cost).sum(axis=1) * priced.options.period_hours


def revenue_per_h(priced: Request, sellers: Units | Stores, mw: Floats, reserves: Floats) -> Floats:
    """By [seller, period], from energy and from `reserves`, less the seller's bids for those."""
    from_reserves = (reserves * margins.reserve_margins(priced, sellers)).sum(axis=2)
    return mw * congestion.energy_price(priced, sellers.bus) + from_reserves
