"""The inputs of a clearing agree: medians, levels, IR's demand curves and the requirements."""

from itertools import pairwise

import numpy as np
import pandas as pd

from pyflex.audit.day import Day
from pyflex.audit.findings import MW, PRICE, Floats
from pyflex.audit.system import DIRECTIONS

PERCENTILES = pd.Index(range(1, 100), name="percentile")


def demand_curves(day: Day) -> tuple[Floats, Floats]:
    """The stored MW and prices of IR's steps, by [direction, step, hour]."""
    rules = day.system.market.ir
    steps = pd.Index(range(1, max(len(rules.up_prices), len(rules.down_prices)) + 1), name="step")
    axes = (DIRECTIONS, steps, day.hours)
    asked = np.full((2, len(steps), 1), np.nan)
    for at, prices in enumerate((rules.up_prices, rules.down_prices)):
        asked[at, : len(prices), 0] = prices
    mw, price = (
        day.sheets.grid("ir_demand", column, axes, ~np.isnan(asked)) for column in ("mw", "price")
    )
    day.check.equal("ir_demand", "the step's price", price, np.nan_to_num(asked), axes, PRICE)
    day.check.at_least("ir_demand", "the step's width", mw, 0, axes)
    return mw, price


def check_forecasts(day: Day, steps_mw: Floats) -> None:
    _levels(day)
    _requirements(day)
    if "net_load_forecast" in day.tables:
        _net_load(day, steps_mw)


def _levels(day: Day) -> None:
    """Levels rise, stand at the percentiles that were set, and lie around the median."""
    check, axes, system = day.check, day.level_axes, day.system
    percentiles = np.array(system.market.fo.percentiles, dtype=float)[:, None]
    uncertain = day.uncertain[:, None, None]
    stored = day.sheets.grid("da_levels", "percentile", axes)
    check.equal("da_levels", "the percentile", stored, percentiles * uncertain, axes)
    widths = (system.names, system.tiers, day.hours)
    check.at_least("da_levels", "the tier's width", day.widths, 0, widths)
    tables, median = "da_levels da_forecast", day.forecast[:, None]
    low, high = uncertain & (percentiles <= 50), uncertain & (percentiles >= 50)
    check.at_most(tables, "a level up to the median", day.levels, median, axes, where=low)
    check.at_least(tables, "a level from the median up", day.levels, median, axes, where=high)


def _requirements(day: Day) -> None:
    system = day.system
    expected = np.repeat(system.service("requirement_mw"), len(day.hours), axis=1)
    if "requirements" in system.case:
        hourly = system.case["requirements"].set_index("time").reindex(day.hours)
        for at, service in enumerate(system.services):
            if service in hourly:
                expected[at] = hourly[service]
    tables, axes = "requirements case/services", (system.services, day.hours)
    day.check.equal(tables, "the requirement", day.required, expected, axes)


def _net_load(day: Day, steps_mw: Floats) -> None:
    """Net load at q is minus the injections at 100 - q, and IR's steps are its differences."""
    check, system, hours = day.check, day.system, (day.hours,)
    axes = (PERCENTILES, day.hours)
    net_load = day.sheets.grid("net_load_forecast", "mw", axes, True)
    rise = np.diff(net_load, axis=0)
    check.at_least("net_load_forecast", "the rise to the next percentile", rise, 0, axes)
    at = dict(zip(PERCENTILES, net_load, strict=True))
    tables = "net_load_forecast da_forecast"
    check.equal(tables, "median net load", at[50], -day.forecast.sum(axis=0), hours, 10 * MW)

    fixed = day.forecast[system.of_kind("fixed")].sum(axis=0)
    for level, percentile in enumerate(system.market.fo.percentiles):
        if 100 - percentile in at:
            what, expected = f"net load at {100 - percentile:g}%", -day.levels[:, level].sum(axis=0)
            tables = "net_load_forecast da_levels"
            check.equal(tables, what, at[100 - percentile], expected - fixed, hours, 10 * MW)

    rules = system.market.ir
    for side, edges in enumerate((rules.up_percentiles, rules.down_percentiles)):
        for step, (inner, outer) in enumerate(pairwise(edges)):
            if inner in at and outer in at:
                what, width = f"{DIRECTIONS[side]} step {step + 1}", np.abs(at[outer] - at[inner])
                tables = "ir_demand net_load_forecast"
                check.equal(tables, what, steps_mw[side, step], width, hours, 10 * MW)
