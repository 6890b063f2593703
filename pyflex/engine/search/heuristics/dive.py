"""From a relaxation to whole binaries: fix the largest fractional units, and solve again."""

import numpy as np

from pyflex.engine.price_taker import congestion, margins
from pyflex.engine.price_taker.schedules import fractional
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
    bounds = problem.commitment
    cost = abs(search.cost_of(relaxed.solution))
    guided = search.problem.guided
    negligible = (thresholds.GUIDED_NEGLIGIBLE if guided else thresholds.NEGLIGIBLE) * cost
    if not guided and relaxed.solution.limit_results.price.any():
        negligible = max(negligible, thresholds.CONGESTED_NEGLIGIBLE * search.solver.gap * cost)
    tolerated = max(dive.least_loss, dive.step_loss * search.solver.gap) * cost
    # About what a needless period on wastes: its loss at Pmin, and its part of a start.
    price = congestion.energy_price(
        margins.with_guesses(problem, relaxed.solution), problem.units.bus
    )
    earned = price * problem.units.pmin_mw[:, None]
    waste = np.abs(bounds.pmin_usd_per_h - earned) * problem.options.period_hours
    waste = (
        waste
        + (problem.startups.usd[:, -1:] + bounds.start_fuel_usd) / problem.units.min_up[:, None]
    )
    over_price = problem.budgets.over_price @ problem.budget_periods.counts
    waste = waste + over_price * problem.units.pmin_mw[:, None] * problem.options.period_hours
    for step in range(thresholds.DIVE_STEPS):
        status = relaxed.solution.schedule.on
        doubtful = fractional(status)
        at_stake = (waste * (1 - status))[doubtful].sum()
        if at_stake <= negligible or search.seconds_left <= 0:
            break
        rows = np.flatnonzero(doubtful.any(axis=1))
        count = max(2 + step, int(dive.fixed_share * len(rows)))
        rows = rows[np.argsort(-size[rows], kind="stable")[:count]]
        if step >= dive.open_steps:
            # Or else each unit that is fixed hands its fraction to another as large.
            whole = ~doubtful.any(axis=1) & (size >= size[rows].min())
            problem = _fixed(problem, np.flatnonzero(whole), status[whole] > 0.5)
        problem, relaxed = _step(runner, problem, relaxed, rows, tolerated)
    return relaxed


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
    nearest, upward = (rounding.standby(standby, on, least) for least in (0.5, rounding.WHOLE))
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
