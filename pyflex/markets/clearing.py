"""From a day-ahead problem to all that is published of it."""

import time
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pyflex.case.costs import cycling_cost
from pyflex.engine import Engine, search, ties
from pyflex.engine.solution import Solution
from pyflex.engine.tables import Floats
from pyflex.markets.day_ahead_problem import Posed
from pyflex.markets.order import NameOrder
from pyflex.pricing import lmp, lost_opportunity, pricing_run
from pyflex.settings import Solver

_OPEN_SHARE = 0.05  # of the gap: what all sellers' lost opportunities may leave unproven


@dataclass(frozen=True)
class Clearing:
    """`solution` has the awards of the market's rule for ties, and the published prices."""

    solution: Solution
    bound_usd: float
    pricing_objective_usd: float
    price_range: tuple[float, float]  # of the mean energy price, in schedules seen within the gap
    other_ties: dict[str, Solution]
    ties_broken: bool
    lost_opportunity: dict[str, Floats]  # `usd` and `bound_usd`, by unit and then by store
    seconds: dict[str, float]


def schedule(posed: Posed, solver: Solver, engine: Engine) -> Solution:
    """The awards alone, for a clearing that is not published."""
    order = NameOrder(posed.fleet, with_units=True)
    other_cost = partial(_other_cost, posed, order)
    problem = order.sorted(posed.problem)
    cleared = search.solve(problem, engine, solver, other_cost, lazy=posed.lazy)
    found = ties.broken(cleared.fixed, cleared.solution, posed.product.ties[:1], posed.lazy)
    return order.restored(found[0] if found else cleared.solution)


def clear(posed: Posed, solver: Solver, engine: Engine, choices: bool) -> Clearing:
    """Without the `choices` not made, it has no other ties and no lost opportunities."""
    fleet = posed.fleet
    market = fleet.market
    lazy = posed.lazy
    order = NameOrder(fleet, with_units=True)
    problem = order.sorted(posed.problem)
    free = pricing_run.relaxed_units(market, fleet.fast[order.units])
    other_cost = partial(_other_cost, posed, order)
    cleared = search.solve(problem, engine, solver, other_cost, lazy=lazy)
    began = time.perf_counter()
    prices = pricing_run.priced(
        market,
        engine,
        problem,
        cleared.fixed,
        cleared.solution,
        free,
        lazy,
        bases=(cleared.basis,),
    )
    cleared = replace(cleared, basis=search.Basis(None))  # its LP would add to the peak of memory
    rivals = [
        pricing_run.priced(market, engine, problem, rival.problem, rival.run.solution, free, lazy)
        for rival in cleared.rivals
        if not free.all()
    ]
    rules = posed.product.ties if choices else posed.product.ties[:1]
    found = ties.broken(cleared.fixed, cleared.solution, rules, lazy)
    solution, *others = found or [cleared.solution] * len(rules)
    solution, problem = solution.with_prices_of(prices), lazy.applied(problem)
    voll = fleet.lost_load_price
    means = [lmp.mean_energy_price(lazy, each, voll).mean() for each in (prices, *rivals)]
    lost = {}
    if choices:
        open_usd = _OPEN_SHARE * solver.gap * abs(cleared.cost_usd)
        paid = lmp.at_published_prices(lazy, problem, solution, voll)
        losses = order.restored(lost_opportunity.lost(*paid, engine, open_usd))
        lost = {name: np.append(usd, losses.stores.usd) for name, usd in vars(losses.units).items()}
    return Clearing(
        order.restored(solution),
        cleared.bound_usd,
        prices.outcome.objective_usd,
        (min(means), max(means)),
        dict(zip(rules[1:], map(order.restored, others), strict=True)),
        found is not None,
        lost,
        {"solve": cleared.solve_s, "price": cleared.price_s + time.perf_counter() - began},
    )


def _other_cost(posed: Posed, order: NameOrder, solution: Solution) -> float:
    """What resources, storage and bids add to the units' cost."""
    stores = solution.store_results
    mw = np.empty(stores.charge_mw.shape)
    mw[order.stores] = stores.discharge_mw - stores.charge_mw
    bids = posed.bids.cost_usd_per_h(solution.bid_results.mw[: len(posed.bids.owner)])
    return posed.demand.cost_usd(solution) + float(
        bids.sum() + cycling_cost(posed.fleet.case, mw).sum()
    )
