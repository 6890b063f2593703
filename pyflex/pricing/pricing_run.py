"""The LP whose duals are the published prices. It changes no schedule."""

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

# Forgiven beyond a shortfall. With nothing to spare, the scarcity price would still be a dual.
_SPARE_MW = 1e-3
NEGLIGIBLE = 1e-7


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
    fixed = Request.of(fixed)
    problem, loose, held = fixed, whole.commitment, fixed.commitment
    if (free & (loose.on_min != loose.on_max).any(axis=1)).any():
        low = np.where(free[:, None], loose.on_min, held.on_min)
        high = np.where(free[:, None], loose.on_max, held.on_max)
        problem = problem.edit("commitment", on_min=low, on_max=high)
    idle = ~problem.commitment.on_min[..., None]
    if (
        whole.options.standby
        and market.pricing != "fixed"
        and (whole.flex_offers.offline & idle).any()
    ):
        problem = problem.edit("flex_offers", **vars(whole.flex_offers))
    one_way, found = market.pricing != "relaxed", solution
    # Any other choice for storage could cut off the schedule itself.
    charging = solution.charging
    if problem is not fixed or (whole.stores.shape[0] and not one_way):
        # Fixed standby gives spikes. The guesses that the search left had it relaxed.
        if not (whole.options.standby and problem.tier_guess.up_price.any()):
            problem = margins.with_guesses(problem, solution)
        found = search.linear(problem, engine, warm, bases, one_way, lazy, charging)[0]
    if (eased := _forgiving(lazy.applied(problem), found, market.forgiven_mw)) is not None:
        found = search.linear(eased, engine, warm, bases, one_way, lazy, charging)[0]
    return found


def _forgiving(problem: Request, solution: Solution, most_mw: float) -> Request | None:
    """The problem without the demand that is unmet by less than `most_mw`, if there is any."""

    def crumbs(mw: Floats) -> Floats:
        return np.where((mw > NEGLIGIBLE) & (mw < most_mw), mw + _SPARE_MW, 0.0)

    balance = solution.balance
    energy = crumbs(balance.lost_load_mw) - crumbs(balance.surplus_mw)
    services = crumbs(solution.service_results.short_mw)
    accepted = solution.bid_results.mw * problem.bids.slack
    limits = problem.limits
    forgiven = np.zeros(accepted.shape)
    for side in (accepted.clip(min=0), accepted.clip(max=0)):
        total = np.abs(side.sum(axis=0))
        forgiven += crumbs(total) * side / np.maximum(total, NEGLIGIBLE)
    overload = crumbs(padded(solution.limit_results.overload_mw, len(limits.group)))
    if not any(mw.any() for mw in (energy, services, forgiven, overload)):
        return None
    # What is forgiven at a bus is shed or dumped there for nothing.
    free = replace(problem.bids, mw=forgiven, price=0 * forgiven).take(
        np.flatnonzero(forgiven.any(axis=1))
    )
    problem = replace(problem, bids=problem.bids.joined(free))
    return (
        problem.edit("periods", demand_mw=problem.periods.demand_mw - energy)
        .edit("requirements", mw=np.maximum(problem.requirements.mw - services, 0))
        .edit("limits", room_mw=limits.room_mw + overload[limits.group[:, 0]])
    )
