"""The case as the market saw it: the supply curve, the forecast and the products' parameters."""

import numpy as np
import pandas as pd

from pyflex.analysis.costs import first_costs
from pyflex.analysis.digest import (
    NOISE_MW,
    changing_case,
    forecasting_product,
    has_real_time,
    net_load,
    once,
    participants,
    products,
)
from pyflex.analysis.period import is_annual
from pyflex.forecast.quality import observed_percent
from pyflex.results.reader import Results
from pyflex.statistics import weighted

BOX = {"p5": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}
# Below this share of its peak, net load is too near zero to take a percentage of.
LEAST_BASE = 0.05


@once
def percentiles(results: Results, product: str | None = None) -> pd.DataFrame:
    """Forecast net load in MW, by hour and percentile: the run's, or a product's own."""
    if product is None or products(results)[product].knows_actuals:
        product = forecasting_product(results)
    table = results.table("net_load_forecast", product)
    return table.pivot(index="time", columns="percentile", values="mw")


@once
def forecast(results: Results, product: str | None = None) -> pd.DataFrame:
    """By hour: the weight, net load's low, median and high forecast, and its actual if known."""
    levels = percentiles(results, product)
    frame = pd.DataFrame({"low_mw": levels[5], "median_mw": levels[50], "high_mw": levels[95]})
    frame["width_mw"] = frame.high_mw - frame.low_mw
    frame["weight"] = weights_at(results, frame.index)
    if has_real_time(results):
        actual = actual_net_load(results)
        frame["actual_mw"] = actual.groupby(actual.index.floor("h")).mean()
    return frame


@once
def actual_net_load(results: Results) -> pd.Series:
    """MW by 15 minutes, before any curtailment."""
    product = results.products[0]
    days = (results.table("rt_actuals", product, day) for day in results.days.day)
    return pd.concat([net_load(results, actuals) for actuals in days])


def weights_at(results: Results, times: pd.Index | pd.Series) -> np.ndarray:
    """The weight of the day that each time belongs to."""
    days = results.days.sort_values("day")
    return days.weight.to_numpy(float)[days.day.searchsorted(times, side="right") - 1]


def uncertain_hours(results: Results) -> pd.DataFrame:
    """The rows of `forecast` whose [5, 95] interval has any width."""
    hours = forecast(results)
    return hours[hours.width_mw > NOISE_MW]


def _forecast_record(results: Results) -> pd.DataFrame:
    """The hours on which the forecast is judged: all the year's, if weeks were chosen from it."""
    if not is_annual(results):
        return forecast(results)
    year = results.study_table("forecast_hours").set_index("time")
    return year.assign(weight=1.0, width_mw=year.high_mw - year.low_mw)


def _percent_of_median(mw: pd.Series, hours: pd.DataFrame) -> pd.Series:
    median = hours.median_mw
    return 100 * mw / median.where(median > LEAST_BASE * median.abs().max())


def supply_curve(results: Results) -> pd.DataFrame:
    """The units' offer blocks in merit order, in the run's first hour."""
    offers = results.case_table("offers")
    if (case := changing_case(results)) is not None:
        costs = first_costs(results, case)
        columns = {
            "unit": case.units.index.repeat(costs.block_tops.shape[2]),
            "up_to_mw": costs.block_tops.ravel(),
            "price_usd_per_mwh": costs.block_prices.ravel(),
        }
        offers = pd.DataFrame(columns).drop_duplicates()
    blocks = pd.DataFrame(
        {
            "unit": offers.unit,
            "technology": offers.unit.map(participants(results).technology),
            "price_usd_per_mwh": offers.price_usd_per_mwh,
            "block_mw": offers.up_to_mw - offers.groupby("unit").up_to_mw.shift(fill_value=0.0),
        }
    ).sort_values("price_usd_per_mwh", kind="stable", ignore_index=True)
    return blocks.assign(cumulative_mw=blocks.block_mw.cumsum())


def interval_width(results: Results) -> pd.DataFrame:
    """Sharpness: the width of net load's [5, 95] interval, each hour."""
    hours = _forecast_record(results)
    hours = hours[hours.width_mw > NOISE_MW]
    table = hours[["weight", "median_mw", "width_mw"]]
    return table.assign(width_pct=_percent_of_median(hours.width_mw, hours)).reset_index()


def calibration(results: Results) -> pd.DataFrame:
    """How often the hour's actual net load fell below each forecast percentile.

    Over a year it is also given for the percentiles of the scenarios' own net load.
    """
    hours = uncertain_hours(results)
    if hours.empty or not (is_annual(results) or has_real_time(results)):
        return pd.DataFrame()
    if is_annual(results):
        names = {"observed": "observed_pct", "observed_scenarios": "observed_scenarios_pct"}
        return results.study_table("calibration").rename(columns=names)
    levels = percentiles(results).loc[hours.index]
    observed = observed_percent(levels.to_numpy().T, hours.actual_mw.to_numpy())
    return pd.DataFrame({"percentile": levels.columns, "observed_pct": observed})


def forecast_error(results: Results) -> pd.DataFrame:
    """Each hour's actual net load less its median forecast."""
    hours = _forecast_record(results)
    if "actual_mw" not in hours:
        return pd.DataFrame()
    hours = hours.dropna(subset="actual_mw")
    error = hours.actual_mw - hours.median_mw
    if not (error.abs() > NOISE_MW).any():
        return pd.DataFrame()
    table = hours[["weight", "median_mw", "actual_mw"]]
    return table.assign(error_mw=error, error_pct=_percent_of_median(error, hours)).reset_index()


def tier_sizes(results: Results) -> pd.DataFrame:
    """The spread over hours of each option tier's width, as a share of all tiers' width."""
    tiered = [key for key, product in products(results).items() if product.options]
    tiered += [key for key in ("ir", "ir_matched") if key in results.products]
    if not tiered:
        return pd.DataFrame()
    product = tiered[0]
    days = (results.table("da_levels", product, day) for day in results.days.day)
    sums = pd.concat([day.groupby(["time", "level"]).mw.sum() for day in days])
    widths = sums.unstack().diff(axis=1).iloc[:, 1:]
    widths = widths[widths.sum(axis=1) > NOISE_MW]
    if widths.empty:
        return pd.DataFrame()
    shares = 100 * widths.div(widths.sum(axis=1), axis=0)
    weights = weights_at(results, widths.index)
    first = results.table("da_levels", product, results.days.day[0])
    levels = first.groupby("level").percentile.first().tolist()
    rows = []
    for tier in range(len(levels) - 1, 0, -1):
        spread = weighted.quantile(shares[tier + 1], weights, list(BOX.values()))
        rows.append(
            {
                "tier": tier,
                "net_load_interval": f"{100 - levels[tier]:g} to {100 - levels[tier - 1]:g}",
                "mean_mw": weighted.mean(widths[tier + 1], weights),
            }
            | {f"{name}_pct": value for name, value in zip(BOX, spread, strict=True)}
        )
    return pd.DataFrame(rows)
