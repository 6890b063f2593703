"""Run a small case through the market in memory, and hold every run to the audit."""

import os
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyflex.audit.chain import Chain
from pyflex.audit.findings import Checks
from pyflex.audit.folders.run import OPTIONAL
from pyflex.audit.stored.design import Design
from pyflex.audit.stored.system import System
from pyflex.case.build import make_case
from pyflex.engine import load_engine
from pyflex.forecast.outlook import known_outlook, make_outlook
from pyflex.markets.day_ahead import clear_day, warm_up
from pyflex.markets.fleet import surplus_price
from pyflex.markets.outages import as_known_to
from pyflex.markets.real_time import operate_day
from pyflex.markets.reliability import commit_for_reliability
from pyflex.markets.results import DayAheadResult
from pyflex.markets.spin_up import spin_up
from pyflex.markets.state import given_state
from pyflex.results.rules import RULES
from pyflex.settings import Solver
from pyflex.surrogate.expectations import expectations
from tests.presets import preset
from tests.settlement.given import settle

ENGINE = os.environ.get("PYFLEX_ENGINE", "highs")
START = pd.Timestamp("2018-06-04")
EXACT = Solver(gap=0.0)
TABLES = [
    *("da_schedule", "da_reserves", "flex_awards", "da_prices", "lost_opportunity"),
    *("rt_dispatch", "rt_reserves", "rt_prices", "ledger", "uplift"),
]


@dataclass
class Run:
    """Each day's tables."""

    days: list

    def table(self, name):
        return pd.concat([day[name] for day in self.days], ignore_index=True)

    def values(self, name, column, **equal):
        """A column, in order of time, of the rows that have the given values."""
        rows = self.table(name)
        for key, value in equal.items():
            rows = rows[rows[key] == value]
        return rows.sort_values("time", kind="stable")[column].tolist()

    def total(self, name, column, **equal):
        return sum(self.values(name, column, **equal))

    def cost(self, stage):
        rows = self.table(f"{stage}_costs")
        return rows[["energy_usd", "no_load_usd", "startup_usd"]].to_numpy().sum()


def simulate(case, product="none", market=None, solver=EXACT, day_hours=24, warm_up_product="none"):
    """Day-ahead, real time if the case has actuals, and settlement. Short days save time."""
    product = preset(product, market) if isinstance(product, str) else product
    market = product.market
    given = case
    case = as_known_to(case, product)
    engine = load_engine(ENGINE)
    rules = (case, product, solver, engine)
    hours = case.forecast.hours
    spans = [hours[first : first + day_hours] for first in range(0, len(hours), day_hours)]
    outlooks = [
        known_outlook(case, span) if product.knows_actuals else make_outlook(case, span, 100, 0)
        for span in spans
    ]
    start = given_state(case)
    if case.actuals is not None and not start.complete:
        start = warm_up(case, preset(warm_up_product, market), solver, engine, outlooks[0], start)

    cleared, state = [], start
    for outlook in outlooks:
        stage = clear_day(*rules, outlook, state, expected=expectations(*rules, outlook, state))
        result = DayAheadResult(case, stage.tables | {"net_load_forecast": net_load(outlook)})
        if case.actuals is not None:
            stage = commit_for_reliability(*rules, outlook, state, result, stage.state)
            result = DayAheadResult(case, result.tables | stage.tables)
        cleared.append(result)
        state = stage.state
    days, state = [dict(each.tables) for each in cleared], start
    if case.actuals is not None:
        state = spin_up(*rules, cleared[0], start, given_state(case))
        for day, today, tomorrow in zip(days, cleared, [*cleared[1:], None], strict=True):
            stage = operate_day(*rules, today, tomorrow, state)
            day |= stage.tables
            state = stage.state

    check = Checks()
    design = Design(market, product.preset, product.reserves)
    chain = Chain(check, audited_system(given, design), solver, start.to_frame())
    chain.check_start(own_state=True)
    for span, day in zip(spans, days, strict=True):
        day |= settle(case, product, day)
        chain.audit(span, day)
    assert not check.found, "\n".join(map(str, check.found))
    return Run(days)


def net_load(outlook):
    percentiles = pd.Index(range(1, 100), name="percentile")
    mw = pd.DataFrame(
        outlook.net_load(list(percentiles)), percentiles, outlook.hours.rename("time")
    )
    return mw.stack().rename("mw").reset_index()


def assert_same(one, other, names=None):
    """Two runs have the same awards, prices and payments, but for some other `names`."""
    for name in TABLES:
        first, second = one.table(name), other.table(name)
        if "participant" in first:
            first = first.replace({"participant": names or {}})
        values = list(first.select_dtypes(["float", "bool"]))
        keys = list(first.columns.drop(values))
        apart = (
            first.set_index(keys)
            .astype(float)
            .sub(second.set_index(keys).astype(float), fill_value=0)
        )
        assert (apart.abs() < (0.02 if "usd" in values else 2e-4)).all().all(), name


def audited_system(case, design):
    market = design.market
    names = ("units", "offers", "startups", "resources", "services", "storage")
    tables = {name: getattr(case, name).reset_index() for name in names}
    for name in OPTIONAL:
        if (table := getattr(case, name, None)) is not None:
            tables[name] = table.reset_index()
    summary = {"rules": RULES, "first_hour": case.forecast.hours[0], "firm_price": case.firm_price}
    summary["lost_load_price"] = case.lost_load_price
    summary["single_horizon"] = case.single_horizon
    if (network := case.network) and market.network != "none":
        tables |= network.tables()
        limits = network.usual if market.network == "auto" else market.network
        summary["network"] = {"limits": limits, "shared_overloads": network.shared_overloads}
    return System(tables, design, summary | {"surplus_price": surplus_price(case, market)})


def unit(name, pmax, cost, **columns):
    return {"unit": name, "pmax_mw": pmax, "cost_usd_per_mwh": cost, **columns}


def small_case(units, forecast, actuals=None, costs=None, **tables):
    """A case from lists. Each resource is named after its kind.

    `forecast` gives each resource's MW by hour, or {percentile: MW by hour}. `actuals` gives MW by
    hour or by quarter hour.
    """
    spreads = [series for series in forecast.values() if isinstance(series, dict)]
    frames = []
    for percentile in spreads[0] if spreads else (0, 100):
        mw = {k: v[percentile] if isinstance(v, dict) else v for k, v in forecast.items()}
        frame = pd.DataFrame(mw, dtype=float).assign(percentile=percentile)
        frames.append(frame.assign(time=pd.date_range(START, periods=len(frame), freq="h")))
    if actuals is not None:
        times = pd.date_range(START, periods=4 * len(frames[0]), freq="15min")
        quarters = {name: np.repeat(mw, len(times) // len(mw)) for name, mw in actuals.items()}
        actuals = pd.DataFrame(quarters, dtype=float).assign(time=times)
    resources = [
        {"resource": kind, "kind": kind, "cost_usd_per_mwh": (costs or {}).get(kind, 0.0)}
        for kind in forecast
    ]
    return make_case(
        units=pd.DataFrame(units),
        resources=pd.DataFrame(resources),
        forecast=pd.concat(frames, ignore_index=True),
        actuals=actuals,
        **{name: pd.DataFrame(rows) for name, rows in tables.items()},
    )
