"""Make-whole payments: what lifts each unit's margin over the day to zero."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pyflex.products.base.arrays import SIGNS, Array, Entry
from pyflex.products.base.day import Day, Tables, select

COST_COLUMNS = ["energy_usd", "no_load_usd", "startup_usd"]


def offered_costs(tables: Tables, units: pd.DataFrame, storage: pd.DataFrame) -> pd.Series:
    """Dollars by participant: day-ahead cost, its change in real time, and flexibility bids."""
    parts = [
        tables[name].set_index("participant")[COST_COLUMNS].sum(axis=1)
        for name in ("da_costs", "rt_costs")
        if name in tables
    ]
    for direction in SIGNS:
        column = f"flex_bid_{direction}_usd_per_mw"
        bids = pd.concat([units[column], storage[column]])
        awards = select(tables["flex_awards"], side="sell", direction=direction)
        mw = awards.groupby("participant")["mw"].sum()
        parts.append(mw * bids.reindex(mw.index, fill_value=0.0))
    return pd.concat(parts).astype(float).groupby(level=0).sum()


def uplift_needed(day: Day, entries: Iterable[Entry]) -> Array:
    """max(0, offered cost - everything received) for each unit, and 0 for all others."""
    costs = offered_costs(day.tables, day.case.units, day.case.storage)
    cost = costs.reindex(day.participants, fill_value=0.0).to_numpy()
    received = np.sum([entry.usd.sum(axis=1) for entry in entries], axis=0)
    return np.maximum(cost - received, 0) * day.participants.isin(day.case.units.index)


def settle_uplift(day: Day, uplift: Array) -> Entry:
    """Pay the uplift at the last stage that ran, and charge it by each load's energy there."""
    stage, mw = ("rt", day.dispatch) if day.has_real_time else ("da", day.schedule)
    usd = day.charged_to_load(uplift[:, None], mw.sum(axis=1, keepdims=True))
    return Entry(stage, "make_whole", day.hours[:1], usd)
