"""What a unit would earn at guessed prices, and the tiers worth offering it."""

import statistics
from operator import attrgetter

import numpy as np

from pyflex.engine.price_taker import congestion
from pyflex.engine.problem import Commitment, StorePlans, Stores, Units
from pyflex.engine.request import Request
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Flags, Floats


def with_guesses(problem: Request, *solutions: Solution) -> Request:
    """The problem with a solution's prices as its guesses, or the medians of several."""

    def price(column: str) -> Floats:
        prices = [attrgetter(column)(each) for each in solutions]
        return np.median(prices, axis=0) if len(prices) > 1 else prices[0]

    options = problem.options
    least = np.where(problem.services.may_exceed, 0.0, -np.inf)[:, None]
    services = np.clip(price("service_results.price"), least, problem.steps.scarcity_price)
    problem = congestion.with_guess(problem, price("limit_results.price"))
    energy = np.clip(price("balance.price"), -options.surplus_price, options.lost_load_price)
    up = price("tier_results.up_price")
    down = price("tier_results.down_price")
    return (
        problem.edit("energy_guess", price=energy)
        .edit("reserve_guess", price=services)
        .edit("tier_guess", up_price=up, down_price=down)
    )


def dearer(problem: Request, share: float) -> Request:
    """The problem with its guessed prices of energy and of services raised by a share."""
    energy = problem.energy_guess.price
    services = problem.reserve_guess.price
    problem = problem.edit("energy_guess", price=energy + share * np.abs(energy))
    return problem.edit("reserve_guess", price=services * (1 + share))


def toward(one: Request, other: Request, reach: float) -> Request:
    """The problem with each period's guesses moved halfway to those of another copy of it, or
    less, so that none moves by more than `reach` times the usual price of energy."""
    energy = other.energy_guess.price - one.energy_guess.price
    services = other.reserve_guess.price - one.reserve_guess.price
    up = other.tier_guess.up_price - one.tier_guess.up_price
    down = other.tier_guess.down_price - one.tier_guess.down_price
    limits, at_units = congestion.move(one, other)
    move = np.abs(np.column_stack([energy, services.T, up, down, at_units])).max(axis=1)
    most = reach * max(usual_price(one), 1.0)
    share = most / np.maximum(move, 2 * most)
    return (
        congestion.with_guess(other, other.limit_guess.price - (1 - share) * limits)
        .edit("energy_guess", price=one.energy_guess.price + share * energy)
        .edit("reserve_guess", price=one.reserve_guess.price + share * services)
        .edit("tier_guess", up_price=one.tier_guess.up_price + share[:, None] * up)
        .edit("tier_guess", down_price=one.tier_guess.down_price + share[:, None] * down)
    )


def usual_price(problem: Request) -> float:
    return float(statistics.median(np.abs(problem.energy_guess.price).tolist()))


def tier_margins(
    problem: Request, sellers: Units | Stores, strikes: Commitment | StorePlans
) -> tuple[Floats, Floats]:
    """$ per MW upward and downward, by [seller, period, tier]: the price less bid and delivery."""
    tiers = problem.tiers
    up = problem.tier_guess.up_price - strikes.strike_up[..., None] * tiers.up_probability
    down = problem.tier_guess.down_price + strikes.strike_down[..., None] * tiers.down_probability
    added_up, added_down = congestion.of_flexibility(problem, sellers.bus)
    up += (added_up - sellers.bid_up[:, None])[..., None]
    down += (added_down - sellers.bid_down[:, None])[..., None]
    return up, down


def flex_margins(problem: Request) -> dict[str, Floats]:
    """$ per MW by [unit, period, tier] for each column of `FlexOffers`, where it is offered.

    Offline, relaxed standby spreads the start-up cost over all that the unit could sell.
    """
    tiers = problem.tiers
    offers = problem.flex_offers
    most = problem.offline_mw
    up, down = tier_margins(problem, problem.units, problem.commitment)
    start = problem.standby_usd / np.where(most > 0, most, np.inf)
    start *= problem.options.standby / problem.options.period_hours
    margins = {
        "up": up,
        "down": down,
        "offline": up - start[..., None] * tiers.up_probability,
    }
    return {name: np.where(getattr(offers, name), m, -np.inf) for name, m in margins.items()}


def best_flex_margins(problem: Request) -> dict[str, Floats]:
    """The same by [unit, period], in the best tier, or 0 where none pays."""
    return {name: m.max(axis=2, initial=0.0) for name, m in flex_margins(problem).items()}


def award_prices(problem: Request) -> Floats:
    """By [period, service], what a MW earns from all that it counts toward, less its own cost."""
    requirements = problem.requirements
    return (problem.nesting.counts.T @ problem.reserve_guess.price - requirements.cost).T


def reserve_margins(problem: Request, sellers: Units | Stores) -> Floats:
    """$ per MW by [seller, period, service]: its price there, less the seller's bid. There is one
    row where all sellers have the same."""
    services = problem.services
    paid = award_prices(problem)[None]
    if services.deliverable.any():
        paid = paid + congestion.of_reserves(problem, sellers.bus)
    if services.released.any():
        bid = np.where(services.upward, sellers.bid_up[:, None], sellers.bid_down[:, None])
        paid = paid - (bid * services.released)[:, None]
    return paid


def paying_reserves(problem: Request) -> Flags:
    """By [service, period], where some seller would gain by an award."""
    services = problem.services
    of_supplies = award_prices(problem) - services.supply_bid
    of_supplies = of_supplies + congestion.of_reserves(problem, problem.supplies.bus[:, 0])
    pays = (of_supplies > 0).any(axis=0) & services.from_supplies
    for sellers in (problem.units, problem.stores):
        pays |= (reserve_margins(problem, sellers) > 0).any(axis=0)
    return pays.T


def bid_margins(priced: Request) -> Floats:
    """$ a MW by [bid, period]. A virtual bid is not paid for the reserves that count energy."""
    bids = priced.bids
    paid = congestion.energy_price(priced, bids.bus[:, 0])
    paid = paid - bids.virtual * (priced.services.counts_energy @ priced.reserve_guess.price)
    return np.sign(bids.mw) * (paid - bids.price)


def paying_bids(priced: Request, margin: float = 1e-7) -> Flags:
    """Where a bid gains more than `margin` a MW at the guessed prices."""
    return (bid_margins(priced) > margin) & (priced.bids.mw != 0)


def best_tiers(problem: Request, count: int) -> Request:
    """The problem with each unit offering only in its `count` best tiers of each kind.

    A unit's limits see only the sum over tiers. So once the system's rows are priced, the single
    best tier loses nothing, and none is needed where even that one does not pay.
    """
    if problem.tiers.shape[1] == 0:
        return problem
    kept: dict[str, Flags] = {}
    for name, margin in flex_margins(problem).items():
        rank = np.argsort(np.argsort(-margin, axis=2, kind="stable"), axis=2, kind="stable")
        kept[name] = (rank < count) & (margin > (0 if problem.solver_options.priced else -np.inf))
    return problem.edit("flex_offers", **kept)
