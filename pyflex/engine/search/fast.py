"""The default search."""
import os
import numpy as np

from pyflex.engine.problem import Problem
from pyflex.engine.search import margins
from pyflex.engine.search.groups import grouped
from pyflex.engine.search.progress import Search
from pyflex.engine.search.runner import Run
from pyflex.engine.search.schedules import best_schedule

def E(n, d): return type(d)(os.environ.get(n, d))
_GROUPS = E("G", 50)
_BAND = E("B", 0.04)
_TIERS = E("K", 3)


def run(search: Search) -> None:
    problem, runner = search.problem, search.runner
    free = problem.commitment.on_max & ~problem.commitment.on_min
    if free.sum() < 4500:
        relaxed = runner.relaxed(problem, runner.warm.memos)
        search.prove(relaxed.objective)
        search.relaxation_memos = (relaxed.memo,)
        _round(search, problem, relaxed, (0.01, 0.5))
    else:
        small = grouped(problem, _GROUPS)
        prices = runner.relaxed(small, units=tuple(range(small.units.shape[0]))).solution
        problem = margins.with_guesses(problem, prices)
        price = problem.periods.price_guess
        band = _BAND * np.maximum(np.abs(price), np.median(np.abs(price)))
        low, high = (best_schedule(problem, margins.running_margin(problem, s), True) for s in (-band, band))
        must, may = low & high, low | high
        memos = ()
        priced_memos = ()
        tiers = margins.best_tiers(problem, _TIERS).flex_offers
        for _ in range(4):
            if E("PYFLEX_TRACE", ""): print("free", (may & ~must).sum(), "on", must.sum())
            core = problem.edit("commitment", on_min=must, on_max=may).edit("flex_offers", up=tiers.up, down=tiers.down, offline=tiers.offline)
            relaxed = runner.relaxed(core, memos)
            memos = (relaxed.memo,)
            core = margins.with_guesses(core, relaxed.solution)
            problem = margins.with_guesses(problem, relaxed.solution)
            priced = search.price_units(relaxed.solution, priced_memos or (memos if E("W", 1) else ()))
            priced_memos = (priced.memo,)
            if relaxed.objective - search.bound < 0.7 * search.solver.gap * search.cost_of(relaxed.solution):
                _round(search, core, relaxed, (0.3,))
                if search.finished:
                    return
            wish = priced.solution.schedule.on
            must, may = must & (wish > 0.999), may | (wish > 0.001)
            more = margins.best_tiers(problem, 1).flex_offers
            tiers = type(tiers)(tiers.up | more.up, tiers.down | more.down, tiers.offline | more.offline, tiers.standby_min, tiers.standby_guess)
    search.whole_milp()


def _round(search: Search, base: Problem, relaxed: Run, thresholds: tuple[float, ...]) -> None:
    solution = relaxed.solution
    for threshold in thresholds:
        on = best_schedule(base, solution.schedule.on - threshold, False)
        share = solution.flex_awards.standby
        standby = (share > threshold) & ~on[..., None]
        if share.shape[2]:
            standby &= np.arange(share.shape[2]) == share.argmax(axis=2)[..., None]
        if E("PYFLEX_TRACE", ""): print("fractional", (np.abs(solution.schedule.on - .5) < .499).any(axis=1).sum())
        search.try_schedule(base, on, standby, (relaxed.memo,))
        if search.finished:
            return
