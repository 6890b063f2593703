"""Cover the shortfalls that the gap would allow, since they would set scarcity prices."""

import numpy as np

from pyflex.engine.price_taker import margins
from pyflex.engine.price_taker.schedules import best_schedule, start_costs
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.search.heuristics import relaxation
from pyflex.engine.search.heuristics.neighbourhood_milps import freed
from pyflex.engine.search.state import Search
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats


def cover(search: Search) -> None:
    """Offer more units where the best schedule is shorter of something than the relaxation.

    The gap may well allow that shortfall, but it would set a scarcity price for all.
    """
    problem = search.problem
    best = search.incumbent
    solution = best.run.solution
    on = best.problem.commitment.on_min
    avoidable = _penalties(problem, solution)
    if search.relaxation is not None:
        avoidable = np.maximum(avoidable - _penalties(problem, search.relaxation), 0)
    if search.seconds_left <= 0 or min(avoidable.sum(), search.gap_usd) < thresholds.WORTH_USD:
        return
    more = problem.edit("commitment", on_min=on)
    free = np.zeros(on.shape, dtype=bool)
    usual = float(np.median(solution.balance.price[avoidable == 0])) if not avoidable.all() else 0.0
    stretch = np.cumsum(avoidable == 0)
    for number in np.unique(stretch[avoidable > 0]):
        free |= _covering(more, avoidable * (stretch == number), usual)
    if free.any():
        wider = margins.with_guesses(freed(search, more, free, free), solution)
        # A day's LP is quicker from cold at these prices than from another LP's basis.
        relaxed = relaxation.whole(
            search.runner, wider, (best.run.basis,) if problem.guided else ()
        )
        if relaxed.run.objective < best.run.objective - thresholds.WORTH_USD:
            relaxation.dive(search, [relaxed], thresholds.COVERING_DIVE)


def _covering(more: Request, penalties: Floats, usual_price: float) -> Flags:
    """The statuses to free for one stretch of shortfall, given those that must stay on."""
    units = more.units
    on = more.commitment.on_min
    short = penalties > 0
    needed = _on_during(more, short)
    loss = more.commitment.pmin_usd_per_h - usual_price * units.pmin_mw[:, None]
    cost = (loss * (needed & ~on)).sum(axis=1) * more.options.period_hours
    cost += start_costs(more, needed) - start_costs(more, on)
    able = (needed & ~on & short).any(axis=1) & (cost < penalties.sum())
    chosen = np.zeros((len(on), 1), dtype=bool)
    # A unit that sells while it is off adds reserves that spin, but no capacity.
    for among in map(np.flatnonzero, (able, able & (units.offline_mw == 0))):
        for measure in (cost, cost / np.maximum(units.pmax_mw, 1e-9)):
            cheapest = np.argsort(measure[among], kind="stable")[: thresholds.COVERING_UNITS]
            chosen[among[cheapest]] = True
    if not chosen.any():
        return chosen & on
    # A unit gives little in its first period and its last.
    around = np.convolve(np.pad(short, 1), np.ones(3), "valid") > 0
    return chosen & ~on & (needed | _on_during(more, around))


def _on_during(problem: Request, periods: Flags) -> Flags:
    """Each unit's shortest schedule that is on in as many of these periods as it can be."""
    worth = np.broadcast_to(np.where(periods, 100.0, -1.0), problem.commitment.shape)
    return best_schedule(problem, worth)


def _penalties(problem: Request, solution: Solution) -> Floats:
    """By period. A released reserve's step counts only if it is worth far more than energy."""
    steps = problem.steps
    usual = max(np.median(np.abs(solution.balance.price)), 1.0)
    scarce = (steps.price > thresholds.SCARCE * usual) | ~problem.services.released[:, None, None]
    usd = solution.balance.lost_load_mw * problem.options.lost_load_price
    shed_mw = (solution.bid_results.mw * problem.bids.slack).clip(min=0)
    usd += (shed_mw * problem.bids.price).sum(axis=0)
    usd += (steps.unmet(solution.service_results.short_mw) * steps.price * scarce).sum(axis=(0, 2))
    return np.where(usd > 1e-3, usd, 0.0) * problem.options.period_hours
