"""The day-ahead market, and the warm-up that gives a block of days its first state."""

import time
from dataclasses import replace

import numpy as np
import pandas as pd

from pyflex.forecast.outlook import Outlook
from pyflex.markets.day_ahead import clear_day, warm_up
from pyflex.markets.results import DayAheadResult
from pyflex.markets.state import State
from pyflex.study.planning.plan import clearing_hours, warm_up_day, whole_days
from pyflex.study.stages.stage import Day, Stage, StageResult
from pyflex.surrogate.expectations import expectations

_PERCENTILES = np.arange(1, 100)
# The warm-up of a day that stands alone. It ends as near to a run of days as a whole day's does.
_EVENING_HOURS = 8


def _warm_up(day: Day) -> StageResult:
    """The case's own state where it holds. A plain clearing leaves the rest unknown."""
    case = day.case
    stated = day.stated
    needed = day.settings.task == "study" or day.settings.study.out_of_sample.enabled
    if stated.complete or not needed:
        return StageResult(replace(day, end=stated))
    date = warm_up_day(case, day.job.day)
    warming = day
    if day.product.knows_actuals and date not in whole_days(case):
        warming = day.under(replace(day.product, knows_actuals=False))
    hours = clearing_hours(case, date)
    if date == day.job.day:
        end = warm_up(*warming.rules, warming.forecast(hours), stated)
        return StageResult(replace(day, end=end))
    # What the case gives holds at the end of the day before, not at its start.
    hours = hours[-_EVENING_HOURS:] if day.job.block.own_warm_up else hours
    end = warm_up(*warming.rules, warming.forecast(hours), State.unknown(case), day.job.day)
    end = stated.filled_from(end, case.units.pmin_mw.to_numpy(float))
    return StageResult(replace(day, end=end))


def _clear(day: Day) -> StageResult:
    outlook = day.forecast(clearing_hours(day.case, day.job.day))
    began = time.perf_counter()
    expected = expectations(*day.rules, outlook, day.start)
    expecting_s = time.perf_counter() - began
    choices = day.job.step != "screen"
    market = clear_day(*day.rules, outlook, day.start, choices, expected)

    initial = day.start.table_at(outlook.hours[0])
    tables = market.tables | {
        "net_load_forecast": _net_load_forecast(outlook),
        "initial_state": initial if day.job.index == 0 else initial.iloc[:0],
    }
    seconds = market.seconds | {"solve": market.seconds["solve"] + expecting_s}
    result = DayAheadResult(day.case, tables)
    day = replace(day, outlook=outlook, day_ahead=result, end=market.state)
    return StageResult(day, tables, seconds=seconds)


def _net_load_forecast(outlook: Outlook) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "time": outlook.hours.repeat(len(_PERCENTILES)),
            "percentile": np.tile(_PERCENTILES, len(outlook.hours)),
            "mw": outlook.net_load(_PERCENTILES.tolist()).T.ravel(),
        }
    )


WARM_UP = Stage("warm_up", _warm_up)
MARKET = Stage("data", _clear)
