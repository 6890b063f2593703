"""What a simulated day asks of the search and of the engine."""

from unittest.mock import patch

import pandas as pd

from pyflex.engine import load_engine, search
from pyflex.forecast.outlook import make_outlook
from pyflex.markets.day_ahead import clear_day
from pyflex.markets.real_time import operate_day
from pyflex.markets.state import State
from pyflex.settings import Market, Solver


class Enough(Exception):
    pass


def simulate_day(case, product, engine, gap):
    outlook = make_outlook(case, pd.date_range("2018-04-15", periods=24, freq="h"), 100, 0)
    rules, state = (case, Market(), Solver(gap=gap), engine), State.unknown(case)
    ahead = clear_day(*rules, product, outlook, state)
    start = state.filled_from(ahead.state, case.units.pmin_mw.to_numpy(float))
    operate_day(
        *rules, clear_day(*rules, product, outlook, start).tables, None, start.without_awards()
    )


def day_ahead_problem(case, product):
    with patch.object(search, "solve", side_effect=Enough) as solve:
        try:
            simulate_day(case, product, load_engine("highs"), 0.0)
        except Enough:
            return solve.call_args.args[0]
