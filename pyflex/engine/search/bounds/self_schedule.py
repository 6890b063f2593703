"""The most that each seller could earn by scheduling itself at the guessed prices."""

from dataclasses import dataclass

import numpy as np

from pyflex.engine import Engine
from pyflex.engine.price_taker import dispatch, profit
from pyflex.engine.price_taker.schedules import best_schedule, fractional
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.search.bounds.lagrangian import batches_of
from pyflex.engine.search.lp import open_tiers
from pyflex.engine.search.lp.runner import Runner
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Floats, Ints

_CENT = 0.005


@dataclass(frozen=True)
class BestProfits:
    units_usd: Floats  # of a schedule that was found
    units_bound_usd: Floats  # proven
    stores_usd: Floats


def best_profits(
    priced: Request, solution: Solution, engine: Engine, open_usd: float
) -> BestProfits:
    """Each unit's is no less than it earns in `solution`. The problem must separate by unit.

    Over all units, what is found and what is proven differ by at most `open_usd`.
    """
    priced = priced.edit("solver_options", priced=True, gap_usd=_CENT)
    runner = Runner(engine, priced, None)
    units = open_tiers.at_prices(priced).units_alone()
    found = profit.of_units(priced, solution)
    bound = dispatch.most_earned(units)[0]
    on = solution.schedule.on > 0.5

    # Each unit's LP gives a closer bound, and usually a whole schedule that earns it.
    for rows in _undecided(found, bound):
        batch = units.with_units(rows)
        relaxed = runner.apart(batch).solution
        bound[rows] = profit.of_units(batch, relaxed)
        found[rows] = np.maximum(found[rows], _if_whole(bound[rows], relaxed))
        on[rows] = best_schedule(batch, relaxed.schedule.on - 0.5)
    for rows in _undecided(found, bound):
        batch = units.with_units(rows).edit("commitment", on_min=on[rows], on_max=on[rows])
        rounded = runner.apart(batch).solution
        found[rows] = np.maximum(found[rows], _if_whole(profit.of_units(batch, rounded), rounded))

    # Those with the widest gaps get a MILP each.
    units = priced.units_alone().edit("solver_options", has_guess=True)
    units = units.edit("commitment_guess", on=on)
    for row in np.argsort(found - bound, kind="stable"):
        if (bound - found).clip(0).sum() <= open_usd or bound[row] <= found[row] + _CENT:
            break
        unit = units.with_units(np.array([row]))
        found[row] = max(found[row], profit.of_units(unit, runner.call(unit).solution)[0])
        bound[row] = found[row]
    return BestProfits(found, np.maximum(bound, found), _of_stores(priced, runner))


def _undecided(found: Floats, bound: Floats) -> list[Ints]:
    rows = np.flatnonzero(bound > found + _CENT)
    return batches_of(rows, thresholds.UNITS_IN_ONE_LP) if len(rows) else []


def _if_whole(profits: Floats, solution: Solution) -> Floats:
    split = fractional(solution.schedule.on) | fractional(solution.flex_awards.standby).any(axis=2)
    return np.where(split.any(axis=1), -np.inf, profits)


def _of_stores(priced: Request, runner: Runner) -> Floats:
    if not priced.stores.shape[0]:
        return np.zeros(0)
    problem = priced.with_units(np.arange(1))  # the contract wants at least one unit
    return profit.of_stores(problem, runner.call(problem).solution)
