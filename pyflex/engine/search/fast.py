"""The default search: a good schedule and a proven bound from LPs, and a MILP only if need be."""

import numpy as np

from pyflex.engine.grid import Ints
from pyflex.engine.problem import Problem
from pyflex.engine.search import core, idle, improve, margins, parts
from pyflex.engine.search.lagrangian import Response, respond
from pyflex.engine.search.progress import Search

DIRECT_CELLS = 2500  # with no more free statuses than this, the whole relaxation is solved
_CAUTION = 0.1  # of each guessed price: a unit that would run at that much more is not left out
_RECALLS = 2
_SLIGHT = 0.005  # times the allowed gap: what the units left out may take off the bound
_LEAST_PARTS = 3  # a fleet that makes this many of the usual size is committed in parts
_PARTS_LEEWAY = 2.0  # how many times further from the bound parts may be, and still be rounded
_WIDENINGS = 8
_REACH = 0.5  # of the usual price: how far the first widening's prices are from the best known
_SNUG = 0.3  # times the allowed gap: above this, a second bound is cheap and usually much closer


def run(search: Search) -> None:
    bounds = search.problem.commitment
    guided = search.problem.periods.price_guess.any()  # which makes a relaxation much quicker
    if (bounds.on_max & ~bounds.on_min).sum() <= DIRECT_CELLS * (1 + 2 * guided):
        relaxed = _directly(search)
    else:
        estimate = core.estimate(search.problem, search.runner)
        best = _bound(search, estimate.problem)
        problem = core.first_core(estimate, best.on)
        count = round(bounds.shape[0] / core.USUAL_UNITS)
        if count >= _LEAST_PARTS:
            split = parts.dealt(problem, estimate.group, count)
            problem, best, _ = _through_a_core(search, problem, best, split)
            if search.finished:
                return
        _, _, (relaxed,) = _through_a_core(search, problem, best, None)
    improve.doubtful_units(search, relaxed.problem, relaxed.run.solution)
    improve.windows(search, relaxed.problem)
    search.whole_milp()


def _directly(search: Search) -> parts.Part:
    """Solve the relaxation, without the units that would stay off even at dearer prices than
    those guessed. What they might gain at its own prices comes off the bound, or brings them in."""
    whole = search.problem
    off = np.zeros(whole.units.shape, dtype=bool)
    if whole.periods.price_guess.any():
        off = idle.most_gained(margins.dearer(whole, _CAUTION)) <= 0
    for left in reversed(range(_RECALLS + 1)):
        relaxed = parts.whole(search, idle.kept_off(whole, off))
        search.relaxation = relaxed.run.solution
        gained = np.where(off, idle.most_gained(margins.with_guesses(whole, search.relaxation)), 0)
        search.prove(relaxed.run.objective - gained.sum())
        if gained.sum() <= _SLIGHT * search.allowed_at(relaxed.run):
            break
        off &= (gained <= 0) & (left > 1)
    parts.dive(search, [relaxed])
    return relaxed


def _through_a_core(
    search: Search, problem: Problem, best: Response, split: list[Ints] | None
) -> tuple[Problem, Response, list[parts.Part]]:
    """Solve the core's LP, whole or `split`, and bound the whole problem at its prices. What units
    would rather do near those prices widens the core, until its LP is near enough to the bound to
    be rounded. Returns the last core, the best bound and the core's LP."""
    # Parts cannot trade with each other, so their LPs cost more than their schedules will together.
    before, leeway = np.inf, 1.0 if split is None else _PARTS_LEEWAY
    for widenings in range(_WIDENINGS + 1):
        relaxed = parts.relax(search, problem, split)
        runs = [part.run for part in relaxed]
        objective, allowed = sum(each.objective for each in runs), search.allowed_at(*runs)
        search.relaxation = runs[0].solution
        rounded = objective - search.bound <= 0.7 * leeway * allowed or search.seconds_left <= 0
        if rounded:
            parts.dive(search, relaxed)
            if search.finished and search.gap_usd <= _SNUG * search.allowed_usd:
                break
        priced = margins.with_guesses(search.problem, *(each.solution for each in runs))
        tried = [best]
        if split is None or objective - search.bound <= leeway * allowed:
            tried.append(_bound(search, priced))
        if objective - search.bound > 0.8 * allowed:
            # The bound is concave in prices, and a core that is too narrow has scarcity prices.
            tried.append(_bound(search, margins.toward(best.priced, priced, _REACH * 3**widenings)))
        best = max(tried, key=lambda known: known.bound_usd)
        slack = objective - search.bound
        near = slack <= max(0.1 * allowed, 1e-6 * abs(objective))
        stalled = split is not None and slack > 0.8 * before
        settled, before = near or stalled or widenings == _WIDENINGS, slack
        if not rounded and (settled or slack <= 0.8 * leeway * allowed):
            parts.dive(search, relaxed)
        if settled or search.finished:
            break
        problem = core.widened(problem, tried[-1].priced, tried[-1].on)
    return problem, best, relaxed


def _bound(search: Search, priced: Problem) -> Response:
    response = respond(priced, search.runner)
    search.prove(response.bound_usd)
    return response
