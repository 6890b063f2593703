"""A stored run's tables and figures, as DataFrames."""

import os
from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd

from pyflex.analysis import (
    burdens,
    bus_prices,
    cash_flows,
    day_view,
    difference,
    findings,
    flexibility,
    inputs,
    money,
    network,
    period,
    reserves,
    risk,
    slopes,
    ties,
)
from pyflex.analysis.digest import DIRECTIONS, Pair, pairs
from pyflex.errors import InputError
from pyflex.results.reader import Results

_FUNCTIONS: list[Callable[[Results], pd.DataFrame]] = [
    difference.out_of_sample_costs,
    difference.out_of_sample_error,
    difference.savings,
    difference.every_pair,
    burdens.imbalance_risk,
    ties.tie_range,
    money.costs,
    money.settlements,
    cash_flows.seller_cash_flows,
    cash_flows.buyer_cash_flows,
    cash_flows.daily_cash_flows,
    money.prices,
    money.shortfalls,
    slopes.rt_cost_against_error,
    slopes.rt_cost_slopes,
    bus_prices.bus_prices,
    network.congestion_rent,
    network.undelivered,
    network.basis_risk,
    flexibility.up_price_duration,
    flexibility.flexibility_demand,
    flexibility.schedule_percentile,
    flexibility.storage_awards,
    flexibility.storage_charge,
    risk.daily_margins,
    risk.technology_risk,
    risk.participant_risk,
    risk.exposure_totals,
    risk.uplift_totals,
    risk.lost_opportunity,
    day_view.day_ahead_view,
    day_view.real_time_view,
    findings.findings,
    findings.matched_findings,
    findings.text_results,
    inputs.supply_curve,
    inputs.interval_width,
    inputs.calibration,
    inputs.forecast_error,
    inputs.tier_sizes,
    reserves.demand_curves,
    reserves.ir_demand_curves,
    reserves.reserve_totals,
    period.week_weights,
    period.week_fit,
    period.strata,
]
_OF_A_PAIR: list[Callable[[Results, Pair], pd.DataFrame]] = [
    difference.difference,
    difference.sensitivity,
    burdens.who_pays,
    difference.weekly_difference,
    difference.margin_change,
    flexibility.slow_units_committed,
]
PAIRED = {function.__name__: function for function in _OF_A_PAIR}
ANALYSES: dict[str, Callable[[Results], pd.DataFrame]] = {
    **{function.__name__: function for function in _FUNCTIONS},
    **{f"{d}_supplier_mix": partial(flexibility.supplier_mix, direction=d) for d in DIRECTIONS},
    **{f"{s}_price_spread": partial(bus_prices.price_spread, stage=s) for s in ("da", "rt")},
    **{f"{s}_limits": partial(network.costliest_limits, stage=s) for s in ("da", "rt")},
}


def as_results(results: Results | str | os.PathLike[str]) -> Results:
    if isinstance(results, str | os.PathLike):
        return Results(results)
    if not isinstance(results, Results):
        raise InputError(f"Give a pyflex.Results or its folder, not a {type(results).__name__}.")
    return results


def analyse(
    results: Results | str | os.PathLike[str], name: str, *, pair: Sequence[str] | None = None
) -> pd.DataFrame:
    """The numbers behind one of the report's tables or figures: `analyse(results, "costs")`.

    The frame has no rows where the run has nothing to say, such as `difference` for one product.
    One that compares two products takes them from `pair`, by default the report's first.
    """
    if name not in (names := [*PAIRED, *ANALYSES]):
        raise InputError(f"There is no analysis {name!r}. There are: {', '.join(names)}.")
    results = as_results(results)
    chosen = chosen_pair(results, name, pair)
    if name not in PAIRED:
        return ANALYSES[name](results).copy()
    return PAIRED[name](results, chosen).copy() if chosen else pd.DataFrame()


def chosen_pair(results: Results, name: str, pair: Sequence[str] | None) -> Pair | None:
    if pair is None:
        return next(iter(pairs(results)), None) if name in PAIRED else None
    if name not in PAIRED:
        raise InputError(
            f"{name} does not compare two products. `pair` is for: {', '.join(PAIRED)}."
        )
    if len(pair) != 2 or len(set(pair) & set(results.products)) != 2:
        raise InputError(
            f"`pair` must be two of the run's products, {results.products}, not {pair!r}."
        )
    return pair[0], pair[1]
