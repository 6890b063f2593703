"""One choice among an LP's optimal duals, whichever of them an engine returned.

Where nothing is traded, a market's dual can be anything from what a buyer would pay for a first MW
up to what a seller would ask, and it has no ceiling where the search has closed the tier to every
seller. We take the lowest. It tempts no seller, so it is also the best for a Lagrangian bound.
"""

from dataclasses import replace

import numpy as np

from pyflex.engine.price_taker import congestion, margins
from pyflex.engine.request import Request, TierGuess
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
    problem = problem.edit("energy_guess", price=solution.balance.price)
    worth_up, worth_down = _hedges(problem, solution)
    asked_up, asked_down = _cheapest_offers(problem)
    up = _lowered(tiers.up_price, worth_up, asked_up)
    down = _lowered(tiers.down_price, worth_down, asked_down)
    return replace(solution, tier_results=TierResults(up, down))


def _lowered(price: Floats, worth: Floats, asked: Floats) -> Floats:
    """A tier with no buyer is priced at 0, or at the cheapest offer if that is lower."""
    return np.where(np.isfinite(worth), np.minimum(price, worth), np.minimum(asked, 0.0))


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


def _cheapest_offers(problem: Request) -> tuple[Floats, Floats]:
    """The prices up and down at or below which no seller gains by a sale."""
    unpaid = replace(problem, tier_guess=TierGuess.filled(problem.tiers.shape))
    offers = problem.flex_offers
    units_up, units_down = margins.tier_margins(unpaid, problem.units, problem.commitment)
    stores_up, stores_down = margins.tier_margins(unpaid, problem.stores, problem.store_plans)
    up = np.vstack([np.where(offers.up | offers.offline, units_up, -np.inf), stores_up])
    down = np.vstack([np.where(offers.down, units_down, -np.inf), stores_down])
    return -up.max(axis=0), -down.max(axis=0)
