"""The real-time prices that the day-ahead market's participants expect.

They come from the forecast's scenarios and the outages that are known day-ahead, and never from the
actuals. They depend on what is committed, so the market is first cleared once without them.
"""

import numpy as np

from pyflex.case.model import Case
from pyflex.case.outages import Available
from pyflex.engine import Engine
from pyflex.forecast.distribution import Array
from pyflex.forecast.outlook import Outlook
from pyflex.markets.day_ahead import clear_day, loosened
from pyflex.markets.outages import known_day_ahead
from pyflex.markets.results import DayAheadResult
from pyflex.markets.state import State
from pyflex.markets.windows import PER_HOUR, Plan
from pyflex.products import Product
from pyflex.settings import Solver
from pyflex.surrogate.merit_order import MeritOrder


def expected_prices(
    case: Case, product: Product, solver: Solver, engine: Engine, outlook: Outlook, state: State
) -> Array | None:
    """By [scenario, hour, interval of that hour]. It is None if nobody's bid depends on them."""
    if not product.has_strikes:
        return None
    plain = product.without_strikes()
    first = clear_day(case, plain, loosened(solver), engine, outlook, state, choices=False)
    known = known_day_ahead(case, outlook.hours)
    left = Available(*(np.repeat(column, PER_HOUR, axis=1) for column in vars(known).values()))
    plan = Plan(case, plain, [DayAheadResult(case, first.tables)])
    merit_order = MeritOrder.of_commitment(plan, left)
    net_loads = outlook.net_load_scenarios()
    prices = merit_order.prices(net_loads.repeat(PER_HOUR, axis=1))
    return prices.reshape(*net_loads.shape, PER_HOUR)
