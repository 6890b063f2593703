"""Better schedules from small problems around the best one. They prove no bound."""

import numpy as np

from pyflex.engine.price_taker import margins
from pyflex.engine.price_taker.schedules import best_schedule, start_costs
from pyflex.engine.request import Request
from pyflex.engine.search import thresholds
from pyflex.engine.search.heuristics import relaxation
from pyflex.engine.search.heuristics.rounding import fractional
from pyflex.engine.search.state import Search
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats


def doubtful_units(search: Search, core: Request, relaxed: Solution) -> None:
    """Free the units on which the core's relaxation and the best schedule differ."""
    doubtful = np.asarray(_doubtful(search, relaxed).any(axis=1, keepdims=True))
    if doubtful.mean() <= thresholds.FEW_UNITS:
        small = _freed(search, core, doubtful, doubtful | _unsure_standby(relaxed))
        search.milp(small, thresholds.FEW_UNITS_GAP * search.allowed_usd)


def doubtful_cells(search: Search, core: Request, relaxed: Solution) -> None:
    """The same, only in the periods in which they differ."""
    doubtful = _doubtful(search, relaxed)
    small = _freed(search, core, doubtful, doubtful | _unsure_standby(relaxed))
    search.milp(small, thresholds.FEW_CELLS_GAP * search.allowed_usd, root_only=True)


def windows(search: Search, core: Request) -> None:
    """Free one stretch of time after another, each overlapping half of the last."""
    units, count = core.commitment.shape
    periods = np.arange(count)
    for width in (width for width in thresholds.WINDOW_PERIODS if width < count):
        within = search.problem if units * width <= thresholds.WINDOW_CELLS else core
        for first in range(0, count - width // 2, width // 2):
            if search.finished:
                return
            free = np.tile((periods >= first) & (periods < first + width), (units, 1))
            small = _freed(search, within, free, free)
            search.milp(small, thresholds.WINDOW_GAP * search.allowed_usd, root_only=True)


def shortfalls(search: Search) -> None:
    """Offer more units where the best schedule is shorter of something than the relaxation.

    The gap may well allow that shortfall, but it would set a scarcity price for all.
    """
    problem, best = search.problem, search.incumbent
    solution, on = best.run.solution, best.problem.commitment.on_min
    avoidable = _penalties(problem, solution)
    if search.relaxation is not None:
        avoidable = np.maximum(avoidable - _penalties(problem, search.relaxation), 0)
    if search.seconds_left <= 0 or min(avoidable.sum(), search.gap_usd) < thresholds.WORTH_USD:
        return
    more, free = problem.edit("commitment", on_min=on), np.zeros(on.shape, dtype=bool)
    usual = float(np.median(solution.balance.price[avoidable == 0])) if not avoidable.all() else 0.0
    stretch = np.cumsum(avoidable == 0)
    for number in np.unique(stretch[avoidable > 0]):
        free |= _covering(more, avoidable * (stretch == number), usual)
    if free.any():
        wider = margins.with_guesses(_freed(search, more, free, free), solution)
        # A day's LP is quicker from cold at these prices than from another LP's basis.
        relaxed = relaxation.whole(
            search.runner, wider, (best.run.basis,) if problem.guided else ()
        )
        if relaxed.run.objective < best.run.objective - thresholds.WORTH_USD:
            relaxation.dive(search, [relaxed], thresholds.COVERING_DIVE)


def _covering(more: Request, penalties: Floats, usual_price: float) -> Flags:
    """The statuses to free for one stretch of shortfall, given those that must stay on."""
    units, on, short = more.units, more.commitment.on_min, penalties > 0
    needed = best_schedule(more, np.where(short, 100.0, -1.0) + 0.0 * on)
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
    return chosen & ~on & (needed | best_schedule(more, np.where(around, 100.0, -1.0) + 0.0 * on))


def _penalties(problem: Request, solution: Solution) -> Floats:
    """By period. A released reserve's step counts only if it is worth far more than energy."""
    steps = problem.steps
    usual = max(np.median(np.abs(solution.balance.price)), 1.0)
    scarce = (steps.price > thresholds.SCARCE * usual) | ~problem.services.released[:, None, None]
    usd = solution.balance.lost_load_mw * problem.options.lost_load_price
    usd = usd + (
        (solution.bid_results.mw * problem.bids.slack).clip(min=0) * problem.bids.price
    ).sum(axis=0)
    usd += (steps.unmet(solution.service_results.short_mw) * steps.price * scarce).sum(axis=(0, 2))
    return np.where(usd > 1e-3, usd, 0.0) * problem.options.period_hours


def _doubtful(search: Search, relaxed: Solution) -> Flags:
    return np.abs(relaxed.schedule.on - search.incumbent.problem.commitment.on_min) > 0.01


def _unsure_standby(relaxed: Solution) -> Flags:
    return np.asarray(fractional(relaxed.flex_awards.standby).any(axis=2))


def _freed(search: Search, within: Request, status: Flags, standby: Flags) -> Request:
    """The problem with the best schedule's binaries, but for the `status` and `standby` of some
    units and periods, which may also be anything that `within` allows."""
    best, bounds = search.incumbent.problem, within.commitment
    on, held = best.commitment.on_min, best.flex_offers.standby_min
    problem = search.problem.edit(
        "commitment", on_min=on & (bounds.on_min | ~status), on_max=on | (bounds.on_max & status)
    )
    if not problem.options.standby:
        return problem
    free = standby[..., None]
    offline = held | (within.flex_offers.offline & free)
    return problem.edit("flex_offers", offline=offline, standby_min=held & ~free)
