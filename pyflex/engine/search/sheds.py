"""An LP that may shed load only where that has been seen to pay: a grid has thousands of loads."""

from dataclasses import replace

import numpy as np

from pyflex.engine.grid import Flags
from pyflex.engine.problem import Factors, Problem, Sheds
from pyflex.engine.search import congestion, groups, thresholds
from pyflex.engine.solution import ShedResults, Solution

_SAME_USD = 1e-7


def paying(priced: Problem, margin: float = _SAME_USD) -> Flags:
    """Where the guessed price is above that of shedding by more than `margin`."""
    sheds = priced.sheds
    price = congestion.energy_price(priced, sheds.bus[:, 0])
    return (price > sheds.price + margin) & (sheds.mw > 0)


def keenest(priced: Problem, allowed: Flags) -> Flags:
    """Of those that pay and are not allowed, the few that pay most in each period. They grow in
    number with those that are allowed."""
    wanted = paying(priced) & ~allowed
    if not wanted.any():
        return wanted
    price = np.where(wanted, congestion.energy_price(priced, priced.sheds.bus[:, 0]), -np.inf)
    rank = np.argsort(np.argsort(-price, axis=0, kind="stable"), axis=0, kind="stable")
    return wanted & (rank < thresholds.SHEDS_AT_ONCE + 3 * allowed.sum(axis=0))


def pooled(problem: Problem, apart: Flags) -> Problem:
    """A relaxation with few sheds. All but those kept `apart` are pooled with their like, at a bus
    that relieves each limit as much as the best of them does."""
    sheds, factor = problem.sheds, problem.factors.factor
    kept = np.asarray(apart.any(axis=1))
    if len(rest := np.flatnonzero(~kept)) <= thresholds.SHED_POOLS:
        return problem
    own, same = factor[:, sheds.bus[rest, 0]].T, np.zeros(len(rest), dtype=np.int64)
    pool = groups.split(own, np.ones(len(rest)), same, thresholds.SHED_POOLS) if own.size else same
    members = [pool == number for number in range(pool.max() + 1)]
    best = np.column_stack([own[these].min(axis=0) for these in members])
    pools = Sheds.filled(
        (len(members), sheds.shape[1]),
        bus=factor.shape[1] + np.arange(len(members))[:, None],
        mw=np.array(members) @ sheds.mw[rest],
        price=sheds.price.min(),
    )
    factors = Factors(np.hstack([factor, best]))
    return replace(problem, sheds=sheds.take(kept).joined(pools), factors=factors)


def only(problem: Problem, allowed: Flags) -> Problem:
    rows = np.flatnonzero(allowed.any(axis=1))
    sheds = problem.sheds.take(rows)
    return replace(problem, sheds=replace(sheds, mw=sheds.mw * allowed[rows]))


def completed(solution: Solution, allowed: Flags) -> Solution:
    """The solution of the whole, from that with `only` the sheds that are allowed."""
    mw = np.zeros(allowed.shape)
    mw[allowed.any(axis=1)] = solution.shed_results.mw
    return replace(solution, shed_results=ShedResults(mw))
