"""The default search: a good schedule and a proven bound from LPs, and a MILP only if need be."""

import numpy as np

from pyflex.engine.problem import Problem
from pyflex.engine.search import core, margins
from pyflex.engine.search.dive import dive, fractional
from pyflex.engine.search.lagrangian import respond
from pyflex.engine.search.progress import Search
from pyflex.engine.search.runner import Run
from pyflex.engine.search.core import E
import time
def V(*a):
    if E("V",0): print("  %.1f"%time.process_time(), *a)

DIRECT_CELLS = 2500  # with no more free statuses than this, the whole relaxation is solved
_GROUPS = E("G",40)
_WIDENINGS = 8


def run(search: Search) -> None:
    bounds = search.problem.commitment
    if (bounds.on_max & ~bounds.on_min).sum() <= DIRECT_CELLS:
        problem, relaxed = _directly(search)
    else:
        problem, relaxed = _through_a_core(search)
    if not search.finished:
        dive(search, problem, relaxed, eager=True)
        V("eager", search.best.run.objective - search.bound)
    if not search.finished:
        _doubtful_milp(search, problem, relaxed)
        V("doubtful", search.best.run.objective - search.bound)
    search.whole_milp()


def _directly(search: Search) -> tuple[Problem, Run]:
    relaxed = search.runner.relaxed(search.problem)
    search.prove(relaxed.objective)
    search.relaxation = relaxed.solution
    V("relaxed", relaxed.objective)
    dive(search, search.problem, relaxed)
    V("dived", search.best.run.objective - search.bound, search.allowed_usd)
    return search.problem, relaxed


def _through_a_core(search: Search) -> tuple[Problem, Run]:
    """Solve the core's LP and bound the whole problem at its prices. What units would rather do at
    those prices widens the core, until its LP is near enough to the bound to be worth rounding."""
    runner = search.runner
    V("begin")
    estimate = core.estimate(search.problem, runner, _GROUPS)
    V("estimated")
    response = respond(estimate.problem, runner)
    search.prove(response.bound_usd)
    V("bound", search.bound)
    problem = core.first_core(estimate, response.on)
    for left in reversed(range(_WIDENINGS)):
        relaxed = runner.relaxed(problem)
        V("core", (problem.commitment.on_max&~problem.commitment.on_min).sum(), relaxed.objective - search.bound)
        allowed = search.solver.gap * abs(search.cost_of(relaxed.solution))
        priced = margins.with_guesses(search.problem, relaxed.solution)
        rounded = relaxed.objective - search.bound <= 0.7 * allowed or search.seconds_left <= 0
        if rounded:
            dive(search, problem, relaxed)
            V("dived", search.best.run.objective - search.bound, allowed)
            if search.finished:
                break
        response = respond(priced, runner)
        search.prove(response.bound_usd)
        slack = relaxed.objective - search.bound
        V("slack", slack, allowed)
        settled = slack <= max(0.1 * allowed, 1e-6 * abs(relaxed.objective)) or not left
        if not rounded and (settled or slack <= 0.8 * allowed):
            dive(search, problem, relaxed)
            V("dived", search.best.run.objective - search.bound, allowed)
        if settled or search.finished:
            break
        problem = core.widened(problem, priced, response.on)
    return problem, relaxed


def _doubtful_milp(search: Search, problem: Problem, relaxed: Run) -> None:
    """A MILP of the units on which the relaxation and the best schedule do not agree."""
    status, on = relaxed.solution.schedule.on, search.incumbent.problem.commitment.on_min
    doubtful = (fractional(status) | (np.abs(status - on) > 0.5)).any(axis=1, keepdims=True)
    bounds = problem.commitment
    small = problem.edit(
        "commitment",
        on_min=np.where(doubtful, bounds.on_min & on, on),
        on_max=np.where(doubtful, bounds.on_max | on, on),
    )
    search.milp(small, 0.0, 0.8 * search.allowed_usd, search.seconds_left / 2)
