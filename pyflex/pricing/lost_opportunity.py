"""Lost opportunity: what each seller would gain by choosing its own schedule at the prices."""

from dataclasses import dataclass

import numpy as np

from pyflex.engine import Engine
from pyflex.engine.price_taker import congestion, dispatch, margins
from pyflex.engine.price_taker.schedules import best_schedule
from pyflex.engine.problem import Problem, Stores, Units
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.search.bounds.lagrangian import batches_of, units_alone
from pyflex.engine.search.heuristics.rounding import fractional
from pyflex.engine.search.lp import open_tiers
from pyflex.engine.search.lp.runner import Runner
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Bundle, Floats, Table

_CENT = 0.005


@dataclass(frozen=True)
class UnitLosses(Table):
    axes = ("unit",)
    usd: Floats
    bound_usd: Floats


@dataclass(frozen=True)
class StoreLosses(Table):
    axes = ("store",)
    usd: Floats


@dataclass(frozen=True)
class Losses(Bundle):
    units: UnitLosses
    stores: StoreLosses


def lost(problem: Problem, solution: Solution, engine: Engine, open_usd: float) -> Losses:
    """Each one's best profit within its own limits, less its profit in the solution.

    `usd` is that of a schedule that was found, and `bound_usd` is proven. Over all sellers they
    differ by at most `open_usd`.
    """
    problem = Request.of(problem)
    priced = margins.with_guesses(problem, solution).edit(
        "solver_options", priced=True, gap_usd=_CENT
    )
    runner, earned = Runner(engine, problem, None), _unit_profits(priced, solution)
    units = units_alone(open_tiers.at_prices(priced))
    found, bound, on = earned.copy(), dispatch.most_earned(units)[0], solution.schedule.on > 0.5
    for rounded in (False, True):
        for rows in batches_of(np.flatnonzero(bound > found + _CENT), thresholds.UNITS_IN_ONE_LP):
            if not len(rows):
                continue
            these = units.with_units(rows)
            if rounded:
                these = these.edit("commitment", on_min=on[rows], on_max=on[rows])
            best = runner.apart(these).solution
            profits, status = _unit_profits(these, best), best.schedule.on
            split = fractional(status) | fractional(best.flex_awards.standby).any(axis=2)
            found[rows] = np.maximum(found[rows], np.where(split.any(axis=1), -np.inf, profits))
            if not rounded:
                bound[rows], on[rows] = profits, best_schedule(these, status - 0.5)
    units = (
        units_alone(priced).edit("solver_options", has_guess=True).edit("commitment_guess", on=on)
    )
    for row in np.argsort(found - bound, kind="stable"):
        if (bound - found).clip(0).sum() <= open_usd or bound[row] <= found[row] + _CENT:
            break
        one = units.with_units(np.array([row]))
        found[row] = bound[row] = max(found[row], _unit_profits(one, runner.call(one).solution)[0])
    stores = np.zeros(problem.stores.shape)
    if len(stores):
        one = priced.with_units(np.arange(1))
        stores = _store_profits(one, runner.call(one).solution) - _store_profits(priced, solution)
    usd, bound, stores = (
        np.where(gain > _CENT, gain, 0.0)
        for gain in (found - earned, np.maximum(bound, found) - earned, stores)
    )
    return Losses(UnitLosses(usd, bound), StoreLosses(stores))


def _unit_profits(priced: Request, solution: Solution) -> Floats:
    awards, schedule = solution.flex_awards, solution.schedule
    up, down = margins.tier_margins(priced, priced.units, priced.commitment)
    flex = (awards.up_mw + awards.offline_mw) * up + awards.down_mw * down
    standby = (awards.standby * priced.tiers.up_probability).sum(axis=2) * priced.standby_usd
    paid = _paid(priced, priced.units, schedule.mw, solution.reserve_awards.mw, flex)
    over = solution.budget_results.over_mwh * priced.budgets.over_price
    return paid - (schedule.cost_usd + standby).sum(axis=1) - over.sum(axis=1)


def _store_profits(priced: Request, solution: Solution) -> Floats:
    stores, awards = solution.store_results, solution.store_flex
    up, down = margins.tier_margins(priced, priced.stores, priced.store_plans)
    flex = awards.up_mw * up + awards.down_mw * down
    mw = stores.discharge_mw - stores.charge_mw
    plans = priced.store_plans
    moved = mw - plans.planned_mw
    cost = moved * np.where(moved > 0, plans.up_price, plans.down_price)
    paid = _paid(priced, priced.stores, mw, solution.store_reserves.mw, flex)
    return paid - cost.sum(axis=1) * priced.options.period_hours


def _paid(
    priced: Request, sellers: Units | Stores, mw: Floats, reserves: Floats, flex_usd: Floats
) -> Floats:
    services = (reserves * margins.reserve_margins(priced, sellers)).sum(axis=2)
    hourly = mw * congestion.energy_price(priced, sellers.bus) + services + flex_usd.sum(axis=2)
    return hourly.sum(axis=1) * priced.options.period_hours
