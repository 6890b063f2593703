"""One choice among an LP's optimal duals, whichever of them an engine returned.

Where nothing is traded, a market's dual can be anything from what a buyer would pay for a first MW
up to what a seller would ask, and it has no ceiling where the search has closed the tier to every
seller. We take the lowest. It tempts no seller, so it is also the best for a Lagrangian bound.
"""

from dataclasses import replace

import numpy as np

from pyflex.engine.price_taker import congestion
from pyflex.engine.request import Request
from pyflex.engine.solution import Solution, TierResults
from pyflex.engine.tables import Floats


def lowest(problem: Request, solution: Solution) -> Solution:
    """The LP's solution, with no price above what a buyer would pay for a first MW.

    That changes no price at which something is bought, and the duals stay optimal.
    """
    tiers = solution.tier_results
    services = solution.service_results
    asked = (problem.requirements.mw > 0) | problem.services.counts_energy[:, None]
    required = np.where(asked, services.price, 0.0)
    solution = replace(solution, service_results=replace(services, price=required))
    if not problem.tiers.shape[1]:
        return solution
    problem = congestion.with_guess(problem, solution.limit_results.price)
    prices = []
    problem = problem.edit("energy_guess", price=solution.balance.price)
    for upward, price, worth in zip(
        (True, False), (tiers.up_price, tiers.down_price), _hedges(problem, solution), strict=True
    ):
        unwanted = np.minimum(_cheapest_offer(problem, upward), 0.0)
        prices.append(np.where(np.isfinite(worth), np.minimum(price, worth), unwanted))
    return replace(solution, tier_results=TierResults(*prices))


def _hedges(problem: Request, solution: Solution) -> tuple[Floats, Floats]:
    """The prices up and down at which buying is as good as a buyer's best way to cover a tier."""
    options = problem.options
    tiers = problem.tiers
    prices = solution.tier_results
    rank = np.arange(1, tiers.shape[1] + 1)
    bus = problem.buyers.bus[:, 0]
    added_up, added_down = (added[..., None] for added in congestion.of_flexibility(problem, bus))
    going_up = options.volume_penalty * rank - congestion.energy_price(problem, bus)[..., None]
    going_down = options.volume_penalty * (len(rank) + 1 - rank)
    self_up = options.self_up_price
    self_down = -options.self_down_price
    best = np.minimum(
        going_up + np.minimum(prices.up_price + added_up, tiers.up_probability * self_up),
        going_down + np.minimum(prices.down_price + added_down, tiers.down_probability * self_down),
    )
    best = np.where(problem.widths.mw > 0, best, -np.inf)
    up = best - going_up - added_up
    down = best - going_down - added_down
    return up.max(axis=0, initial=-np.inf), down.max(axis=0, initial=-np.inf)


def _cheapest_offer(problem: Request, upward: bool) -> Floats:
    """At this price or below, no seller gains by a sale."""
    tiers = problem.tiers
    offers = problem.flex_offers
    least = np.full(tiers.shape, np.inf)
    offered = offers.up | offers.offline if upward else offers.down
    for sellers, strikes, where in (
        (problem.units, problem.commitment, offered),
        (problem.stores, problem.store_plans, np.True_),
    ):
        bid, strike = (
            (sellers.bid_up, strikes.strike_up)
            if upward
            else (sellers.bid_down, -strikes.strike_down)
        )
        probability = tiers.up_probability if upward else tiers.down_probability
        cost = bid[:, None, None] + strike[..., None] * probability
        cost -= congestion.of_flexibility(problem, sellers.bus)[not upward][..., None]
        least = np.minimum(least, cost.min(axis=0, where=where, initial=np.inf))
    return least
