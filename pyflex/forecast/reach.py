"""Whether a forecast reaches as far into its tails as the percentiles that are asked of it."""

import math
from collections.abc import Iterable

import pandas as pd

from pyflex.case.model import Case, PointForecast, QuantileForecast
from pyflex.forecast.past_errors import error_scenarios


def reach_warnings(
    case: Case, hours: pd.DatetimeIndex, scenarios: int, percentiles: Iterable[float]
) -> list[str]:
    """One scenario in n lies beyond the percentile 100 / n, so fewer cannot place it.

    Load at q is paired with wind and solar at 100 - q, so both tails are needed. A single
    scenario is a certain forecast, which has no tails to miss.
    """
    tail = min((min(q, 100 - q) for q in percentiles if 0 < q < 100), default=50)
    asked, effect = _pair(tail, 100 - tail), "The need for flexibility is likely understated."
    forecast, needed = case.forecast, math.ceil(100 / tail - 1e-9)
    if isinstance(forecast, QuantileForecast):
        levels = forecast.frame.index.unique("percentile")
        if len(levels) == 1 or (levels.min() <= tail and levels.max() >= 100 - tail):
            return []
        given = _pair(levels.min(), levels.max())
        return [f"The quantiles end at {given}, and {asked} are taken to equal them. {effect}"]
    most = min(scenarios, needed)
    if isinstance(forecast, PointForecast):
        count = len(error_scenarios(case, forecast, hours, most, 0))
        fix = "A point forecast has one for each other day with actuals, so give more days."
    else:
        count, fix = len(forecast.scenarios(hours, most)), "Give more scenarios."
    if count == 1 or count >= needed:
        return []
    fix = "Raise study.scenarios." if count == scenarios else fix
    return [f"{count} scenarios are too few for {asked}, which need about {needed}. {effect} {fix}"]


def _pair(low: float, high: float) -> str:
    return f"the {_ordinal(low)} and {_ordinal(high)} percentiles"


def _ordinal(number: float) -> str:
    last = "" if 10 < number < 14 else f"{number % 10:g}"
    return f"{number:g}" + {"1": "st", "2": "nd", "3": "rd"}.get(last, "th")
