"""The real-time prices that the day-ahead market's participants expect.

They come from the forecast's scenarios and the outages that are known day-ahead, and never from the
actuals. They depend on what is committed, so the market is first cleared once without them.
"""

import numpy as np

from pyflex.case.model import Case
from pyflex.case.outages import Available
from pyflex.engine import Engine
from pyflex.forecast.outlook import Outlook
from pyflex.markets.day_ahead import clear_day, loosened
from pyflex.markets.day_ahead_problem import Expectations
from pyflex.markets.outages import known_day_ahead
from pyflex.markets.reliability import commit_for_reliability
from pyflex.markets.results import DayAheadResult
from pyflex.markets.state import State
from pyflex.markets.windows import PER_HOUR, Plan
from pyflex.products import Product
from pyflex.settings import Solver
from pyflex.surrogate.merit_order import MeritOrder
from pyflex.surrogate.traders import trader_bids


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
    net_loads = outlook.net_load_scenarios().repeat(PER_HOUR, axis=1)
    prices = merit_order.prices(net_loads).reshape(len(net_loads), -1, PER_HOUR)
    if traders is None:
        return Expectations(prices, None)
    return Expectations(prices, trader_bids(traders, first, merit_order, net_loads))
