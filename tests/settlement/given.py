"""Result tables written by hand, as given inputs to the settlement."""

import numpy as np
import pandas as pd

from pyflex import settlement
from pyflex.case.build import make_case
from pyflex.case.model import PointForecast
from pyflex.definitions.flexibility_options import FlexibilityOptions
from pyflex.markets.results import DayAheadResult, RealTimeResult
from pyflex.settings import Market

START = pd.Timestamp("2018-01-01")
COSTS = ["participant", "energy_usd", "no_load_usd", "startup_usd"]
COLUMNS = {
    "da_schedule": ["participant", "mw"],
    "da_reserves": ["participant", "service", "mw"],
    "flex_awards": ["participant", "side", "direction", "tier", "mw"],
    "da_prices": ["service", "tier", "price"],
    "da_levels": ["participant", "level", "mw"],
    "da_costs": COSTS,
    "rt_dispatch": ["participant", "mw"],
    "rt_reserves": ["participant", "service", "mw"],
    "rt_prices": ["stage", "service", "price"],
    "rt_actuals": ["participant", "mw"],
    "rt_costs": COSTS,
}


def settle(case, product, tables):
    real_time = None
    if "rt_dispatch" in tables:
        real_time = RealTimeResult(case, tables, product.market.rt.settlement_price)
    return settlement.settle(product, DayAheadResult(case, tables), real_time)


def case_of(costs, kinds, units=None, **tables):
    """Units of 100 MW with these flat costs, and resources of these kinds."""
    hours = pd.date_range(START, periods=24, freq="h", name="time")
    columns = {"unit": list(costs), "pmax_mw": 100.0, "cost_usd_per_mwh": list(costs.values())}
    return make_case(
        name="given",
        units=pd.DataFrame(columns | (units or {})),
        resources=pd.DataFrame({"resource": list(kinds), "kind": list(kinds.values())}),
        forecast=PointForecast(pd.DataFrame(1.0, index=hours, columns=list(kinds))),
        **tables,
    )


def fo_market(*percentiles, **rules):
    return Market(fo=FlexibilityOptions(percentiles=percentiles, **rules))


def tables_of(hours=1, **given):
    """Each row ends in one number for every interval, or in a list with a number for each."""
    tables = {}
    for name, columns in COLUMNS.items():
        real_time = name.startswith("rt_")
        if real_time and "rt_dispatch" not in given:
            continue
        count, step = (4 * hours, "15min") if real_time else (hours, "h")
        times = pd.date_range(START, periods=count, freq=step)
        rows = given.get(name, [])
        rows = [
            (time, *keys, float(value))
            for *keys, values in (rows.items() if isinstance(rows, dict) else rows)
            for time, value in zip(times, np.broadcast_to(values, count), strict=True)
        ]
        tables[name] = pd.DataFrame(rows, columns=["time", *columns])
    tables["da_schedule"]["on"] = True
    tables["flex_awards"]["service"] = "flex_" + tables["flex_awards"].direction.astype(str)
    return tables


def levels_of(**levels):
    return [(name, s, mw) for name, mws in levels.items() for s, mw in enumerate(mws, start=1)]


def received(settled, stage, *items):
    """Dollars by participant, leaving out those whose rows cancel."""
    ledger = settled["ledger"]
    rows = ledger[(ledger.stage == stage) & ledger["item"].isin(items)]
    totals = rows.groupby("participant").usd.sum()
    return totals[~(totals.abs() < 1e-9)].to_dict()
