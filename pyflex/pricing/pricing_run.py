"""The pricing run: the LP whose duals are the published prices. It changes no schedule."""

from dataclasses import replace

import numpy as np

from pyflex.engine import Engine, WarmStart, search
from pyflex.engine.lazy_limits import COPPER_PLATE, LazyLimits
from pyflex.engine.price_taker import margins
from pyflex.engine.problem import Problem
from pyflex.engine.request import Request
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats, padded
from pyflex.settings import Market

# Taken off the demand beyond a shortfall. With nothing to spare, the scarcity price would still
# be a dual.
_SPARE_MW = 1e-3
_NEGLIGIBLE_MW = 1e-7


def relaxed_units(market: Market, fast: Flags) -> Flags:
    """The units whose status the market's pricing leaves free."""
    return (fast & (market.pricing == "fast_start")) | (market.pricing == "relaxed")


def priced(
    market: Market,
    engine: Engine,
    whole: Problem,
    fixed: Problem,
    solution: Solution,
    free: Flags,
    lazy: LazyLimits = COPPER_PLATE,
    warm: WarmStart | None = None,
    bases: search.Bases = (),
) -> Solution:
    """The solution of the pricing LP: `solution` itself, that of `fixed`, if they are the same.

    `whole` has the bounds that the binaries had before they were fixed, and the units that are
    `free` get theirs back.
    """
    one_way = market.pricing != "relaxed"

    def solved(problem: Request) -> Solution:
        # Any other choice for storage than the schedule's could cut off the schedule itself.
        return search.linear(problem, engine, warm, bases, one_way, lazy, solution.charging)[0]

    scheduled = Request.of(fixed)
    problem = _with_binaries_freed(market, whole, scheduled, free)
    found = solution
    if problem is not scheduled or (whole.stores.shape[0] and not one_way):
        # Fixed standby gives spikes. The guesses that the search left had it relaxed.
        if not (whole.options.standby and problem.tier_guess.up_price.any()):
            problem = margins.with_guesses(problem, solution)
        found = solved(problem)
    eased = _without_small_shortfalls(lazy.applied(problem), found, market.forgiven_mw)
    return found if eased is None else solved(eased)


def _with_binaries_freed(market: Market, whole: Problem, fixed: Request, free: Flags) -> Request:
    """`fixed` itself, if the market's pricing frees none."""
    problem = fixed
    loose = whole.commitment
    if (free & (loose.on_min != loose.on_max).any(axis=1)).any():
        low = np.where(free[:, None], loose.on_min, fixed.commitment.on_min)
        high = np.where(free[:, None], loose.on_max, fixed.commitment.on_max)
        problem = problem.edit("commitment", on_min=low, on_max=high)
    if whole.options.standby and market.pricing != "fixed":
        may_idle = ~problem.commitment.on_min[..., None]
        if (whole.flex_offers.offline & may_idle).any():
            problem = replace(problem, flex_offers=whole.flex_offers)
    return problem


def _without_small_shortfalls(
    problem: Request, solution: Solution, tolerance_mw: float
) -> Request | None:
    """The problem without the demand that is unmet by less than the shortfall tolerance.

    It is None if there is no such demand.
    """

    def tolerated(mw: Floats) -> Floats:
        return np.where((mw > _NEGLIGIBLE_MW) & (mw < tolerance_mw), mw + _SPARE_MW, 0.0)

    limits = problem.limits
    energy = tolerated(solution.balance.lost_load_mw) - tolerated(solution.balance.surplus_mw)
    reserves = tolerated(solution.service_results.short_mw)
    overload = tolerated(padded(solution.limit_results.overload_mw, len(limits.group)))
    slack = solution.bid_results.mw * problem.bids.slack
    at_buses = np.zeros(slack.shape)
    for side in (slack.clip(min=0), slack.clip(max=0)):
        total = np.abs(side.sum(axis=0))
        at_buses += tolerated(total) * side / np.maximum(total, _NEGLIGIBLE_MW)
    if not any(mw.any() for mw in (energy, reserves, at_buses, overload)):
        return None
    # What is tolerated at a bus is shed or dumped there for nothing.
    costless = replace(problem.bids, mw=at_buses, price=np.zeros(slack.shape))
    bids = problem.bids.joined(costless.take(np.flatnonzero(at_buses.any(axis=1))))
    return (
        replace(problem, bids=bids)
        .edit("periods", demand_mw=problem.periods.demand_mw - energy)
        .edit("requirements", mw=np.maximum(problem.requirements.mw - reserves, 0))
        .edit("limits", room_mw=limits.room_mw + overload[limits.group[:, 0]])
    )
