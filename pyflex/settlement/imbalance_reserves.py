"""Imbalance Reserves: the operator buys day-ahead, and recovers what it can from imbalances."""

from collections.abc import Iterator

import numpy as np

from pyflex.settlement.day import SIGNS, Day, ratio, select
from pyflex.settlement.ledger import Entry


def settle_reserves(day: Day) -> Iterator[Entry]:
    """Sellers get price x award. An imbalance pays min(price, the hour's cost / all imbalance).

    A resource's imbalance is its available energy in the hour less its schedule. Too little
    injection calls on upward reserves, and too much on downward ones.
    """
    for direction, sign in SIGNS.items():
        item = f"flex_{direction}"
        price = day.da_price(item)
        awards = select(day.tables["flex_awards"], side="sell", direction=direction)
        paid = price * day.hourly_mw(awards)
        yield Entry("da", item, day.hours, paid)
        if day.has_real_time:
            excess = day.hourly_mwh(day.available - day.by_interval(day.schedule))
            imbalance = np.maximum(-sign * excess, 0) * day.is_uncertain[:, None]
            rate = np.minimum(price, ratio(paid.sum(axis=0), imbalance.sum(axis=0)))
            yield Entry("rt", item, day.hours, -rate * imbalance)
