"""A results folder written by hand: two days of one hour each, which weigh 1 and 3.

Net load's forecast is 100 MW at the median and rises 0.2 MW a percentile, so [5, 95] is 18 MW wide.
The real time of an hour is its first two intervals.
"""

import json

import pandas as pd
import yaml

from pyflex.results.formats import FORMAT_VERSION
from pyflex.results.reader import Results, part_path
from pyflex.settings import Settings

DAYS = pd.to_datetime(["2018-01-01", "2018-07-02"])
HEADERS = {
    "da_solves": "cost_usd objective_usd bound_usd gap",
    "da_schedule": "participant on mw",
    "da_prices": "service tier price",
    "flex_awards": "participant side direction tier mw",
    "ledger": "participant stage item usd",
    "net_load_forecast": "percentile mw",
    "da_levels": "participant level percentile mw",
    "ir_demand": "direction step mw price",
    "oos_costs": "total_usd total_alt_usd cost_usd shortfall_mwh surplus_mwh",
    "oos_check": "fast_usd exact_usd",
    "rt_shortfalls": "item mwh usd",
    "da_shortfalls": "item mwh usd",
    "rt_costs": "minute participant energy_usd no_load_usd startup_usd",
    "rt_prices": "minute stage service price",
    "rt_actuals": "minute participant mw",
    "rt_dispatch": "minute participant mw",
    "da_bus_prices": "bus service tier price",
    "rt_bus_prices": "minute bus price",
    "da_flows": "line state mw limit_mw shadow_price",
    "rt_flows": "minute line state mw limit_mw shadow_price",
    "da_delivery": "direction awarded_mw undelivered_mw",
    "basis_risk": "participant direction usd",
}
TEXTS = {"item", "line", "state", "participant", "direction"}


def schedule(net_load, coal_on):
    coal = 60.0 * coal_on
    units = [("coal", coal_on, coal), ("jet", True, net_load - coal)]
    return [*units, ("town", True, -net_load - 20.0), ("farm", True, 20.0)]


def actuals(*net_loads):
    return [
        row
        for i, mw in enumerate(net_loads)
        for row in ((15 * i, "town", -mw - 20.0), (15 * i, "farm", 20.0))
    ]


def paid(payer, receiver, stage, item, usd):
    return [(payer, stage, item, -usd), (receiver, stage, item, usd)]


# Each table: the rows of the first day, and of the second.
SHARED = {
    "net_load_forecast": [[(q, 90 + 0.2 * q) for q in range(1, 100)]] * 2,
    "da_levels": [[("town", 1, 5, -109.0), ("town", 2, 20, -106.0), ("town", 3, 95, -91.0)]] * 2,
    "ir_demand": [[("up", 1, 4.0, 1200.0)], [("up", 1, 8.0, 1200.0)]],
    # Errors of +2 and +4 MW, then of -2 and -6 MW.
    "rt_actuals": [actuals(102, 104), actuals(98, 94)],
    "rt_dispatch": [[(0, "coal", 60.0), (15, "coal", 60.0)]] * 2,
    "rt_prices": [[(m, s, "energy", p) for m in (0, 15) for s, p in (("rtc", 30.0), ("rtd", 99.0))]]
    * 2,
    "da_shortfalls": [[("flex_up", 1.0, 600.0)], [("flex_up", 2.0, 1200.0)]],
}
IR = {
    "da_solves": [[(1000.0, 1010.0, 1006.0, 0.004)], [(2000.0, 2010.0, 2008.0, 0.001)]],
    "da_schedule": [schedule(100, False), schedule(100, True)],
    "da_prices": [[("energy", 0, 20.0), ("flex_up", 0, p)] for p in (10.0, 2.0)],
    "flex_awards": [[("jet", "sell", "up", 0, 9.0), ("farm", "sell", "down", 0, 9.0)]] * 2,
    "ledger": [
        [
            *paid("operator", "jet", "da", "flex_up", 90.0),
            *paid("operator", "farm", "da", "flex_down", 2.0),
            *paid("town", "operator", "rt", "flex_up", 30.0),
            *paid("town", "jet", "rt", "energy", 45.0),
            *paid("town", "jet", "da", "energy", 2000.0),
            *paid("town", "jet", "da", "spinning", 7.0),
        ],
        [
            *paid("operator", "jet", "da", "flex_up", 18.0),
            *paid("jet", "town", "rt", "energy", 60.0),
        ],
    ],
    # $60/MWh upward and $20/MWh downward, for a quarter of an hour.
    "rt_costs": [
        [(0, "jet", 20.0, 4.0, 6.0), (15, "jet", 60.0, 0.0, 0.0)],
        [(0, "coal", -10.0, 0.0, 0.0), (15, "coal", -30.0, 0.0, 0.0)],
    ],
    "rt_shortfalls": [[("spinning", 0.5, 50.0)], []],
    "oos_costs": [[(500.0, 72.5, 50.0, 0.1, 0.0), (10.0, 10.0, 10.0, 0.0, 0.0)]] * 2,
    "oos_check": [[(104.0, 100.0)], [(-100.0, -100.0)]],
}
FO = {
    "da_solves": [[(1100.0, 1200.0, 1199.0, 0.001)], [(2000.0, 2100.0, 2095.0, 0.0025)]],
    "da_schedule": [schedule(103, True), schedule(100, True)],
    # Tier 1 has the higher price, but on the second day it does not trade.
    "da_prices": [[("energy", 0, 22.0), ("flex_up", 1, 40.0), ("flex_up", 2, 12.0)]] * 2,
    "flex_awards": [
        [
            ("jet", "sell", "up", 1, 3.0),
            ("coal", "sell", "up", 2, 3.0),
            ("town", "buy", "up", 1, 3.0),
        ],
        [("coal", "sell", "up", 2, 9.0), ("coal", "sell", "down", 2, 9.0)],
    ],
    "ledger": [
        [
            *paid("town", "coal", "da", "flex_up", 100.0),
            *paid("coal", "town", "rt", "flex_up", 40.0),
        ],
        [*paid("town", "coal", "da", "flex_down", 20.0)],
    ],
    "rt_costs": [
        [(0, "coal", 12.5, 0.0, 0.0), (15, "coal", 25.0, 0.0, 0.0)],
        [(15, "farm", -1.0, 0.0, 0.0)],
    ],
    "rt_shortfalls": [[], []],
    "oos_costs": [[(30.0, 30.0, 30.0, 0.0, 0.0)]] * 2,
    "oos_check": [[(30.0, 30.0)]] * 2,
}


def write_tables(folder, product, tables):
    for name, days in tables.items():
        for day, rows in zip(DAYS, days, strict=True):
            frame = pd.DataFrame(rows, columns=HEADERS[name].split())
            if not rows:
                frame = frame.astype({c: str if c in TEXTS else float for c in frame})
            minutes = frame.pop("minute") if "minute" in frame else 0
            time = day + pd.to_timedelta(minutes, unit="min")
            path = part_path(folder, name, product, day)
            path.parent.mkdir(exist_ok=True)
            frame.assign(product=product, time=time).to_parquet(path)


def write_results(folder, **changed_fo):
    units = {
        "unit": ["coal", "jet"],
        "technology": ["steam", "turbine"],
        "pmax_mw": [100.0, 300.0],
        "fast": [False, True],
        "strike_up_usd_per_mwh": [25.0, 60.0],
        "strike_down_usd_per_mwh": [20.0, 60.0],
    }
    offers = {
        "unit": ["jet", "coal", "coal"],
        "up_to_mw": [300.0, 40, 100],
        "price_usd_per_mwh": [60.0, 20, 25],
    }
    files = {
        folder / "case/units.parquet": pd.DataFrame(units),
        folder / "case/offers.parquet": pd.DataFrame(offers),
        folder / "case/storage.parquet": pd.DataFrame(units).iloc[:0],
        folder / "case/resources.parquet": pd.DataFrame(
            {"resource": ["town", "farm"], "kind": ["load", "wind"]}
        ),
        folder / "study/days.parquet": pd.DataFrame(
            {"day": DAYS, "block": [0, 1], "weight": [1.0, 3.0]}
        ),
    }
    write_tables(folder, "ir", SHARED | IR)
    write_tables(folder, "fo", SHARED | FO | changed_fo)
    for path, frame in files.items():
        path.parent.mkdir(exist_ok=True)
        frame.to_parquet(path)
    settings = Settings(market={"fo": {"percentiles": [5, 20, 95]}})
    (folder / "settings.yaml").write_text(yaml.safe_dump(settings.to_dict()))
    summary = {"format_version": FORMAT_VERSION, "products": {"ir": {}, "fo": {}}}
    (folder / "summary.json").write_text(json.dumps(summary))
    return Results(folder)
