"""Real time: a replay's weather, the spin-up before the first interval, and the day itself."""

from dataclasses import replace

import pandas as pd

from pyflex.engine.tables import Floats
from pyflex.forecast.draws import drawn_weather, strata
from pyflex.forecast.outlook import INJECTION_SIGN
from pyflex.markets.outages import HOUR, QUARTER
from pyflex.markets.real_time import COMMITMENT_LAG, operate_day
from pyflex.markets.results import RealTimeResult
from pyflex.markets.spin_up import spin_up
from pyflex.markets.windows import PER_HOUR, actual_injections
from pyflex.study.planning.plan import DAY, clearing_hours, whole_days
from pyflex.study.stages.stage import Day, Stage, StageResult
from pyflex.surrogate.costs import estimated_totals


def _draw_weather(day: Day) -> StageResult:
    """Real time spins up in a draw's weather. Where the case states every unit's output it
    cannot, so the draw sets out from the forecast."""
    case = day.case
    seed = day.settings.seed
    rank = strata(day.job.day, day.job.draw, seed)[-1].rank
    before = None
    if day.stated.complete:
        before = _first_forecast(day)[:, 0] * case.resources.kind.map(INJECTION_SIGN)
    hours = clearing_hours(case, day.job.day)
    actuals = drawn_weather(case, hours, day.settings.study.scenarios, seed, rank, before)
    day = replace(day, case=replace(case, actuals=actuals))
    return StageResult(day, totals=estimated_totals(day.cleared.tables, rank))


def _spin_up(day: Day) -> StageResult:
    errors = _errors_before(day)
    start = spin_up(*day.rules, day.cleared, day.start, day.stated, _last_hour(day), errors)
    return StageResult(replace(day, start=start))


def _operate(day: Day) -> StageResult:
    market = operate_day(*day.rules, day.cleared, day.tomorrow, day.start, _errors_before(day))
    result = RealTimeResult(day.case, market.tables, day.product.market.rt.settlement_price)
    return StageResult(replace(day, real_time=result, end=market.state), market.tables)


def _last_hour(day: Day) -> pd.DataFrame | None:
    """The actuals of the hour before the day, if the case has the day before.

    A replay's case has only its own day.
    """
    midnight = day.job.day
    if day.case.actuals is None or midnight - DAY not in whole_days(day.case):
        return None
    return day.case.actuals.loc[midnight - HOUR : midnight - QUARTER]


def _errors_before(day: Day) -> Floats | None:
    """The forecast errors from which persistence sets out.

    With no day before, the first interval's error is taken to have stood since then.
    """
    if day.product.market.rt.foresight == "perfect":
        return None
    if _last_hour(day) is None:
        error = actual_injections(day.case, day.cleared.times[:1]) - _first_forecast(day)
        return error.repeat(COMMITMENT_LAG, axis=1)
    eve = day.forecast(clearing_hours(day.case, day.job.day - DAY))
    forecast = eve.median().repeat(PER_HOUR, axis=1)[:, -COMMITMENT_LAG:]
    times = pd.date_range(end=day.job.day - QUARTER, periods=COMMITMENT_LAG, freq=QUARTER)
    return actual_injections(day.case, times) - forecast


def _first_forecast(day: Day) -> Floats:
    """A column of each resource's injection in the first hour."""
    return day.cleared.available_mw[day.cleared.who.resources, :1]


WEATHER = Stage("data", _draw_weather, applies=lambda day: day.job.draw > 0)
SPIN_UP = Stage("real_time", _spin_up, applies=lambda day: day.job.index == 0 or day.job.draw > 0)
MARKET = Stage("real_time", _operate)
