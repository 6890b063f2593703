"""What a simulated day asks of the search and of the engine."""

from unittest.mock import patch

import pandas as pd

from pyflex.engine import load_engine, search
from pyflex.engine.request import Request
from pyflex.forecast.outlook import make_outlook
from pyflex.markets.day_ahead import clear_day
from pyflex.markets.real_time import operate_day
from pyflex.markets.results import DayAheadResult
from pyflex.markets.state import State
from pyflex.settings import Solver
from tests.presets import preset


class Enough(Exception):
    pass


def simulate_day(case, product, engine, gap):
    outlook = make_outlook(case, pd.date_range("2018-04-15", periods=24, freq="h"), 100, 0)
    rules, state = (case, preset(product), Solver(gap=gap), engine), State.unknown(case)
    ahead = clear_day(*rules, outlook, state)
    start = state.filled_from(ahead.state, case.units.pmin_mw.to_numpy(float))
    today = DayAheadResult(case, clear_day(*rules, outlook, start).tables)
    operate_day(*rules, today, None, start.without_awards())


def day_ahead_problem(case, product):
    with patch.object(search, "solve", side_effect=Enough) as solve:
        try:
            simulate_day(case, product, load_engine("highs"), 0.0)
        except Enough:
            return Request.of(solve.call_args.args[0])
