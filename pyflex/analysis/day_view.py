"""Every interval of every day in a few columns: dispatch, prices, awards and stored energy."""

from collections.abc import Callable

import pandas as pd

from pyflex.analysis.digest import awards, has_real_time, members, once, participants, products
from pyflex.case.model import LOST_LOAD, SURPLUS
from pyflex.results.reader import Results
from pyflex.study.totals.day_totals import settlement_prices

MOST_GROUPS = 10
BIDS = "bidders and traders"


@once
def groups(results: Results) -> pd.Series:
    """By participant, from the bottom of the dispatch stack: the group it is shown in.

    Units go by technology, cheapest first, or by name in a small fleet of one technology.
    """
    units = results.case_table("units").set_index("unit")
    group = units.technology
    if group.nunique() == 1 and len(units) <= MOST_GROUPS:
        group = units.index.to_series()
    largest = units.pmax_mw.groupby(group).sum().nlargest(MOST_GROUPS).index
    group = group.where(group.isin(largest), "other")
    strikes = participants(results).strike_down_usd_per_mwh[units.index]
    order = strikes.groupby(group).transform("median").sort_values()
    others = participants(results).technology.drop(units.index)
    slacks = pd.Series({LOST_LOAD: LOST_LOAD, SURPLUS: SURPLUS})
    # A technology may be called `load`; it must not be added to the load.
    return pd.concat([group[order.index].replace("load", "load (units)"), others, slacks])


def _wide(rows: pd.DataFrame, by: pd.Series, values: str, prefix: str) -> pd.DataFrame:
    return rows[values].groupby([rows.time, by]).sum().unstack().add_prefix(f"{prefix}:")


def _dispatch(results: Results, schedule: pd.DataFrame) -> pd.DataFrame:
    group = groups(results)
    by = schedule.participant.map(group).fillna(BIDS)
    table = _wide(schedule, by, "mw", "dispatch_mw")
    return table.filter(items=[f"dispatch_mw:{name}" for name in (*group.unique(), BIDS)])


def _stored(results: Results, name: str, product: str, day: pd.Timestamp) -> list[pd.Series]:
    if members(results, "storage").empty:
        return []
    return [results.table(name, product, day).groupby("time").stored_mwh.sum()]


def _day_ahead(results: Results, product: str, day: pd.Timestamp) -> list[pd.DataFrame]:
    prices = results.table("da_prices", product, day)
    awarded = awards(results, product, day)
    sold = awarded[awarded.side == "sell"]
    kinds = participants(results).kind.reindex(sold.participant).to_numpy(str)
    by_kind = sold.direction + " " + pd.Series(kinds, sold.index, dtype="str")
    tier = (" " + prices.tier.astype(str)).where(prices.tier > 0, "")
    return [
        _dispatch(results, results.table("da_schedule", product, day)),
        _wide(prices, prices.service + tier, "price", "price"),
        _wide(sold, by_kind, "mw", "sold_mw"),
        *_stored(results, "da_storage", product, day),
    ]


def _real_time(results: Results, product: str, day: pd.Timestamp) -> list[pd.DataFrame]:
    prices = results.table("rt_prices", product, day)
    return [
        _dispatch(results, results.table("rt_dispatch", product, day)),
        settlement_prices(products(results)[product], prices).rename("price:energy"),
        *_stored(results, "rt_storage", product, day),
    ]


def _view(
    results: Results, columns: Callable[[Results, str, pd.Timestamp], list[pd.DataFrame]]
) -> pd.DataFrame:
    days = {
        (product, day): pd.concat(
            [part for part in columns(results, product, day) if len(part)], axis=1, sort=True
        )
        for product in results.products
        for day in results.days.day
    }
    table = pd.concat(days, names=["product", "day", "time"]).fillna(0.0)
    idle = [name for name in table.filter(regex="^dispatch_mw:") if table[name].abs().max() < 1e-3]
    return table.drop(columns=idle).rename_axis(columns=None).reset_index()


def day_ahead_view(results: Results) -> pd.DataFrame:
    """By hour: the schedule by technology, all prices, and flexibility sold by kind of seller."""
    return _view(results, _day_ahead)


def real_time_view(results: Results) -> pd.DataFrame:
    """By 15 minutes: the dispatch by technology and the energy price that settles it."""
    return _view(results, _real_time) if has_real_time(results) else pd.DataFrame()
