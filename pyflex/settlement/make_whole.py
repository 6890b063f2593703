"""Make-whole payments: what lifts each unit's margin over the day to zero."""

from collections import ChainMap
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pyflex.case.outages import available_mw
from pyflex.markets.frames import select
from pyflex.markets.results import COST_COLUMNS, Tables
from pyflex.products import Product
from pyflex.products.arrays import INTERVAL_H, SIGNS, Array
from pyflex.settlement.day import Day
from pyflex.settlement.ledger import Entry

_SHORT_MW = 1e-3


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


def uplift_needed(day: Day, product: Product, entries: Sequence[Entry]) -> Array:
    """max(0, offered cost - everything received) for each unit, and 0 for all others.

    What a unit loses by a forced outage is its own, and is left out. A must-run unit commits
    itself, and is not made whole.
    """
    tables = ChainMap(*(dict(market.tables) for market in day.markets))
    costs = offered_costs(tables, day.case.units, day.case.storage)
    cost = costs.reindex(day.who.names, fill_value=0.0).to_numpy()
    received = np.sum([entry.usd.sum(axis=1) for entry in entries], axis=0)
    need = cost - received - _lost_to_outages(day, product, entries)
    units = day.case.units
    return np.maximum(need, 0) * day.who.names.isin(units.index[~units.must_run])


def ruc_losses(day: Day, entries: Sequence[Entry]) -> Array:
    """What each unit that RUC committed lost, in the hours with no day-ahead position."""
    losses = np.zeros(len(day.who))
    if day.has_real_time and day.da.ruc_on.any():
        counted = day.da.ruc_on.any(axis=1, keepdims=True) & ~day.da.on
        loss = _real_time_loss(day, entries)[day.who.units]
        losses[day.who.units] = loss.sum(axis=1, where=day.by_interval(counted.astype(float)) > 0)
    return np.maximum(losses, 0)


def _real_time_loss(day: Day, entries: Sequence[Entry]) -> Array:
    """By [participant, interval], the change in cost less what real time pays."""
    cost = np.sum([day.rt.cost_usd(column) for column in COST_COLUMNS], axis=0)
    return cost - sum(e.usd for e in entries if e.stage == "rt" and e.times.equals(day.intervals))


def _lost_to_outages(day: Day, product: Product, entries: Sequence[Entry]) -> Array | float:
    """The real-time loss, if it is one, of the intervals in which an outage leaves a unit less than
    it sold day-ahead, and of the one after, in which it starts again."""
    if day.case.outages is None or not day.has_real_time:
        return 0.0
    upward = [name for name, way in day.case.services.direction.items() if way == "up"]
    upward += [reserve.name for reserve in product.held_reserves if reserve.upward]
    held = sum(day.da.held_mw(str(name)) for name in upward)
    sold = day.by_interval(day.da.mw + held + day.da.flexibility_mw("up"))
    left = available_mw(day.case, day.intervals, pd.Timedelta(hours=INTERVAL_H)).mw
    short = np.zeros(sold.shape, dtype=bool)
    short[: len(left)] = left < sold[: len(left)] - _SHORT_MW
    short[:, 1:] |= short[:, :-1].copy()
    return np.maximum((_real_time_loss(day, entries) * short).sum(axis=1), 0)


def settle_uplift(day: Day, uplift: Array) -> Entry:
    """Pay the uplift at the last stage that ran, and charge it by each load's energy there."""
    last = day.markets[-1]
    usd = day.charged_to_load(uplift[:, None], last.mw.sum(axis=1, keepdims=True))
    return Entry(last.name, "make_whole", day.hours[:1], usd)
