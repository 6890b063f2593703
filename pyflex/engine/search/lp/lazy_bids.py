"""An LP with only the bids that have been seen to pay.

A grid has thousands of them, to shed load and to dump surplus, and almost none is ever accepted.
Participants' own bids are few, and are always there.
"""

from dataclasses import replace

import numpy as np

from pyflex.engine.price_taker import margins
from pyflex.engine.problem import Bids, Factors
from pyflex.engine.request import Request
from pyflex.engine.search import clustering, thresholds
from pyflex.engine.solution import BidResults, Solution
from pyflex.engine.tables import Flags, Ints


def keenest(priced: Request, allowed: Flags) -> Flags:
    """Of those that pay and are not allowed, the few that pay most in each period. They grow in
    number with those that are allowed."""
    wanted = margins.paying_bids(priced) & ~allowed
    if not wanted.any():
        return wanted
    gain = np.where(wanted, margins.bid_margins(priced), -np.inf)
    rank = np.argsort(np.argsort(-gain, axis=0, kind="stable"), axis=0, kind="stable")
    return wanted & (rank < thresholds.BIDS_AT_ONCE + 3 * allowed.sum(axis=0))


def pooled(problem: Request, apart: Flags) -> Request:
    """A relaxation with few bids. All but those kept `apart` are pooled with their like, at the
    best of their prices and at a bus that relieves each limit as much as the best of them does."""
    kept = np.asarray((apart | ~problem.bids.slack).any(axis=1))
    if (~kept).sum() <= thresholds.BID_POOLS:
        return problem
    bids = problem.bids
    result = replace(problem, bids=bids.take(kept))
    for sign in (1.0, -1.0):
        members = np.flatnonzero(~kept & (sign * bids.mw > 0).any(axis=1))
        if len(members):
            result = _with_pools(result, bids, members, sign)
    return result


def only(problem: Request, allowed: Flags) -> Request:
    rows = np.flatnonzero(allowed.any(axis=1))
    bids = problem.bids.take(rows)
    return replace(problem, bids=replace(bids, mw=bids.mw * allowed[rows]))


def completed(solution: Solution, allowed: Flags) -> Solution:
    """The solution of the whole, from that with `only` the bids that are allowed."""
    mw = np.zeros(allowed.shape)
    mw[allowed.any(axis=1)] = solution.bid_results.mw
    return replace(solution, bid_results=BidResults(mw))


def _with_pools(problem: Request, bids: Bids, members: Ints, sign: float) -> Request:
    """The problem with a few pools in place of the `members` of `bids`, all of one `sign`."""
    factor = problem.factors.factor
    loading = sign * factor[:, bids.bus[members, 0]].T
    pool = np.zeros(len(members), dtype=np.int64)
    if loading.size:
        pool = clustering.split(loading, np.ones(len(members)), pool, thresholds.BID_POOLS)
    belongs = np.array([pool == number for number in range(pool.max() + 1)])
    best_factors = sign * np.column_stack([loading[these].min(axis=0) for these in belongs])
    pools = Bids.filled(
        (len(belongs), bids.shape[1]),
        bus=factor.shape[1] + np.arange(len(belongs))[:, None],
        mw=belongs @ (sign * np.maximum(sign * bids.mw[members], 0)),
        price=sign * (sign * bids.price[members]).min(),
        slack=True,
    )
    factors = Factors(np.hstack([factor, best_factors]))
    return replace(problem, bids=problem.bids.joined(pools), factors=factors)
