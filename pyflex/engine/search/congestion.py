"""What the guessed prices of limits add to the prices at each bus."""

from dataclasses import replace

import numpy as np

from pyflex.engine.grid import Floats, Ints, padded
from pyflex.engine.problem import Factors, Limits, Problem


def energy_price(problem: Problem, bus: Ints) -> Floats:
    """By [bus, period]. Here and below, there is one row where all buses have the same."""
    return problem.periods.price_guess + _added(problem, bus, problem.limits.price_guess)


def of_flexibility(problem: Problem, bus: Ints) -> tuple[Floats, Floats]:
    """What is added to the price of every tier, upward and downward, by [bus, period]."""
    up, down = (_added(problem, bus, price) for price in _deployed_prices(problem))
    return up, down


def of_reserves(problem: Problem, bus: Ints) -> Floats:
    """What is added to the price of each service, by [bus, period, service]."""
    services = problem.services
    factor = problem.limits.withdrawal_factor
    up, down = (
        _added(problem, bus, price) + (price * factor).sum(axis=0)
        for price in _deployed_prices(problem)
    )
    return np.where(services.upward, up[..., None], down[..., None]) * services.deliverable


def with_guess(problem: Problem, price: Floats) -> Problem:
    """`price` may be of a problem with more or fewer limits. Any gives a true bound."""
    enforced = problem.limits.enforced
    if not len(enforced):
        return problem
    return problem.edit("limits", price_guess=padded(price, len(enforced)).clip(0) * enforced)


def move(one: Problem, other: Problem) -> tuple[Floats, Floats]:
    """From one problem's guesses to those of another, which has at least its limits: the change by
    [limit, period], and by period the most that this changes any unit's price."""
    guess = other.limits.price_guess
    change = guess - padded(one.limits.price_guess, len(guess))
    return change, np.abs(_added(other, other.units.bus, change)).max(axis=0, initial=0.0)


def folded(problem: Problem) -> Problem:
    """A problem without limits, whose units and supplies pay for congestion in their offers."""
    if not len(guess := problem.limits.price_guess):
        return problem
    toll, supplies = -_added(problem, problem.units.bus, guess), problem.supplies
    at_pmin = problem.commitment.pmin_usd_per_h + toll * problem.units.pmin_mw[:, None]
    problem = (
        problem.edit("offers", price=problem.offers.price + toll[..., None])
        .edit("commitment", pmin_usd_per_h=at_pmin)
        .edit("supplies", price=supplies.price - _added(problem, supplies.bus[:, 0], guess))
    )
    return replace(
        problem, limits=Limits.filled((0, guess.shape[1])), factors=Factors.filled((0, 0))
    )


def _deployed_prices(problem: Problem) -> tuple[Floats, Floats]:
    price, deployed = problem.limits.price_guess, problem.limits.deployed
    return price * np.maximum(deployed, 0), price * np.minimum(deployed, 0)


def _added(problem: Problem, bus: Ints, price: Floats) -> Floats:
    if not len(price) or not len(rows := np.flatnonzero(price.any(axis=1))):
        return np.zeros((1, price.shape[1]))
    return -problem.factors.factor[rows][:, bus].T @ price[rows]
