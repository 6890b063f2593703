"""The priced bids for energy that are in force in each hour of a day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyflex.audit.arrays import by_quarter
from pyflex.audit.findings import Floats
from pyflex.audit.stored.system import System
from pyflex.audit.stored.timed import in_force


@dataclass(frozen=True)
class Bids:
    """By [bidder, block, time], with the cheapest block first. Demand has negative MW.

    A bidder's least injection is all of its demand. Each block adds its size, at its price.
    """

    mw: Floats
    price: Floats

    @classmethod
    def from_rows(cls, rows: pd.DataFrame, bidders: pd.Index, hours: int) -> "Bids":
        """`rows` have a participant, the place of an hour, MW and a price."""
        known = rows.participant.isin(bidders) & (rows.hour >= 0)
        rows = rows[known & (rows.mw != 0)].sort_values(["price", "mw"])
        owner = bidders.get_indexer(pd.Index(rows.participant))
        hour = rows.hour.to_numpy(dtype=int)
        block = rows.groupby(["participant", "hour"]).cumcount().to_numpy(dtype=int)
        mw, price = np.zeros((2, len(bidders), block.max(initial=0) + 1, hours))
        mw[owner, block, hour] = rows.mw
        price[owner, block, hour] = rows.price
        return cls(mw, price)

    @classmethod
    def of_case(cls, system: System, hours: pd.DatetimeIndex) -> "Bids":
        """Those that take part in the day-ahead market. A trader's are not the case's."""
        bidders = system.names[system.bidders]
        if "bids" not in system.case:
            return cls(*np.zeros((2, len(bidders), 1, len(hours))))
        rows = in_force(system.case["bids"], "bidder", hours)
        rows = rows[~rows.virtual | system.design.has_virtual_bids]
        rows = rows.rename(columns={"bidder": "participant", "price_usd_per_mwh": "price"})
        rows = rows.assign(mw=rows.mw.where(rows.side == "supply", -rows.mw))
        return cls.from_rows(rows, bidders, len(hours))

    def in_real_time(self, system: System) -> "Bids":
        physical = ~system.is_virtual[system.bidders, None]
        return Bids(by_quarter(self.mw * physical), by_quarter(self.price * physical))

    @property
    def least(self) -> Floats:
        return self.mw.clip(max=0).sum(axis=1)

    @property
    def most(self) -> Floats:
        return self.mw.clip(min=0).sum(axis=1)

    def taken(self, injection: Floats) -> Floats:
        """How much of each block an injection by [bidder, time] takes, in merit order."""
        size = np.abs(self.mw)
        cheaper = size.cumsum(axis=1) - size
        return np.clip((injection - self.least)[:, None] - cheaper, 0, size)

    def cost(self, injection: Floats) -> Floats:
        """Dollars an hour for the supply that is accepted, and the demand that is not."""
        return (self.taken(injection) * self.price).sum(axis=1)
