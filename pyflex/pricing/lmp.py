"""Locational marginal prices (LMPs), from the duals of the balance and of the limits."""

from dataclasses import replace

import numpy as np

from pyflex.engine.lazy_limits import LazyLimits
from pyflex.engine.problem import Factors, Limits, Problem
from pyflex.engine.solution import LimitResults, Solution
from pyflex.engine.tables import Floats, padded
from pyflex.network.lazy_limits import TransmissionLimits
from pyflex.network.limits import KnownLimits
from pyflex.network.sites import DOWN, UP


def limit_prices(known: KnownLimits, solution: Solution) -> Floats:
    """By [known limit, period]."""
    return padded(solution.limit_results.price, len(known)).clip(0)


def energy_duals(known: KnownLimits, solution: Solution) -> Floats:
    """By [bus, period], what a MW more of load would cost if it could not be shed."""
    return solution.balance.price - known.at_buses.T @ limit_prices(known, solution)


def energy_prices(known: KnownLimits, solution: Solution, lost_load_price: float) -> Floats:
    """By [bus, period]. A MW more of load can always be shed, so none passes that price."""
    return np.minimum(energy_duals(known, solution), lost_load_price)


def mean_energy_price(lazy: LazyLimits, solution: Solution, lost_load_price: float) -> Floats:
    """By period, over buses by their load."""
    if not isinstance(lazy, TransmissionLimits):
        return np.minimum(solution.balance.price, lost_load_price)
    return (lazy.fixed.weights * energy_prices(lazy.known, solution, lost_load_price)).sum(axis=0)


def at_published_prices(
    lazy: LazyLimits, problem: Problem, solution: Solution, lost_load_price: float
) -> tuple[Problem, Solution]:
    """A problem and a solution whose duals give every participant the LMP that it is paid.

    The plants' flowgates lose their prices, and each bus that is capped gets a limit of its own,
    whose price is what the cap takes off.
    """
    if not isinstance(lazy, TransmissionLimits):
        price = mean_energy_price(lazy, solution, lost_load_price)
        return problem, replace(solution, balance=replace(solution.balance, price=price))
    known = lazy.known
    prices = limit_prices(known, solution) * ~np.isin(known.gate, known.gates.plants)[:, None]
    excess = np.maximum(energy_duals(known, solution) - lost_load_price, 0)
    capped = np.flatnonzero(excess.any(axis=1))
    caps = Limits.filled(
        excess[capped].shape,
        enforced=True,
        overload_price=excess[capped],
        group=len(known) + np.arange(len(capped))[:, None],
    )
    factors = np.vstack([known.factors, known.sites.shares[:, capped].T.toarray()])
    prices = np.vstack([prices, excess[capped]])
    overloads = padded(solution.limit_results.overload_mw, len(prices))
    return (
        problem.with_limits(problem.limits.joined(caps), Factors(factors)),
        replace(solution, limit_results=LimitResults(prices, overloads)),
    )


def deployment_adders(lazy: TransmissionLimits, solution: Solution) -> tuple[Floats, Floats]:
    """By [bus, period], what congestion adds to the price of an award upward and downward."""
    known = lazy.known
    price = limit_prices(known, solution) * lazy.fixed.deployment_factor
    up, down = (known.at_buses.T @ (price * (known.state == way)[:, None]) for way in (UP, DOWN))
    return -up, down
