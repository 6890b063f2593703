"""The real-time prices that the day-ahead market's participants expect.

They come from the forecast's scenarios and the outages that are known day-ahead, and never from the
actuals. They depend on what is committed, so the market is first cleared once without them.
"""

import numpy as np

from pyflex.case.model import Case
from pyflex.case.outages import Available
from pyflex.engine import Engine, search
from pyflex.forecast.distribution import Array
from pyflex.forecast.outlook import Outlook
from pyflex.markets.day_ahead import clear_day, loosened
from pyflex.markets.day_ahead_problem import Expectations, pose
from pyflex.markets.outages import known_day_ahead
from pyflex.markets.reliability import commit_for_reliability
from pyflex.markets.results import DayAheadResult
from pyflex.markets.state import State
from pyflex.markets.windows import PER_HOUR, Plan
from pyflex.pricing.lmp import mean_energy_price
from pyflex.products import Product
from pyflex.settings import Solver
from pyflex.surrogate.merit_order import MeritOrder
from pyflex.surrogate.traders import Prices, trader_bids


def expectations(
    case: Case, product: Product, solver: Solver, engine: Engine, outlook: Outlook, state: State
) -> Expectations | None:
    """None if no option's seller and no trader bids on them."""
    traders = case.traders if product.has_virtual_bids else None
    if traders is None and not product.has_strikes:
        return None
    rules = (case, product.without_strikes(), loosened(solver), engine, outlook, state)
    market = clear_day(*rules, choices=False)
    ruc = commit_for_reliability(*rules, DayAheadResult(case, market.tables), market.state)
    first = DayAheadResult(case, market.tables | ruc.tables)

    known = known_day_ahead(case, outlook.hours)
    left = Available(*(np.repeat(column, PER_HOUR, axis=1) for column in vars(known).values()))
    merit_order = MeritOrder.of_commitment(Plan(case, product, [first]), left)
    real_time_prices: Prices = merit_order.prices
    coupled = merit_order.plan.fleet.sites is not None or len(case.storage) > 0
    if coupled or np.isfinite(case.daily_energy_mwh).any():
        median = -outlook.median().sum(axis=0, keepdims=True).repeat(PER_HOUR, axis=1)
        price = _price_at_median(case, product, engine, outlook, state, first).repeat(PER_HOUR)
        real_time_prices = _corrected(merit_order, median, price)

    net_loads = outlook.net_load_scenarios().repeat(PER_HOUR, axis=1)
    prices = real_time_prices(net_loads).reshape(len(net_loads), -1, PER_HOUR)
    if traders is None:
        return Expectations(prices, None)
    return Expectations(prices, trader_bids(traders, first, real_time_prices, net_loads))


def _corrected(merit_order: MeritOrder, median: Array, price_at_median: Array) -> Prices:
    """A merit order sees no lines and nothing that couples the hours, so it understates prices.

    Each is raised by what it misses at the median net load, but not beyond the price there.
    """
    understated = price_at_median - merit_order.prices(median)

    def prices(net_loads: Array) -> Array:
        plain = merit_order.prices(net_loads)
        return np.maximum(plain, np.minimum(plain + understated, price_at_median))

    return prices


def _price_at_median(
    case: Case,
    product: Product,
    engine: Engine,
    outlook: Outlook,
    state: State,
    first: DayAheadResult,
) -> Array:
    """By hour, from one LP of the `first` commitments, in which real time may start what it can."""
    posed = pose(case, product.for_reliability(), outlook, state)
    fleet = posed.fleet
    bounds = posed.problem.commitment
    committed = first.committed
    problem = posed.problem.edit(
        "commitment",
        on_min=bounds.on_min | (committed & ~fleet.fast[:, None]),
        on_max=bounds.on_max & (committed | fleet.startable[:, None]),
    )
    solution, _ = search.linear(problem, engine, one_way=False, lazy=posed.lazy)
    return mean_energy_price(posed.lazy, solution, fleet.lost_load_price)
