"""The rule for equal offers in a dispatch, applied only to the few units that have them."""

from dataclasses import replace

import numpy as np

from pyflex.engine.lazy_limits import COPPER_PLATE, LazyLimits
from pyflex.engine.price_taker import congestion, limits, margins
from pyflex.engine.problem import Problem
from pyflex.engine.request import Request
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats, Ints
from pyflex.engine.ties import broken

_SOME_MW = _SAME_USD = 1e-6


def shared_equally(
    problem: Problem, solution: Solution, lazy: LazyLimits = COPPER_PLATE
) -> Solution:
    """Units with equal offers share what they produce and hold together, by size.

    On a network so do supplies and bids, as far as the limits allow, which takes the whole LP.
    """
    problem = Request.of(problem)
    rows = _tied(problem, solution)
    if lazy is not COPPER_PLATE or not problem.structure.by_unit:
        problem = lazy.applied(problem)
        tied = len(rows) or _curtails(problem, solution)
        found = broken(problem, solution, ["pro_rata"], lazy) if tied else None
        return found[0] if found else solution
    if not len(rows):
        return solution
    held = solution.reserve_awards.mw[rows].sum(axis=0).T
    part = problem.with_units(rows).units_alone()
    part = part.edit("periods", demand_mw=solution.schedule.mw[rows].sum(axis=0))
    part = part.edit("requirements", mw=problem.nesting.counts @ held)
    cost = solution.schedule.cost_usd[rows].sum()
    cost += (solution.budget_results.over_mwh[rows] * part.budgets.over_price).sum()
    cost += (held * problem.requirements.cost).sum() * problem.options.period_hours
    of_part = replace(
        solution,
        outcome=replace(solution.outcome, objective_usd=float(cost)),
        budget_results=solution.budget_results.take(rows),
        store_results=solution.store_results.take(rows[:0]),
    )
    found = broken(part, of_part, ["pro_rata"])
    return solution.with_units_of(found[0], rows) if found else solution


def _curtails(problem: Request, solution: Solution) -> bool:
    """Whether the first period sheds or dumps, or has several supplies that prices leave open."""
    supplies = problem.supplies
    price = congestion.energy_price(margins.with_guesses(problem, solution), supplies.bus[:, 0])
    indifferent = (np.abs(price - supplies.price) < _SAME_USD) & (supplies.mw > _SOME_MW)
    accepted_mw = np.abs(solution.bid_results.mw * problem.bids.slack)[:, 0].sum()
    return bool(indifferent[:, 0].sum() > 1 or accepted_mw > _SOME_MW)


def _tied(problem: Request, solution: Solution) -> Ints:
    """Those with a price at which one unit could rise in the first period, and another fall."""
    units = problem.units
    bounds = problem.commitment
    hours = problem.options.period_hours
    sizes = problem.offers.mw[:, 0]
    prices = problem.offers.price[:, 0]
    # What is left of an energy budget has a value, which adds to the unit's offers.
    prices = prices + solution.budget_results.price @ problem.budget_periods.counts[:, :1]
    mw = solution.schedule.mw[:, 0]
    above_min = mw - units.pmin_mw
    used = np.clip(above_min[:, None] - (np.cumsum(sizes, axis=1) - sizes), 0, sizes)
    top = np.minimum(problem.top_mw[:, 0], np.where(units.initial_on, np.inf, units.startup_mw))
    ramp = limits.ramp_left_mw(problem, mw[:, None], upward=True)[:, 0]
    ramp = np.where(units.initial_on, ramp, np.inf)
    rise = np.minimum(np.minimum(top, bounds.cap_mw[:, 0]) - mw, ramp)
    fall = limits.ramp_left_mw(problem, mw[:, None], upward=False)[:, 0]
    # Room that is paid for as a reserve can be used only if the other unit takes that over.
    paid = problem.services.upward & (
        solution.service_results.price[:, 0] @ problem.nesting.counts > 0
    )
    awards = solution.reserve_awards.mw[:, 0]
    unheld = np.minimum(top - mw - awards @ paid, ramp - hours * awards @ paid)
    takes_over = (problem.reserve_offers.online_mw - awards) @ paid
    offered = bounds.on_min[:, :1] & (sizes > _SOME_MW)
    equal = np.unique(prices[offered].round(7), return_inverse=True)[1]

    def able(block_mw: Floats, *unit_mw: Floats) -> Flags:
        return np.minimum(block_mw, np.min(unit_mw, axis=0)[:, None])[offered] > _SOME_MW

    tied = np.zeros(equal.max(initial=-1) + 1, dtype=bool)
    for rises, falls in (
        (able(sizes - used, rise, unheld), able(used, fall)),
        (able(sizes - used, rise), able(used, fall, takes_over)),
    ):
        up, down, either = (np.bincount(equal, each) for each in (rises, falls, rises | falls))
        tied |= (up > 0) & (down > 0) & (either > 1)
    return np.unique(np.nonzero(offered)[0][tied[equal]])
