"""The default search: a good schedule and a proven bound from LPs, and a MILP only if need be."""

import numpy as np

from pyflex.engine.problem import Problem
from pyflex.engine.search import core, idle, improve, margins
from pyflex.engine.search.dive import dive
from pyflex.engine.search.lagrangian import Response, respond
from pyflex.engine.search.parts import commit_in_parts
from pyflex.engine.search.progress import Search
from pyflex.engine.search.runner import Run

DIRECT_CELLS = 2500  # with no more free statuses than this, the whole relaxation is solved
_CAUTION = 0.1  # of each guessed price: a unit that would run at that much more is not left out
_RECALLS = 2
_SLIGHT = 0.005  # times the allowed gap: what the units left out may take off the bound
_LEAST_PARTS = 3  # a fleet that makes this many of the usual size is committed in parts
_WIDENINGS = 8
_REACH = 0.5  # of the usual price: how far the first widening's prices are from the best known
_SNUG = 0.3  # times the allowed gap: above this, a second bound is cheap and usually much closer


def run(search: Search) -> None:
    bounds = search.problem.commitment
    guided = search.problem.periods.price_guess.any()  # which makes a relaxation much quicker
    if (bounds.on_max & ~bounds.on_min).sum() <= DIRECT_CELLS * (1 + 2 * guided):
        problem, relaxed = _directly(search)
    else:
        estimate = core.estimate(search.problem, search.runner)
        response = _bound(search, estimate.problem)
        parts = round(bounds.shape[0] / core.USUAL_UNITS)
        if parts >= _LEAST_PARTS:
            commit_in_parts(search, estimate, response.on, parts)
            if search.finished:
                return
        problem, relaxed = _through_a_core(search, core.first_core(estimate, response.on), response)
    improve.doubtful_units(search, problem, relaxed.solution)
    improve.windows(search, problem)
    search.whole_milp()


def _directly(search: Search) -> tuple[Problem, Run]:
    """Solve the relaxation, without the units that would stay off even at dearer prices than
    those guessed. What they might gain at its own prices comes off the bound, or brings them in."""
    whole = search.problem
    off = np.zeros(whole.units.shape, dtype=bool)
    if whole.periods.price_guess.any():
        off = idle.most_gained(margins.dearer(whole, _CAUTION)) <= 0
    for left in reversed(range(_RECALLS + 1)):
        problem = idle.kept_off(whole, off)
        relaxed = search.runner.relaxed(problem)
        gained = np.where(off, idle.most_gained(margins.with_guesses(whole, relaxed.solution)), 0)
        search.prove(relaxed.objective - gained.sum())
        if gained.sum() <= _SLIGHT * search.allowed_at(relaxed):
            break
        off &= (gained <= 0) & (left > 1)
    search.relaxation = relaxed.solution
    dive(search, problem, relaxed)
    return problem, relaxed


def _through_a_core(search: Search, problem: Problem, best: Response) -> tuple[Problem, Run]:
    """Solve the core's LP and bound the whole problem at its prices. What units would rather do
    near those prices widens the core, until its LP is near enough to the bound to be rounded."""
    for widenings in range(_WIDENINGS + 1):
        relaxed = search.runner.relaxed(problem)
        search.relaxation, allowed = relaxed.solution, search.allowed_at(relaxed)
        rounded = relaxed.objective - search.bound <= 0.7 * allowed or search.seconds_left <= 0
        if rounded:
            dive(search, problem, relaxed)
            if search.finished and search.gap_usd <= _SNUG * search.allowed_usd:
                break
        tried = [best, _bound(search, margins.with_guesses(search.problem, relaxed.solution))]
        if relaxed.objective - search.bound > 0.8 * allowed:
            # The bound is concave in prices, and a core that is too narrow has scarcity prices.
            between = margins.toward(best.priced, tried[-1].priced, _REACH * 3**widenings)
            tried.append(_bound(search, between))
        best = max(tried, key=lambda known: known.bound_usd)
        slack = relaxed.objective - search.bound
        near = slack <= max(0.1 * allowed, 1e-6 * abs(relaxed.objective))
        settled = near or widenings == _WIDENINGS
        if not rounded and (settled or slack <= 0.8 * allowed):
            dive(search, problem, relaxed)
        if settled or search.finished:
            break
        problem = core.widened(problem, tried[-1].priced, tried[-1].on)
    return problem, relaxed


def _bound(search: Search, priced: Problem) -> Response:
    response = respond(priced, search.runner)
    search.prove(response.bound_usd)
    return response
