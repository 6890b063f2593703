"""The default search: a good schedule and a proven bound from LPs, and a MILP only if need be."""

import numpy as np

from pyflex.engine.problem import Problem
from pyflex.engine.search import core, idle, margins
from pyflex.engine.search.dive import dive
from pyflex.engine.search.lagrangian import Response, respond
from pyflex.engine.search.parts import commit_in_parts
from pyflex.engine.search.progress import Search
from pyflex.engine.search.rounding import fractional
from pyflex.engine.search.runner import Run

DIRECT_CELLS = 2500  # with no more free statuses than this, the whole relaxation is solved
_LEAST_PARTS = 3  # a fleet that makes this many of the usual size is committed in parts
_CAUTION = 0.1  # of each guessed price
_RECALLS = 2
_SLIGHT = 0.005  # times the allowed gap
_WIDENINGS = 8
_REACH = 0.5
_SNUG = 0.3  # times the allowed gap: above this, a second bound is cheap and usually much closer
_NEARLY = 1.5  # times the allowed gap: within this, a slower rounding may close it
_FEW = 0.1  # of the units: a MILP of more than these is hardly easier than the whole


def run(search: Search) -> None:
    bounds = search.problem.commitment
    guided = search.problem.periods.price_guess.any()  # which makes a relaxation much quicker
    direct = (bounds.on_max & ~bounds.on_min).sum() <= DIRECT_CELLS * (1 + 2 * guided)
    last = _directly(search) if direct else _through_a_core(search)
    if last is None or search.finished:
        return
    problem, relaxed = last
    if search.gap_usd <= _NEARLY * search.allowed_usd:
        dive(search, problem, relaxed, eager=True)
    if not search.finished:
        _doubtful_milp(search, problem, relaxed)
    search.whole_milp()


def _directly(search: Search) -> tuple[Problem, Run]:
    """Solve the relaxation, without the units that would stay off even at dearer prices than
    those guessed. What they might gain at its own prices comes off the bound, or brings them in."""
    whole = search.problem
    off = idle.most_gained(margins.dearer(whole, _CAUTION)) <= 0
    off &= whole.periods.price_guess.any()
    for left in reversed(range(_RECALLS + 1)):
        off &= left > 0
        problem = idle.kept_off(whole, off)
        relaxed = search.runner.relaxed(problem)
        gained = np.where(off, idle.most_gained(margins.with_guesses(whole, relaxed.solution)), 0)
        search.prove(relaxed.objective - gained.sum())
        if gained.sum() <= _SLIGHT * search.allowed_at(relaxed):
            break
        off &= gained <= 0
    search.relaxation = relaxed.solution
    dive(search, problem, relaxed)
    return problem, relaxed


def _through_a_core(search: Search) -> tuple[Problem, Run] | None:
    """Solve the core's LP and bound the whole problem at its prices. What units would rather do at
    those prices widens the core, until its LP is near enough to the bound to be worth rounding."""
    runner = search.runner
    estimate = core.estimate(search.problem, runner)
    response = best = _bound(search, estimate.problem)
    parts = round(search.problem.units.shape[0] / core.USUAL_UNITS)
    if parts >= _LEAST_PARTS:
        commit_in_parts(search, estimate, response.on, parts)
        if search.finished:
            return None
    problem = core.first_core(estimate, response.on)
    for left in reversed(range(_WIDENINGS)):
        relaxed = runner.relaxed(problem)
        search.relaxation = relaxed.solution
        allowed = search.allowed_at(relaxed)
        rounded = relaxed.objective - search.bound <= 0.7 * allowed or search.seconds_left <= 0
        if rounded:
            dive(search, problem, relaxed)
            if search.finished and search.gap_usd <= _SNUG * search.allowed_usd:
                break
        response = _bound(search, margins.with_guesses(search.problem, relaxed.solution))
        tried = [best, response]
        if relaxed.objective - search.bound > 0.8 * allowed:
            # The bound is concave in prices, and two sets of them often err in opposite ways.
            reach = _REACH * 3 ** (_WIDENINGS - 1 - left)
            response = _bound(search, margins.toward(best.priced, response.priced, reach))
            tried.append(response)
        best = max(tried, key=lambda known: known.bound_usd)
        slack = relaxed.objective - search.bound
        settled = slack <= max(0.1 * allowed, 1e-6 * abs(relaxed.objective)) or not left
        if not rounded and (settled or slack <= 0.8 * allowed):
            dive(search, problem, relaxed)
        if settled or search.finished:
            break
        problem = core.widened(problem, response.priced, response.on)
    return problem, relaxed


def _bound(search: Search, priced: Problem) -> Response:
    response = respond(priced, search.runner)
    search.prove(response.bound_usd)
    return response


def _doubtful_milp(search: Search, problem: Problem, relaxed: Run) -> None:
    """A MILP of the units on which the relaxation of `problem` and the best schedule differ."""
    best, solution = search.incumbent.problem, relaxed.solution
    on, standby = best.commitment.on_min, best.flex_offers.standby_min
    doubtful = np.abs(solution.schedule.on - on).max(axis=1, keepdims=True) > 0.01
    if doubtful.mean() > _FEW:
        return
    bounds, whole = problem.commitment, search.problem
    small = whole.edit(
        "commitment",
        on_min=np.where(doubtful, bounds.on_min & on, on),
        on_max=np.where(doubtful, bounds.on_max | on, on),
    )
    if whole.options.standby:
        free = doubtful[..., None] | fractional(solution.flex_awards.standby).any(2, keepdims=True)
        offline = standby | (free & problem.flex_offers.offline)
        small = small.edit("flex_offers", offline=offline, standby_min=standby & ~free)
    search.milp(small, 0.0, 0.6 * search.allowed_usd, search.seconds_left)
