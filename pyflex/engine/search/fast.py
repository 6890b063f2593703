"""The default search: a good schedule and a proven bound from LPs, and a MILP only if need be."""

import numpy as np

from pyflex.engine.search import core, idle, improve, margins, parts, thresholds
from pyflex.engine.search.progress import Search
from pyflex.engine.search.rounds import Rounds


def run(search: Search) -> None:
    relaxed = _directly(search) if _is_small(search) else _through_a_core(search)
    if not search.finished:
        improve.doubtful_units(search, relaxed.problem, relaxed.run.solution)
    improve.windows(search, relaxed.problem)
    search.whole_milp()


def _is_small(search: Search) -> bool:
    bounds, guided = search.problem.commitment, search.problem.periods.price_guess.any()
    most = thresholds.DIRECT_CELLS * (thresholds.GUIDED_GAIN if guided else 1)
    return bool((bounds.on_max & ~bounds.on_min).sum() <= most)


def _directly(search: Search) -> parts.Part:
    """Solve the relaxation, without the units that would stay off even at dearer prices than
    those guessed. What they might gain at its own prices comes off the bound, or brings them in."""
    whole = search.problem
    off = np.zeros(whole.units.shape, dtype=bool)
    if whole.periods.price_guess.any():
        off = idle.most_gained(margins.dearer(whole, thresholds.CAUTION)) <= 0
    for left in reversed(range(thresholds.RECALLS + 1)):
        relaxed = parts.whole(search, idle.kept_off(whole, off))
        search.relaxation = relaxed.run.solution
        gained = np.where(off, idle.most_gained(margins.with_guesses(whole, search.relaxation)), 0)
        search.prove(relaxed.run.objective - gained.sum())
        if gained.sum() <= thresholds.SLIGHT_GAP * search.allowed_at(relaxed.run):
            break
        off &= (gained <= 0) & (left > 1)
    parts.dive(search, [relaxed])
    return relaxed


def _through_a_core(search: Search) -> parts.Part:
    """Estimate prices, bound at them, and go round the core of what they leave in doubt: in parts
    if the fleet is very large, and whole unless that was enough."""
    estimate = core.estimate(search.problem, search.runner)
    best = search.bound_at(estimate.problem)
    rounds = Rounds(search, core.first_core(estimate, best.on), best)
    count = round(search.problem.units.shape[0] / thresholds.USUAL_UNITS)
    if count >= thresholds.LEAST_PARTS:
        rounds.run(thresholds.CORE_IN_PARTS, parts.dealt(rounds.core, estimate.group, count))
    if not search.finished:
        rounds.run(thresholds.WHOLE_CORE)
    return rounds.relaxed[0]
