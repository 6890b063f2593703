"""A stored day in which every table has rows, and edits to a copy of it."""

import numpy as np
import pandas as pd

import pyflex
from pyflex.settings import Settings
from tests.properties.simulation import ENGINE, small_case, unit

MARKET = {
    "fo": {"percentiles": (10, 50, 90)},
    "rt": {"commit_window_min": 75, "dispatch_window_min": 30},
    "make_whole": True,
}


def eventful_case():
    """Wind is spilled at night, and the evening needs the peaker and is short of reserve.

    At 02:00 load leaps further than coal can follow. `old` cannot stop, and runs at a loss.
    """
    rng, hours = np.random.default_rng(0), np.arange(24)
    load = 167 - 80 * np.cos((hours - 5) * np.pi / 12)
    actual = load.repeat(4) + rng.normal(0, 4, 96)
    actual[8] += 150
    wind = 45 + 25 * np.cos((hours - 5) * np.pi / 12)
    spread = {0: -1.5, 10: -1, 50: 0, 90: 1, 100: 1.5}
    slow = {"start_time_h": 4, "initial_hours": 9, "no_load_usd_per_h": 40}
    units = [
        unit("coal", 100, 12, pmin_mw=60, ramp_mw_per_h=30, initial_mw=75, must_run=True, **slow),
        unit("gas", 90, 30, pmin_mw=5, initial_mw=10, must_run=True, **slow),
        unit("peaker", 35, 70, pmin_mw=15, start_time_h=0.1, initial_hours=-9, startup_usd=150),
        unit("old", 1, 900, pmin_mw=1, initial_mw=1, min_up_h=40, **slow),
    ]
    return small_case(
        units,
        {
            "load": {q: load + 6 * step for q, step in spread.items()},
            "wind": {q: wind + 8 * step for q, step in spread.items()},
        },
        {"load": actual, "wind": wind + rng.normal(0, 5, 24)},
        services=[{"service": "spin", "requirement_mw": 20, "scarcity_usd_per_mw": 80}],
        storage=[{"unit": "B", "power_mw": 5, "energy_mwh": 10, "round_trip_efficiency": 0.8}],
    )


def store(out, case, **settings):
    common = {"engine": ENGINE, "executor": {"name": "inline"}, "out": str(out), "market": MARKET}
    return pyflex.run(case, Settings(**common | settings), report=False).path


def file_of(folder, table):
    path = folder / f"{table}.parquet"
    return min(path.iterdir()) if path.is_dir() else path


def edit(folder, table, change):
    """Replace a table's first file with `change` of it."""
    file = file_of(folder, table)
    change(pd.read_parquet(file)).to_parquet(file, index=False)


def change_one(folder, table, column, by=1.0, query=None):
    """Add to one value: that of the middle row, among those that match the query."""

    def change(frame):
        rows = frame.query(query).index if query else frame.index
        frame.loc[rows[len(rows) // 2], column] += by
        return frame

    edit(folder, table, change)
