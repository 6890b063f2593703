"""The case's rows that hold from their `time` on: bids, and demand curves."""

import pandas as pd


def in_force(rows: pd.DataFrame, owner: str, hours: pd.DatetimeIndex) -> pd.DataFrame:
    """Each owner's latest rows in each hour, whose place in `hours` is the column `hour`."""
    since = rows.time.fillna(pd.Timestamp(1, 1, 1))
    at_first = since.where(since <= hours[0]).groupby(rows[owner]).transform("max")
    today = (since >= at_first) & (since <= hours[-1])
    rows = rows[today]
    since = since[today]
    by_hour = []
    for place, hour in enumerate(hours):
        latest = since.where(since <= hour).groupby(rows[owner]).transform("max")
        by_hour.append(rows[since == latest].assign(hour=place))
    return pd.concat(by_hour, ignore_index=True)
