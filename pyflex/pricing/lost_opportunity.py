"""Lost opportunity: what each seller would gain by choosing its own schedule at the prices."""

from dataclasses import dataclass

import numpy as np

from pyflex.engine import Engine, search
from pyflex.engine.price_taker import margins, profit
from pyflex.engine.problem import Problem
from pyflex.engine.request import Request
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
    differ by at most `open_usd`. Both are NaN if sellers may have limits that are not their own.
    """
    if not problem.structure.by_unit:
        units = UnitLosses.filled(problem.units.shape, usd=np.nan, bound_usd=np.nan)
        return Losses(units, StoreLosses.filled(problem.stores.shape, usd=np.nan))
    priced = margins.with_guesses(Request.of(problem), solution)
    best = search.best_profits(priced, solution, engine, open_usd)
    earned = profit.of_units(priced, solution)
    units = UnitLosses(_gain(best.units_usd, earned), _gain(best.units_bound_usd, earned))
    return Losses(units, StoreLosses(_gain(best.stores_usd, profit.of_stores(priced, solution))))


def _gain(best: Floats, earned: Floats) -> Floats:
    return np.where(best - earned > _CENT, best - earned, 0.0)
