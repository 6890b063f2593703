"""A stored run's tables and figures, as DataFrames."""

import os
from collections.abc import Callable

import pandas as pd

from pyflex.analysis import (
    day_view,
    difference,
    findings,
    flexibility,
    inputs,
    money,
    period,
    risk,
)
from pyflex.errors import InputError
from pyflex.results.reader import Results

_FUNCTIONS: list[Callable[[Results], pd.DataFrame]] = [
    difference.difference,
    difference.weekly_difference,
    difference.out_of_sample_costs,
    difference.out_of_sample_error,
    money.costs,
    money.settlements,
    money.seller_cash_flows,
    money.buyer_cash_flows,
    money.daily_cash_flows,
    money.prices,
    money.shortfalls,
    money.rt_cost_against_error,
    money.rt_cost_slopes,
    flexibility.up_price_duration,
    flexibility.up_supplier_mix,
    flexibility.down_supplier_mix,
    flexibility.slow_units_committed,
    flexibility.flexibility_demand,
    flexibility.schedule_percentile,
    flexibility.storage_awards,
    flexibility.storage_charge,
    risk.daily_margins,
    risk.technology_risk,
    risk.participant_risk,
    difference.margin_change,
    risk.exposure_totals,
    risk.uplift_totals,
    day_view.day_ahead_view,
    day_view.real_time_view,
    findings.findings,
    findings.text_results,
    inputs.supply_curve,
    inputs.interval_width,
    inputs.calibration,
    inputs.forecast_error,
    inputs.tier_sizes,
    inputs.ir_demand_curves,
    period.week_weights,
    period.week_fit,
]
ANALYSES = {function.__name__: function for function in _FUNCTIONS}


def as_results(results: Results | str | os.PathLike[str]) -> Results:
    if isinstance(results, str | os.PathLike):
        return Results(results)
    if not isinstance(results, Results):
        raise InputError(f"Give a pyflex.Results or its folder, not a {type(results).__name__}.")
    return results


def analyse(results: Results | str | os.PathLike[str], name: str) -> pd.DataFrame:
    """The numbers behind one of the report's tables or figures: `analyse(results, "costs")`.

    The frame has no rows where the run has nothing to say, such as `difference` for one product.
    """
    if name not in ANALYSES:
        raise InputError(f"There is no analysis {name!r}. There are: {', '.join(ANALYSES)}.")
    return ANALYSES[name](as_results(results))
