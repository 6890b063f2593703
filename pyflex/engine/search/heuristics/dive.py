"""From a relaxation to whole binaries: fix the largest fractional units, and solve again."""

import numpy as np

from pyflex.engine.price_taker import congestion, margins
from pyflex.engine.price_taker.schedules import WHOLE, fractional
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.search.heuristics import rounding
from pyflex.engine.search.lp.runner import Bases, Run, Runner
from pyflex.engine.search.state import Search
from pyflex.engine.search.thresholds import Dive
from pyflex.engine.tables import Flags, Floats, Ints


def descend(search: Search, runner: Runner, problem: Request, relaxed: Run, dive: Dive) -> Run:
    """The LP that is left when little or nothing is fractional.

    The smaller units that are still free make up for each step's rounding. Too much capacity costs
    little and too little costs a scarcity price, so the last resort is always to round up.
    """
    size = problem.units.pmax_mw
    cost = abs(search.cost_of(relaxed.solution))
    guided = search.problem.guided
    negligible = (thresholds.GUIDED_NEGLIGIBLE if guided else thresholds.NEGLIGIBLE) * cost
    if not guided and relaxed.solution.limit_results.price.any():
        negligible = max(negligible, thresholds.CONGESTED_NEGLIGIBLE * search.solver.gap * cost)
    tolerated = max(dive.least_loss, dive.step_loss * search.solver.gap) * cost
    waste = _waste_usd(margins.with_guesses(problem, relaxed.solution))
    for step in range(thresholds.DIVE_STEPS):
        status = relaxed.solution.schedule.on
        split = fractional(status)
        at_stake = (waste * (1 - status))[split].sum()
        if at_stake <= negligible or search.seconds_left <= 0:
            break
        rows = np.flatnonzero(split.any(axis=1))
        count = max(2 + step, int(dive.fixed_share * len(rows)))
        rows = rows[np.argsort(-size[rows], kind="stable")[:count]]
        if step >= dive.open_steps:
            # Or else each unit that is fixed hands its fraction to another as large.
            whole = ~split.any(axis=1) & (size >= size[rows].min())
            problem = _fixed(problem, np.flatnonzero(whole), status[whole] > 0.5)
        problem, relaxed = _step(runner, problem, relaxed, rows, tolerated)
    return relaxed


def _waste_usd(priced: Request) -> Floats:
    """About what a needless period on wastes, by [unit, period].

    That is its loss at Pmin, its part of a start, and the energy that may break a budget.
    """
    units = priced.units
    bounds = priced.commitment
    pmin = units.pmin_mw[:, None]
    loss = np.abs(bounds.pmin_usd_per_h - congestion.energy_price(priced, units.bus) * pmin)
    over_budget = (priced.budgets.over_price @ priced.budget_periods.counts) * pmin
    start = (priced.startups.usd[:, -1:] + bounds.start_fuel_usd) / units.min_up[:, None]
    return (loss + over_budget) * priced.options.period_hours + start


def offer(
    search: Search,
    priced: Request,
    status: Floats,
    standby: Floats,
    bases: Bases = (),
    bound: bool = False,
) -> None:
    """Round up what is left. Standby goes to the nearest, and up if that misses the gap.

    With `bound`, the bound at the first schedule's own prices is tried before that.
    """
    on = rounding.up(priced, status)
    nearest = rounding.standby(standby, on, 0.5)
    upward = rounding.standby(standby, on, WHOLE)
    search.try_schedule(priced, on, nearest, bases=bases)
    if not search.proven and bound:
        search.bound_at(margins.with_guesses(search.problem, search.incumbent.run.solution))
    if not search.proven and (upward & ~nearest).any():
        search.try_schedule(priced, on, upward)


def _step(
    runner: Runner, problem: Request, relaxed: Run, rows: Ints, tolerated: float
) -> tuple[Request, Run]:
    """The first rounding of the units `rows` that loses no more than is tolerated, or the best."""
    tried: list[tuple[Request, Run]] = []
    for on in rounding.roundings(problem, relaxed.solution, rows, runner):
        fixed = _fixed(problem, rows, on)
        run = runner.relaxed(fixed, (relaxed.basis,))
        tried.append((fixed, run))
        if run.objective - relaxed.objective <= tolerated:
            break
    return min(tried, key=lambda attempt: attempt[1].objective)


def _fixed(problem: Request, rows: Ints, on: Flags) -> Request:
    must = problem.commitment.on_min.copy()
    may = problem.commitment.on_max.copy()
    must[rows] = may[rows] = on
    return problem.edit("commitment", on_min=must, on_max=may)
