"""What the guessed prices of limits add to the prices at each bus."""

import numpy as np

from pyflex.engine.problem import Factors, Limits
from pyflex.engine.request import Request
from pyflex.engine.tables import Floats, Ints, padded


def energy_price(problem: Request, bus: Ints) -> Floats:
    """By [bus, period]. Here and below, there is one row where all buses have the same."""
    return problem.energy_guess.price + _added(problem, bus, problem.limit_guess.price)


def of_flexibility(problem: Request, bus: Ints) -> tuple[Floats, Floats]:
    """What is added to the price of every tier, upward and downward, by [bus, period]."""
    up, down = (_added(problem, bus, price) for price in _deployed_prices(problem))
    return up, down


def of_reserves(problem: Request, bus: Ints) -> Floats:
    """What is added to the price of each service, by [bus, period, service]."""
    services = problem.services
    factor = problem.limits.withdrawal_factor
    up, down = (
        _added(problem, bus, price) + (price * factor).sum(axis=0)
        for price in _deployed_prices(problem)
    )
    return np.where(services.upward, up[..., None], down[..., None]) * services.deliverable


def with_guess(problem: Request, price: Floats) -> Request:
    """`price` may be of a problem with more or fewer limits. Any gives a true bound."""
    enforced = problem.limits.enforced
    if not len(enforced):
        return problem
    return problem.edit("limit_guess", price=padded(price, len(enforced)).clip(0) * enforced)


def move(one: Request, other: Request) -> tuple[Floats, Floats]:
    """From one problem's guesses to those of another, which has at least its limits: the change by
    [limit, period], and by period the most that this changes any unit's price."""
    guess = other.limit_guess.price
    change = guess - padded(one.limit_guess.price, len(guess))
    return change, np.abs(_added(other, other.units.bus, change)).max(axis=0, initial=0.0)


def folded(problem: Request) -> Request:
    """A problem without limits, whose units and supplies pay for congestion in their offers."""
    if not len(guess := problem.limit_guess.price):
        return problem
    toll = -_added(problem, problem.units.bus, guess)
    supplies = problem.supplies
    at_pmin = problem.commitment.pmin_usd_per_h + toll * problem.units.pmin_mw[:, None]
    problem = (
        problem.edit("offers", price=problem.offers.price + toll[..., None])
        .edit("commitment", pmin_usd_per_h=at_pmin)
        .edit("supplies", price=supplies.price - _added(problem, supplies.bus[:, 0], guess))
    )
    return problem.with_limits(Limits.filled((0, guess.shape[1])), Factors.filled((0, 0)))


def _deployed_prices(problem: Request) -> tuple[Floats, Floats]:
    price = problem.limit_guess.price
    deployed = problem.limits.deployed
    return price * np.maximum(deployed, 0), price * np.minimum(deployed, 0)


def _added(problem: Request, bus: Ints, price: Floats) -> Floats:
    if not len(price) or not len(rows := np.flatnonzero(price.any(axis=1))):
        return np.zeros((1, price.shape[1]))
    return -problem.factors.factor[rows][:, bus].T @ price[rows]
